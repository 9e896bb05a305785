"""Failure probability by seeded Monte Carlo, as in the papers and as a cross-check."""

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.progress import counted
from geocorr.reliability.flaws import Flaws, groups
from geocorr.reliability.formulas import rupture_pressure
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.model_error import strength_loss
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
    model_error = draws["model_error"]
    if growth := state.uncertainty.error_growth:
        per_loss = growth.bias + growth.spread * draws["error_growth"]
        model_error = model_error * np.exp(per_loss * strength_loss(state.model, true))
    burst = state.model(true) * model_error <= pressure
    rupture = burst & (rupture_pressure(true) * model_error <= pressure)
    leak = true.depth >= (state.uncertainty.leak_depth or np.inf) - 1e-12
    return np.array([burst | leak, burst, rupture])


def sampled_probabilities(state: LimitState, flaws: Flaws, samples: int, seed: int) -> Floats:
    """Return the chances of failure, burst and rupture, all from the same samples.

    Every flaw meets the same draws, so equal flaws get equal results in any order.
    """
    chances = np.empty((3, len(flaws)))
    for rows in groups(np.zeros(len(flaws)), *flaws.sizing):
        chances[:, rows] = _sized_alike(state.sized_as(flaws[rows[0]]), flaws[rows], samples, seed)
    return chances


def _sized_alike(state: LimitState, flaws: Flaws, samples: int, seed: int) -> Floats:
    distinct, inverse = flaws.distinct()
    counts = np.zeros((3, len(distinct)))
    rng = np.random.default_rng(seed)
    for size in counted(np.diff(np.r_[0:samples:_BLOCK, samples])):
        draws = {n: getattr(state.uncertainty, n).at(rng.standard_normal(size)) for n in VARIABLES}
        if state.uncertainty.error_growth:
            draws["error_growth"] = rng.standard_normal(size)
        for rows in np.array_split(np.arange(len(distinct)), 1 + len(distinct) * size // _BLOCK):
            counts[:, rows] += outcomes(state, distinct[rows, None], draws).sum(axis=-1)
    return counts[:, inverse] / samples
