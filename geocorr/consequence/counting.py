"""How many things are within reach at each chainage."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals

_TOUCHING_M = 1e-3


@dataclass(frozen=True)
class Reaches:
    """The stretches from which each thing is within reach. One thing's stretches do not overlap."""

    owner: Ints
    starts: Floats
    ends: Floats

    @classmethod
    def merged(cls, owner: Ints, starts: Floats, ends: Floats) -> Reaches:
        """Join each owner's overlapping stretches, so that nothing counts twice."""
        if not len(owner):
            return cls(owner, starts, ends)
        # Lifting each owner above the last lets one sort and one running maximum serve them all.
        lift = owner * (ends.max() - starts.min() + 1)
        order = np.argsort(starts + lift)
        lifted_starts = (starts + lift)[order]
        furthest_ends = np.maximum.accumulate((ends + lift)[order])
        is_apart = lifted_starts[1:] > furthest_ends[:-1] + _TOUCHING_M
        first = np.flatnonzero(np.r_[True, is_apart])
        merged_ends = np.maximum.reduceat(ends[order], first)
        return cls(owner[order[first]], starts[order[first]], merged_ends)

    def total(self, weights: Floats, chainage: Floats) -> Floats:
        """Add up the weights of the things within reach at each chainage, ends included."""
        by_stretch = weights[self.owner]
        entered = _sum_up_to(chainage, self.starts, by_stretch)
        left = _sum_up_to(chainage, np.nextafter(self.ends, np.inf), by_stretch)
        return np.round(entered - left, 6)

    def where(self, *thresholds: tuple[Floats, float]) -> Intervals:
        """Return where every pair's weights add up to at least its number."""
        edges = np.r_[self.starts, self.ends]
        order = np.argsort(edges)
        is_met = np.ones(len(edges), bool)
        for weights, least in thresholds:
            by_stretch = weights[self.owner]
            within_reach = np.cumsum(np.r_[by_stretch, -by_stretch][order])
            is_met &= within_reach >= least - 1e-6
        changes = edges[order][np.diff(is_met, prepend=False)]
        return Intervals.union(changes[::2], changes[1::2])


def _sum_up_to(chainage: Floats, places: Floats, weights: Floats) -> Floats:
    """Add up the weights of the places at or before each chainage."""
    order = np.argsort(places)
    running_total = np.r_[0.0, np.cumsum(weights[order])]
    return running_total[np.searchsorted(places[order], chainage, side="right")]
