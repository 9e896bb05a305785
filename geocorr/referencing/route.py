"""A route: the mapping between chainage and position."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from geocorr._core.arrays import Bools, Floats, Ints, Objects
from geocorr._core.intervals import bin_of, consecutive
from geocorr._core.stationing import Stationing
from geocorr.referencing.earth import (
    WGS84,
    Shift,
    edge_lengths,
    horizontal,
    own_degrees,
    own_geod,
    plane_around,
    shift_at,
    transform,
)
from geocorr.referencing.planar import cross, edges_of, nearest_on_edges, step_lengths

_WKB_LINE_M = 2002
_WKB_LINE_ZM = 3002


@dataclass(frozen=True, eq=False)
class Route:
    """Vertices in `crs`, as rows of x, y and perhaps z, with a rising chainage in metres at each.

    Longitudes run on past 180, so that a line over the antimeridian stays in one piece.
    `metres_per_z` is None unless z holds real heights.
    """

    vertices: Floats
    chainage: Floats
    crs: CRS
    stationing: Stationing = field(default_factory=Stationing)
    metres_per_z: float | None = None

    @property
    def start(self) -> float:
        """The chainage of the first vertex: zero, unless the line has a first station."""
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
        vertex_numbers = np.arange(len(self.chainage))
        place = np.interp(np.asarray(chainage, float), self.chainage, vertex_numbers)
        edge = np.minimum(place.astype(np.intp), len(self.chainage) - 2)
        first = self.vertices.take(edge, axis=0)
        second = self.vertices.take(edge + 1, axis=0)
        return first + (second - first) * (place - edge)[:, None]

    def points(self, chainage: ArrayLike) -> Objects:
        """Return a point geometry at each chainage."""
        return shapely.points(self.coordinates(chainage))

    def cut(
        self,
        starts: ArrayLike,
        ends: ArrayLike,
        *,
        measures: bool = False,
        measure_at: Callable[[Floats], Floats] = np.asarray,
    ) -> Objects:
        """Return the line between each pair of chainages, with its bends.

        With `measures` it has M values: the chainage, or what `measure_at` makes of that.
        """
        starts = np.asarray(starts, float)
        ends = np.asarray(ends, float)
        if not len(starts):
            return np.empty(0, object)
        first_bend = np.searchsorted(self.chainage, starts, side="right")
        n_bends = np.maximum(np.searchsorted(self.chainage, ends) - first_bend, 0)
        sizes = n_bends + 2
        line, vertex = consecutive(first_bend - 1, sizes)
        last_row = np.cumsum(sizes) - 1
        first_row = last_row - sizes + 1
        coordinates = self.vertices.take(vertex, axis=0, mode="clip")
        coordinates[first_row] = self.coordinates(starts)
        coordinates[last_row] = self.coordinates(ends)
        if not measures:
            return shapely.linestrings(coordinates, indices=line)
        chainage = self.chainage.take(vertex, mode="clip")
        chainage[first_row] = starts
        chainage[last_row] = ends
        return _measured_lines(np.column_stack([coordinates, measure_at(chainage)]), first_row)

    def with_vertices_at(self, chainage: Floats) -> "Route":
        """Return the same route with a vertex at each chainage."""
        combined = np.union1d(self.chainage, chainage)
        if len(combined) == len(self.chainage):
            return self
        return replace(self, vertices=self.coordinates(combined), chainage=combined)

    def to_crs(self, crs: CRS) -> "Route":
        """Return the same route and chainage in another CRS."""
        moved = self.shift_to(crs).forward(self.vertices)
        if crs.is_geographic:
            moved[:, 0] = np.unwrap(moved[:, 0], period=360)
        return replace(self, vertices=np.hstack([moved, self.vertices[:, 2:]]), crs=crs)

    def shift_to(self, crs: CRS) -> Shift:
        """Return the way to another CRS. It is the same along the whole route, so nothing jumps."""
        x, y, *_ = self.coordinates([(self.start + self.end) / 2])[0]
        return shift_at(self.crs, crs, float(x), float(y))

    def into_plane(self, points: Floats, crs: CRS) -> Floats:
        """Move points from any CRS into the route's plane."""
        shift = self.shift_to(crs)
        if shift.operation is not None:
            points = shift.back(points)
            crs = self.crs
        return transform(points, horizontal(crs), self.plane)

    def out_of_plane(self, flat: Floats, crs: CRS) -> Floats:
        """Move points from the route's plane into any CRS."""
        shift = self.shift_to(crs)
        if shift.operation is None:
            return transform(flat, self.plane, horizontal(crs))
        return shift.forward(transform(flat, self.plane, horizontal(self.crs)))

    def chainage_at(self, edge: Ints, share: Floats) -> Floats:
        """Return the chainage at a share of the way along an edge."""
        return self.chainage[edge] * (1 - share) + self.chainage[edge + 1] * share

    @cached_property
    def lonlat(self) -> Floats:
        """The vertices in degrees, on the route's own datum."""
        return transform(self.vertices, horizontal(self.crs), own_degrees(self.crs))

    @cached_property
    def wgs84(self) -> Floats:
        """The vertices in WGS 84."""
        return self.shift_to(WGS84).forward(self.vertices)

    @cached_property
    def plane(self) -> CRS:
        """A conformal plane round the route, for distances to one side of it."""
        return plane_around(self.lonlat, self.crs)

    @cached_property
    def flat(self) -> Floats:
        """The vertices in the plane."""
        return transform(self.lonlat, own_degrees(self.crs), self.plane)

    @cached_property
    def scale(self) -> Floats:
        """The plane's metres per metre of ground, at each edge."""
        ground = edge_lengths(self.lonlat, own_geod(self.crs))
        flat = step_lengths(self.flat)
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
        flat = self.into_plane(points, crs)
        known = np.flatnonzero(np.isfinite(flat).all(axis=1))
        point, edge = self._nearest_edges(flat[known], slack)
        point = known[point]
        share, away = nearest_on_edges(flat[point], self.flat[edge], self.flat[edge + 1])
        away = away / self.scale[edge]
        nearest = _nearest_of_each_pass(point, edge, away)
        return point[nearest], self.chainage_at(edge, share)[nearest], away[nearest]

    def sides(self, points: Floats, crs: CRS, chainage: Floats) -> Floats:
        """Return 1 for each point to the left of the route at its chainage, and -1 to the right."""
        edge = bin_of(self.chainage, chainage)
        along = self.flat[edge + 1] - self.flat[edge]
        return np.sign(cross(along, self.into_plane(points, crs) - self.flat[edge]))

    def _nearest_edges(self, flat: Floats, slack: float) -> tuple[Ints, Ints]:
        """Pair each point with its nearest edge, and with those up to `slack` further off."""
        shapes = shapely.points(flat)
        pairs, away = self.tree.query_nearest(shapes, return_distance=True, all_matches=False)
        point, edge = pairs
        if not slack or not len(point):
            return point, edge
        # Far from the route, every edge would be about as near as the nearest.
        reach = away + np.where(away < 1000, slack, 0) + 1e-6
        point, edge = self.tree.query(shapes, predicate="dwithin", distance=reach)
        order = np.lexsort((edge, point))
        return point[order], edge[order]


def _nearest_of_each_pass(point: Ints, edge: Ints, away: Floats) -> Bools:
    """Mark the pairs of point and edge for which neither adjoining edge is nearer."""
    adjoins = (np.diff(point) == 0) & (np.diff(edge) == 1)
    beaten = np.zeros(len(point), bool)
    beaten[1:] |= adjoins & (away[:-1] <= away[1:])
    beaten[:-1] |= adjoins & (away[1:] < away[:-1])
    return ~beaten


def _measured_lines(rows: Floats, first_rows: Ints) -> Objects:
    """Make lines from rows of x, y, perhaps z, and m. shapely takes M values only from WKB."""
    kind = _WKB_LINE_ZM if rows.shape[1] == 4 else _WKB_LINE_M
    encoded = []
    for line in np.split(rows.astype("<f8"), first_rows[1:]):
        header = struct.pack("<BII", 1, kind, len(line))
        encoded.append(header + line.tobytes())
    return shapely.from_wkb(encoded)
