"""Many small shapes beside a route, such as buildings."""

import numpy as np
import shapely
from pyproj import CRS
from scipy.spatial import KDTree

from geocorr._typing import Floats, Ints, Objects
from geocorr.referencing.earth import WGS84, subdivision, transform
from geocorr.referencing.overlay import borders, disc_span, reached
from geocorr.referencing.route import Route

_BLOCK = 2000  # route edges at a time


class Nearby:
    """Points or footprints, indexed in a route's plane. `owners` numbers what each is a part of."""

    def __init__(self, route: Route, shapes: Objects, owners: Ints, crs: CRS) -> None:
        start, end, shape = borders(shapes)
        is_point = np.array_equal(start, end)
        start = transform(transform(start, crs, WGS84), WGS84, route.plane)
        end = start if is_point else transform(transform(end, crs, WGS84), WGS84, route.plane)
        known = np.isfinite(start + end).all(axis=1)
        start, end, shape = start[known], end[known], shape[known]
        if not is_point:  # short edges keep the search round each one small
            pieces = np.maximum(np.ceil(np.hypot(*(end - start).T) / 40), 1).astype(int)
            edge, share = subdivision(pieces)
            step = (end - start)[edge]
            start, end = (
                start[edge] + step * at[:, None] for at in (share, share + 1 / pieces[edge])
            )
            shape = shape[edge]
        self._start, self._end, self._owner = start, end, owners[shape]
        self._slack = 0.0 if is_point else 20.0
        self._tree = KDTree((start + end) / 2, balanced_tree=False, compact_nodes=False)

    def within(self, route: Route, radius: Floats) -> tuple[Ints, Floats, Floats]:
        """Return owners, and the stretches from which they lie within each route edge's radius.

        One owner's stretches may overlap.
        """
        found = []
        middles, halves = (
            (route.flat[:-1] + route.flat[1:]) / 2,
            np.hypot(*np.diff(route.flat, axis=0).T) / 2,
        )
        reach = radius * route.scale + halves + self._slack
        for block in np.array_split(np.arange(len(middles)), 1 + len(middles) // _BLOCK):
            pairs = KDTree(middles[block]).sparse_distance_matrix(
                self._tree, reach[block].max(), output_type="ndarray"
            )
            pairs = pairs[pairs["v"] <= reach[block][pairs["i"]]]
            edge, other = block[pairs["i"]], pairs["j"]
            if self._slack:
                starts, ends = reached(
                    route, edge, self._start[other], self._end[other], radius[edge]
                )
            else:
                along = route.flat[edge + 1] - route.flat[edge]
                span = disc_span(
                    route.flat[edge] - self._start[other], along, radius[edge] * route.scale[edge]
                )
                starts, ends = route.chainage_at(edge, span.clip(0, 1))
            hit = ends > starts
            found.append((self._owner[other[hit]], starts[hit], ends[hit]))
        owners, starts, ends = map(np.concatenate, zip(*found, strict=True))
        return owners, starts, ends

    def abreast(self, route: Route, owners: Ints, starts: Floats, ends: Floats) -> Floats:
        """Return the chainage, within each stretch, that is nearest to its owner's middle."""
        centres = self.middles(owners)
        first = np.searchsorted(route.chainage[1:-1], starts, side="right")
        sizes = np.maximum(np.searchsorted(route.chainage[1:-1], ends) - first, 0) + 1
        row, part = subdivision(sizes)
        edge = first[row] + np.rint(part * sizes[row]).astype(np.intp)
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


def corridor(route: Route, steps: Floats, radii: Floats) -> Objects:
    """Return the area within each stretch's radius, in the route's plane."""
    flat = Route(route.flat, route.chainage, route.plane)
    scale = np.interp((steps[:-1] + steps[1:]) / 2, route.chainage[1:], route.scale)
    return shapely.buffer(
        shapely.simplify(flat.cut(steps[:-1], steps[1:]), 0.25), radii * scale, quad_segs=16
    )
