"""The latest date for the next inspection."""

import datetime

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr.growth.steps.measured_rates import DAYS_A_YEAR
from geocorr.survey.survey import Survey

_LIQUID_INTERVAL = 5  # years, by 49 CFR 195.452
_SMALLEST = 1e-300  # keeps a logarithm finite
_ROUNDING = 1e-9  # the plan may leave a kilometre exactly on its target


def next_inspection(survey: Survey, share_used: Floats, notes: Notes) -> pd.DataFrame:
    """Date the next inspection, with today's digs only and with every planned dig.

    `share_used` is each kilometre's share of its allowance after today's digs, as years by
    kilometres.
    """
    latest = float(len(share_used) - 1)
    reason = "the end of the forecast"
    if survey.project.pipeline.product == "liquid" and latest > _LIQUID_INTERVAL:
        latest = _LIQUID_INTERVAL
        reason = "the interval in 49 CFR 195.452"
    crossing = min(_years_to_cross(share_used.max(axis=1)), latest)

    inspected_on = survey.run.source.date
    text = (
        f"With every planned dig, inspect again by {_deadline(inspected_on, latest)} at the "
        f"latest, {reason}; new defects are not forecast."
    )
    if crossing < latest:
        deadline = _deadline(inspected_on, crossing)
        text += f" With today's digs only, the first km crosses the target by {deadline}."
    notes.find(text, "growth")
    return pd.DataFrame(
        {
            "after": ["today's digs only", "every planned dig"],
            "years_ahead": [crossing, latest],
            "date": [_date(inspected_on, crossing), _date(inspected_on, latest)],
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


def _date(inspected_on: datetime.date | None, years: float) -> str | None:
    if inspected_on is None:
        return None
    return str(inspected_on + datetime.timedelta(days=int(DAYS_A_YEAR * years)))


def _deadline(inspected_on: datetime.date | None, years: float) -> str:
    return _date(inspected_on, years) or f"year {years:.1f}"
