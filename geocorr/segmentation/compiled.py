"""Changepoint solvers, compiled. Importing this module loads numba, so do it when it is needed.

Both minimise the segments' cost plus a penalty per change, and find the index at which each new
segment starts. Neither holds the interpreter's lock, so threads run them on all cores.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from geocorr._core.arrays import Floats, Ints

_BEAM = 512

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _compiled(function: _Function) -> _Function:
    try:
        return cast(_Function, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # nowhere to keep the cache
        return cast(_Function, numba.njit(function, nogil=True, error_model="numpy"))


@_compiled
def _traced(previous: Ints) -> Ints:
    changes = np.empty(len(previous), np.int64)
    at = previous[-1]
    first = len(changes)
    while at > 0:
        first -= 1
        changes[first] = at
        at = previous[at]
    return changes[first:].copy()


@_compiled
def fpop(
    places: Floats, totals: Floats, low: float, high: float, penalty: float
) -> tuple[Ints, Floats]:
    """Segment one signal by least squares, with functional pruning (Maidstone et al. 2017).

    A segment may start or end only at `places`, where the signal's running sums are `totals`.
    `low` and `high` lie beyond its range. The axis of the last segment's mean is kept as pieces,
    each owned by the start that is best there; a start that owns no piece can never win again.

    Returns the numbers of the places at which the signal changes, and the least cost up to each
    place, without the signal's sum of squares.
    """
    size = len(totals) - 1
    previous = np.zeros(size + 1, np.int64)
    costs = np.zeros(size + 1)
    # Rows: a piece's upper end, then its owner's start, running sum and cost up to that start.
    pieces, spare = np.empty((2 * size + 3, 4)), np.empty((2 * size + 3, 4))
    means, values = np.empty(len(pieces)), np.empty(len(pieces))
    pieces[0, 0], pieces[0, 1], pieces[0, 2], pieces[0, 3] = high, places[0], totals[0], 0.0
    count = 1
    for step in range(1, size + 1):
        end, total = places[step], totals[step]
        best, winner = np.inf, 0
        for i in range(count):
            rise = total - pieces[i, 2]
            means[i] = rise / (end - pieces[i, 1])
            values[i] = pieces[i, 3] - rise * means[i]
            if values[i] < best:
                best, winner = values[i], i
        previous[step] = int(pieces[winner, 1])
        costs[step] = best

        fresh = best + penalty  # the cost of starting a segment here
        kept = 0
        reached = low
        for i in range(count):
            start = pieces[i - 1, 0] if i else low
            stop = pieces[i, 0]
            room = fresh - values[i]
            length = end - pieces[i, 1]
            if room <= 0:
                continue
            if length * max(means[i] - start, stop - means[i]) ** 2 > room:
                radius = np.sqrt(room / length)
                start, stop = max(start, means[i] - radius), min(stop, means[i] + radius)
                if start >= stop:
                    continue
            if start > reached:
                spare[kept, 0], spare[kept, 1] = start, end
                spare[kept, 2], spare[kept, 3] = total, fresh
                kept += 1
            spare[kept, 0], spare[kept, 1] = stop, pieces[i, 1]
            spare[kept, 2], spare[kept, 3] = pieces[i, 2], pieces[i, 3]
            kept += 1
            reached = stop
        if reached < high:
            spare[kept, 0], spare[kept, 1], spare[kept, 2], spare[kept, 3] = high, end, total, fresh
            kept += 1
        pieces, spare = spare, pieces
        count = kept

    wanted = previous[size]
    changes = np.empty(size, np.int64)
    first = size
    for step in range(size - 1, 0, -1):
        if places[step] == wanted:
            first -= 1
            changes[first] = step
            wanted = previous[step]
    return changes[first:].copy(), costs


@_compiled
def pelt(totals: Floats, penalty: float, min_size: int, poisson: bool, most: int) -> Ints:
    """Segment by PELT (Killick et al. 2012).

    `totals` has four rows of running sums from zero: the weight, then up to three signals. The cost
    is least squares, or with `poisson` the deviance of the first signal per weight.

    With few changes PELT prunes little, and turns quadratic. So once over `most` starts are alive
    it keeps only the newest and the best, and is then no longer sure to be exact.
    """
    size = totals.shape[1] - 1
    previous = np.zeros(size + 1, np.int64)
    cost = np.zeros(size + 1)
    starts = np.empty(size + 1, np.int64)
    expiry = np.empty(size + 1, np.int64)
    held = np.empty((5, size + 1))  # for each start, its four running sums and its cost
    values = np.empty(size + 1)
    count = 0
    for end in range(min_size, size + 1):
        start = end - min_size
        if start == 0 or start >= min_size:
            starts[count] = start
            expiry[count] = size + 1
            held[4, count] = cost[start]
            for row in range(4):
                held[row, count] = totals[row, start]
            count += 1
        weight, a, b, c = totals[0, end], totals[1, end], totals[2, end], totals[3, end]
        if poisson:
            for i in range(count):
                mass = max(a - held[1, i], 1e-300)
                values[i] = held[4, i] - mass * np.log(mass / (weight - held[0, i]))
        else:
            for i in range(count):
                squares = (a - held[1, i]) ** 2 + (b - held[2, i]) ** 2 + (c - held[3, i]) ** 2
                values[i] = held[4, i] - squares / (weight - held[0, i])
        best, winner = np.inf, 0
        for i in range(count):
            if values[i] < best:
                best, winner = values[i], i
        previous[end] = starts[winner]
        cost[end] = best + penalty
        if end % 16:
            continue

        # A start that is beaten here stays alive until `end` itself may start a segment.
        limit = np.inf
        newest = count - _BEAM // 4
        if count > most:
            most = _BEAM
            limit = _smallest(values[:newest], _BEAM // 4)
        kept = 0
        for i in range(count):
            if values[i] > cost[end]:
                expiry[i] = min(expiry[i], end + min_size)
            if expiry[i] > end and (values[i] <= limit or i >= newest):
                starts[kept], expiry[kept] = starts[i], expiry[i]
                for row in range(5):
                    held[row, kept] = held[row, i]
                kept += 1
        count = kept
    return _traced(previous)


@_compiled
def _smallest(values: Floats, rank: int) -> float:
    """Return about the `rank`-th smallest value. Bisection compiles far faster than a sort."""
    low, high = np.inf, -np.inf
    for value in values:
        low, high = min(low, value), max(high, value)
    for _ in range(20):
        middle = (low + high) / 2
        below = 0
        for value in values:
            below += value <= middle
        low, high = (middle, high) if below < rank else (low, middle)
    return low
