"""The changepoints of one signal for a whole range of penalties."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr.segmentation.solvers import running

_ROUNDING = 1e-9  # of the signal's sum of squares


@dataclass(frozen=True)
class Solution:
    """The changes that are optimal at a penalty, and their residual sum of squares."""

    penalty: float
    changes: Ints
    cost: float


@dataclass(frozen=True)
class _Bound:
    """A solution at one end of a range of penalties, and the places where a change may lie.

    `excess` is how much it would add to the solution's cost to have a change at each place.
    """

    solution: Solution
    places: Ints
    excess: Floats

    def at(self, is_kept: Bools) -> "_Bound":
        return _Bound(self.solution, self.places[is_kept], self.excess[is_kept])


class Signal:
    """One signal, to be solved at many penalties."""

    def __init__(self, values: Floats) -> None:
        centred = values - values.mean()
        self._totals = running(centred)
        self._squares = float(centred @ centred)
        self._range = float(centred.min() - 1), float(centred.max() + 1)

    def solve(self, penalty: float) -> Solution:
        """Return the least-squares segmentation at one penalty."""
        return self._solved(np.arange(len(self._totals)), penalty)[0]

    def _solved(self, places: Ints, penalty: float) -> tuple[Solution, Floats]:
        """Solve with changes at some places only. Also return the least cost up to each."""
        from geocorr.segmentation.compiled import fpop

        chosen, costs = fpop(
            places.astype(float), self._totals[places], *self._range, float(penalty)
        )
        changes = places[chosen]
        return Solution(penalty, changes, self._cost(changes)), costs

    def _bound(self, solution: Solution, places: Ints, costs_before: Floats) -> _Bound:
        from geocorr.segmentation.compiled import fpop

        back = places[::-1]
        penalty = float(solution.penalty)
        _, costs_after = fpop(
            (back[0] - back).astype(float), -self._totals[back], *self._range, penalty
        )
        excess = costs_before + penalty + costs_after[::-1] - costs_before[-1]
        excess[[0, -1]] = 0.0
        return _Bound(solution, places, excess)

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
        everywhere = np.arange(len(self._totals))
        few, many = (
            self._bound(solution, everywhere, costs)
            for solution, costs in (
                self._solved(everywhere, at) for at in (float(high), float(low))
            )
        )
        by_size = {len(end.solution.changes): end.solution for end in (many, few)}
        ranges = [(few, many)] if _has_room(few.solution, many.solution) else []
        while ranges:
            few, many = self._narrowed(*ranges.pop())
            between, costs = self._solved(few.places, _tie(few.solution, many.solution))
            if not _inside(few.solution, between, many.solution):
                continue
            by_size[len(between.changes)] = between
            has_room = _has_room(few.solution, between), _has_room(between, many.solution)
            if any(has_room):
                middle = self._bound(between, few.places, costs)
                ranges += compress([(few, middle), (middle, many)], has_room)
        return [by_size[size] for size in sorted(by_size)]

    def _narrowed(self, few: _Bound, many: _Bound) -> tuple[_Bound, _Bound]:
        """Drop the places at which no optimum between two penalties has a change.

        The least cost with a change at one place is concave in the penalty, so it lies above its
        chord. The optimum lies below both solutions, and gains most on that chord where they tie.
        """
        low, high = many.solution.penalty, few.solution.penalty
        part = np.clip((_tie(few.solution, many.solution) - low) / max(high - low, 1e-300), 0, 1)
        more_changes = len(many.solution.changes) - len(few.solution.changes)
        most_gain = part * (1 - part) * (high - low) * more_changes
        rounding = _ROUNDING * self._squares
        is_kept = (1 - part) * many.excess + part * few.excess <= most_gain + rounding
        is_kept |= np.minimum(many.excess, few.excess) <= rounding
        return few.at(is_kept), many.at(is_kept)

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


def _has_room(few: Solution, many: Solution) -> bool:
    return len(many.changes) > len(few.changes) + 1


def _inside(few: Solution, solution: Solution, many: Solution) -> bool:
    return len(few.changes) < len(solution.changes) < len(many.changes)
