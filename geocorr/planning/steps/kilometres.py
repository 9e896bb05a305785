"""The fixed kilometres by which digs are planned, and the hazard that each may hold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import bin_of
from geocorr.reliability.bounds import bounds, hazard, per_km
from geocorr.segmentation.fixed import multiples
from geocorr.segmentation.line import Line
from geocorr.survey.survey import Survey

_KM = 1000.0


@dataclass(frozen=True)
class Kilometres:
    """The kilometres' edges, inspected lengths and targets, and the kilometre of each defect."""

    edges: Floats
    inspected: Floats
    targets: Floats
    of_defect: Ints

    @cached_property
    def lengths(self) -> Floats:
        """The length that each one's Pf stands for: what was inspected, or else all of it."""
        return np.where(self.inspected > 0, self.inspected, np.diff(self.edges))

    @property
    def allowed(self) -> Floats:
        """The hazard that each may hold. Pipe that was not inspected earns no allowance."""
        return hazard(self.targets) * self.lengths / _KM

    def share_used(self, hazards: Floats) -> Floats:
        """Return the share of each one's allowance that the defects' hazards take up."""
        return np.bincount(self.of_defect, hazards, len(self.targets)) / self.allowed


def fixed_kilometres(survey: Survey, line: Line) -> Kilometres:
    """Cut the line at every kilometre post."""
    edges = line.edges(multiples(_KM, line.start, line.end))
    return Kilometres(
        edges=edges,
        inspected=survey.run.inspected.overlap(edges[:-1], edges[1:]),
        targets=survey.target_between(edges),
        of_defect=bin_of(edges, line.chainage),
    )


def kilometre_table(kilometres: Kilometres, pf: Floats) -> pd.DataFrame:
    """Bound each kilometre's Pf by its defects'. One of which nothing is known gets NaN."""
    lower, upper = bounds(pf, kilometres.of_defect, len(kilometres.targets))
    is_known = (kilometres.inspected > 0) | (upper > 0)
    lower, upper = np.where(is_known, [lower, upper], np.nan)
    return pd.DataFrame(
        {
            "from_m": kilometres.edges[:-1],
            "to_m": kilometres.edges[1:],
            "inspected_m": kilometres.inspected,
            "pf_lower": lower,
            "pf_upper": upper,
            "pf_per_km": per_km(upper, kilometres.lengths),
            "target_per_km": kilometres.targets,
        }
    )
