"""Pairing the defects of two aligned runs, one to one.

Each possible pair gets odds: how much likelier its differences are for one defect seen twice than
for two that merely lie close. Belief propagation turns the odds into the probability of each pair,
given that a defect can be used only once (Williams and Lau 2014).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from geocorr._core.arrays import Bools, Floats, Ints

_NEIGHBOURS = 6
_REACH_M, _REACH_DEG = 1.0, 60.0
_SEEN_AGAIN = 6.0  # prior odds


@dataclass(frozen=True)
class Sightings:
    """One run's defects on a common axis. Unknown values are NaN, and an unknown side is -1."""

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


@dataclass(frozen=True)
class Matches:
    """Pairs of old and new indices, each with its probability.

    `merged` pairs each leftover old defect with the matched new one that covers it, and `split`
    does the reverse. `alone` is each defect's probability of having no partner.
    """

    old: Ints
    new: Ints
    confidence: Floats
    merged: tuple[Ints, Ints]
    split: tuple[Ints, Ints]
    alone: tuple[Floats, Floats]
    clock_offset: float
    mirrored: bool
    false_share: float


@dataclass(frozen=True)
class _Noise:
    along: float = 0.1
    around: float = 10.0
    depth: tuple[float, float, float] = (
        0.0,
        1.0,
        1.0,
    )  # the mean difference; its spread if paired, and if not
    length: tuple[float, float, float] = (0.0, 1.0, 1.0)


def turn(degrees: Floats) -> Floats:
    """Bring angles within half a circle of zero."""
    return (degrees + 180) % 360 - 180


def match_defects(old: Sightings, new: Sightings) -> Matches:
    """Pair two runs' defects, learning the clock offset and the sizes of the errors from them."""
    offset, mirrored = _clock_offset(old, new)
    old = replace(old, clock=((-old.clock if mirrored else old.clock) + offset) % 360)
    noise = _Noise()
    for _ in range(2):
        i, j, chance, _alone = _paired(old, new, noise)
        sure = chance > 0.6
        if sure.sum() >= 20:
            old = old.shifted(
                _running_median(old.at, old.at[i[sure]], _along(old, new, i[sure], j[sure]))
            )
            noise = _learnt(old, new, i[sure], j[sure])
    i, j, chance, alone = _paired(old, new, noise)
    # Moved by a few metres, one run can pair with the other only by chance.
    by_chance = len(_paired(old.shifted(max(3.0, 10 * noise.along)), new, noise)[0])
    merged, split = _covered(old, new, i, j, noise), _covered(new, old, j, i, noise)
    return Matches(
        i,
        j,
        chance,
        merged,
        split[::-1],
        alone,
        offset,
        mirrored,
        min(by_chance / max(len(i), 1), 1.0),
    )


