import numpy as np
import openpyxl
import pandas as pd
import pytest
from placed import Placed

import geocorr

from helpers import WHOLE_LINE, defects, project
from small_plan import on_x60

ROWS = defects([100, 200, 200, 200.3], [30, 40, 50, 20], clock=["3:00", "3:00", "9:00", "3:00"])


def matched(**columns):
    found = Placed(listing=ROWS, inspection={"field_digs": {"data": pd.DataFrame(columns)}})
    digs = found.survey.run.field_digs
    listed = found.survey.run.defects["depth_pct"][digs.index]
    return sorted(zip(listed, digs["field_depth_pct"], digs["is_sure"], strict=True)), found.doubts


def test_a_distance_and_a_depth_suffice_and_a_blank_is_not_a_measurement():
    found = matched(distance_m=[100.2, 200.3, 200], field_depth_pct=[33, 0, np.nan])
    assert found == ([(20, 0, True), (30, 33, True)], "")


def test_a_depth_in_mm_and_a_distance_in_feet():
    found, _ = matched(**{"Odometer [ft]": [328.1], "Measured depth [mm]": [3.175]})
    assert found == [(30, pytest.approx(50), True)]


def test_the_clock_tells_two_defects_apart_and_without_it_there_is_a_doubt():
    assert matched(distance_m=[200], field_depth_pct=[44], clock=["3:10"]) == ([(40, 44, True)], "")
    found, doubts = matched(distance_m=[200], field_depth_pct=[44])
    assert found == [(50, 44, False)]
    assert "Which of several defects" in doubts


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"distance_m": [150], "field_depth_pct": [60]}, "the tool missed it"),
        ({"distance_m": [100], "field_depth_pct": [160]}, "count as empty"),
        ({"distance_m": [100], "field_depth_mm": [30]}, "deeper than the wall"),
    ],
)
def test_a_measurement_that_cannot_be_used_is_a_doubt(columns, doubt):
    found, doubts = matched(**columns)
    assert not found
    assert doubt in doubts


def test_of_two_measurements_of_one_defect_the_deeper_holds():
    assert matched(distance_m=[100, 100], field_depth_pct=[45, 33])[0] == [(30, 45, True)]


@pytest.mark.parametrize(
    ("columns", "asked"),
    [
        ({"depth_pct": [33]}, 'field_depth = "depth_pct"'),
        ({"field_depth": [33]}, "has no unit"),
        ({"field_depth_pct": [0.33]}, 'field_depth = "fraction"'),
    ],
)
def test_what_cannot_be_read_safely_is_asked(columns, asked):
    with pytest.raises(geocorr.InputError, match=asked):
        matched(distance_m=[100], **columns)


@pytest.mark.parametrize("units", ["metric", "us"])
def test_the_dig_sheet_reads_back_once_the_crew_has_filled_it_in(tmp_path, units):
    rows = defects([100, 100, 900], [70, 72, 74], 40, clock=["3:00", "9:00", "6:00"], width_mm=20)
    settings = {"segmentation": {"methods": "whole"}, "output": {"units": units}}
    first = geocorr.assess(project(rows, inspection=WHOLE_LINE, **settings))
    (path,) = first.write(tmp_path / "results", only="digs")
    untouched = geocorr.assess(
        project(rows, inspection=WHOLE_LINE | {"field_digs": {"path": path}}, **settings)
    )
    assert list(untouched.defects["depth_pct"]) == [70, 72, 74]

    book = openpyxl.load_workbook(path)
    header, *cells = book["Defects in digs"].rows
    titles = [cell.value for cell in header]
    for row in cells:
        row[titles.index("Field depth, %")].value = {70: 35, 72: 85}.get(
            row[titles.index("Depth, %")].value
        )
    book.save(tmp_path / "dug.xlsx")
    inspection = WHOLE_LINE | {"field_digs": {"path": tmp_path / "dug.xlsx"}}
    second = geocorr.assess(project(rows, inspection=inspection, **settings))
    assert list(second.defects["depth_pct"]) == [35, 85, 74]
    assert list(second.defects["response"] == "immediate") == [False, True, False]
    assert second.layers["doubts"].empty


