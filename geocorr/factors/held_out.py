"""What a factor adds to a forecast for stretches that were not used to make it."""

from collections.abc import Sequence

import numpy as np

from geocorr._core.arrays import Floats
from geocorr.factors.along_line import Design

FOLDS = 5
_STRETCHES = 25
_MOST_PIECES = 200
_CELLS_A_PIECE = 5
_RIDGE = 0.5  # in pieces; keeps a level that the other stretches hardly show near the mean


def gain(design: Design, others: Sequence[Design]) -> float:
    """Return the share of the variation on held-out stretches that a factor adds to others."""
    damped = design.series.damped
    n_pieces = min(_MOST_PIECES, max(len(damped) // _CELLS_A_PIECE, FOLDS))
    firsts = np.arange(n_pieces) * len(damped) // n_pieces
    sizes = np.diff(firsts, append=len(damped))

    def shares(one: Design) -> Floats:
        is_level = one.codes[:, None] == np.arange(len(one.levels.labels))
        return np.add.reduceat(is_level.astype(float), firsts) / sizes[:, None]

    values = np.add.reduceat(damped, firsts) / sizes
    nothing = np.empty((n_pieces, 0))
    known = np.hstack([nothing, *map(shares, others)])
    total = _squared_error(nothing, values)
    removed = _squared_error(known, values) - _squared_error(
        np.hstack([known, shares(design)]), values
    )
    return removed / total if total > 0 else 0.0


def _squared_error(columns: Floats, values: Floats) -> float:
    """Foretell each fold of stretches from the other folds."""
    stretch = np.arange(len(values)) * min(_STRETCHES, len(values)) // len(values)
    error = 0.0
    for fold in range(FOLDS):
        is_held = stretch % FOLDS == fold
        centred = columns - columns[~is_held].mean(axis=0)
        left = values - values[~is_held].mean()
        seen = centred[~is_held]
        normal = seen.T @ seen + _RIDGE * np.eye(columns.shape[1])
        slopes = np.linalg.solve(normal, seen.T @ left[~is_held])
        error += np.sum((left[is_held] - centred[is_held] @ slopes) ** 2)
    return float(error)
