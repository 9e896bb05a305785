"""Exact changepoints of a signal, for one penalty."""

import numpy as np

from geocorr._core.arrays import Floats, Ints

_SHORT = 4000  # points; NumPy solves so few in less time than numba takes to load
_EXACT_UP_TO = 50_000


def running(values: Floats) -> Floats:
    """Return running sums along the first axis, from zero."""
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])


def mean_changes(signals: Floats, penalty: float, min_size: int, *, exact: bool = False) -> Ints:
    """Find where the means of up to three columns change, by least squares.

    On a very long signal with few changes the search is narrowed, unless `exact` is set.
    """
    if len(signals) < 2 * min_size:
        return np.empty(0, int)
    most = len(signals) + 1 if exact else _most_starts(len(signals))
    return _changes(_totals(np.ones(len(signals)), signals), penalty, min_size, False, most)


def rate_changes(amounts: Floats, lengths: Floats, penalty: float) -> Ints:
    """Find where an amount per length changes, by Poisson deviance."""
    totals = _totals(lengths, amounts[:, None])
    return _changes(totals, penalty, 1, True, _most_starts(len(amounts)))


def _changes(totals: Floats, penalty: float, min_size: int, poisson: bool, most: int) -> Ints:
    if totals.shape[1] - 1 <= _SHORT:
        return _by_every_start(totals, penalty, min_size, poisson)
    from geocorr.segmentation.compiled import pelt

    return pelt(totals, float(penalty), min_size, poisson, most)


def _by_every_start(totals: Floats, penalty: float, min_size: int, poisson: bool) -> Ints:
    """Find the best start of a segment for each end, `min_size` ends at a time.

    No segment is shorter than that, so those ends do not depend on one another.
    """
    size = totals.shape[1] - 1
    previous = np.zeros(size + 1, int)
    cost = np.zeros(size + 1)
    starts = np.zeros(1, int)
    for first in range(min_size, size + 1, min_size):
        ends = np.arange(first, min(first + min_size, size + 1))
        weights, *sums = totals[:, ends, None] - totals[:, None, starts]
        values = cost[starts] - _gains(weights, sums, poisson)
        values[ends[:, None] - starts < min_size] = np.inf
        previous[ends] = starts[values.argmin(axis=1)]
        cost[ends] = values.min(axis=1) + penalty
        # A start that is beaten at `first` can never win once `first` may itself be a start.
        is_beaten = np.isfinite(values[0]) & (values[0] > cost[first])
        starts = np.concatenate([starts[~is_beaten], ends])
    changes = []
    at = previous[size]
    while at > 0:
        changes.append(at)
        at = previous[at]
    return np.array(changes[::-1], int)


def _gains(weights: Floats, sums: list[Floats], poisson: bool) -> Floats:
    """Return how much some segments lower the cost by having means of their own."""
    if poisson:
        mass = np.maximum(sums[0], 1e-300)
        with np.errstate(divide="ignore"):
            return mass * np.log(mass / weights)
    return (sums[0] ** 2 + sums[1] ** 2 + sums[2] ** 2) / weights


def _most_starts(size: int) -> int:
    """Return how many candidate starts to keep before the search is narrowed."""
    return size + 1 if size <= _EXACT_UP_TO else 4096


def _totals(weights: Floats, signals: Floats) -> Floats:
    totals = np.zeros((4, len(weights) + 1))
    totals[: 1 + signals.shape[1]] = running(np.column_stack([weights, signals])).T
    return totals
