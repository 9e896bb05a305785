import geopandas as gpd
import pandas as pd
import pytest

from geocorr.export import spreadsheet
from geocorr.export.dig_sheet import write_dig_sheet

from helpers import LOCAL
from stored_layers import layers_with, stored


def read_sheets(path):
    return pd.read_excel(path, sheet_name=None, engine="calamine")


@pytest.mark.parametrize(
    ("year", "note"), [(2024, "inspection's anniversary"), (0, "year 0 is due now")]
)
def test_a_dig_is_placed_at_its_worst_defect_in_the_projects_units(tmp_path, year, note):
    defects = stored(
        "defects", defect_id=[1, 2, 3, 4], dig_id=[1, 1, None, None], clock_deg=[30, 180, 0, 0],
        criterion=[None, None, "immediate", None], burst_mpa=6.894757, wall_mm=6.35,
    )  # fmt: skip
    points = gpd.points_from_xy([-5, 0, 50, 90], [0] * 4, crs=LOCAL)
    layers = layers_with(
        "us",
        defects=gpd.GeoDataFrame(defects, geometry=points),
        digs=stored("digs", dig_id=[1], defect_id=2, from_m=30.48),
        forecast=stored("forecast", year=[year, year + 1]),
    )
    write_dig_sheet(layers, tmp_path / "digs.xlsx")
    sheets = read_sheets(tmp_path / "digs.xlsx")
    dig = sheets["Digs"].iloc[0]
    assert list(dig[["Latitude", "Longitude", "Clock", "From, ft"]]) == [45, 9, "6:00", 100]
    in_digs = sheets["Defects in digs"][["Defect", "Burst, psi", "Wall, in"]]
    assert in_digs.to_numpy().tolist() == [[1, 1000, 0.25], [2, 1000, 0.25]]
    assert list(sheets["US repair criteria"]["Defect"]) == [3]
    assert note in " ".join(sheets["Notes"]["Note"])


def test_a_long_table_runs_on_and_loses_no_row(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "_SHEET_ROWS", 2)
    spreadsheet.write_workbook({"rows": pd.DataFrame({"n": range(5)})}, tmp_path / "long.xlsx")
    sheets = {name: list(rows["n"]) for name, rows in read_sheets(tmp_path / "long.xlsx").items()}
    assert sheets == {"rows": [0, 1], "rows 2": [2, 3], "rows 3": [4]}
