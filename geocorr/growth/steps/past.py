"""All the runs of a line, chained from the latest back, and the pooled model that they give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr.growth.pooled import History, Levels, LineRate, NextReading, Prior, levels, line_rate
from geocorr.growth.rates import FEWEST_PAIRS
from geocorr.growth.steps.defect_pairs import values_at
from geocorr.growth.steps.links import Link, link_runs
from geocorr.survey.runs import Run
from geocorr.survey.survey import Survey

_LEAST_DEPTH_PCT = 0.1


@dataclass(frozen=True)
class Past:
    """Runs and the links between them, earliest first.

    `depth_bias` is how much deeper the project says that the latest tool reads than the others.
    """

    runs: list[Run]
    links: list[Link]
    prior: Prior
    depth_bias: float | None = None

    def first(self, n_runs: int) -> "Past":
        """Return what was known after some of the earlier runs."""
        return Past(self.runs[:n_runs], self.links[: n_runs - 1], self.prior)

    @property
    def sound_link(self) -> Link | None:
        """The link to the latest run, unless there is none or its pairs are only luck."""
        return self.links[-1] if self.links and self.links[-1].is_sound else None

    @cached_property
    def history(self) -> History:
        """The readings that show growth, back to the first link with too few of them."""
        latest = self.runs[-1].defects["depth_pct"].to_numpy()
        bias = 100 * (self.depth_bias or 0.0)
        years = [0.0]
        depths = [latest]
        rows = np.arange(len(latest))
        for link in reversed(self.links):
            rows = np.append(np.where(link.shows_growth, link.forerunner, -1), -1)[rows]
            if np.sum(rows >= 0) < FEWEST_PAIRS:
                break
            earlier = values_at(link.runs.old.defects["depth_pct"], rows)
            years.append(years[-1] - link.years)
            depths.append(np.maximum(earlier + bias, _LEAST_DEPTH_PCT))
        return History(np.array(years), np.array(depths), float(latest.min(initial=100)))

    @property
    def is_measured(self) -> bool:
        """Whether the latest two runs share enough corrosion to show its growth."""
        return len(self.history.years) > 1

    @cached_property
    def rate(self) -> LineRate:
        """The line's rate."""
        return line_rate(self.history, self.prior)

    @cached_property
    def levels(self) -> Levels:
        """Each defect's level."""
        return levels(self.history)

    def next_reading(self, years: float, growth: Floats | None = None) -> NextReading:
        """Forecast a run so many years on. `growth` replaces that which the line's rate gives."""
        floor = self.history.floor
        return NextReading.after(years, self.levels, self.rate, self.prior, floor, growth)

    def on_latest_odometer(self, run_number: int, readings: Floats) -> Floats:
        """Carry readings of one run's odometer through every later link."""
        for link in self.links[run_number:]:
            readings = link.runs.alignment(readings)
        return readings


def compare_runs(survey: Survey, notes: Notes) -> Past:
    """Match every run to the next. One that shows no growth gives way to an earlier that does."""
    settings = survey.project.forecast
    *earlier, latest = survey.runs
    runs = [latest]
    links: list[Link] = []
    while earlier:
        link, n_passed_over = _best_link(earlier, runs[0], notes)
        del earlier[-1 - n_passed_over :]
        runs.insert(0, link.runs.old)
        links.insert(0, link)
    prior = Prior(settings.prior_rate, settings.prior_spread, settings.scale_error)
    return Past(runs, links, prior, settings.depth_bias)


def _best_link(earlier: list[Run], later: Run, notes: Notes) -> tuple[Link, int]:
    """Link to the last of some runs that shares enough corrosion, or else to the very last.

    Also return how many runs that passes over.
    """
    tried = []
    for run in reversed(earlier):
        said = Notes(is_quiet=True)
        tried.append((link_runs(run, later, said), said))
        if tried[-1][0].shows_growth.sum() >= FEWEST_PAIRS:
            break
    else:
        tried = tried[:1]
    *passed_over, (link, said) = tried
    for other, _ in passed_over:
        notes.warn(
            f"{other.runs.label} share under {FEWEST_PAIRS} corrosion defects, so the run of "
            f"{other.runs.old.source.date} is not used for growth. That of "
            f"{link.runs.old.source.date} takes its place as the run before."
        )
    notes.readings += said.readings
    for _, text in said.rows:
        notes.warn(text)
    return link, len(passed_over)


def earlier_readings(past: Past) -> pd.DataFrame:
    """Return a row for each time that an earlier run saw a defect of the latest."""
    ids = np.arange(1, len(past.runs[-1].defects) + 1)
    rows: Ints = ids - 1
    confidence = np.ones(len(ids))
    parts = []
    for link in reversed(past.links):
        is_seen = (link.forerunner[rows] >= 0) & link.is_sound
        confidence = (confidence * link.by_later_defect["confidence"].to_numpy()[rows])[is_seen]
        ids = ids[is_seen]
        rows = link.forerunner[rows[is_seen]]
        seen = link.runs.old.defects[["kind", "depth_pct", "length_mm"]].iloc[rows]
        date = str(link.runs.old.source.date)
        parts.append(
            seen.assign(defect_id=ids, date=date, source_row=seen.index, confidence=confidence)
        )
    return pd.concat(parts[::-1]).sort_values("defect_id", kind="stable")


def earlier_defects(past: Past) -> pd.DataFrame:
    """Return every defect of the earlier runs, moved to its place on the latest run's pipe."""
    parts = []
    for number, run in enumerate(past.runs[:-1]):
        defects = run.defects
        start = defects["along_m"].to_numpy()
        ends = [
            past.runs[-1].chainage_at(past.on_latest_odometer(number, along))
            for along in (start, start + defects["length_mm"].to_numpy() / 1000)
        ]
        clock = defects["clock_deg"].to_numpy()
        for link in past.links[number:]:
            clock = link.on_later_clock(clock)
        parts.append(
            defects[["side", "depth_pct", "length_mm", "width_mm"]].assign(
                date=str(run.source.date),
                source_row=defects.index,
                from_m=np.minimum(*ends),
                clock_deg=clock,
            )
        )
    return pd.concat(parts).sort_values("from_m", kind="stable")
