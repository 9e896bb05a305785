"""Failure probability of each defect, with no sampling noise."""

import numpy as np

from geocorr._core.arrays import Floats
from geocorr.reliability.flaws import Flaws, groups
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.quadrature import across
from geocorr.reliability.sizing import log_pf_as_reported

_CHUNK = 50_000
_FLOOR = 1e-100  # far below anything that the tables resolve; it keeps logarithms finite


def failure_probabilities(state: LimitState, flaws: Flaws) -> Floats:
    """Return the chances of failure, burst and rupture: three nested events by the flaws."""
    chances = np.empty((3, len(flaws)))
    if not len(flaws):
        return chances
    u, every = state.uncertainty, np.broadcast_to(0.0, len(flaws))
    flaws = (flaws if state.model.uses_width else flaws.with_changes(width=every)).compact()
    if u.depth_error.is_fixed and u.length_error.is_fixed:
        for rows in groups(every, state.model.steel_share(flaws.smys)):
            for chunk in np.array_split(rows, 1 + len(rows) // _CHUNK):
                own = flaws[chunk]
                true = own.with_changes(
                    depth=own.depth + u.depth_error.mean, length=own.length + u.length_error.mean
                )
                chances[:, chunk] = state.given_size(true)
    else:
        for rows in groups(every, flaws.diameter, flaws.smys, flaws.smts, flaws.maop):
            logs = _across_walls_and_widths(state, flaws[rows])
            chances[:, rows] = np.exp(logs, out=logs)
    return np.minimum.accumulate(np.clip(chances, _FLOOR, 1.0, out=chances), axis=0, out=chances)


def _across_walls_and_widths(state: LimitState, flaws: Flaws) -> Floats:
    def at_width(own: Flaws) -> Floats:
        if not own.width.ndim:
            return log_pf_as_reported(state, own)
        return across(
            lambda rows, width: log_pf_as_reported(state, own[rows].with_changes(width=width)),
            own.width,
        )

    if not flaws.wall.ndim:
        return at_width(flaws)
    return across(lambda rows, wall: at_width(flaws[rows].with_changes(wall=wall)), flaws.wall)
