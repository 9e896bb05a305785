"""How Pf grows with length when nearby sections are alike (Mustaffa et al. 2018)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.reliability.bounds import from_hazard, hazard

_FEWEST_PAIRS = 10


@dataclass(frozen=True)
class Correlation:
    """Autocorrelation by lag in metres, and the fitted distance if there is correlation."""

    lags: Floats
    observed: Floats
    distance: float | None

    @property
    def fitted(self) -> Floats:
        """Eq 5 at each lag."""
        return np.exp(-((self.lags / (self.distance or np.nan)) ** 2))


def fit_correlation(depths: Floats, spacing: float) -> Correlation:
    """Fit Eq 5 by least squares to the mean depths of equal sections, NaN where one has none."""
    known = np.isfinite(depths)
    if known.sum() <= _FEWEST_PAIRS or np.ptp(depths[known]) < 1e-9:
        return Correlation(np.empty(0), np.empty(0), None)
    y = np.where(known, depths - depths[known].mean(), 0.0)
    lags = np.arange(1, min(len(y) // 3, 200) + 1)
    pairs = np.array([np.sum(known[:-lag] & known[lag:]) for lag in lags])
    lags = lags[pairs >= _FEWEST_PAIRS]
    pairs = pairs[pairs >= _FEWEST_PAIRS]
    observed = np.array([y[:-lag] @ y[lag:] for lag in lags]) / pairs / np.mean(y[known] ** 2)
    if not len(lags) or lags[0] != 1 or observed[0] < 2 / np.sqrt(pairs[0]):
        return Correlation(lags * spacing, observed, None)
    trials = np.geomspace(0.3, 3 * len(y), 4000)
    misfit = ((np.exp(-((lags / trials[:, None]) ** 2)) - observed) ** 2).sum(axis=1)
    return Correlation(lags * spacing, observed, float(trials[misfit.argmin()] * spacing))


def length_effect(
    p: Floats, length: Floats, spacing: float, distance: float | None
) -> dict[str, Floats]:
    """Return the Pf of lengths of pipe whose sections each fail with probability `p`.

    The correlated figures are NaN with no correlation distance, or where `p` is a half or more.
    """
    sections = np.maximum(length / spacing, 1.0)
    beta = np.where(p < 0.5, -special.ndtri(np.maximum(p, 1e-300)), np.nan)
    reach = distance or np.nan
    rho = np.exp(-((spacing / reach) ** 2))
    added = 1 - 2 * special.ndtr(-beta * np.sqrt((1 - rho) / (1 + rho)))
    crossings = np.where(p > 0, np.exp(-(beta**2) / 2), 0.0) / (np.sqrt(2) * np.pi * reach)
    return {
        "pf_independent": from_hazard(sections * hazard(p)),
        "pf_eq8": np.minimum(p * (1 + (sections - 1) * added), 1.0),
        "pf_eq10": np.minimum(p * (1 + beta * length / (np.sqrt(np.pi) * reach)), 1.0),
        "pf_rice": np.minimum(p + length * crossings, 1.0),
    }
