"""Burst pressure and Pf from a wall loss: for ranking, not for setting against a target."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import hardening

# The report's own coefficients of variation for the burst pressure.
ANALOGUE_COV = 0.2
MODEL_COV = 0.4


def groove_burst(flaws: Flaws) -> Floats:
    """Return the burst pressure of a long groove in MPa.

    The report's Eq 5 is lost. This is a reconstruction from the inputs that its text names.
    """
    exponent = hardening(flaws)
    share_of_girth = np.minimum(flaws.width / (np.pi * flaws.diameter), 1.0)
    width_factor = (2 / (1 + share_of_girth)) ** exponent
    yield_factor = 0.5 ** (exponent + 1) + 3 ** (-(exponent + 1) / 2)  # Tresca and von Mises
    remaining_wall = flaws.wall * np.maximum(1 - flaws.depth, 0.0)
    mean_radius = (flaws.diameter - flaws.wall) / 2
    return width_factor * yield_factor * flaws.smts * remaining_wall / mean_radius


def flaw_hazard(burst: Floats, cov: float, pressure: ArrayLike, pressure_sd: ArrayLike) -> Floats:
    """Return ``-ln(1 - Pf)`` for normal strength and pressure (Eq 8 and 9).

    Unlike Pf it does not round to 1, so the worst flaws stay in order.
    """
    spread = np.maximum(np.hypot(cov * burst, pressure_sd), 1e-3)
    return -special.log_ndtr((burst - np.asarray(pressure)) / spread)
