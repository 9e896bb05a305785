"""A centreline's own measures, taken apart into a chainage and station equations."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from pyproj import CRS

from geocorr._core.arrays import Bools, Floats
from geocorr._core.shown_units import shown
from geocorr._core.stationing import Side, Stationing, station_unit
from geocorr._core.units import METRES, factor
from geocorr.errors import InputError, listed
from geocorr.inputs.questions import Questions
from geocorr.project.sources import Centreline

_ONE_PLACE_M = 0.01
_LEAST_EQUATION_M = 0.05
# How far an edge's measures may stray from its length, in metres and as a share of it. Steep
# ground alone can explain the first, but not the second.
_ODD = (10.0, 0.03)
_EQUATION = (10.0, 0.15)
_MOST_SLOPE = 0.015  # what hills can add to a whole line
_KNOWN_PLACE_M = 15.0  # an equation on a shorter edge than this is placed well enough


@dataclass(frozen=True)
class Measures:
    """The measure at each vertex of a line, and which edges lead from one part to the next."""

    values: Floats
    is_seam: Bools
    unit: str | None
    origin: Literal["measures", "fields"]
    name: str


@dataclass(frozen=True)
class _Edges:
    """By edge, in metres: its length at the measures' scale, its measures, and their direction."""

    lengths: Floats
    steps: Floats
    directions: Floats
    is_seam: Bools

    def strays(self, limit: tuple[float, float]) -> Bools:
        """Tell where the measures stray from the length by more than a limit."""
        excess = np.abs(self.directions * self.steps - self.lengths)
        return excess > limit[0] + limit[1] * self.lengths

    @property
    def has_equation(self) -> Bools:
        """Where the measures jump or turn round."""
        turns = np.diff(self.directions, prepend=self.directions[0]) != 0
        at_one_place = (self.lengths < _ONE_PLACE_M) & (np.abs(self.steps) > _LEAST_EQUATION_M)
        return turns | at_one_place | self.strays(_EQUATION)

    @property
    def advances(self) -> Floats:
        """The chainage that each edge adds."""
        return np.where(
            self.has_equation, self.lengths, np.maximum(self.directions * self.steps, 0)
        )


def measured(
    measures: Measures, along: Floats, crs: CRS, questions: Questions
) -> tuple[Floats, Stationing] | None:
    """Return each vertex's chainage and the stationing, if the measures are stations at all.

    `along` is the running length on the ground.
    """
    source = questions.source
    assert isinstance(source, Centreline)
    is_named = isinstance(source.measures, str)
    known = _are_known(measures)
    if source.measures is False or not known.any() or np.ptp(measures.values[known]) == 0:
        if is_named:
            raise InputError(f"{source.label} has no M values. Remove measures from [centreline].")
        return None
    raw = np.where(known, measures.values, np.interp(along, along[known], measures.values[known]))
    ground = np.diff(along)
    unit = str(source.measures) if is_named else _unit(raw, ground, crs, measures.unit)
    problem = "are missing at an end" if not (known[0] and known[-1]) else None
    if unit is None:
        length = shown().distance(along[-1])
        problem = problem or f"span {np.ptp(raw):,.6g} over {length}, which fits no unit"
    else:
        values = _without_given_equations(raw * METRES[unit], ground, source)
        edges = _edges(values, ground, measures.is_seam)
        problem = problem or _problem_with(edges)
    if problem or unit is None:
        _pass_over(f"its {measures.name} {problem}", is_named, questions)
        return None

    start = values[0] if edges.directions[0] > 0 else 0.0
    chainage = start + np.r_[0, np.cumsum(edges.advances)]
    stationing = _stationing(values, chainage, edges)
    stationing = replace(stationing, unit=station_unit(unit), measure_unit=unit)
    _doubt_jumps(edges, chainage, stationing, measures.name, questions)
    _doubt_scale(float(np.ptp(chainage)), along[-1], measures.name, questions)
    first = chainage[0] * factor("m", shown().distance_unit)
    questions.notes.assume(
        f"{source.label}: its {measures.name}, read in {unit}, set the chainage: {first:,.1f} "
        f"to {shown().distance(chainage[-1], ',.1f')}, where the ground length is "
        f"{shown().distance(along[-1], ',.1f')}."
    )
    return chainage, replace(stationing, origin=measures.origin)


