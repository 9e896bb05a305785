"""Matching the girth welds of two runs by their sequence of joint lengths alone."""

from bisect import bisect_left

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.intervals import consecutive
from geocorr._core.neighbours import kd_tree

_WORD = 6  # successive joints that make a fingerprint
_MOST_TRIED = 10_000
_SLACK_SHARE = 0.005
_STRETCH_LIMITS = (0.97, 1.03)  # of one odometer against another
_SLACK_LIMITS_M = (0.05, 0.4)
_MOST_SLACK_M = 1.0
_SHORT_GAP = 6  # joints between two matched welds
_LONGEST_GAP = 25
_JUMP_M = 2.0
_MOST_DRIFT = 0.03
_FIRM_BLOCK = 60  # welds in step with each other; chance does not make so many
_SHORT_BLOCK = 15
_AS_WELL = 0.8
_FITTING_JOINTS = 4
_MOSTLY = 0.6
_CLEARLY_BETTER = 0.7


def nearest(sorted_values: Floats, points: Floats) -> Ints:
    """Return the index of the value nearest to each point."""
    return np.searchsorted((sorted_values[:-1] + sorted_values[1:]) / 2, points)


def rising_chain(pairs: Ints) -> Ints:
    """Keep the most pairs whose two indices both rise.

    >>> rising_chain(np.array([[0, 0], [1, 7], [2, 2], [3, 3]])).tolist()
    [[0, 0], [2, 2], [3, 3]]
    """
    pairs = pairs[np.lexsort((-pairs[:, 1], pairs[:, 0]))]
    least_ends: list[int] = []  # of a chain of each length
    places = []
    for value in pairs[:, 1].tolist():
        place = bisect_left(least_ends, value)
        least_ends[place : place + 1] = [value]
        places.append(place)
    kept = []
    wanted = len(least_ends) - 1
    for row in reversed(range(len(places))):
        if places[row] == wanted:
            kept.append(row)
            wanted -= 1
    return pairs[kept[::-1]]


def seed_pairs(old: Floats, new: Floats) -> Ints:
    """Find welds that start the same unmistakable sequence of joints in both runs."""
    if min(len(old), len(new)) < _WORD + 4:
        return np.empty((0, 2), int)
    # The medians show a stretch only if the joints are much alike, so none is tried as well.
    by_medians = np.median(np.diff(new)) / np.median(np.diff(old))
    stretches = dict.fromkeys((float(np.clip(by_medians, *_STRETCH_LIMITS)), 1.0))
    return max((_seeds_at(old, new, stretch) for stretch in stretches), key=len)


