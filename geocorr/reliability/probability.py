"""Failure probability of each defect, with no sampling noise."""

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr.reliability.flaws import Flaws, groups, pressure_steps
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.quadrature import across
from geocorr.reliability.sizing import log_pf_as_reported

_CHUNK = 50_000
_FLOOR = 1e-100  # far below anything that the tables resolve; it keeps logarithms finite


def failure_probabilities(state: LimitState, flaws: Flaws) -> Floats:
    """Return the chances of failure, burst and rupture: three nested events by the flaws."""
    chances = np.empty((3, len(flaws)))
    for rows in groups(np.zeros(len(flaws)), *flaws.sizing):
        alike = flaws if len(rows) == len(flaws) else flaws[rows]
        chances[:, rows] = _across_pressures(state.sized_as(alike[0]), alike.without_sizing())
    return chances


def _across_pressures(state: LimitState, flaws: Flaws) -> Floats:
    steps = pressure_steps(flaws.maop)
    if steps is None:
        return _sized_alike(state, flaws)
    below, above = steps
    twice = flaws[np.tile(np.arange(len(flaws)), 2)].with_changes(maop=np.r_[below, above])
    at_below, at_above = np.split(_sized_alike(state, twice), 2, axis=1)
    part = np.log(flaws.maop / below) / np.log(above / below)
    return at_below ** (1 - part) * at_above**part


def _sized_alike(state: LimitState, flaws: Flaws) -> Floats:
    chances = np.empty((3, len(flaws)))
    errors = state.uncertainty
    zeros = np.broadcast_to(0.0, len(flaws))  # gives `groups` a length where the rest are scalars
    if not state.model.uses_width:
        flaws = flaws.with_changes(width=zeros)
    flaws = flaws.compact()
    if errors.depth_error.is_fixed and errors.length_error.is_fixed:
        for rows in groups(zeros, state.model.steel_share(flaws.smys)):
            for chunk in np.array_split(rows, 1 + len(rows) // _CHUNK):
                reported = flaws[chunk]
                true = reported.with_changes(
                    depth=reported.depth + errors.depth_error.mean,
                    length=reported.length + errors.length_error.mean,
                )
                chances[:, chunk] = state.given_size(true)
    else:
        for rows in groups(zeros, flaws.diameter, flaws.smys, flaws.smts, flaws.maop):
            logs = _across_walls(state, flaws[rows])
            chances[:, rows] = np.exp(logs, out=logs)
    np.clip(chances, _FLOOR, 1.0, out=chances)
    return np.minimum.accumulate(chances, axis=0, out=chances)


def _across_walls(state: LimitState, flaws: Flaws) -> Floats:
    def at_wall(rows: Ints, wall: float) -> Floats:
        return _across_widths(state, flaws[rows].with_changes(wall=wall))

    return across(at_wall, flaws.wall) if flaws.wall.ndim else _across_widths(state, flaws)


def _across_widths(state: LimitState, flaws: Flaws) -> Floats:
    def at_width(rows: Ints, width: float) -> Floats:
        return log_pf_as_reported(state, flaws[rows].with_changes(width=width))

    return across(at_width, flaws.width) if flaws.width.ndim else log_pf_as_reported(state, flaws)
