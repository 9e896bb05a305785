"""An inspection tool's depths against those measured in the ditch, after API 1163."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.reliability.variables import USUAL_CONFIDENCE

FEWEST_PAIRS = 10  # from which a run's own errors replace the stated ones
_Z = 1.645
_SD_CONFIDENCE = 0.9


@dataclass(frozen=True)
class Validation:
    """The columns of ``tool_validation``, but for the scatter that is used."""

    n_pairs: int
    bias_pct: float
    sd_pct: float
    within: int
    share_low: float
    share_high: float
    verdict: str


def share_bounds(n_within: int, n_pairs: int) -> tuple[float, float]:
    """Return the Agresti-Coull bounds on the share of readings that are within tolerance.

    >>> [round(bound, 3) for bound in share_bounds(8, 10)]
    [0.533, 0.94]
    """
    size = n_pairs + _Z**2
    share = (n_within + _Z**2 / 2) / size
    margin = _Z * (share * (1 - share) / size) ** 0.5
    return max(share - margin, 0.0), min(share + margin, 1.0)


def validate(errors: Floats, tolerance: Floats, field_tolerance: float) -> Validation:
    """Judge the stated tolerances by Level 2. `errors` are field less reported depths."""
    n_within = int(np.sum(np.abs(errors) <= np.hypot(tolerance, field_tolerance)))
    low, high = share_bounds(n_within, len(errors))
    if high < USUAL_CONFIDENCE:
        verdict = "rejected"
    else:
        verdict = "exceeded" if low > USUAL_CONFIDENCE else "not disproved"
    sd = float(errors.std(ddof=1)) if len(errors) > 1 else np.nan
    return Validation(len(errors), float(errors.mean()), sd, n_within, low, high, verdict)


def cautious_sd(sd: float, n_pairs: int) -> float:
    """Widen the scatter of a few pairs: to its 90% upper bound, and for the doubt in their mean.

    >>> round(cautious_sd(1.0, 10), 2), round(cautious_sd(1.0, 100), 2)
    (1.54, 1.11)
    """
    degrees = n_pairs - 1
    upper_bound = sd * np.sqrt(degrees / special.chdtri(degrees, _SD_CONFIDENCE))
    return float(upper_bound * np.sqrt(1 + 1 / n_pairs))
