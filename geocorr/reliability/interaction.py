"""Defects close enough to fail as one, and the POF classes of their shapes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr.reliability.burst import BurstModel
from geocorr.reliability.flaws import Flaws, groups

# The largest axial and circumferential gaps in mm at which defects interact.
RULES: dict[str, Callable[[Flaws], tuple[Floats, Floats]]] = {
    "6t": lambda f: (6 * f.wall, 6 * f.wall),
    "3t": lambda f: (3 * f.wall, 3 * f.wall),
    "1in_6t": lambda f: (np.full(len(f), 25.4), 6 * f.wall),
    "dnv": lambda f: (2 * np.sqrt(f.diameter * f.wall), np.pi * np.sqrt(f.diameter * f.wall)),
}
_LONGEST_RUN = 200  # neighbours combined under the DNV rule


@dataclass(frozen=True)
class Interaction:
    """`flaws` with each group's combined size on its deepest member, whose number is in `lead`."""

    flaws: Flaws
    lead: Ints


def arc_between(a: Floats, b: Floats) -> Floats:
    """Return the angle between clock positions the short way round, in degrees."""
    return np.abs((a - b + 180) % 360 - 180)


def interact(
    rule: str, model: BurstModel, flaws: Flaws, start: Floats, clock: Floats
) -> Interaction:
    """Merge flaws under a rule. `start` is each upstream edge in mm, and `clock` each centre.

    A flaw with no clock position is taken to be in line with its neighbours.
    """
    depth = flaws.depth.copy()
    length = flaws.length.copy()
    width = flaws.width.copy()
    lead = np.arange(len(flaws))
    component = _components(rule, flaws, start, clock)
    grouped = np.flatnonzero(np.bincount(component)[component] > 1)
    for members in groups(component[grouped].astype(float)):
        rows = grouped[members][np.argsort(start[grouped[members]], kind="stable")]
        combined = float(flaws.depth[rows].max())
        if rule == "dnv":
            run, combined = _weakest_run(model, flaws[rows], start[rows])
            rows = rows[run]
        deepest = rows[flaws.depth[rows].argmax()]
        lead[rows] = deepest
        depth[deepest] = combined
        length[deepest] = (start[rows] + flaws.length[rows]).max() - start[rows].min()
        turn = np.nan_to_num((clock[rows] - clock[deepest] + 180) % 360 - 180)
        centre = np.radians(turn) * flaws.diameter[rows] / 2
        half_width = flaws.width[rows] / 2
        span = (centre + half_width).max() - (centre - half_width).min()
        width[deepest] = min(span, np.pi * flaws.diameter[deepest])
    return Interaction(flaws.with_changes(depth=depth, length=length, width=width), lead)


def _components(rule: str, flaws: Flaws, start: Floats, clock: Floats) -> Ints:
    """Number the sets of flaws that are linked, each to the next, by gaps within the rule."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    axial, around = RULES[rule](flaws)
    order = np.argsort(start, kind="stable")
    farthest = (start + flaws.length + axial)[order] + 1e-6
    reach = np.searchsorted(start[order], farthest, side="right")
    pairs = [np.empty((2, 0), np.intp)]
    active = np.arange(len(order))
    for step in range(1, len(order)):
        active = active[active + step < reach[active]]
        if not len(active):
            break
        a, b = order[active], order[active + step]
        arc = np.radians(arc_between(clock[a], clock[b])) * flaws.diameter[a] / 2
        apart = arc - (flaws.width[a] + flaws.width[b]) / 2 > around[a] + 1e-6
        pairs.append(np.array([a[~apart], b[~apart]]))
    links = np.concatenate(pairs, axis=1)
    graph = coo_array((np.ones(links.shape[1], bool), links), shape=(len(order),) * 2)
    return connected_components(graph, directed=False)[1]


def _weakest_run(model: BurstModel, flaws: Flaws, start: Floats) -> tuple[slice, float]:
    """Find the run of neighbours with the lowest burst pressure, and its mean depth."""
    count = len(flaws)
    last = np.minimum(np.arange(count)[:, None] + np.arange(min(count, _LONGEST_RUN)), count - 1)
    span = np.maximum.accumulate((start + flaws.length)[last], axis=1) - start[:, None]
    area = np.r_[0.0, np.cumsum(flaws.depth * flaws.length)]
    # Flaws side by side would otherwise add up to more than the deepest of them.
    deepest = np.maximum.accumulate(flaws.depth[last], axis=1)
    depth = np.minimum((area[last + 1] - area[:-1, None]) / span, deepest)
    burst = model(flaws[:, None].with_changes(depth=depth, length=span))
    first, size = np.unravel_index(burst.argmin(), burst.shape)
    return slice(first, last[first, size] + 1), float(depth[first, size])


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
