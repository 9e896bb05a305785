"""The latest date for the next inspection."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr.planning.steps.timeline import Timeline

_SMALLEST = 1e-300  # keeps a logarithm finite
_ROUNDING = 1e-9  # the plan may leave a kilometre exactly on its target


def next_inspection(timeline: Timeline, share_used: Floats, notes: Notes) -> pd.DataFrame:
    """Date the next inspection, with today's digs only and with every planned dig.

    `share_used` is each kilometre's share of its allowance after today's digs, as years by
    kilometres. With today's alone, only the legal interval can be given.
    """
    latest = timeline.next_inspection
    limits = {"every planned dig": (latest, timeline.reason)}
    text = (
        f"With every planned dig, inspect again by {timeline.text(latest)} at the latest, "
        f"{timeline.reason}; new defects are not forecast."
    )
    if len(share_used) > 1:
        crossing = _years_to_cross(share_used.max(axis=1))
        sooner = (crossing, "the first km crosses the target")
        limits = {"today's digs only": min(sooner, (latest, timeline.reason))} | limits
        if crossing < latest:
            deadline = timeline.text(crossing)
            text += f" With today's digs only, the first km crosses the target by {deadline}."
    else:
        text += " With no rate of growth, nothing shows that the line is safe for so long."
    notes.find(text, "growth")
    if latest < timeline.as_of:
        notes.warn(f"The next inspection is overdue. It was due by {timeline.text(latest)}.")
    rows = [(after, years, timeline.iso_date(years), why) for after, (years, why) in limits.items()]
    return pd.DataFrame(rows, columns=["after", "years_ahead", "date", "reason"])


def _years_to_cross(share_by_year: Floats) -> float:
    """Return when a share passes 1, by interpolating its logarithm; infinite if it never does."""
    log_share = np.log(np.maximum(share_by_year, _SMALLEST))
    first_over = int(np.argmax(log_share > _ROUNDING))
    if not first_over:  # today's digs leave no kilometre over in year 0
        return np.inf
    rise = log_share[first_over] - log_share[first_over - 1]
    return first_over - log_share[first_over] / rise
