"""Everything that a project gives, read and put on the chainage axis."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals, lowest_between
from geocorr._core.notes import Notes, log
from geocorr._core.shown_units import Units, showing, shown
from geocorr.consequence.rules import DESIGN_FACTORS
from geocorr.errors import ProjectError
from geocorr.inputs.questions import Failures, Questions
from geocorr.project import Project
from geocorr.project.on_line import on_line
from geocorr.project.sources import LineFacts, TableSource
from geocorr.referencing.classes import Classes
from geocorr.referencing.route import Route
from geocorr.survey.centreline import read_route
from geocorr.survey.factors import LineFactor, read_factors
from geocorr.survey.runs import Run, place_run
from geocorr.survey.soils import read_soils
from geocorr.survey.static_head import with_static_head
from geocorr.survey.zones import Zones, read_zones


@dataclass(frozen=True)
class Survey:
    """A project's inputs, with `runs` earliest first and `soil_areas` in the route's plane."""

    project: Project
    route: Route
    runs: list[Run]
    soils: Classes
    soil_areas: pd.Series
    zones: Zones
    factors: tuple[LineFactor, ...] = ()
    route_ids: tuple[str, ...] = ()

    @property
    def run(self) -> Run:
        """The latest inspection, which is the one assessed."""
        return self.runs[-1]

    @property
    def units(self) -> Units:
        """The units that this line's messages are worded in."""
        return _units_of(self.project, self.route)

    @cached_property
    def any_hca(self) -> Intervals:
        """Every stretch in an HCA, counted once."""
        return self.zones.union()

    def target_between(self, edges: Floats) -> Floats:
        """Return each segment's target: the strictest of any class or HCA that it touches."""
        usual = self.project.forecast.target
        by_place = self.project.consequence.targets

        def target_at(places: Floats) -> Floats:
            classes = self.zones.class_at(places)
            by_class = [by_place.get(f"class_{number}", usual) for number in classes]
            by_hca = np.where(self.any_hca.contains(places), by_place.get("hca", np.inf), np.inf)
            return np.minimum(by_class, by_hca)

        return lowest_between(edges, np.r_[self.zones.classes.edges, self.any_hca.edges], target_at)


def read_survey(project: Project, notes: Notes) -> Survey:
    """Read and reference every input. One error asks for all that any of them needs."""
    with showing(Units(project.output.units == "us")):
        route, facts = read_route(project, notes)
    with showing(_units_of(project, route)):
        return _read_on_route(project, route, facts, notes)


def _units_of(project: Project, route: Route) -> Units:
    stationing = route.stationing if route.stationing.is_stated else None
    return Units(project.output.units == "us", stationing=stationing)


def _read_on_route(project: Project, route: Route, facts: LineFacts, notes: Notes) -> Survey:
    project = on_line(project, facts)
    _check_sections(project, route)
    about_the_line = list(notes.doubts)
    failures = Failures()
    runs = _read_runs(project, route, notes, failures)
    pa.default_memory_pool().release_unused()  # the listings' text, which Arrow would hold on to
    if project.soil or project.hca or project.buildings:
        log.info("Joining soils and HCAs")
    with failures.gathered():
        soils, soil_areas = read_soils(project.soil, route, notes)
    with failures.gathered():
        zones = read_zones(project, route, notes)
    factors = read_factors(project, route, notes, failures)
    failures.stop_if_any(about_the_line)
    runs = _without_copies(runs, notes)
    if runs and project.pipeline.product == "liquid":
        runs[-1] = with_static_head(runs[-1], route, project.pipeline, notes)
    notes.announce_doubts()
    if project.consequence.design_factor_by_class:
        runs = [_with_class_factors(run, zones) for run in runs]
    return Survey(project, route, runs, soils, soil_areas, zones, factors, facts.routes)


def _read_runs(project: Project, route: Route, notes: Notes, failures: Failures) -> list[Run]:
    runs = []
    for source in project.runs:
        log.info("Reading %s", source.label)
        tables = [table for table in project.sources() if isinstance(table, TableSource)]
        in_use = [name for table in tables if table.path == source.path for name in table.sheets]
        is_latest = source is project.runs[-1]
        with failures.gathered():
            runs.append(
                place_run(
                    source,
                    project.pipeline,
                    route,
                    notes,
                    is_assessed=is_latest,
                    sheets_in_use=in_use,
                )
            )
    return runs


def _without_copies(runs: list[Run], notes: Notes) -> list[Run]:
    """Leave out a run that a later one repeats exactly: it would show that nothing grows."""
    kept = []
    for number, run in enumerate(runs):
        twin = next((later for later in runs[number + 1 :] if _are_alike(run, later)), None)
        questions = Questions(run.source, notes)
        if twin is not None:
            questions.doubt(
                "identical_runs",
                f"Is this the right file for the run of {run.source.date}? Its defects are "
                f"identical to those of the run of {twin.source.date}.",
                "Until that is confirmed, this run is left out.",
                len(run.defects),
            )
        if twin is None or questions.is_confirmed("identical_runs"):
            kept.append(run)
    return kept


def _are_alike(first: Run, second: Run) -> bool:
    columns = ["along_m", "depth_pct", "length_mm"]
    values = (run.defects[columns].sort_values(columns).to_numpy() for run in (first, second))
    return 1 < len(first.defects) == len(second.defects) and np.array_equal(*values)


def _check_sections(project: Project, route: Route) -> None:
    for number, section in enumerate(project.pipeline.section, 1):
        if section.start >= route.end or section.end <= route.start:
            raise ProjectError(
                f"pipeline.section[{number}] lies off the line, which runs from "
                f"{shown().between(route.start, route.end)}. Correct its from and to."
            )


def _with_class_factors(run: Run, zones: Zones) -> Run:
    """Lower each defect's design factor to that of its class location."""
    classes = pd.Series(zones.class_at(run.defects["chainage_m"].to_numpy()), run.defects.index)
    factors = np.minimum(run.defects["design_factor"], classes.map(DESIGN_FACTORS))
    return replace(run, defects=run.defects.assign(design_factor=factors))
