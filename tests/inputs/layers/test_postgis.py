import logging
import subprocess
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import shapely

import geocorr
from geocorr._core.database import Database

from helpers import defects, geocorr_command, layer, project, project_on_disk, real
from servers import PASSWORD, free_port, sql

RECORDS = {"provenance", "inputs", "notes", "row_fates", "checks", "doubts", "factors"}


def load(ogrinfo, path, url, name, *options):
    program = Path(ogrinfo).with_name("ogr2ogr")
    command = [program, "-f", "PostgreSQL", f"PG:{url}", path, "-nln", name, "-lco", "LAUNDER=NO"]
    subprocess.run([*command, "-nlt", "GEOMETRY", *options], check=True, capture_output=True)


def assert_alike(first, second):
    assert list(first.layers) == list(second.layers)
    for name in first.layers.keys() - RECORDS:
        pd.testing.assert_frame_equal(first.layers[name], second.layers[name], obj=name)


def test_the_real_layers_give_the_same_from_a_database(database, ogrinfo, real_result):
    given = geocorr.load_project(real("real/project.toml"))
    tables = tomllib.loads(given.file.read_text("utf-8"))
    for source in (tables["centreline"], tables["soil"], *tables["hca"]):
        name = Path(source["path"]).stem
        load(ogrinfo, real(f"real/{source['path']}"), database, name)
        source |= {"path": database, "layer": name}
    tables["inspection"][0]["path"] = str(given.runs[0].path)
    tables["segmentation"] = {"methods": real_result.methods[:4] + ["risk"]}  # noqa: RUF005
    assert_alike(geocorr.assess(tables), real_result)


def test_a_measured_line_a_listing_and_a_view_equal_the_same_in_memory(database):
    wkt = "LINESTRING M (500000 5000000 1000, 501000 5000000 2010, 502000 5000000 3000)"
    rows = defects([100.5, 900, 1500], [30, 55.5, 20], clock=["07:15:00", None, "12:30:00"])
    ranges = pd.DataFrame(
        {"from_m": [1000, 2000], "to_m": [2000, 3000], "type": ["a'; --", "глина"]}
    )
    name = 'odd"; DROP TABLE run; -- %s'
    quoted = name.replace('"', '""')
    sql(database, f"CREATE TABLE line AS SELECT 'SRID=32632;{wkt}'::geometry AS shape")
    sql(
        database,
        "CREATE TABLE run (fid serial PRIMARY KEY, distance_m numeric, depth_pct real, "
        "length_mm int, clock time)",
    )
    for number, row in reversed(
        list(enumerate(rows.astype(object).where(rows.notna(), None).to_numpy()))
    ):
        sql(database, "INSERT INTO run VALUES (%s, %s, %s, %s, %s)", number, *row)
    sql(database, "CREATE SCHEMA pods; CREATE TABLE pods.coating (from_m int, to_m int, type text)")
    for row in ranges.to_numpy():
        sql(database, "INSERT INTO pods.coating VALUES (%s, %s, %s)", *row)
    sql(database, f'CREATE VIEW pods."{quoted}" AS SELECT * FROM pods.coating')

    line = layer(shapely.from_wkt(wkt), crs=32632)
    in_memory = project(rows, line, factor={"name": "coating", "data": ranges})
    in_database = in_memory | {
        "centreline": {"path": database, "layer": "LINE"},
        "inspection": {"path": database, "layer": "run"},
        "factor": {"name": "coating", "path": database, "layer": f"pods.{name}"},
    }
    result = geocorr.assess(in_database)
    assert_alike(result, geocorr.assess(in_memory))
    assert {1000, 2010, 3000} <= set(result.layers["vertices"]["chainage_m"])
    assert not any(PASSWORD in table.to_csv() for table in result.layers.values())


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "name the table or view. It has .*a.line"),
        ({"layer": "lien"}, 'no table or view "lien"'),
        ({"layer": "line"}, 'could be "a.line", "b.line"'),
        ({"layer": "a.line"}, "no coordinate reference system"),
        ({"layer": "b.line"}, "mixes the SRIDs 4326, 32632"),
    ],
)
def test_a_table_that_cannot_be_read_says_why(database, settings, words):
    shapes = "SELECT ST_SetSRID('LINESTRING (0 0, 9 9)'::geometry, unnest(ARRAY{}))"
    for schema, srids in (("a", [0]), ("b", [4326, 32632])):
        sql(
            database,
            f"CREATE SCHEMA {schema}; CREATE TABLE {schema}.line AS {shapes.format(srids)}",
        )
    with pytest.raises(geocorr.InputError, match=words) as raised:
        geocorr.check(project(defects([1])) | {"centreline": {"path": database, **settings}})
    assert PASSWORD not in str(raised.value)


def test_the_password_can_come_from_libpqs_own_places(database, monkeypatch):
    sql(database, "CREATE TABLE run AS SELECT 10 AS distance_m, 30 AS depth_pct, 50 AS length_mm")
    tables = project(defects([1])) | {
        "inspection": {"path": str(Database.at(database)), "layer": "run"}
    }
    with pytest.raises(geocorr.InputError, match=r"^[^\n]*Put the password in ~/.pgpass[^\n]*$"):
        geocorr.check(tables)
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    assert len(geocorr.assess(tables).defects) == 1


def test_a_network_reads_a_database_again_each_time(database, tmp_path):
    sql(database, "CREATE TABLE hca AS SELECT 0 AS from_m, 500 AS to_m")
    path = project_on_disk(tmp_path / "a", extra=f'[[hca]]\npath = "{database}"\nlayer = "hca"\n')
    geocorr.assess_network([path], tmp_path / "out", only="gpkg", workers=1)
    sql(database, "UPDATE hca SET to_m = 700")
    geocorr.assess_network([path], tmp_path / "out", only="gpkg", workers=1)
    assert geocorr.read_result(tmp_path / "out" / "a").layers["hca_ranges"]["to_m"].item() == 700


@pytest.mark.parametrize(
    "password", ["hush", "hu@sh", "hu/sh", "hu?sh", "hu sh#1", "hu%40sh", "hu:sh"]
)
@pytest.mark.parametrize(
    "form", ["me:{}@127.0.0.1:{}/gis", "127.0.0.1:{1}/gis?user=me&password={0}"]
)
def test_a_server_that_is_down_gives_one_line_with_no_password(password, form, caplog):
    url = "postgresql://" + form.format(password, free_port())
    tables = project(defects([1])) | {"centreline": {"path": url, "layer": "line"}}
    with caplog.at_level(logging.INFO), pytest.raises(geocorr.InputError) as raised:
        geocorr.check(tables)
    assert str(raised.value).endswith("Check the URL, and that the server is running.")
    shown = f"{raised.value} {caplog.text} {geocorr.load_project(tables)!r}"
    assert "\n" not in str(raised.value)
    assert password not in shown
    assert dict(Database.at(url).secrets) == {"password": password.replace("%40", "@")}


@pytest.mark.parametrize(
    "arguments",
    [("publish", "{}", "results"), ("publish", "a", "b", "{}"), ("run", "{}"), ("check", "p.toml")],
)
def test_a_misplaced_url_shows_no_password(tmp_path, arguments):
    url = "postgresql://me:hush@127.0.0.1/gis"
    (tmp_path / "p.toml").write_text(f'[centreline]\npath = "{url}\n')
    done = geocorr_command(*(argument.format(url) for argument in arguments), cwd=tmp_path)
    assert done.returncode == 1
    assert "hush" not in done.stdout + done.stderr
