"""The cells of a spreadsheet: xlsx, xlsb, xls or ods."""

import io
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from geocorr._core.arrays import Ints
from geocorr.errors import InputError
from geocorr.inputs.files import check_size
from geocorr.inputs.tables.cell_formats import SpecialCells, special_cells
from geocorr.inputs.tables.cells import Percent
from geocorr.inputs.tables.far_cells import without_gaps

_MAX_CELLS = 200_000_000


def is_workbook(data: bytes) -> bool:
    """Tell a workbook by its contents. Programs save text as .xls, and people rename files."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class _Parsed(NamedTuple):
    data: bytes
    sheets: dict[str, CalamineSheet]
    row_numbers: dict[str, Ints]


@lru_cache(maxsize=1)  # runs, welds and repairs are often sheets of one workbook
def _parsed(data: bytes) -> _Parsed:
    data, row_numbers = without_gaps(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    return _Parsed(data, sheets, row_numbers)


def forget_workbook() -> None:
    """Free the memory of the workbook that was read last."""
    _parsed.cache_clear()


class Workbook:
    """An open workbook. Its rows skip most of any very long run of blank ones."""

    def __init__(self, data: bytes, label: str) -> None:
        self.label = label
        try:
            self._data, self._sheets, self._row_numbers = _parsed(data)
        except (CalamineError, OSError) as error:
            raise InputError(
                f"{label} cannot be read as a workbook ({error}). Remove any password, or open it "
                "and save it again."
            ) from None

    @property
    def names(self) -> list[str]:
        """The sheets, in order."""
        return list(self._sheets)

    def n_rows(self, name: str) -> int:
        """Return the number of a sheet's last row with anything in it."""
        return int(self.row_numbers(name).max(initial=0))

    def row_numbers(self, name: str) -> Ints:
        """Return the number by which the user knows each of a sheet's `rows`."""
        end = self._sheets[name].end
        size = end[0] + 1 if end else 0
        return self._row_numbers.get(name, np.arange(1, size + 1))[:size]

    def rows(self, name: str, limit: int | None = None) -> list[list[Any]]:
        """Return a sheet's values, from its first row and column."""
        sheet = self._sheets[name]
        if not sheet.end:
            return []
        if limit is None:
            last_row, last_column = sheet.end
            label = f'{self.label}, sheet "{name}",'
            check_size(label, last_row, last_column)
            if last_row * last_column > _MAX_CELLS:
                raise InputError(f"{label} has over {_MAX_CELLS:,} cells. Save it as CSV.")
        return sheet.to_python(skip_empty_area=False, nrows=limit)

    def shown(self, name: str, first_data_row: int) -> "ShownSheet":
        """Return a sheet as its user sees it, with errors, percentages and merged cells."""
        rows = self.rows(name)
        special = special_cells(self._data, name)
        has_percentages = _mark(rows, special)
        for (top, left), (bottom, _) in self._sheets[name].merged_cell_ranges or ():
            # Cells merged sideways are titles and remarks, which belong to no other column.
            if top >= first_data_row and _holds(rows, top, left):
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = rows[top][left]
        return ShownSheet(rows, has_percentages)


@dataclass(frozen=True)
class ShownSheet:
    """A sheet's rows, and whether any cell is a `Percent`."""

    rows: list[list[Any]]
    has_percentages: bool


def _mark(rows: list[list[Any]], special: SpecialCells) -> bool:
    """Put in the errors, which calamine leaves blank, and mark the percentages."""
    for row, column, text in special.errors:
        if _holds(rows, row, column):
            rows[row][column] = text
    has_percentages = False
    for row, column in special.percentages:
        if _holds(rows, row, column) and type(rows[row][column]) in (int, float):
            rows[row][column] = Percent(rows[row][column])
            has_percentages = True
    return has_percentages


def _holds(rows: list[list[Any]], row: int, column: int) -> bool:
    return row < len(rows) and column < len(rows[row])
