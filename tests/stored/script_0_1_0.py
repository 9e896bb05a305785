"""A user's script for version 0.1.0. It runs beside the files of format_1.zip. Never edit it."""

import geopandas as gpd
import pandas as pd
import shapely

import geocorr

route = gpd.GeoDataFrame(geometry=[shapely.LineString([(9, 45), (9.04, 45.01)])], crs=4326)
listing = pd.DataFrame({"distance_m": [120, 2450], "depth_pct": [25, 62], "length_mm": [30, 140]})
pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10.34 MPa"}

result = geocorr.assess(
    {"pipeline": pipe, "centreline": {"data": route}, "inspection": [{"data": listing}]}
)
assert result.segments("static").query("rank == 1")["from_m"].item() == 2000
assert result.defects[["chainage_m", "erf", "pf"]].notna().all(axis=None)
assert "Burst pressure" in geocorr.explain(result, 2)
result.write("from-python", only=["gpkg", "map"])
assert geocorr.read_result("from-python").layers["digs"]["depth_pct"].max() == 62

project = geocorr.load_project("project.toml")
assert len(geocorr.check(project))
line = geocorr.assess(project, crs="EPSG:4326")
assert line.defects.crs == "EPSG:4326"
assert line.summary()["n_defects"] == len(line.defects)
assert {"soil", "changepoint"} <= set(line.methods)
assert all(isinstance(warning, str) for warning in line.warnings)
comparison = geocorr.compare(line, "soil", "changepoint")
assert comparison.verdict
assert len(comparison.scores)
assert len(comparison.overlay)

library = geocorr.Library("another.gpkg")
assert library.add("result.gpkg") == 1
assert library.records()["name"].tolist() == ["Synthetic line"]

uninspected = {"pipeline": pipe | {"installed": 1990}, "centreline": {"path": "line.gpkg"}}
screened = geocorr.screen(uninspected | {"soil": {"path": "soils.csv"}}, library="another.gpkg")
assert len(screened.segments("screening"))

files = {"centreline": "line.gpkg", "inspection": ["run_2020.csv"]}
first = geocorr.init_project("first.toml", **files, **pipe)
assert geocorr.load_project(first).pipeline.diameter == 273.1

try:
    geocorr.load_project({"pipeline": {}})
except geocorr.ProjectError:
    print("finished")
