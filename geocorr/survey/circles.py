"""The potential impact circle, as it slides along the line."""

import numpy as np
from pyproj import CRS

from geocorr._core.arrays import Bools, Floats, Objects
from geocorr._core.intervals import Intervals
from geocorr.consequence import rules
from geocorr.consequence.counting import Reaches
from geocorr.project.pipeline import Pipeline
from geocorr.referencing.nearby import Nearby
from geocorr.referencing.overlay import within_reach
from geocorr.referencing.route import Route
from geocorr.survey.pipe import pipe_at


class Circles:
    """The potential impact circle along a line.

    Attributes
    ----------
    steps
        The line's ends, and the chainages between them at which the radius may change.
    radii
        The radius from each step to the next, in metres.
    route
        The route with a vertex at every step, so that each of its edges has one radius.
    """

    def __init__(self, route: Route, pipeline: Pipeline) -> None:
        steps = [route.start, route.end]
        for section in pipeline.section:
            if section.diameter or section.maop:
                steps += [section.start, section.end]
        self._pipeline = pipeline
        self.steps = np.unique(np.clip(steps, route.start, route.end))
        self.radii = self.radius(_middles(self.steps))
        self.route = route.with_vertices_at(self.steps)

    def radius(self, chainage: Floats, hole: float = np.inf) -> Floats:
        """Return the radius at each chainage, for a full-bore rupture or a hole in mm."""
        pipe = pipe_at(self._pipeline, chainage)
        opening = np.minimum(pipe["diameter_mm"].to_numpy(), hole)
        return rules.impact_radius(opening, pipe["maop_mpa"].to_numpy())

    def edge_radii(self, hole: float = np.inf) -> Floats:
        """Return the radius along each edge of `route`."""
        return self.radius(_middles(self.route.chainage), hole)

    def stretches(self, chosen: Bools) -> Intervals:
        """Return the stretches that have some of the `radii`."""
        return Intervals.union(self.steps[:-1][chosen], self.steps[1:][chosen])

    def reaches(self, nearby: Nearby, radius: Floats | float) -> Reaches:
        """Find from where each shape is within a radius, which may differ by edge."""
        by_edge = np.broadcast_to(radius, len(self.route.chainage) - 1)
        return Reaches.merged(*nearby.within(self.route, by_edge))

    def touching(self, shapes: Objects, crs: CRS) -> Intervals:
        """Return the centres of the circles that touch any shape, however large."""
        centres = Intervals.union()
        for radius in np.unique(self.radii):
            in_reach = within_reach(self.route, shapes, crs, radius)
            centres |= in_reach - self.stretches(self.radii != radius)
        return centres

    def extended(self, centres: Intervals) -> Intervals:
        """Return the HCA of some qualifying circles, which runs to their outer edges."""
        hca = rules.to_circle_edges(centres, self.radius, self.steps)
        return hca.within(self.route.start, self.route.end)


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2
