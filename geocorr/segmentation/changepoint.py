"""Cuts where the size of the defects changes, and not in noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from geocorr._core.arrays import Floats, Ints
from geocorr._core.threads import threaded
from geocorr.segmentation.line import Cut, Line, by_side, midway
from geocorr.segmentation.method import Method, Priority
from geocorr.segmentation.options import SensitivityOptions, SizeOptions
from geocorr.segmentation.solvers import mean_changes, running

_BLOCK = 15
_ENOUGH_BLOCKS = 100
_INTERVAL = 7.35  # the 95% point of twice a changepoint's log-likelihood ratio (Siegmund 1988)
_COLUMNS = ["side", "chainage_m", "from_m", "to_m", "changed", "shift_sd", "used"]


class ChangepointOptions(SensitivityOptions, SizeOptions):
    """It has no keys but shared ones."""


def changepoint(line: Line, options: ChangepointOptions) -> Cut:
    """Find the changes on each wall side of each inspected stretch, and merge them."""
    found: list[dict[str, Any]] = []
    for stretch in line.stretches():
        by_sides = threaded(
            lambda own: [{"side": own[0]} | b for b in _breaks(own[1], options)], by_side(stretch)
        )
        own = [found for side in by_sides for found in side]
        _mark_used(own, stretch["chainage_m"].to_numpy(), options.min_defects)
        found += own
    table = pd.DataFrame(found) if found else pd.DataFrame(columns=_COLUMNS)
    table = table.astype({"chainage_m": float, "used": bool}).sort_values("chainage_m")

    def with_gaps(rows: pd.Series) -> Floats:
        return np.r_[line.inspected.edges, table["chainage_m"][rows]]

    sizes = line.defects["side"].value_counts().sort_index()
    sides = {
        s: with_gaps(table["side"] == s) for s in sizes.index[sizes >= 2 * options.min_defects]
    }
    return Cut(with_gaps(table["used"]), sides, {"changepoint_breaks": table})


def _breaks(defects: pd.DataFrame, options: ChangepointOptions) -> Iterator[dict[str, Any]]:
    """Yield each change, with what changed, by how much, and an interval for its position."""
    sizes = defects[options.columns]
    sizes = sizes.loc[:, sizes.max() > sizes.min()]
    if len(sizes) < max(2 * options.min_defects, 2 * _BLOCK) or sizes.empty:
        return
    scores, chainage = normal_scores(sizes), defects["chainage_m"].to_numpy()
    white = whitened(scores)
    changes = mean_changes(white, 3 * np.log(len(white)) / options.sensitivity, options.min_defects)
    edges = np.r_[0, changes, len(white)]
    for first, at, last in zip(edges[:-2], changes, edges[2:], strict=True):
        shifts = scores[at:last].mean(axis=0) - scores[first:at].mean(axis=0)
        order = np.argsort(-np.abs(shifts))
        moved = [
            f"{sizes.columns[i].split('_')[0]} {'up' if shifts[i] > 0 else 'down'}"
            for i in order
            if abs(shifts[i]) >= abs(shifts[order[0]]) / 2
        ]
        low, high = first + _plausible(white[first:last], at - first)
        yield {
            "chainage_m": float(midway(chainage, at)),
            "from_m": chainage[low - 1],
            "to_m": chainage[high],
            "changed": ", ".join(moved),
            "shift_sd": shifts[order[0]],
            **sizes.iloc[first:at].mean().add_prefix("before_"),
            **sizes.iloc[at:last].mean().add_prefix("after_"),
        }


def normal_scores(sizes: pd.DataFrame) -> Floats:
    """Turn sizes into normal scores, with mean ranks for ties and 0 for blanks."""
    return np.nan_to_num(special.ndtri((sizes.rank() / (sizes.count() + 1)).to_numpy(float)))


def whitened(scores: Floats) -> Floats:
    """Scale by the long-run covariance, which allows for neighbours being alike.

    It comes from differences between successive block means, which true changes hardly touch.
    """
    blocks = len(scores) // _BLOCK
    floor = 0.0
    if (
        blocks < _ENOUGH_BLOCKS
    ):  # so few can understate the noise; it is at least that of neighbours
        scores, floor = _scaled(scores, np.diff(scores, axis=0) / np.sqrt(2), 0.0), 1.0
    means = scores[: blocks * _BLOCK].reshape(blocks, _BLOCK, -1).mean(axis=1)
    return _scaled(scores, np.diff(means, axis=0) * np.sqrt(_BLOCK / 2), floor)


def _scaled(scores: Floats, noise: Floats, floor: float) -> Floats:
    variances, axes = np.linalg.eigh(noise.T @ noise / len(noise))
    variances = np.maximum(variances, floor)
    keep = variances > 1e-6
    return scores @ (axes[:, keep] / np.sqrt(variances[keep])) if keep.any() else scores


def _plausible(white: Floats, found: int) -> Ints:
    """Return the first and last place for one change that fit nearly as well as the one found."""
    totals, at = running(white - white.mean(axis=0))[1:-1], np.arange(1, len(white))
    gains = (totals**2).sum(axis=1) * len(white) / (at * (len(white) - at))
    return at[gains >= gains[found - 1] - _INTERVAL][[0, -1]]


def _mark_used(breaks: list[dict[str, Any]], chainage: Floats, min_defects: int) -> None:
    """Merge the sides' breaks, larger shifts first, so that each segment keeps enough defects."""
    taken = [0, len(chainage)]
    for found in sorted(breaks, key=lambda found: -abs(found["shift_sd"])):
        before = int(np.searchsorted(chainage, found["chainage_m"]))
        found["used"] = np.abs(np.array(taken) - before).min() >= min_defects
        if found["used"]:
            taken.append(before)


METHOD = Method(
    changepoint,
    "Changepoints",
    "sizes",
    Priority(worst_spots=30, overview=40),
    ChangepointOptions,
    by_default=True,
)
