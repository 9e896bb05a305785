"""Cuts where the size of the defects changes, and not in noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.threads import threaded
from geocorr.segmentation.line import Cut, Line, by_side, midway, signal_name
from geocorr.segmentation.method import Method, Priority
from geocorr.segmentation.options import SensitivityOptions, SizeOptions
from geocorr.segmentation.solvers import mean_changes, running

_BLOCK = 15
_ENOUGH_BLOCKS = 100
_INTERVAL = 7.35  # the 95% point of twice a changepoint's log-likelihood ratio (Siegmund 1988)
_COLUMNS = ["side", "chainage_m", "from_m", "to_m", "changed", "shift_sd", "used"]

_Break = dict[str, Any]  # a row of the table of breaks


class ChangepointOptions(SensitivityOptions, SizeOptions):
    """It has no keys but shared ones."""


def changepoint(line: Line, options: ChangepointOptions) -> Cut:
    """Find the changes on each wall side of each inspected stretch, and merge them."""
    rows = [row for stretch in line.stretches() for row in _stretch_breaks(stretch, options)]
    table = pd.DataFrame(rows) if rows else pd.DataFrame(columns=_COLUMNS)
    table = table.astype({"chainage_m": float, "used": bool}).sort_values("chainage_m")

    def with_gaps(is_chosen: pd.Series) -> Floats:
        return np.r_[line.inspected.edges, table["chainage_m"][is_chosen]]

    counts = line.defects["side"].value_counts().sort_index()
    with_enough = counts.index[counts >= 2 * options.min_defects]
    sides = {side: with_gaps(table["side"] == side) for side in with_enough}
    return Cut(with_gaps(table["used"]), sides, {"changepoint_breaks": table})


def _stretch_breaks(stretch: pd.DataFrame, options: ChangepointOptions) -> list[_Break]:
    """Return the breaks of every wall side, and say which are used when the sides are merged."""

    def on_side(group: tuple[str | None, pd.DataFrame]) -> list[_Break]:
        side, defects = group
        return [{"side": side} | row for row in _breaks(defects, options)]

    breaks = [row for rows in threaded(on_side, by_side(stretch)) for row in rows]
    used = _used(breaks, stretch["chainage_m"].to_numpy(), options.min_defects)
    return [row | {"used": is_used} for row, is_used in zip(breaks, used, strict=True)]


def _breaks(defects: pd.DataFrame, options: ChangepointOptions) -> Iterator[_Break]:
    """Yield each change, with what changed, by how much, and an interval for its position."""
    sizes = defects[options.columns]
    sizes = sizes.loc[:, sizes.max() > sizes.min()]
    if len(sizes) < max(2 * options.min_defects, 2 * _BLOCK) or sizes.empty:
        return
    chainage = defects["chainage_m"].to_numpy()
    scores = normal_scores(sizes)
    white = whitened(scores)
    penalty = 3 * np.log(len(white)) / options.sensitivity
    changes = mean_changes(white, penalty, options.min_defects)
    edges = np.r_[0, changes, len(white)]
    segment = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    means = sizes.groupby(segment).mean().to_dict("records")
    for number, change in enumerate(changes):
        first, last = edges[number], edges[number + 2]
        shifts = scores[change:last].mean(axis=0) - scores[first:change].mean(axis=0)
        earliest, latest = first + _plausible(white[first:last], change - first)
        yield {
            "chainage_m": float(midway(chainage, change)),
            "from_m": chainage[earliest - 1],
            "to_m": chainage[latest],
            "changed": _what_changed(sizes.columns, shifts),
            "shift_sd": shifts[np.abs(shifts).argmax()],
            **{f"before_{name}": mean for name, mean in means[number].items()},
            **{f"after_{name}": mean for name, mean in means[number + 1].items()},
        }


def _what_changed(columns: pd.Index, shifts: Floats) -> str:
    """Name the sizes that shifted at least half as far as any, largest first."""
    distances = np.abs(shifts)
    return ", ".join(
        f"{signal_name(columns[index])} {'up' if shifts[index] > 0 else 'down'}"
        for index in np.argsort(-distances)
        if distances[index] >= distances.max() / 2
    )


def normal_scores(sizes: pd.DataFrame | pd.Series) -> Floats:
    """Turn sizes into normal scores, with mean ranks for ties and 0 for blanks."""
    return np.nan_to_num(special.ndtri((sizes.rank() / (sizes.count() + 1)).to_numpy(float)))


def whitened(scores: Floats) -> Floats:
    """Scale by the long-run covariance, which allows for neighbours being alike.

    It comes from differences between successive block means, which true changes hardly touch.
    """
    blocks = len(scores) // _BLOCK
    floor = 0.0
    if blocks < _ENOUGH_BLOCKS:
        # So few can understate the noise, which is at least that between neighbours.
        scores = _scaled(scores, np.diff(scores, axis=0) / np.sqrt(2), 0.0)
        floor = 1.0
    means = scores[: blocks * _BLOCK].reshape(blocks, _BLOCK, -1).mean(axis=1)
    return _scaled(scores, np.diff(means, axis=0) * np.sqrt(_BLOCK / 2), floor)


def _scaled(scores: Floats, noise: Floats, floor: float) -> Floats:
    variances, axes = np.linalg.eigh(noise.T @ noise / len(noise))
    variances = np.maximum(variances, floor)
    keep = variances > 1e-6
    return scores @ (axes[:, keep] / np.sqrt(variances[keep])) if keep.any() else scores


def _plausible(white: Floats, change: int) -> Ints:
    """Return the first and last place for one change that fit nearly as well as the given one."""
    totals = running(white - white.mean(axis=0))[1:-1]
    places = np.arange(1, len(white))
    gains = (totals**2).sum(axis=1) * len(white) / (places * (len(white) - places))
    return places[gains >= gains[change - 1] - _INTERVAL][[0, -1]]


def _used(breaks: list[_Break], chainage: Floats, min_defects: int) -> Bools:
    """Choose among the sides' breaks, larger shifts first, so each segment keeps enough defects."""
    defects_before = np.searchsorted(chainage, [row["chainage_m"] for row in breaks])
    shifts = np.abs([row["shift_sd"] for row in breaks])
    used = np.zeros(len(breaks), bool)
    for index in np.argsort(-shifts, kind="stable"):
        taken = np.r_[0, len(chainage), defects_before[used]]
        used[index] = np.abs(taken - defects_before[index]).min() >= min_defects
    return used


METHOD = Method(
    changepoint,
    "Changepoints",
    "sizes",
    Priority(worst_spots=30, overview=40),
    ChangepointOptions,
    by_default=True,
)
