"""Defects close enough to fail as one, and the POF classes of their shapes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr.reliability.flaws import Flaws, groups

_TOUCHING_MM = 2.0  # allows for rounding
# The largest axial and circumferential gaps in mm at which defects interact.
RULES: dict[str, Callable[[Flaws], tuple[Floats, Floats]]] = {
    "6t": lambda f: (6 * f.wall, 6 * f.wall),
    "3t": lambda f: (3 * f.wall, 3 * f.wall),
    "1in_6t": lambda f: (np.full(len(f), 25.4), 6 * f.wall),
    "dnv": lambda f: (2 * np.sqrt(f.diameter * f.wall), np.pi * np.sqrt(f.diameter * f.wall)),
    "touching": lambda f: (np.full(len(f), _TOUCHING_MM), np.full(len(f), _TOUCHING_MM)),
}
_LONGEST_RUN = 200  # neighbours combined under the DNV rule
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Boxes:
    """Flaws with their places: the upstream edge in mm, and the centre's clock in degrees.

    `side` is 1 outside the pipe, -1 inside it, and 0 where that is not known.
    """

    flaws: Flaws
    start: Floats
    clock: Floats
    side: Ints

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Any) -> "Boxes":
        return Boxes(self.flaws[rows], self.start[rows], self.clock[rows], self.side[rows])

    @property
    def end(self) -> Floats:
        """The downstream edge."""
        return self.start + self.flaws.length

    def with_changes(self, **values: Floats) -> "Boxes":
        """Return a copy with some of the flaws' arrays replaced."""
        return replace(self, flaws=self.flaws.with_changes(**values))


@dataclass(frozen=True)
class Interaction:
    """`flaws` with each group's combined size on its deepest member, whose number is in `lead`.

    `peak` is each flaw's own depth, with any loss from the other side of the wall.
    """

    flaws: Flaws
    lead: Ints
    peak: Floats


def arc_between(a: Floats, b: Floats) -> Floats:
    """Return the angle between clock positions the short way round, in degrees."""
    return np.abs((a - b + 180) % 360 - 180)


def interact(rule: str, strength: Callable[[Flaws], Floats], boxes: Boxes) -> Interaction:
    """Merge flaws under a rule. One with no clock position is taken to be in line with the rest.

    Under the DNV rule, `strength` picks the runs of neighbours that are weakest.
    """
    links = _links(rule, boxes)
    boxes = boxes.with_changes(depth=_through_both_walls(boxes, links))
    group = _components(links, len(boxes))
    if rule != "dnv":
        return _combined(boxes, group)
    run, mean_depth = _weakest_runs(strength, boxes, group)
    merged = _combined(boxes, run)
    is_lead = merged.lead == np.arange(len(boxes))
    depth = np.where(is_lead, mean_depth, merged.flaws.depth)
    return replace(merged, flaws=merged.flaws.with_changes(depth=depth))


def linked(rule: str, boxes: Boxes, more_links: Ints) -> Ints:
    """Number the sets of flaws that are linked by gaps within a rule, or by two rows of pairs."""
    return _components(np.c_[_links(rule, boxes), more_links], len(boxes))


def _links(rule: str, boxes: Boxes) -> Ints:
    """Return the pairs of flaws whose gaps are within a rule, as two rows."""
    axial, around = RULES[rule](boxes.flaws)
    order = np.argsort(boxes.start, kind="stable")
    farthest = (boxes.end + axial)[order] + _ROUNDING
    reach = np.searchsorted(boxes.start[order], farthest, side="right")
    pairs = [np.empty((2, 0), np.intp)]
    active = np.arange(len(order))
    for step in range(1, len(order)):
        active = active[active + step < reach[active]]
        if not len(active):
            break
        a, b = order[active], order[active + step]
        apart = _gap_around(boxes, a, b) > around[a] + _ROUNDING
        pairs.append(np.array([a[~apart], b[~apart]]))
    return np.concatenate(pairs, axis=1)


def _gap_around(boxes: Boxes, a: Ints, b: Ints) -> Floats:
    flaws = boxes.flaws
    arc = np.radians(arc_between(boxes.clock[a], boxes.clock[b])) * flaws.diameter[a] / 2
    return arc - (flaws.width[a] + flaws.width[b]) / 2


def _components(links: Ints, size: int) -> Ints:
    if not links.size:
        return np.arange(size)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(links.shape[1], bool), links), shape=(size, size))
    return connected_components(graph, directed=False)[1]


def _through_both_walls(boxes: Boxes, links: Ints) -> Floats:
    """Return the depths, with internal and external loss at one spot added on the shorter flaw."""
    a, b = links[:, boxes.side[links[0]] * boxes.side[links[1]] < 0]
    overlaps = (boxes.start[b] < boxes.end[a] - _ROUNDING) & ~(_gap_around(boxes, a, b) >= 0)
    a, b = a[overlaps], b[overlaps]
    is_first_shorter = boxes.flaws.length[a] <= boxes.flaws.length[b]
    shorter = np.where(is_first_shorter, a, b)
    longer = np.where(is_first_shorter, b, a)
    opposite = np.zeros(len(boxes))
    np.maximum.at(opposite, shorter, boxes.flaws.depth[longer])
    return np.minimum(boxes.flaws.depth + opposite, 1.0)


