"""Tests of where defects lie on a joint: near a weld, near the seam, or at one clock position."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr.factors.effects import FEWEST_DEFECTS, Effect, Error, ratio_of_sums
from geocorr.factors.held_out import FOLDS

_FEWEST_BLOCKS = 8
_FEWEST_IN_A_PART = 5  # defects, for a mean depth


@dataclass(frozen=True)
class Zone:
    """A part of the pipe's surface: the defects in it, and each one's chance of that by luck."""

    label: str
    holds: Bools
    by_chance: Floats


def strongest_effects(zones: list[Zone], block: Ints, depth: Floats) -> dict[str, Effect]:
    """Test for more and for deeper corrosion in each zone, and describe the clearest of each.

    Each `block` of the line has one say, so that no cluster counts as many defects would.
    """
    n_blocks = len(np.unique(block))
    zones = [zone for zone in zones if 0 < zone.by_chance.sum() < len(block)]
    if len(block) < FEWEST_DEFECTS or n_blocks < _FEWEST_BLOCKS or not zones:
        return {}
    with_depths = [zone for zone in zones if _has_both_parts(zone.holds) and np.ptp(depth)]
    tried = {
        "density": [_density(zone, block, len(zones)) for zone in zones],
        "depth": [_depth(zone, block, depth, len(with_depths)) for zone in with_depths],
    }
    return {
        measure: max(effects, key=lambda effect: effect.strength)
        for measure, effects in tried.items()
        if effects
    }


def _has_both_parts(holds: Bools) -> bool:
    return min(holds.sum(), (~holds).sum()) >= _FEWEST_IN_A_PART


def _density(zone: Zone, block: Ints, n_tried: int) -> Effect:
    tops = np.array([zone.holds, ~zone.holds], float)
    bottoms = np.array([zone.by_chance, 1 - zone.by_chance])
    return _effect(zone.label, zone.holds - zone.by_chance, tops, bottoms, block, n_tried)


def _depth(zone: Zone, block: Ints, depth: Floats, n_tried: int) -> Effect:
    parts = np.array([zone.holds, ~zone.holds], float)
    excess = (zone.holds - zone.holds.mean()) * (depth - depth.mean())
    return _effect(zone.label, excess, parts * depth, parts, block, n_tried)


def _effect(
    label: str, excess: Floats, tops: Floats, bottoms: Floats, block: Ints, n_tried: int
) -> Effect:
    """Test the blocks' `excess` against its own scatter, and describe a ratio of two quotients."""
    sizes = np.bincount(block)
    says = np.bincount(block, excess)[sizes > 0] / np.sqrt(sizes[sizes > 0])
    strength = says.sum() / max(np.sqrt(_variance_of_sum(says)), 1e-12)
    ratio = ratio_of_sums(tops.sum(axis=1), bottoms.sum(axis=1))
    p = n_tried * special.ndtr(-strength) if ratio > 1 else 1.0

    shares_of_top = tops / np.maximum(tops.sum(axis=1, keepdims=True), 0.5)
    inside, outside = shares_of_top - bottoms / bottoms.sum(axis=1, keepdims=True)
    influence = np.bincount(block, inside - outside).astype(float)
    n_effective = max(sizes.sum() ** 2 / np.sum(sizes**2), 2.0)
    variance = _variance_of_sum(influence) * n_effective / (n_effective - 1)
    if not tops.any(axis=1).all():
        variance += 2  # that of the half defect in an empty part
    error = Error(float(np.sqrt(variance)), n_effective - 1)
    return Effect(label, ratio, error, error, min(p, 1.0), float(strength), n_tried)


def _variance_of_sum(values: Floats) -> float:
    """Add to the squares the covariances of neighbours, as far out as they stay positive."""
    centred = values - values.mean()
    covariances = np.correlate(centred, centred, "full")[len(values) :]
    return float(values @ values + 2 * covariances @ np.cumprod(covariances > 0))


def held_out_gain(zone: Zone, block: Ints) -> float:
    """Return how much better a zone's excess, learnt elsewhere, foretells each block than luck."""
    sizes = np.bincount(block)
    held = sizes > 0
    found = np.bincount(block, zone.holds)[held] / sizes[held]
    by_chance = np.bincount(block, zone.by_chance)[held] / sizes[held]
    excess = found - by_chance
    fold = np.arange(len(excess)) % FOLDS
    foretold = np.array([excess[fold != number].mean() for number in range(FOLDS)])[fold].clip(0)
    return float(1 - np.sum((excess - foretold) ** 2) / max(excess @ excess, 1e-12))
