"""The example project. To make it again: ``python -m geocorr.synthetic.example layers``.

Its pipe, soils, counts and mean sizes follow the case study of Amaya-Gómez et al. (2020). The
route, the shapes and every defect are generated.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from numpy.random import Generator

from geocorr._core.arrays import Floats, Objects
from geocorr.growth.welds import nearest
from geocorr.reliability.interaction import arc_between
from geocorr.screening.steps.user_records import records_of_table
from geocorr.screening.store import store
from geocorr.synthetic import surveys, terrain
from geocorr.synthetic.fleet import fleet
from geocorr.synthetic.listings import Odometer, clustered, girth_welds, listing, lognormal

LENGTH = 45_000.0
GAP = (22_630.0, 26_070.0)
VALVES = np.array([5.0, 9_400, 18_200, 27_900, 36_300, 44_995])

_ANDISOL, _LITHIC = "Pachic Melanudands", "Humic Lithic Eutrudepts"
_UDALFS, _USTANDS = "Humic Dystrudepts, Typic Hapludalfs", "Pachic Haplustands"
_AERIC, _USTALFS = "Aeric Epiaquepts", "Humic Dystrudepts, Typic Haplustalfs"
_ENDO, _URBAN = "Typic Endoaquepts", "Urban"
# The paper's Table 2: each soil, by the km at which it ends.
SOILS = {
    6.66: _ANDISOL, 8.2: _LITHIC, 9.66: _ANDISOL, 11.61: _UDALFS, 13.48: _USTANDS, 14.86: _AERIC,
    15.89: _USTALFS, 17.62: _AERIC, 18.65: _USTALFS, 18.84: _ENDO, 21.4: _USTALFS, 22.63: _ENDO,
    26.07: None, 27.35: _USTANDS, 28.22: _URBAN, 30.52: _AERIC, 33.1: _USTANDS, 35.45: _ENDO,
    45.0: _URBAN,
}  # fmt: skip
# Its Table 3: the counts in 2021 and 2023, then mean and COV of depth, length and width in 2021.
SIZES = {
    "internal": ((23_708, 43_399), (11.54, 0.21), (26.07, 0.49), (22.5, 0.40)),
    "external": ((2_862, 4_264), (15.84, 0.46), (28.07, 0.48), (28.81, 0.67)),
}
# Planted stretches of worse condition, none at a soil boundary: from km, to km, and severity.
PLANTED = {
    "internal": ((2.4, 4.1, 1.9), (12.3, 12.9, 2.6), (38.2, 41.5, 1.7)),
    "external": ((4.8, 5.7, 2.2), (19.5, 20.6, 2.4), (31.2, 32.3, 2.0), (42.6, 43.4, 2.2)),
}
# A few severe external defects: km, and depth in percent and length in mm in 2021.
SEVERE = (
    (5.214, 55, 96),
    (16.702, 58, 44),
    (20.118, 61, 128),
    (33.046, 52, 165),
    (42.957, 57, 110),
)
# Buildings: from km, to km, and how many. Identified sites: km, metres to the left, and people.
SETTLEMENTS = ((0, 35.4, 110), (10.2, 10.9, 22), (27.35, 28.22, 150), (35.5, 44.99, 1100))
SITES = ((5.26, 35, 140), (16.1, -130, 60), (27.8, 25, 220), (42.93, -40, 400))
GROWTH = {"internal": 0.45, "external": 1.3}  # mean, in percent of the wall between two runs
_WIDENING = 1.145  # the later tool reports wider defects
_ODOMETERS = {
    2019: Odometer(-0.0004, 4, 4.0),
    2021: Odometer(0.0007, 5, 1.0),
    2023: Odometer(-0.0011, 7, 2.5),
}
_SEEN_EARLIER = 0.55  # of the defects of 2021, by the run of 2019
_BESIDE_M = 0.25


def _severity(side: str, chainage: Floats) -> Floats:
    factor = np.ones(len(chainage))
    for start, end, severity in PLANTED[side]:
        factor[(chainage >= start * 1000) & (chainage < end * 1000)] = severity
    return factor


def _one_side(side: str, welds: Floats, rng: Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    (early, late), (depth, depth_cov), length, width = SIZES[side]
    missed = early // 16
    size = late + missed
    seen = (welds[1:] < GAP[0]) | (welds[:-1] > GAP[1])
    chainage = clustered(welds, seen * _severity(side, welds[:-1]), size, rng)
    severity = _severity(side, chainage)
    severity /= severity.mean()
    # Depths start at the tool's reporting threshold of 10%.
    shape = 1 / ((1 + (depth * depth_cov / (depth - 10)) ** 2) / np.mean(severity**2) - 1)
    excess = rng.gamma(shape, (depth - 10) / shape, size) * severity
    first = pd.DataFrame(
        {
            "chainage_m": chainage,
            "side": side,
            "depth_pct": np.where(
                excess > 25, 35 + 10 * np.log1p(np.abs(excess - 25) / 10), 10 + excess
            ),
            "length_mm": lognormal(length[0], 0.93 * length[1], size, rng) * severity**0.3,
            "width_mm": lognormal(*width, size, rng) * severity**0.2,
            "clock_deg": rng.normal(180, 45 if side == "internal" else 85, size) % 360,
        }
    )
    if side == "external":
        first.loc[: len(SEVERE) - 1, ["chainage_m", "depth_pct", "length_mm"]] = np.multiply(
            SEVERE, [1000, 1, 1]
        )
    second = first.assign(
        chainage_m=first["chainage_m"] + rng.normal(0, 0.015, size),
        depth_pct=first["depth_pct"]
        + rng.gamma(2, GROWTH[side] / 2, size) * severity
        + rng.normal(0, 0.5, size),
        length_mm=first["length_mm"] * lognormal(1, 0.1, size, rng),
        width_mm=first["width_mm"] * lognormal(_WIDENING, 0.25, size, rng),
        clock_deg=(first["clock_deg"] + rng.normal(0, 3, size)) % 360,
    )
    second.loc[early:, "depth_pct"] = 10 + rng.exponential(0.35, size - early) * severity[early:]
    return first[:early], second.drop(range(early - missed, early))


def _run_before(defects: pd.DataFrame, rng: Generator) -> pd.DataFrame:
    """Return the defects of one wall side as a run two years earlier saw them."""
    side = defects["side"].iloc[0]
    is_seen = (rng.random(len(defects)) < _SEEN_EARLIER) | (defects["depth_pct"] > 20)
    seen = defects[is_seen]
    size = len(seen)
    severity = _severity(side, seen["chainage_m"].to_numpy())
    growth = rng.gamma(2, GROWTH[side] / 2, size) * severity / severity.mean()
    return seen.assign(
        chainage_m=seen["chainage_m"] + rng.normal(0, 0.015, size),
        depth_pct=seen["depth_pct"] - growth + rng.normal(0, 0.5, size),
        length_mm=seen["length_mm"] * lognormal(1, 0.1, size, rng),
        clock_deg=(seen["clock_deg"] + rng.normal(0, 3, size)) % 360,
    )


def _turned_aside(internal: list[pd.DataFrame], external: pd.DataFrame) -> list[pd.DataFrame]:
    """Move internal defects round the pipe from deep external ones, which they would add to."""
    deep = external[external["depth_pct"] > 25].sort_values("chainage_m")
    every = internal[0].combine_first(internal[1])
    beside = deep.iloc[nearest(deep["chainage_m"].to_numpy(), every["chainage_m"].to_numpy())]
    is_near = (every["chainage_m"] - beside["chainage_m"].to_numpy()).abs() < _BESIDE_M
    is_in_line = arc_between(every["clock_deg"].to_numpy(), beside["clock_deg"].to_numpy()) < 90
    turn = 180 * (is_near & is_in_line)
    return [run.assign(clock_deg=(run["clock_deg"] + turn) % 360) for run in internal]


def _runs(
    welds: Floats, rng: Generator, early_rng: Generator
) -> Iterator[tuple[pd.DataFrame, ...]]:
    """Yield each run's internal and external defects, earliest first."""
    internal, external = (list(_one_side(side, welds, rng)) for side in SIZES)
    sides = (_turned_aside(internal, external[-1]), external)
    return zip(*([_run_before(runs[0], early_rng), *runs] for runs in sides), strict=True)


