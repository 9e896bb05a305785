"""The random variables of a limit state, and the presets that bundle them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from geocorr._core.arrays import Floats

Family = Literal["normal", "lognormal", "gumbel", "weibull", "fixed"]
USUAL_CONFIDENCE = 0.8  # at which vendors state a tolerance
TOLERANCE_IN_SDS = float(special.ndtri(0.5 + USUAL_CONFIDENCE / 2))
USUAL_TOLERANCES = {"depth": 10.0, "length": 15.0}  # in percent of the wall, and in mm


@dataclass(frozen=True)
class Variable:
    """A distribution given by its mean and standard deviation.

    Each family is a rising function of one standard normal score, so both tails keep their
    precision far beyond where ``1 - cdf`` would round to zero.

    >>> pressure = Variable("gumbel", 10.34, 0.08 * 10.34)
    >>> pressure.cdf(9.96772).round(4)  # the mode: 1/e
    np.float64(0.3679)
    """

    family: Family = "fixed"
    mean: float = 1.0
    sd: float = 0.0

    @property
    def is_fixed(self) -> bool:
        """Whether the variable has one value only."""
        return self.family == "fixed" or self.sd == 0

    @cached_property
    def _shape(self) -> tuple[float, float]:
        """Location and scale; for the lognormal and Weibull, those of the logarithm."""
        if self.family == "gumbel":
            scale = self.sd * np.sqrt(6) / np.pi
            return self.mean - np.euler_gamma * scale, scale
        if self.family == "normal":
            return self.mean, self.sd
        spread = np.log1p((self.sd / self.mean) ** 2)
        if self.family == "lognormal":
            return np.log(self.mean) - spread / 2, np.sqrt(spread)
        from scipy import optimize  # slow to load, and only the Weibull needs it

        scale = optimize.brentq(
            lambda s: special.gammaln(1 + 2 * s) - 2 * special.gammaln(1 + s) - spread, 0, 50
        )
        return np.log(self.mean) - special.gammaln(1 + scale), scale

    def at(self, score: ArrayLike) -> Floats:
        """Return the value at a standard normal score."""
        u = np.asarray(score, dtype=float)
        if self.is_fixed:
            return np.full(u.shape, self.mean)
        if self.family == "gumbel":
            u = -np.log(-special.log_ndtr(u))
        elif self.family == "weibull":
            u = np.log(-special.log_ndtr(-u))
        value = self._shape[0] + self._shape[1] * u
        return np.exp(value) if self.family in ("lognormal", "weibull") else value

    def score(self, value: ArrayLike) -> Floats:
        """Return the standard normal score of a value: the inverse of `at`."""
        x = np.asarray(value, dtype=float)
        if self.is_fixed:
            return np.where(x >= self.mean, np.inf, -np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            if self.family in ("lognormal", "weibull"):
                x = np.log(np.maximum(x, 0.0))
            z = (x - self._shape[0]) / self._shape[1]
            if self.family == "gumbel":
                return special.ndtri_exp(-np.exp(-z))
            return -special.ndtri_exp(-np.exp(z)) if self.family == "weibull" else z

    def cdf(self, value: ArrayLike) -> Floats:
        """Return the probability of being at or below a value."""
        return special.ndtr(self.score(value))

    def times(self, scale: float) -> "Variable":
        """Return the same variable in another unit."""
        return replace(self, mean=scale * self.mean, sd=scale * self.sd)

    def describe(self) -> str:
        """Put the distribution in words."""
        if self.is_fixed:
            return f"fixed at {self.mean:g}"
        return f"{self.family}, mean {self.mean:g}, sd {self.sd:.4g}"


def cell_masses(scores: Floats) -> Floats:
    """Return the probability between successive normal scores, exact in both tails."""
    lo, hi = scores[..., :-1], scores[..., 1:]
    upper = lo > 0
    return special.ndtr(np.where(upper, -lo, hi)) - special.ndtr(np.where(upper, -hi, lo))


def tolerance_sd(tolerance: float, confidence: float) -> float:
    """Convert a tool's stated tolerance to the standard deviation of a normal error.

    >>> round(tolerance_sd(15, 0.8), 2)
    11.7
    """
    return float(tolerance / special.ndtri(0.5 + confidence / 2))


@dataclass(frozen=True)
class ErrorGrowth:
    """A further, lognormal model error, which is nothing on intact pipe.

    The mean and sd of its logarithm are `bias` and `spread` times the share of the pipe's
    strength that the defect takes away.
    """

    bias: float
    spread: float


@dataclass(frozen=True)
class Uncertainty:
    """Everything that is random about a defect's failure.

    The first five are factors on nominal values. `depth_error` is added to the depth as a share
    of the nominal wall, and `length_error` to the length in mm. A defect leaks once it is deeper
    than `leak_depth` of the true wall; None counts bursts only. `error_growth` adds to
    `model_error`.
    """

    pressure: Variable = Variable()
    strength: Variable = Variable()
    wall: Variable = Variable()
    diameter: Variable = Variable()
    model_error: Variable = Variable()
    depth_error: Variable = Variable(mean=0.0)
    length_error: Variable = Variable(mean=0.0)
    leak_depth: float | None = None
    error_growth: ErrorGrowth | None = None


VARIABLES = (
    "pressure", "strength", "wall", "diameter", "model_error", "depth_error", "length_error",
)  # fmt: skip

PRESET_SOURCES = {
    "typical": "commonly quoted figures, not confirmed against a standard",
    "measured": "as typical, with the model error of laboratory burst tests",
    "amaya2020": "from Amaya-Gómez et al. (2020), Table 7",
}

_TYPICAL = Uncertainty(
    pressure=Variable("gumbel", 1.05, 1.05 * 0.02),
    strength=Variable("lognormal", 1.10, 1.10 * 0.035),
    wall=Variable("normal", 1.0, 0.015),
    depth_error=Variable(
        "normal", 0.0, tolerance_sd(USUAL_TOLERANCES["depth"] / 100, USUAL_CONFIDENCE)
    ),
    length_error=Variable(
        "normal", 0.0, tolerance_sd(USUAL_TOLERANCES["length"], USUAL_CONFIDENCE)
    ),
    leak_depth=0.8,
)

# Each preset is its burst model and its variables. `measured` gains the error of the model in use.
PRESETS = {
    "typical": ("modified_b31g", _TYPICAL),
    "measured": ("modified_b31g", _TYPICAL),
    "amaya2020": (
        "netto",
        Uncertainty(
            pressure=Variable("gumbel", 1.0, 0.08),
            strength=Variable("lognormal", 1.0, 0.09),
            wall=Variable("lognormal", 1.0, 0.07),
            diameter=Variable("normal", 1.0, 0.001),
        ),
    ),
}
