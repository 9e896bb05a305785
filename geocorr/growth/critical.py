"""The critical depth of original B31G, and the two-area figure of Younsi et al. (2013)."""

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.variables import Uncertainty

_NODES = 4  # of Gauss-Hermite quadrature, for each variable
_BISECTIONS = 40


def critical_depth(flaws: Flaws, cap: float = 0.8) -> Floats:
    """Return the depth in mm at which original B31G fails at the MAOP (their Eq A-3).

    A short defect's would lie beyond the wall, so it is held to a share `cap` of it.
    """
    stress = flaws.maop * flaws.diameter / (2 * flaws.wall)
    flow = 1.1 * flaws.smys
    z = flaws.length**2 / (flaws.diameter * flaws.wall)
    spare = np.maximum(flow - stress, 0.0)
    short = 1.5 * spare / np.maximum(flow - stress / np.sqrt(1 + 0.8 * z), 1e-9)
    return flaws.wall * np.minimum(np.where(z <= 20, short, spare / flow), cap)


def critical_moments(flaws: Flaws, uncertainty: Uncertainty) -> tuple[Floats, Floats]:
    """Return the mean and sd of the critical depth over pressure, strength and wall."""
    scores, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    mean = np.zeros(len(flaws))
    mean_square = np.zeros(len(flaws))
    for nodes in np.ndindex(_NODES, _NODES, _NODES):
        pressure, strength, wall = scores[list(nodes)]
        varied = flaws.with_changes(
            maop=flaws.maop * uncertainty.pressure.at(pressure),
            smys=flaws.smys * uncertainty.strength.at(strength),
            wall=flaws.wall * uncertainty.wall.at(wall),
        )
        depth = critical_depth(varied)
        weight = weights[list(nodes)].prod() / weights.sum() ** 3
        mean += weight * depth
        mean_square += weight * depth**2
    return mean, np.sqrt(np.maximum(mean_square - mean**2, 1e-6))


def two_areas(depth: Floats, shape: Floats, scale: Floats, mean: Floats, sd: Floats) -> Floats:
    """Return the paper's upper bound on Pf: the two tails beyond where the densities cross.

    Growth from `depth` is gamma, and the critical depth is normal. With no crossing between the
    means, the nearer mean stands in for it.
    """
    low = depth + shape * scale
    high = np.maximum(mean, low)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        grown = (middle - depth) / scale
        log_gamma = special.xlogy(shape - 1, grown) - grown - special.gammaln(shape) - np.log(scale)
        log_normal = -(((middle - mean) / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi))
        crosses_later = log_gamma > log_normal
        low = np.where(crosses_later, middle, low)
        high = np.where(crosses_later, high, middle)
    depth_tail = special.gammaincc(shape, (low - depth) / scale)
    critical_tail = special.ndtr((low - mean) / sd)
    return np.minimum(depth_tail + critical_tail, 1.0)
