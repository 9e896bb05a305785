"""Matching the girth welds of two runs by their sequence of joint lengths alone."""

from bisect import bisect_left

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from geocorr._core.arrays import Floats, Ints

_WORD = 6  # successive joints that make a fingerprint
_MOST_TRIED = 10_000
_SLACK_SHARE = 0.005


def nearest(sorted_values: Floats, points: Floats) -> Ints:
    """Return the index of the value nearest to each point."""
    return np.searchsorted((sorted_values[:-1] + sorted_values[1:]) / 2, points)


def rising_chain(pairs: Ints) -> Ints:
    """Keep the most pairs whose two indices both rise.

    >>> rising_chain(np.array([[0, 0], [1, 7], [2, 2], [3, 3]])).tolist()
    [[0, 0], [2, 2], [3, 3]]
    """
    pairs = pairs[np.lexsort((-pairs[:, 1], pairs[:, 0]))]
    tails: list[int] = []
    depth = np.empty(len(pairs), int)
    for at, value in enumerate(pairs[:, 1].tolist()):
        depth[at] = place = bisect_left(tails, value)
        tails[place : place + 1] = [value]
    kept, wanted = [], len(tails) - 1
    for at, place in reversed(list(enumerate(depth.tolist()))):
        if place == wanted:
            kept.append(at)
            wanted -= 1
    return pairs[kept[::-1]]


def seed_pairs(old: Floats, new: Floats) -> Ints:
    """Find welds that start the same unmistakable sequence of joints in both runs."""
    if min(len(old), len(new)) < _WORD + 4:
        return np.empty((0, 2), int)
    lengths = [np.diff(welds) for welds in (old, new)]
    stretch = np.clip(np.median(lengths[1]) / np.median(lengths[0]), 0.97, 1.03)
    known, sought = (
        sliding_window_view(lengths[0] * stretch, _WORD),
        sliding_window_view(lengths[1], _WORD),
    )
    # A long line needs anchors only here and there.
    tried = np.flatnonzero(np.arange(len(sought)) // 20 % (1 + len(sought) // _MOST_TRIED) == 0)
    distance, found = KDTree(known).query(sought[tried], k=2, eps=0.2, distance_upper_bound=0.8)
    clear = np.flatnonzero(distance[:, 0] < np.minimum(0.7 * distance[:, 1], 0.5))
    pairs = np.column_stack([found[clear, 0], tried[clear]])
    # Chance matches come alone. True ones come in threes that are equally far apart in both runs.
    steps = np.diff(old[pairs[:, 0]]) * stretch, np.diff(new[pairs[:, 1]])
    agree = np.abs(steps[0] - steps[1]) < np.minimum(1 + 0.01 * steps[1], 4)
    middle = np.pad(agree[:-1] & agree[1:], 2)[: len(pairs) + 2]
    pairs = rising_chain(pairs[middle[:-2] | middle[1:-1] | middle[2:]])
    # One sequence seen at several starts is still one coincidence, so it takes a wider spread.
    return pairs if len(pairs) >= max(_WORD, 0.01 * len(tried)) else pairs[:0]


def extended(old: Floats, new: Floats, anchors: Ints) -> Ints:
    """Match the welds between and beyond some that are matched already."""
    if not len(anchors):
        return anchors
    spans = np.ptp(old[anchors[:, 0]]), np.ptp(new[anchors[:, 1]])
    scale = float(np.clip(spans[0] / spans[1], 0.97, 1.03)) if spans[1] > 500 else 1.0
    ends = np.array([len(old) - 1, len(new) - 1])
    # How well the two odometers agree over one joint sets how close a weld must fall.
    steps = np.diff(anchors, axis=0)
    misfit = (np.diff(old[anchors[:, 0]]) - scale * np.diff(new[anchors[:, 1]]))[steps[:, 1] == 1]
    slack = float(np.clip(5 * np.median(np.abs(misfit)), 0.05, 0.4)) if len(misfit) > 10 else 0.4
    forwards = _walk(old, new, anchors, scale, slack)
    backwards = ends - _walk(-old[::-1], -new[::-1], ends - anchors[::-1], scale, slack)
    return _filled(old, new, rising_chain(np.unique(np.vstack([forwards, backwards]), axis=0)))


def _walk(old: Floats, new: Floats, anchors: Ints, scale: float, least: float) -> Ints:
    """Step on from each anchor to the next, taking each weld that lies where the last predicts."""
    olds, news = old.tolist(), new.tolist()
    halfway = ((old[:-1] + old[1:]) / 2).tolist()

    def partner(i: int, j: int, of: int) -> int | None:
        ahead = news[of] - news[j]
        found = bisect_left(halfway, olds[i] + ahead * scale)
        slack = min(least + _SLACK_SHARE * ahead, 1.0)
        return found if found > i and abs(olds[found] - olds[i] - ahead * scale) < slack else None

    pairs = []
    for (i, j), stop in zip(anchors.tolist(), [*anchors[1:, 1].tolist(), len(news)], strict=True):
        pairs.append((i, j))
        for at in range(j + 1, stop):
            if (found := partner(i, j, at)) is None:
                continue
            # In replaced pipe a weld can fit by chance, so a jump needs the next ones too.
            following = range(at + 1, min(at + 5, len(news)))
            if (at - j <= 2 and found - i <= 3) or sum(
                partner(found, at, k) is not None for k in following
            ) >= 3:
                i, j = found, at
                pairs.append((i, j))
    return np.array(pairs)


def _filled(old: Floats, new: Floats, pairs: Ints) -> Ints:
    """Match lone welds that a slip of the wheel has moved, between matched neighbours."""
    gaps = np.diff(pairs, axis=0)
    short = np.flatnonzero((gaps.min(axis=1) > 1) & (gaps.max(axis=1) <= 6))
    j = np.concatenate([short[:0], *(pairs[short[gaps[short, 1] > n], 1] + n for n in range(1, 6))])
    expected = np.interp(new[j], new[pairs[:, 1]], old[pairs[:, 0]])
    between = np.column_stack([nearest(old, expected), j])
    between = between[
        (np.abs(old[between[:, 0]] - expected) < 1.0) & ~np.isin(between[:, 0], pairs[:, 0])
    ]
    return rising_chain(np.vstack([pairs, between]))
