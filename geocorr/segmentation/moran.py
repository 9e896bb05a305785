"""Moran's I, with its moments under random permutation."""

from typing import NamedTuple

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats


class Moran(NamedTuple):
    """The index, its mean and variance with no autocorrelation, and a two-sided p-value."""

    moran_i: float
    expected: float
    variance: float
    p_value: float


class Neighbours:
    """Row-standardised weights ``1 / (1 + distance)`` among some points.

    >>> at = np.array([0.0, 1, 3, 4, 8, 9, 11])
    >>> moran = Neighbours(np.abs(at - at[:, None])).moran(np.array([10.0, 12, 11, 15, 22, 25, 19]))
    >>> round(moran.moran_i, 6), round(moran.variance, 7), round(moran.p_value, 6)
    (0.271905, 0.0198577, 0.001857)
    """

    def __init__(self, distances: Floats) -> None:
        weights = 1 / (1 + distances)
        np.fill_diagonal(weights, 0.0)
        weights /= weights.sum(axis=1, keepdims=True)
        self._weights = weights
        self._s1 = float(np.sum((weights + weights.T) ** 2) / 2)
        self._s2 = float(np.sum((1 + weights.sum(axis=0)) ** 2))

    def moran(self, values: Floats) -> Moran:
        """Return the index of some values; NaN if they are constant or fewer than four."""
        n = len(values)
        y = values - values.mean()
        if n < 4 or not np.ptp(values) > 0:
            return Moran(np.nan, np.nan, np.nan, np.nan)
        index = float(y @ self._weights @ y / (y @ y))
        expected = -1 / (n - 1)
        kurtosis = np.mean(y**4) / np.mean(y**2) ** 2
        s0, s1, s2 = float(n), self._s1, self._s2  # the three sums of weights
        moment = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3 * s0**2)
        moment -= kurtosis * (n * (n - 1) * s1 - 2 * n * s2 + 6 * s0**2)
        # Eq 4 of Amaya-Gómez et al. stops at the second moment.
        variance = float(moment / ((n - 1) * (n - 2) * (n - 3) * s0**2) - expected**2)
        score = abs(index - expected) / np.sqrt(variance) if variance > 1e-15 else 0.0
        return Moran(index, expected, variance, float(2 * special.ndtr(-score)))
