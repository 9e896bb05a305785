"""The fewest excavations that keep every kilometre under its target."""

from collections.abc import Iterator, Sequence

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr.planning.digs import Dig, joined, repair_times, row_ranges


def plan_digs(
    chainage: Floats,
    hazards: Floats,
    section: Ints,
    allowed: Floats,
    length: float,
    already_due: Sequence[Dig] = (),
) -> list[Dig]:
    """Add digs of at most `length` metres to those that are due, and return all in chainage order.

    `hazards` is years by defects and never falls with time; each section's sum must stay within its
    `allowed`. Repairs last, so the final year sets how many digs a section needs. Each is then put
    off for as long as it can be, and one that is already due may be brought forward.
    """
    repaired = repair_times(already_due, chainage)
    starts = np.searchsorted(section, np.arange(len(allowed) + 1))
    due_windows = np.column_stack(row_ranges(already_due, chainage))
    digs = list(already_due)
    for number in np.flatnonzero(np.bincount(section, hazards[-1], len(allowed)) > allowed):
        low, high = int(starts[number]), int(starts[number + 1])
        left = hazards[:, low:high] * (repaired[low:high] > np.arange(len(hazards))[:, None])
        is_here = (due_windows[:, 0] < high) & (due_windows[:, 1] > low)
        windows = list(map(tuple, (due_windows[is_here].clip(low, high) - low).tolist()))
        if left[-1].sum() > allowed[number]:
            windows += _fewest_windows(chainage[low:high], left[-1], allowed[number], length)
        for first, stop, year in _latest_years(windows, left, allowed[number]):
            digs.append(Dig(float(chainage[low + first]), float(chainage[low + stop - 1]), year))
    return joined(digs, length)


def _fewest_windows(
    chainage: Floats, hazard: Floats, allowed: float, length: float
) -> list[tuple[int, int]]:
    """Add windows one at a time, by dynamic programming, until they hold enough hazard."""
    total = np.r_[0.0, np.cumsum(hazard)]
    # The first defect of the window that ends at each defect.
    opens = np.searchsorted(chainage, chainage - length - 1e-9)
    needed = min(total[-1] - allowed * (1 - 1e-9), total[-1] * (1 - 1e-14))
    in_window = total[1:] - total[opens]
    # best[n][k] is the most hazard that n windows can hold among the first k defects.
    best = [np.zeros(len(total))]
    while best[-1][-1] < needed:
        with_one_more = np.zeros(len(total))
        np.maximum.accumulate(best[-1][opens] + in_window, out=with_one_more[1:])
        best.append(with_one_more)
    spare = (best[-1][-1] - needed) / (2 * len(best))

    windows = []
    stop = len(chainage)
    for held in reversed(best[1:]):
        stop = int(held.searchsorted(held[stop]))
        first = int(opens[stop - 1])
        windows.append(_trimmed(total, first, stop, spare))
        stop = first
    return windows[::-1]


def _trimmed(total: Floats, first: int, stop: int, spare: float) -> tuple[int, int]:
    """Leave out up to `spare` hazard at either end of a window, to keep the hole short."""
    new_first = int(total.searchsorted(total[first] + spare, side="right")) - 1
    new_first = min(new_first, stop - 1)
    new_stop = int(total.searchsorted(total[stop] - spare))
    return new_first, max(new_stop, new_first + 1)


def _latest_years(
    windows: list[tuple[int, int]], hazards: Floats, allowed: float
) -> Iterator[tuple[int, int, int]]:
    """Yield each window in the year that the section needs it, the one that removes most first."""
    firsts, stops = np.array(windows, int).reshape(-1, 2).T
    is_left = np.ones(hazards.shape[1], bool)
    total = np.zeros(hazards.shape[1] + 1)
    for year, of_year in enumerate(hazards):
        while True:
            (of_year * is_left).cumsum(out=total[1:])
            removed = total[stops] - total[firsts]
            if total[-1] <= allowed or not removed.any():
                break
            first, stop = windows[removed.argmax()]
            is_left[first:stop] = False
            yield first, stop, year