def _seeds_at(old: Floats, new: Floats, stretch: float) -> Ints:
    old_words = sliding_window_view(np.diff(old) * stretch, _WORD)
    new_words = sliding_window_view(np.diff(new), _WORD)
    # A long line needs anchors only here and there, so it is tried in blocks of 20 welds.
    blocks = np.arange(len(new_words)) // 20
    tried = np.flatnonzero(blocks % (1 + len(new_words) // _MOST_TRIED) == 0)
    tree = kd_tree(old_words)
    distances, rows = tree.query(new_words[tried], k=2, eps=0.2, distance_upper_bound=0.8)
    best, runner_up = distances.T
    is_clear = best < np.minimum(0.7 * runner_up, 0.5)
    pairs = np.column_stack([rows[is_clear, 0], tried[is_clear]])
    pairs = rising_chain(_in_threes(old, new, pairs, stretch))
    # One sequence seen at several starts is still one coincidence, so it takes a wider spread.
    return pairs if len(pairs) >= max(_WORD, 0.01 * len(tried)) else pairs[:0]


def _in_threes(old: Floats, new: Floats, pairs: Ints, stretch: float) -> Ints:
    """Keep the pairs that come in threes, equally far apart in both runs. Chance ones do not."""
    old_steps = np.diff(old[pairs[:, 0]]) * stretch
    new_steps = np.diff(new[pairs[:, 1]])
    agrees = np.abs(old_steps - new_steps) < np.minimum(1 + 0.01 * new_steps, 4)
    middles = 1 + np.flatnonzero(agrees[:-1] & agrees[1:])
    return pairs[np.unique([middles - 1, middles, middles + 1])]


def extended(old: Floats, new: Floats, anchors: Ints) -> Ints:
    """Match the welds between and beyond some that are matched already."""
    if not len(anchors):
        return anchors
    scale, slack = _scale_and_slack(old, new, anchors)
    pairs = _walked(old, new, anchors, scale, slack)
    pairs = _without_slips(old, new, pairs, scale, slack)
    return _without_chance(old, new, _filled(old, new, pairs), scale, slack)


def fit_better_than_chance(old: Floats, new: Floats, pairs: Ints) -> bool:
    """Tell whether matched joints are more alike than others. Equal ones fit anywhere."""
    is_next = _one_joint_apart(pairs)
    if not is_next.any():
        return False
    old_joints = np.abs(np.diff(old[pairs[:, 0]]))[is_next]
    new_joints = np.diff(new[pairs[:, 1]])[is_next]
    old_joints *= new_joints.sum() / old_joints.sum()
    by_chance = np.abs(np.roll(old_joints, len(old_joints) // 2) - new_joints).mean()
    return bool(np.abs(old_joints - new_joints).mean() < _CLEARLY_BETTER * by_chance)


def drift_jumps(old: Floats, new: Floats) -> Bools:
    """Tell between which matched welds the odometers part by more than they can drift."""
    steps = np.diff(new)
    return np.abs(np.abs(np.diff(old)) - steps) > _JUMP_M + _MOST_DRIFT * steps


def are_certain(old: Floats, new: Floats, pairs: Ints) -> Bools:
    """Tell which matched welds are borne out by a joint beside them, and by the drift around."""
    if len(pairs) < 2:
        return np.zeros(len(pairs), bool)
    old_at, new_at = old[pairs[:, 0]], new[pairs[:, 1]]
    jumps = drift_jumps(old_at, new_at)
    block = np.r_[0, np.cumsum(jumps)]
    is_in_long_block = np.bincount(block)[block] >= min(_SHORT_BLOCK, len(pairs))
    is_beside_jump = np.r_[jumps, False] | np.r_[False, jumps]
    is_next = _one_joint_apart(pairs)
    misfit = np.abs(np.abs(np.diff(old_at)) - np.diff(new_at))
    fits = is_next & (misfit < _MOST_SLACK_M)
    return is_in_long_block & ~is_beside_jump & (np.r_[fits, False] | np.r_[False, fits])


def _one_joint_apart(pairs: Ints) -> Bools:
    """Tell which successive pairs are the two ends of one joint in both runs."""
    return np.all(np.abs(np.diff(pairs, axis=0)) == 1, axis=1)


def _walked(old: Floats, new: Floats, anchors: Ints, scale: float, slack: float) -> Ints:
    last = np.array([len(old) - 1, len(new) - 1])
    forwards = _walk(old, new, anchors, scale, slack)
    backwards = last - _walk(-old[::-1], -new[::-1], last - anchors[::-1], scale, slack)
    return rising_chain(np.unique(np.vstack([forwards, backwards]), axis=0))


def _without_slips(old: Floats, new: Floats, pairs: Ints, scale: float, slack: float) -> Ints:
    """Match again, from the drift on both sides, each short block that is out of step with it.

    Among equal joints, a weld that one run lacks can look like another, and the block then slips by
    a joint. A longer one that matches clearly better where it is, as between two repairs, stays.
    """
    jumps = drift_jumps(old[pairs[:, 0]], new[pairs[:, 1]])
    block = np.r_[0, np.cumsum(jumps)]
    sizes = np.bincount(block)
    is_firm = sizes[block] >= min(_FIRM_BLOCK, sizes.max())
    parts = [pairs[is_firm]]
    for first, stop in _runs_of(~is_firm):
        ends = pairs[[at for at in (first - 1, stop) if 0 <= at < len(pairs)]]
        low = ends[0] if first else np.zeros(2, int)
        high = ends[-1] + 1 if stop < len(pairs) else np.array([len(old), len(new)])
        again = _walked(old[low[0] : high[0]], new[low[1] : high[1]], ends - low, scale, slack)
        fits_as_well = len(again) - len(ends) >= _AS_WELL * (stop - first)
        is_short = stop - first < _SHORT_BLOCK
        parts.append(again + low if fits_as_well or is_short else pairs[first:stop])
    return rising_chain(np.unique(np.vstack(parts), axis=0))


def _without_chance(old: Floats, new: Floats, pairs: Ints, scale: float, slack: float) -> Ints:
    """Leave out the pairs in replaced pipe, where some new welds fall in step by chance.

    Those outside a row of fitting joints stay only if the drift agrees across them, and most of
    the welds there are matched.
    """
    old_at, new_at = old[pairs[:, 0]], new[pairs[:, 1]]
    is_next = _one_joint_apart(pairs)
    fits = is_next & (np.abs(np.diff(old_at) - scale * np.diff(new_at)) < slack)
    is_kept = np.zeros(len(pairs), bool)
    for first, stop in _runs_of(fits):
        is_kept[first : stop + 1] |= stop - first >= _FITTING_JOINTS
    if not is_kept.any():
        return pairs
    for first, stop in _runs_of(~is_kept):
        ends = [max(first - 1, 0), min(stop, len(pairs) - 1)]
        n_welds = np.diff(pairs[ends], axis=0).min()
        is_dense = ends[1] - ends[0] >= _MOSTLY * n_welds
        is_kept[first:stop] = is_dense and not drift_jumps(old_at[ends], new_at[ends])[0]
    return pairs[is_kept]


def _runs_of(mask: Bools) -> list[tuple[int, int]]:
    """Return the first and the stop of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _scale_and_slack(old: Floats, new: Floats, anchors: Ints) -> tuple[float, float]:
    """Return the old odometer's metres to one of the new, and how close a weld must fall."""
    old_anchors = old[anchors[:, 0]]
    new_anchors = new[anchors[:, 1]]
    scale = 1.0
    if np.ptp(new_anchors) > 500:
        scale = float(np.clip(np.ptp(old_anchors) / np.ptp(new_anchors), *_STRETCH_LIMITS))
    # The slack follows from how well the two odometers agree over one joint.
    is_one_joint = np.diff(anchors[:, 1]) == 1
    misfit = (np.diff(old_anchors) - scale * np.diff(new_anchors))[is_one_joint]
    if len(misfit) <= 10:
        return scale, max(_SLACK_LIMITS_M)
    return scale, float(np.clip(5 * np.median(np.abs(misfit)), *_SLACK_LIMITS_M))


def _walk(old: Floats, new: Floats, anchors: Ints, scale: float, least_slack: float) -> Ints:
    """Step on from each anchor to the next, taking each weld that lies where the last predicts."""
    # Lists are several times faster than arrays, one item at a time.
    old_welds = old.tolist()
    new_welds = new.tolist()
    halfway = ((old[:-1] + old[1:]) / 2).tolist()

    def partner(last_old: int, last_new: int, new_row: int) -> int | None:
        ahead = new_welds[new_row] - new_welds[last_new]
        old_row = bisect_left(halfway, old_welds[last_old] + ahead * scale)
        misfit = old_welds[old_row] - old_welds[last_old] - ahead * scale
        slack = min(least_slack + _SLACK_SHARE * ahead, _MOST_SLACK_M)
        return old_row if old_row > last_old and abs(misfit) < slack else None

    def next_ones_fit(old_row: int, new_row: int) -> bool:
        following = range(new_row + 1, min(new_row + 5, len(new_welds)))
        return sum(partner(old_row, new_row, row) is not None for row in following) >= 3

    pairs = []
    stops = [*anchors[1:, 1].tolist(), len(new_welds)]
    for (last_old, last_new), stop in zip(anchors.tolist(), stops, strict=True):
        pairs.append((last_old, last_new))
        for new_row in range(last_new + 1, stop):
            old_row = partner(last_old, last_new, new_row)
            if old_row is None:
                continue
            # In replaced pipe a weld can fit by chance, so a jump needs the next ones too.
            is_jump = new_row - last_new > 2 or old_row - last_old > 3
            if not is_jump or next_ones_fit(old_row, new_row):
                last_old, last_new = old_row, new_row
                pairs.append((old_row, new_row))
    return np.array(pairs)


def _filled(old: Floats, new: Floats, pairs: Ints) -> Ints:
    """Match the welds that a slip of the wheel has moved, by the drift on both sides of them."""
    gaps = np.diff(pairs, axis=0)
    is_in_step = ~drift_jumps(old[pairs[:, 0]], new[pairs[:, 1]])
    is_short = gaps.max(axis=1) <= _SHORT_GAP
    is_open = (gaps.min(axis=1) > 1) & (gaps.max(axis=1) <= _LONGEST_GAP) & is_in_step
    gap, new_rows = consecutive(pairs[:-1][is_open, 1] + 1, gaps[is_open, 1] - 1)
    expected = np.interp(new[new_rows], new[pairs[:, 1]], old[pairs[:, 0]])
    old_rows = nearest(old, expected)
    slack = np.where(is_short[is_open][gap], _MOST_SLACK_M, max(_SLACK_LIMITS_M))
    fits = (np.abs(old[old_rows] - expected) < slack) & ~np.isin(old_rows, pairs[:, 0])
    between = np.column_stack([old_rows, new_rows])[fits]
    return rising_chain(np.vstack([pairs, between]))
