"""Putting an earlier run on the odometer of a later one."""

from dataclasses import dataclass, field

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr.growth.welds import extended, nearest, rising_chain, seed_pairs

_PATTERN = 30  # defects in a window
_MOST_WINDOWS = 400
_CELL_M = 0.25


@dataclass(frozen=True)
class Trace:
    """What a run saw along its own odometer, each in rising order."""

    welds: Floats
    defects: Floats
    landmarks: dict[str, Floats] = field(default_factory=dict)

    def moved(self, sign: int, shift: float = 0.0) -> "Trace":
        """Return the trace turned round if `sign` is -1, and then shifted."""

        def move(values: Floats) -> Floats:
            return sign * values[::sign] + shift

        return Trace(
            move(self.welds), move(self.defects), {k: move(v) for k, v in self.landmarks.items()}
        )


@dataclass(frozen=True)
class Alignment:
    """Knots that map the old odometer to the new, and pairs of old and new weld indices."""

    old: Floats
    new: Floats
    sign: int
    basis: str
    welds: Ints

    def __call__(self, odometer: Floats) -> Floats:
        """Return the new run's reading at readings of the old one."""
        turned = self.sign * odometer
        return turned + np.interp(turned, self.sign * self.old, self.new - self.sign * self.old)


def align(old: Trace, new: Trace, sign: int = 1, shift: float = 0.0) -> Alignment:
    """Align two runs by welds, else by valves and markers, else by the pattern of defects.

    `sign` and `shift` say where the project places the old run, and stand if nothing else does.
    """
    turned = {s: old.moved(s) for s in (sign, -sign)}
    seeds = {s: seed_pairs(trace.welds, new.welds) for s, trace in turned.items()}
    if len(seeds[best := max(seeds, key=lambda s: len(seeds[s]))]):
        return _by_welds(turned[best], new, seeds[best], best, "girth welds")

    ends = np.r_[old.defects, old.welds, 0.0][[0, -2 if len(old.defects) + len(old.welds) else 0]]
    shifts = {sign: shift, -sign: shift + sign * ends.sum()}
    for basis, find in (("valves and markers", _by_landmarks), ("defect patterns", _by_patterns)):
        knots = {s: find(turned[s], new, shifts[s]) for s in turned}
        best = -sign if len(knots[-sign]) > 1.3 * len(knots[sign]) else sign
        if len(knots[best]):
            return _from_knots(turned[best], new, knots[best], best, basis)
    return _from_knots(turned[sign], new, np.array([[0.0, shift]]), sign, "the project's placement")


def _by_welds(old: Trace, new: Trace, anchors: Ints, sign: int, basis: str) -> Alignment:
    i, j = extended(old.welds, new.welds, anchors).T
    indices = np.column_stack([i if sign > 0 else len(old.welds) - 1 - i, j])
    return Alignment(sign * old.welds[i], new.welds[j], sign, basis, indices)


def _from_knots(old: Trace, new: Trace, knots: Floats, sign: int, basis: str) -> Alignment:
    """Sharpen a rough alignment: by welds if they are there but too alike, else by defects."""
    if min(len(old.welds), len(new.welds)) > 1:
        i = nearest(old.welds, knots[:, 0].clip(old.welds[0], old.welds[-1]))
        expected = old.welds[i] + knots[:, 1] - knots[:, 0]
        j = nearest(new.welds, expected)
        if (close := np.abs(new.welds[j] - expected) < 3).any():
            anchors = rising_chain(np.column_stack([i, j])[close])
            return _by_welds(old, new, anchors, sign, f"{basis}, then girth welds")
    if basis == "valves and markers" and len(
        finer := _by_patterns(old, new, knots[0, 1] - knots[0, 0])
    ):
        knots = np.unique(np.vstack([knots, finer]), axis=0)
    return Alignment(sign * knots[:, 0], knots[:, 1], sign, basis, np.empty((0, 2), int))