def test_thirty_digs_find_a_tool_that_reads_shallow(tmp_path):
    rng = np.random.default_rng(1)
    true = rng.uniform(30, 60, 30)
    at = 50 + 60 * np.arange(30)
    digs = pd.DataFrame({"distance_m": at, "field_depth_pct": true})
    result = on_x60(
        defects(at, true - 8 + rng.normal(0, 7.8, 30)), inspection={"field_digs": {"data": digs}}
    )
    (found,) = result.layers["tool_validation"].itertuples()
    assert found.bias_pct == pytest.approx(8, abs=3)
    assert found.verdict == "rejected"
    assert "Unity plot" in result.write(tmp_path, only="report")[0].read_text("utf-8")


def dug(listing, **tables):
    """Assess a listing with some measured tables. Return its first defect and the doubts."""
    inspection = {name: {"data": pd.DataFrame(table)} for name, table in tables.items()}
    result = on_x60(listing, inspection=inspection, forecast={"years": 0})
    return result.defects.iloc[0], " ".join(result.doubts["question"])


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"side": ["external", None]}, "another side, ID or listing row"),
        ({"id": ["NEW-7", None]}, "another side, ID or listing row"),
        ({"distance_m": [50.2, 90], "listing_row": [1, 3]}, "another side, ID or listing row"),
        ({"field_depth_pct": [0.27, 31]}, "No crew measures under 1%"),
    ],
)
def test_a_doubtful_measurement_never_clears_a_defect(columns, doubt):
    listing = defects([50, 50.2, 90], [85, 20, 30], 25, side="internal", id=["A1", "A2", "A3"])
    digs = {"distance_m": [50, 90], "field_depth_pct": [15, 31]} | columns
    defect, doubts = dug(listing, field_digs=digs)
    assert (defect.depth_pct, defect.response) == (85, "immediate")
    assert doubt in doubts


@pytest.mark.parametrize(
    "columns",
    [
        {"field_depth_pct": [30, 30], "field_depth_mm": [6.8, None]},
        {"field_depth_pct": [None, 30], "field_depth_mm": [6.8, None]},
        {"field_depth_pct": [">80", "30"]},
        {"field_depth_pct": [None, 30], "field_length_mm": [900, None]},
    ],
)
def test_every_measurement_that_makes_a_defect_worse_is_used(columns):
    defect, _ = dug(defects([50, 90], 60, 25), field_digs={"distance_m": [50, 90]} | columns)
    assert defect.response == "immediate"


def test_a_far_shallower_measurement_is_used_with_a_warning():
    digs = {"data": pd.DataFrame({"distance_m": [50], "field_depth_pct": [15]})}
    result = on_x60(defects([50], 85), inspection={"field_digs": digs})
    assert result.defects["depth_pct"][0] == 15
    assert any("15% against 85%" in text for text in result.warnings)


@pytest.mark.parametrize(("depth", "unit"), [(0.268, "in"), (6.8, "mm"), (45, "%")])
def test_the_unit_that_is_offered_is_the_one_that_reads_deepest(depth, unit):
    with pytest.raises(geocorr.InputError, match=f'field_depth = "{unit}"'):
        matched(distance_m=[100], field_depth=[depth])


def test_a_profile_deepens_its_defect_and_takes_the_deepest_reading_at_each_distance():
    at = 500 + 0.05 * np.arange(9)
    depths = np.array([0, 1, 2, 4, 4.8, 3, 1, 1, 0])
    scan = {"distance_m": np.r_[at, at], "depth_mm": np.r_[depths, depths / 5]}
    defect, _ = dug(defects([500], 30, 400), river_bottom=scan)
    assert (defect.depth_pct, defect.reported_depth_pct) == pytest.approx((60, 30))
    assert defect.burst_effective_mpa == pytest.approx(8.825, abs=0.002)
