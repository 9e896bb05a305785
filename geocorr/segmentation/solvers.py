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

        return np.array(
            KernelCPD("linear", min_size=min_size).fit(signals).predict(pen=penalty)[:-1], int
        )
    from geocorr.segmentation.compiled import pelt

    most = len(signals) + 1 if exact else _most_starts(len(signals))
    return pelt(_totals(np.ones(len(signals)), signals), float(penalty), min_size, False, most)


def rate_changes(amounts: Floats, lengths: Floats, penalty: float) -> Ints:
    """Find where an amount per length changes, by Poisson deviance."""
    from geocorr.segmentation.compiled import pelt

    return pelt(
        _totals(lengths, amounts[:, None]), float(penalty), 1, True, _most_starts(len(amounts))
    )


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
        self._totals, self._squares = running(centred), float(centred @ centred)
        self._range = float(centred.min() - 1), float(centred.max() + 1)

    def solve(self, penalty: float) -> Solution:
        """Return the least-squares segmentation at one penalty."""
        from geocorr.segmentation.compiled import fpop

        changes = fpop(self._totals, *self._range, float(penalty))
        return Solution(
            penalty, changes, max(self._squares - float(self._gains(changes).sum()), 0.0)
        )

    def _gains(self, changes: Ints) -> Floats:
        edges = np.concatenate([[0], changes, [len(self._totals) - 1]])
        return np.diff(self._totals[edges]) ** 2 / np.diff(edges)

    def path(self, low: float, high: float) -> list[Solution]:
        """Return every optimum for the penalties in a range, fewest changes first.

        This is CROPS (Haynes et al. 2017): where two solutions tie is the only place to look for
        one between them.
        """
        few, many = self.solve(high), self.solve(low)
        found = {len(many.changes): many, len(few.changes): few}
        pairs = [(few, many)]
        while pairs := [(a, b) for a, b in pairs if len(b.changes) > len(a.changes) + 1]:
            between = threaded(self.solve, [_tie(a, b) for a, b in pairs])
            new = [(a, s, b) for (a, b), s in zip(pairs, between, strict=True) if _inside(a, s, b)]
            found |= {len(s.changes): s for _, s, _ in new}
            pairs = [pair for a, s, b in new for pair in ((a, s), (s, b))]
        return [found[size] for size in sorted(found)]

    def with_changes(self, size: int) -> Solution:
        """Return a segmentation with a given number of changes, if the signal has that many.

        It is the optimum where some penalty gives that number. Otherwise the least useful changes
        are dropped from the next larger optimum.
        """
        few, many = self.solve(self._squares + 1), self.solve(1e-9 * (self._squares + 1))
        while len(few.changes) < size < len(many.changes):
            if not _inside(few, between := self.solve(_tie(few, many)), many):
                break
            few, many = (between, many) if len(between.changes) < size else (few, between)
        changes = few.changes if size == len(few.changes) else many.changes
        while len(changes) > size:
            gains, edges = self._gains(changes), np.r_[0, changes, len(self._totals) - 1]
            joined = (self._totals[edges[2:]] - self._totals[edges[:-2]]) ** 2 / (
                edges[2:] - edges[:-2]
            )
            changes = np.delete(changes, np.argmin(gains[:-1] + gains[1:] - joined))
        return Solution(
            many.penalty, changes, max(self._squares - float(self._gains(changes).sum()), 0.0)
        )


def _tie(few: Solution, many: Solution) -> float:
    return (few.cost - many.cost) / (len(many.changes) - len(few.changes))


def _inside(few: Solution, solution: Solution, many: Solution) -> bool:
    return len(few.changes) < len(solution.changes) < len(many.changes)
