"""What a test says of one factor and one measure of the corrosion."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

FEWEST_DEFECTS = 30
MEASURES = ("density", "depth")
LEVEL = 0.05
_POWER = 0.8
_HOPELESS = 20


class Error(NamedTuple):
    """The standard error of a ratio's logarithm, and its degrees of freedom."""

    size: float
    freedom: float

    def factor(self, level: float, more: float = 0.0) -> float:
        """Return the factor that the ratio's error passes with some chance, plus `more` errors."""
        return float(
            np.exp(min((special.stdtrit(self.freedom, 1 - level / 2) + more) * self.size, 20))
        )


@dataclass(frozen=True)
class Effect:
    """How much denser, or deeper, the corrosion is in the worse part of a factor than in the rest.

    Attributes
    ----------
    where
        The worse part.
    error, least_error
        The error of `ratio`, and that of the factor's most even split.
    p
        The p-value, allowing for the `n_tried` ways of splitting the factor.
    least_p
        What the p-value cannot go below, once it allows for all the factors.
    """

    where: str
    ratio: float
    error: Error
    least_error: Error | None
    p: float
    strength: float
    n_tried: int
    least_p: float = 0.0

    @property
    def interval(self) -> tuple[float, float]:
        """The ratio's 95% interval."""
        reach = self.error.factor(LEVEL)
        return self.ratio / reach, self.ratio * reach

    def detectable(self, n_tests: int) -> float:
        """Return the ratio that would be found four times in five; NaN if any might be missed."""
        if self.least_error is None:
            return np.nan
        ratio = self.least_error.factor(LEVEL / (n_tests * self.n_tried), special.ndtri(_POWER))
        return ratio if ratio < _HOPELESS else np.nan


def ratio_of_sums(tops: np.ndarray, bottoms: np.ndarray) -> float:
    """Return the first quotient over the second. An empty part counts as half a defect.

    >>> ratio_of_sums(np.array([30, 20]), np.array([1, 2]))
    3.0
    """
    inside, outside = np.maximum(tops, 0.5) / bottoms
    return float(inside / outside)
