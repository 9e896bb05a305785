"""Burst pressure and Pf from a wall loss: for ranking, not for setting against a target."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import hardening

# The report's own coefficients of variation for the burst pressure.
ANALOGUE_COV, MODEL_COV = 0.2, 0.4


def groove_burst(flaws: Flaws) -> Floats:
    """Return the burst pressure of a long groove in MPa.

    The report's Eq 5 is lost. This is a reconstruction from the inputs that its text names.
    """
    n, share = hardening(flaws), np.minimum(flaws.width / (np.pi * flaws.diameter), 1.0)
    left = flaws.wall * np.maximum(1 - flaws.depth, 0.0)
    yielding = 0.5 ** (n + 1) + 3 ** (-(n + 1) / 2)
    return (
        (2 / (1 + share)) ** n * yielding * flaws.smts * left / ((flaws.diameter - flaws.wall) / 2)
    )


def flaw_hazard(burst: Floats, cov: float, pressure: ArrayLike, pressure_sd: ArrayLike) -> Floats:
    """Return ``-ln(1 - Pf)`` for normal strength and pressure (Eq 8 and 9).

    Unlike Pf it does not round to 1, so the worst flaws stay in order.
    """
    spread = np.maximum(np.hypot(cov * burst, pressure_sd), 1e-3)
    return -special.log_ndtr((burst - np.asarray(pressure)) / spread)
