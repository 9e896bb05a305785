"""The cells of a grid that a route passes through."""

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import consecutive
from geocorr.referencing.route import Route


def cells_under(route: Route, vertices: Floats, size: tuple[int, int]) -> tuple[Floats, Ints]:
    """Cut a route at each border of a cell, and return the cuts and each piece's column and row.

    `vertices` are the route's, in columns and rows of a grid of that `size`.
    """
    cuts = [route.chainage]
    for axis, n_cells in enumerate(size):
        start = vertices[:-1, axis]
        end = vertices[1:, axis]
        first = np.ceil(np.minimum(start, end)).clip(0, n_cells + 1).astype(np.int64)
        last = np.floor(np.maximum(start, end)).clip(-1, n_cells).astype(np.int64)
        edge, border = consecutive(
            first, np.where(start == end, 0, np.maximum(last - first + 1, 0))
        )
        cuts.append(route.chainage_at(edge, (border - start[edge]) / (end - start)[edge]))
    chainage = np.unique(np.concatenate(cuts).clip(route.start, route.end))
    middles = (chainage[:-1] + chainage[1:]) / 2
    places = [np.interp(middles, route.chainage, vertices[:, axis]) for axis in (0, 1)]
    return chainage, np.floor(np.column_stack(places)).astype(np.int64)
