"""Centrelines in every form, and M values through every way of reading."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from placed import Placed, drawn, offers

import geocorr
from geocorr import InputError, ProjectError

from helpers import GEOD, LOCAL, PIPELINE, defects, layer


def write_measured(line, path, **options):
    pyogrio.write_dataframe(
        line, path, use_arrow=True, geometry_type="Measured LineString", **options
    )
    return path


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("wrapped", ["{}", "MULTICURVE M ({})"])
def test_an_arc_keeps_its_measures_and_its_length(tmp_path, side, wrapped):
    half = 500 * np.pi
    bend = f"3000 {1000 * side} {3000 + half}, 2000 {2000 * side} {3000 + 2 * half}"
    arc = f"CIRCULARSTRING M (2000 0 3000, {bend})"
    text = wrapped.format(f"COMPOUNDCURVE M ((0 0 1000, 2000 0 3000), {arc})")
    (tmp_path / "line.csv").write_text(f'WKT,name\n"{text}",A\n')
    placed = Placed(tmp_path / "line.csv", None, {"crs": LOCAL})
    assert (placed.route.start, placed.route.end) == pytest.approx((1000, 3000 + 2 * half))
    eighth = [2000 + 1000 * np.sqrt(0.5), side * 1000 * (1 - np.sqrt(0.5))]
    assert placed.route.coordinates([3000 + half / 2])[0] == pytest.approx(eighth, abs=0.02)
    assert "ground length is 5,141.6 m" in placed.said


@pytest.mark.filterwarnings("ignore:Measured")
@pytest.mark.parametrize("settings", [{}, {"encoding": "cp1251"}])
def test_a_legacy_encoding_keeps_the_measures(tmp_path, settings):
    line = drawn("M (0 0 1000, 5000 0 6000)", name=["Труба"])
    path = write_measured(line, tmp_path / "line.shp", encoding="cp1251")
    (tmp_path / "line.cpg").unlink()
    assert Placed(path, None, settings).route.start == 1000


@pytest.mark.filterwarnings("ignore:Measured")
@pytest.mark.parametrize("where", ["status = 1", "status = 'Active'", "status <> 2"])
def test_a_coded_domain_keeps_the_measures_and_is_matched_by_code_or_name(tmp_path, where):
    lines = drawn("M (0 0 1000, 5000 0 6000)", "M (0 90 0, 900 90 900)", status=np.int32([1, 2]))
    path = write_measured(lines, tmp_path / "line.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            """CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description,
                mime_type, constraint_name);
            CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value, min,
                min_is_inclusive, max, max_is_inclusive, description);
            INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name)
                VALUES ('line', 'status', 'state');
            INSERT INTO gpkg_data_column_constraints (constraint_name, constraint_type, value,
                description)
                VALUES ('state', 'enum', '1', 'Active'), ('state', 'enum', '2', 'Idle')"""
        )
    assert Placed(path, None, {"where": where}).route.start == 1000


def test_swapped_axes_are_offered_and_keep_the_measures():
    line = drawn("M (35.2 -91 1000, 35.245 -91 5992.5)", crs=4326)
    with pytest.raises(InputError) as error:
        Placed(line)
    route = Placed(line, None, offers(error.value)[0]).route
    assert (route.start, *route.vertices[0]) == pytest.approx((1000, -91, 35.2))


SURVEY = pd.DataFrame({"Point": [1, 2, 3], "Easting": [0, 2000, 2000], "Northing": [9, 9, 3009]})


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
@pytest.mark.parametrize("form", ["csv", "xlsx", "layer"])
def test_survey_points_join_in_their_order(tmp_path, form, order):
    points = SURVEY.iloc[order]
    line = tmp_path / f"line.{form}"
    if form == "layer":
        line = layer(*shapely.points(points[["Easting", "Northing"]]), Point=list(points["Point"]))
    else:
        (points.to_csv if form == "csv" else points.to_excel)(line, index=False)
    placed = Placed(line, defects([2500]), {"crs": LOCAL})
    assert placed.route.coordinates(placed.chainage)[0] == pytest.approx([2000, 509], abs=0.01)


def test_survey_points_bring_their_stations():
    points = (
        SURVEY.drop(columns="Point").assign(Station=["1+000", "3+000", "6+000"]).iloc[[2, 0, 1]]
    )
    route = Placed(points, None, {"crs": LOCAL}).route
    assert (route.start, route.end, *route.vertices[0]) == pytest.approx((1000, 6000, 0, 9))


def test_points_out_of_order_are_doubted():
    points = pd.DataFrame({"Easting": [1, 2000, 1000, 3000], "Northing": 9})
    assert "doubles back" in Placed(points, None, {"crs": LOCAL}).doubts


@pytest.mark.parametrize(
    "body", ["<trk><trkseg>{}</trkseg></trk>|trkpt", "<rte>{}</rte>|rtept", "{}|wpt"]
)
def test_gpx(tmp_path, body):
    frame, tag = body.split("|")
    points = "".join(f'<{tag} lat="{lat}" lon="9"/>' for lat in (45, 45.01, 45.02))
    text = f'<gpx version="1.1" creator="x" xmlns="http://www.topografix.com/GPX/1/1">{frame.format(points)}</gpx>'
    (tmp_path / "line.gpx").write_text(f'<?xml version="1.0"?>{text}')
    assert Placed(tmp_path / "line.gpx").route.length == pytest.approx(GEOD.inv(9, 45, 9, 45.02)[2])


def with_coordinates(along, **columns):
    """A listing on an arc of 3 km radius, and its true places."""
    x, y = 3000 * np.sin(along / 3000), 3000 * (1 - np.cos(along / 3000))
    places = layer(*shapely.points(x, y)).to_crs(4326).geometry
    return defects(along, Latitude=places.y, Longitude=places.x, **columns)


def alone(rows):
    return {"pipeline": PIPELINE, "inspection": [{"data": rows}]}


@pytest.mark.parametrize("spacing", [12, 900])
def test_a_listing_with_coordinates_needs_no_centreline(spacing, tmp_path):
    rows = with_coordinates(np.arange(40, 5000, spacing, dtype=float))
    result = geocorr.assess(
        alone(rows.sample(frac=1, random_state=0)) | {"segmentation": {"methods": "static"}}
    )
    found = result.defects.to_crs(4326).geometry
    assert GEOD.inv(found.x, found.y, rows["Longitude"], rows["Latitude"])[2].max() < 0.05
    assert list(result.defects["chainage_m"]) == pytest.approx(list(rows["distance_m"]), abs=0.05)
    assert result.doubts.empty
    assert "There is no centreline" in " ".join(result.warnings)
    assert result.write(tmp_path, only="map")[0].exists()


def test_a_stray_coordinate_is_no_part_of_the_line_and_unplaced_ends_are_doubted():
    rows = with_coordinates(np.arange(0, 2000, 50.0))
    rows.loc[20, "Latitude"] += 0.05
    rows.loc[36:, ["Latitude", "Longitude"]] = np.nan
    placed = Placed.of(alone(rows))
    assert placed.route.wgs84[:, 1].max() < 45.01
    assert list(placed.chainage) == pytest.approx(list(rows["distance_m"]), abs=0.05)
    assert "Rows lie up to 200 m past them" in placed.doubts


def test_an_odometer_in_the_wrong_unit_shows_against_its_own_coordinates():
    rows = with_coordinates(np.arange(0, 2000, 50.0))
    assert "unit" in Placed.of(alone(rows.assign(distance_m=rows["distance_m"] / 0.3048))).doubts


def test_with_neither_the_centreline_is_asked_for():
    with pytest.raises(InputError, match="centreline: is missing"):
        Placed.of(alone(defects([5, 9])))


@pytest.mark.parametrize(
    "path",
    [
        "PG:dbname=pods password=hush",
        "postgis://me:hush@127.0.0.1/pods",
        "host=a dbname='b' password='hush'",
    ],
)
def test_a_database_is_not_taken_for_a_file(path):
    with pytest.raises(ProjectError, match="ogr2ogr") as error:
        Placed(path)
    assert "hush" not in str(error.value)
