"""Where the next run will report new defects. They appear where there are defects already."""

import numpy as np

from geocorr._core.arrays import Floats

_SMOOTHING_JOINTS = 5
_FITTING_ROUNDS = 100
_TAIL_SHARE = 0.1
_LEAST_EXCESS = 1.0  # percent of the wall


def candidate_shares(counts: Floats, lengths: Floats) -> Floats:
    """Return three ways to share new defects among joints, as ways by joints.

    They go by each joint's own defects, by those of its neighbourhood, and by its length alone.
    """
    by_length = lengths / lengths.sum()
    if not counts.any():
        return np.tile(by_length, (3, 1))
    from scipy import ndimage  # slow to load, and a single run has no use for it

    per_metre = counts / np.maximum(lengths, 1.0)
    nearby = lengths * ndimage.gaussian_filter1d(per_metre, _SMOOTHING_JOINTS)
    return np.array([counts / counts.sum(), nearby / nearby.sum(), by_length])


def mixture_weights(shares: Floats, found: Floats) -> Floats:
    """Fit the weights of some ways of sharing to the counts that were found, by EM.

    Each way starts with one defect of its own, so that none is ruled out.

    >>> shares = np.array([[1.0, 0.0], [0.0, 1.0]])
    >>> mixture_weights(shares, found=np.array([7.0, 1.0]))
    array([0.8, 0.2])
    """
    shares = shares[:, found > 0]
    found = found[found > 0]
    weights = np.full(len(shares), 1 / len(shares))
    for _ in range(_FITTING_ROUNDS):
        credits = 1 + weights * (shares @ (found / (weights @ shares)))
        weights = credits / credits.sum()
    return weights


def share_from(depth: float, new_depths: Floats) -> float:
    """Return the share of new defects that are at least a depth.

    It is that of the last ones up to their 90th percentile, with an exponential tail beyond.
    """
    if not len(new_depths):
        return 0.0
    knee = np.quantile(new_depths, 1 - _TAIL_SHARE)
    if depth <= knee:
        return float(np.mean(new_depths >= depth))
    excess = new_depths[new_depths > knee] - knee
    mean_excess = max(excess.mean() if len(excess) else 0.0, _LEAST_EXCESS)
    return float(_TAIL_SHARE * np.exp((knee - depth) / mean_excess))
