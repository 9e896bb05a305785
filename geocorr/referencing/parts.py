"""Joining the pieces of a centreline into one line.

A part is an array of vertices whose first two columns are metres in a plane. Further columns, such
as the original coordinates, are carried along.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from geocorr._core.arrays import Floats, Objects
from geocorr.referencing.earth import lengths_along

SAME_PLACE = 0.5  # metres


@dataclass(frozen=True)
class Merged:
    """Chains of joined parts, longest first; the gaps that were bridged; and any branch points."""

    chains: list[Floats]
    bridged: list[float]
    branches: list[Floats]
    duplicates: int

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


def merge(parts: list[Floats], max_gap: float) -> Merged:
    """Join ends, shortest gaps first. A chain runs the way of the earliest part in it."""
    kept = _distinct(parts)
    ends = np.array([end for part in kept for end in (part[0], part[-1])])
    tree = KDTree(ends[:, :2])
    gaps, near = tree.query(ends[:, :2], k=min(len(ends), 32), distance_upper_bound=max_gap + 1e-3)
    first, rank = np.nonzero(np.isfinite(gaps))
    partner: dict[int, int] = {}
    joined, bridged = DisjointSet(range(len(kept))), []
    # The first part's start is joined last, so that a ring opens there.
    delay = 1e-3 * ((first == 0) | (near[first, rank] == 0))
    for at in np.argsort(gaps[first, rank] + delay, kind="stable"):
        a, b = int(first[at]), int(near[first[at], rank[at]])
        if a in partner or b in partner or _side_by_side(kept, a, b, gaps[a, rank[at]]):
            continue
        if joined.merge(a // 2, b // 2):
            partner[a], partner[b] = b, a
            bridged.append(float(gaps[a, rank[at]]))

    chains = [_chain(kept, partner, min(group), max_gap) for group in joined.subsets()]
    chains.sort(key=lambda chain: -lengths_along(chain)[-1])
    branches = _branches(kept, ends, tree, partner, chains, max_gap)
    return Merged(chains, [gap for gap in bridged if gap > 0.01], branches, len(parts) - len(kept))


def _side_by_side(parts: list[Floats], a: int, b: int, gap: float) -> bool:
    """Tell whether two ends belong to parallel lines, which a join would make into a hairpin."""
    if gap <= SAME_PLACE:
        return False
    inwards = [parts[end // 2][:: -1 if end % 2 else 1] for end in (a, b)]
    reach = min(200 + 5 * gap, *(lengths_along(part)[-1] for part in inwards))
    first, second = (piece(part, 0, reach)[-1, :2] for part in inwards)
    return bool(reach > 3 * gap and np.hypot(*(first - second)) < gap + 0.2 * reach)


def _distinct(parts: list[Floats]) -> list[Floats]:
    """Drop parts that lie wholly along a longer or an earlier one."""
    if len(parts) == 1:
        return parts
    lines = as_lines(parts)
    lengths = shapely.length(lines).round(2)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    dropped = np.zeros(len(parts), bool)
    for a, b in shapely.STRtree(lines).query(middles, predicate="dwithin", distance=SAME_PLACE).T:
        if (lengths[b], a) > (lengths[a], b) and not dropped[b]:
            shares = np.linspace(0, 1, 3 + int(min(lengths[a] / 25, 200)))
            samples = shapely.line_interpolate_point(lines[a], shares, normalized=True)
            shapely.prepare(lines[b])
            dropped[a] |= shapely.dwithin(lines[b], samples, SAME_PLACE).all()
    return [part for part, drop in zip(parts, dropped, strict=True) if not drop]


def _chain(parts: list[Floats], partner: dict[int, int], seed: int, max_gap: float) -> Floats:
    entry = 2 * seed  # ends are numbered 2n and 2n + 1, so ``end ^ 1`` is the part's other end
    while entry in partner:
        entry = partner[entry] ^ 1
    pieces: list[Floats] = []
    while True:
        part = parts[entry // 2][:: -1 if entry % 2 else 1]
        pieces.append(_past(pieces[-1][-1], part, max_gap) if pieces else part)
        if entry ^ 1 not in partner:
            return np.concatenate(pieces)
        entry = partner[entry ^ 1]


def _past(reached: Floats, part: Floats, max_gap: float) -> Floats:
    """Trim a part that overlaps the one before, so that the line does not turn back."""
    if np.hypot(*(part[0, :2] - reached[:2])) < 1e-3:
        return part
    length = lengths_along(part)[-1]
    head = shapely.LineString(piece(part, 0, min(2 * max_gap, length))[:, :2])
    overlap = head.project(shapely.Point(reached[:2]))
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
    is_long = np.repeat([lengths_along(part)[-1] > 2 * SAME_PLACE for part in parts], 2)
    meeting = [is_long[near].sum() for near in tree.query_ball_point(ends[:, :2], SAME_PLACE)]
    found = ends[np.array(meeting) > 2]
    if len(chains) > 1:
        loose = ends[[end for end in range(len(ends)) if end not in partner]]
        reach = max(min(max_gap, 50), SAME_PLACE)
        points, lines = shapely.points(loose[:, :2]), as_lines(chains)
        near, _ = shapely.STRtree(lines).query(points, predicate="dwithin", distance=reach)
        found = np.vstack([found, loose[np.bincount(near, minlength=len(loose)) > 1]])
    return list(found[np.sort(np.unique(found[:, :2].round(-1), axis=0, return_index=True)[1])])
