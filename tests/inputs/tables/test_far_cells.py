"""A stray cell far from a sheet's table costs no memory, and moves no row's number."""

import pytest
from xlsxwriter import Workbook as NewWorkbook

from geocorr.inputs.tables.workbook import Workbook

from reading import reading

ROWS = [["Distance [m]", "Depth [%]", "Length [mm]"], [100, 20, 30], [200, 45, 60], [300, 70, 90]]


def sheet_with(path, **cells):
    with NewWorkbook(path) as book:
        sheet = book.add_worksheet("run")
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        for address, value in cells.items():
            sheet.write(address, value)
    return path


@pytest.mark.parametrize("address", ["AZ1048576", "XFD1048576", "XFD500", "B1048576"])
@pytest.mark.parametrize("text", [" ", "x"])
def test_a_stray_cell(tmp_path, address, text):
    path = sheet_with(tmp_path / "run.xlsx", **{address: text})
    rows = Workbook(path.read_bytes(), "run.xlsx").rows("run")
    assert len(rows) * len(rows[0]) < 50_000
    found = reading(path)
    assert found.column("depth_pct") == [20, 45, 70]
    assert found.run.defects.index.tolist() == [2, 3, 4]


def test_a_defect_far_below_the_rest_is_read_under_its_own_row_number(tmp_path):
    far = {"A900000": 400, "B900000": 79, "C900000": 120, "AZ1048576": " "}
    found = reading(sheet_with(tmp_path / "run.xlsx", **far))
    assert found.column("depth_pct") == [20, 45, 70, 79]
    assert found.run.defects.index.tolist() == [2, 3, 4, 900_000]
