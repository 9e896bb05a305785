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


class RiskOptions(SensitivityOptions, StaticOptions):
    """The length of the cells in which hazard is summed. `static_length` limits the segments."""

    risk_length: Annotated[Metres, within(1, 1e4, "m")] = 25.0


def risk(line: Line, options: RiskOptions) -> Cut:
    """Find the finest exact segmentation that has no more segments than `static`."""
    hazard = line.defects["hazard"].to_numpy()
    if not hazard.sum() > 0 or not len(line.inspected):
        return Cut(line.inspected.edges)
    shares = hazard / hazard.sum()
    stretches = [
        _cells(start, end, line.chainage, shares, options.risk_length)
        for start, end in zip(line.inspected.starts, line.inspected.ends, strict=True)
    ]

    def edges_at(penalty: float) -> Floats:
        found = [at[rate_changes(amounts, np.diff(at), penalty)] for at, amounts in stretches]
        return line.edges(np.concatenate([line.inspected.edges, *found]))

    allowed = max(len(line.edges(static(line, options).breaks)) - 1, _FEWEST_ALLOWED)
    # The second term keeps it from cutting an even scatter of like defects.
    low = max(_LEAST_GAIN / max(allowed / 50, 1), 2 * np.log(len(shares) + 1) * np.median(shares))
    low, high = min(low, 0.5) / options.sensitivity, 50.0
    if len(edges := edges_at(low)) - 1 <= allowed:
        return Cut(edges)
    edges = line.edges(line.inspected.edges)
    while high > 1.05 * low:
        middle = float(np.sqrt(low * high))
        if len(trial := edges_at(middle)) - 1 > allowed:
            low = middle
        else:
            high, edges = middle, trial
    return Cut(edges)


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
