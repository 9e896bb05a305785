"""Synthetic lines on which it is known what the corrosion follows."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.random import Generator

from geocorr._core.arrays import Floats
from geocorr._core.intervals import bin_of
from geocorr.synthetic import terrain

_JOINT_M = 12.0
_READING_STEP_M = 25.0


@dataclass(frozen=True)
class Clusters:
    """How defects gather, whatever the factors.

    Attributes
    ----------
    size, spread
        The mean number of defects in a cluster, and their standard deviation along the line in m.
        A cluster's defects share a clock position and a depth.
    swell, swell_m
        The standard deviation of the log of the density, and the length over which it changes.
    n_bad_stretches
        Stretches with sharp ends, in which the corrosion is denser and deeper.
    """

    size: float = 5.0
    spread: float = 2.0
    swell: float = 0.3
    swell_m: float = 500.0
    n_bad_stretches: int = 0


def ranges(length: float, n_ranges: int, n_classes: int, rng: Generator) -> pd.DataFrame:
    """Return a from/to table of random classes, named from ``A``. No two neighbours are alike."""
    edges = np.r_[0, np.sort(rng.uniform(0, length, n_ranges - 1)), length].round(1)
    codes = np.cumsum(rng.integers(1, n_classes, n_ranges)) % n_classes
    names = np.array([chr(ord("A") + code) for code in codes])
    return pd.DataFrame({"from_m": edges[:-1], "to_m": edges[1:], "value": names})


def wandering(places: Floats, over_m: float, rng: Generator) -> Floats:
    """Return a smooth random quantity with a standard deviation of about 1."""
    knots = np.arange(places.min() - over_m * rng.random(), places.max() + over_m, over_m)
    return 1.22 * np.interp(places, knots, rng.normal(size=len(knots)))


def readings(length: float, over_m: float, rng: Generator) -> pd.DataFrame:
    """Return readings of a quantity that wanders along the line."""
    places = np.arange(0, length, _READING_STEP_M)
    values = wandering(places, over_m, rng) + rng.normal(0, 0.1, len(places))
    return pd.DataFrame({"distance_m": places, "value": values.round(4)})


def decoy_of(table: pd.DataFrame, share_alike: float, rng: Generator) -> pd.DataFrame:
    """Return ranges that have the class of a table along a share of the line, and else any."""
    length = table["to_m"].max()
    cuts = rng.uniform(0, length, 2 * len(table)).round(1)
    edges = np.unique(np.r_[table["from_m"], cuts, length])
    names = table["value"].to_numpy()[bin_of(np.r_[table["from_m"], length], edges[:-1])]
    names = np.where(rng.random(len(names)) < share_alike, names, rng.permutation(names))
    return pd.DataFrame({"from_m": edges[:-1], "to_m": edges[1:], "value": names})


def clustered_listing(
    length: float,
    n_defects: int,
    clusters: Clusters,
    rng: Generator,
    worse: pd.DataFrame | None = None,
    times: float = 2.0,
) -> pd.DataFrame:
    """Return welds, and about so many defects. They are `times` as dense in the `worse` ranges."""
    metres = np.arange(length)
    density = np.exp(clusters.swell * wandering(metres, clusters.swell_m, rng))
    deeper = 2 * np.log(density)
    for start in rng.uniform(0, length, clusters.n_bad_stretches):
        is_bad = (metres >= start) & (metres < start + length * rng.uniform(0.01, 0.08))
        density[is_bad] *= 3
        deeper[is_bad] += 6
    if worse is not None:
        for start, end in zip(worse["from_m"], worse["to_m"], strict=True):
            density[int(start) : int(end)] *= times

    n_clusters = round(n_defects / clusters.size)
    centres = rng.choice(len(metres), n_clusters, p=density / density.sum())
    of_defect = np.repeat(np.arange(n_clusters), rng.geometric(1 / clusters.size, n_clusters))

    def scattered(of_clusters: Floats, spread: float) -> Floats:
        return of_clusters[of_defect] + rng.normal(0, spread, len(of_defect))

    places = scattered(centres + rng.random(n_clusters), clusters.spread) % length
    depth = scattered(16 + deeper[centres] + rng.gamma(2, 2, n_clusters), 3)
    defects = {
        "distance_m": places.round(3),
        "kind": "corrosion",
        "side": rng.choice(["external", "internal"], n_clusters, p=[0.8, 0.2])[of_defect],
        "depth_pct": depth.round().clip(5, 70),
        "length_mm": rng.integers(10, 60, len(of_defect)),
        "clock_deg": (scattered(rng.uniform(0, 360, n_clusters), 20) % 360).round(1) % 360,
    }
    welds = {"distance_m": np.r_[np.arange(0, length, _JOINT_M), length], "kind": "weld"}
    rows = pd.concat([pd.DataFrame(welds), pd.DataFrame(defects)])
    return rows.sort_values("distance_m", kind="stable", ignore_index=True)


def eight_factors(length: float, rng: Generator) -> dict[str, pd.DataFrame]:
    """Return tables of classes and of readings. ``decoy`` is much like ``cause``."""
    cause = ranges(length, 40, 2, rng)
    return {
        "cause": cause,
        "decoy": decoy_of(cause, 0.7, rng),
        "few ranges": ranges(length, 5, 2, rng),
        "three classes": ranges(length, 20, 3, rng),
        "eight classes": ranges(length, 60, 8, rng),
        "quick readings": readings(length, 200, rng),
        "readings": readings(length, 1000, rng),
        "slow readings": readings(length, 5000, rng),
    }


def known_line(rng: Generator, clusters: Clusters, times: float = 1.0) -> dict[str, object]:
    """Return a project of 30 km and 3,000 defects, `times` as dense where ``cause`` is ``B``."""
    length = 30_000.0
    factors = eight_factors(length, rng)
    worse = factors["cause"][factors["cause"]["value"] == "B"]
    line = gpd.GeoSeries([terrain.winding_line(length + 1, 50, rng)], crs=terrain.CRS)
    return {
        "pipeline": {"diameter": "24 in", "wall": "9.5 mm", "grade": "X65", "maop": "6 MPa"},
        "centreline": {"data": line.to_frame()},
        "inspection": {"data": clustered_listing(length, 3000, clusters, rng, worse, times)},
        "factor": [{"name": name, "data": table} for name, table in factors.items()],
    }
