"""The factors that need no file of their own: soil, wall, casings, slope and low points."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals, segment_edges
from geocorr._core.units import factor
from geocorr.factors.terrain import low_points, slopes
from geocorr.factors.wording import SOIL, WALL
from geocorr.referencing.classes import Classes
from geocorr.survey.elevation import best_heights, profile_steps
from geocorr.survey.factors import LineFactor, column_for
from geocorr.survey.pipe_ranges import pipe_ranges
from geocorr.survey.runs import Run
from geocorr.survey.survey import Survey

_LONGEST_CASING_M = 500.0


def line_factors(survey: Survey) -> list[LineFactor]:
    """Return the soil, the project's factors, and those that the line and its listing give.

    A factor of the project's takes the place of a built-in one with its name.
    """
    factors = [*_soil(survey), *survey.factors]
    for found in (*_wall(survey), *_casings(survey), *_terrain(survey)):
        if all(found.name != given.name.casefold() for given in survey.factors):
            factors.append(found)
    return factors


def _column(name: str, survey: Survey) -> str:
    return column_for(name, [str(given.column) for given in survey.factors])


def _soil(survey: Survey) -> Iterator[LineFactor]:
    if survey.project.soil and np.any(survey.soils.codes >= 0):
        yield LineFactor(SOIL, survey.project.soil.label, survey.soils)


def _numbers(edges: Floats, values: Floats) -> Classes:
    pieces = np.arange(len(values))
    return Classes.settle(edges, pieces, pd.Series(values), np.ones(len(values)), 0.0)[0]


def _wall(survey: Survey) -> Iterator[LineFactor]:
    pipe = pipe_ranges(survey)
    unit = "in" if survey.project.output.units == "us" else "mm"
    shown = (pipe["wall_mm"] * factor("mm", unit)).round(3 if unit == "in" else 2)
    if shown.nunique() > 1:
        ranges = _numbers(segment_edges(pipe), shown.to_numpy(float))
        yield LineFactor(WALL, survey.run.label, ranges, is_numeric=True, unit=unit)


def _casings(survey: Survey) -> Iterator[LineFactor]:
    cased = _cased_stretches(survey.run)
    if len(cased):
        route = survey.route
        layers = {"not cased": survey.run.inspected, "cased": cased}
        ranges = Classes.layered(route.start, route.end, layers)
        column = _column("casing", survey)
        yield LineFactor(
            "casing", survey.run.label, ranges, column=column, suspect=("cased", "in casings")
        )


def _cased_stretches(run: Run) -> Intervals:
    """Pair each casing's start with its end. One on a single row runs for its length."""
    rows = run.features[run.features["kind"] == "casing"].sort_values("along_m", kind="stable")
    spans = []
    start = -np.inf
    for at, edge, length in rows[["along_m", "edge", "length_mm"]].itertuples(index=False):
        is_unmarked = pd.isna(edge)
        if is_unmarked and length > 0:
            spans.append((at, at + length / 1000))
        elif (is_unmarked or edge == "end") and at - start <= _LONGEST_CASING_M:
            spans.append((start, at))
            start = -np.inf
        elif is_unmarked or edge == "start":
            start = at
    return run.stretches_at(Intervals.union(*np.reshape(spans, (-1, 2)).T))


def _terrain(survey: Survey) -> Iterator[LineFactor]:
    heights = best_heights(survey.run, survey.route)
    if heights is None:
        return
    route = survey.route
    edges = profile_steps(route)
    profile = heights.measured_at((edges[:-1] + edges[1:]) / 2)
    if not np.isfinite(profile).any() or np.nanmax(profile) == np.nanmin(profile):
        return
    step = edges[1] - edges[0]
    steepness = _numbers(edges, slopes(profile, step).round(1))
    yield LineFactor("slope", heights.source, steepness, True, "%", _column("slope", survey))

    def where(is_so: np.ndarray) -> Intervals:
        return Intervals.union(edges[:-1][is_so], edges[1:][is_so])

    layers = {"not low": where(np.isfinite(profile)), "low": where(low_points(profile, step))}
    ranges = Classes.layered(route.start, route.end, layers)
    column = _column("low point", survey)
    yield LineFactor("low point", heights.source, ranges, column=column, suspect=("low", "in dips"))
