"""Choosing the control points that agree with each other."""

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints

_LOOKBACK = 60
_SLACK_M, _SLACK_SHARE = 10.0, 0.05


@dataclass(frozen=True)
class Agreement:
    """The chosen candidates in odometer order, and chainage per odometer metre: normally ±1."""

    chosen: Ints
    scale: float


def agreeing(odometer: Floats, chainage: Floats, away: Floats, reverse: bool) -> Agreement:
    """Find the largest set of candidates whose spacing on the line matches the odometer's.

    Candidates come in odometer order, and a point beside a loop has several. A run in the other
    direction or another unit is taken only where it explains clearly more points.
    """
    sign = -1.0 if reverse else 1.0
    scale, chosen = sign, _longest_chain(odometer, chainage, away, sign)
    if len(chosen) < 0.8 * len(np.unique(odometer)):
        rising = np.diff(odometer) > 0
        slope = float(np.median(np.diff(chainage)[rising] / np.diff(odometer)[rising]))
        # Any two points fit some scale, so a free scale needs a third to bear it out.
        for other, least in ((-sign, 2), (slope, 3)):
            chain = _longest_chain(odometer, chainage, away, other) if other else chosen
            if len(chain) >= least and len(chain) > 1.25 * len(chosen):
                scale, chosen = other, chain
    while (spikes := _spikes(odometer[chosen] * scale, chainage[chosen])).any():
        chosen = chosen[~spikes]
    return Agreement(chosen, scale)


def _longest_chain(odometer: Floats, chainage: Floats, away: Floats, scale: float) -> Ints:
    # Each point scores one, less a little for being off the line or out of step, to break ties.
    own = 1 - np.minimum(away, 100) / 1000
    score, before = own.copy(), np.full(len(odometer), -1)
    best = 0
    for at in range(1, len(odometer)):
        # The best so far is always in view, so that a long run of bad points cannot end the chain.
        earlier = np.r_[best, max(at - _LOOKBACK, 0) : at]
        expected = (odometer[at] - odometer[earlier]) * scale
        moved = chainage[at] - chainage[earlier]
        misfit = np.abs(moved - expected) / (_SLACK_M + _SLACK_SHARE * np.abs(expected))
        totals = np.where((misfit <= 1) & (moved * expected > 0), score[earlier] - misfit / 10, 0)
        if totals.max() > 0:
            score[at], before[at] = totals.max() + own[at], earlier[totals.argmax()]
        best = at if score[at] > score[best] else best
    chain = [best]
    while before[chain[-1]] >= 0:
        chain.append(int(before[chain[-1]]))
    return np.array(chain[::-1])


def _spikes(expected: Floats, chainage: Floats) -> Bools:
    """Mark points where the drift jumps out and straight back. A slipping wheel jumps only once."""
    spikes = np.zeros(len(chainage), bool)
    if len(chainage) < 5:
        return spikes
    gaps = np.abs(np.diff(expected))
    jumps = np.diff(chainage - expected)
    jumps -= np.median(jumps / gaps) * gaps
    limit = np.maximum(5 + 0.002 * gaps, 12 * np.quantile(np.abs(jumps), 0.25))
    size = np.abs(jumps) / limit
    height = np.where(jumps[:-1] * jumps[1:] < 0, np.minimum(size[:-1], size[1:]), 0)
    around = np.pad(height, 1)
    spikes[1:-1] = (height > 1) & (height >= around[:-2]) & (height > around[2:])
    if not spikes.any():  # an end has one neighbour only, so it takes more to condemn it
        spikes[[0, -1]] = np.abs(jumps[[0, -1]]) > limit[[0, -1]] + 0.01 * gaps[[0, -1]]
    return spikes
