"""Many small shapes beside a route, such as buildings."""

import numpy as np
import shapely
from pyproj import CRS
from scipy.spatial import KDTree

from geocorr._core.arrays import Bools, Floats, Ints, Objects
from geocorr._core.intervals import consecutive
from geocorr._core.threads import threaded
from geocorr.referencing.earth import split_edges, subdivision, transform
from geocorr.referencing.overlay import borders, disc_span, images, reached, units_for
from geocorr.referencing.route import Route

_BLOCK = 500  # route edges at a time
_EDGE_M = 40.0  # footprints are cut into short edges, to keep the search round each small
_GRID = 16_000  # cells across, at most


class Nearby:
    """The points or footprints within `reach` metres of a route, and perhaps some more.

    `owners` numbers the thing that each shape is a part of.
    """

    def __init__(self, route: Route, shapes: Objects, owners: Ints, crs: CRS, reach: float) -> None:
        def flat(points: Floats) -> Floats:
            blocks = np.array_split(points, 1 + len(points) // 30_000)
            return np.vstack(threaded(lambda xy: transform(xy, crs, route.plane), blocks))

        start = shapely.get_coordinates(shapes)
        self._slack = 0.0 if len(start) == len(shapes) else _EDGE_M / 2
        if self._slack:
            start, end, shape = borders(shapes)
            start, end = flat(start), flat(end)
            known = np.isfinite(start + end).all(axis=1)
            start, end, edge = split_edges(start[known], end[known], _EDGE_M)
            shape = shape[known][edge]
        else:
            shape = np.flatnonzero(_roughly_near(route, start, crs, reach))
            start = end = flat(start[shape])
        self._start, self._end, self._owner = start, end, owners[shape]
        self._tree = KDTree((start + end) / 2, 32, balanced_tree=False, compact_nodes=False)

    def within(self, route: Route, radius: Floats) -> tuple[Ints, Floats, Floats]:
        """Return owners, and the stretches from which they lie within each route edge's radius.

        One owner's stretches may overlap.
        """
        along, scaled = np.diff(route.flat, axis=0), radius * route.scale
        middles, reach = route.flat[:-1] + along / 2, scaled + np.hypot(*along.T) / 2 + self._slack

        def of_edges(block: Ints) -> tuple[Ints, Floats, Floats]:
            pairs = KDTree(middles[block], 4).sparse_distance_matrix(
                self._tree, reach[block].max(), output_type="ndarray"
            )
            edge, other = block[pairs["i"]], pairs["j"]
            if self._slack:
                starts, ends = reached(
                    route, edge, self._start[other], self._end[other], radius[edge]
                )
            else:
                offset = route.flat.take(edge, axis=0) - self._start.take(other, axis=0)
                span = disc_span(offset, along.take(edge, axis=0), scaled[edge])
                starts, ends = route.chainage_at(edge, span.clip(0, 1))
            hit = ends > starts
            return self._owner[other[hit]], starts[hit], ends[hit]

        blocks = np.array_split(np.arange(len(middles)), 1 + len(middles) // _BLOCK)
        owners, starts, ends = map(np.concatenate, zip(*threaded(of_edges, blocks), strict=True))
        return owners, starts, ends

    def abreast(self, route: Route, owners: Ints, starts: Floats, ends: Floats) -> Floats:
        """Return the chainage, within each stretch, that is nearest to its owner's middle."""
        centres = self.middles(owners)
        first = np.searchsorted(route.chainage[1:-1], starts, side="right")
        sizes = np.maximum(np.searchsorted(route.chainage[1:-1], ends) - first, 0) + 1
        row, edge = consecutive(first, sizes)
        offset, along = centres[row] - route.flat[edge], route.flat[edge + 1] - route.flat[edge]
        share = np.clip((offset * along).sum(1) / np.maximum((along**2).sum(1), 1e-18), 0, 1)
        away = np.hypot(*(offset - share[:, None] * along).T)
        best = np.zeros(len(owners), np.intp)
        if len(owners):
            at = np.flatnonzero(away == np.minimum.reduceat(away, np.cumsum(sizes) - sizes)[row])
            best[row[at]] = at
        return route.chainage_at(edge[best], share[best])

    def middles(self, owners: Ints) -> Floats:
        """Return the middle of each owner's shapes in the plane."""
        sums = [np.bincount(self._owner, axis)[owners] for axis in self._tree.data.T]
        return np.column_stack(sums) / np.bincount(self._owner)[owners, None]


def _roughly_near(route: Route, points: Floats, crs: CRS, reach: float) -> Bools:
    """Rule out points by a grid in their own CRS, since projecting them is the costly part."""
    near, margin = np.zeros(len(points), bool), units_for(route, crs, reach)
    for vertices, usable in images(route, crs):
        # No point of the route is more than a quarter of a cell from one of these samples.
        cell = max(margin / 4, float(np.ptp(vertices, axis=0).max()) / _GRID)
        step = np.diff(vertices, axis=0)[usable]
        edge, share = subdivision((4 * np.hypot(*step.T) / cell).astype(int) + 1)
        spread = int(np.ceil(margin / cell + 0.25))
        corner = vertices.min(axis=0) - (spread + 1) * cell
        samples = ((vertices[usable][edge] + step[edge] * share[:, None] - corner) / cell).astype(
            np.intp
        )
        samples = samples[np.r_[True, np.diff(samples, axis=0).any(axis=1)][: len(samples)]]
        grid = np.zeros(samples.max(axis=0, initial=0) + spread + 2, bool)
        for dx, dy in np.ndindex(2 * spread + 1, 2 * spread + 1):
            grid[samples[:, 0] + dx - spread, samples[:, 1] + dy - spread] = True
        x, y = (
            ((points[:, at] - corner[at]) / cell).clip(0, grid.shape[at] - 1).astype(np.intp)
            for at in (0, 1)
        )
        near |= grid[x, y]
    return near


def corridor(route: Route, steps: Floats, radii: Floats) -> Objects:
    """Return the area within each stretch's radius, in the route's plane."""
    flat = Route(route.flat, route.chainage, route.plane)
    scale = np.interp((steps[:-1] + steps[1:]) / 2, route.chainage[1:], route.scale)
    return shapely.buffer(
        shapely.simplify(flat.cut(steps[:-1], steps[1:]), 0.25), radii * scale, quad_segs=16
    )
