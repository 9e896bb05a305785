"""Listings that hold more than one reading. The cautious one is taken, and pasting keeps it."""

import numpy as np
import pandas as pd
import pytest

from geocorr import InputError

from helpers import GEOD, defects
from reading import answered, lines_of, reading, table

PLAIN = "distance_m,kind,depth_pct,length_mm"
RNG = np.random.default_rng(3)
AT = np.sort(RNG.uniform(0, 1900, 40)).round(2)
DEPTHS = RNG.integers(12, 60, 40)
LENGTHS = RNG.integers(15, 200, 40)


@pytest.mark.parametrize("header", ["Peak (%)", "Max. (%)", "Revised Depth (%)", "Zork (%)"])
def test_a_deeper_twin_of_the_depth_is_read(header):
    rows = defects(AT, DEPTHS * 0.6, LENGTHS, **{header: DEPTHS})
    assert header in reading(rows).doubts
    for result in (reading(rows), answered(rows)):
        assert result.column("depth_pct") == list(DEPTHS)
    assert not answered(rows).doubts


@pytest.mark.parametrize(
    "other", [{"Depth + tolerance (%)": DEPTHS + 10}, {"Zork (%)": RNG.integers(70, 99, 40)}]
)
def test_a_column_that_is_only_larger_is_no_twin(other):
    result = reading(defects(AT, DEPTHS, LENGTHS, **other))
    assert (result.column("depth_pct"), result.doubts) == (list(DEPTHS), "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "distance_m,Depth 2015 (%),Depth 2023 (%),length_mm|5,20,35,9",
            {"depth": "Depth 2023 (%)"},
        ),
        (
            f"{PLAIN},Nominal WT (mm),Measured WT (mm)|5,ML,20,9,9.5,7.1",
            {"wall": "Measured WT (mm)"},
        ),
    ],
)
def test_of_rival_columns_the_worse_is_suggested(text, expected):
    with pytest.raises(InputError) as error:
        reading(table(text))
    assert lines_of(error.value) == {"columns": expected}


def test_small_depths_among_inches_are_suggested_as_inches():
    rows = pd.DataFrame({"distance_ft": AT, "Depth": DEPTHS / 400, "length_in": 2, "wall_in": 0.25})
    assert answered(rows).column("depth_pct") == pytest.approx(DEPTHS)


def test_inches_under_a_header_of_millimetres_are_doubted():
    assert answered(defects(AT, DEPTHS, LENGTHS / 25.4)).column("length_mm") == pytest.approx(
        LENGTHS
    )


def test_a_wall_that_lost_its_decimal_mark_is_not_believed():
    result = reading(defects([5, 9, 14], wall_mm=[6.4, 64, 6.4]))
    assert result.column("wall_mm") == [6.4, 6.35, 6.4]
    assert '"64' in result.doubts


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"{PLAIN}|1,Wall thickness change 4.8 mm,,|5,ML,20,9", "What is the wall after row 1"),
        (f"{PLAIN},Note|1,Weld,,,WT change to 4.8|5,ML,20,9,", "What is the wall after row 1"),
        (f"{PLAIN},Pipe|5,ML,20,9,273x4.8", "would give 4.8 mm"),
        (f"{PLAIN}|1,Dent with metal loss,45,60|5,ML,20,9", "that of metal loss"),
        ("KM,distance_m,depth_pct,length_mm|0,500,20,9|0,900,20,9|1,30,20,9", "split over two"),
        ("Station,depth_pct,length_mm|1+04.8,20,9", "hundreds of feet"),
    ],
)
def test_what_cannot_be_read_is_doubted(text, doubt):
    assert doubt in reading(table(text)).doubts


@pytest.mark.parametrize(
    ("label", "comment", "is_repaired"),
    [
        ("Sleeve", "Dig 12", True),
        ("Sleeve", "removed 2021", False),
        ("Sleeve", "road crossing casing", False),
        ("Insulating sleeve", "", False),
    ],
)
def test_a_sleeve_needs_a_plain_label_and_no_word_against_it(label, comment, is_repaired):
    rows = table(f"{PLAIN},Comment|1,{label} start,,,{comment}|2,ML,40,9,|3,{label} end,,,")
    for result in (reading(rows), answered(rows)):
        assert result.column("repaired") == [is_repaired]
    assert not answered(rows).doubts


def test_pipe_where_the_listing_says_data_were_lost_is_not_inspected():
    welds = pd.DataFrame({"distance_m": np.arange(0, 1201, 12), "kind": "Weld"})
    marks = pd.DataFrame({"distance_m": [500, 850], "kind": ["Data loss start", "Data loss end"]})
    rows = pd.concat([welds, marks, defects([5], kind="ML")])
    assert "lose data" in reading(rows).doubts
    for result in (reading(rows), answered(rows)):
        assert result.run.inspected.edges == pytest.approx([0, 500, 850, 1200], abs=0.01)
    assert not answered(rows).doubts


def test_distances_from_the_weld_are_not_taken_for_the_odometer():
    rows = defects((AT % 12).round(2), **{"Zork (m)": AT})
    assert answered(rows).column("chainage_m") == list(AT)


def test_a_column_of_upstream_welds_may_number_the_joints():
    result = reading(table(f"Upstream Girth Weld,{PLAIN}|10,0,Weld,,|20,12,Weld,,|20,15,ML,20,9"))
    assert (result.column("joint_name"), result.doubts) == (["20"], "")


def longitudes(metres):
    return np.array([GEOD.fwd(9, 45, 90, distance)[0] for distance in metres])


def test_rows_that_repeat_their_welds_coordinates_are_placed_by_the_odometer():
    welds = pd.DataFrame({"distance_m": np.arange(0, 1920, 12), "kind": "Weld"})
    rows = pd.concat([welds, defects(AT, kind="ML")]).sort_values("distance_m")
    rows = rows.assign(lat=45.0, lon=longitudes(rows["distance_m"] // 12 * 12 + 30))
    assert reading(rows).column("chainage_m") == pytest.approx(AT + 30, abs=0.1)


def test_rounded_coordinates_are_averaged():
    rows = defects(AT, lat=45.0, lon=longitudes(AT + 30).round(4))
    assert reading(rows).column("chainage_m") == pytest.approx(AT + 30, abs=1)


def test_a_joint_that_the_tally_lacks_is_doubted():
    tally = pd.DataFrame({"Distance (m)": [0, 12, 96], "Length (m)": 12, "WT (mm)": 9.5})
    assert "no joint for row 2" in reading(defects([5, 50]), tally={"data": tally}).doubts


@pytest.mark.parametrize(
    ("grade", "smys"), [("359", 358.5), ("Gr. 414", 413.7), ("StE 290.7", 290)]
)
def test_canadian_and_german_grades(grade, smys):
    assert reading(defects([5], Grade=grade)).column("smys_mpa") == [smys]


def test_headers_in_two_languages_need_no_question():
    result = reading(table("里程 Distance (m),深度 Depth (%),Длина / Length (mm)|5,20,9"))
    assert (result.column("length_mm"), result.doubts) == ([9], "")
