"""Tables as an Excel workbook, in which text is never taken for a formula or a link."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from geocorr.export.formats import MARK
from geocorr.schema.layers import Layers

_SHEET_ROWS = 1_000_000
_FOR_DRAWING_ONLY = ("vertices", "soil_areas", "hca_areas", "crops_signals")


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write one sheet per table; a table too long for a sheet runs on to another."""
    from xlsxwriter import Workbook

    options = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "constant_memory": True,
        "tmpdir": path.parent,
    }
    with Workbook(path, options) as book:
        heading = book.add_format(
            {"bold": True, "bg_color": "#e9edf1", "text_wrap": True, "valign": "top"}
        )
        scientific = book.add_format({"num_format": "0.00E+00"})
        for name, table in sheets.items():
            for part, first in enumerate(range(0, max(len(table), 1), _SHEET_ROWS)):
                rows = table.iloc[first : first + _SHEET_ROWS]
                sheet = book.add_worksheet(f"{name[:27]} {part + 1}" if part else name[:31])
                # Without this, xlsxwriter would still take "{=...}" for an array formula.
                sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
                for at, (column, values) in enumerate(rows.items()):
                    longest = (
                        values.head(200).dropna().map(len).max() if values.dtype == "str" else 0
                    )
                    width = min(
                        max(12, min(len(column) + 3, 18), longest + 1 if longest > 0 else 0), 70
                    )
                    sheet.set_column(
                        at,
                        at,
                        width,
                        scientific if "pf" in column.lower().replace(" ", "_").split("_") else None,
                    )
                sheet.write_row(0, 0, rows.columns, heading)
                for at, row in enumerate(
                    rows.astype(object).where(rows.notna(), None).to_numpy(), 1
                ):
                    sheet.write_row(at, 0, row)
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, len(rows), rows.shape[1] - 1)
    # Excel drops this mark when it saves, so a workbook that the user has edited is never replaced.
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = MARK.encode()


def write_tables(layers: Layers, path: Path) -> None:
    """Write a result's layers without their geometry; points get latitude and longitude."""
    sheets = {}
    for name, layer in layers.items():
        if name not in _FOR_DRAWING_ONLY:
            sheets[name] = pd.DataFrame(layer.drop(columns="geometry", errors="ignore"))
            if "geometry" in layer and len(layer) and layer.geom_type.iloc[0] == "Point":
                points = layer.geometry.to_crs(4326)
                sheets[name] = sheets[name].assign(
                    wgs84_latitude=points.y, wgs84_longitude=points.x
                )
    write_workbook(sheets, path)
