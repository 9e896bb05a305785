"""What is known of a line with no inspection: its segments, its age and its pressure."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Objects
from geocorr._core.shown_units import shown
from geocorr.errors import ProjectError
from geocorr.segmentation.fixed import static
from geocorr.segmentation.line import Line
from geocorr.survey.pipe import pipe_at
from geocorr.survey.survey import Survey


@dataclass(frozen=True)
class UninspectedLine:
    """A line in segments that each have one pipe and one soil.

    Attributes
    ----------
    edges, pipe, soil
        The segments' ends, and each one's pipe and soil.
    installed, age
        The year that the line was laid, and its age in the year of the screening.
    ages
        Every whole age from 0 to the end of the forecast, so that an age is its own index.
    """

    edges: Floats
    pipe: pd.DataFrame
    soil: Objects
    installed: int
    age: int
    ages: Floats


def uninspected_line(survey: Survey) -> UninspectedLine:
    """Cut the line into segments, and refuse one whose pipe or age is not known."""
    project = survey.project
    edges = _edges(survey)
    middles = (edges[:-1] + edges[1:]) / 2
    pipe = pipe_at(project.pipeline, middles)
    year = project.screening.year or datetime.date.today().year
    installed = project.pipeline.installed
    if installed is None or installed >= year or pipe.isna().any(axis=None):
        wall = shown().either("6.35 mm", "0.25 in")
        raise ProjectError(
            "Screening needs the wall, the steel and a past year under [pipeline], for instance:\n"
            f'  wall = "{wall}"\n  grade = "X52"\n  installed = 1985'
        )
    age = year - installed
    ages = np.arange(age + project.forecast.years + 1.0)
    return UninspectedLine(edges, pipe, survey.soils.at(middles), installed, age, ages)


def _edges(survey: Survey) -> Floats:
    """Cut where the pipe changes, and by soil or else by fixed length."""
    project = survey.project
    line = Line(survey.route.start, survey.route.end, pd.DataFrame(), survey.any_hca)
    breaks = survey.soils.edges if project.soil else static(line, project.segmentation).breaks
    for section in project.pipeline.section:
        breaks = np.r_[breaks, section.start, section.end]
    return line.edges(breaks)


def operating_pressure(survey: Survey, chainage: Floats) -> Floats:
    """Return the pressure in MPa, or the MAOP if the project gives none.

    Along a liquid line the pressure falls evenly. Along a gas line its square does.
    """
    pipeline = survey.project.pipeline
    operation = survey.project.operation
    if operation.pressure is None:
        maop = pipe_at(pipeline, chainage.ravel())["maop_mpa"].to_numpy()
        return maop.reshape(chainage.shape)
    power = 2 if pipeline.product == "gas" else 1
    at_ends = np.array([operation.pressure, operation.end_pressure or operation.pressure])
    line_ends = [survey.route.start, survey.route.end]
    return np.interp(chainage, line_ends, at_ends**power) ** (1 / power)
