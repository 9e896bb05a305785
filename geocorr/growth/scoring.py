"""How well forecasts of readings came out, and the plain forecasts that a model must beat.

A forecast is given by its quantiles at `SHARES`, as shares by defects, in percent of the wall.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.growth.rates import Rate

SHARES = (np.arange(110) + 0.5) / 110  # these include 5% and 95%
_LOW, _HIGH = np.searchsorted(SHARES, [0.049, 0.949])
_NORMAL_SCORES = special.ndtri(SHARES)[:, None]
_ROUNDING = 1e-9


class Score(NamedTuple):
    """The names are those of the ``backtest`` table."""

    crps: float
    coverage: float


def score(quantiles: Floats, found: Floats) -> Score:
    """Return the mean CRPS, and the share within the 90% intervals.

    The continuous ranked probability score is twice the mean loss over all quantiles (Laio and
    Tamea 2007). For a forecast of a single value it is the absolute error.
    """
    errors = found - quantiles
    losses = errors * (SHARES[:, None] - (errors < 0))
    is_inside = (errors[_LOW] >= -_ROUNDING) & (errors[_HIGH] <= _ROUNDING)
    return Score(float(2 * losses.mean()), float(is_inside.mean()))


def with_noise(depth: Floats, sd: Floats | float) -> Floats:
    """Return the quantiles of some depths with normal noise."""
    return depth + sd * _NORMAL_SCORES


def with_root_noise(depth: Floats, sd: float) -> Floats:
    """Return the quantiles of some depths with normal noise on their square roots."""
    return with_noise(np.sqrt(depth), sd).clip(0) ** 2


def growth_with_noise(rate: Rate, years: float, noise_sd: float) -> Floats:
    """Return the quantiles of gamma growth plus normal noise, all in mm."""
    sums = years * rate.quantile(SHARES) + noise_sd * _NORMAL_SCORES
    return np.quantile(sums, SHARES)
