"""Failure probability of each defect, with no sampling noise."""

import numpy as np

from geocorr._typing import Floats, Ints
from geocorr.reliability.flaws import Flaws, groups
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.quadrature import across
from geocorr.reliability.sizing import log_pf_as_reported

_CHUNK = 200_000
_FLOOR = 1e-100  # far below anything that the tables resolve; it keeps logarithms finite


def failure_probabilities(state: LimitState, flaws: Flaws) -> Floats:
    """Return the chances of failure, burst and rupture: three nested events by the flaws."""
    if not state.model.uses_width:
        flaws = flaws.but(width=np.zeros(len(flaws)))
    u = state.uncertainty
    chances = np.empty((3, len(flaws)))
    if u.depth_error.is_fixed and u.length_error.is_fixed:
        true = flaws.but(
            depth=flaws.depth + u.depth_error.mean, length=flaws.length + u.length_error.mean
        )
        for rows in groups(state.model.steel_share(flaws.smys)):
            for chunk in np.array_split(rows, 1 + len(rows) // _CHUNK):
                chances[:, chunk] = state.given_size(true[chunk])
    else:
        for rows in groups(flaws.diameter, flaws.smys, flaws.smts, flaws.maop):
            chances[:, rows] = np.exp(_across_walls_and_widths(state, flaws[rows]))
    return np.minimum.accumulate(np.clip(chances, _FLOOR, 1.0), axis=0)


def _across_walls_and_widths(state: LimitState, flaws: Flaws) -> Floats:
    def at_wall(rows: Ints, wall: float) -> Floats:
        some = flaws[rows].but(wall=wall)
        return across(lambda at, w: log_pf_as_reported(state, some[at].but(width=w)), some.width)

    return across(at_wall, flaws.wall)
