"""The odds that a defect of the old run and one of the new are the same defect.

Throughout, `i` holds rows of the old run and `j` the rows of the new run that they pair with.
"""

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr._core.neighbours import kd_tree
from geocorr.growth.sightings import Sightings, sides_agree, turn

_NEIGHBOURS = 6
_REACH_M = 1.0
_REACH_DEG = 60.0
_SEEN_AGAIN = 6.0  # prior odds
_LEAST_ODDS = 0.02
_BOXING_ERROR = 0.2  # of the difference in size: tools box a large defect differently


@dataclass(frozen=True)
class SizeChange:
    """The usual change of a size between runs, and its spread for true pairs and for chance."""

    usual: float = 0.0
    if_paired: float = 1.0
    if_unrelated: float = 1.0

    def odds(self, change: Floats) -> Floats:
        """Return how much likelier a change is for a true pair."""
        paired = _density(change - self.usual, self.if_paired)
        unrelated = _density(change - self.usual, self.if_unrelated)
        # Held within limits, or the fastest-growing defects would be the ones left unmatched.
        return np.clip(paired / unrelated, 0.2, 5)


@dataclass(frozen=True)
class Noise:
    """How two sightings of one defect differ: in metres, in degrees, and in size."""

    along: float = 0.1
    around: float = 10.0
    depth: SizeChange = SizeChange()
    log_length: SizeChange = SizeChange()


def distance_along(old: Sightings, new: Sightings, i: Ints, j: Ints) -> Floats:
    """Return how far apart pairs lie; vendors report a defect's edge or its middle."""
    edges = new.at[j] - old.at[i]
    centres = new.centre[j] - old.centre[i]
    return np.where(np.abs(edges) < np.abs(centres), edges, centres)


def learnt_noise(old: Sightings, new: Sightings, i: Ints, j: Ints) -> Noise:
    """Measure the errors on pairs that are sure."""
    return Noise(
        along=_spread(distance_along(old, new, i, j), least=0.01),
        around=_spread(turn(new.clock[j] - old.clock[i]), least=2.0),
        depth=_size_change(old.depth[i], new.depth[j], least=1.0),
        log_length=_size_change(np.log(old.length[i]), np.log(new.length[j]), least=0.1),
    )


def candidate_pairs(old: Sightings, new: Sightings, noise: Noise) -> tuple[Ints, Ints, Floats]:
    """Return the old and new rows of every pair that could be one defect, and its odds."""
    i, j = _nearby(old, new, noise)
    along = distance_along(old, new, i, j)
    around = turn(new.clock[j] - old.clock[i])
    length_change = np.abs(new.length[j] - old.length[i])
    arc_change = np.nan_to_num(np.abs(new.arc[j] - old.arc[i]))
    along_sd = np.hypot(noise.along, _BOXING_ERROR * length_change)
    around_sd = np.hypot(noise.around, _BOXING_ERROR * arc_change)

    odds = _SEEN_AGAIN * _density(along, along_sd) / (0.25 * _within_a_metre(new.centre)[j])
    odds *= np.where(np.isnan(around), 1.0, 180 * _density(around, around_sd))
    odds *= noise.depth.odds(new.depth[j] - old.depth[i])
    odds *= noise.log_length.odds(np.log(new.length[j] / old.length[i]))
    is_too_far_round = np.abs(around) > _REACH_DEG + around_sd
    keep = (odds > _LEAST_ODDS) & ~is_too_far_round
    return i[keep], j[keep], odds[keep]


def _nearby(old: Sightings, new: Sightings, noise: Noise) -> tuple[Ints, Ints]:
    """Return each old defect's nearest new ones, on a cylinder scaled by the errors."""
    has_clocks = np.isfinite(np.r_[old.clock, new.clock]).mean() > 0.9
    radius = np.degrees(noise.along / noise.around) if has_clocks else 0.0

    def on_cylinder(run: Sightings) -> Floats:
        angle = np.radians(np.nan_to_num(run.clock))
        return np.column_stack([run.centre, radius * np.cos(angle), radius * np.sin(angle)])

    reach = max(_REACH_M, 5 * noise.along)
    tree = kd_tree(on_cylinder(new), balanced_tree=False)
    apart, near = tree.query(on_cylinder(old), k=_NEIGHBOURS, distance_upper_bound=reach)
    i = np.nonzero(np.isfinite(apart))[0]
    j = near[np.isfinite(apart)]
    same_side = sides_agree(old.side[i], new.side[j])
    return i[same_side], j[same_side]


def _within_a_metre(places: Floats) -> Ints:
    """Count the defects near each one, itself included."""
    ordered = np.sort(places)
    return np.searchsorted(ordered, places + 1) - np.searchsorted(ordered, places - 1)


def _size_change(before: Floats, after: Floats, least: float) -> SizeChange:
    usual = float(np.median(after - before))
    if_paired = _spread(after - before - usual, least)
    unrelated = np.roll(after, len(after) // 2)
    return SizeChange(usual, if_paired, _spread(unrelated - before - usual, least=if_paired))


def _spread(values: Floats, least: float) -> float:
    """Return a robust spread about zero, from the 80% point so that ties cannot collapse it."""
    sizes = np.abs(values[np.isfinite(values)])
    if not len(sizes):
        return least
    return max(float(np.quantile(sizes, 0.8)) / 1.28, least)


def _density(difference: Floats, scale: Floats | float) -> Floats:
    """Student's t with 5 degrees of freedom: measurements have heavy tails."""
    return 0.3796 / scale / (1 + (difference / scale) ** 2 / 5) ** 3
