"""Choosing the control points that agree with each other."""

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints

_LOOKBACK = 60
_SLACK_M = 10.0
_SLACK_SHARE = 0.05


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
    stated_scale = -1.0 if reverse else 1.0
    scale = stated_scale
    chosen = _longest_chain(odometer, chainage, away, scale)
    if len(chosen) < 0.8 * len(np.unique(odometer)):
        rising = np.diff(odometer) > 0
        slopes = np.diff(chainage)[rising] / np.diff(odometer)[rising]
        free_scale = float(np.median(slopes))
        # Any two points fit some scale, so a free scale needs a third to bear it out.
        for other_scale, least_points in ((-stated_scale, 2), (free_scale, 3)):
            if not other_scale:
                continue
            chain = _longest_chain(odometer, chainage, away, other_scale)
            if len(chain) >= least_points and len(chain) > 1.25 * len(chosen):
                scale = other_scale
                chosen = chain
    return Agreement(_without_spikes(chosen, odometer * scale, chainage), scale)


def _longest_chain(odometer: Floats, chainage: Floats, away: Floats, scale: float) -> Ints:
    # Each point scores one, less a little for being off the line or out of step, to break ties.
    point_score = 1 - np.minimum(away, 100) / 1000
    chain_score = point_score.copy()
    previous = np.full(len(odometer), -1)
    best = 0
    for point in range(1, len(odometer)):
        # The best so far is always in view, so that a long run of bad points cannot end the chain.
        earlier = np.r_[best, max(point - _LOOKBACK, 0) : point]
        expected = (odometer[point] - odometer[earlier]) * scale
        moved = chainage[point] - chainage[earlier]
        misfit = np.abs(moved - expected) / (_SLACK_M + _SLACK_SHARE * np.abs(expected))
        in_step = (misfit <= 1) & (moved * expected > 0)
        scores = np.where(in_step, chain_score[earlier] - misfit / 10, 0)
        if scores.max() > 0:
            chain_score[point] = scores.max() + point_score[point]
            previous[point] = earlier[scores.argmax()]
        if chain_score[point] > chain_score[best]:
            best = point
    chain = [best]
    while previous[chain[-1]] >= 0:
        chain.append(int(previous[chain[-1]]))
    return np.array(chain[::-1])


def _without_spikes(chosen: Ints, expected: Floats, chainage: Floats) -> Ints:
    while True:
        spikes = _spikes(expected[chosen], chainage[chosen])
        if not spikes.any():
            return chosen
        chosen = chosen[~spikes]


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
    jumps_back = jumps[:-1] * jumps[1:] < 0
    height = np.where(jumps_back, np.minimum(size[:-1], size[1:]), 0)
    padded = np.pad(height, 1)
    is_peak = (height >= padded[:-2]) & (height > padded[2:])
    spikes[1:-1] = is_peak & (height > 1)
    if not spikes.any():  # an end has one neighbour only, so it is held to a wider limit
        ends = [0, -1]
        spikes[ends] = np.abs(jumps[ends]) > limit[ends] + 0.01 * gaps[ends]
    return spikes