def _by_landmarks(old: Trace, new: Trace, shift: float) -> Floats:
    """Return the longest chain of like landmarks that are equally spaced in both runs."""
    pairs = np.vstack([np.empty((0, 2))] + [
        np.array(np.meshgrid(at, new.landmarks[kind])).reshape(2, -1).T
        for kind, at in old.landmarks.items() if kind in new.landmarks
    ])  # fmt: skip
    if not len(pairs):
        return pairs
    away = np.abs(pairs[:, 1] - pairs[:, 0] - shift)
    keep = np.argsort(away)[:3000]
    keep = keep[np.argsort(pairs[keep, 0], kind="stable")]
    pairs, away = pairs[keep], away[keep]
    score, before = 1 - 0.5 * away / (away + 1000), np.full(len(pairs), -1)
    for at in range(1, len(pairs)):
        steps = pairs[at] - pairs[:at]
        misfit = np.abs(steps[:, 0] - steps[:, 1]) / (2 + 0.01 * steps[:, 0].clip(0))
        totals = np.where((steps.min(axis=1) > 20) & (misfit < 1), score[:at] - misfit / 4, 0)
        if totals.max() > 0:
            score[at], before[at] = score[at] + totals.max(), totals.argmax()
    chain = [int(score.argmax())]
    while before[chain[-1]] >= 0:
        chain.append(int(before[chain[-1]]))
    return (
        pairs[chain[::-1]]
        if len(chain) >= 3 or (len(chain) == 2 and away[chain].max() < 200)
        else pairs[:0]
    )


def _by_patterns(old: Trace, new: Trace, shift: float) -> Floats:
    """Follow the offset at which windows of the old defects fall on new ones."""
    if min(len(old.defects), len(new.defects)) < 10:
        return np.empty((0, 2))
    windows = np.array_split(old.defects, max(len(old.defects) // _PATTERN, 1))
    knots: list[tuple[float, float]] = []
    misses = 0
    for window in windows[:: 1 + len(windows) // _MOST_WINDOWS]:
        middle = float(np.median(window))
        offset, reach = shift, 300 + 0.01 * (middle - old.defects[0])
        if knots and misses < 3:
            offset, reach = knots[-1][1] - knots[-1][0], 5 + 0.01 * (middle - knots[-1][0])
        found = _vote(window - middle, new.defects - middle - offset, reach)
        misses = misses + 1 if found is None else 0
        if found is not None:
            knots.append((middle, middle + offset + found))
    found_knots = np.reshape(knots, (-1, 2))
    if len(knots) > 2:  # a lone knot that disagrees with both its neighbours is a coincidence
        steps = np.diff(found_knots, axis=0)
        agree = np.abs(steps[:, 1] - steps[:, 0]) < 1 + 0.01 * steps[:, 0]
        found_knots = found_knots[np.r_[agree, False] | np.r_[False, agree]]
    return (
        found_knots
        if len(found_knots) >= min(len(windows), _MOST_WINDOWS / 2) / 5
        else found_knots[:0]
    )


def _vote(window: Floats, others: Floats, reach: float) -> float | None:
    """Return the offset, at any slight stretch, that clearly best puts a window on others."""
    span = float(np.abs(window).max())
    others = others[slice(*np.searchsorted(others, [-reach - 1.01 * span, reach + 1.01 * span]))]
    if len(others) < 2:
        return None
    offsets = np.arange(-reach, reach, _CELL_M / 2)
    stretches = np.linspace(-0.008, 0.008, min(2 * int(0.008 * span / _CELL_M) + 1, 61)) * (
        span > 30
    )
    hits = np.zeros(len(offsets))
    for stretch in np.unique(stretches):
        points = offsets[:, None] + window * (1 + stretch)
        apart = np.abs(others[nearest(others, points.ravel())].reshape(points.shape) - points)
        hits = np.maximum(hits, np.maximum(1 - apart / _CELL_M, 0).sum(axis=1))
    best = int(hits.argmax())
    rival = hits[np.abs(offsets - offsets[best]) > 1.5].max(initial=0)
    return float(offsets[best]) if hits[best] > max(1.1 * rival + 1, 0.2 * len(window)) else None
