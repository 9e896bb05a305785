"""What a listing says of a defect's place, in any of its ways, must reach the repair rules."""

import pandas as pd
import pytest

from helpers import defects
from small_plan import on_x60


def assessed(rows, **settings):
    return on_x60(rows, forecast={"years": 0}, **settings)


@pytest.mark.parametrize(
    ("header", "seam", "clock", "response"),
    [
        ("LS o'clock", "9:00", "9:00", "immediate"),
        ("Long. weld o'clock", "9:00", "9:00", "immediate"),
        ("Seam position", "3:00 / 9:00", "9:00", "immediate"),
        ("Seam position", "9:00", None, "immediate"),
        ("Seam position", "3:00", "9:00", "3.9 years"),
    ],
)
def test_a_defect_that_may_be_on_the_seam_is_judged_so(header, seam, clock, response):
    welds = pd.DataFrame({"distance_m": [490, 502], "kind": "girth weld", header: seam})
    rows = pd.concat([welds, defects([495], 46, 400, kind="corrosion", clock=clock)])
    result = assessed(rows.sort_values("distance_m", ignore_index=True))
    assert result.defects["response"][0] == response


@pytest.mark.parametrize(("offset", "is_at_weld"), [(0.01, True), (3.0, False)])
def test_an_offset_shows_the_girth_weld_where_no_row_does(offset, is_at_weld):
    result = assessed(defects([500], 34, 400, joint=10, weld_offset_m=offset))
    assert ("girth weld" in result.defects["criterion"][0]) == is_at_weld


@pytest.mark.parametrize("reverse", [False, True])
def test_a_defect_that_reaches_into_a_stricter_section_is_judged_by_it(reverse):
    span = {"from": "1400 m", "to": "1500 m"} if reverse else {"from": "500 m", "to": "600 m"}
    for change, response in (({"class_location": 3}, "2 years"), ({"wall": "5 mm"}, "immediate")):
        result = assessed(
            defects([499.9], 30, 400),
            pipeline={"section": [span | change]},
            inspection={"reverse": reverse},
        )
        assert result.defects["response"][0] == response


@pytest.mark.parametrize(("depth", "is_immediate"), [(">80", True), ("80", False)])
def test_deeper_than_80_is_over_80(depth, is_immediate):
    assert (
        assessed(defects([50], depth, 20)).defects["response"][0] == "immediate"
    ) == is_immediate


def test_a_failing_figure_of_the_vendor_is_pointed_out():
    result = assessed(defects([500], 30, 400, **{"RSTRENG burst pressure (MPa)": 7.2}))
    assert any("Treat them as immediate" in text for text in result.warnings)


def test_the_dig_sheet_has_a_row_for_a_finding_with_no_pf(tmp_path):
    result = assessed(defects([50, 500], [10, 90], [10, None], clock="3:00"))
    (path,) = result.write(tmp_path, only="digs")
    (row,) = pd.read_excel(path, "Defects in digs", engine="calamine").to_dict("records")
    assert (row["Dig"], row["Odometer, m"], row["Clock"]) == (1, 500, "3:00")
