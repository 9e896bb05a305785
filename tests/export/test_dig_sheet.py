import re

import pandas as pd
import pytest

import geocorr
from geocorr.export import spreadsheet

from helpers import WHOLE_LINE, defects, project


def read_sheets(path):
    return pd.read_excel(path, sheet_name=None, engine="calamine")


@pytest.mark.parametrize(
    ("date", "note"), [({"date": "2024-01-01"}, "due by its date"), ({}, "year 0 is due now")]
)
def test_a_dig_is_placed_at_its_worst_defect_in_the_projects_units(tmp_path, date, note):
    rows = defects([30.98, 35, 500], [70, 85, 10], 20, clock=["1:00", "6:00", "3:00"])
    settings = {"output": {"units": "us"}, "segmentation": {"methods": "whole"}}
    result = geocorr.assess(project(rows, inspection=WHOLE_LINE | date, **settings))
    sheets = read_sheets(result.write(tmp_path, only="digs")[0])
    dig = sheets["Digs"].iloc[0]
    assert list(dig[["X", "Latitude", "From, ft"]]) == pytest.approx([35, 45, 100])
    assert (dig["Clock"], dig["Hold pressure at, psi"]) == (
        "6:00",
        int(0.8 * 1499.69),
    )
    in_digs = sheets["Defects in digs"]
    assert in_digs[["Defect", "Wall, in"]].to_numpy().tolist() == [[1, 0.25], [2, 0.25]]
    assert in_digs[["Field depth, %", "Field length, in"]].isna().all(axis=None)
    assert list(sheets["US repair criteria"]["Defect"]) == [2]
    assert note in " ".join(sheets["Notes"]["Note"])


def test_a_long_table_runs_on_and_loses_no_row(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "_SHEET_ROWS", 2)
    monkeypatch.setattr(spreadsheet, "_BATCH_ROWS", 1)
    spreadsheet.write_workbook({"rows": pd.DataFrame({"n": range(5)})}, tmp_path / "long.xlsx")
    sheets = {name: list(rows["n"]) for name, rows in read_sheets(tmp_path / "long.xlsx").items()}
    assert sheets == {"rows": [0, 1], "rows 2": [2, 3], "rows 3": [4]}


@pytest.mark.parametrize("units", ["us", "metric"])
def test_the_pressure_to_hold_is_the_headlines(tmp_path, units):
    result = geocorr.assess(project(defects([100], 78, 200), output={"units": units}))
    sheets = read_sheets(*result.write(tmp_path, only="digs"))
    (hold,) = sheets["Digs"].filter(like="Hold pressure").iloc[0]
    said = re.search(r"lower the pressure to ([\d.,]+) ", sheets["Notes"]["Note"][0])[1]
    assert hold == float(said.replace(",", ""))


def test_a_plan_for_today_only_says_so(tmp_path):
    for years, is_said in ((0, True), (5, False)):
        result = geocorr.assess(project(defects([100], 60), forecast={"years": years}))
        notes = read_sheets(*result.write(tmp_path, only="digs"))["Notes"]["Note"]
        assert ("Growth was not forecast" in notes[1]) == is_said
