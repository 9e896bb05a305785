"""Each defect's depth and Pf in the years to come, if nothing is repaired."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr.growth.critical import critical_depth, critical_moments, two_areas
from geocorr.growth.steps.defect_rates import Growth, can_leak
from geocorr.growth.steps.forecasts import Forecasts
from geocorr.growth.steps.measured_rates import years_since_run
from geocorr.reliability.bounds import hazard
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.steps.defects import Assessed
from geocorr.schema.frames import OUTLOOK_COLUMNS
from geocorr.survey.survey import Survey

_LISTED_FROM = 1e-3  # of the target
_MOST_LISTED = 20_000
_LEAST_COV = 0.01  # the two-area figure needs growth to have a density
CENTRAL = "central case"


@dataclass(frozen=True)
class Outlook:
    """The years ahead, and what they add to the result.

    `views` holds hazards as years by defects under each view of growth, the one to plan by first.
    A defect that is repaired or not counted has none, unless it can leak through its repair.
    """

    calendar: Ints
    views: dict[str, Floats]
    columns: pd.DataFrame
    tables: dict[str, pd.DataFrame]

    @property
    def hazards(self) -> Floats:
        """The hazards to plan by."""
        return next(iter(self.views.values()))

    @property
    def has_high_case(self) -> bool:
        """Whether the plan allows for more growth than is expected."""
        return CENTRAL in self.views

    @property
    def expected(self) -> Floats:
        """The hazards at the expected rates."""
        return self.views.get(CENTRAL, self.hazards)

    @property
    def years(self) -> int:
        """How far it looks; 0 for today only."""
        return len(self.calendar) - 1


def look_ahead(survey: Survey, defects: Assessed, growth: Growth, notes: Notes) -> Outlook:
    """Grow the defects year by year. With no known growth, the outlook is today alone."""
    settings = survey.project.forecast
    date = survey.run.source.date
    now = years_since_run(survey, settings.as_of)
    years = int(now) + settings.years if growth.is_known else 0
    calendar = (date.year if date else 0) + np.arange(years + 1)
    today = defects.table["pf"].to_numpy()
    pf_by_view = {"Pf today": today[None].copy()}
    yearly_rates = {}
    if years:
        forecasts = Forecasts.of(defects, growth, notes)
        pf_by_view = _pf_by_view(survey, defects, forecasts, growth.high_factor, years, notes)
        yearly_rates = forecasts.yearly_rates(int(now), settings.distribution)
    planned_pf = next(iter(pf_by_view.values()))
    pf = pf_by_view.get(CENTRAL, planned_pf)

    flaws = defects.flaws
    columns = pd.DataFrame({"critical_depth_pct": 100 * critical_depth(flaws) / flaws.wall})
    tables = {}
    if years:
        columns = columns.assign(
            **_rate_columns(growth),
            pf_final=pf[-1].copy(),
            pf_final_high=planned_pf[-1].copy(),
            **yearly_rates,
        )
        if now:
            columns = columns.assign(pf_as_of=_at_time(pf, now))
        listed = _worth_listing(planned_pf[-1], settings.target)
        tables["defect_forecast"] = _defect_forecast(flaws, columns, listed, calendar).assign(
            pf=pf[:, listed].T.ravel(), pf_high=planned_pf[:, listed].T.ravel()
        )
    counts = defects.active | can_leak(defects.table)
    for view in pf_by_view.values():  # in place, since these are the largest arrays of a run
        for year, of_year in enumerate(view):
            view[year] = hazard(of_year) * counts
    return Outlook(calendar, pf_by_view, OUTLOOK_COLUMNS.checked(columns), tables)


def _worth_listing(final_pf: Floats, target: float) -> Ints:
    rows = np.flatnonzero(final_pf > _LISTED_FROM * target)
    return np.sort(rows[np.argsort(-final_pf[rows], kind="stable")[:_MOST_LISTED]])


def _rate_columns(growth: Growth) -> dict[str, Floats]:
    return {
        "rate_mm_yr": growth.mean,
        "rate_sd_mm_yr": growth.sd,
        "rate_high_mm_yr": growth.high.mean,
        "slowest_mm_yr": growth.quantile(0.05),
        "fastest_mm_yr": growth.high.quantile(0.95),
    }


def _at_time(pf: Floats, years: float) -> Floats:
    """Interpolate between two years. Pf curves upwards at first, so a straight line errs high."""
    before = int(years)
    after = min(before + 1, len(pf) - 1)
    return pf[before] + (years - before) * (pf[after] - pf[before])


def _pf_by_view(
    survey: Survey,
    defects: Assessed,
    forecasts: Forecasts,
    high_factor: float,
    years: int,
    notes: Notes,
) -> dict[str, Floats]:
    """Return Pf as years by defects under each view of growth, the one to plan by first."""
    settings = survey.project.forecast
    today = defects.table["pf"].to_numpy()
    views = {}
    if settings.method == "two_area":
        notes.warn(
            "Future Pf is the two-area figure of Younsi et al. It is often 20 times their own "
            "exact integral, yet it leaves out sizing error and so can also be too low. Do not "
            "plan by it."
        )
        expected = forecasts.unrepaired
        high = expected.times(high_factor)
        views["two areas"] = _by_two_areas(defects.state, defects.flaws, high, today, years)
    for family in dict.fromkeys((settings.distribution, "gamma", "normal")):
        views[f"{family} growth"] = forecasts.pf(today, years, family, high_factor)
    if high_factor > 1 and settings.method == "two_area":
        views[CENTRAL] = _by_two_areas(defects.state, defects.flaws, expected, today, years)
    elif high_factor > 1:
        views[CENTRAL] = forecasts.pf(today, years, settings.distribution)
    return views


def _by_two_areas(
    state: LimitState, flaws: Flaws, growth: Growth, today: Floats, years: int
) -> Floats:
    rows = np.flatnonzero(growth.mean)
    growing = flaws[rows]
    mean = growth.mean[rows]
    sd = np.maximum(growth.sd[rows], _LEAST_COV * mean)
    depth = growing.depth * growing.wall
    shape = (mean / sd) ** 2
    critical_mean, critical_sd = critical_moments(growing, state.uncertainty)
    pf = np.tile(today, (years + 1, 1))
    for year in range(1, years + 1):
        pf[year, rows] = two_areas(depth, shape, year * sd**2 / mean, critical_mean, critical_sd)
    return np.maximum.accumulate(pf)


def _defect_forecast(flaws: Flaws, rates: pd.DataFrame, rows: Ints, calendar: Ints) -> pd.DataFrame:
    """Return the depth of some defects, with a row for each defect and year."""
    listed = flaws[rows]
    years_ahead = np.arange(len(calendar))[:, None]

    def depth_pct(rate: str) -> Floats:
        depth = listed.depth + years_ahead * rates[rate].to_numpy()[rows] / listed.wall
        return np.minimum(100 * depth, 100).T.ravel()

    return pd.DataFrame(
        {
            "defect_id": np.repeat(rows + 1, len(calendar)),
            "year": np.tile(calendar, len(rows)),
            "depth_pct": depth_pct("rate_mm_yr"),
            "depth_low_pct": depth_pct("slowest_mm_yr"),
            "depth_high_pct": depth_pct("fastest_mm_yr"),
        }
    )
