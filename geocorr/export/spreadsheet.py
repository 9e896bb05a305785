"""Tables as an Excel workbook, in which text is never taken for a formula or a link."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from geocorr._core.progress import counted
from geocorr.export.marks import mark_archive
from geocorr.schema.layers import Layers

_SHEET_ROWS = 1_000_000
_BATCH_ROWS = 5_000
_SHEET_NAME_LETTERS = 31
_FOR_DRAWING_ONLY = ("vertices", "soil_areas", "hca_areas", "crops_signals")
_HEADING = {"bold": True, "bg_color": "#e9edf1", "text_wrap": True, "valign": "top"}
_SCIENTIFIC = {"num_format": "0.00E+00"}
_NARROWEST = 12  # letters
_WIDEST_TITLE = 18
_WIDEST = 70


def write_tables(layers: Layers, path: Path) -> None:
    """Write a result's layers without their geometry; points get latitude and longitude."""
    sheets = {
        name: _without_geometry(layer)
        for name, layer in layers.items()
        if name not in _FOR_DRAWING_ONLY
    }
    write_workbook(sheets, path)


def _without_geometry(layer: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame(layer.drop(columns="geometry", errors="ignore"))
    if "geometry" not in layer or layer.empty or layer.geom_type.iloc[0] != "Point":
        return table
    points = layer.geometry.to_crs(4326)
    return table.assign(wgs84_latitude=points.y, wgs84_longitude=points.x)


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write one sheet per table; a table too long for a sheet runs on to another."""
    options = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "constant_memory": True,
        "tmpdir": path.parent,
    }
    with Workbook(path, options) as book:
        heading = book.add_format(_HEADING)
        scientific = book.add_format(_SCIENTIFIC)
        for name, table in _fitted_to_sheets(sheets):
            sheet = book.add_worksheet(name)
            _set_columns(sheet, table, scientific)
            _write_rows(sheet, table, heading)
    # Excel drops this mark when it saves, so a workbook that the user has edited is never replaced.
    mark_archive(path)


def _fitted_to_sheets(tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, table in tables.items():
        yield name[:_SHEET_NAME_LETTERS], table.iloc[:_SHEET_ROWS]
        stem = name[: _SHEET_NAME_LETTERS - 4]
        for part, first in enumerate(range(_SHEET_ROWS, len(table), _SHEET_ROWS), start=2):
            yield f"{stem} {part}", table.iloc[first : first + _SHEET_ROWS]


def _set_columns(sheet: Worksheet, table: pd.DataFrame, scientific: Any) -> None:
    for position, (title, values) in enumerate(table.items()):
        is_probability = "pf" in title.lower().replace(" ", "_").split("_")
        style = scientific if is_probability else None
        sheet.set_column(position, position, _width(title, values), style)


def _width(title: str, values: pd.Series) -> int:
    texts = values.head(200).dropna() if values.dtype == "str" else []
    for_text = max(map(len, texts), default=0) + 1
    for_title = min(len(title) + 3, _WIDEST_TITLE)
    return min(max(_NARROWEST, for_title, for_text), _WIDEST)


def _cell_writer(sheet: Worksheet, dtype: Any) -> Callable[[int, int, Any], object]:
    """Choose once for a column of numbers, which `write` would do again for each cell."""
    return sheet.write_number if dtype.kind in "fiu" else sheet.write


def _write_rows(sheet: Worksheet, table: pd.DataFrame, heading: Any) -> None:
    # Without this, xlsxwriter would still take "{=...}" for an array formula.
    sheet.add_write_handler(str, Worksheet.write_string)
    sheet.write_row(0, 0, table.columns, heading)
    writers = [_cell_writer(sheet, dtype) for dtype in table.dtypes]
    for first in counted(range(0, len(table), _BATCH_ROWS)):
        batch = table.iloc[first : first + _BATCH_ROWS]
        cells = batch.astype(object).where(batch.notna(), None).to_numpy()
        for row, values in enumerate(cells, start=first + 1):
            for column, value in enumerate(values):
                if value is not None:
                    writers[column](row, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