def _combined(boxes: Boxes, group: Ints) -> Interaction:
    """Give each group's deepest member the length and width of the whole group."""
    flaws = boxes.flaws
    lead = np.arange(len(boxes))
    rows = np.flatnonzero(np.bincount(group)[group] > 1)
    if not len(rows):
        return Interaction(flaws, lead, flaws.depth)
    rows = rows[np.lexsort((boxes.start[rows], -flaws.depth[rows], group[rows]))]
    is_first = np.diff(group[rows], prepend=-1) != 0
    firsts = np.flatnonzero(is_first)
    leads = rows[firsts]
    lead[rows] = leads[np.cumsum(is_first) - 1]

    def extent(low: Floats, high: Floats) -> Floats:
        return np.maximum.reduceat(high, firsts) - np.minimum.reduceat(low, firsts)

    turn = np.nan_to_num((boxes.clock[rows] - boxes.clock[lead[rows]] + 180) % 360 - 180)
    centre = np.radians(turn) * flaws.diameter[rows] / 2
    around = extent(centre - flaws.width[rows] / 2, centre + flaws.width[rows] / 2)
    length = flaws.length.copy()
    width = flaws.width.copy()
    length[leads] = extent(boxes.start[rows], boxes.end[rows])
    width[leads] = np.minimum(around, np.pi * flaws.diameter[leads])
    return Interaction(flaws.with_changes(length=length, width=width), lead, flaws.depth)


def _weakest_runs(
    strength: Callable[[Flaws], Floats], boxes: Boxes, chain: Ints
) -> tuple[Ints, Floats]:
    """Split each chain of neighbours into runs. Return each flaw's run, and the run's mean depth.

    The weakest run comes first, and then the weakest of what is left on each side of it, since
    repairing one run leaves the others.
    """
    run = np.arange(len(boxes))
    mean_depth = boxes.flaws.depth.copy()
    chained = np.flatnonzero(np.bincount(chain)[chain] > 1)
    for members in groups(chain[chained].astype(float)):
        rows = chained[members][np.argsort(boxes.start[chained[members]], kind="stable")]
        depths, pressures = _every_run(strength, boxes[rows])
        lowest_so_far = np.minimum.accumulate(pressures, axis=1)
        stretches = [(0, len(rows))]
        while stretches:
            low, stop = stretches.pop()
            firsts = np.arange(low, stop)
            most = np.minimum(stop - firsts, pressures.shape[1])
            first = firsts[lowest_so_far[firsts, most - 1].argmin()]
            from_first = pressures[first, : most[first - low]]
            size = len(from_first) - from_first[::-1].argmin()  # of equally weak runs, the longest
            run[rows[first : first + size]] = rows[first]
            mean_depth[rows[first : first + size]] = depths[first, size - 1]
            stretches += [(a, b) for a, b in ((low, first), (first + size, stop)) if a < b]
    return run, mean_depth


def _every_run(strength: Callable[[Flaws], Floats], chain: Boxes) -> tuple[Floats, Floats]:
    """Return the mean depth and strength of every run, by its first flaw and its size less 1."""
    flaws = chain.flaws
    count = len(flaws)
    last = np.minimum(np.arange(count)[:, None] + np.arange(min(count, _LONGEST_RUN)), count - 1)
    span = np.maximum.accumulate(chain.end[last], axis=1) - chain.start[:, None]
    area = np.r_[0.0, np.cumsum(flaws.depth * flaws.length)]
    # Flaws side by side would otherwise add up to more than the deepest of them.
    deepest = np.maximum.accumulate(flaws.depth[last], axis=1)
    depth = np.minimum((area[last + 1] - area[:-1, None]) / span, deepest)
    return depth, strength(flaws[:, None].with_changes(depth=depth, length=span)).round(9)


def dimension_class(length: Floats, width: Floats, wall: Floats) -> Objects:
    """Return the Pipeline Operators Forum's class of each shape; None with no width.

    >>> dimension_class(np.array([20.0, 100, 5]), np.array([20.0, 50, np.nan]), np.array(6.35))
    array(['pitting', 'general', None], dtype=object)
    """
    a = np.maximum(wall, 10.0)
    long = length / a
    wide = width / a
    ratio = length / width
    tests = {
        "general": (wide >= 3) & (long >= 3),
        "pitting": (wide >= 1) & (long >= 1) & (ratio > 0.5) & (ratio < 2),
        "axial grooving": (wide >= 1) & (ratio >= 2),
        "circumferential grooving": (long >= 1) & (ratio <= 0.5),
        "pinhole": (wide < 1) & (long < 1),
        "axial slotting": wide < 1,
        "circumferential slotting": wide >= 1,
    }
    return np.array([*tests, None])[np.select(list(tests.values()), range(len(tests)), -1)]
