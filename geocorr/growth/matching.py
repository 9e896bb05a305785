"""Pairing the defects of two aligned runs, one to one.

Each possible pair gets odds: how much likelier its differences are for one defect seen twice than
for two that merely lie close. Belief propagation turns the odds into the probability of each pair,
given that a defect can be used only once (Williams and Lau 2014).

Throughout, `i` holds rows of the old run and `j` the rows of the new run that they pair with.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.neighbours import kd_tree
from geocorr.growth.pair_odds import Noise, candidate_pairs, distance_along, learnt_noise
from geocorr.growth.sightings import Sightings, clock_offset, sides_agree, turn

_LEARNING_ROUNDS = 2
_SURE = 0.6  # the probability of a pair that the errors are learnt from
_FEWEST_SURE = 20
_MEDIAN_OF = 15  # pairs, for each knot of the drift that the alignment left
_DECOY_SHIFT_M = 3.0
_PROPAGATION_ROUNDS = 25
_LEAST_CHANCE = 0.1
_CLEARLY_LONGER = 1.3


class Pairs(NamedTuple):
    """Rows of the old run, and the rows of the new run that go with them."""

    old: Ints
    new: Ints


@dataclass(frozen=True)
class Pairing:
    """Pairs of old and new rows with their probabilities, and each row's of having no partner."""

    old: Ints
    new: Ints
    confidence: Floats
    old_alone: Floats
    new_alone: Floats


@dataclass(frozen=True)
class Matches(Pairing):
    """A pairing, its leftovers, and what it shows of the two runs.

    `merged` pairs each leftover old defect with the matched new one that covers it, and `split`
    does the reverse. `false_share` is the share of the pairs that chance alone would give.
    """

    merged: Pairs
    split: Pairs
    clock_offset: float
    mirrored: bool
    false_share: float


def match_defects(old: Sightings, new: Sightings) -> Matches:
    """Pair two runs' defects, learning the clock offset and the sizes of the errors from them."""
    offset, mirrored = clock_offset(old, new)
    old, noise = _refined(old.turned(offset, mirrored), new)
    pairing = _paired(old, new, noise)
    merged_old, merged_new = _covered(old, new, pairing.old, pairing.new, noise)
    split_new, split_old = _covered(new, old, pairing.new, pairing.old, noise)
    # Moved by a few metres, one run can pair with the other only by chance.
    decoy = old.shifted(max(_DECOY_SHIFT_M, 10 * noise.along))
    n_by_chance = len(_paired(decoy, new, noise).old)
    return Matches(
        **vars(pairing),
        merged=Pairs(merged_old, merged_new),
        split=Pairs(split_old, split_new),
        clock_offset=offset,
        mirrored=mirrored,
        false_share=min(n_by_chance / max(len(pairing.old), 1), 1.0),
    )


def unused(size: int, used: Ints) -> Ints:
    """Return the indices below `size` that are not among some."""
    return np.flatnonzero(np.bincount(used, minlength=size) == 0)


def _refined(old: Sightings, new: Sightings) -> tuple[Sightings, Noise]:
    """Use the surest pairs to take out the drift that is left, and to learn the errors."""
    noise = Noise()
    for _ in range(_LEARNING_ROUNDS):
        pairing = _paired(old, new, noise)
        is_sure = pairing.confidence > _SURE
        if is_sure.sum() >= _FEWEST_SURE:
            i = pairing.old[is_sure]
            j = pairing.new[is_sure]
            old = old.shifted(_running_median(old.at, old.at[i], distance_along(old, new, i, j)))
            noise = learnt_noise(old, new, i, j)
    return old, noise


def _running_median(points: Floats, at: Floats, values: Floats) -> Floats:
    n_used = len(at) // _MEDIAN_OF * _MEDIAN_OF
    blocks = np.argsort(at)[:n_used].reshape(-1, _MEDIAN_OF)
    return np.interp(points, np.median(at[blocks], axis=1), np.median(values[blocks], axis=1))


def _paired(old: Sightings, new: Sightings, noise: Noise) -> Pairing:
    if not len(old) or not len(new):
        no_rows = np.empty(0, int)
        return Pairing(no_rows, no_rows, np.empty(0), np.ones(len(old)), np.ones(len(new)))
    i, j, odds = candidate_pairs(old, new, noise)
    # Each old defect offers itself to its candidates, and each new one answers how free it is.
    free = np.ones(len(i))
    for _ in range(_PROPAGATION_ROUNDS):
        claims = odds * free
        offers = odds / np.maximum(1 + np.bincount(i, claims, len(old))[i] - claims, 1)
        free = 1 / np.maximum(1 + np.bincount(j, offers, len(new))[j] - offers, 1)
    old_alone = 1 / (1 + np.bincount(i, odds * free, len(old)))
    new_alone = 1 / (1 + np.bincount(j, offers, len(new)))
    chance = odds * free * old_alone[i]
    chosen = _best_first(i, j, chance, allowed=(odds > 1) & (chance > _LEAST_CHANCE))
    return Pairing(i[chosen], j[chosen], chance[chosen], old_alone, new_alone)


def _best_first(i: Ints, j: Ints, chance: Floats, allowed: Bools) -> Ints:
    """Choose pairs from the likeliest down, using each defect once."""
    left = np.flatnonzero(allowed)[np.argsort(-chance[allowed], kind="stable")]
    chosen = [left[:0]]
    while len(left):
        is_best = _is_first(i[left]) & _is_first(j[left])
        chosen.append(left[is_best])
        old_is_free = np.bincount(i[left], is_best)[i[left]] == 0
        new_is_free = np.bincount(j[left], is_best)[j[left]] == 0
        left = left[old_is_free & new_is_free]
    return np.sort(np.concatenate(chosen))


def _is_first(rows: Ints) -> Bools:
    """Tell where each row occurs for the first time, without sorting."""
    places = np.arange(len(rows))
    first_place = np.empty(rows.max() + 1, np.intp)
    first_place[rows[::-1]] = places[::-1]
    return first_place[rows] == places


def _covered(
    run: Sightings, other: Sightings, matched: Ints, partners: Ints, noise: Noise
) -> tuple[Ints, Ints]:
    """Find unmatched defects that lie within a clearly larger, matched defect of the other run."""
    leftovers = unused(len(run), matched)
    if not len(leftovers) or not len(partners):
        return leftovers[:0], leftovers[:0]
    n_tried = min(4, len(partners))
    _, near = kd_tree(other.centre[partners, None]).query(run.centre[leftovers, None], k=n_tried)
    small = np.repeat(leftovers, n_tried)
    large = partners[near.ravel()]

    along = np.abs(run.centre[small] - other.centre[large])
    around = np.abs(turn(run.clock[small] - other.clock[large]))
    is_beside = around > np.nan_to_num(other.arc[large]) / 2 + 1.5 * noise.around
    is_inside = (along < other.length[large] / 2 + noise.along) & ~is_beside
    is_inside &= other.length[large] > _CLEARLY_LONGER * run.length[small]
    is_inside &= sides_agree(run.side[small], other.side[large])
    covered, first = np.unique(small[is_inside], return_index=True)
    return covered, large[is_inside][first]
