import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import geocorr
from geocorr._core.notes import Notes
from geocorr.errors import InputError, ProjectError
from geocorr.survey.survey import read_survey

from helpers import LOCAL, defects, layer, project

PLACES = np.arange(0, 2001, 100)


def read(source, centreline=None, **settings):
    given = {"data": source} if isinstance(source, pd.DataFrame) else {"path": str(source)}
    tables = project(defects([100]), factor=[{"name": "f", **given, **settings}])
    tables["centreline"] |= centreline or {}
    notes = Notes(is_quiet=True)
    return read_survey(geocorr.load_project(tables), notes).factors[0], notes


def at(factor, *places):
    return [None if pd.isna(value) else value for value in factor.at(np.array(places, float))]


def warned(notes):
    return " ".join(text for level, text in notes.rows if level == "warning")


def survey_of(values, places=PLACES):
    return pd.DataFrame({"distance_m": places, "off": values})


def test_a_reading_holds_halfway_to_the_next_but_not_across_a_gap():
    places = np.r_[0:500:10, 1500:2001:10]
    factor, notes = read(survey_of(-places * 1.0, places))
    assert at(factor, 14, 16, 510, 520, 1480) == [-10, -20, -490, None, -1500]
    assert "gives no f for 960 m" in warned(notes)


def test_readings_follow_the_lines_stations():
    stations = {"first_station": "1+000", "equations": [{"back": "2+000", "ahead": "5+000"}]}
    table = pd.DataFrame({"Station": ["1+100", "1+900", "5+100", "5+900"], "off": [1, 2, 3, 4]})
    assert at(read(table, stations)[0], 1100, 1900, 2100, 2900) == [1, 2, 3, 4]


def test_points_are_projected_and_far_ones_are_counted_and_named():
    points = shapely.points([100, 900, 1000, 1900], [5, -20, 400, 0])
    factor, notes = read(layer(*points, off=[1.5, 2.5, 9, 3.5]))
    assert at(factor, 100, 1000, 1900) == [1.5, 2.5, 3.5]
    assert "1 row with no place on the line left out (row 3)" in warned(notes)
    assert notes.ledgers[-1].counts() == {"off the line": 1, "used": 3}


def test_coordinates_win_over_distances_and_place_the_rows_without_them():
    table = pd.DataFrame({"distance_m": [0, 500, 1000], "x": [200, None, 1200], "y": [0, None, 0]})
    factor, notes = read(table.assign(off=[1, 2, 3]), crs=LOCAL)
    assert at(factor, 440, 460, 940, 960) == [1, 2, 2, 3]
    assert [check.status for check in notes.checks if check.name == "stations"] == ["differs"]


def test_lines_along_the_pipe_are_ranges_and_one_across_it_is_not():
    ends = [[(0, 2), (800, 2)], [(2000, 1), (800, 1)], [(500, -90), (520, 90)]]
    factor, notes = read(layer(*shapely.linestrings(ends), type=["tape", "epoxy", "road"]))
    assert at(factor, 510, 799, 801) == ["tape", "tape", "epoxy"]
    assert "row 3" in warned(notes)


def test_polygons_give_numbers():
    boxes = shapely.box([-9, 900], -9, [900, 2009], 9)
    assert at(read(layer(*boxes, ph=[5.5, 8.0]))[0], 899, 901) == [5.5, 8.0]


@pytest.mark.parametrize(
    ("kind", "expected"), [(None, [1, 2.5, None]), ("classes", ["1", "2.5", None])]
)
def test_a_raster_gives_numbers_or_classes(tmp_path, kind, expected):
    path = tmp_path / "grid.asc"
    header = "ncols 3\nnrows 1\nxllcorner 0\nyllcorner -350\ncellsize 700\nNODATA_value -1\n"
    path.write_text(f"{header}1 2.5 -1\n")
    settings = {"kind": kind} if kind else {}
    assert at(read(path, crs=LOCAL, **settings)[0], 10, 800, 1500) == expected


def test_the_soil_gives_several_factors():
    soil = layer(
        *shapely.box([-9, 900], -9, [900, 2009], 9), name=["a", "b"], ph=[5, 7.5], wet=["yes", "no"]
    )
    tables = {"soil": {"data": soil, "field": "name", "factors": ["ph", "wet"]}}
    found = geocorr.assess(project(defects([100, 1000]), **tables)).defects
    assert found[["soil", "ph", "wet"]].to_numpy().tolist() == [["a", 5, "yes"], ["b", 7.5, "no"]]


