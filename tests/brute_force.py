"""Pf by dense grids and scipy.stats, sharing nothing with geocorr but the burst formulas."""

from functools import cache

import numpy as np
from scipy import stats


def gumbel(mean, cov):
    scale = mean * cov * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def lognormal(mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))


# For the other formulas, 81 lengths give what 321 do to one part in ten million.
_JUMPS_WITH_LENGTH = ("b31g", "chen", "choi")
_PRESSURE_AND_STRENGTH = {
    "amaya2020": (gumbel(1, 0.08), lognormal(1, 0.09)),
    "typical": (gumbel(1.05, 0.02), lognormal(1.1, 0.035)),
}


def _nodes(distribution, size, reach=8.5):
    scores = np.linspace(-reach, reach, size)
    weights = stats.norm.pdf(scores)
    return distribution.ppf(stats.norm.cdf(np.minimum(scores, 8))), weights / weights.sum()


@cache
def _burst_chance(preset, flow_margin, smys, maop):
    """Return P(burst) as a function of the burst pressure at nominal strength."""
    pressure, strength = _PRESSURE_AND_STRENGTH[preset]
    factor, weights = _nodes(strength, 301)
    steel = (factor * smys + flow_margin) / (smys + flow_margin)
    bursts = np.linspace(0, 40, 8001)
    table = np.log(pressure.sf(bursts[:, None] * steel / maop) @ weights + 1e-300)
    return lambda burst: np.exp(np.interp(burst, bursts, table))


def amaya2020(model, flaw):
    chance = _burst_chance("amaya2020", model.flow_margin, flaw.smys, flaw.maop)
    wall, by_wall = _nodes(lognormal(1, 0.07), 4001)
    diameter, by_diameter = _nodes(stats.norm(1, 0.001), 21, reach=5)
    true = flaw.with_changes(
        wall=flaw.wall * wall, depth=flaw.depth / wall, diameter=flaw.diameter * diameter[:, None]
    )
    return by_diameter @ chance(model(true)) @ by_wall


def typical(model, flaw):
    chance = _burst_chance("typical", model.flow_margin, flaw.smys, flaw.maop)
    depth = stats.norm(flaw.depth, 0.1 / stats.norm.ppf(0.9))
    size = 321 if model.formula.__name__ in _JUMPS_WITH_LENGTH else 81
    length, by_length = _nodes(stats.norm(flaw.length, 15 / stats.norm.ppf(0.9)), size, reach=7)
    no_loss = depth.cdf(0)
    total = 0.0
    for wall, weight in zip(*_nodes(stats.norm(1, 0.015), 27, reach=6.5), strict=True):
        edges = np.linspace(0, 0.8 * wall, 321)
        masses = np.r_[no_loss, -np.diff(depth.sf(edges))]
        depths = np.r_[0, (edges[:-1] + edges[1:]) / 2] / wall
        true = flaw.with_changes(wall=flaw.wall * wall, depth=depths, length=length[:, None])
        total += weight * (by_length @ chance(model(true)) @ masses + depth.sf(0.8 * wall))
    return total
