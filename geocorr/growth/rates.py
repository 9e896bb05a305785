"""Corrosion rates in mm per year, told apart from the noise of two sizings (Younsi et al. 2013)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats, Ints

FEWEST_PAIRS = 20
_LEAST_COV = 0.3  # no two pits grow alike, however quiet the data


@dataclass(frozen=True)
class Rate:
    """A random but constant rate of growth, by its mean and standard deviation."""

    mean: float
    sd: float

    @property
    def shape(self) -> float:
        """Alpha of the gamma distribution."""
        return (self.mean / self.sd) ** 2

    @property
    def scale(self) -> float:
        """One over the paper's beta."""
        return self.sd**2 / self.mean

    def excess(self, over: Floats, family: str) -> Floats:
        """Return the mean amount by which the rate exceeds each value."""
        if not self.mean > 0 or not self.sd > 0:
            return np.maximum(self.mean - over, 0.0)
        if family == "normal":
            z = (over - self.mean) / self.sd
            return self.sd * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * special.ndtr(-z))
        x = over / self.scale
        return self.mean * special.gammaincc(self.shape + 1, x) - over * special.gammaincc(
            self.shape, x
        )


@dataclass(frozen=True)
class Fit:
    """The measured rates of some matched defects. The names are those of ``growth_rates``."""

    n_pairs: int
    mean_mm_yr: float
    mean_error_mm_yr: float
    sd_mm_yr: float
    noise_sd_mm_yr: float
    growth_sd_mm_yr: float
    gamma_shape: float
    gamma_rate: float
    chi2_gamma: float
    chi2_normal: float
    chi2_dof: float
    above_noise: bool

    @property
    def rate(self) -> Rate:
        """The true growth, without the sizing noise."""
        return Rate(self.mean_mm_yr, self.growth_sd_mm_yr)


def fit_rates(rates: Floats, joint: Ints) -> Fit:
    """Fit measured rates, negative ones included.

    Noise is symmetric and growth is not, so the third moment belongs to growth alone. For a gamma
    it is ``2 sd^4 / mean``, which gives the spread of true growth; the rest is noise.
    """
    mean, sd = float(rates.mean()), float(rates.std())
    by_joint = np.bincount(np.unique(joint, return_inverse=True)[1], rates - mean)
    error = max(np.sqrt(np.sum(by_joint**2)) / len(rates), sd / np.sqrt(len(rates)))
    # The third moment is itself noisy, so it is taken one standard error on the cautious side.
    cubes = (rates - mean) ** 3 - 3 * sd**2 * (rates - mean)
    third = max(cubes.mean(), 0.0) + cubes.std() / np.sqrt(len(rates))
    growth = min(float(third * max(mean, 0.0) / 2) ** 0.25, sd)
    raw = Rate(mean, sd) if mean > 0 and sd > 0 else Rate(np.nan, np.nan)
    return Fit(
        len(rates), mean, float(error), sd, float(np.sqrt(sd**2 - growth**2)),
        max(growth, _LEAST_COV * mean), raw.shape, 1 / raw.scale, *_chi_squares(rates, raw),
        bool(mean > 2 * error),
    )  # fmt: skip


def _chi_squares(rates: Floats, raw: Rate) -> tuple[float, float, float]:
    """Compare the paper's two fits over classes of about equal count."""
    values = np.unique(rates.round(9))
    between = (values[:-1] + values[1:]) / 2  # depths are rounded, so rates come in ties
    wanted = np.quantile(rates, np.linspace(0, 1, min(len(rates) // 10, 12) + 1)[1:-1])
    edges = np.unique(np.r_[between, np.inf][np.searchsorted(between, wanted)])
    edges = edges[(edges > 0) & np.isfinite(edges)]
    if len(edges) < 3 or np.isnan(raw.mean):
        return np.nan, np.nan, np.nan
    seen = np.bincount(np.searchsorted(edges, rates), minlength=len(edges) + 1)
    below = np.array(
        [special.gammainc(raw.shape, edges / raw.scale), special.ndtr((edges - raw.mean) / raw.sd)]
    )
    expected = np.maximum(len(rates) * np.diff(below, prepend=0, append=1), 1e-9)
    gamma, normal = np.sum((seen - expected) ** 2 / expected, axis=1)
    return float(gamma), float(normal), len(edges) - 2


def rate_classes(fit: Fit, measured: Floats) -> tuple[Ints, list[Rate]]:
    """Give each defect a rate: the population's, updated by its own measurement if it has one.

    Defects with like measurements share a class; class 0 is the population itself.
    """
    prior, known = fit.rate, np.isfinite(measured)
    classes, rates = np.zeros(len(measured), int), [prior]
    if not known.any():
        return classes, rates
    noise = max(fit.noise_sd_mm_yr, 0.3 * fit.sd_mm_yr, 1e-9)
    steps = np.round((measured[known] - prior.mean) / max(fit.sd_mm_yr, 1e-9)).clip(-1, None)
    steps = np.where(steps > 4, 2 ** np.round(np.log2(steps.clip(1)) * 2), steps)
    classes[known] = 1 + np.unique(steps, return_inverse=True)[1]
    edges = np.linspace(
        0, max(float(measured[known].max()), prior.mean) + 6 * (noise + prior.sd), 2000
    )
    log_prior = np.log(
        np.maximum(-np.diff(special.gammaincc(prior.shape, edges / prior.scale)), 1e-300)
    )
    true = (edges[:-1] + edges[1:]) / 2
    for number in range(1, classes.max() + 1):
        own = measured[classes == number]
        log_weights = log_prior - (true - own.mean()) ** 2 / (2 * (noise**2 + own.var()))
        weights = special.softmax(log_weights)
        mean = float(weights @ true)
        rates.append(
            Rate(mean, max(float(np.sqrt(weights @ (true - mean) ** 2)), _LEAST_COV * mean))
        )
    return classes, rates
