"""How many things are within reach at each chainage."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals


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
        owner, starts, ends, lift = owner[order], starts[order], ends[order], lift[order]
        first = np.flatnonzero(
            np.r_[True, (starts + lift)[1:] > np.maximum.accumulate(ends + lift)[:-1] + 1e-3]
        )
        return cls(owner[first], starts[first], np.maximum.reduceat(ends, first))

    def total(self, weights: Floats, chainage: Floats) -> Floats:
        """Add up the weights of the things within reach at each chainage."""
        sums = []
        for ends in (self.starts, np.nextafter(self.ends, np.inf)):
            order = np.argsort(ends)
            sums.append(
                np.r_[0.0, np.cumsum(weights[self.owner[order]])][
                    np.searchsorted(ends[order], chainage, side="right")
                ]
            )
        return np.round(sums[0] - sums[1], 6)

    def where(self, *tests: tuple[Floats, float]) -> Intervals:
        """Return where every pair's weights add up to at least its number."""
        ends = np.r_[self.starts, self.ends]
        edges, met = ends[order := np.argsort(ends)], np.ones(len(ends), bool)
        for weights, least in tests:
            met &= (
                np.cumsum(np.r_[weights[self.owner], -weights[self.owner]][order]) >= least - 1e-6
            )
        changes = edges[np.flatnonzero(np.diff(met, prepend=False))]
        return Intervals.union(changes[::2], changes[1::2])
