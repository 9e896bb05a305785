import numpy as np
import openpyxl
import pandas as pd
import pytest

import geocorr

from helpers import defects, project


def assessed(rows, **tables):
    return geocorr.assess(project(rows, segmentation={"methods": "whole"}, **tables))


def test_the_dig_sheet(tmp_path):
    marks = pd.DataFrame({"distance_m": [96, 108, 40], "kind": ["weld", "weld", "AGM 7"]})
    rows = pd.concat([defects([99, 104], [70, 60], 100, kind="corrosion", clock="4:30"), marks])
    result = assessed(rows)
    header, values = openpyxl.load_workbook(result.write(tmp_path, only="digs")[0])["Digs"].values
    dig = dict(zip(header, values, strict=True))
    assert [
        dig[n]
        for n in (
            "Defects",
            "Clock",
            "Offset from weld, m",
            "Nearest marker",
            "Offset from marker, m",
        )
    ] == [2, "4:30", 3, "AGM 7", 59]
    assert (dig["Latitude"], dig["Longitude"]) == pytest.approx((45, 9 + 99 / 78_846.8), abs=1e-6)


@pytest.mark.parametrize(("reverse", "ends"), [(False, [99.5, 102.88]), (True, [1897.12, 1900.5])])
def test_a_dig_covers_the_whole_of_an_interacting_group(reverse, ends):
    depths = [20, 20, 20, 50, 20, 20, 20, 20]
    rows = defects(100 + 0.3 * np.arange(8), depths, 280, width_mm=40, clock="3:00")
    result = assessed(rows, inspection={"reverse": reverse}, reliability={"interaction": "6t"})
    (dig,) = result.layers["digs"].itertuples()
    assert [dig.from_m, dig.to_m] == pytest.approx(ends, abs=0.01)
    assert (dig.n_defects, dig.depth_pct) == (8, 50)
    assert list(result.defects["dig_id"]) == [1] * 8


@pytest.mark.parametrize("reverse", [False, True])
def test_a_dig_lists_the_members_of_its_cluster(reverse):
    kinds = ["cluster", "corrosion", "corrosion", "corrosion"]
    rows = defects([100, 100.1, 100.4, 300], [85, 85, 30, 10], [600, 50, 50, 20], kind=kinds)
    result = assessed(rows, inspection={"reverse": reverse})
    assert list(result.defects.sort_values("odometer_m")["dig_id"].fillna(0)) == [1, 1, 1, 0]
    assert not any("leave out" in text for text in result.warnings)


def test_the_dig_sheet_says_what_year_0_is(tmp_path):
    path = assessed(defects([99], 70, 100)).write(tmp_path, only="digs")[0]
    notes = [row[0] for row in openpyxl.load_workbook(path)["Notes"].values]
    assert any("year 0 is due now" in text for text in notes)
