"""The pressure at each defect of a liquid line: the MAOP, and the weight of the liquid above it."""

from dataclasses import replace

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.errors import ProjectError
from geocorr.inputs.questions import Questions
from geocorr.project.pipeline import Pipeline, Section
from geocorr.referencing.route import Route
from geocorr.survey.elevation import Heights, known_heights
from geocorr.survey.runs import Run

_GRAVITY = 9.81
_WATER = 1000.0  # kg/m3; few liquids in a pipeline are heavier
_USUAL_DENSITY = 850.0
_POUND_PER_CUBIC_FOOT = 16.01846  # kg/m3
_MATTERS = 0.02  # of the MAOP
_LEAST_PRESSURE = 0.05  # of the MAOP, on a hill that the pressure cannot fill
_END_SLACK_M = 1.0


def with_static_head(run: Run, route: Route, pipeline: Pipeline, notes: Notes) -> Run:
    """Give the defects their local pressure, or doubt a line whose relief is left out."""
    _check_references(pipeline, route)
    if run.defects.empty:
        return run
    questions = Questions(run.source, notes)
    questions.label = run.label
    sources = known_heights(run, route)
    chainage = run.defects["chainage_m"].to_numpy()
    maop = run.defects["maop_mpa"].to_numpy()
    if pipeline.density is None:
        if sources:
            _doubt_relief(_drops(sources, pipeline, chainage, route), maop, route, questions)
        return run

    drop = _drops(sources, pipeline, chainage, route)
    is_unknown = np.isnan(drop)
    if is_unknown.any():
        _doubt_missing_heights(int(is_unknown.sum()), questions)
        drop = _drops(sources, pipeline.model_copy(update={"maop_at": None}), chainage, route)
    elif pipeline.maop_at is None and _head(pipeline.density, drop.max()) > _MATTERS * maop.min():
        _doubt_reference(len(chainage), route, questions)
    head = _head(pipeline.density, np.nan_to_num(drop))
    pressure = np.maximum(maop + head, _LEAST_PRESSURE * maop)
    if sources:
        notes.assume(
            f"Static head at {_density_text(pipeline.density)}, from the heights of "
            f"{' and '.join(heights.source for heights in sources)}, puts the defects at "
            f"{np.min(pressure / maop):.0%} to {np.max(pressure / maop):.0%} of the MAOP. The line "
            "is taken as shut in, with no friction."
        )
    return replace(run, defects=run.defects.assign(pressure_mpa=pressure))


def _density_text(density: float) -> str:
    return shown().either(f"{density:.0f} kg/m3", f"{density / _POUND_PER_CUBIC_FOOT:.2f} lb/ft3")


def _head(density: float, drop: Floats) -> Floats:
    return density * _GRAVITY * drop / 1e6


def _check_references(pipeline: Pipeline, route: Route) -> None:
    for place in (pipeline.maop_at, *(section.maop_at for section in pipeline.section)):
        if (
            place is not None
            and not route.start - _END_SLACK_M <= place <= route.end + _END_SLACK_M
        ):
            raise ProjectError(
                f"maop_at, at {shown().place(place)}, lies off the line, which runs from "
                f"{shown().between(route.start, route.end)}. Correct it."
            )


def _drops(sources: list[Heights], pipeline: Pipeline, chainage: Floats, route: Route) -> Floats:
    """Return how far each place lies below that of its MAOP: the most that any source shows."""
    drop = np.full(len(chainage), np.nan)
    for heights in sources:
        usual = heights.highest(route.start, route.end)
        reference = np.full(len(chainage), usual if pipeline.maop_at is None else pipeline.maop_at)
        for section in (section for section in pipeline.section if section.maop):
            inside = (chainage >= section.start) & (chainage <= section.end)
            reference[inside] = _reference_of(section, pipeline, heights)
        drop = np.fmax(drop, heights.at(reference) - heights.at(chainage))
    return drop


def _reference_of(section: Section, pipeline: Pipeline, heights: Heights) -> float:
    """Return where a section's own MAOP holds."""
    if section.maop_at is not None:
        return section.maop_at
    if pipeline.maop_at is not None and section.start <= pipeline.maop_at <= section.end:
        return pipeline.maop_at
    return heights.highest(section.start, section.end)


def _doubt_relief(drop: Floats, maop: Floats, route: Route, questions: Questions) -> None:
    share = np.nan_to_num(_head(_WATER, drop) / maop)
    if share.max() > _MATTERS:
        questions.doubt(
            "static_head",
            "What is the liquid's density, and where does the MAOP hold? By the heights, static "
            f"head could raise the pressure at a defect by up to {share.max():.0%}.",
            "The heights are ignored, and every defect is assessed at the MAOP.",
            int(np.sum(share > _MATTERS)),
            pipeline={"density": _density_text(_USUAL_DENSITY), "maop_at": _start(route)},
        )


def _doubt_reference(n_defects: int, route: Route, questions: Questions) -> None:
    questions.doubt(
        "maop_at",
        "Where on the line does the MAOP hold? Static head is added from there.",
        "It is taken at the highest point, which gives the most pressure everywhere.",
        n_defects,
        pipeline={"maop_at": _start(route)},
    )


def _doubt_missing_heights(n_defects: int, questions: Questions) -> None:
    questions.doubt(
        "heights",
        "What are the heights at maop_at and at the defects? Static head needs both, from the "
        "centreline's Z values or from a column of elevations in the listing.",
        "Head is counted from the highest known point, and is zero where no height is known.",
        n_defects,
    )


def _start(route: Route) -> str:
    if route.stationing.is_stated:
        return route.stationing.text(route.start)
    return f"0 {shown().distance_unit}"