def _write_layer(path: Path, shapes: Objects | list[object], **fields: object) -> None:
    path.unlink(missing_ok=True)
    frame = gpd.GeoDataFrame(
        {**fields, "source": "synthetic"},
        range(len(shapes)),
        geometry=list(shapes),
        crs=terrain.CRS,
    )
    frame.to_file(path, dataset_options={"VERSION": "1.2"}, layer_options={"SPATIAL_INDEX": "NO"})


def _write_buildings(path: Path, line: shapely.LineString, rng: Generator) -> None:
    at = np.concatenate([rng.uniform(1000 * a, 1000 * b, size) for a, b, size in SETTLEMENTS])
    aside = rng.choice([-1, 1], len(at)) * (12 + rng.gamma(1.6, 75, len(at)))
    storeys = np.where(
        (at > 41_000) & (at < 43_600), rng.integers(3, 8, len(at)), rng.integers(1, 3, len(at))
    )
    dwellings = np.where(storeys > 3, storeys, 1)
    sites = np.array(SITES)
    _write_layer(
        path,
        shapely.set_precision(
            terrain.beside(line, np.r_[at, 1000 * sites[:, 0]], np.r_[aside, sites[:, 1]]), 0.1
        ),
        dwellings=np.r_[dwellings, np.ones(len(sites), int)],
        storeys=np.r_[storeys, np.ones(len(sites), int)],
        people=np.r_[dwellings * rng.integers(1, 6, len(at)), sites[:, 2]],
        site=np.arange(len(at) + len(sites)) >= len(at),
    )


