"""Exact changepoints of a signal, for one penalty or for a whole range of them."""

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr._core.threads import threaded

_RUPTURES_UP_TO = 4000  # points; it turns quadratic on longer signals with few changes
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
    if len(signals) <= _RUPTURES_UP_TO:
        from ruptures import KernelCPD

        ends = KernelCPD("linear", min_size=min_size).fit(signals).predict(pen=penalty)
        return np.array(ends[:-1], int)
    from geocorr.segmentation.compiled import pelt

    most = len(signals) + 1 if exact else _most_starts(len(signals))
    return pelt(_totals(np.ones(len(signals)), signals), float(penalty), min_size, False, most)


def rate_changes(amounts: Floats, lengths: Floats, penalty: float) -> Ints:
    """Find where an amount per length changes, by Poisson deviance."""
    from geocorr.segmentation.compiled import pelt

    totals = _totals(lengths, amounts[:, None])
    return pelt(totals, float(penalty), 1, True, _most_starts(len(amounts)))


def _most_starts(size: int) -> int:
    """Return how many candidate starts to keep before the search is narrowed."""
    return size + 1 if size <= _EXACT_UP_TO else 4096


def _totals(weights: Floats, signals: Floats) -> Floats:
    totals = np.zeros((4, len(weights) + 1))
    totals[: 1 + signals.shape[1]] = running(np.column_stack([weights, signals])).T
    return totals


@dataclass(frozen=True)
class Solution:
    """The changes that are optimal at a penalty, and their residual sum of squares."""

    penalty: float
    changes: Ints
    cost: float


class Signal:
    """One signal, to be solved at many penalties."""

    def __init__(self, values: Floats) -> None:
        centred = values - values.mean()
        self._totals = running(centred)
        self._squares = float(centred @ centred)
        self._range = float(centred.min() - 1), float(centred.max() + 1)

    def solve(self, penalty: float) -> Solution:
        """Return the least-squares segmentation at one penalty."""
        from geocorr.segmentation.compiled import fpop

        changes = fpop(self._totals, *self._range, float(penalty))
        return Solution(penalty, changes, self._cost(changes))

    def _cost(self, changes: Ints) -> float:
        return max(self._squares - float(self._gains(changes).sum()), 0.0)

    def _gains(self, changes: Ints) -> Floats:
        edges = np.concatenate([[0], changes, [len(self._totals) - 1]])
        return np.diff(self._totals[edges]) ** 2 / np.diff(edges)

    def path(self, low: float, high: float) -> list[Solution]:
        """Return every optimum for the penalties in a range, fewest changes first.

        This is CROPS (Haynes et al. 2017): where two solutions tie is the only place to look for
        one between them.
        """
        few = self.solve(high)
        many = self.solve(low)
        by_size = {len(many.changes): many, len(few.changes): few}
        pairs = [(few, many)]
        while pairs:
            apart = [(few, many) for few, many in pairs if len(many.changes) > len(few.changes) + 1]
            at_ties = threaded(self.solve, [_tie(few, many) for few, many in apart])
            pairs = []
            for (few, many), between in zip(apart, at_ties, strict=True):
                if _inside(few, between, many):
                    by_size[len(between.changes)] = between
                    pairs += [(few, between), (between, many)]
        return [by_size[size] for size in sorted(by_size)]

    def with_changes(self, size: int) -> Solution:
        """Return a segmentation with a given number of changes, if the signal has that many.

        It is the optimum where some penalty gives that number. Otherwise the least useful changes
        are dropped from the next larger optimum.
        """
        few = self.solve(self._squares + 1)
        many = self.solve(1e-9 * (self._squares + 1))
        while len(few.changes) < size < len(many.changes):
            between = self.solve(_tie(few, many))
            if not _inside(few, between, many):
                break
            if len(between.changes) < size:
                few = between
            else:
                many = between
        changes = few.changes if size == len(few.changes) else many.changes
        while len(changes) > size:
            changes = np.delete(changes, self._least_useful(changes))
        return Solution(many.penalty, changes, self._cost(changes))

    def _least_useful(self, changes: Ints) -> int:
        """Find the change whose removal adds least to the cost."""
        gains = self._gains(changes)
        edges = np.r_[0, changes, len(self._totals) - 1]
        joined_sums = self._totals[edges[2:]] - self._totals[edges[:-2]]
        joined_gains = joined_sums**2 / (edges[2:] - edges[:-2])
        return int(np.argmin(gains[:-1] + gains[1:] - joined_gains))


def _tie(few: Solution, many: Solution) -> float:
    return (few.cost - many.cost) / (len(many.changes) - len(few.changes))


def _inside(few: Solution, solution: Solution, many: Solution) -> bool:
    return len(few.changes) < len(solution.changes) < len(many.changes)
