"""Sets of stretches on the chainage axis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geocorr._core.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Intervals:
    """Sorted stretches that do not touch. Build them with `Intervals.union`.

    >>> sleeves = Intervals.union([5, 0, 1], [6, 2, 3])
    >>> sleeves.starts, sleeves.ends, sleeves.length
    (array([0., 5.]), array([3., 6.]), 4.0)
    """

    starts: Floats
    ends: Floats

    @classmethod
    def union(cls, starts: ArrayLike = (), ends: ArrayLike = (), *, gap: float = 0.0) -> Intervals:
        """Merge stretches that overlap or lie within `gap`, and drop empty ones."""
        lo, hi = np.asarray(starts, dtype=float), np.asarray(ends, dtype=float)
        lo, hi = lo[hi > lo], hi[hi > lo]
        if not len(lo):
            return cls(lo, hi)
        order = np.argsort(lo)
        lo, reach = lo[order], np.maximum.accumulate(hi[order])
        apart = lo[1:] > reach[:-1] + gap
        return cls(lo[np.r_[True, apart]], reach[np.r_[apart, True]])

    def __len__(self) -> int:
        return len(self.starts)

    def __or__(self, other: Intervals) -> Intervals:
        return Intervals.union(np.r_[self.starts, other.starts], np.r_[self.ends, other.ends])

    def __sub__(self, other: Intervals) -> Intervals:
        edges = np.unique(np.r_[self.edges, other.edges])
        middles = (edges[:-1] + edges[1:]) / 2
        keep = self.contains(middles) & ~other.contains(middles)
        return Intervals.union(edges[:-1][keep], edges[1:][keep])

    @property
    def edges(self) -> Floats:
        """Every start and end, in order."""
        return np.column_stack([self.starts, self.ends]).ravel()

    @property
    def length(self) -> float:
        """The total length."""
        return float(np.sum(self.ends - self.starts))

    def within(self, start: float, end: float) -> Intervals:
        """Return what lies between two chainages."""
        return Intervals.union(self.starts.clip(start, end), self.ends.clip(start, end))

    def index(self, points: Floats) -> Ints:
        """Find the stretch that holds each point, ends included; -1 where none does."""
        at = np.searchsorted(self.starts, points, side="right") - 1
        return np.where(points <= np.r_[self.ends, -np.inf][at], at, -1)

    def contains(self, points: Floats) -> Bools:
        """Tell which points lie in a stretch, ends included."""
        return self.index(points) >= 0

    def overlap(self, starts: Floats, ends: Floats) -> Floats:
        """Measure how much of each given range is covered."""
        if not len(self):
            return np.zeros(len(starts))
        total = np.cumsum(self.ends - self.starts)
        covered = np.column_stack([np.r_[0.0, total[:-1]], total]).ravel()
        inside = np.interp(ends, self.edges, covered) - np.interp(starts, self.edges, covered)
        return np.clip(inside, 0.0, ends - starts)


def bin_of(edges: Floats, points: Floats) -> Ints:
    """Find the ``[from, to)`` bin of each point. The last bin also holds its end.

    >>> bin_of(np.array([0.0, 10.0, 20.0]), np.array([0.0, 10.0, 20.0]))
    array([0, 1, 1])
    """
    return np.searchsorted(edges[1:-1], points, side="right")


def lowest_between(edges: Floats, steps: Floats, value_at: Callable[[Floats], ArrayLike]) -> Floats:
    """Return the lowest value between each two edges, of one that changes only at `steps`."""
    cuts = np.unique(np.r_[edges, steps].clip(edges[0], edges[-1]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    lowest = np.full(len(edges) - 1, np.nan)
    np.fmin.at(lowest, bin_of(edges, middles), np.asarray(value_at(middles), float))
    return lowest


def segment_edges(segments: pd.DataFrame) -> Floats:
    """Return the edges of a table of segments that cover the line."""
    return np.r_[segments["from_m"], segments["to_m"].iloc[-1]]


def consecutive(first: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Spell out runs of indices: the run that each belongs to, and the index itself.

    >>> consecutive(np.array([7, 3]), np.array([1, 2]))
    (array([0, 1, 1]), array([7, 3, 4]))
    """
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) + (first + sizes - np.cumsum(sizes))[run]
