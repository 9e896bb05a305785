"""Spreadsheets: xlsx, xlsb, xls and ods."""

from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from geocorr.errors import InputError, listed, quoted, suggestion
from geocorr.inputs.files import check_size
from geocorr.inputs.tables.grid import HEAD_ROWS, HeaderRow, RequiredColumns, find_header

_POSITIONS = {"distance", "weld_offset", "x", "from"}
_MAX_CELLS = 200_000_000


def read_sheet(
    path: Path, sheet: str | None, wanted: RequiredColumns
) -> tuple[HeaderRow, pd.DataFrame, str]:
    """Return the header, the cells under it, and the name of the sheet that was read."""
    try:
        with path.open("rb") as stream:  # so that the content tells the format, not the name
            book = CalamineWorkbook.from_filelike(stream)
        name = _named(book, sheet, path.name) if sheet else _only_table(book, wanted, path.name)
        rows = _rows(book, name, path.name)
    except (CalamineError, OSError) as error:
        raise InputError(
            f"{path.name} cannot be read as a workbook ({error}). Remove any password, or open it "
            "and save it again."
        ) from None
    header = find_header(rows, wanted)
    return header, pd.DataFrame(rows[header.skip :], dtype=object), name


def _rows(book: CalamineWorkbook, name: str, label: str, limit: int | None = None) -> list[Any]:
    sheet = book.get_sheet_by_name(name)
    last_row, last_column = sheet.end or (0, 0)
    check_size(f'{label}, sheet "{name}",', last_row, last_column)
    if last_row * last_column > _MAX_CELLS:
        raise InputError(f'{label}, sheet "{name}", has over {_MAX_CELLS:,} cells. Save it as CSV.')
    return sheet.to_python(skip_empty_area=False, nrows=limit) if sheet.end else []


def _named(book: CalamineWorkbook, sheet: str, label: str) -> str:
    if sheet in book.sheet_names:
        return sheet
    for name in book.sheet_names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    raise InputError(f'{label} has no sheet "{sheet}". {suggestion(sheet, book.sheet_names)}')


def listing_sheets(path: Path, wanted: RequiredColumns) -> list[str]:
    """Name the sheets that could hold the table; none if the file is no workbook."""
    try:
        return _candidates(CalamineWorkbook.from_path(path), wanted, path.name)
    except (CalamineError, OSError):
        return []


def _candidates(book: CalamineWorkbook, wanted: RequiredColumns, label: str) -> list[str]:
    """Name the sheets whose headers suit the table that is wanted."""
    headers = {n: find_header(_rows(book, n, label, HEAD_ROWS), wanted) for n in book.sheet_names}
    needs = {"depth"} & set(wanted.roles)

    def suits(found: set[str]) -> bool:
        if wanted.names:
            return sum(name.startswith("=") for name in found) == len(set(wanted.names))
        return bool(found & _POSITIONS) and needs <= found

    filled = [name for name, header in headers.items() if any(header.names)]
    return [name for name in filled if suits(headers[name].found)] or filled


def _only_table(book: CalamineWorkbook, wanted: RequiredColumns, label: str) -> str:
    names = book.sheet_names
    if len(names) > 1:
        names = _candidates(book, wanted, label) or names[:1]
    if len(names) > 1:
        raise InputError(
            f"{label} has several sheets that could be meant: {listed(map(quoted, names))}. "
            f'Name one in the project file:\n  sheet = "{names[-1]}"'
        )
    return names[0]
