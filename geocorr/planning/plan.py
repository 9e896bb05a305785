"""The fewest excavations that keep every kilometre under its target."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Ints


@dataclass(frozen=True)
class Dig:
    """The defects from `first` up to but not including `stop`, repaired by a year from now."""

    first: int
    stop: int
    year: int


def plan_digs(
    chainage: Floats, hazards: Floats, section: Ints, allowed: Floats, length: float
) -> list[Dig]:
    """Plan digs of at most `length` metres, in chainage order.

    `hazards` is years by defects and never falls with time; each section's sum must stay within its
    `allowed`. Repairs last, so the final year sets how many digs a section needs. Each is then put
    off for as long as it can be.
    """
    digs: list[Dig] = []
    starts = np.searchsorted(section, np.arange(len(allowed) + 1))
    for at in np.flatnonzero(np.bincount(section, hazards[-1], len(allowed)) > allowed):
        first, own = int(starts[at]), slice(starts[at], starts[at + 1])
        windows = _fewest_windows(chainage[own], hazards[-1, own], allowed[at], length)
        for (a, b), year in _scheduled(windows, hazards[:, own], allowed[at]):
            dig = Dig(first + a, first + b, year)
            # Two digs astride a section's end can be one.
            if (
                digs
                and digs[-1].stop <= first
                and chainage[dig.stop - 1] - chainage[digs[-1].first] <= length
            ):
                before = digs.pop()
                dig = Dig(before.first, dig.stop, min(before.year, year))
            digs.append(dig)
    return digs


def _fewest_windows(
    chainage: Floats, hazard: Floats, allowed: float, length: float
) -> list[tuple[int, int]]:
    """Add windows one at a time, by dynamic programming, until they hold enough hazard."""
    total = np.r_[0.0, np.cumsum(hazard)]
    opens = np.searchsorted(
        chainage, chainage - length - 1e-9
    )  # of the window that ends at each defect
    needed = min(total[-1] - allowed * (1 - 1e-9), total[-1] * (1 - 1e-14))
    best = [np.zeros(len(total))]
    while best[-1][-1] < needed:
        best.append(np.r_[0.0, np.maximum.accumulate(best[-1][opens] + total[1:] - total[opens])])
    spare = (best[-1][-1] - needed) / (2 * len(best))
    windows, stop = [], len(chainage)
    for held in best[:0:-1]:
        stop = int(np.searchsorted(held, held[stop]))
        first = int(opens[stop - 1])
        # Leave out harmless defects at either end, to keep the hole short.
        a = min(int(np.searchsorted(total, total[first] + spare, side="right")) - 1, stop - 1)
        b = max(int(np.searchsorted(total, total[stop] - spare)), a + 1)
        windows.append((a, b))
        stop = first
    return windows[::-1]


def _scheduled(
    windows: list[tuple[int, int]], hazards: Floats, allowed: float
) -> Iterator[tuple[tuple[int, int], int]]:
    removes = np.array([hazards[:, a:b].sum(axis=1) for a, b in windows]).T
    years = np.full(len(windows), len(hazards) - 1)
    done = np.zeros(len(windows), bool)
    for year, (total, removed) in enumerate(zip(hazards.sum(axis=1), removes, strict=True)):
        while total - removed[done].sum() > allowed and not done.all():
            chosen = np.where(done, -1, removed).argmax()
            done[chosen], years[chosen] = True, year
    return zip(windows, years.tolist(), strict=True)


def digs_to_reach(chainage: Floats, due: Floats, length: float) -> list[Dig]:
    """Return the fewest digs that take in every defect with a year in `due`."""
    rows, digs, at = np.flatnonzero(np.isfinite(due)), [], 0
    places = chainage[rows]
    while at < len(rows):
        stop = int(np.searchsorted(places, places[at] + length, side="right"))
        digs.append(Dig(int(rows[at]), int(rows[stop - 1]) + 1, int(due[rows[at:stop]].min())))
        at = stop
    return digs


def repair_years(digs: list[Dig], size: int) -> Floats:
    """Return the year in which each defect is repaired; infinite if it never is."""
    years = np.full(size, np.inf)
    for dig in digs:
        years[dig.first : dig.stop] = dig.year
    return years
