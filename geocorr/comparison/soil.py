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
    block, size = bin_of(edges, defects["chainage_m"].to_numpy()), len(edges) - 1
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
    for code, own in blocks[blocks["code"] >= 0].groupby("code"):
        row = {
            "soil": soils.names[code],
            "length_m": own["length"].sum(),
            "inspected_m": 1000 * own["km"].sum(),
        }
        row["n_defects"] = own["count"].sum()
        for name, values in (
            ("defects_per_km", _ratio(own["count"], own["km"])),
            ("mean_depth_pct", np.minimum(_ratio(own["depth"], own["count"]), 100)),
            ("pf_per_km", from_hazard(_ratio(own["hazard"], own["km"]))),
        ):
            row |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
        rows.append(row)
    return pd.DataFrame(rows).sort_values("defects_per_km", ascending=False, ignore_index=True)


def _ratio(tops: pd.Series, bottoms: pd.Series) -> Floats:
    """Return a ratio of sums, and its cluster-robust interval on the log scale."""
    top, bottom = tops.to_numpy(float)[bottoms > 0], bottoms.to_numpy(float)[bottoms > 0]
    if not len(top):
        return np.full(3, np.nan)
    ratio, units = top.sum() / bottom.sum(), bottom.sum() ** 2 / np.sum(bottom**2)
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
    def found(self) -> bool:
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
    defects = defects[covered.contains(defects["chainage_m"].to_numpy())]
    size = min(_CELLS, int(covered.length / _SHORTEST_CELL_M))
    if len(defects) < FEWEST_DEFECTS or size < 50:
        return {}

    def cells(chainage: Floats) -> Floats:
        return (
            covered.overlap(np.full(len(chainage), soils.edges[0]), chainage)
            * size
            / covered.length
        )

    ranges = bin_of(cells(soils.edges), np.arange(size) + 0.5)
    classes = np.unique(soils.codes[ranges], return_inverse=True)[1]
    if not classes.any():
        return {}
    cell = np.minimum(cells(defects["chainage_m"].to_numpy()).astype(int), size - 1)
    counts = np.bincount(cell, minlength=size)
    depths = np.bincount(cell, normal_scores(defects[["depth_pct"]])[:, 0], size) / np.maximum(
        counts, 1
    )
    measures = {"density": (np.sqrt(counts), np.ones(size)), "depth": (depths, (counts > 0) * 1.0)}
    return {
        name: Evidence(_slid(*measure, classes), _between_ranges(*measure, classes, ranges))
        for name, measure in measures.items()
    }


def _slid(values: Floats, weights: Floats, classes: Ints) -> float:
    centred = weights * (values - np.average(values, weights=weights))
    members = np.fft.rfft(classes == np.arange(classes.max() + 1)[:, None]).conj()
    sums, sizes = (np.fft.irfft(members * np.fft.rfft(x), len(x)) for x in (centred, weights))
    explained = (sums**2 / np.maximum(sizes, 0.5)).sum(axis=0)
    return float(np.mean(explained >= explained[0] * (1 - 1e-9) - 1e-12))


def _between_ranges(values: Floats, weights: Floats, classes: Ints, ranges: Ints) -> float:
    """Return the p-value of an F test that sets classes against the ranges within them."""
    centred = weights * (values - np.average(values, weights=weights))
    squares, groups = [], []
    for group in (classes, ranges):
        sums, sizes = np.bincount(group, centred), np.bincount(group, weights)
        squares.append(np.sum(sums[sizes > 0] ** 2 / sizes[sizes > 0]))
        groups.append(int(np.count_nonzero(sizes)))
    between, within = groups[0] - 1, groups[1] - groups[0]
    if between < 1 or within < 2 or squares[1] <= squares[0]:
        return 1.0
    return float(
        special.fdtrc(between, within, squares[0] / between / ((squares[1] - squares[0]) / within))
    )
