"""Many small shapes beside a route, such as buildings."""

from itertools import product

import numpy as np
import shapely
from pyproj import CRS

from geocorr._core.arrays import Bools, Floats, Ints, Objects
from geocorr._core.intervals import consecutive
from geocorr._core.neighbours import kd_tree
from geocorr._core.threads import threaded
from geocorr.referencing.overlay import borders, reached, route_in_crs, units_for
from geocorr.referencing.planar import disc_span, nearest_on_edges, norm, split_edges, subdivision
from geocorr.referencing.route import Route

_BLOCK = 500  # route edges at a time
_EDGE_M = 40.0  # footprints are cut into short edges, to keep the search round each small
_GRID = 16_000  # cells across, at most


class Nearby:
    """The points or footprints within `reach` metres of a route, and perhaps some more.

    `owners` numbers the thing that each shape is a part of.
    """

    def __init__(self, route: Route, shapes: Objects, owners: Ints, crs: CRS, reach: float) -> None:
        points = shapely.get_coordinates(shapes)
        self._are_points = len(points) == len(shapes)
        shape: Ints
        if self._are_points:
            shape = np.flatnonzero(_roughly_near(route, points, crs, reach))
            start = _in_plane(route, points[shape], crs)
            end = start
        else:
            start, end, shape = _short_edges(route, shapes, crs)
        self._start = start
        self._end = end
        self._owner = owners[shape]
        self._tree = kd_tree(
            (start + end) / 2, leafsize=32, balanced_tree=False, compact_nodes=False
        )

    def within(self, route: Route, radius: Floats) -> tuple[Ints, Floats, Floats]:
        """Return owners, and the stretches from which they lie within each route edge's radius.

        One owner's stretches may overlap.
        """
        along = np.diff(route.flat, axis=0)
        middles = route.flat[:-1] + along / 2
        flat_radius = radius * route.scale
        slack = 0.0 if self._are_points else _EDGE_M / 2
        search_radius = flat_radius + norm(along) / 2 + slack

        def stretches_of(block: Ints) -> tuple[Ints, Floats, Floats]:
            pairs = kd_tree(middles[block], leafsize=4).sparse_distance_matrix(
                self._tree, search_radius[block].max(), output_type="ndarray"
            )
            edge = block[pairs["i"]]
            near = pairs["j"]
            if self._are_points:
                offset = route.flat.take(edge, axis=0) - self._start.take(near, axis=0)
                span = disc_span(offset, along.take(edge, axis=0), flat_radius[edge])
                starts, ends = route.chainage_at(edge, span.clip(0, 1))
            else:
                starts, ends = reached(
                    route, edge, self._start[near], self._end[near], radius[edge]
                )
            in_reach = ends > starts
            return self._owner[near[in_reach]], starts[in_reach], ends[in_reach]

        blocks = np.array_split(np.arange(len(middles)), 1 + len(middles) // _BLOCK)
        owners, starts, ends = zip(*threaded(stretches_of, blocks), strict=True)
        return np.concatenate(owners), np.concatenate(starts), np.concatenate(ends)

    def abreast(self, route: Route, owners: Ints, starts: Floats, ends: Floats) -> Floats:
        """Return the chainage, within each stretch, that is nearest to its owner's middle."""
        centres = self.middles(owners)
        bends = route.chainage[1:-1]
        first_edge = np.searchsorted(bends, starts, side="right")
        n_edges = np.maximum(np.searchsorted(bends, ends) - first_edge, 0) + 1
        stretch, edge = consecutive(first_edge, n_edges)
        share, away = nearest_on_edges(centres[stretch], route.flat[edge], route.flat[edge + 1])
        best = np.zeros(len(owners), np.intp)
        if len(owners):
            least_away = np.minimum.reduceat(away, np.cumsum(n_edges) - n_edges)
            nearest = np.flatnonzero(away == least_away[stretch])
            best[stretch[nearest]] = nearest
        return route.chainage_at(edge[best], share[best])

    def middles(self, owners: Ints) -> Floats:
        """Return the middle of each owner's shapes in the plane."""
        sums = [np.bincount(self._owner, axis)[owners] for axis in self._tree.data.T]
        counts = np.bincount(self._owner)[owners]
        return np.column_stack(sums) / counts[:, None]


def _in_plane(route: Route, points: Floats, crs: CRS) -> Floats:
    blocks = np.array_split(points, 1 + len(points) // 30_000)
    return np.vstack(threaded(lambda block: route.into_plane(block, crs), blocks))


def _short_edges(route: Route, shapes: Objects, crs: CRS) -> tuple[Floats, Floats, Ints]:
    """Return the start, end and shape of each short piece of the shapes' borders, in the plane."""
    start, end, shape = borders(shapes)
    start = _in_plane(route, start, crs)
    end = _in_plane(route, end, crs)
    known = np.isfinite(start + end).all(axis=1)
    start, end, edge = split_edges(start[known], end[known], _EDGE_M)
    return start, end, shape[known][edge]


def _roughly_near(route: Route, points: Floats, crs: CRS, reach: float) -> Bools:
    """Rule out points by a grid in their own CRS, since projecting them is the costly part."""
    near = np.zeros(len(points), bool)
    margin = units_for(route, crs, reach)
    for vertices, usable in route_in_crs(route, crs):
        extent = float(np.ptp(vertices, axis=0).max())
        cell_size = max(margin / 4, extent / _GRID)
        spread = int(np.ceil(margin / cell_size + 0.25))
        corner = vertices.min(axis=0) - (spread + 1) * cell_size
        # No point of the route is more than a quarter of a cell from a sample.
        samples = _samples_along(vertices, usable, cell_size / 4)
        route_cells = ((samples - corner) / cell_size).astype(np.intp)
        grid = _grid_round(route_cells, spread)
        last_cell = np.array(grid.shape) - 1
        column, row = ((points - corner) / cell_size).clip(0, last_cell).astype(np.intp).T
        near |= grid[column, row]
    return near


def _samples_along(vertices: Floats, edges: Ints, spacing: float) -> Floats:
    start = vertices[edges]
    step = vertices[edges + 1] - start
    pieces = (norm(step) / spacing).astype(int) + 1
    edge, share = subdivision(pieces)
    return start[edge] + step[edge] * share[:, None]


def _grid_round(cells: Ints, spread: int) -> Bools:
    """Return a grid that is true within `spread` cells of those given."""
    is_new = np.ones(len(cells), bool)
    is_new[1:] = np.diff(cells, axis=0).any(axis=1)
    columns, rows = cells[is_new].T
    grid = np.zeros(cells.max(axis=0, initial=0) + spread + 2, bool)
    for right, up in product(range(-spread, spread + 1), repeat=2):
        grid[columns + right, rows + up] = True
    return grid


def corridor(route: Route, steps: Floats, radii: Floats) -> Objects:
    """Return the area within each stretch's radius, in the route's plane."""
    flat_route = Route(route.flat, route.chainage, route.plane)
    stretches = shapely.simplify(flat_route.cut(steps[:-1], steps[1:]), 0.25)
    middles = (steps[:-1] + steps[1:]) / 2
    scale = np.interp(middles, route.chainage[1:], route.scale)
    return shapely.buffer(stretches, radii * scale, quad_segs=16)
