"""Digs as stretches of chainage, and how they combine."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.intervals import consecutive

_ROUNDING = 1e-9


class Dig(NamedTuple):
    """The findings whose chainage is from `start` to `end`, due so many years after the run."""

    start: float
    end: float
    due: float

    def joined_to(self, other: "Dig") -> "Dig":
        """Return one dig that does the work of both, by the earlier date."""
        return Dig(min(self.start, other.start), max(self.end, other.end), min(self.due, other.due))


def joined(digs: Iterable[Dig], length: float) -> list[Dig]:
    """Join digs that overlap, or that fit in one of `length`. The most urgent choose first.

    >>> joined([Dig(0, 1, due=5), Dig(8, 9, due=0), Dig(30, 30, due=2)], length=12)
    [Dig(start=0, end=9, due=0), Dig(start=30, end=30, due=2)]
    """
    digs = sorted(digs)
    is_alone = _are_alone(digs, length).tolist()
    others = (dig for dig, alone in zip(digs, is_alone, strict=True) if not alone)
    kept: list[Dig] = []
    for dig in sorted(others, key=lambda dig: (dig.due, dig.start)):
        while (neighbour := _neighbour_to_join(kept, dig, length)) is not None:
            dig = dig.joined_to(kept.pop(neighbour))
        insort(kept, dig)
    return sorted([*compress(digs, is_alone), *kept])


def _are_alone(digs: list[Dig], length: float) -> Bools:
    """Tell which digs, in chainage order, are too far from any other to be joined."""
    starts, ends, _ = _columns(digs)
    is_clear = np.maximum.accumulate(ends)[:-1] < starts[1:]
    soonest_ends = np.minimum.accumulate(ends[::-1])[::-1]
    is_parted = is_clear & (soonest_ends[1:] - starts[:-1] > length + _ROUNDING)
    return (np.r_[True, is_parted] & np.r_[is_parted, True])[: len(digs)]


def _columns(digs: Sequence[Dig]) -> Floats:
    """Return the starts, the ends and the dates of some digs."""
    return np.fromiter(chain.from_iterable(digs), float).reshape(-1, 3).T


def _neighbour_to_join(kept: list[Dig], dig: Dig, length: float) -> int | None:
    """Return a neighbour that overlaps a dig, or else one that fits in `length` with it."""
    after = bisect_left(kept, dig)
    fitting = None
    for number in range(max(after - 1, 0), min(after + 1, len(kept))):
        start, end, _ = kept[number]
        if start <= dig.end and dig.start <= end:
            return number
        if fitting is None and max(end, dig.end) - min(start, dig.start) <= length + _ROUNDING:
            fitting = number
    return fitting


def row_ranges(digs: Sequence[Dig], chainage: Floats) -> tuple[Ints, Ints]:
    """Return the first and the stop of each dig's part of some rising chainages."""
    starts, ends, _ = _columns(digs)
    return np.searchsorted(chainage, starts), np.searchsorted(chainage, ends, side="right")


def rows_in(digs: Sequence[Dig], chainage: Floats) -> tuple[Ints, Ints]:
    """List the rows of some rising chainages that lie in digs: each one's dig, and the row."""
    first, stop = row_ranges(digs, chainage)
    return consecutive(first, stop - first)


def with_whole_flaws(digs: list[Dig], chainage: Floats, reach: Floats, length: float) -> list[Dig]:
    """Lengthen digs that are joined already, until none repairs only part of a flaw.

    `reach` has, for each finding, the first and last chainage of those that go with it.
    """
    while digs:
        number, rows = rows_in(digs, chainage)
        offsets = np.searchsorted(number, np.arange(len(digs)))
        starts = np.minimum.reduceat(reach[rows, 0], offsets)
        ends = np.maximum.reduceat(reach[rows, 1], offsets)
        if np.array_equal([starts, ends], _columns(digs)[:2]):
            break
        longer = map(Dig, starts.tolist(), ends.tolist(), (dig.due for dig in digs))
        digs = joined(longer, length)
    return digs


def digs_to_reach(chainage: Floats, due: Floats, length: float) -> list[Dig]:
    """Return digs that take in every finding by its time in `due`, where that is finite."""
    rows = np.flatnonzero(np.isfinite(due))
    return joined(
        map(Dig, chainage[rows].tolist(), chainage[rows].tolist(), due[rows].tolist()), length
    )


def repair_times(digs: Sequence[Dig], chainage: Floats) -> Floats:
    """Return when each finding is repaired, in years after the run; infinite if it never is."""
    number, rows = rows_in(digs, chainage)
    times = np.full(len(chainage), np.inf)
    np.minimum.at(times, rows, np.array([dig.due for dig in digs])[number])
    return times
