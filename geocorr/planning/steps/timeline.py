"""The dates that a plan is made between."""

import datetime
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr._core.units import DAYS_A_YEAR
from geocorr.growth.steps.measured_rates import years_since_run
from geocorr.planning.steps.judge import rule_set
from geocorr.survey.pipe import pipe_at
from geocorr.survey.survey import Survey

_DAYS_TO_DISCOVERY = 180
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Timeline:
    """Times in years after the latest run, which was on `start` if it has a date.

    Attributes
    ----------
    discovered
        When the repair periods begin.
    as_of
        The day for which the plan is made.
    next_inspection
        The time of the next one, which `reason` explains; 0 if nothing sets one.
    latest_inspection
        The latest that the law and the forecast allow, even if the project chooses a sooner one.
    """

    start: datetime.date | None
    discovered: float = 0.0
    as_of: float = 0.0
    next_inspection: float = 0.0
    reason: str = ""
    latest_inspection: float = 0.0

    @property
    def now(self) -> float:
        """The time up to which a dig is due at once."""
        return max(self.discovered, self.as_of)

    @property
    def committed_until(self) -> float:
        """The time up to which digs are committed. The next run will revise the later ones."""
        return max(self.next_inspection, self.now) if self.reason else np.inf

    def date(self, years: float) -> datetime.date | None:
        """Return an anniversary of the run, or else the day that is no later than a time."""
        if self.start is None:
            return None
        if years == int(years):
            return _anniversary(self.start, int(years))
        return self.start + datetime.timedelta(days=int(years * DAYS_A_YEAR + _ROUNDING))

    def iso_date(self, years: float) -> str | None:
        """Return that day as text."""
        return str(self.date(years)) if self.start else None

    def year(self, years: float) -> int:
        """Return the calendar year of a time. With no date, it is the whole years that it takes."""
        date = self.date(years)
        return date.year if date else int(np.ceil(years))

    def text(self, years: float) -> str:
        """Name a time so that it can follow "by"."""
        return self.iso_date(years) or f"year {years:.1f}"


@cache
def _anniversary(day: datetime.date, years: int) -> datetime.date:
    return (pd.Timestamp(day) + pd.DateOffset(years=years)).date()


def plan_timeline(survey: Survey, forecast_years: int, notes: Notes) -> Timeline:
    """Set the dates. The next inspection is at the end of the forecast, or sooner by law."""
    discovered = years_since_run(survey, survey.project.rules.discovered)
    if discovered > (latest := _DAYS_TO_DISCOVERY / DAYS_A_YEAR) + _ROUNDING:
        discovered = latest
        notes.warn(
            f"Discovery is due within {_DAYS_TO_DISCOVERY} days of an inspection, so the repair "
            "periods are counted from then, and not from rules.discovered."
        )
    limits = [(float(forecast_years), "the end of the forecast")] if forecast_years else []
    if legal := rule_set(survey).interval(len(survey.any_hca) > 0, _highest_hoop_share(survey)):
        limits.append((float(legal.years), f"the interval in {legal.source}"))
    latest, reason = min(limits, key=lambda limit: limit[0], default=(0.0, ""))
    as_of = years_since_run(survey, survey.project.forecast.as_of)
    timeline = Timeline(survey.run.source.date, discovered, as_of, latest, reason, latest)
    chosen = survey.project.forecast.next_inspection
    return timeline if chosen is None else _with_chosen_date(timeline, survey, chosen, notes)


def _with_chosen_date(
    timeline: Timeline, survey: Survey, chosen: datetime.date, notes: Notes
) -> Timeline:
    years = years_since_run(survey, chosen)
    latest = timeline.latest_inspection
    if timeline.reason and years > latest + _ROUNDING:
        notes.warn(
            f"forecast.next_inspection is later than {timeline.reason}, so the plan keeps to "
            f"{timeline.text(latest)}."
        )
        return timeline
    return replace(
        timeline,
        next_inspection=years,
        reason="the date that the project chose",
        latest_inspection=max(latest, years),
    )


def _highest_hoop_share(survey: Survey) -> float:
    """Return the highest hoop stress as a share of SMYS; 1 if no wall and steel are known."""
    pipeline = survey.project.pipeline
    places = [survey.route.start, survey.route.end]
    places += [(section.start + section.end) / 2 for section in pipeline.section]
    shares = [
        pipe["maop_mpa"] * pipe["diameter_mm"] / (2 * pipe["wall_mm"] * pipe["smys_mpa"])
        for pipe in (pipe_at(pipeline, np.array(places)), survey.run.defects)
    ]
    known = pd.Series(np.concatenate(shares)).dropna()
    return float(known.max()) if len(known) else 1.0
