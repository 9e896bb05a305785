"""Digs as stretches of chainage, and how they combine."""

from bisect import bisect_left, insort
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from geocorr._core.arrays import Floats

_ROUNDING = 1e-9


class Dig(NamedTuple):
    """The findings whose chainage is from `start` to `end`, due so many years after the run."""

    start: float
    end: float
    due: float

    def rows(self, chainage: Floats) -> slice:
        """Return the dig's part of some rising chainages."""
        stop = np.searchsorted(chainage, self.end, side="right")
        return slice(int(np.searchsorted(chainage, self.start)), int(stop))

    def joined_to(self, other: "Dig") -> "Dig":
        """Return one dig that does the work of both, by the earlier date."""
        return Dig(min(self.start, other.start), max(self.end, other.end), min(self.due, other.due))


def joined(digs: Iterable[Dig], length: float) -> list[Dig]:
    """Join digs that overlap, or that fit in one of `length`. The most urgent choose first.

    >>> joined([Dig(0, 1, due=5), Dig(8, 9, due=0), Dig(30, 30, due=2)], length=12)
    [Dig(start=0, end=9, due=0), Dig(start=30, end=30, due=2)]
    """
    kept: list[Dig] = []
    for dig in sorted(digs, key=lambda dig: (dig.due, dig.start)):
        while (neighbour := _neighbour_to_join(kept, dig, length)) is not None:
            dig = dig.joined_to(kept.pop(neighbour))
        insort(kept, dig)
    return kept


def _neighbour_to_join(kept: list[Dig], dig: Dig, length: float) -> int | None:
    after = bisect_left(kept, dig)
    beside = [number for number in (after - 1, after) if 0 <= number < len(kept)]
    overlapping = [n for n in beside if kept[n].start <= dig.end and dig.start <= kept[n].end]
    both = {number: dig.joined_to(kept[number]) for number in beside}
    fitting = [n for n in beside if both[n].end - both[n].start <= length + _ROUNDING]
    return next(iter(overlapping + fitting), None)


def with_whole_flaws(digs: list[Dig], chainage: Floats, reach: Floats, length: float) -> list[Dig]:
    """Join digs, and lengthen them until none repairs only part of a flaw.

    `reach` has, for each finding, the first and last chainage of those that go with it.
    """
    digs = joined(digs, length)
    while True:
        reaches = (reach[dig.rows(chainage)] for dig in digs)
        longer = [
            Dig(float(ends.min()), float(ends.max()), dig.due)
            for dig, ends in zip(digs, reaches, strict=True)
        ]
        if longer == digs:
            return digs
        digs = joined(longer, length)


def digs_to_reach(chainage: Floats, due: Floats, length: float) -> list[Dig]:
    """Return digs that take in every finding by its time in `due`, where that is finite."""
    rows = np.flatnonzero(np.isfinite(due))
    return joined(
        map(Dig, chainage[rows].tolist(), chainage[rows].tolist(), due[rows].tolist()), length
    )


def repair_times(digs: Iterable[Dig], chainage: Floats) -> Floats:
    """Return when each finding is repaired, in years after the run; infinite if it never is."""
    times = np.full(len(chainage), np.inf)
    for dig in digs:
        rows = dig.rows(chainage)
        times[rows] = np.minimum(times[rows], dig.due)
    return times
