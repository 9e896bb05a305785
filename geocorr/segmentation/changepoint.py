"""Cuts where the size of the defects changes, and not in noise."""

import numpy as np
import pandas as pd

from geocorr._typing import Floats, Ints
from geocorr.segmentation.line import SIGNALS, Cut, Line, Options

_BLOCK = 15


def changepoint(line: Line, options: Options) -> Cut:
    """Find the changes on each wall side of each inspected stretch, and merge them."""
    breaks = [line.inspected.edges]
    for rows in line.stretches():
        defects = line.defects.iloc[rows]
        sides = defects.groupby("side", dropna=False, observed=True)
        found = np.sort(np.concatenate([[], *(_side_breaks(d, options) for _, d in sides)]))
        breaks.append(_spaced(found, defects["chainage_m"].to_numpy(), options.min_defects))
    return Cut(np.concatenate(breaks))


def _side_breaks(defects: pd.DataFrame, options: Options) -> Floats:
    from ruptures import KernelCPD

    if len(defects) < max(2 * options.min_defects, 4 * _BLOCK):
        return np.empty(0)
    scores = normal_scores(defects[list(SIGNALS.values())])
    if not scores.shape[1]:
        return np.empty(0)
    solver = KernelCPD("linear", min_size=options.min_defects).fit(whitened(scores))
    at: Ints = np.array(solver.predict(pen=3 * np.log(len(scores)))[:-1], dtype=int)
    chainage = defects["chainage_m"].to_numpy()
    return (chainage[at - 1] + chainage[at]) / 2


def normal_scores(sizes: pd.DataFrame) -> Floats:
    """Turn each size that varies into normal scores, with mean ranks for ties and 0 for blanks."""
    from scipy.special import ndtri

    sizes = sizes.loc[:, sizes.max() > sizes.min()]
    return np.nan_to_num(ndtri((sizes.rank() / (sizes.count() + 1)).to_numpy(float)))


def whitened(scores: Floats) -> Floats:
    """Scale by the long-run covariance, which allows for neighbours being alike.

    It comes from differences between successive block means, which true changes hardly touch.
    """
    blocks = scores[: len(scores) // _BLOCK * _BLOCK].reshape(-1, _BLOCK, scores.shape[1])
    steps = np.diff(blocks.mean(axis=1), axis=0)
    variances, axes = np.linalg.eigh(_BLOCK / 2 * steps.T @ steps / len(steps))
    keep = variances > 1e-6
    return scores @ (axes[:, keep] / np.sqrt(variances[keep])) if keep.any() else scores


def _spaced(breaks: Floats, chainage: Floats, min_defects: int) -> Floats:
    kept, last = [], 0
    for position, before in zip(breaks, np.searchsorted(chainage, breaks), strict=True):
        if before - last >= min_defects and len(chainage) - before >= min_defects:
            kept.append(position)
            last = before
    return np.array(kept)
