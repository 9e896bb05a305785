"""Corrosion by soil class, with intervals that allow for defects coming in clusters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals, bin_of
from geocorr.reliability.bounds import from_hazard

_BLOCK_M = 500.0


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
