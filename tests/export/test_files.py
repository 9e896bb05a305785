import hashlib
import io
import json
import sqlite3
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

import geocorr

from helpers import AWKWARD_NAMES, ROOT, defects, layer, project

NAME = " ".join(AWKWARD_NAMES[::-1])


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


def test_the_demo_passes_gdals_validator(demo_folder, validate_gpkg):
    validate_gpkg(demo_folder / "result.gpkg")
    assert query(demo_folder / "result.gpkg", "PRAGMA user_version") == [(10200,)]


def test_the_real_result_passes_too(real_result, tmp_path, validate_gpkg):
    validate_gpkg(real_result.write(tmp_path, only="gpkg")[0])


@pytest.fixture(scope="module", params=["(0 0, 900 0)", "Z (0 0 5, 900 0 9)"])
def route(request):
    return layer(shapely.from_wkt(f"LINESTRING {request.param}"))


def test_measured_lines_and_empty_layers(tmp_path, validate_gpkg, route):
    result = geocorr.assess(project(defects([]), route, output={"measures": True}))
    (path,) = result.write(tmp_path, only="gpkg")
    validate_gpkg(path)
    assert geocorr.read_result(path).segments("whole").geometry[0].has_m
    types = dict(query(path, "SELECT name, type FROM pragma_table_info('defects')"))
    assert [types[name] for name in ("defect_id", "width_mm", "repaired", "soil")] == [
        "MEDIUMINT",
        "REAL",
        "BOOLEAN",
        "TEXT",
    ]


def test_a_result_reads_back_as_it_was(demo, demo_folder):
    stored = geocorr.read_result(demo_folder)
    assert list(stored.layers) == list(demo.layers)
    for name, table in demo.layers.items():
        pd.testing.assert_frame_equal(stored.layers[name], table)
    assert stored.summary() == json.loads((demo_folder / "summary.json").read_text("utf-8"))


def test_descriptions_styles_and_provenance(demo, demo_folder):
    path = demo_folder / "result.gpkg"
    described = query(
        path,
        "SELECT description FROM gpkg_data_columns WHERE table_name = 'defects' AND "
        "column_name = 'erf'",
    )
    assert "repair factor" in described[0][0]
    styled = {
        name for (name,) in query(path, "SELECT f_table_name FROM layer_styles WHERE useAsDefault")
    }
    assert styled == {name for name, table in demo.layers.items() if "geometry" in table}
    record = dict(query(path, "SELECT key, value FROM provenance"))
    assert (
        record["sha256.run_2023.csv"]
        == hashlib.sha256((ROOT / "layers/run_2023.csv").read_bytes()).hexdigest()
    )
    assert record["pipeline.maop"] == '"10.34 MPa"'


def test_exports_keep_text_as_text(tmp_path):
    soil = {"data": layer(shapely.box(-9, -9, 3000, 9), soil=[NAME])}
    rows = defects([500, 600], note=["=1+1", "{=A1}"])
    result = geocorr.assess(
        project(rows, soil=soil, output={"exports": ["geojson", "shp", "kmz", "xlsx"]})
    )
    result.write(tmp_path)
    result.write(tmp_path)

    assert gpd.read_file(tmp_path / "result_defects.geojson")["soil"][0] == NAME
    assert (
        gpd.read_file(f"zip://{tmp_path / 'result_shapefiles.zip'}!defects.shp")["soil"][0] == NAME
    )
    with zipfile.ZipFile(tmp_path / "result.kmz") as archive:
        assert NAME in ElementTree.parse(io.BytesIO(archive.read("doc.kml"))).getroot().itertext()
    ((style,),) = query(
        tmp_path / "result.gpkg",
        "SELECT styleQML FROM layer_styles WHERE f_table_name = 'soil_ranges'",
    )
    assert ElementTree.fromstring(style).find(".//rule").get("label") == NAME
    cells = [
        cell for row in openpyxl.load_workbook(tmp_path / "result.xlsx")["defects"] for cell in row
    ]
    assert {NAME, "=1+1", "{=A1}"} <= {cell.value for cell in cells if cell.data_type == "s"}


@pytest.mark.filterwarnings("ignore:Measured")
def test_measured_lines_in_every_export(tmp_path, route):
    result = geocorr.assess(project(defects([100], 70), route, output={"measures": True}))
    result.write(tmp_path, only="shp,geojson,kmz,xlsx,digs,map")
    stored = f"/vsizip/{tmp_path}/result_shapefiles.zip/segments_whole.shp"
    table = pyogrio.read_arrow(stored)[1]
    shape = shapely.from_wkb(table["wkb_geometry"][0].as_py())
    x, _, m = shapely.get_coordinates(shape, include_m=True).T
    assert m == pytest.approx(x, abs=0.1)
    assert table["pf"][0].as_py() == pytest.approx(result.segments("whole")["pf"][0])
