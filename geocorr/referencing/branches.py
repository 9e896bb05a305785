"""The shortest way between two points of a branched set of lines."""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geocorr._core.arrays import Floats, Objects
from geocorr.referencing.parts import as_lines, distinct, piece

_GAP_COST = 3.0  # so that the path follows drawn lines, and does not cut their corners
_LEAST_LOOP_M = 100.0


class _Stop(NamedTuple):
    part: int
    along: float


_Costs = dict[tuple[_Stop, _Stop], float]


class Path(NamedTuple):
    """The shortest way's vertices, and whether some stretch of it has another way round."""

    vertices: Floats
    has_other_way: bool


def shortest_path(parts: list[Floats], start: Floats, end: Floats, max_gap: float) -> Path | None:
    """Return the way from the point nearest `start` to that nearest `end`, if they connect.

    Parts connect where the end of one lies within `max_gap` of any point of another.
    """
    parts = distinct(parts)
    lines = as_lines(parts)
    tree = shapely.STRtree(lines)
    first = _nearest_stop(lines, tree, start)
    last = _nearest_stop(lines, tree, end)
    if first == last:
        return None
    costs = _joins(lines, tree, max_gap)
    stops = sorted({first, last}.union(*costs))
    for stop, following in pairwise(stops):
        if stop.part == following.part:
            costs[stop, following] = following.along - stop.along
    path = _cheapest_path(stops, costs, first, last)
    if len(path) == 1:
        return None
    legs = []
    for part, stops_on_part in groupby(path, key=lambda stop: stop.part):
        distances = [stop.along for stop in stops_on_part]
        legs.append(piece(parts[part], distances[0], distances[-1]))
    return Path(np.concatenate(legs), _has_other_way(costs, path, max_gap))


def _has_other_way(costs: _Costs, path: list[_Stop], max_gap: float) -> bool:
    """Tell whether the lines that a path leaves out connect two stops that lie well apart on it."""
    from scipy.cluster.hierarchy import DisjointSet

    used = {frozenset(link) for link in pairwise(path)}
    groups = DisjointSet({stop for link in costs for stop in link})
    for link in costs:
        if frozenset(link) not in used:
            groups.merge(*link)
    steps = [abs(b.along - a.along) * (a.part == b.part) for a, b in pairwise(path)]
    first_reached: dict[_Stop, float] = {}
    for stop, along in zip(path, np.cumsum([0, *steps]), strict=True):
        if along - first_reached.setdefault(groups[stop], along) > _LEAST_LOOP_M + 2 * max_gap:
            return True
    return False


def _nearest_stop(lines: Objects, tree: shapely.STRtree, position: Floats) -> _Stop:
    point = shapely.Point(position)
    part = int(tree.nearest(point))
    return _Stop(part, lines[part].project(point))


def _joins(lines: Objects, tree: shapely.STRtree, max_gap: float) -> _Costs:
    """Return the cost of going from each part's ends to the other parts that are in reach."""
    ends = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    end_along = np.column_stack([np.zeros(len(lines)), shapely.length(lines)]).ravel()
    near_ends, near_parts = tree.query(ends, predicate="dwithin", distance=max_gap + 1e-3)
    landings = shapely.line_locate_point(lines[near_parts], ends[near_ends])
    gaps = shapely.distance(lines[near_parts], ends[near_ends])
    costs = {}
    for end, other_part, landing, gap in zip(near_ends, near_parts, landings, gaps, strict=True):
        part = end // 2
        if part != other_part:
            costs[_Stop(part, end_along[end]), _Stop(other_part, landing)] = _GAP_COST * gap
    return costs


def _cheapest_path(stops: list[_Stop], costs: _Costs, first: _Stop, last: _Stop) -> list[_Stop]:
    """Return the stops from first to last, or only the first if there is no way."""
    if not costs:
        return [first]
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    number = {stop: index for index, stop in enumerate(stops)}
    links = np.array([(number[stop], number[other]) for stop, other in costs], np.int32)
    weights = np.array(list(costs.values())) + 1e-6  # a weight of zero would be no link
    graph = coo_array((weights, links.T), shape=(len(stops), len(stops)))
    _, towards_last = dijkstra(
        graph, directed=False, indices=number[last], return_predecessors=True
    )
    path = [number[first]]
    while towards_last[path[-1]] >= 0:
        path.append(towards_last[path[-1]])
    return [stops[index] for index in path]
