"""The shortest way between two points of a branched set of lines."""

from itertools import groupby, pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from geocorr._core.arrays import Floats
from geocorr.referencing.parts import as_lines, piece

_GAP_COST = 3.0  # so that the path follows drawn lines, and does not cut their corners
_Stop = tuple[int, float]  # a part, and a distance along it


def shortest_path(parts: list[Floats], start: Floats, end: Floats, max_gap: float) -> Floats | None:
    """Return the vertices from the point nearest `start` to that nearest `end`, if they connect.

    Parts connect where the end of one lies within `max_gap` of any point of another.
    """
    lines = as_lines(parts)
    tree = shapely.STRtree(lines)
    tips = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    tip_along = np.column_stack([np.zeros(len(lines)), shapely.length(lines)]).ravel()
    tip, other = tree.query(tips, predicate="dwithin", distance=max_gap + 1e-3)
    along = shapely.line_locate_point(lines[other], tips[tip])
    gaps = shapely.distance(lines[other], tips[tip])
    links = [
        ((t // 2, tip_along[t]), (o, a), _GAP_COST * gap)
        for t, o, a, gap in zip(tip, other, along, gaps, strict=True)
        if t // 2 != o
    ]
    termini: list[_Stop] = []
    for point in shapely.points([start, end]):
        part = int(tree.nearest(point))
        termini.append((part, lines[part].project(point)))

    stops = sorted({*termini, *(stop for a, b, _ in links for stop in (a, b))})
    links += [(a, b, b[1] - a[1]) for a, b in pairwise(stops) if a[0] == b[0]]
    number = {stop: at for at, stop in enumerate(stops)}
    costs = {(number[a], number[b]): cost + 1e-6 for a, b, cost in links}
    if not costs or termini[0] == termini[1]:
        return None
    graph = coo_array(
        (list(costs.values()), np.array(list(costs), np.int32).T), shape=(len(stops),) * 2
    )
    _, towards = dijkstra(graph, False, number[termini[1]], return_predecessors=True)
    path = [number[termini[0]]]
    while towards[path[-1]] >= 0:
        path.append(towards[path[-1]])
    if len(path) == 1:
        return None
    legs = [list(leg) for _, leg in groupby((stops[at] for at in path), key=lambda stop: stop[0])]
    return np.concatenate([piece(parts[leg[0][0]], leg[0][1], leg[-1][1]) for leg in legs])
