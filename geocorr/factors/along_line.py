"""Tests of factors that vary along the line, in which clustering alone cannot pass."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.intervals import Intervals
from geocorr.factors.clustered import Clustering, Evidence, evidence, independent, waves_of
from geocorr.factors.effects import FEWEST_DEFECTS, Effect, Error, ratio_of_sums
from geocorr.factors.levels import Contrast, Levels
from geocorr.segmentation.changepoint import normal_scores

_MOST_CELLS = 4096
_SHORTEST_CELL_M = 10.0
_FEWEST_CELLS = 20
_FEWEST_IN_A_PART = 3  # cells
# With fewer changes of level, one that meets the end of a bad stretch by luck could carry the test.
_MANY_CHANGES = 12
_SLIDES_MARGIN = 5
_PIECES = 60
_CHANGES_FOR_A_LIMIT = 6  # with fewer, an effect of any size may be missed


@dataclass(frozen=True)
class Series:
    """One measure of the corrosion, in cells of equal length along the inspected line.

    Attributes
    ----------
    places
        The chainage of each cell's middle.
    tops, bottoms
        The measure is one over the other: defects per metre, or depth per defect.
    damped
        The measure on a scale on which no one cluster rules. This is what is tested.
    chainage, of_defects
        Each defect's place, and what it adds to `tops`.
    """

    places: Floats
    tops: Floats
    bottoms: Floats
    damped: Floats
    chainage: Floats
    of_defects: Floats
    inspected: Intervals | None = None  # only for density, whose bottoms are lengths

    @cached_property
    def clustering(self) -> Clustering:
        """The patterns of clustering that it may show."""
        return Clustering(len(self.places) - 1)

    @cached_property
    def waves(self) -> Floats:
        """The damped measure as waves."""
        return waves_of(self.damped) if np.ptp(self.damped) else np.zeros(len(self.places) - 1)

    def totals(self, levels: Levels) -> tuple[Floats, Floats]:
        """Return the top and bottom in each level, by each defect's own place."""
        codes = levels.at(self.chainage) + 1
        size = len(levels.labels) + 1
        tops = np.bincount(codes, self.of_defects, size)[1:].astype(float)
        if self.inspected is None:
            return tops, np.bincount(codes, minlength=size)[1:].astype(float)
        return tops, levels.lengths(self.inspected)


def in_cells(inspected: Intervals, chainage: Floats, depth: Floats) -> dict[str, Series]:
    """Return the series of density and of depth, or those of them that have enough cells."""
    is_inspected = inspected.contains(chainage)
    chainage = chainage[is_inspected]
    depth = depth[is_inspected]
    size = min(_MOST_CELLS, int(inspected.length / _SHORTEST_CELL_M))
    if len(chainage) < FEWEST_DEFECTS or size < _FEWEST_CELLS:
        return {}
    step = inspected.length / size
    before = inspected.overlap(np.full(len(inspected.edges), -np.inf), inspected.edges)
    places = np.interp((np.arange(size) + 0.5) * step, before, inspected.edges)
    cell = np.minimum((np.interp(chainage, inspected.edges, before) / step).astype(int), size - 1)
    counts = np.bincount(cell, minlength=size).astype(float)
    if np.count_nonzero(counts) < _FEWEST_CELLS:
        return {}
    each_once = np.ones(len(chainage))
    lengths = np.full(size, step)
    series = {
        "density": Series(places, counts, lengths, np.sqrt(counts), chainage, each_once, inspected)
    }
    if np.ptp(depth):
        # Empty cells stay in, or every change of level in a gap would meet a jump in depth.
        scores = np.bincount(cell, normal_scores(pd.Series(depth)), size) / np.maximum(counts, 1)
        scores[counts > 0] -= scores[counts > 0].mean()
        sums = np.bincount(cell, depth, size).astype(float)
        series["depth"] = Series(places, sums, counts, scores, chainage, depth)
    return series


@dataclass(frozen=True)
class Design:
    """A factor's levels in the cells of one series."""

    levels: Levels
    series: Series

    @cached_property
    def codes(self) -> Ints:
        """The level of each cell."""
        return self.levels.at(self.series.places)

    @cached_property
    def waves(self) -> Floats:
        """Where each level is, as a row of waves."""
        return waves_of(self.codes == np.arange(len(self.levels.labels))[:, None])

    @cached_property
    def unknown(self) -> Floats:
        """Where the factor is unknown, as one row of waves or none."""
        return independent(waves_of([self.codes < 0]), self.waves[:0])

    def parts(self, contrast: Contrast) -> tuple[Bools, Bools]:
        """Return the cells in a contrast's levels, and the other cells that have a level."""
        inside = np.r_[contrast.members, False][self.codes]
        return inside, ~inside & (self.codes >= 0)

    @cached_property
    def trend(self) -> Floats:
        """Weights that rise with the levels of a quantity: the normal score of each."""
        sizes = np.bincount(self.codes + 1, minlength=len(self.levels.labels) + 1)[1:] + 0.5
        return np.asarray(special.ndtri((np.cumsum(sizes) - sizes / 2) / sizes.sum()))

    def can_test(self, contrast: Contrast) -> bool:
        """Tell whether there are enough cells on both sides of a contrast."""
        sizes = [np.count_nonzero(self.series.bottoms[part]) for part in self.parts(contrast)]
        return int(min(sizes)) >= _FEWEST_IN_A_PART

    def test(self, members: Bools | Floats | None, others: Sequence["Design"] = ()) -> Evidence:
        """Test some levels against the rest, weights for them, or else all levels at once."""
        tested = self.waves if members is None else members[None] @ self.waves
        known = self.unknown
        for other in others:
            known = np.vstack([known, independent(other.waves, known)])
        return evidence(self.series.clustering, self.series.waves, tested, known)


