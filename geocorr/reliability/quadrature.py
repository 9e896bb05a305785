"""Adaptive integration and interpolation, vectorised over many problems at once."""

from collections.abc import Callable

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr.reliability.load import TINY

NEGLIGIBLE = 1e-18  # smaller probabilities are computed, but not refined
_TOLERANCE = 4e-3
_BLOCK = 32_768  # values per call: the arithmetic stays in the processor's cache


def normal_mean(function: Callable[[Ints, Floats], Floats], size: int) -> Floats:
    """Average `size` functions over a standard normal score whose low tail matters.

    The trapezoid rule converges geometrically on smooth integrands wherever their peak lies, and
    its nodes nest. The step is halved only for the problems that have not settled, such as those
    where a burst model jumps between branches.

    Parameters
    ----------
    function
        Takes problem numbers and scores; returns outputs by problems by scores.
    """

    def weighted_sums(problems: Ints, scores: Floats, weights: Floats) -> Floats:
        blocks = np.array_split(problems, 1 + len(problems) * len(scores) // _BLOCK)
        return np.concatenate([function(block, scores) @ weights for block in blocks], axis=1)

    step = 0.7
    scores = np.linspace(-8.4, 4.2, 19)
    density = np.exp(-(scores**2) / 2)
    weights = np.column_stack([density, density * (np.arange(19) % 2 == 0)])
    active = np.arange(size)
    both = weighted_sums(active, scores, weights / weights.sum(axis=0))
    mean = both[..., 0].copy()
    before = both[..., 1]  # from every second node
    mass = density.sum()
    for _ in range(8):
        now = mean[:, active]
        active = active[np.any(np.abs(now - before) > _TOLERANCE * now[0] + NEGLIGIBLE, axis=0)]
        if not len(active):
            break
        scores = np.arange(-8.4 + step / 2, 4.2, step)
        density = np.exp(-(scores**2) / 2)
        before = mean[:, active]
        mean[:, active] = before * mass + weighted_sums(active, scores, density)
        mass += density.sum()
        mean[:, active] /= mass
        step /= 2
    return mean


def log_of(probability: Floats) -> Floats:
    """Take a logarithm that stays finite at zero."""
    return np.log(np.maximum(probability, TINY))


def strays(guess: Floats, truth: Floats) -> Bools:
    """Tell where interpolated log-probabilities are not close enough.

    The first axis holds the modes, which are judged against the largest of them.
    """
    guess, truth = np.exp(guess), np.exp(truth)
    return np.any(np.abs(guess - truth) > 2 * _TOLERANCE * truth.max(axis=0) + NEGLIGIBLE, axis=0)


def refined_curve(function: Callable[[Floats], Floats], knots: Floats) -> tuple[Floats, Floats]:
    """Add knots until log-probabilities, shaped modes by knots by rows, are linear between them."""
    values = function(knots)
    unsettled = np.arange(len(knots) - 1)
    for _ in range(10):
        if not len(unsettled):
            break
        middles = (knots[unsettled] + knots[unsettled + 1]) / 2
        truth = function(middles)
        rough = strays((values[:, unsettled] + values[:, unsettled + 1]) / 2, truth).any(axis=-1)
        knots = np.insert(knots, unsettled + 1, middles)
        values = np.insert(values, unsettled + 1, truth, axis=1)
        left = (unsettled + np.arange(len(unsettled)))[rough]
        unsettled = np.sort(np.r_[left, left + 1])
    return knots, values


def across(function: Callable[[Ints, float], Floats], values: Floats) -> Floats:
    """Evaluate log-probabilities that are costly for each new value of one parameter.

    With many distinct values, each problem is interpolated between a few shared ones, and the
    span is halved until that is accurate.

    Parameters
    ----------
    function
        Takes problem numbers and one value; returns modes by problems.
    """

    def solve(rows: Ints) -> Floats:
        of_rows = values[rows]
        distinct = np.unique(of_rows)
        if len(distinct) == 1:
            return function(rows, distinct[0])
        lo, hi = distinct[0], distinct[-1]
        middle = (lo + hi) / 2
        if len(distinct) > 4 and hi - lo < 0.5 * hi + 10:
            at_lo, at_middle, at_hi = (function(rows, value) for value in (lo, middle, hi))
            if not strays((at_lo + at_hi) / 2, at_middle).any():
                part = (of_rows - middle) / (hi - middle)
                return at_middle + np.abs(part) * (np.where(part < 0, at_lo, at_hi) - at_middle)
        low = of_rows < middle if middle > lo else of_rows == lo
        parts = np.concatenate([solve(rows[low]), solve(rows[~low])], axis=1)
        return parts[:, np.argsort(np.argsort(~low, kind="stable"))]

    return solve(np.arange(len(values)))
