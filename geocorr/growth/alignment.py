"""Putting an earlier run on the odometer of a later one."""

from dataclasses import dataclass, field

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr.growth.knots import landmark_knots, most_pattern_knots, pattern_knots
from geocorr.growth.welds import extended, fit_better_than_chance, nearest, rising_chain, seed_pairs

BY_WELDS = "girth welds"
BY_LANDMARKS = "valves and markers"
BY_PATTERNS = "defect patterns"
BY_PLACEMENT = "the project's placement"

_TURNING_HANDICAP = 1.3  # against the project's word, a direction needs this many times the knots
_SAME_WELD_M = 3.0


@dataclass(frozen=True)
class Trace:
    """What a run saw along its own odometer, each in rising order."""

    welds: Floats
    defects: Floats
    landmarks: dict[str, Floats] = field(default_factory=dict)

    def turned(self, sign: int) -> "Trace":
        """Return the trace turned round if `sign` is -1."""

        def turn(readings: Floats) -> Floats:
            return sign * readings[::sign]

        landmarks = {kind: turn(readings) for kind, readings in self.landmarks.items()}
        return Trace(turn(self.welds), turn(self.defects), landmarks)


@dataclass(frozen=True)
class Alignment:
    """Knots that map the old odometer to the new, and pairs of old and new weld indices.

    >>> turned = Alignment(np.array([90.0, 10]), np.array([0.0, 100]), -1, BY_WELDS, np.empty(0))
    >>> turned(np.array([50.0, 0])), turned.back(np.array([50.0, 110]))
    (array([ 50., 110.]), array([50., -0.]))
    """

    old: Floats
    new: Floats
    sign: int
    basis: str
    welds: Ints

    @property
    def _shifts(self) -> Floats:
        return self.new - self.sign * self.old

    def __call__(self, odometer: Floats) -> Floats:
        """Return the new run's reading at readings of the old one."""
        turned = self.sign * odometer
        return turned + np.interp(turned, self.sign * self.old, self._shifts)

    def back(self, odometer: Floats) -> Floats:
        """Return the old run's reading at readings of the new one."""
        return self.sign * (odometer - np.interp(odometer, self.new, self._shifts))


def align(old: Trace, new: Trace, sign: int = 1, shift: float = 0.0) -> Alignment:
    """Align two runs by welds, else by valves and markers, else by the pattern of defects.

    `sign` and `shift` say where the project places the old run, and stand if nothing else does.
    """
    turned = {way: old.turned(way) for way in (sign, -sign)}
    seeds = {way: seed_pairs(trace.welds, new.welds) for way, trace in turned.items()}
    best = max(seeds, key=lambda way: len(seeds[way]))
    if len(seeds[best]):
        by_welds = _by_welds(turned[best], new, seeds[best], best, BY_WELDS)
        if fit_better_than_chance(old.welds, new.welds, by_welds.welds):
            return by_welds

    for basis in (BY_LANDMARKS, BY_PATTERNS):
        stated = _knots(basis, turned[sign], new, shift)
        needed = _TURNING_HANDICAP * len(stated)
        if basis == BY_LANDMARKS or needed < most_pattern_knots(len(old.defects)):
            other = _knots(basis, turned[-sign], new, shift + sign * _sum_of_ends(old))
            if len(other) > needed:
                return _from_knots(turned[-sign], new, other, -sign, basis)
        if len(stated):
            return _from_knots(turned[sign], new, stated, sign, basis)
    return _from_knots(turned[sign], new, np.array([[0.0, shift]]), sign, BY_PLACEMENT)


def _sum_of_ends(trace: Trace) -> float:
    """Return the shift that puts a run, turned round, roughly back on the same stretch."""
    readings = np.r_[trace.defects, trace.welds]
    return readings[0] + readings[-1] if len(readings) else 0.0


def _knots(basis: str, old: Trace, new: Trace, shift: float) -> Floats:
    if basis == BY_LANDMARKS:
        return landmark_knots(old.landmarks, new.landmarks, shift)
    return pattern_knots(old.defects, new.defects, shift)


def _by_welds(old: Trace, new: Trace, anchors: Ints, sign: int, basis: str) -> Alignment:
    old_rows, new_rows = extended(old.welds, new.welds, anchors).T
    rows_as_listed = old_rows if sign > 0 else len(old.welds) - 1 - old_rows
    welds = np.column_stack([rows_as_listed, new_rows])
    return Alignment(sign * old.welds[old_rows], new.welds[new_rows], sign, basis, welds)


def _from_knots(old: Trace, new: Trace, knots: Floats, sign: int, basis: str) -> Alignment:
    """Sharpen a rough alignment: by welds if they are there but too alike, else by defects."""
    anchors = _welds_at_knots(old.welds, new.welds, knots)
    if len(anchors):
        return _by_welds(old, new, anchors, sign, f"{basis}, then {BY_WELDS}")
    if basis == BY_LANDMARKS:
        finer = pattern_knots(old.defects, new.defects, knots[0, 1] - knots[0, 0])
        knots = np.unique(np.vstack([knots, finer]), axis=0)
    return Alignment(sign * knots[:, 0], knots[:, 1], sign, basis, np.empty((0, 2), int))


def _welds_at_knots(old: Floats, new: Floats, knots: Floats) -> Ints:
    """Pair the old weld nearest to each knot with a new one that lies where the knot predicts."""
    if min(len(old), len(new)) < 2:
        return np.empty((0, 2), int)
    old_knots, new_knots = knots.T
    old_rows = nearest(old, old_knots)
    expected = old[old_rows] + new_knots - old_knots
    new_rows = nearest(new, expected)
    is_close = np.abs(new[new_rows] - expected) < _SAME_WELD_M
    return rising_chain(np.column_stack([old_rows, new_rows])[is_close])