@dataclass(frozen=True)
class Finding:
    """An effect, and the levels whose test gave its p-value; None for all of them at once."""

    effect: Effect
    design: Design
    members: Bools | Floats | None

    def p_given(self, others: Sequence[Design]) -> float:
        """Return the p-value of what the factor adds to others."""
        return self.design.test(self.members, others).p


def strongest_effect(design: Design) -> Finding | None:
    """Try each way of splitting a factor, and describe the clearest. None if none can be tried."""
    contrasts = [contrast for contrast in design.levels.contrasts if design.can_test(contrast)]
    tops, bottoms = design.series.totals(design.levels)
    contrasts = [one for one in contrasts if _has_both_parts(bottoms, one.members)]
    if not contrasts or not tops.any():
        return None
    tests = [design.test(contrast.members) for contrast in contrasts]
    best = int(np.argmax([abs(test.strength) for test in tests]))
    contrast = contrasts[best]
    test = tests[best]
    ratio = ratio_of_sums(_split(tops, contrast.members), _split(bottoms, contrast.members))
    is_opposite = ratio < 1 and contrast.opposite is not None
    is_as_named = (test.strength < 0) == is_opposite and (ratio > 1 or is_opposite)

    n_tried = len(contrasts)
    p = n_tried * test.p if is_as_named else 1.0
    members: Bools | Floats | None = contrast.members
    n_changes = _n_changes(design.parts(contrast)[0])
    if len(contrasts) > 2:  # each level may differ a little from the next
        every_level = design.trend if design.levels.is_ordered else None
        together = design.test(every_level)
        if together.p < p and (is_as_named or every_level is None):
            test, members = together, every_level
            n_changes = n_changes if design.levels.is_ordered else _n_changes(design.codes)
        p = 2 * min(p, test.p if test is together else 1.0)
        n_tried *= 2
    error = _error_of_ratio(design, contrast)
    most_even = max(contrasts, key=lambda one: _split(bottoms, one.members).min())
    least_error = None
    if np.count_nonzero(np.diff(design.parts(most_even)[0])) >= _CHANGES_FOR_A_LIMIT:
        least_error = error if most_even is contrast else _error_of_ratio(design, most_even)
    effect = Effect(
        where=str(contrast.opposite) if is_opposite else contrast.label,
        ratio=1 / ratio if is_opposite else ratio,
        error=error,
        least_error=least_error,
        p=min(p, 1.0),
        strength=abs((tests[best] if members is None else test).strength),
        n_tried=n_tried,
        least_p=min(_SLIDES_MARGIN * test.slid, 1.0) if n_changes < _MANY_CHANGES else 0.0,
    )
    return Finding(effect, design, members)


def _n_changes(codes: Ints | Bools) -> int:
    """Count the changes along the line, but not the flicker of readings about a threshold."""
    pieces = np.array_split(codes.astype(int), min(_PIECES, len(codes)))
    commonest = [np.bincount(piece + 1).argmax() for piece in pieces]
    return int(np.count_nonzero(np.diff(commonest)))


def _split(by_level: Floats, members: Bools) -> Floats:
    return np.array([by_level[members].sum(), by_level[~members].sum()])


def _has_both_parts(bottoms: Floats, members: Bools) -> bool:
    return bool(_split(bottoms, members).all())


def _error_of_ratio(design: Design, contrast: Contrast) -> Error:
    series = design.series
    weights = np.zeros(len(series.places))
    residuals = np.zeros(len(series.places))
    by_chance = 0.0  # the variance of counts with no clustering, which no line can beat
    parts = design.parts(contrast)
    for sign, part in zip((1, -1), parts, strict=True):
        top = max(series.tops[part].sum(), 0.5)
        bottom = series.bottoms[part].sum()
        weights[part] = sign / bottom
        residuals[part] = series.tops[part] * bottom / top - series.bottoms[part]
        by_chance += 1 / top if series.inspected is not None else 0.0
    waves = waves_of(residuals)
    if waves @ waves < 1e-12 * np.sum(series.bottoms**2):
        return Error(float(np.sqrt(by_chance)), len(waves))

    regressors = independent(waves_of(np.array(parts)), waves[None][:0])
    variance, freedom = series.clustering.variance_of_sum(waves_of(weights), regressors, waves)
    unevenness = np.average(residuals**2, weights=weights**2) / np.mean(residuals**2)
    return Error(float(np.sqrt(max(variance * unevenness, by_chance))), float(freedom))
