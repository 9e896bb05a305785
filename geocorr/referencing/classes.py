"""A class, such as the soil, for every metre of the line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr._core.intervals import Intervals, bin_of, consecutive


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
        piece = piece[order]
        claimed = claimed[order]
        codes = np.full(len(cuts) - 1, -1)
        codes[piece] = claimed  # the last assignment, which is the smallest, stays
        contested = np.unique(piece[codes[piece] != claimed])
        contested_length = float(np.diff(cuts)[contested].sum())
        merged = cls(cuts, codes, distinct)._merged()
        return merged._folded(min_length), contested_length

    @classmethod
    def layered(cls, start: float, end: float, layers: dict[str, Intervals]) -> Classes:
        """Name the line by stretches, each laid over those before it."""
        layer_edges = [ranges.edges for ranges in layers.values()]
        edges = np.concatenate([[start, end], *layer_edges])
        edges = np.unique(edges.clip(start, end))
        middles = (edges[:-1] + edges[1:]) / 2
        codes = np.full(len(middles), -1)
        for code, ranges in enumerate(layers.values()):
            codes[ranges.contains(middles)] = code
        names = np.array(list(layers), object)
        return cls(edges, codes, names)._merged()._folded(0)

    def range_at(self, chainage: Floats) -> Ints:
        """Return the number of the range at each chainage."""
        return bin_of(self.edges, chainage)

    def _merged(self) -> Classes:
        is_new = np.r_[True, self.codes[1:] != self.codes[:-1]]
        edges = np.r_[self.edges[:-1][is_new], self.edges[-1]]
        return Classes(edges, self.codes[is_new], self.names)

    def _folded(self, min_length: float) -> Classes:
        """Give each range shorter than `min_length` to the longer of its solid neighbours."""
        lengths = np.diff(self.edges)
        min_length = min(max(min_length, 1e-3), float(lengths.max()))
        solid = np.flatnonzero(lengths >= min_length)
        ranges = np.arange(len(lengths))
        previous = np.searchsorted(solid, ranges, side="right") - 1
        following = np.searchsorted(solid, ranges)
        before = solid.take(previous, mode="clip")
        after = solid.take(following, mode="clip")
        owner = np.where(lengths[before] >= lengths[after], before, after)
        return Classes(self.edges, self.codes[owner], self.names)._merged()

    @property
    def labels(self) -> Objects:
        """Each range's name, or None."""
        return self._names_of(self.codes)

    def at(self, chainage: Floats) -> Objects:
        """Return the name at each chainage."""
        return self.labels[self.range_at(chainage)]

    def dominant(self, edges: Floats) -> Objects:
        """Return the name that covers most of each segment."""
        return self.commonest(edges[:-1], edges[1:])

    def commonest(self, starts: Floats, ends: Floats) -> Objects:
        """Return the name that covers most of each stretch. The stretches may overlap."""
        first = self.range_at(starts)
        last = np.maximum(np.searchsorted(self.edges[1:-1], ends), first)
        stretch, piece = consecutive(first, last - first + 1)
        lengths = np.minimum(ends[stretch], self.edges[piece + 1])
        lengths -= np.maximum(starts[stretch], self.edges[piece])
        n_codes = len(self.names) + 1
        pairs, pair = np.unique(stretch * n_codes + self.codes[piece] + 1, return_inverse=True)
        shortest_first = pairs[np.argsort(np.bincount(pair, lengths), kind="stable")]
        codes = np.full(len(starts), -1)
        # The last assignment, which is the longest, stays.
        codes[shortest_first // n_codes] = shortest_first % n_codes - 1
        return self._names_of(codes)

    def _names_of(self, codes: Ints) -> Objects:
        return np.r_[self.names, [None]][codes]
