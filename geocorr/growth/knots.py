"""Places that two runs share where welds do not show them: landmarks, and patterns of defects.

A knot is a row of two readings of one place: the old odometer's and the new one's.
"""

import numpy as np

from geocorr._core.arrays import Floats
from geocorr.growth.welds import nearest

_DRIFT = 0.01  # how far two odometers can part, as a share of the distance run

_MOST_CANDIDATES = 3000
_LEAST_SPACING_M = 20  # nearer rows are one landmark
_NEAR_STATED_M = 200  # two landmarks suffice only this near to where the project puts them

_FEWEST_DEFECTS = 10
_PATTERN = 30  # defects in a window
_MOST_WINDOWS = 400
_WIDE_REACH_M = 300
_NARROW_REACH_M = 5
_MISSES_TO_WIDEN = 3
_CELL_M = 0.25
_MOST_STRETCH = 0.008


def landmark_knots(old: dict[str, Floats], new: dict[str, Floats], shift: float) -> Floats:
    """Return the longest chain of like landmarks that are equally spaced in both runs."""
    pairs = _like_landmarks(old, new)
    if not len(pairs):
        return pairs
    from_stated = np.abs(pairs[:, 1] - pairs[:, 0] - shift)
    candidates = np.argsort(from_stated)[:_MOST_CANDIDATES]
    candidates = candidates[np.argsort(pairs[candidates, 0], kind="stable")]
    chain = candidates[_best_chain(pairs[candidates], from_stated[candidates])]
    is_near_stated = from_stated[chain].max() < _NEAR_STATED_M
    fewest = 2 if is_near_stated else 3
    return pairs[chain] if len(chain) >= fewest else pairs[:0]


def _like_landmarks(old: dict[str, Floats], new: dict[str, Floats]) -> Floats:
    """Pair every old landmark with every new one of its kind."""
    pairs = [np.empty((0, 2))]
    for kind in old:
        if kind in new:
            old_grid, new_grid = np.meshgrid(old[kind], new[kind])
            pairs.append(np.column_stack([old_grid.ravel(), new_grid.ravel()]))
    return np.vstack(pairs)


def _best_chain(pairs: Floats, from_stated: Floats) -> list[int]:
    """Score each pair 1, less for misfit and for lying far from the project's placement."""
    score = 1 - 0.5 * from_stated / (from_stated + 1000)
    previous = np.full(len(pairs), -1)
    for last in range(1, len(pairs)):
        old_step, new_step = (pairs[last] - pairs[:last]).T
        misfit = np.abs(old_step - new_step) / (2 + _DRIFT * old_step.clip(0))
        fits = (np.minimum(old_step, new_step) > _LEAST_SPACING_M) & (misfit < 1)
        totals = np.where(fits, score[:last] - misfit / 4, 0)
        if totals.max() > 0:
            score[last] += totals.max()
            previous[last] = totals.argmax()
    chain = [int(score.argmax())]
    while previous[chain[-1]] >= 0:
        chain.append(int(previous[chain[-1]]))
    return chain[::-1]


def pattern_knots(old: Floats, new: Floats, shift: float) -> Floats:
    """Return knots at which windows of the old defects fall on new ones."""
    if min(len(old), len(new)) < _FEWEST_DEFECTS:
        return np.empty((0, 2))
    windows = np.array_split(old, max(len(old) // _PATTERN, 1))
    knots = _followed(windows[:: 1 + len(windows) // _MOST_WINDOWS], new, shift)
    if len(knots) > 2:  # a lone knot that disagrees with both its neighbours is a coincidence
        old_step, new_step = np.diff(knots, axis=0).T
        agrees = np.abs(new_step - old_step) < 1 + _DRIFT * old_step
        knots = knots[np.r_[agrees, False] | np.r_[False, agrees]]
    fewest = min(len(windows), _MOST_WINDOWS / 2) / 5
    return knots if len(knots) >= fewest else knots[:0]


def most_pattern_knots(n_defects: int) -> int:
    """Return how many knots `pattern_knots` can find at best."""
    return min(max(n_defects // _PATTERN, 1), _MOST_WINDOWS)


def _followed(windows: list[Floats], new: Floats, shift: float) -> Floats:
    """Seek each window near the last one's offset, or widely round `shift` once that is lost."""
    knots: list[tuple[float, float]] = []
    n_misses = 0
    for window in windows:
        middle = float(np.median(window))
        if knots and n_misses < _MISSES_TO_WIDEN:
            last_old, last_new = knots[-1]
            offset = last_new - last_old
            reach = _NARROW_REACH_M + _DRIFT * (middle - last_old)
        else:
            offset = shift
            reach = _WIDE_REACH_M + _DRIFT * (middle - windows[0][0])
        correction = _best_offset(window - middle, new - middle - offset, reach)
        if correction is None:
            n_misses += 1
        else:
            n_misses = 0
            knots.append((middle, middle + offset + correction))
    return np.reshape(knots, (-1, 2))


def _best_offset(window: Floats, others: Floats, reach: float) -> float | None:
    """Return the offset, at any slight stretch, that clearly best puts a window on others."""
    span = float(np.abs(window).max())
    farthest = reach + 1.01 * span
    first, stop = np.searchsorted(others, [-farthest, farthest])
    others = others[first:stop]
    if len(others) < 2:
        return None
    offsets = np.arange(-reach, reach, _CELL_M / 2)
    hits = np.zeros(len(offsets))
    for stretch in _stretches(span):
        points = offsets[:, None] + window * (1 + stretch)
        apart = np.abs(others[nearest(others, points)] - points)
        hits = np.maximum(hits, np.maximum(1 - apart / _CELL_M, 0).sum(axis=1))
    best = int(hits.argmax())
    rival = hits[np.abs(offsets - offsets[best]) > 1.5].max(initial=0)
    is_clear = hits[best] > max(1.1 * rival + 1, 0.2 * len(window))
    return float(offsets[best]) if is_clear else None


def _stretches(span: float) -> Floats:
    """Return stretches that move a window's far end by about a cell each."""
    if span <= 30:
        return np.zeros(1)
    number = min(2 * int(_MOST_STRETCH * span / _CELL_M) + 1, 61)
    return np.linspace(-_MOST_STRETCH, _MOST_STRETCH, number)
