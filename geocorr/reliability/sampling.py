"""Failure probability by seeded Monte Carlo, as in the papers and as a cross-check."""

import numpy as np

from geocorr._core.arrays import Floats
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import rupture_pressure
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.variables import VARIABLES

_BLOCK = 200_000


def outcomes(state: LimitState, flaws: Flaws, draws: dict[str, Floats]) -> Floats:
    """Tell which of failure, burst and rupture happen, given a value of every variable."""
    strength = np.maximum(draws["strength"], 1e-3)
    true = flaws.with_changes(
        depth=flaws.depth + draws["depth_error"],
        length=np.maximum(flaws.length + draws["length_error"], 0.0),
        diameter=flaws.diameter * draws["diameter"],
        smys=flaws.smys * strength,
        smts=flaws.smts * strength,
    ).with_wall_factor(draws["wall"])
    pressure = flaws.maop * draws["pressure"]
    burst = state.model(true) * draws["model_error"] <= pressure
    rupture = burst & (rupture_pressure(true) * draws["model_error"] <= pressure)
    leak = true.depth >= (state.uncertainty.leak_depth or np.inf) - 1e-12
    return np.array([burst | leak, burst, rupture])


def sampled_probabilities(state: LimitState, flaws: Flaws, samples: int, seed: int) -> Floats:
    """Return the chances of failure, burst and rupture, all from the same samples.

    Every flaw meets the same draws, so equal flaws get equal results in any order.
    """
    distinct, inverse = flaws.distinct()
    counts = np.zeros((3, len(distinct)))
    rng = np.random.default_rng(seed)
    for size in np.diff(np.r_[0:samples:_BLOCK, samples]):
        draws = {n: getattr(state.uncertainty, n).at(rng.standard_normal(size)) for n in VARIABLES}
        for rows in np.array_split(np.arange(len(distinct)), 1 + len(distinct) * size // _BLOCK):
            counts[:, rows] += outcomes(state, distinct[rows, None], draws).sum(axis=-1)
    return counts[:, inverse] / samples
