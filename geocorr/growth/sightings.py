"""One run's defects as the matching sees them, and the turn between two runs' clocks."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.neighbours import kd_tree

UNKNOWN_SIDE = -1
_FEWEST_CLOCKS = 5
_MOST_VOTERS = 50_000
_SAME_PLACE_M = 0.3
_VOTE_SD_DEG = 6
_PEAK_WIDTH_DEG = 20
_MIRROR_HANDICAP = 1.2  # a mirrored clock is rare, so it needs this many times the votes


@dataclass(frozen=True)
class Sightings:
    """One run's defects. Unknown values are NaN."""

    at: Floats  # as reported, in metres
    centre: Floats
    length: Floats  # metres
    clock: Floats
    arc: Floats  # the width, in degrees
    depth: Floats
    side: Ints

    def __len__(self) -> int:
        return len(self.at)

    def shifted(self, by: Floats | float) -> "Sightings":
        """Return the same defects moved along the line."""
        return replace(self, at=self.at + by, centre=self.centre + by)

    def mapped(self, to_other: Callable[[Floats], Floats]) -> "Sightings":
        """Return the same defects on another odometer."""
        return replace(self, at=to_other(self.at), centre=to_other(self.centre))

    def turned(self, offset: float, mirrored: bool) -> "Sightings":
        """Return the same defects on another clock."""
        clock = -self.clock if mirrored else self.clock
        return replace(self, clock=(clock + offset) % 360)


def turn(degrees: Floats) -> Floats:
    """Bring angles within half a circle of zero."""
    return (degrees + 180) % 360 - 180


def sides_agree(first: Ints, second: Ints) -> Bools:
    """Tell which pairs of defects can be on the same side of the wall."""
    return (first == second) | (first == UNKNOWN_SIDE) | (second == UNKNOWN_SIDE)


def clock_offset(old: Sightings, new: Sightings) -> tuple[float, bool]:
    """Find the turn, and any mirroring, that lines up defects at the same distance."""
    old_rows = np.flatnonzero(np.isfinite(old.clock))
    new_rows = np.flatnonzero(np.isfinite(new.clock))
    if min(len(old_rows), len(new_rows)) < _FEWEST_CLOCKS:
        return 0.0, False
    old_rows = old_rows[:: 1 + len(old_rows) // _MOST_VOTERS]
    tree = kd_tree(new.centre[new_rows, None])
    apart, near = tree.query(old.centre[old_rows, None], k=3, distance_upper_bound=_SAME_PLACE_M)
    is_near = np.isfinite(apart)
    old_clock = old.clock[old_rows[np.nonzero(is_near)[0]]]
    new_clock = new.clock[new_rows[near[is_near]]]

    peaks = []
    for mirrored in (False, True):
        differences = new_clock + old_clock if mirrored else new_clock - old_clock
        offset, votes = _commonest_turn(differences % 360)
        height = votes.max() / _MIRROR_HANDICAP if mirrored else votes.max()
        peaks.append((height, offset, mirrored, votes.mean()))
    height, offset, mirrored, usual = max(peaks)
    is_clear = height > usual + 3 * np.sqrt(usual) + 2
    return (offset, mirrored) if is_clear else (0.0, False)


def _commonest_turn(differences: Floats) -> tuple[float, Floats]:
    """Return the angle that most differences lie near, and the smoothed votes for each degree."""
    kernel = np.exp(-0.5 * (turn(np.arange(360.0)) / _VOTE_SD_DEG) ** 2)
    counts = np.bincount(differences.round().astype(int) % 360, minlength=360)
    votes = np.fft.irfft(np.fft.rfft(counts) * np.fft.rfft(kernel))
    from_peak = turn(differences - votes.argmax())
    near_peak = from_peak[np.abs(from_peak) < _PEAK_WIDTH_DEG]
    centre = votes.argmax() + np.median(np.r_[near_peak, 0])
    return float(turn(centre)), votes
