"""Everything that a project gives, read and put on the chainage axis."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from geocorr._typing import Floats, Ints
from geocorr.errors import ProjectError
from geocorr.inputs.files import existing
from geocorr.inputs.layers import read_layer
from geocorr.intervals import Intervals
from geocorr.notes import Notes, log
from geocorr.project import Project
from geocorr.referencing.building import build_route
from geocorr.referencing.classes import Classes
from geocorr.referencing.route import Route
from geocorr.stages.runs import Run, place_run
from geocorr.stages.surroundings import read_hca, read_soils


@dataclass(frozen=True)
class Survey:
    """A project's inputs, with `runs` earliest first and areas in the route's plane."""

    project: Project
    route: Route
    runs: list[Run]
    soils: Classes
    hca: dict[str, Intervals]
    soil_areas: pd.Series
    hca_areas: pd.Series

    @property
    def run(self) -> Run:
        """The latest inspection, which is the one assessed."""
        return self.runs[-1]

    @property
    def any_hca(self) -> Intervals:
        """Every stretch in an HCA, counted once."""
        return reduce(Intervals.__or__, self.hca.values(), Intervals.union())

    def class_at(self, chainage: Floats) -> Ints:
        """Return the class location at each chainage."""
        return np.ones(len(chainage), int)

    def target_between(self, edges: Floats) -> Floats:
        """Return the target Pf per km of each segment."""
        return np.full(len(edges) - 1, self.project.forecast.target)


def read_survey(project: Project, notes: Notes) -> Survey:
    """Read and reference every input."""
    for source in project.sources():
        if source.path:
            existing(source.path)
    log.info("Reading %s", project.centreline.label)
    route = build_route(read_layer(project.centreline, notes, "Line"), project.centreline, notes)
    for number, section in enumerate(project.pipeline.section, 1):
        if section.start >= route.end or section.end <= route.start:
            raise ProjectError(
                f"pipeline.section[{number}] lies off the line, which runs from {route.start:,.0f} "
                f"to {route.end:,.0f} m. Correct its from and to."
            )
    runs = []
    for inspection in project.runs:
        log.info("Reading %s", inspection.label)
        runs.append(place_run(inspection, project.pipeline, route, notes))
    if project.soil or project.hca:
        log.info("Joining soils and HCAs")
    soils, soil_areas = read_soils(project.soil, route, notes)
    hca: dict[str, Intervals] = {}
    hca_areas = [pd.Series(dtype=object)]
    for area in project.hca:
        ranges, shapes = read_hca(area, route, notes)
        hca[area.title] = hca.get(area.title, Intervals.union()) | ranges
        hca_areas.append(shapes)
    return Survey(project, route, runs, soils, hca, soil_areas, pd.concat(hca_areas))
