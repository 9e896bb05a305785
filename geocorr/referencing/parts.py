"""Joining the pieces of a centreline into one line.

A part is an array of vertices whose first two columns are metres in a plane. Further columns, such
as the original coordinates, are carried along. Part n has the ends 2n and 2n + 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geocorr._core.arrays import Floats, Objects
from geocorr._core.neighbours import kd_tree
from geocorr.referencing.planar import length_of, lengths_along, norm

if TYPE_CHECKING:
    from scipy.spatial import KDTree

SAME_PLACE = 0.5  # metres
_HEADING_M = 30.0


@dataclass(frozen=True)
class Merged:
    """Chains of joined parts, longest first; the gaps that were bridged; and any branch points.

    `corners` has both ends of each bridged gap at which the line turns sharply.
    """

    chains: list[Floats]
    bridged: list[float]
    branches: list[Floats]
    duplicates: int
    corners: list[Floats]

    @property
    def is_route(self) -> bool:
        """Whether the parts make one line."""
        return len(self.chains) == 1 and not self.branches


def as_lines(parts: list[Floats]) -> Objects:
    """Return the parts as geometries in the plane."""
    indices = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    return shapely.linestrings(np.concatenate(parts)[:, :2], indices=indices)


def piece(part: Floats, start: float, end: float) -> Floats:
    """Return a part between two distances along it, backwards if `end` is the smaller."""
    along = lengths_along(part)
    low, high = sorted((start, end))
    ends = np.column_stack([np.interp([low, high], along, column) for column in part.T])
    cut = np.vstack([ends[0], part[(along > low) & (along < high)], ends[1]])
    return cut if start <= end else cut[::-1]


def heading(part: Floats) -> Floats:
    """Return the direction in which a part sets out, as a vector of length 1."""
    step = piece(part, 0, min(_HEADING_M, length_of(part)))[-1, :2] - part[0, :2]
    return step / max(float(norm(step)), 1e-9)


def is_corner(first: Floats, second: Floats) -> bool:
    """Tell whether a line turns by over 60 degrees where two parts both start."""
    return bool(heading(first) @ heading(second) > -0.5)


def cut_at(line: Floats, places: list[Floats]) -> list[Floats]:
    """Cut a line at the vertex nearest to each of some places."""
    cuts = sorted({0, len(line) - 1, *(int(norm(line[:, :2] - at[:2]).argmin()) for at in places)})
    return [line[start : end + 1] for start, end in pairwise(cuts)]


def ends_of(parts: list[Floats]) -> Floats:
    """Return the first and last vertex of each part."""
    return np.array([end for part in parts for end in (part[0], part[-1])])


def merge(parts: list[Floats], max_gap: float) -> Merged:
    """Join ends, shortest gaps first. A chain runs the way of the earliest part in it."""
    kept = distinct(parts)
    if len(kept) == 1:
        return Merged(kept, [], [], len(parts) - 1, [])
    from scipy.cluster.hierarchy import DisjointSet

    ends = ends_of(kept)
    tree = kd_tree(ends[:, :2])
    partner: dict[int, int] = {}
    groups = DisjointSet(range(len(kept)))
    bridged = []
    corners = []
    for end, other_end, gap in _possible_joins(kept, tree, max_gap):
        if end in partner or other_end in partner or _side_by_side(kept, end, other_end, gap):
            continue
        were_apart = groups.merge(end // 2, other_end // 2)
        if were_apart:
            partner[end] = other_end
            partner[other_end] = end
            if gap > 0.01:
                bridged.append(gap)
            if gap > SAME_PLACE and is_corner(*(_starting_at(kept, e) for e in (end, other_end))):
                corners += [ends[end], ends[other_end]]

    chains = [_chain(kept, partner, min(group), max_gap) for group in groups.subsets()]
    chains.sort(key=length_of, reverse=True)
    branches = _branches(kept, ends, tree, partner, chains, max_gap)
    return Merged(chains, bridged, branches, len(parts) - len(kept), corners)


def _possible_joins(
    parts: list[Floats], tree: KDTree, max_gap: float
) -> Iterator[tuple[int, int, float]]:
    """Yield pairs of ends within `max_gap` of each other, with the gap, shortest first."""
    gaps, neighbours = tree.query(tree.data, k=min(tree.n, 32), distance_upper_bound=max_gap + 1e-3)
    in_reach = np.isfinite(gaps)
    ends, _ = np.nonzero(in_reach)
    other_ends = neighbours[in_reach]
    gaps = gaps[in_reach]
    # The first part's start is joined last, so that a ring opens there.
    delay = 1e-3 * ((ends == 0) | (other_ends == 0))
    # Where three ends meet, the two that run straight through are joined, and not a lateral.
    is_at_fork = np.bincount(ends[gaps <= SAME_PLACE], minlength=tree.n) > 2
    for pair in np.flatnonzero(is_at_fork[ends] & (gaps <= SAME_PLACE)):
        first, second = (heading(_starting_at(parts, end[pair])) for end in (ends, other_ends))
        delay[pair] += SAME_PLACE * (1 + first @ second)
    for pair in np.argsort(gaps + delay, kind="stable"):
        yield int(ends[pair]), int(other_ends[pair]), float(gaps[pair])


def _opposite(end: int) -> int:
    return end - 1 if end % 2 else end + 1


def _starting_at(parts: list[Floats], end: int) -> Floats:
    """Return an end's part, turned so that it starts at that end."""
    part = parts[end // 2]
    return part[::-1] if end % 2 else part


def _side_by_side(parts: list[Floats], end: int, other_end: int, gap: float) -> bool:
    """Tell whether two ends belong to parallel lines, which a join would make into a hairpin."""
    if gap <= SAME_PLACE:
        return False
    first = _starting_at(parts, end)
    second = _starting_at(parts, other_end)
    reach = min(200 + 5 * gap, length_of(first), length_of(second))
    if reach <= 3 * gap:
        return False
    gap_further_on = norm(piece(first, 0, reach)[-1] - piece(second, 0, reach)[-1])
    return bool(gap_further_on < gap + 0.2 * reach)


def distinct(parts: list[Floats]) -> list[Floats]:
    """Drop parts that lie wholly along a longer or an earlier one."""
    if len(parts) == 1:
        return parts
    lines = as_lines(parts)
    lengths = shapely.length(lines).round(2)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    pairs = shapely.STRtree(lines).query(middles, predicate="dwithin", distance=SAME_PLACE)
    dropped = np.zeros(len(parts), bool)
    for part, other in pairs.T:
        is_shorter = lengths[part] < lengths[other]
        is_later_twin = lengths[part] == lengths[other] and part > other
        if (is_shorter or is_later_twin) and not dropped[other]:
            n_samples = 3 + int(min(lengths[part] / 25, 200))
            shares = np.linspace(0, 1, n_samples)
            samples = shapely.line_interpolate_point(lines[part], shares, normalized=True)
            shapely.prepare(lines[other])
            dropped[part] |= shapely.dwithin(lines[other], samples, SAME_PLACE).all()
    return [part for part, drop in zip(parts, dropped, strict=True) if not drop]


def _chain(parts: list[Floats], partner: dict[int, int], member: int, max_gap: float) -> Floats:
    """Return the vertices of all the parts that are joined to one, running as that one does."""
    entry = 2 * member
    while entry in partner:
        entry = _opposite(partner[entry])
    pieces = [_starting_at(parts, entry)]
    while _opposite(entry) in partner:
        entry = partner[_opposite(entry)]
        last_vertex = pieces[-1][-1]
        pieces.append(_without_overlap(_starting_at(parts, entry), last_vertex, max_gap))
    return np.concatenate(pieces)


def _without_overlap(part: Floats, reached: Floats, max_gap: float) -> Floats:
    """Trim a part that overlaps the one before, so that the line does not turn back."""
    if norm(part[0] - reached) < 1e-3:
        return part
    length = length_of(part)
    head = piece(part, 0, min(2 * max_gap, length))
    overlap = shapely.LineString(head[:, :2]).project(shapely.Point(reached[:2]))
    return piece(part, overlap, length) if 0 < overlap < length else part


def _branches(
    parts: list[Floats],
    ends: Floats,
    tree: KDTree,
    partner: dict[int, int],
    chains: list[Floats],
    max_gap: float,
) -> list[Floats]:
    """Find where three ends meet, or a loose end meets the side of another chain."""
    is_long = np.repeat([length_of(part) > 2 * SAME_PLACE for part in parts], 2)
    meeting = tree.query_ball_point(ends[:, :2], SAME_PLACE)
    n_meeting = np.array([is_long[near].sum() for near in meeting])
    junctions = ends[n_meeting > 2]
    if len(chains) > 1:
        loose = ends[[end for end in range(len(ends)) if end not in partner]]
        reach = max(min(max_gap, 50), SAME_PLACE)
        chain_tree = shapely.STRtree(as_lines(chains))
        points = shapely.points(loose[:, :2])
        touching, _ = chain_tree.query(points, predicate="dwithin", distance=reach)
        n_chains = np.bincount(touching, minlength=len(loose))
        junctions = np.vstack([junctions, loose[n_chains > 1]])
    to_ten_metres = junctions[:, :2].round(-1)
    _, first_at_place = np.unique(to_ten_metres, axis=0, return_index=True)
    return list(junctions[np.sort(first_at_place)])
