"""A unit is stated, or shown by the listing's own numbers, or asked for."""

import numpy as np
import pandas as pd
import pytest

import geocorr
from geocorr import InputError

from helpers import GEOD, defects, project
from reading import answered, lines_of, reading, table

AT = np.arange(30) * 100 + 3.5
DEPTHS = np.linspace(11, 69, 30).round()
LENGTHS = np.linspace(12, 128, 30).round()


def bare(distance, **more):
    """A listing whose distance has no unit."""
    return defects(distance, **more).rename(columns={"distance_m": "Distance"})


def test_one_error_asks_for_every_unit_and_its_line_works():
    rows = table("wheel,depth,WT,length|120.5,22,0.25,2.5|3400.2,35,0.25,4.1|9100.8,18,0.25,1.1")
    with pytest.raises(InputError) as error:
        reading(rows)
    units = {"distance": "ft", "depth": "%", "length": "in", "wall": "in"}
    assert lines_of(error.value) == {"units": units}
    assert answered(rows).column("length_mm") == pytest.approx([63.5, 104.14, 27.94])


def test_one_error_asks_about_every_file():
    soil = pd.DataFrame({"from": [0], "to": [2000], "soil": ["Clay"]})
    repairs = {"data": pd.DataFrame({"from_m": [1], "to_m": [2]})}
    with pytest.raises(InputError) as error:
        geocorr.check(project(bare([5]), inspection={"repairs": repairs}, soil={"data": soil}))
    for line in ('distance = "m"', 'along = "odometer"', 'from = "m"'):
        assert line in str(error.value)


@pytest.mark.parametrize("metres_each", [1, 0.3048, 0.001])
@pytest.mark.parametrize(
    "evidence", ["offsets", "joint lengths", "welds", "numbers", "coordinates"]
)
def test_the_distances_unit_is_shown_by_what_else_the_listing_says(metres_each, evidence):
    joint = np.arange(30)
    if evidence == "offsets":
        metres = np.r_[18 * joint + 2, 18 * joint + 7].reshape(2, -1).T.ravel()
        rows = bare(metres / metres_each, offset_m=metres % 18)
    elif evidence == "numbers":
        metres = 12.2 * 7 * joint + 3
        rows = bare(metres / metres_each, joint=70 * joint)
    elif evidence == "coordinates":
        metres = 50.0 * joint + 3
        longitudes, latitudes, _ = GEOD.fwd(*np.broadcast_arrays(9.0, 45.0, 90.0, metres))
        rows = bare(metres / metres_each, lat=latitudes, lon=longitudes)
    else:
        spacing = 12 if evidence == "welds" else 18
        metres = np.array([5.0])
        welds = pd.DataFrame({"Distance": spacing * joint / metres_each, "kind": "Weld"})
        welds = welds if evidence == "welds" else welds.assign(joint_length_m=spacing)
        rows = pd.concat([welds[:1], bare(metres / metres_each, kind="ML"), welds[1:]])
    result = reading(rows)
    assert result.column("odometer_m") == pytest.approx(metres)
    assert (result.check("distance unit").status, result.doubts) == ("agrees", "")


def test_joints_of_eighteen_could_be_metres_or_feet_so_the_unit_is_asked():
    welds = pd.DataFrame({"Distance": 18 * np.arange(30), "kind": "Weld"})
    with pytest.raises(InputError, match='"Distance" has no unit'):
        reading(pd.concat([welds, bare([5], kind="ML")]))


@pytest.mark.parametrize(
    "columns",
    [
        {"distance_m": AT, "Depth": DEPTHS, "Length": LENGTHS, "WT": 7.62},
        {"distance_ft": AT, "Depth": DEPTHS, "Length": LENGTHS / 25.4, "WT": 0.3},
        {"distance_m": AT, "Depth": DEPTHS / 100, "length_mm": LENGTHS, "WT": 7.62},
        {"distance_m": AT, "Depth (%)": DEPTHS / 100, "length_mm": LENGTHS, "WT": 7.62},
    ],
)
def test_ranges_that_only_one_unit_fits(columns):
    result = reading(pd.DataFrame(columns))
    assert result.column("depth_pct") == pytest.approx(DEPTHS)
    assert result.column("length_mm") == pytest.approx(LENGTHS)
    assert result.column("wall_mm") == pytest.approx([7.62] * 30)
    assert not result.doubts


def test_depths_that_could_be_millimetres_or_percent_are_asked_about():
    rows = pd.DataFrame({"distance_m": AT, "Depth": DEPTHS / 12, "length_mm": LENGTHS})
    with pytest.raises(InputError) as error:
        reading(rows)
    assert lines_of(error.value) == {"units": {"depth": "mm"}}


@pytest.mark.parametrize(
    ("columns", "units", "offered"),
    [
        ({"Length (in)": LENGTHS / 25.4}, {"length": "mm"}, "in"),
        ({"Length": LENGTHS / 25.4, "Width (in)": 1}, {"length": "mm"}, "in"),
        ({"distance_m": AT}, {"distance": "ft"}, "m"),
        ({"Depth": DEPTHS / 100}, {"depth": "%"}, "fraction"),
    ],
)
def test_a_unit_in_the_project_stands_but_is_doubted_if_the_file_differs(columns, units, offered):
    usual = {
        "distance": {"distance_ft": AT},
        "depth": {"depth_pct": DEPTHS},
        "length": {"length_in": 2},
    }
    (role,) = units
    others = {name: values for key in usual.keys() - {role} for name, values in usual[key].items()}
    result = reading(pd.DataFrame(others | columns), units=units)
    assert result.answers() == {"units": {role: offered}}
    confirmed = {f"{role}_unit": True}
    assert not reading(pd.DataFrame(others | columns), units=units, confirmed=confirmed).doubts


def test_fractions_among_percentages_are_read_as_the_deeper_and_doubted():
    result = reading(defects([1, 2, 3], [0.75, 0.42, 25]))
    assert result.column("depth_pct") == [75, 42, 25]
    assert "a fraction among percentages" in result.doubts


def test_lengths_that_are_all_a_joints_are_doubted():
    rows = table("distance_m,depth_pct,length|15,55,40.12|82,38,39.85|99,61,41.3")
    assert "near a joint's 12 m or 40 ft" in reading(rows, units={"length": "in"}).doubts


@pytest.mark.parametrize(
    ("text", "millimetres"),
    [
        ("NPS 10", 273.1), ("DN 250", 273.1), ("10-3/4 in", 273.05), ("10¾ in", 273.05),
        ("273.1 mm OD", 273.1), ("24-inch", 609.6), ("NPS 24", 609.6), ("DN600", 609.6),
    ],
)  # fmt: skip
def test_diameters_as_engineers_write_them(text, millimetres):
    given = project(defects([1]), pipeline={"diameter": text, "maop": "103.4 bar(g)"})
    pipeline = geocorr.load_project(given).pipeline
    assert (pipeline.diameter, pipeline.maop) == pytest.approx((millimetres, 10.34))