@pytest.mark.parametrize(
    ("text", "values", "unit"),
    [
        ("distance_m;Off [V]\n0;-0,85\n2000;-1,02\n", [-0.85, -1.02], "V"),
        ("distance_m,off\n0,0.85-\n2000,1.02-\n", [-0.85, -1.02], ""),
        ("distance_m,off_mV\n0,-850\n2000,-1020\n", [-850, -1020], "mV"),
        ("distance_m,off\n0,-850 mV\n900,-9 mV\n2000,-1020 mV\n", [-850, -1020], "mV"),
        ("distance_m,type\n0,3LPE\n9,3LPE\n2000,2LPE\n", ["3LPE", "2LPE"], ""),
        ("distance_m,type\n0,FBE\n900,FBE\n2000,fbe\n", ["FBE", "FBE"], ""),
    ],
)
def test_cells_are_numbers_with_a_unit_or_else_classes(tmp_path, text, values, unit):
    (tmp_path / "f.csv").write_text(text)
    factor, _ = read(tmp_path / "f.csv")
    assert (at(factor, 0, 2000), factor.unit) == (values, unit)


@pytest.mark.parametrize(("header", "n_doubts"), [("Begin Station (m)", 0), ("distance_m", 1)])
def test_a_table_of_starts_holds_until_the_next_row(header, n_doubts):
    factor, notes = read(pd.DataFrame({header: [0, 1200, 1500], "type": ["FBE", "tape", "FBE"]}))
    assert at(factor, 1199, 1201, 1499, 2000) == ["FBE", "tape", "tape", "FBE"]
    assert len(notes.doubts) == n_doubts


def test_a_bound_is_its_number_and_a_blank_is_not_filled_by_a_neighbour():
    factor, _ = read(survey_of(["900", ">100000", None, "<500"], [0, 600, 1200, 1800]))
    assert at(factor, 600, 1200, 1800) == [100_000, None, 500]


def test_rough_coordinates_do_not_blur_exact_distances():
    places = np.arange(0, 2001, 10.0)
    factor, _ = read(survey_of(places, places).assign(x=places.round(-2), y=1), crs=LOCAL)
    assert at(factor, 730, 1260) == pytest.approx([730, 1260], abs=10)


def test_a_rasters_band_is_picked_by_name_and_scaled(tmp_path):
    grid = {"width": 1, "height": 1, "transform": rasterio.Affine(3000, 0, -9, 0, -20, 10)}
    with rasterio.open(tmp_path / "a.tif", "w", count=2, dtype="uint8", crs=LOCAL, **grid) as file:
        file.write(np.array([[[30]], [[66]]], "uint8"))
        file.descriptions = ("clay", "ph")
        file.scales = (1, 0.1)
    assert at(read(tmp_path / "a.tif", field="pH")[0], 100) == [6.6]


def test_a_placeholder_is_no_reading():
    factor, notes = read(survey_of(np.where(PLACES == 500, -9999, -900 - PLACES / 10)))
    assert np.nanmin(factor.values) == -1100
    assert "-9999 is taken to mean no reading" in warned(notes)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (survey_of((-900 - PLACES / 10) / np.where(PLACES < 900, 1000, 1)), "in one unit"),
        (survey_of((-900 - PLACES / 10) * np.where(PLACES < 900, -1, 1)), "one sign"),
        (survey_of(["paved", *map(str, PLACES[1:])]), '"paved" in row 1'),
        (survey_of(np.where(PLACES == 500, 0, -900 - PLACES / 10)), "Is 0 a true value"),
        (survey_of(np.arange(42), PLACES.repeat(2)), "several surveys"),
    ],
)
def test_what_would_mislead_is_doubted(table, words):
    assert [words in doubt.question for doubt in read(table)[1].doubts] == [True]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (pd.DataFrame({"place": [1], "off": [1]}), "Say where its rows lie"),
        (pd.DataFrame({"distance": [1], "off": [1]}), "has no unit"),
        (survey_of(1).assign(on=2), "which field holds the factor"),
        (survey_of(1, PLACES + 5000), "no f lies on the line"),
        (survey_of(["-850 mV", "-0.9 V", "-1 V"], [0, 1, 2]), "Put them in one unit"),
    ],
)
def test_what_cannot_be_read_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        read(table)


def test_two_factors_cannot_share_a_name():
    factors = [{"name": name, "path": "f.csv"} for name in ("CP", "cp")]
    with pytest.raises(ProjectError, match='two factors are called "cp"'):
        geocorr.load_project(project(defects([1]), factor=factors))
