"""One synthetic line, described in many ways, puts every defect at the same place on Earth."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import pytest
import shapely
from pyproj import CRS, Transformer

import geocorr

from helpers import GEOD, defects, project

N_WAYS = 24
SYSTEMS = [4326, 32615, 3433, 3857, 4269, "+proj=utm +zone=15 +datum=WGS84 +units=us-ft"]
EDGE_M = 100
N_EDGES = 40
QUICK = {"segmentation": {"methods": "static"}, "forecast": {"years": 0}}


def walk():
    """Return the line's vertices, and the azimuth from each, by geodesics of a known length."""
    azimuths = 30 + np.cumsum(np.random.default_rng(15).normal(0, 10, N_EDGES))
    vertices = [(-91.0, 35.2)]
    for azimuth in azimuths:
        vertices.append(GEOD.fwd(*vertices[-1], azimuth, EDGE_M)[:2])
    return np.array(vertices), azimuths


class Way:
    """One description of the line, with stations worked out apart from geocorr."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.crs = CRS(SYSTEMS[seed % len(SYSTEMS)])
        self.carrier = ["measures", "fields", "settings", "measures"][seed % 4]
        self.in_feet = rng.random() < 0.5
        is_survey = (
            self.in_feet
            and self.carrier != "settings"
            and "survey" in self.crs.axis_info[0].unit_name
        )
        self.unit = 1200 / 3937 if is_survey else 0.3048 if self.in_feet else 1.0
        self.cuts = np.r_[0, np.sort(rng.choice(np.arange(5, 36, 6), 3, replace=False)), N_EDGES]
        jumps = rng.choice([0, 0, -150, 400], 3) / self.unit
        lengths = np.diff(self.cuts) * EDGE_M / self.unit
        self.firsts = rng.integers(0, 90_000) + np.r_[0, np.cumsum(lengths[:-1] + jumps)]
        self.lasts = self.firsts + lengths
        self.is_equation = jumps != 0

    def written(self, station, decimals=None):
        base, digits = (100, 2) if self.in_feet else (1000, 3)
        decimals = decimals or digits
        station = round(station, decimals)
        text = f"{int(station // base)}+{station % base:0{digits + 1 + decimals}.{decimals}f}"
        return text.rstrip("0").rstrip(".")

    def station(self, along):
        part = np.searchsorted(self.cuts * EDGE_M, along) - 1
        station = self.firsts[part] + (along - self.cuts[part] * EDGE_M) / self.unit
        others = np.flatnonzero((self.firsts < station) & (station < self.lasts))
        return self.written(station) + (
            "" if len(others) == 1 else " BK" if part == others[0] else " AH"
        )

    def centreline(self, folder):
        rng = self.rng
        xy = np.column_stack(
            Transformer.from_crs(4326, self.crs, always_xy=True).transform(*walk()[0].T)
        )
        order = rng.permutation(4)
        is_turned = rng.random(4) < 0.5
        if self.carrier == "fields":
            is_turned[:] = False  # beside an equation, nothing could show that a part is turned
        shapes = []
        for part, (start, end) in enumerate(pairwise(self.cuts)):
            measures = np.linspace(self.firsts[part], self.lasts[part], end - start + 1)
            rows = np.column_stack([xy[start : end + 1], measures])[:: -1 if is_turned[part] else 1]
            has_m = self.carrier == "measures"
            text = ", ".join(" ".join(map(repr, row[: 2 + has_m].tolist())) for row in rows)
            shapes.append(shapely.from_wkt(f"LINESTRING {'M' * has_m} ({text})"))
        lines = gpd.GeoDataFrame({"RouteID": "A"}, range(4), geometry=shapes, crs=self.crs)
        if self.carrier == "fields":
            lines = lines.assign(FromMeas=self.firsts, ToMeas=self.lasts)
        lines = lines.iloc[order]
        settings = {"reverse": bool(is_turned[order[0]])}
        if rng.random() < 0.6:  # a route beside it, and one that goes on from its end
            beside = lines.assign(RouteID="B").iloc[:1]
            lines = pd.concat([beside, lines, beside.assign(RouteID="C")], ignore_index=True)
            settings["route"] = "A"
        if self.carrier == "settings":
            pairs = zip(
                self.lasts[:-1][self.is_equation], self.firsts[1:][self.is_equation], strict=True
            )
            settings["first_station"] = self.written(self.firsts[0])
            settings["equations"] = [
                {"back": self.written(b, 7), "ahead": self.written(a, 7)} for b, a in pairs
            ]
        return self._saved(lines, folder), settings

    def _saved(self, lines, folder):
        path = folder / f"line.{self.rng.choice(['gpkg', 'shp', 'parquet'])}"
        if path.suffix == ".parquet" and self.carrier != "measures":
            lines.to_parquet(path)
            return path
        path = path.with_suffix(".gpkg") if path.suffix == ".parquet" else path
        table = lines.to_wkb(flavor="iso").reset_index(drop=True)
        kind = "Measured LineString" if self.carrier == "measures" else "LineString"
        options = {"layer_options": {"SPATIAL_INDEX": "NO"}, "crs": self.crs.to_wkt("WKT1_GDAL")}
        rows = pa.Table.from_pandas(table)
        pyogrio.write_arrow(rows, path, geometry_name="geometry", geometry_type=kind, **options)
        return path


@pytest.mark.filterwarnings("ignore:Measured")
@pytest.mark.parametrize("seed", range(N_WAYS))
def test_every_defect_is_at_its_place_and_its_station(tmp_path, seed):
    way = Way(seed)
    along = np.sort(way.rng.choice(np.arange(3.25, 3990, 7), 30, replace=False))
    stations = [way.station(distance) for distance in along]
    path, settings = way.centreline(tmp_path)
    header, positions = ("Station", stations) if seed % 3 else ("Odometer (m)", along)
    rows = defects(positions, RouteID="A").rename(columns={"distance_m": header})
    given = project(rows, path, **QUICK)
    given["centreline"] |= settings
    result = geocorr.assess(given)
    result.write(tmp_path / "results", only="gpkg")

    stored = gpd.read_file(tmp_path / "results" / "result.gpkg", layer="defects").to_crs(4326)
    vertices, azimuths = walk()
    edge = (along // EDGE_M).astype(int)
    lon, lat, _ = GEOD.fwd(*vertices[edge].T, azimuths[edge], along % EDGE_M)
    assert GEOD.inv(lon, lat, stored.geometry.x, stored.geometry.y)[2].max() < 0.05
    assert list(stored["station"]) == stations
    assert result.doubts.empty
