"""Corrosion rates in mm per year, told apart from the noise of two sizings (Younsi et al. 2013)."""

from dataclasses import dataclass
from typing import NamedTuple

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

    def times(self, factor: float) -> "Rate":
        """Return a rate so many times as fast."""
        return Rate(factor * self.mean, factor * self.sd)

    def quantile(self, shares: Floats) -> Floats:
        """Return the values under which a gamma rate falls so often."""
        if not self.mean > 0 or not self.sd > 0:
            return np.full(shares.shape, self.mean)
        return special.gammaincinv(self.shape, shares) * self.scale

    def excess(self, over: Floats, family: str) -> Floats:
        """Return the mean amount by which the rate exceeds each value."""
        if not self.mean > 0 or not self.sd > 0:
            return np.maximum(self.mean - over, 0.0)
        if family == "normal":
            z = (over - self.mean) / self.sd
            return self.sd * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * special.ndtr(-z))
        x = over / self.scale
        mean_of_tail = self.mean * special.gammaincc(self.shape + 1, x)
        return mean_of_tail - over * special.gammaincc(self.shape, x)


class Population(NamedTuple):
    """The rows of some defects, and the place of each one's rate among `rates`."""

    rows: Ints
    classes: Ints
    rates: list[Rate]


def in_classes(means: Floats, width: float, cov: float) -> tuple[Ints, list[Rate]]:
    """Let like rates share a class, since the forecast's work grows with the number of classes.

    `width` is that of a class, in the logarithm of the rate.
    """
    _, classes = np.unique(np.ceil(np.log(means) / width), return_inverse=True)
    class_means = np.bincount(classes, means) / np.bincount(classes)
    return classes, [Rate(mean, mean * cov) for mean in class_means]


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
    mean = float(rates.mean())
    sd = float(rates.std())
    deviations = rates - mean
    _, joint_number = np.unique(joint, return_inverse=True)
    by_joint = np.bincount(joint_number, deviations)
    error = max(np.sqrt(np.sum(by_joint**2)) / len(rates), sd / np.sqrt(len(rates)))
    # The third moment is itself noisy, so it is taken one standard error on the cautious side.
    cubes = deviations**3 - 3 * sd**2 * deviations
    third_moment = max(cubes.mean(), 0.0) + cubes.std() / np.sqrt(len(rates))
    growth_sd = min(float(third_moment * max(mean, 0.0) / 2) ** 0.25, sd)
    as_measured = Rate(mean, sd) if mean > 0 and sd > 0 else Rate(np.nan, np.nan)
    chi2_gamma, chi2_normal, chi2_dof = _chi_squares(rates, as_measured)
    return Fit(
        n_pairs=len(rates),
        mean_mm_yr=mean,
        mean_error_mm_yr=float(error),
        sd_mm_yr=sd,
        noise_sd_mm_yr=float(np.sqrt(sd**2 - growth_sd**2)),
        growth_sd_mm_yr=max(growth_sd, _LEAST_COV * mean),
        gamma_shape=as_measured.shape,
        gamma_rate=1 / as_measured.scale,
        chi2_gamma=chi2_gamma,
        chi2_normal=chi2_normal,
        chi2_dof=chi2_dof,
        above_noise=bool(mean > 2 * error),
    )


def _chi_squares(rates: Floats, fitted: Rate) -> tuple[float, float, float]:
    """Return the chi-squares of the paper's gamma and normal fits, and their degrees of freedom."""
    edges = _class_edges(rates)
    if len(edges) < 3 or np.isnan(fitted.mean):
        return np.nan, np.nan, np.nan
    seen = np.bincount(np.searchsorted(edges, rates), minlength=len(edges) + 1)

    def chi_square(share_below: Floats) -> float:
        expected = np.maximum(len(rates) * np.diff(share_below, prepend=0, append=1), 1e-9)
        return float(np.sum((seen - expected) ** 2 / expected))

    of_gamma = chi_square(special.gammainc(fitted.shape, edges / fitted.scale))
    of_normal = chi_square(special.ndtr((edges - fitted.mean) / fitted.sd))
    return of_gamma, of_normal, len(edges) - 2


def _class_edges(rates: Floats) -> Floats:
    """Return the positive edges between classes of about equal count."""
    values = np.unique(rates.round(9))
    between = (values[:-1] + values[1:]) / 2  # depths are rounded, so rates come in ties
    n_classes = min(len(rates) // 10, 12)
    quantiles = np.quantile(rates, np.linspace(0, 1, n_classes + 1)[1:-1])
    edges = np.unique(np.r_[between, np.inf][np.searchsorted(between, quantiles)])
    return edges[(edges > 0) & np.isfinite(edges)]


def rate_classes(fit: Fit, measured: Floats) -> tuple[Ints, list[Rate]]:
    """Give each defect a rate: the population's, updated by its own measurement if it has one.

    Defects with like measurements share a class; class 0 is the population itself.
    """
    prior = fit.rate
    known = np.isfinite(measured)
    classes = np.zeros(len(measured), int)
    rates = [prior]
    if not known.any():
        return classes, rates
    classes[known] = 1 + _like_measurements(measured[known], fit)

    noise = max(fit.noise_sd_mm_yr, 0.3 * fit.sd_mm_yr, 1e-9)
    highest = max(float(measured[known].max()), prior.mean) + 6 * (noise + prior.sd)
    edges = np.linspace(0, highest, 2000)
    true_rates = (edges[:-1] + edges[1:]) / 2
    prior_masses = -np.diff(special.gammaincc(prior.shape, edges / prior.scale))
    log_prior = np.log(np.maximum(prior_masses, 1e-300))
    for number in range(1, classes.max() + 1):
        of_class = measured[classes == number]
        misfit = (true_rates - of_class.mean()) ** 2 / (2 * (noise**2 + of_class.var()))
        weights = special.softmax(log_prior - misfit)
        mean = float(weights @ true_rates)
        sd = float(np.sqrt(weights @ (true_rates - mean) ** 2))
        rates.append(Rate(mean, max(sd, _LEAST_COV * mean)))
    return classes, rates


def _like_measurements(measured: Floats, fit: Fit) -> Ints:
    """Number measurements by their standard deviations from the mean, more coarsely far out."""
    steps = np.round((measured - fit.mean_mm_yr) / max(fit.sd_mm_yr, 1e-9)).clip(-1, None)
    coarse_steps = 2 ** np.round(np.log2(steps.clip(1)) * 2)
    return np.unique(np.where(steps > 4, coarse_steps, steps), return_inverse=True)[1]