def _clock_offset(old: Sightings, new: Sightings) -> tuple[float, bool]:
    """Find the turn, and any mirroring, that lines up defects at the same distance."""
    known, sought = (np.flatnonzero(np.isfinite(run.clock)) for run in (new, old))
    if min(len(known), len(sought)) < 5:
        return 0.0, False
    sought = sought[:: 1 + len(sought) // 50_000]
    apart, near = KDTree(new.centre[known, None]).query(
        old.centre[sought, None], k=3, distance_upper_bound=0.3
    )
    i, j = sought[np.nonzero(np.isfinite(apart))[0]], known[near[np.isfinite(apart)]]
    kernel = np.fft.rfft(np.exp(-0.5 * (turn(np.arange(360.0)) / 6) ** 2))
    peaks = []
    for sign in (1, -1):
        differences = (new.clock[j] - sign * old.clock[i]) % 360
        votes = np.fft.irfft(
            np.fft.rfft(np.bincount(differences.round().astype(int) % 360, minlength=360)) * kernel
        )
        near_peak = turn(differences - votes.argmax())
        centre = votes.argmax() + np.median(np.r_[near_peak[np.abs(near_peak) < 20], 0])
        peaks.append(
            (votes.max() / (1 if sign > 0 else 1.2), float(turn(centre)), sign < 0, votes.mean())
        )
    height, offset, mirrored, usual = max(peaks)
    return (offset, mirrored) if height > usual + 3 * np.sqrt(usual) + 2 else (0.0, False)


def _along(old: Sightings, new: Sightings, i: Ints, j: Ints) -> Floats:
    """Return how far apart pairs lie; vendors report a defect's edge or its middle."""
    edges, centres = new.at[j] - old.at[i], new.centre[j] - old.centre[i]
    return np.where(np.abs(edges) < np.abs(centres), edges, centres)


def _running_median(points: Floats, at: Floats, values: Floats, size: int = 15) -> Floats:
    order = np.argsort(at)[: len(at) // size * size].reshape(-1, size)
    return np.interp(points, np.median(at[order], axis=1), np.median(values[order], axis=1))


def _spread(values: Floats, least: float) -> float:
    """Return a robust spread about zero, from the 80% point so that ties cannot collapse it."""
    values = np.abs(values[np.isfinite(values)])
    return max(float(np.quantile(values, 0.8)) / 1.28, least) if len(values) else least


def _learnt(old: Sightings, new: Sightings, i: Ints, j: Ints) -> _Noise:
    def contrast(before: Floats, after: Floats, least: float) -> tuple[float, float, float]:
        mean = float(np.median(after - before))
        paired = _spread(after - before - mean, least)
        return mean, paired, _spread(np.roll(after, len(after) // 2) - before - mean, paired)

    return _Noise(
        _spread(_along(old, new, i, j), 0.01),
        _spread(turn(new.clock[j] - old.clock[i]), 2.0),
        contrast(old.depth[i], new.depth[j], 1.0),
        contrast(np.log(old.length[i]), np.log(new.length[j]), 0.1),
    )


def _density(difference: Floats, scale: Floats | float) -> Floats:
    """Student's t with 5 degrees of freedom: measurements have heavy tails."""
    return 0.3796 / scale / (1 + (difference / scale) ** 2 / 5) ** 3


def _nearby(old: Sightings, new: Sightings, noise: _Noise) -> tuple[Ints, Ints]:
    """Return each old defect's nearest new ones, on a cylinder scaled by the errors."""
    radius = np.degrees(noise.along / noise.around) * (
        np.isfinite(np.r_[old.clock, new.clock]).mean() > 0.9
    )

    def place(run: Sightings) -> Floats:
        angle = np.radians(np.nan_to_num(run.clock))
        return np.column_stack([run.centre, radius * np.cos(angle), radius * np.sin(angle)])

    reach = max(_REACH_M, 5 * noise.along)
    apart, near = KDTree(place(new), balanced_tree=False).query(
        place(old), k=_NEIGHBOURS, distance_upper_bound=reach
    )
    i, j = np.nonzero(np.isfinite(apart))[0], near[np.isfinite(apart)]
    same_side = (old.side[i] == new.side[j]) | (np.minimum(old.side[i], new.side[j]) < 0)
    return i[same_side], j[same_side]


def _paired(
    old: Sightings, new: Sightings, noise: _Noise
) -> tuple[Ints, Ints, Floats, tuple[Floats, Floats]]:
    if not len(old) or not len(new):
        return (
            np.empty(0, int),
            np.empty(0, int),
            np.empty(0),
            (np.ones(len(old)), np.ones(len(new))),
        )
    i, j = _nearby(old, new, noise)
    along, around = _along(old, new, i, j), turn(new.clock[j] - old.clock[i])
    # A large defect's position is the less sure, and tools box it differently.
    along_sd = np.hypot(noise.along, 0.2 * np.abs(new.length[j] - old.length[i]))
    around_sd = np.hypot(noise.around, 0.2 * np.nan_to_num(np.abs(new.arc[j] - old.arc[i])))
    ordered = np.sort(new.centre)
    crowd = np.searchsorted(ordered, new.centre + 1) - np.searchsorted(ordered, new.centre - 1)
    odds = _SEEN_AGAIN * _density(along, along_sd) / (0.25 * crowd[j])
    odds *= np.where(np.isnan(around), 1.0, 180 * _density(around, around_sd))
    for (mean, paired, apart), difference in (
        (noise.depth, new.depth[j] - old.depth[i]),
        (noise.length, np.log(new.length[j] / old.length[i])),
    ):
        # Held within limits, or the fastest-growing defects would be the ones left unmatched.
        odds *= np.clip(
            _density(difference - mean, paired) / _density(difference - mean, apart), 0.2, 5
        )
    keep = (odds > 0.02) & ~(np.abs(around) > _REACH_DEG + around_sd)
    i, j, odds = i[keep], j[keep], odds[keep]

    free = np.ones(len(i))
    for _ in range(25):
        offers = odds / np.maximum(1 + np.bincount(i, odds * free, len(old))[i] - odds * free, 1)
        free = 1 / np.maximum(1 + np.bincount(j, offers, len(new))[j] - offers, 1)
    alone = (
        1 / (1 + np.bincount(i, odds * free, len(old))),
        1 / (1 + np.bincount(j, offers, len(new))),
    )
    chance = odds * free * alone[0][i]
    chosen = _best_first(i, j, chance, (odds > 1) & (chance > 0.1))
    return i[chosen], j[chosen], chance[chosen], alone


def _best_first(i: Ints, j: Ints, chance: Floats, allowed: Bools) -> Ints:
    """Choose pairs from the likeliest down, using each defect once."""
    left = np.flatnonzero(allowed)[np.argsort(-chance[allowed], kind="stable")]
    chosen = [left[:0]]
    while len(left):
        leads, free = np.ones(len(left), bool), np.ones(len(left), bool)
        for ends in (i[left], j[left]):
            first = np.empty(ends.max() + 1, np.intp)
            first[ends[::-1]] = left[::-1]
            leads &= first[ends] == left
        for ends in (i[left], j[left]):
            free &= np.bincount(ends, leads)[ends] == 0
        chosen.append(left[leads])
        left = left[free]
    return np.sort(np.concatenate(chosen))


def unused(size: int, used: Ints) -> Ints:
    """Return the indices below `size` that are not among some."""
    return np.flatnonzero(np.bincount(used, minlength=size) == 0)


def _covered(
    own: Sightings, other: Sightings, used: Ints, partners: Ints, noise: _Noise
) -> tuple[Ints, Ints]:
    """Find unmatched defects that lie within a clearly larger, matched defect of the other run."""
    left = unused(len(own), used)
    if not len(left) or not len(partners):
        return left[:0], left[:0]
    near = KDTree(other.centre[partners, None]).query(
        own.centre[left, None], k=min(4, len(partners))
    )[1]
    a, b = np.repeat(left, near.size // len(left)), partners[near.ravel()]
    inside = np.abs(own.centre[a] - other.centre[b]) < other.length[b] / 2 + noise.along
    inside &= ~(
        np.abs(turn(own.clock[a] - other.clock[b]))
        > np.nan_to_num(other.arc[b]) / 2 + 1.5 * noise.around
    )
    inside &= (other.length[b] > 1.3 * own.length[a]) & (
        (own.side[a] == other.side[b]) | (own.side[a] < 0) | (other.side[b] < 0)
    )
    found, first = np.unique(a[inside], return_index=True)
    return found, b[inside][first]
