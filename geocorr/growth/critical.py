"""The critical depth of original B31G, and the two-area figure of Younsi et al. (2013)."""

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.variables import Uncertainty


def critical_depth(flaws: Flaws, cap: float = 0.8) -> Floats:
    """Return the depth in mm at which original B31G fails at the MAOP (their Eq A-3).

    A short defect's would lie beyond the wall, so it is held to a share `cap` of it.
    """
    stress, flow = flaws.maop * flaws.diameter / (2 * flaws.wall), 1.1 * flaws.smys
    z = flaws.length**2 / (flaws.diameter * flaws.wall)
    spare = np.maximum(flow - stress, 0.0)
    short = 1.5 * spare / np.maximum(flow - stress / np.sqrt(1 + 0.8 * z), 1e-9)
    return flaws.wall * np.minimum(np.where(z <= 20, short, spare / flow), cap)


def critical_moments(flaws: Flaws, u: Uncertainty) -> tuple[Floats, Floats]:
    """Return the mean and sd of the critical depth over pressure, strength and wall."""
    scores, weights = np.polynomial.hermite_e.hermegauss(4)
    first, second = np.zeros((2, len(flaws)))
    for at in np.ndindex(4, 4, 4):
        p, s, w = (
            v.at(scores[k]) for v, k in zip((u.pressure, u.strength, u.wall), at, strict=True)
        )
        depth = critical_depth(
            flaws.with_changes(maop=flaws.maop * p, smys=flaws.smys * s, wall=flaws.wall * w)
        )
        weight = weights[list(at)].prod() / weights.sum() ** 3
        first, second = first + weight * depth, second + weight * depth**2
    return first, np.sqrt(np.maximum(second - first**2, 1e-6))


def two_areas(depth: Floats, shape: Floats, scale: Floats, mean: Floats, sd: Floats) -> Floats:
    """Return the paper's upper bound on Pf: the two tails beyond where the densities cross.

    Growth from `depth` is gamma, and the critical depth is normal. With no crossing between the
    means, the nearer mean stands in for it.
    """
    low = depth + shape * scale
    high = np.maximum(mean, low)
    for _ in range(40):
        middle = (low + high) / 2
        grown = (middle - depth) / scale
        of_depth = special.xlogy(shape - 1, grown) - grown - special.gammaln(shape) - np.log(scale)
        beyond = of_depth > -(((middle - mean) / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi))
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    return np.minimum(
        special.gammaincc(shape, (low - depth) / scale) + special.ndtr((low - mean) / sd), 1.0
    )
