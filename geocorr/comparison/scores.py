"""How well a segmentation gathers the failures, and predicts depths that it has not seen."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import bin_of, segment_edges

WORST_SHARE = 0.1
JOINTS = "joints"
BY_PF = "Pf"
BY_GROWTH = "expected deep readings"
_FEWEST_JOINTS = 10
_SIDES = 3  # internal, external and not given


def concentration(segments: pd.DataFrame, chainage: Floats, hazard: Floats) -> float:
    """Return the share of expected failures in the worst tenth of the inspected length.

    Segments are taken in order of rank, and the last one in proportion.
    """
    by_segment = totals_between(segment_edges(segments), chainage, hazard)
    rank = segments["rank"].to_numpy(float, na_value=np.inf)
    return share_in_worst(-rank, segments["inspected_m"].to_numpy(), by_segment)


def totals_between(edges: Floats, places: Floats, values: Floats | None = None) -> Floats:
    """Count some places by segment, or add up their values."""
    return np.bincount(bin_of(edges, places), values, len(edges) - 1).astype(float)


def share_in_worst(scores: Floats, lengths: Floats, counts: Floats) -> float:
    """Return the share of some counts in the tenth of the length with the highest scores.

    Stretches with the same score are taken together, and the last ones in proportion.

    >>> share_in_worst(np.array([5.0, 1, 1]), np.array([4.0, 6, 90]), np.array([2.0, 8, 0]))
    0.25
    """
    if not counts.sum() > 0 or not lengths.sum() > 0:
        return np.nan
    _, place = np.unique(-scores, return_inverse=True)
    length_so_far = np.r_[0, np.cumsum(np.bincount(place, lengths))]
    count_so_far = np.r_[0, np.cumsum(np.bincount(place, counts))]
    return float(np.interp(WORST_SHARE * lengths.sum(), length_so_far, count_so_far) / counts.sum())


def held_out_r2(defects: pd.DataFrame, cut: Callable[[Bools], Floats]) -> float:
    """Return the variance of depth explained on joints that neither the breaks nor the means saw.

    Each half of the joints predicts the other by its mean per segment and wall side, against its
    mean per side alone. `cut` returns the edges that a method finds from some of the defects.
    """
    joint = defects["joint"].to_numpy()
    depth = defects["depth_pct"].to_numpy()
    if len(np.unique(joint)) < _FEWEST_JOINTS:
        return np.nan
    half = np.random.default_rng(0).permutation(joint.max() + 1)[joint] % 2 == 0
    side = pd.factorize(defects["side"], use_na_sentinel=False)[0]
    local_error = 0.0
    overall_error = 0.0
    for train in (half, ~half):
        overall = _predicted(depth, side, train, np.full(len(depth), depth[train].mean()))
        segment = bin_of(cut(train), defects["chainage_m"].to_numpy())
        local = _predicted(depth, segment * _SIDES + side, train, overall)
        local_error += np.sum((depth - local)[~train] ** 2)
        overall_error += np.sum((depth - overall)[~train] ** 2)
    return float(1 - local_error / overall_error) if overall_error > 1e-9 else np.nan


def _predicted(depth: Floats, group: np.ndarray, train: Bools, fallback: Floats) -> Floats:
    counts = np.bincount(group, train)[group]
    sums = np.bincount(group, depth * train)[group]
    return np.where(counts > 0, sums / np.maximum(counts, 1), fallback)
