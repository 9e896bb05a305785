"""The date of the next inspection, and what other dates would do to the count of digs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import listed
from geocorr.planning.steps.timeline import Timeline

_SMALLEST = 1e-300  # keeps a logarithm finite
_ROUNDING = 1e-9  # the plan may leave a kilometre exactly on its target
_SHALLOW_PCT = 20
_LIMIT_PCT = 80


def before_shallow_digs(timeline: Timeline, digs: pd.DataFrame, notes: Notes) -> Timeline:
    """Bring the next inspection forward to the year before the target alone digs a shallow defect.

    Such a dig rests on the far tails of sizing error and growth, which a new run settles for the
    whole line. One that is due too soon for a run to come first stays committed.
    """
    is_shallow = (digs["basis"] == "target") & (digs["depth_pct"] < _SHALLOW_PCT)
    year_before = digs["due_years"][is_shallow].astype(float) - 1
    years = year_before[year_before >= timeline.now + 1].min()
    if not years < timeline.next_inspection - 1 + _ROUNDING:
        return timeline
    notes.find(
        f"From {timeline.text(years + 1)}, the high case would dig defects under {_SHALLOW_PCT}% "
        f"deep, so the plan inspects again first. To wait until as late as "
        f"{timeline.text(timeline.latest_inspection)} ({timeline.reason}), give that date as "
        "next_inspection under [forecast].",
        "growth",
    )
    reason = f"before the plan would dig defects under {_SHALLOW_PCT}% deep"
    return replace(timeline, next_inspection=float(years), reason=reason)


def warn_of_watched(
    watched: pd.DataFrame,
    defects: pd.DataFrame,
    repair_years: Floats,
    timeline: Timeline,
    notes: Notes,
) -> None:
    """Warn of the watched defects whose own rates leave no time for the next inspection or dig."""
    rows = watched["defect_id"].to_numpy() - 1
    wall_mm, depth_pct = defects[["wall_mm", "depth_pct"]].to_numpy()[rows].T
    years_left = (_LIMIT_PCT - depth_pct) / 100 * wall_mm / watched["own_rate_mm_yr"].to_numpy()
    waits = np.minimum(repair_years[rows], timeline.next_inspection)
    is_late = (years_left < waits) & (waits > timeline.now)
    if is_late.any():
        notes.warn(
            f"At their own rates, {count(is_late.sum(), 'defect')} of the watch list would pass "
            f"{_LIMIT_PCT}% of the wall before any dig or inspection (row "
            f"{listed(list(watched['source_row'][is_late]), 3)}). Have the vendor review them now."
        )


def next_inspection(timeline: Timeline, share_used: Floats, notes: Notes) -> pd.DataFrame:
    """Date the next inspection, with today's digs only and with every planned dig.

    `share_used` is each kilometre's share of its allowance after today's digs, as years by
    kilometres. With today's alone, only the legal interval can be given.
    """
    latest = timeline.next_inspection
    limits = {"every planned dig": (latest, timeline.reason)}
    is_limit = latest == timeline.latest_inspection
    text = (
        f"With every planned dig, inspect again by {timeline.text(latest)}"
        f"{' at the latest' * is_limit}, "
        f"{timeline.reason}; new defects are not part of Pf."
    )
    if len(share_used) > 1:
        crossing = _years_to_cross(share_used.max(axis=1))
        crosses = f"the first {shown().either('km', shown().kilometre)} crosses the target"
        sooner = (crossing, crosses)
        limits = {"today's digs only": min(sooner, (latest, timeline.reason))} | limits
        if crossing < latest:
            deadline = timeline.text(crossing)
            text += (
                f" With today's digs only, {crosses} by {deadline}. The plan checks the target "
                "once a year, so its next dig there can be due up to a year later."
            )
    else:
        text += " With no rate of growth, nothing shows that the line is safe for so long."
    notes.find(text, "growth")
    if latest < timeline.as_of:
        notes.warn(f"The next inspection is overdue. It was due by {timeline.text(latest)}.")
    rows = [(after, years, timeline.iso_date(years), why) for after, (years, why) in limits.items()]
    return pd.DataFrame(rows, columns=["after", "years_ahead", "date", "reason"])


def inspection_dates(timeline: Timeline, due_years: Floats, forecast_years: int) -> pd.DataFrame:
    """Count the digs that would be committed, for an inspection in each year that is left."""
    whole_years = np.arange(int(timeline.now) + 1, forecast_years + 1)
    times = np.union1d(whole_years, [timeline.next_inspection])
    return pd.DataFrame(
        {
            "years_ahead": times,
            "date": [timeline.iso_date(years) for years in times],
            "n_digs": np.searchsorted(np.sort(due_years), times.clip(timeline.now), side="right"),
            "is_allowed": times <= timeline.latest_inspection,
            "is_planned": times == timeline.next_inspection,
        }
    )


def _years_to_cross(share_by_year: Floats) -> float:
    """Return when a share passes 1, by interpolating its logarithm; infinite if it never does."""
    log_share = np.log(np.maximum(share_by_year, _SMALLEST))
    first_over = int(np.argmax(log_share > _ROUNDING))
    if not first_over:  # today's digs leave no kilometre over in year 0
        return np.inf
    rise = log_share[first_over] - log_share[first_over - 1]
    return first_over - log_share[first_over] / rise
