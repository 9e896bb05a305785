"""A route: the mapping between chainage and position."""

import struct
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr._core.intervals import consecutive
from geocorr.referencing.earth import WGS84, edge_lengths, plane_around, transform


@dataclass(frozen=True, eq=False)
class Route:
    """Vertices in `crs`, as rows of x, y and perhaps z, with a rising chainage in metres at each.

    Longitudes run on past 180, so that a line over the antimeridian stays in one piece.
    """

    vertices: Floats
    chainage: Floats
    crs: CRS

    @property
    def start(self) -> float:
        """The chainage of the first vertex: zero, unless M values say otherwise."""
        return float(self.chainage[0])

    @property
    def end(self) -> float:
        """The chainage of the last vertex."""
        return float(self.chainage[-1])

    @property
    def length(self) -> float:
        """The length in metres."""
        return self.end - self.start

    def coordinates(self, chainage: ArrayLike) -> Floats:
        """Return the position at each chainage; one past an end is put at that end."""
        place = np.interp(np.asarray(chainage, float), self.chainage, np.arange(len(self.chainage)))
        edge = np.minimum(place.astype(np.intp), len(self.chainage) - 2)
        first, second = self.vertices.take(edge, axis=0), self.vertices.take(edge + 1, axis=0)
        return first + (second - first) * (place - edge)[:, None]

    def points(self, chainage: ArrayLike) -> Objects:
        """Return a point geometry at each chainage."""
        return shapely.points(self.coordinates(chainage))

    def cut(self, starts: ArrayLike, ends: ArrayLike, *, measures: bool = False) -> Objects:
        """Return the line between each pair of chainages, with its bends and perhaps M values."""
        starts, ends = np.asarray(starts, float), np.asarray(ends, float)
        if not len(starts):
            return np.empty(0, object)
        first = np.searchsorted(self.chainage, starts, side="right")
        sizes = np.maximum(np.searchsorted(self.chainage, ends) - first, 0) + 2
        line, vertex = consecutive(first - 1, sizes)
        coordinates = self.vertices.take(vertex, axis=0, mode="clip")
        last = np.cumsum(sizes) - 1
        coordinates[last - sizes + 1] = self.coordinates(starts)
        coordinates[last] = self.coordinates(ends)
        if not measures:
            return shapely.linestrings(coordinates, indices=line)
        m = self.chainage.take(vertex, mode="clip")
        m[last - sizes + 1], m[last] = starts, ends
        # shapely has no constructor for M values, but reads them from WKB.
        kind = 3002 if coordinates.shape[1] == 3 else 2002
        lines = np.split(np.column_stack([coordinates, m]).astype("<f8"), last[:-1] + 1)
        return shapely.from_wkb([struct.pack("<BII", 1, kind, len(v)) + v.tobytes() for v in lines])

    def with_vertices_at(self, chainage: Floats) -> "Route":
        """Return the same route with a vertex at each chainage."""
        every = np.union1d(self.chainage, chainage)
        return (
            self
            if len(every) == len(self.chainage)
            else Route(self.coordinates(every), every, self.crs)
        )

    def to_crs(self, crs: CRS) -> "Route":
        """Return the same route and chainage in another CRS."""
        moved = transform(self.vertices, self.crs, crs)
        if crs.is_geographic:
            moved[:, 0] = np.unwrap(moved[:, 0], period=360)
        return Route(np.hstack([moved, self.vertices[:, 2:]]), self.chainage, crs)

    def chainage_at(self, edge: Ints, share: Floats) -> Floats:
        """Return the chainage at a share of the way along an edge."""
        return self.chainage[edge] * (1 - share) + self.chainage[edge + 1] * share

    @cached_property
    def lonlat(self) -> Floats:
        """The vertices in WGS 84."""
        return transform(self.vertices, self.crs, WGS84)

    @cached_property
    def plane(self) -> CRS:
        """A conformal plane round the route, for distances to one side of it."""
        return plane_around(self.lonlat)

    @cached_property
    def flat(self) -> Floats:
        """The vertices in the plane."""
        return transform(self.lonlat, WGS84, self.plane)

    @cached_property
    def scale(self) -> Floats:
        """The plane's metres per metre of ground, at each edge."""
        ground, flat = edge_lengths(self.lonlat), np.hypot(*np.diff(self.flat, axis=0).T)
        return np.where(ground > 0.01, flat / np.maximum(ground, 0.01), 1.0)

    @cached_property
    def tree(self) -> shapely.STRtree:
        """An index of the edges in the plane."""
        return shapely.STRtree(edges_of(self.flat))

    def locate(self, points: Floats, crs: CRS, slack: float = 0.0) -> tuple[Ints, Floats, Floats]:
        """Project points onto the route: their numbers, chainages and distances from it in metres.

        Where the route loops back, a point comes once for each pass that is no more than `slack`
        metres further off than the nearest. A point with no coordinates does not come at all.
        """
        flat = transform(transform(points, crs, WGS84), WGS84, self.plane)
        known = np.flatnonzero(np.isfinite(flat).all(axis=1))
        shapes = shapely.points(flat[known])
        (point, edge), away = self.tree.query_nearest(
            shapes, return_distance=True, all_matches=False
        )
        if slack and len(point):
            # Far from the route, every edge would be about as near as the nearest.
            reach = away + np.where(away < 1000, slack, 0) + 1e-6
            point, edge = self.tree.query(shapes, predicate="dwithin", distance=reach)
            order = np.lexsort((edge, point))
            point, edge = point[order], edge[order]
        offset, along = flat[known[point]] - self.flat[edge], self.flat[edge + 1] - self.flat[edge]
        share = np.clip((offset * along).sum(1) / np.maximum((along**2).sum(1), 1e-18), 0, 1)
        away = np.hypot(*(offset - share[:, None] * along).T) / self.scale[edge]

        follows = (np.diff(point) == 0) & (np.diff(edge) == 1)
        beaten = np.zeros(len(point), bool)
        beaten[1:] |= follows & (away[:-1] <= away[1:])
        beaten[:-1] |= follows & (away[1:] < away[:-1])
        return known[point][~beaten], self.chainage_at(edge, share)[~beaten], away[~beaten]


def edges_of(vertices: Floats) -> Objects:
    """Return each edge of a line as a geometry of its own."""
    return shapely.linestrings(np.stack([vertices[:-1], vertices[1:]], axis=1))
