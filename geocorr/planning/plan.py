"""The fewest excavations that keep every kilometre under its target."""

from collections.abc import Sequence

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr.planning.digs import Dig, joined, repair_times, row_ranges

_BLOCK = 128
_BITS_KEPT = 36  # of a section's allowed hazard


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
        left = _in_even_steps(left, allowed[number])
        is_here = (due_windows[:, 0] < high) & (due_windows[:, 1] > low)
        windows = due_windows[is_here].clip(low, high) - low
        if left[-1].sum() > allowed[number]:
            added = _fewest_windows(chainage[low:high], left[-1], allowed[number], length)
            windows = np.concatenate([windows, added])
        years = _latest_years(windows, left, allowed[number])
        firsts, stops = low + windows[years >= 0].T
        starts_and_ends = chainage[firsts].tolist(), chainage[stops - 1].tolist()
        digs += map(Dig, *starts_and_ends, years[years >= 0].tolist())
    return joined(digs, length)


def _in_even_steps(hazards: Floats, allowed: float) -> Floats:
    """Round hazards to a step so small and so round that their sums are exact.

    Equal defects then tie exactly, and a processor's last digit cannot change which is dug.
    """
    _, exponent = np.frexp(allowed)
    step = 2.0 ** (exponent - _BITS_KEPT)
    return np.round(hazards / step) * step


def _fewest_windows(chainage: Floats, hazard: Floats, allowed: float, length: float) -> Ints:
    """Add windows one at a time, by dynamic programming, until they hold enough hazard.

    Each is a row of its first defect and the one after its last.
    """
    total = np.r_[0.0, np.cumsum(hazard)]
    # The first defect of the window that ends at each defect.
    opens = np.searchsorted(chainage, chainage - length - 1e-9)
    needed = min(total[-1] - allowed * (1 - 1e-9), total[-1] * (1 - 1e-14))
    in_window = total[1:] - total[opens]

    def with_one_more(held: Floats) -> Floats:
        more = np.zeros(len(total))
        np.maximum.accumulate(held[opens] + in_window, out=more[1:])
        return more

    # Row n holds, at k, the most hazard that n windows can take in among the first k defects.
    # Thousands of rows would fill the memory, so only the first of each full block is kept.
    block_starts = []
    rows: list[Floats] = [np.zeros(len(total))]
    while rows[-1][-1] < needed:
        if len(rows) > _BLOCK:
            block_starts.append(rows[0])
            rows = rows[-1:]
        rows.append(with_one_more(rows[-1]))
    spare = (rows[-1][-1] - needed) / (2 * (len(rows) + _BLOCK * len(block_starts)))

    stops = []
    stop = len(chainage)
    while len(rows) > 1:
        held = rows.pop()
        stops.append(held.searchsorted(held[stop]))
        stop = opens[stops[-1] - 1]
        if len(rows) == 1 and block_starts:
            rows = [block_starts.pop()]
            for _ in range(_BLOCK):
                rows.append(with_one_more(rows[-1]))
    in_order = np.array(stops[::-1], int)
    return _trimmed(total, opens[in_order - 1], in_order, spare)


def _trimmed(total: Floats, firsts: Ints, stops: Ints, spare: float) -> Ints:
    """Leave out up to `spare` hazard at either end of each window, to keep the hole short."""
    new_firsts = total.searchsorted(total[firsts] + spare, side="right") - 1
    new_firsts = np.minimum(new_firsts, stops - 1)
    new_stops = total.searchsorted(total[stops] - spare)
    return np.column_stack([new_firsts, np.maximum(new_stops, new_firsts + 1)])


def _latest_years(windows: Ints, hazards: Floats, allowed: float) -> Ints:
    """Return the year in which the section needs each window, or -1 if it never does.

    In each year, the window that removes most is dug first.
    """
    firsts, stops = windows.T
    n_touching = np.sort(firsts).searchsorted(stops) - np.sort(stops).searchsorted(firsts, "right")
    shares_defects = n_touching > 1
    years = np.full(len(windows), -1)
    is_left = np.ones(hazards.shape[1], bool)
    total = np.zeros(hazards.shape[1] + 1)
    for year, of_year in enumerate(hazards):
        while True:
            (of_year * is_left).cumsum(out=total[1:])
            removed = total[stops] - total[firsts]
            if total[-1] <= allowed or not removed.any():
                break
            chosen = _next_to_dig(removed, total[-1] - allowed, shares_defects)
            years[chosen] = year
            for first, stop in windows[chosen].tolist():
                is_left[first:stop] = False
    return years


def _next_to_dig(removed: Floats, excess: float, shares_defects: Bools) -> Ints:
    """Take windows, largest first, until the excess is gone or the rest must be counted again."""
    order = (-removed).argsort(kind="stable")[: np.count_nonzero(removed)]
    is_last = (removed[order].cumsum() >= excess * (1 - 1e-9)) | shares_defects[order]
    is_last[-1] = True
    return order[: is_last.argmax() + 1]
