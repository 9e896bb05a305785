"""Failure probability of a set of defects, from that of each."""

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats, Ints

CERTAIN = 1 - 2.0**-53  # the largest probability whose hazard is finite
_SMALLEST = 1e-300  # keeps a logarithm finite
_SAME_BOUNDS = 1e-5  # in the log of their ratio: the lattice's single precision resolves no less


def hazard(pf: Floats) -> Floats:
    """Return ``-ln(1 - Pf)``, which adds up over independent defects."""
    return -np.log1p(-np.minimum(pf, CERTAIN))


def from_hazard(total: Floats) -> Floats:
    """Return the Pf of a hazard."""
    return -np.expm1(-total)


def bounds(pf: Floats, segment: Ints, size: int) -> tuple[Floats, Floats]:
    """Bound each segment's Pf by its worst defect and by independent defects.

    This is Eq 11 of Amaya-Gómez et al. (2020). A segment with no defects gets zero.

    >>> bounds(np.array([0.1, 0.5]), np.array([0, 0]), 2)
    (array([0.5, 0. ]), array([0.55, 0.  ]))
    """
    lower = np.zeros(size)
    np.maximum.at(lower, segment, pf)
    upper = from_hazard(np.bincount(segment, hazard(pf), size).astype(float))
    return lower, np.maximum(lower, upper)


def per_km(pf: Floats, length_m: Floats) -> Floats:
    """Scale Pf to one kilometre of like pipe; NaN where there is no length.

    >>> per_km(np.array([0.19, 0.0]), np.array([2000.0, 0.0]))
    array([0.1, nan])
    """
    scaled = from_hazard(hazard(pf) * 1000 / np.where(length_m > 0, length_m, np.nan))
    return np.where((pf >= 1) & (length_m > 0), 1.0, scaled)


def reliability_index(pf: Floats) -> Floats:
    """Return beta, or NaN where Pf is 0 or 1 and beta would be infinite."""
    beta = -special.ndtri(pf)
    return np.where(np.isfinite(beta), beta, np.nan)


def modes(chances: Floats) -> dict[str, Floats]:
    """Split the nested chances of failure, burst and rupture into outcomes that add up to Pf."""
    failure, burst, rupture = np.minimum.accumulate(chances, axis=0)
    return {"pf_leak": failure - burst, "pf_burst": burst - rupture, "pf_rupture": rupture}


def place_between(value: Floats, low: Floats, high: Floats) -> Floats:
    """Return where a hazard lies between its bounds on a log scale, from 0 to 1.

    Bounds that all but meet give 1, the cautious end.

    >>> place_between(np.array([1e-4, 5.0]), np.array([1e-5, 5.0]), np.array([1e-3, 5.0]))
    array([0.5, 1. ])
    """
    log_value, log_low, log_high = np.log(np.maximum([value, low, high], _SMALLEST))
    gap = log_high - log_low
    apart = gap > _SAME_BOUNDS
    place = (log_value - log_low) / np.where(apart, gap, 1.0)
    return np.where(apart, np.clip(place, 0, 1), 1.0)


def at_place(place: Floats, low: Floats, high: Floats) -> Floats:
    """Return the hazard at a place between two bounds. This undoes `place_between`."""
    return low ** (1 - place) * high**place
