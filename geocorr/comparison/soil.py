"""Corrosion by soil class, judged in ways that allow for defects coming in clusters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals, bin_of
from geocorr.reliability.bounds import from_hazard
from geocorr.segmentation.changepoint import normal_scores

FEWEST_DEFECTS = 30
_BLOCK_M = 500.0
_CELLS = 4000
_SHORTEST_CELL_M = 5.0


@dataclass(frozen=True)
class Soils:
    """The edges of the soil ranges, each range's class (-1 for none), and the classes' names."""

    edges: Floats
    codes: Ints
    names: np.ndarray


def by_class(soils: Soils, inspected: Intervals, defects: pd.DataFrame) -> pd.DataFrame:
    """Return density, depth and Pf per km for each class, with 95% intervals.

    The intervals treat blocks of up to 500 m as the independent units, not defects.
    """
    edges = np.union1d(soils.edges, np.arange(soils.edges[0], soils.edges[-1], _BLOCK_M))
    block = bin_of(edges, defects["chainage_m"].to_numpy())
    size = len(edges) - 1
    blocks = pd.DataFrame(
        {
            "code": soils.codes[bin_of(soils.edges, (edges[:-1] + edges[1:]) / 2)],
            "length": np.diff(edges),
            "km": inspected.overlap(edges[:-1], edges[1:]) / 1000,
            "count": np.bincount(block, minlength=size),
            "depth": np.bincount(block, defects["depth_pct"], size),
            "hazard": np.bincount(block, defects["hazard"], size),
        }
    )
    rows = []
    for code, in_soil in blocks[blocks["code"] >= 0].groupby("code"):
        row = {
            "soil": soils.names[code],
            "length_m": in_soil["length"].sum(),
            "inspected_m": 1000 * in_soil["km"].sum(),
            "n_defects": in_soil["count"].sum(),
        }
        for name, values in (
            ("defects_per_km", _ratio(in_soil["count"], in_soil["km"])),
            ("mean_depth_pct", np.minimum(_ratio(in_soil["depth"], in_soil["count"]), 100)),
            ("pf_per_km", from_hazard(_ratio(in_soil["hazard"], in_soil["km"]))),
        ):
            row |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
        rows.append(row)
    return pd.DataFrame(rows).sort_values("defects_per_km", ascending=False, ignore_index=True)


def _ratio(tops: pd.Series, bottoms: pd.Series) -> Floats:
    """Return a ratio of sums, and its cluster-robust interval on the log scale."""
    top = tops.to_numpy(float)[bottoms > 0]
    bottom = bottoms.to_numpy(float)[bottoms > 0]
    if not len(top):
        return np.full(3, np.nan)
    ratio = top.sum() / bottom.sum()
    units = bottom.sum() ** 2 / np.sum(bottom**2)  # the effective number of blocks
    if units < 2.5 or not ratio > 0:
        return np.array([ratio, np.nan, np.nan])
    error = np.sqrt(units / (units - 1) * np.sum(((top - ratio * bottom) / top.sum()) ** 2))
    return ratio * np.exp(np.array([0, -1, 1]) * special.stdtrit(units - 1, 0.975) * error)


@dataclass(frozen=True)
class Evidence:
    """Two p-values for "soil class has nothing to do with this measure"."""

    slid: float
    between_ranges: float

    @property
    def shows_effect(self) -> bool:
        """Whether soil matters, at 5% over both measures.

        Sliding alone has little power where soils repeat evenly, since many slides then fit as
        well as the true place. An overwhelming contrast between ranges makes up for that.
        """
        return self.slid <= 0.025 or (self.slid <= 0.1 and self.between_ranges <= 1e-4)


def soil_evidence(soils: Soils, inspected: Intervals, defects: pd.DataFrame) -> dict[str, Evidence]:
    """Test whether soil explains the density and the depth of defects; empty if it cannot be told.

    The soil map is slid round the inspected line, which keeps the clustering of both soils and
    defects and breaks only their link. Soil matters if its true place fits better than nearly all.
    """
    known = soils.codes >= 0
    covered = inspected - Intervals.union(soils.edges[:-1][~known], soils.edges[1:][~known])
    chainage = defects["chainage_m"].to_numpy()
    is_covered = covered.contains(chainage)
    size = min(_CELLS, int(covered.length / _SHORTEST_CELL_M))
    if is_covered.sum() < FEWEST_DEFECTS or size < 50:
        return {}

    def cells(places: Floats) -> Floats:
        covered_before = covered.overlap(np.full(len(places), soils.edges[0]), places)
        return covered_before * size / covered.length

    ranges = bin_of(cells(soils.edges), np.arange(size) + 0.5)
    classes = np.unique(soils.codes[ranges], return_inverse=True)[1]
    if not classes.any():
        return {}
    cell = np.minimum(cells(chainage[is_covered]).astype(int), size - 1)
    counts = np.bincount(cell, minlength=size)
    scores = normal_scores(defects["depth_pct"][is_covered])
    depths = np.bincount(cell, scores, size) / np.maximum(counts, 1)
    measures = {"density": (np.sqrt(counts), np.ones(size)), "depth": (depths, (counts > 0) * 1.0)}
    return {
        name: Evidence(_slid(*measure, classes), _between_ranges(*measure, classes, ranges))
        for name, measure in measures.items()
    }


def _slid(values: Floats, weights: Floats, classes: Ints) -> float:
    """Return the share of all slides, made at once by FFT, that fit as well as the true place."""
    centred = weights * (values - np.average(values, weights=weights))
    members = np.fft.rfft(classes == np.arange(classes.max() + 1)[:, None]).conj()
    sums, sizes = (np.fft.irfft(members * np.fft.rfft(x), len(x)) for x in (centred, weights))
    explained = (sums**2 / np.maximum(sizes, 0.5)).sum(axis=0)
    return float(np.mean(explained >= explained[0] * (1 - 1e-9) - 1e-12))


def _between_ranges(values: Floats, weights: Floats, classes: Ints, ranges: Ints) -> float:
    """Return the p-value of an F test that sets classes against the ranges within them."""
    centred = weights * (values - np.average(values, weights=weights))
    class_squares, n_classes = _explained(centred, weights, classes)
    range_squares, n_ranges = _explained(centred, weights, ranges)
    between = n_classes - 1
    within = n_ranges - n_classes
    if between < 1 or within < 2 or range_squares <= class_squares:
        return 1.0
    f_ratio = class_squares / between / ((range_squares - class_squares) / within)
    return float(special.fdtrc(between, within, f_ratio))


def _explained(centred: Floats, weights: Floats, group: Ints) -> tuple[float, int]:
    """Return the sum of squares between groups, and the number of groups that have any weight."""
    sums = np.bincount(group, centred)
    sizes = np.bincount(group, weights)
    return np.sum(sums[sizes > 0] ** 2 / sizes[sizes > 0]), int(np.count_nonzero(sizes))
