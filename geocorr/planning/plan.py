"""The fewest excavations that keep every kilometre under its target."""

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
    is_over = np.bincount(section, hazards[-1], len(allowed)) > allowed
    for number in np.flatnonzero(is_over):
        offset = int(starts[number])
        rows = slice(offset, starts[number + 1])
        windows = _fewest_windows(chainage[rows], hazards[-1, rows], allowed[number], length)
        years = _latest_years(windows, hazards[:, rows], allowed[number])
        for (first, stop), year in zip(windows, years, strict=True):
            dig = Dig(offset + first, offset + stop, year)
            # Two digs astride a section's end can be one.
            follows_other_section = digs and digs[-1].stop <= offset
            if follows_other_section and _span(chainage, digs[-1], dig) <= length:
                before = digs.pop()
                dig = Dig(before.first, dig.stop, min(before.year, year))
            digs.append(dig)
    return digs


def _span(chainage: Floats, first: Dig, last: Dig) -> float:
    return chainage[last.stop - 1] - chainage[first.first]


def _fewest_windows(
    chainage: Floats, hazard: Floats, allowed: float, length: float
) -> list[tuple[int, int]]:
    """Add windows one at a time, by dynamic programming, until they hold enough hazard."""
    total = np.r_[0.0, np.cumsum(hazard)]
    # The first defect of the window that ends at each defect.
    opens = np.searchsorted(chainage, chainage - length - 1e-9)
    needed = min(total[-1] - allowed * (1 - 1e-9), total[-1] * (1 - 1e-14))
    # best[n][k] is the most hazard that n windows can hold among the first k defects.
    best = [np.zeros(len(total))]
    while best[-1][-1] < needed:
        with_one_more = best[-1][opens] + total[1:] - total[opens]
        best.append(np.r_[0.0, np.maximum.accumulate(with_one_more)])
    spare = (best[-1][-1] - needed) / (2 * len(best))

    windows = []
    stop = len(chainage)
    for held in reversed(best[1:]):
        stop = int(np.searchsorted(held, held[stop]))
        first = int(opens[stop - 1])
        windows.append(_trimmed(total, first, stop, spare))
        stop = first
    return windows[::-1]


def _trimmed(total: Floats, first: int, stop: int, spare: float) -> tuple[int, int]:
    """Leave out up to `spare` hazard at either end of a window, to keep the hole short."""
    new_first = int(np.searchsorted(total, total[first] + spare, side="right")) - 1
    new_first = min(new_first, stop - 1)
    new_stop = int(np.searchsorted(total, total[stop] - spare))
    return new_first, max(new_stop, new_first + 1)


def _latest_years(windows: list[tuple[int, int]], hazards: Floats, allowed: float) -> list[int]:
    """Put each window off until the section needs it, taking the one that removes most first."""
    by_window = np.array([hazards[:, first:stop].sum(axis=1) for first, stop in windows]).T
    years = np.full(len(windows), len(hazards) - 1)
    is_dug = np.zeros(len(windows), bool)
    for year, (total, removed) in enumerate(zip(hazards.sum(axis=1), by_window, strict=True)):
        while total - removed[is_dug].sum() > allowed and not is_dug.all():
            chosen = np.where(is_dug, -1, removed).argmax()
            is_dug[chosen] = True
            years[chosen] = year
    return years.tolist()


def digs_to_reach(chainage: Floats, due: Floats, length: float) -> list[Dig]:
    """Return the fewest digs that take in every defect with a year in `due`."""
    rows = np.flatnonzero(np.isfinite(due))
    places = chainage[rows]
    digs = []
    first = 0
    while first < len(rows):
        stop = int(np.searchsorted(places, places[first] + length, side="right"))
        members = rows[first:stop]
        digs.append(Dig(int(members[0]), int(members[-1]) + 1, int(due[members].min())))
        first = stop
    return digs


def repair_years(digs: list[Dig], size: int) -> Floats:
    """Return the year in which each defect is repaired; infinite if it never is."""
    years = np.full(size, np.inf)
    for dig in digs:
        years[dig.first : dig.stop] = dig.year
    return years
