"""Opening a text table, a sheet, Parquet, a GIS layer or a DataFrame as a `Table`."""

from collections import Counter
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geocorr._core.ledger import Ledger
from geocorr._core.notes import Notes
from geocorr.errors import listed
from geocorr.inputs.layers.vector import read_layer
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.archives import table_bytes
from geocorr.inputs.tables.cells import Percent, trimmed
from geocorr.inputs.tables.delimited import read_delimited
from geocorr.inputs.tables.events import current_rows
from geocorr.inputs.tables.filtering import matching_rows
from geocorr.inputs.tables.grid import Grid, RequiredColumns
from geocorr.inputs.tables.sections import one_section
from geocorr.inputs.tables.sheets import read_sheets
from geocorr.inputs.tables.table import Table
from geocorr.inputs.tables.workbook import is_workbook
from geocorr.project.sources import Source, TableSource

_NOT_READ = "not read: another sheet"


def read_table(
    source: TableSource, wanted: RequiredColumns, notes: Notes, shape: str = ""
) -> Table:
    """Read any tabular source. `shape`, such as "Point", picks among the layers of a GIS file."""
    return open_table(Questions(source, notes), wanted, shape)


def open_table(questions: Questions, wanted: RequiredColumns, shape: str = "") -> Table:
    """Read the source that some questions are about."""
    source = questions.source
    assert isinstance(source, TableSource)
    data = table_bytes(source)
    if data is None:
        return open_layer(questions, shape)
    if is_workbook(data):
        grid, other_sheets, unread = read_sheets(data, source, wanted, questions)
        table = replace(_from_grid(grid, wanted, questions), other_sheets=other_sheets)
        for label, n_rows in unread.items():
            _count_unread(label, n_rows, questions.notes)
    else:
        grid, separator = read_delimited(data, wanted, questions)
        table = replace(_from_grid(grid, wanted, questions), separator=separator)
    return _filtered(table, source)


def _new_ledger(label: str, n_rows: int, notes: Notes) -> Ledger:
    """Start the count of a table's rows. A table that is read again gets a count of its own."""
    notes.ledgers[:] = [
        ledger for ledger in notes.ledgers if (ledger.file, ledger.remainder) != (label, _NOT_READ)
    ]
    taken = {ledger.file for ledger in notes.ledgers}
    names = [label, *(f"{label} ({number})" for number in range(2, len(taken) + 2))]
    notes.ledgers.append(Ledger(next(name for name in names if name not in taken), n_rows))
    return notes.ledgers[-1]


def _count_unread(label: str, n_rows: int, notes: Notes) -> None:
    if all(ledger.file != label for ledger in notes.ledgers):
        notes.ledgers.append(Ledger(label, n_rows, _NOT_READ))


def _from_grid(grid: Grid, wanted: RequiredColumns, questions: Questions) -> Table:
    ledger = _new_ledger(questions.label, grid.n_rows, questions.notes)
    questions.notes.read(questions.label, "header", f"row {grid.header.skip}")
    body = grid.body
    strays = grid.data_above()
    if len(strays):
        body = pd.concat([strays, body.astype(object)])
        questions.doubt(
            "rows_above_header",
            f"Row {listed(strays.index, 3)} lies above the header. Is it data?",
            "It is read as data.",
        )
    ledger.record("header and titles", grid.header.skip - len(strays))
    ledger.record("blank", grid.n_left_out)

    body, names, is_header = one_section(body, grid.header, wanted, questions)
    body = body.set_axis(_distinct_names(names), axis=1)
    percent_rows = _percent_rows(body) if grid.has_percentages else {}
    table = Table(body, questions, ledger, percent_rows=percent_rows)
    table = table.without(is_header, "repeated header", name_them=True)
    table = replace(table, cells=_tidied(table.cells, names))
    return table.without(table.cells.isna().all(axis=1).to_numpy(), "blank")


def _percent_rows(body: pd.DataFrame) -> dict[str, pd.Index]:
    marks = {name: [isinstance(cell, Percent) for cell in body[name]] for name in body}
    return {name: body.index[rows] for name, rows in marks.items() if any(rows)}


def open_layer(questions: Questions, shape: str = "") -> Table:
    """Read a source as a GIS layer or a frame."""
    source = questions.source
    frame = read_layer(source, questions.notes, shape)
    ledger = _new_ledger(questions.label, len(frame), questions.notes)
    rows = pd.RangeIndex(1, len(frame) + 1)
    codes = {name: pd.Series(values, rows) for name, values in frame.attrs.get("codes", {}).items()}
    if "fids" in frame.attrs and "fid" not in (str(name).lower() for name in frame):
        codes["fid"] = pd.Series(frame.attrs["fids"], rows)

    frame = frame.set_axis(rows)
    frame.attrs = {}
    geometry = None
    if isinstance(frame, gpd.GeoDataFrame):
        geometry = frame.geometry
        frame = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    names = [" ".join(str(name).split()) for name in frame.columns]
    cells = _tidied(frame.set_axis(_distinct_names(names), axis=1), names)
    return _filtered(Table(cells, questions, ledger, geometry, codes=codes), source)


def _distinct_names(names: list[str]) -> list[str]:
    """Name blank headers by their place, and mark repeated ones with a sign that is no word."""
    seen: Counter[str] = Counter()
    distinct = []
    for number, name in enumerate(names, 1):
        name = name or f"column {number}"
        while seen[name]:
            name += "'"
        seen[name] += 1
        distinct.append(name)
    return distinct


def _tidied(body: pd.DataFrame, headers: list[str]) -> pd.DataFrame:
    """Trim every cell, and leave out the columns with neither a header nor a value."""
    columns = {}
    for name, header in zip(body.columns, headers, strict=True):
        cells = trimmed(body[name])
        if header or cells.notna().any():
            columns[name] = cells
    return pd.DataFrame(columns, index=body.index, copy=False)


def _filtered(table: Table, source: Source) -> Table:
    return current_rows(_inside_where(table, source.where) if source.where else table)


def _inside_where(table: Table, where: str) -> Table:
    is_outside = ~np.isin(table.cells.index, matching_rows(table, where))
    shown = f"{is_outside.sum():,} outside where"
    table.questions.notes.read(table.label, "ignored", shown)
    return table.without(is_outside, "outside where")
