import shutil
import sqlite3
import zipfile
from contextlib import closing
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

import geocorr

from helpers import AWKWARD_NAMES, LOCAL, ROOT, defects, layer, project


def kept_name():
    return f"result_{date.today()}.gpkg"


@pytest.fixture(scope="module")
def result():
    soil = {"data": layer(shapely.box(-9, -9, 900, 9), soil=[" ".join(AWKWARD_NAMES)])}
    rows = defects([100, 900], 62, remark=[None, "x"], reading=[-0.0, None])
    return geocorr.assess(project(rows, soil=soil, output={"measures": True}))


@pytest.fixture
def path(result, tmp_path):
    return result.write(tmp_path, only="gpkg")[0]


def sql(path, script):
    with closing(sqlite3.connect(path)) as database, database:
        for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
            database.create_function(name, 1, lambda _: 1)  # the spatial index's triggers name them
        return [database.execute(statement).fetchall() for statement in script.split(";")][-1]


def files(path):
    return {file.name for file in path.parent.iterdir()}


def test_layers_views_rasters_styles_and_projects_survive_every_rerun(path):
    notes = layer(shapely.Point(500_000, 5_000_000), note=["ditch"], crs=32632)
    for name in ('my "notes"', "segments_mine"):
        notes.to_file(path, layer=name)
    grid = {"width": 2, "height": 2, "count": 1, "transform": rasterio.Affine(1, 0, 0, 0, -1, 2)}
    options = {"RASTER_TABLE": "photo", "APPEND_SUBDATASET": "YES"}
    with rasterio.open(path, "w", "GPKG", dtype="uint8", crs=3857, **grid, **options) as photo:
        photo.write(np.full((1, 2, 2), 7, "uint8"))
    sql(
        path,
        """CREATE VIEW deep AS SELECT defect_id FROM defects;
        UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = 'digs';
        INSERT INTO layer_styles (f_table_name, styleName, styleQML, useAsDefault)
        VALUES ('digs', 'mine', '<qgis/>', 1);
        INSERT INTO qgis_projects VALUES ('mine', '{}', 'abcd')""",
    )
    later = geocorr.assess(project(defects([1, 2, 3]), segmentation={"methods": "static"}))
    for _ in range(2):
        later.write(path.parent, only="gpkg")

    assert files(path) == {"result.gpkg"}
    assert gpd.read_file(path, layer='my "notes"', bbox=(499_999, 4e6, 500_001, 6e6)).equals(
        notes[["note", "geometry"]]
    )
    with rasterio.open(f"GPKG:{path}:photo") as photo:
        assert photo.read(1).tolist() == [[7, 7], [7, 7]]
    assert sql(path, "SELECT count(*) FROM deep") == [(3,)]
    digs = sql(path, "SELECT styleName, useAsDefault FROM layer_styles WHERE f_table_name = 'digs'")
    assert digs == [("mine", 1), ("geocorr", 0)]
    assert sql(path, "SELECT name FROM qgis_projects ORDER BY 1") == [("geocorr",), ("mine",)]
    assert "segments_mine" in pyogrio.list_layers(path)[:, 0]
    assert geocorr.read_result(path).methods == ["static"]


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE digs SET reason = 'dug in May'",
        "UPDATE digs SET pf = pf * 1.0000001",
        "UPDATE digs SET geom = NULL",
        "DELETE FROM digs WHERE dig_id = 1",
        "ALTER TABLE digs ADD crew TEXT",
        "PRAGMA journal_mode = WAL; UPDATE digs SET reason = ''",
    ],
)
def test_an_edit_keeps_the_old_file_under_a_dated_name(result, path, caplog, edit):
    sql(path, edit)
    edited = path.read_bytes()
    result.write(path.parent, only="gpkg")
    assert path.with_name(kept_name()).read_bytes() == edited
    assert (
        f"in digs, which this run replaces. The old file is kept as {path.with_name(kept_name())}"
        in caplog.text
    )
    assert geocorr.read_result(path).layers["digs"].equals(result.layers["digs"])
    sql(path, edit)
    result.write(path.parent, only="gpkg")
    assert len(files(path)) == 3


def test_a_file_that_was_only_opened_is_not_kept(real_result, result, tmp_path, validate_gpkg):
    for number, one in enumerate((result, real_result)):
        (path,) = one.write(tmp_path / str(number), only="gpkg")
        sql(path, "PRAGMA journal_mode = WAL; PRAGMA journal_mode = DELETE")
        one.write(path.parent, only="gpkg")
        assert files(path) == {"result.gpkg"}
    validate_gpkg(path)


def test_a_layer_of_theirs_under_a_name_that_geocorr_now_needs_is_kept(result, path):
    layer(shapely.Point(0, 0), note=["mine"], crs=LOCAL).to_file(path, layer="sleeves")
    result.write(path.parent, only="gpkg")
    geocorr.Result(result.layers | {"sleeves": result.layers["inspected"]}).write(
        path.parent, only="gpkg"
    )
    assert gpd.read_file(path.with_name(kept_name()), layer="sleeves")["note"].item() == "mine"


def test_a_style_or_project_that_was_saved_over_is_renamed(result, path):
    sql(
        path,
        "UPDATE layer_styles SET styleQML = 'red' WHERE f_table_name = 'digs';"
        "UPDATE qgis_projects SET content = 'ab'",
    )
    with zipfile.ZipFile(path.with_suffix(".qgz"), "w") as archive:
        archive.writestr("mine.qgs", "")
    result.write(path.parent, only="gpkg,qgz")
    name = f"edited {date.today()}"
    assert sql(path, "SELECT styleName, useAsDefault FROM layer_styles WHERE styleQML = 'red'") == [
        (name, 1)
    ]
    assert sql(path, "SELECT name FROM qgis_projects WHERE content = 'ab'") == [(name,)]
    assert zipfile.ZipFile(path.with_name(kept_name()).with_suffix(".qgz")).namelist() == [
        "mine.qgs"
    ]


def test_a_result_of_version_1_is_kept_and_its_added_layer_survives(result, tmp_path):
    with zipfile.ZipFile(ROOT / "tests" / "stored" / "format_1.zip") as archive:
        path = Path(shutil.copy(archive.extract("result.gpkg", tmp_path / "old"), tmp_path))
    layer(shapely.Point(0, 0), note=["mine"], crs=4326).to_file(path, layer="mine")
    result.write(tmp_path, only="gpkg")
    assert path.with_name(kept_name()).exists()
    assert list(geocorr.read_result(path).layers) == ["mine", *result.layers]


def test_what_the_analyst_wrote_about_a_layer_survives(result, path):
    sql(
        path,
        """CREATE TABLE gpkg_metadata
        (id INTEGER PRIMARY KEY, md_scope, md_standard_uri, mime_type, metadata);
        CREATE TABLE gpkg_metadata_reference (reference_scope, table_name, column_name,
        row_id_value, timestamp, md_file_id, md_parent_id);
        INSERT INTO gpkg_metadata VALUES (1, 'dataset', 'qgis', 'text/xml', 'my abstract');
        INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id)
        VALUES ('table', 'defects', 1)""",
    )
    result.write(path.parent, only="gpkg")
    query = "SELECT table_name, metadata FROM gpkg_metadata JOIN gpkg_metadata_reference"
    assert sql(path, query) == [("defects", "my abstract")]
