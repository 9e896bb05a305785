"""Regression on a series whose neighbours are alike, over a distance that is not known.

Cosine waves of different lengths are nearly independent, however the series clusters (Whittle,
1953). Each is weighed by the variance that clustering gives it. That variance is not known, so
every result is an average over a grid of patterns of clustering, by their restricted likelihood.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from geocorr._core.arrays import Floats, Ints

_BANDS = 36
_STRENGTHS = 2.5 ** np.arange(-2, 13)
_ROUGHNESS = (0.5, 1.0, 2.0, 4.0)
_INDEPENDENT = 1e-6  # the share of a regressor that the others must leave unexplained
_WORTH_CHECKING = 0.05
_ALIKE = 0.7
_WAVES_NEARBY = 1.5  # times a wave's number; set by simulation, in benchmarks/factors.py


def waves_of(series: ArrayLike) -> Floats:
    """Return the cosine transform of each row, without the mean."""
    return np.asarray(fft.dct(np.asarray(series, float), norm="ortho")[..., 1:])


def _series_of(waves: Floats) -> Floats:
    with_mean = np.insert(waves, 0, 0.0, axis=-1)
    return np.asarray(fft.idct(with_mean, norm="ortho"))


@dataclass(frozen=True)
class Clustering:
    """The patterns that a series of some length may show: noise, plus one Matérn process."""

    n_waves: int

    @cached_property
    def edges(self) -> Ints:
        """The waves are handled in bands, of one wave at the long end and many at the short."""
        return np.unique(np.geomspace(1, self.n_waves + 1, _BANDS).round().astype(int)) - 1

    @cached_property
    def variances(self) -> Floats:
        """The variance of a wave, by pattern and band."""
        frequency = (self.edges[:-1] + self.edges[1:] + 1) / 2
        corners = 2.0 ** np.arange(0, np.log2(self.n_waves))
        falls = [(1 + (frequency / corners[:, None]) ** 2) ** -power for power in _ROUGHNESS]
        return 1 + np.multiply.outer(_STRENGTHS, np.vstack(falls)).reshape(-1, len(frequency))

    @cached_property
    def _log_determinants(self) -> Floats:
        return np.log(self.variances) @ np.diff(self.edges)

    def fit(self, regressors: Floats, response: Floats) -> "Fit":
        """Fit under every pattern at once. The regressors must be independent, as rows of waves."""
        rows = np.vstack([regressors, response])
        products = [rows[:, a:b] @ rows[:, a:b].T for a, b in pairwise(self.edges)]
        weighted = np.tensordot(1 / self.variances, products, axes=1)
        weighted[:, -1, -1] *= 1 + 1e-9  # so that a perfect fit still leaves a residual
        factors = np.linalg.cholesky(weighted)
        diagonal = np.log(np.einsum("gii->gi", factors))
        n_free = self.n_waves - len(regressors)
        likelihood = -self._log_determinants / 2 - diagonal[:, :-1].sum(axis=1)
        likelihood -= n_free * diagonal[:, -1]
        return Fit(likelihood, factors[:, -1], n_free)

    def scale_of_waves(self, pattern: int) -> Floats:
        """Return the standard deviation of each wave under one pattern."""
        return np.repeat(np.sqrt(self.variances[pattern]), np.diff(self.edges))

    def variance_of_sum(self, weights: Floats, regressors: Floats, response: Floats) -> Floats:
        """Return the variance of a weighted sum of a series, and its degrees of freedom."""
        fit = self.fit(regressors, response)
        by_band = np.add.reduceat(weights**2, self.edges[:-1])
        variances = self.variances @ by_band * fit.parts[:, -1] ** 2 / fit.n_free
        logs = np.log(variances)
        chances = special.softmax(fit.likelihood)
        middle = chances @ logs
        spread = chances @ (logs - middle) ** 2 + 2 / fit.n_free
        return np.array([np.exp(middle), 2 / spread])


@dataclass(frozen=True)
class Fit:
    """A regression under each pattern of clustering.

    Attributes
    ----------
    likelihood
        The log of each pattern's restricted likelihood.
    parts
        For each pattern, what each regressor in turn explains, and last what is left.
    """

    likelihood: Floats
    parts: Floats
    n_free: int


@dataclass(frozen=True)
class Evidence:
    """What a series shows of some regressors.

    Attributes
    ----------
    p
        The p-value, by the model of clustering.
    slid
        The share of all slides along the line at which the regressors fit as well.
    strength
        The signed square root of the test's statistic, for ranking where p-values are all tiny.
    """

    p: float = 1.0
    slid: float = 1.0
    strength: float = 0.0


def independent(rows: Floats, known: Floats) -> Floats:
    """Return the rows that add something to those known, which are independent already."""
    every = np.vstack([known, rows])
    left = every @ every.T
    sizes = left.diagonal().copy()
    kept = []
    for row in range(len(every)):
        if left[row, row] > _INDEPENDENT * max(sizes[row], 1.0):
            left = left - np.outer(left[row], left[row]) / left[row, row]
            kept.append(row)
    return every[[row for row in kept if row >= len(known)]]


def evidence(clustering: Clustering, response: Floats, tested: Floats, known: Floats) -> Evidence:
    """Test whether some regressors add to those known, by the ratio of the two likelihoods.

    All are given as waves. Without the regressors, clustering is free to explain what they do.
    """
    tested = independent(tested, known)
    n_tested = len(tested)
    if not n_tested or len(known) + n_tested > len(response) / 3 or not response.any():
        return Evidence()
    fit = clustering.fit(np.vstack([known, tested]), response)
    before = clustering.fit(known, response)
    gain = before.n_free * np.log(before.parts[:, -1] / fit.parts[:, -1])
    after = before.likelihood + gain
    statistic = max(2 * (special.logsumexp(after) - special.logsumexp(before.likelihood)), 0.0)
    pattern = int(after.argmax())
    sign = np.sign(fit.parts[pattern, -2]) if n_tested == 1 else 1.0

    def judged(statistic: float, freedom: float, slid: float = 1.0) -> Evidence:
        p = special.fdtrc(n_tested, freedom, statistic / n_tested)
        return Evidence(float(p), slid, float(sign * np.sqrt(statistic)))

    if judged(statistic, fit.n_free).p > _WORTH_CHECKING:
        return judged(statistic, fit.n_free)
    scale = clustering.scale_of_waves(pattern)
    basis = np.linalg.qr(np.vstack([known, tested]).T / scale[:, None])[0].T
    tested_waves = basis[len(known) :]
    unexplained = _without(response / scale, basis[: len(known)])
    shapes = _series_of(tested_waves)
    series = _series_of(unexplained)
    by_place = _unevenness(shapes, series)
    by_wave = _unevenness(tested_waves, _without(unexplained, tested_waves))
    unevenness = max(by_place, by_wave, 1.0)
    return judged(statistic / unevenness, _freedom(tested_waves), _slid(shapes, series))


def _freedom(waves: Floats) -> float:
    """Return about how many waves show the variance that a test leans on. Long waves are few."""
    numbers = np.arange(1, waves.shape[1] + 1)
    return _WAVES_NEARBY * float(np.exp(np.average(np.log(numbers), weights=np.sum(waves**2, 0))))


def _without(values: Floats, basis: Floats) -> Floats:
    return values - basis @ values @ basis


def _unevenness(shapes: Floats, values: Floats) -> float:
    """Return how much more the values scatter where the test leans on them (White, 1980).

    By place, this keeps one large cluster in a short class from passing as an effect of the class.
    By wave, it makes up for clustering that no pattern fits.
    """
    leverage = np.sum(shapes**2, axis=0)
    return float(np.average(values**2, weights=leverage) / (np.mean(values**2) + 1e-300))


def _slid(shapes: Floats, series: Floats) -> float:
    """Return the share of all slides, made at once by FFT, that fit as well as the true place."""
    sums = fft.irfft(fft.rfft(shapes).conj() * fft.rfft(series), len(series))
    explained = np.sum(sums**2, axis=0)
    return float(np.mean(explained >= explained[0] * (1 - 1e-9))) / _n_repeats(shapes)


def _n_repeats(shapes: Floats) -> int:
    """Count the slides that bring an evenly repeating factor back onto itself, or else 1."""
    likeness = fft.irfft(np.abs(fft.rfft(shapes)) ** 2, shapes.shape[1]).mean(axis=0)
    is_alike = likeness > _ALIKE * likeness[0]
    return max(int(np.sum(is_alike & ~np.roll(is_alike, 1))), 1)
