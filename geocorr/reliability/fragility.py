"""A defect's chance of failing once the load and its joint's wall are known.

What is left to chance is the defect's own: its sizing errors and the model error. The load is the
logarithm of the pressure factor over the steel's strength factor, on an even lattice.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from geocorr._core.arrays import Floats, Ints
from geocorr.reliability.bounds import hazard
from geocorr.reliability.flaws import Flaws, distinct_rows, groups, in_few_pressures
from geocorr.reliability.limit_state import FAILURE, RUPTURE, LimitState
from geocorr.reliability.load import Lattice
from geocorr.reliability.model_error import strength_loss
from geocorr.reliability.variables import Variable

_LENGTH_SCORES = np.arange(-3.0, 5.0)
_DEPTHS = np.linspace(0.0, 1.0, 81)  # shares of the true wall
_FEW = 1500
_LOSS_STEP = 0.15  # of the strength; a model error that grows with the loss is taken in such steps


@dataclass(frozen=True)
class FlawTypes:
    """Flaws rounded to a few types, so that a million defects need some thousand tables."""

    types: Flaws
    of: Ints
    length_step: float

    @classmethod
    def among(cls, flaws: Flaws, uses_width: bool) -> "FlawTypes":
        """Round the flaws: finely when they are few."""
        fine = 0.2 if len(flaws) <= _FEW else 1.0
        many_walls = len(np.unique(flaws.wall)) > 8
        alike = in_few_pressures(flaws).with_changes(
            depth=np.round(flaws.depth / (0.01 * fine)) * 0.01 * fine,
            length=rounded(flaws.length, 0.08 * fine, 20),
            width=rounded(flaws.width, 0.7, 100) if uses_width else np.zeros(len(flaws)),
            wall=rounded(flaws.wall, 0.04, 0) if many_walls else flaws.wall,
        )
        return cls(*alike.distinct(), 0.08 * fine)


def rounded(values: Floats, step: float, shift: float) -> Floats:
    """Round to even steps of ``log(values + shift)``."""
    return np.maximum(np.exp(np.round(np.log(values + shift) / step) * step) - shift, 0.0)


def fragilities(
    state: LimitState, kinds: FlawTypes, event: int, walls: Floats, loads: Floats
) -> Floats:
    """Return the hazard of an event, as types by wall factors by loads."""
    types = kinds.types
    pipe = (types.diameter, types.wall, types.smys, types.smts, types.maop, types.width)
    loss = np.zeros(len(types))
    if state.uncertainty.error_growth:
        loss = _LOSS_STEP * np.ceil(strength_loss(state.model, types) / _LOSS_STEP)
    result = np.empty((len(types), len(walls), len(loads)))
    for rows in groups(*pipe, loss, *types.sizing):
        of_rows = state.sized_as(types[rows[0]]).at_loss(loss[rows[0]])
        step = loads[1] - loads[0]
        error = Lattice.of(of_rows.uncertainty.model_error, step)
        n_loads = len(loads) + len(error.masses) - 1
        effective = loads[0] - error.values[-1] + step * np.arange(n_loads)
        chance = _on_one_pipe(of_rows, types[rows], kinds.length_step, event, walls, effective)
        if len(error.masses) > 1:
            chance = chance @ sliding(error.masses[::-1], len(loads))
        result[rows] = hazard(chance)
    return result


def sliding(weights: Floats, size: int) -> Floats:
    """Return the matrix that takes `size` weighted sums, each one step on from the last."""
    matrix = np.zeros((size + len(weights) - 1, size))
    matrix[np.arange(size) + np.arange(len(weights))[:, None], np.arange(size)] = weights[:, None]
    return matrix


def _on_one_pipe(
    state: LimitState, flaws: Flaws, length_step: float, event: int, walls: Floats, loads: Floats
) -> Floats:
    variables = state.uncertainty
    scores = np.zeros(1) if variables.length_error.is_fixed else _LENGTH_SCORES
    true = np.maximum(flaws.length[:, None] + variables.length_error.at(scores), 0.0)
    lengths, at_length = np.unique(rounded(true.ravel(), length_step, 20), return_inverse=True)
    critical = _critical_depths(state, flaws[0], lengths, event, walls, loads)

    depth = np.repeat(flaws.depth, len(scores))
    first, pair = distinct_rows(depth, at_length.astype(float))
    chance = _chance_of_reaching(variables.depth_error, critical, at_length[first], depth[first])
    density = np.exp(-(scores**2) / 2)
    weights = np.tile(density / density.sum(), len(flaws))
    mean = sparse.csr_array((weights, (np.repeat(np.arange(len(flaws)), len(scores)), pair)))
    return (mean @ chance).reshape(len(flaws), len(walls), len(loads))


def _chance_of_reaching(error: Variable, critical: Floats, lengths: Ints, depths: Floats) -> Floats:
    """Return the chance that each reported depth is truly past the critical ones of its length."""
    critical = critical.reshape(len(critical), -1)
    chance = np.empty((len(depths), critical.shape[1]))
    for rows in groups(lengths.astype(float)):
        # Most loads are too low to matter, and share one critical depth.
        distinct, of_load = np.unique(critical[lengths[rows[0]]], return_inverse=True)
        needed = distinct - depths[rows, None]
        chance[rows] = special.ndtr(-error.score(needed - 1e-12))[:, of_load]
    return chance


def _critical_depths(
    state: LimitState, pipe: Flaws, lengths: Floats, event: int, walls: Floats, loads: Floats
) -> Floats:
    """Return the least true depth at which the event happens, as lengths by walls by loads."""
    depths = _DEPTHS * walls[:, None]
    grid = pipe.with_changes(depth=depths, length=lengths[:, None, None])
    burst, rupture = state.log_capacities(grid, walls[:, None])
    capacity = np.maximum(burst, rupture) if event == RUPTURE else burst
    capacity = np.exp(np.minimum.accumulate(capacity, axis=-1))
    critical = np.empty((len(lengths), len(walls), len(loads)))
    demand = -np.exp(loads)
    for at in np.ndindex(*critical.shape[:2]):
        critical[at] = np.interp(demand, -capacity[at], depths[at[1]], left=-9.0, right=9.0)
    if event == FAILURE and state.uncertainty.leak_depth:
        return np.minimum(critical, state.uncertainty.leak_depth * walls[:, None])
    return critical