def _are_known(measures: Measures) -> Bools:
    """Tell measures from a shapefile's "no data", and from the zero of a vertex that was added."""
    values = measures.values
    known = np.isfinite(values) & (values > -1e30)
    is_inside_part = ~measures.is_seam[:-1] & ~measures.is_seam[1:]
    is_among_rising = (values[:-2] > 0) & (values[2:] > values[:-2])
    known[1:-1] &= ~((values[1:-1] == 0) & is_among_rising & is_inside_part)
    return known


def _pass_over(finding: str, is_named: bool, questions: Questions) -> None:
    if is_named:
        raise InputError(f"{questions.label}: {finding}. Mend them, or set measures = false.")
    source = questions.source
    assert isinstance(source, Centreline)
    if source.first_station is None:
        questions.doubt(
            "measures",
            f"What are the line's stations? They seem to be given, but {finding}. If it does not "
            "start at zero, give its first_station.",
            "Chainage is measured along the ground instead.",
            answer={"measures": False},
        )


def _typical_ratio(values: Floats, ground: Floats) -> float:
    """Return the measures per metre that half of the line's length stays under."""
    is_long = ground > _ONE_PLACE_M
    ratios = np.abs(np.diff(values))[is_long] / ground[is_long]
    order = np.argsort(ratios)
    reached = np.cumsum(ground[is_long][order])
    return float(ratios[order][np.searchsorted(reached, reached[-1] / 2)])


def _unit(values: Floats, ground: Floats, crs: CRS, stated: str | None) -> str | None:
    """Return the unit in which measures keep step with the ground."""
    foot = "usft" if "survey" in crs.axis_info[0].unit_name.lower() else "ft"
    # Between a few far vertices, an equation can mislead the first; it then shows in the second.
    for ratio in (_typical_ratio(values, ground), np.ptp(values) / ground.sum()):
        for unit in [stated] if stated else ("m", "km", "mi", foot):
            if 0.9 < ratio * METRES[unit] < 1.1:
                return unit
    return None


def _without_given_equations(values: Floats, ground: Floats, source: Centreline) -> Floats:
    """Take the project's equations out of measures that hold them."""
    values = values.copy()
    taken_out = 0.0
    for equation in source.equations:
        jump = equation.ahead - equation.back
        before = np.abs(np.diff(values) - ground)
        after = np.abs(np.diff(values) - jump - ground)
        is_there = values[:-1] <= equation.back - taken_out + 1
        is_there &= values[1:] >= equation.ahead - taken_out - 1
        explained = np.flatnonzero(is_there & (after < before / 2))
        if len(explained):
            values[explained[0] + 1 :] -= jump
            taken_out += jump
    return values


def _edges(values: Floats, ground: Floats, is_seam: Bools) -> _Edges:
    steps = np.diff(values)
    is_exact = np.abs(np.abs(steps) - ground) < 0.01 * ground
    is_to_scale = ground[is_exact].sum() > ground.sum() / 4
    scale = _typical_ratio(values, np.where(is_exact, ground, 0) if is_to_scale else ground)
    is_seam = is_seam | (ground < _ONE_PLACE_M)
    votes = pd.Series(np.where(is_seam, 0, np.sign(steps) * ground))
    directions = np.sign(votes.groupby(np.cumsum(is_seam)).transform("sum"))
    directions = directions.where(directions != 0).bfill().ffill().fillna(1)
    return _Edges(scale * ground, steps, directions.to_numpy(), is_seam)


