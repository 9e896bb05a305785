"""Failure of a defect whose size was measured with error.

On one pipe, the chance of failure depends only on true depth and length. It is tabulated once,
smoothed with the tool's errors, and read off at each reported size, so the cost hardly depends on
the number of defects. Every step works on positive terms or their logarithms, to keep the tails.
"""

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr.reliability.flaws import Flaws, groups
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.quadrature import log_of, refined_curve
from geocorr.reliability.variables import Variable, cell_masses

_REACH = 8.0  # normal scores of the length error
_STEPS_PER_SD = 16
_BLOCK = 256  # reported lengths smoothed at a time
_SUBCELLS = 64
_FEW_LENGTHS = 512  # so few are tabulated as they are
_CHUNK = 50_000  # defects read off at a time


def log_pf_as_reported(state: LimitState, flaws: Flaws) -> Floats:
    """Return the log-chances of failure, burst and rupture for flaws on one and the same pipe."""
    depth_error = state.uncertainty.depth_error
    length_error = state.uncertainty.length_error
    depths, row, part = _nodes(flaws.depth, max(depth_error.sd / _STEPS_PER_SD, 1e-3))
    table = _DepthTable(state, flaws[0], depths)

    below, above = length_error.at([-_REACH, _REACH])
    lo = max(flaws.length.min() + below, 0.0)
    hi = max(flaws.length.max() + above, 0.0) + 1
    knots = np.geomspace(lo + 20, hi + 20, 2 + int(5 * np.log((hi + 20) / (lo + 20)))) - 20
    reported = np.unique(flaws.length)
    if length_error.is_fixed and len(reported) <= _FEW_LENGTHS:
        knots = np.r_[reported, reported[-1] + 1] + length_error.mean
        curve = table.at_lengths(knots)
    else:
        knots, curve = refined_curve(table.at_lengths, knots)

    if length_error.is_fixed:
        column, across = _place(knots, flaws.length + length_error.mean)
    else:
        lengths, column, across = _nodes(flaws.length, length_error.sd / _STEPS_PER_SD)
        curve = _smooth_lengths(knots, curve, lengths, length_error)

    log_chances = np.empty((3, len(flaws)))
    for first in range(0, len(flaws), _CHUNK):
        at = slice(first, first + _CHUNK)
        left, right = (
            curve[:, columns, row[at]] * (1 - part[at]) + curve[:, columns, row[at] + 1] * part[at]
            for columns in (column[at], column[at] + 1)
        )
        log_chances[:, at] = left + (right - left) * across[at]
    return log_chances


class _DepthTable:
    """Log-chances at given true lengths and reported depths."""

    def __init__(self, state: LimitState, pipe: Flaws, reported: Floats) -> None:
        self._state = state
        self._pipe = pipe
        error = state.uncertainty.depth_error
        self._step = float(np.clip(error.sd / 20, 1e-3, 4e-3))
        self._weights = None
        if error.is_fixed:
            self._true = reported + error.mean
            return
        # Past the thickest likely wall, more depth changes nothing; nor does less than none.
        below, above = error.at([-6.0, 10.0])
        deepest = min(reported[-1] + above, state.uncertainty.wall.at(4.0)) + self._step
        first = int(max(min(reported[0] + below, deepest - 0.01), 0.0) / self._step)
        edges = self._step * np.arange(first, max(float(deepest) / self._step, first + 2) + 1)
        self._true = np.r_[edges[0], edges[:-1] + self._step / 2, edges[-1]]
        self._weights = _cell_weights(error, edges - reported[:, None]).T

    def at_lengths(self, lengths: Floats) -> Floats:
        """Return modes by lengths by reported depths."""
        depth, length = np.meshgrid(self._true, lengths)
        chance = self._given(depth, length)
        if self._weights is None:
            return log_of(chance)
        # With little else random the chance is a step in depth; average the cells beside it.
        jump = np.any(np.abs(np.diff(chance[..., 1:-1])) > 0.25, axis=0)
        steep = np.pad(jump, ((0, 0), (1, 2))) | np.pad(jump, ((0, 0), (2, 1)))
        if steep.any():
            offsets = self._step * ((np.arange(_SUBCELLS) + 0.5) / _SUBCELLS - 0.5)
            fine = np.broadcast_arrays(depth[steep, None] + offsets, length[steep, None])
            chance[:, steep] = self._given(*fine).mean(axis=-1)
        return log_of(_flushed(chance) @ _flushed(self._weights))

    def _given(self, depth: Floats, length: Floats) -> Floats:
        flaws = self._pipe.with_changes(depth=depth.ravel(), length=length.ravel())
        return self._state.given_size(flaws).reshape(3, *depth.shape)


def _smooth_lengths(knots: Floats, curve: Floats, reported: Floats, error: Variable) -> Floats:
    """Average a curve over the length error, at each reported length."""
    step = error.sd / _STEPS_PER_SD
    below, above = error.at([-_REACH, _REACH])
    smooth = np.empty((3, len(reported), curve.shape[2]))
    for block in groups(reported // (_BLOCK * step)):
        lo, hi = np.maximum([reported[block[0]] + below, reported[block[-1]] + above], 0.0)
        # Keep the curve's own knots as cell edges: they crowd where a model jumps.
        edges = np.union1d(np.arange(lo, hi + 2 * step, step), knots[(knots > lo) & (knots < hi)])
        column, part = _place(knots, np.r_[lo, (edges[:-1] + edges[1:]) / 2, edges[-1]])
        values = curve[:, column] + (curve[:, column + 1] - curve[:, column]) * part[:, None]
        weights = _cell_weights(error, edges - reported[block, None])
        smooth[:, block] = log_of(_flushed(weights) @ _flushed(np.exp(values)))
    return smooth


def _cell_weights(error: Variable, edges: Floats) -> Floats:
    """Weigh the cells between edges, and the two tails, for a midpoint rule.

    Density times width is far more accurate than the cell's exact mass: the integrand's peak is
    where the slopes of density and chance cancel.
    """
    scores = error.score(edges)
    weights = cell_masses(np.pad(scores, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf)))
    widths = np.diff(edges)
    if widths.max() < error.sd:
        middles = edges[:, :-1] + widths / 2
        nudge = error.sd * 1e-4
        around = error.score(np.stack([middles - nudge, middles + nudge], axis=-1))
        weights[:, 1:-1] = cell_masses(around)[..., 0] * widths / (2 * nudge)
    return weights / weights.sum(axis=1, keepdims=True)


def _flushed(values: Floats) -> Floats:
    """Zero what would make subnormal products, which slow a matrix product a hundredfold."""
    return np.where(values < 1e-150, 0.0, values)


def _nodes(values: Floats, step: float) -> tuple[Floats, Ints, Floats]:
    """Return nodes to tabulate at, with each value's node and its share of the way to the next."""
    distinct = np.unique(values)
    cells = np.unique(np.floor(distinct / step))
    lattice = step * np.union1d(cells, cells + 1)
    nodes = np.r_[distinct, distinct[-1] + step] if len(distinct) < len(lattice) else lattice
    return nodes, *_place(nodes, values)


def _place(nodes: Floats, values: Floats) -> tuple[Ints, Floats]:
    cell = np.searchsorted(nodes[1:-1], values, side="right")
    return cell, np.clip((values - nodes[cell]) / (nodes[cell + 1] - nodes[cell]), 0.0, 1.0)