def _write_surveys(folder: Path, rng: Generator) -> None:
    taped = 1000 * np.array(PLANTED["external"])[:, :2]
    tables = {
        "coating.csv": surveys.coating(LENGTH, taped, rng),
        "potentials.csv": surveys.potentials(LENGTH, taped, rng),
    }
    for name, table in tables.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as stream:
            stream.write("Synthetic table made by geocorr. It describes no real pipeline.\n")
            table.to_csv(stream, index=False, float_format="%.10g", lineterminator="\n")


def write_example(folder: Path, seed: int = 2020) -> None:
    """Write the example's layers and listings. Its project files are written by hand."""
    rng = np.random.default_rng(seed)
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})
    line = terrain.winding_line(LENGTH, 751, rng)
    areas, names = (
        terrain.patchwork(line, np.r_[0, list(SOILS)] * 1000, rng),
        np.array([*SOILS.values()]),
    )
    _write_layer(folder / "centreline.gpkg", [line], name="Synthetic line")
    _write_layer(folder / "soils.gpkg", areas[pd.notna(names)], soil=names[pd.notna(names)])
    _write_layer(folder / "urban.gpkg", areas[names == _URBAN], name=["Village", "Town"])
    _write_layer(folder / "river.gpkg", [terrain.river(line, 33_000)], name="River")

    welds = girth_welds(LENGTH, rng)
    markers = np.array([at for at in np.arange(1500, LENGTH, 2000) if not GAP[0] < at < GAP[1]])
    runs = _runs(welds, rng, np.random.default_rng(seed + 3))
    _write_buildings(folder / "buildings.gpkg", line, np.random.default_rng(seed + 1))
    for (year, odometer), sides in zip(_ODOMETERS.items(), runs, strict=True):
        defects = pd.concat(sides).round({"depth_pct": 0, "length_mm": 0, "width_mm": 0})
        defects["depth_pct"] = defects["depth_pct"].clip(10)
        features = {
            "weld": np.sort(np.r_[welds[(welds < GAP[0]) | (welds > GAP[1])], GAP]),
            "valve": VALVES,
            "marker": markers,
            "sleeve start": np.array([16_701.4] * (year == 2023)),
            "sleeve end": np.array([16_702.9] * (year == 2023)),
        }
        with (folder / f"run_{year}.csv").open("w", encoding="utf-8", newline="") as stream:
            stream.write("Synthetic listing made by geocorr. It describes no real pipeline.\n")
            rows = listing(defects, features, odometer)
            if year == max(_ODOMETERS):
                rows["elevation_m"] = surveys.heights(rows, np.random.default_rng(seed + 4))
            rows.to_csv(stream, index=False, float_format="%.10g", lineterminator="\n")
    _write_surveys(folder, np.random.default_rng(seed + 5))
    (folder / "library.gpkg").unlink(missing_ok=True)
    records = fleet(
        30, np.random.default_rng(seed + 2), sorted({name for name in SOILS.values() if name})
    )
    store(folder / "library.gpkg", records_of_table(records))
    surveyed = np.sort(np.r_[VALVES, markers])
    readings = {
        f"odometer_{year}_m": odometer(surveyed).round(3) for year, odometer in _ODOMETERS.items()
    }
    _write_layer(
        folder / "markers.gpkg", shapely.line_interpolate_point(line, surveyed), **readings
    )


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
