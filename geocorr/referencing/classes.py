"""A class, such as the soil, for every metre of the line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr._core.intervals import Intervals, bin_of


@dataclass(frozen=True)
class Classes:
    """Ranges that cover the line once. `codes` index `names`, and -1 is no class."""

    edges: Floats
    codes: Ints
    names: Objects

    @classmethod
    def none(cls, start: float, end: float) -> Classes:
        """Return a line with no class anywhere."""
        return cls(np.array([start, end]), np.array([-1]), np.empty(0, object))

    @classmethod
    def settle(
        cls, cuts: Floats, piece: Ints, names: pd.Series, sizes: Floats, min_length: float
    ) -> tuple[Classes, float]:
        """Give each piece between cuts the name of its smallest claimant, and fold slivers.

        `piece`, `names` and `sizes` describe one claim each. Also returns the length that was
        claimed by different classes.
        """
        claimed, distinct = pd.factorize(names.to_numpy(object, na_value=None), sort=True)
        order = np.lexsort((-claimed, -sizes))
        order = order[claimed[order] >= 0]
        codes = np.full(len(cuts) - 1, -1)
        codes[piece[order]] = claimed[order]  # the last assignment, which is the smallest, stays
        contested = np.unique(piece[order][codes[piece[order]] != claimed[order]])
        merged = cls(cuts, codes, distinct)._merged()
        return merged._folded(min_length), float(np.diff(cuts)[contested].sum())

    @classmethod
    def layered(cls, start: float, end: float, layers: dict[str, Intervals]) -> Classes:
        """Name the line by stretches, each laid over those before it."""
        edges = np.unique(
            np.concatenate([[start, end], *(r.edges for r in layers.values())]).clip(start, end)
        )
        codes = np.full(len(edges) - 1, -1)
        for code, ranges in enumerate(layers.values()):
            codes[ranges.contains((edges[:-1] + edges[1:]) / 2)] = code
        return cls(edges, codes, np.array(list(layers), object))._merged()._folded(0)

    def range_at(self, chainage: Floats) -> Ints:
        """Return the number of the range at each chainage."""
        return bin_of(self.edges, chainage)

    def _merged(self) -> Classes:
        new = np.r_[True, self.codes[1:] != self.codes[:-1]]
        return Classes(np.r_[self.edges[:-1][new], self.edges[-1]], self.codes[new], self.names)

    def _folded(self, min_length: float) -> Classes:
        """Give each range shorter than `min_length` to the longer of its solid neighbours."""
        lengths = np.diff(self.edges)
        solid = np.flatnonzero(lengths >= min(max(min_length, 1e-3), float(lengths.max())))
        every = np.arange(len(lengths))
        before = solid[np.maximum(np.searchsorted(solid, every, side="right") - 1, 0)]
        after = solid[np.minimum(np.searchsorted(solid, every), len(solid) - 1)]
        owner = np.where(lengths[before] >= lengths[after], before, after)
        return Classes(self.edges, self.codes[owner], self.names)._merged()

    @property
    def labels(self) -> Objects:
        """Each range's name, or None."""
        return np.r_[self.names, [None]][self.codes]

    def at(self, chainage: Floats) -> Objects:
        """Return the name at each chainage."""
        return self.labels[self.range_at(chainage)]

    def dominant(self, edges: Floats) -> Objects:
        """Return the name that covers most of each segment."""
        cuts = np.union1d(edges, self.edges)
        middles = (cuts[:-1] + cuts[1:]) / 2
        keys = [bin_of(edges, middles), self.codes[bin_of(self.edges, middles)]]
        covered = pd.Series(np.diff(cuts)).groupby(keys).sum().sort_values(kind="stable")
        codes = np.full(len(edges) - 1, -1)
        codes[covered.index.get_level_values(0)] = covered.index.get_level_values(1)
        return np.r_[self.names, [None]][codes]
