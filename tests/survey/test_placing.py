import numpy as np
import pandas as pd
import pytest
import shapely

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.inputs.listing.reader import Background, read_listing
from geocorr.inputs.questions import Questions
from geocorr.inputs.side_tables.control_points import read_control_points
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import Inspection
from geocorr.survey.placing import placed_rows

from helpers import GEOD, PIPELINE, defects, layer
from small_survey import straight_route


def placed(listing, start=0, **settings):
    """Place a listing on a line of 2 km whose first measure is `start`."""
    source = Inspection.model_validate({"data": listing, **settings})
    notes = Notes()
    known = Background(Pipeline.model_validate(PIPELINE), 2000)
    listing = read_listing(Questions(source, notes), known)
    surveyed = source.control_points and read_control_points(source.control_points, notes)
    rows, points = placed_rows(listing, surveyed, straight_route(2000, start))
    notes.announce_doubts()
    return rows, points, notes


def chainage(listing, **settings):
    return pytest.approx(list(placed(listing, **settings)[0]["chainage_m"]), abs=0.01, nan_ok=True)


def at_points(xs, ys=0, **columns):
    return layer(*shapely.points(xs, np.broadcast_to(ys, len(xs))), **columns)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [100, 900]),
        ({"start": 12_000}, [12_100, 12_900]),
        ({"offset": "50 m"}, [150, 950]),
        ({"reverse": True}, [1900, 1100]),
        ({"reverse": True, "offset": "1 km"}, [900, 100]),
    ],
)
def test_odometer_zero_is_the_offset_or_else_the_lines_first_measure(settings, expected):
    assert expected == chainage(defects([100, 900]), **settings)


def test_a_listing_in_the_lines_own_measures_is_not_shifted_again():
    assert chainage(defects([12_100, 12_900]), start=12_000) == [12_100, 12_900]


def test_a_row_just_past_an_end_sits_at_that_end():
    assert chainage(defects([-3, 2004])) == [0, 2000]


def test_control_points_stretch_the_odometer_between_them():
    by_place = at_points([20, 1025], odometer_m=[0, 1000])
    by_chainage = pd.DataFrame({"odometer_m": [0, 1000], "chainage_m": [20, 1025]})
    for points in (by_place, by_chainage):
        assert chainage(defects([200]), control_points={"data": points}) == [221]


@pytest.mark.parametrize(("beyond", "n_points"), [(0.9, 5), (1.1, 3)])
def test_a_control_chainage_may_be_a_metre_off_either_end(beyond, n_points):
    at = [-beyond, 500, 1000, 1500, 2000 + beyond]
    table = pd.DataFrame({"odometer_m": at, "chainage_m": at})
    assert len(placed(defects([700]), control_points={"data": table})[1]) == n_points


def test_control_points_off_the_line_are_refused():
    points = at_points([0, 1000], 500, odometer_m=[0, 1000])
    with pytest.raises(InputError, match="most control points are over 100 m off"):
        placed(defects([200]), control_points={"data": points})


@pytest.mark.parametrize(("offset", "level"), [("309 m", "assumption"), ("311 m", "warning")])
def test_an_offset_that_coordinates_overrule_is_reported(offset, level):
    rows, _, notes = placed(at_points([400, 900], **defects([100, 600])), offset=offset)
    assert list(rows["chainage_m"]) == pytest.approx([400, 900], abs=0.01)
    assert [kind for kind, text in notes.rows if "zero at chainage 300 m" in text] == [level]


def test_one_row_in_fifty_metres_and_the_last_serve_as_control_points():
    odometer = np.array([120, 10, 20, 49, 51, 99, 101.0])
    _, points, _ = placed(at_points(odometer + 300, **defects(odometer)))
    assert list(points["odometer_m"]) == [10, 51, 101, 120]


def test_coordinates_off_the_line_are_doubted_with_a_way_out():
    listing = at_points([400, 900], 500, **defects([100, 600]))
    rows, _, notes = placed(listing)
    assert list(rows["chainage_m"]) == [100, 600]
    assert [doubt.fix for doubt in notes.doubts] == ["use_coordinates = false"]
    assert chainage(listing, use_coordinates=False) == [100, 600]


@pytest.mark.parametrize(
    ("longitudes", "is_used"), [([9.002, 9.008], False), ([9.0021, 9.008], True), ([9.002], True)]
)
def test_coordinates_to_a_thousandth_of_a_degree_are_too_coarse(longitudes, is_used):
    east = np.array([GEOD.inv(9, 45, longitude, 45)[2] for longitude in longitudes])
    listing = defects(east - 30, lat=45.0, lon=longitudes)
    assert list(east if is_used else east - 30) == chainage(listing)


def test_with_no_odometer_each_row_goes_to_the_nearest_point_of_the_line():
    listing = at_points([700, 50, 60], [99, 101, 101], depth_pct=[30, 30, None], length_mm=[9] * 3)
    rows, _, _ = placed(listing)
    assert list(rows["along_m"]) == pytest.approx([700, np.nan, np.nan], abs=0.01, nan_ok=True)
    assert list(rows["problem"].dropna()) == ["over 100 m off the line", "no depth"]