def _problem_with(edges: _Edges) -> str | None:
    """Say why measures cannot be stations."""
    length = edges.lengths.sum()
    forwards = (edges.directions * edges.steps)[~edges.is_seam]
    lengths = edges.lengths[~edges.is_seam]
    jumps = edges.has_equation[~edges.is_seam]
    is_stalled = lengths[forwards == 0].sum() > 0.01 * length + 30
    if not length or is_stalled or np.any(forwards[~jumps] < -1e-9 * length):
        return "do not rise along the whole line"
    if jumps.sum() > 1 and lengths[jumps].sum() > length / 3:
        return "do not keep step with the ground"
    return None


def _stationing(values: Floats, chainage: Floats, edges: _Edges) -> Stationing:
    """Put each equation in the middle of its edge."""
    at = np.flatnonzero(edges.has_equation)
    halves = edges.lengths[at] / 2
    return Stationing(
        edges=np.r_[chainage[0], chainage[at] + halves, chainage[-1]],
        firsts=np.r_[values[0], values[at + 1] - edges.directions[at] * halves],
        directions=np.r_[edges.directions[0], edges.directions[at]],
    )


def _doubt_jumps(
    edges: _Edges, chainage: Floats, stationing: Stationing, name: str, questions: Questions
) -> None:
    source = questions.source
    assert isinstance(source, Centreline)
    at = np.flatnonzero(edges.has_equation)
    pairs = [
        {
            "back": _unmarked(stationing, place, "left"),
            "ahead": _unmarked(stationing, place, "right"),
        }
        for place in stationing.edges[1:-1]
    ]
    if source.equations and len(at):
        raise InputError(
            f"{source.label}: its {name} also jump from {pairs[0]['back']} to {pairs[0]['ahead']}. "
            "Add that to equations, or set measures = false."
        )
    is_vague = edges.lengths[at] > _KNOWN_PLACE_M
    if is_vague.any():
        jumps = (
            shown().distance(size, "+,.0f") for size in (edges.steps - edges.lengths)[at][is_vague]
        )
        questions.doubt(
            "equations",
            f"Where are its station equations? Its {name} jump by {listed(jumps, 3)} between "
            f"vertices up to {shown().distance(edges.lengths[at].max())} apart. Correct the "
            "stations below.",
            "Each is put halfway between its two vertices, and an odometer runs on through it.",
            answer={"equations": pairs} if np.all(stationing.directions > 0) else None,
        )
    odd = np.flatnonzero(edges.strays(_ODD) & ~edges.has_equation)
    if len(odd):
        questions.doubt(
            "measure_steps",
            f"Is there a station equation after {stationing.text(chainage[odd[0]])}? Up to the "
            f"next vertex, its {name} give {shown().distance(abs(edges.steps[odd[0]]))} for "
            f"{shown().distance(edges.lengths[odd[0]])} of line. If so, give it in equations.",
            "The difference is taken for pipe, as on steep ground.",
        )
    if edges.directions[0] < 0 and "reverse" not in source.model_fields_set:
        questions.doubt(
            "falling_stations",
            f"Is the line drawn backwards? Its {name} fall along it.",
            "An odometer starts where it is drawn from, at its highest station.",
            instead={"reverse": True},
        )


def _doubt_scale(length: float, on_ground: float, name: str, questions: Questions) -> None:
    if abs(length / on_ground - 1) > _MOST_SLOPE:
        questions.doubt(
            "measure_scale",
            f"Are its {name} lengths of pipe? They make the line {shown().distance(length)} long, "
            f"and it is {shown().distance(on_ground)} on the ground. If they hide an equation, "
            "give it in equations.",
            "They are taken to be, so an odometer follows them and not the ground.",
            instead={"measures": False},
        )


def _unmarked(stationing: Stationing, chainage: float, side: Side) -> str:
    return stationing.text(chainage, side, whole=False).partition(" ")[0]
