"""Cuts where the failure hazard per metre changes, so that short bad stretches stand out."""

from typing import Annotated

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.fields import Metres, within
from geocorr._core.intervals import bin_of
from geocorr.segmentation.fixed import StaticOptions, static
from geocorr.segmentation.line import Cut, Line
from geocorr.segmentation.method import Method, Priority
from geocorr.segmentation.options import SensitivityOptions
from geocorr.segmentation.solvers import rate_changes

_FEWEST_ALLOWED = 5  # segments; enough for two bad spots on a short line
_LEAST_GAIN = 1e-3  # of the line's hazard
_HIGHEST_PENALTY = 50.0


class RiskOptions(SensitivityOptions, StaticOptions):
    """The length of the cells in which hazard is summed. `static_length` limits the segments."""

    risk_length: Annotated[Metres, within(1, 1e4, "m")] = 25.0


def risk(line: Line, options: RiskOptions) -> Cut:
    """Find the finest exact segmentation that has no more segments than `static`."""
    hazard = line.hazard
    if not hazard.sum() > 0 or not len(line.inspected):
        return Cut(line.inspected.edges)
    shares = hazard / hazard.sum()
    stretches = [
        _cells(start, end, line.chainage, shares, options.risk_length)
        for start, end in zip(line.inspected.starts, line.inspected.ends, strict=True)
    ]

    def edges_at(penalty: float) -> Floats:
        breaks = [
            cells[rate_changes(amounts, np.diff(cells), penalty)] for cells, amounts in stretches
        ]
        return line.edges(np.concatenate([line.inspected.edges, *breaks]))

    allowed = max(len(line.edges(static(line, options).breaks)) - 1, _FEWEST_ALLOWED)
    low = _lowest_penalty(shares, allowed) / options.sensitivity
    finest = edges_at(low)
    if len(finest) - 1 <= allowed:
        return Cut(finest)

    high = _HIGHEST_PENALTY
    edges = line.edges(line.inspected.edges)
    while high > 1.05 * low:
        middle = float(np.sqrt(low * high))
        trial = edges_at(middle)
        if len(trial) - 1 > allowed:
            low = middle
        else:
            high = middle
            edges = trial
    return Cut(edges)


def _lowest_penalty(shares: Floats, allowed: int) -> float:
    """Return the least that a break must gain, and more than an even scatter of defects offers."""
    worth_a_break = _LEAST_GAIN / max(allowed / 50, 1)
    from_even_scatter = 2 * np.log(len(shares) + 1) * np.median(shares)
    return min(max(worth_a_break, from_even_scatter), 0.5)


def _cells(
    start: float, end: float, chainage: Floats, shares: Floats, length: float
) -> tuple[Floats, Floats]:
    """Return the edges and hazard of equal cells, with each run of empty ones joined."""
    edges = np.linspace(start, end, max(round((end - start) / length), 1) + 1)
    inside = (chainage >= start) & (chainage <= end)
    amounts = np.bincount(bin_of(edges, chainage[inside]), shares[inside], len(edges) - 1)
    keep = np.flatnonzero(np.r_[True, (amounts[:-1] > 0) | (amounts[1:] > 0)])
    return np.r_[edges[keep], end], amounts[keep].astype(float)


METHOD = Method(risk, "Hazard (risk)", "hazard", Priority(worst_spots=50, overview=30), RiskOptions)
