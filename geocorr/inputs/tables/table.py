"""Any tabular source as one shape: named columns, indexed by the user's row numbers."""

import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed, suggestion
from geocorr.inputs.files import existing
from geocorr.inputs.layers.vector import read_layer
from geocorr.inputs.tables.delimited import read_delimited
from geocorr.inputs.tables.grid import HeaderRow, RequiredColumns
from geocorr.inputs.tables.workbook import read_sheet
from geocorr.inputs.words.vocabulary import cell_key
from geocorr.project.sources import TableSource

TEXT = pd.StringDtype("pyarrow")

_TEXT_FILES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".psv", ".asc", "")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@dataclass(frozen=True)
class Table:
    """Cells as the file has them, with blank ones missing."""

    label: str
    cells: pd.DataFrame
    geometry: gpd.GeoSeries | None = None
    separator: str | None = None

    def column_named(self, name: str) -> str:
        """Find the header that the user means, whatever its spacing and letter case."""
        headers = list(self.cells.columns)
        for key in (str, lambda text: "".join(text.casefold().split()), _without_brackets):
            if len(found := [h for h in headers if key(h) == key(name)]) == 1:
                return found[0]
        raise InputError(f'{self.label} has no column "{name}". {suggestion(name, headers)}')

    def only(self, keep: np.ndarray) -> "Table":
        """Return the rows that a mask keeps."""
        if keep.all():
            return self
        geometry = None if self.geometry is None else self.geometry[keep]
        return replace(self, cells=self.cells[keep], geometry=geometry)


def _without_brackets(text: str) -> str:
    return cell_key(re.sub(r"\[.*?\]", "", text))


def read_table(
    source: TableSource, wanted: RequiredColumns, notes: Notes, shape: str = ""
) -> Table:
    """Read a text table, a sheet, Parquet, a GIS layer or a DataFrame."""
    path, label = source.path, source.label
    form = _form(existing(path)) if path else "layer"
    if path and form == "text":
        header, body, separator = read_delimited(path, source.encoding, wanted, notes)
        table = Table(label, _under(header, body), separator=separator)
    elif path and form == "workbook":
        header, body, sheet = read_sheet(path, source.sheet, wanted)
        table = Table(f'{label}, sheet "{sheet}"', _under(header, body))
    else:
        parquet = path is None or path.suffix.lower().endswith("parquet")
        layer = read_layer(
            source.model_copy(update={"where": None}) if parquet else source, notes, shape
        )
        table = _from_frame(label, layer)
        return _where(table, source.where, notes) if parquet else table
    notes.read(table.label, "header", f"row {header.skip}")
    return _where(_without_blank_rows(table, notes), source.where, notes)


def _form(path: Path) -> str:
    if not path.is_file() or path.suffix.lower() not in _TEXT_FILES + _WORKBOOKS:
        return "layer"
    with path.open("rb") as stream:
        start = stream.read(4)
    # Programs save text under .xls, and people rename workbooks to .csv.
    return "workbook" if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0") else "text"


def _under(header: HeaderRow, body: pd.DataFrame) -> pd.DataFrame:
    body = body.set_axis(range(body.shape[1]), axis=1).reindex(columns=range(len(header.names)))
    return _tidied(body, header.names, first_row=header.skip + 1)


def _from_frame(label: str, frame: pd.DataFrame) -> Table:
    geometry = None
    if isinstance(frame, gpd.GeoDataFrame):
        geometry = frame.geometry.set_axis(range(1, len(frame) + 1))
        frame = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    names = [" ".join(str(name).split()) for name in frame.columns]
    return Table(label, _tidied(frame, names, first_row=1), geometry)


def _tidied(body: pd.DataFrame, names: list[str], first_row: int) -> pd.DataFrame:
    columns: dict[str, pd.Series] = {}
    for at, name in enumerate(names):
        cells = _trimmed(body.iloc[:, at])
        if name or cells.notna().any():
            name = name or f"column {at + 1}"
            while name in columns:
                name += "'"  # no word, so a repeated header still fits the same role
            columns[name] = cells
    frame = pd.DataFrame(columns, index=body.index, copy=False)
    return frame.set_axis(pd.RangeIndex(first_row, first_row + len(frame)))


def _trimmed(cells: pd.Series) -> pd.Series:
    if cells.dtype == object or isinstance(cells.dtype, pd.CategoricalDtype):
        values = [(c.strip() or None) if isinstance(c, str) else c for c in cells]
        cells = pd.Series(values, index=cells.index, dtype=object)
        kind = pd.api.types.infer_dtype(cells, skipna=True)
        if kind in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
            return pd.to_numeric(cells).astype(float)
        return cells.astype(TEXT) if kind == "string" else cells
    if pd.api.types.is_string_dtype(cells):
        texts = pc.utf8_trim_whitespace(pa.array(cells.astype(TEXT)))
        texts = pc.if_else(pc.equal(pc.binary_length(texts), 0), None, texts)
        return pd.Series(pd.array(texts, TEXT), cells.index)
    return cells


def _without_blank_rows(table: Table, notes: Notes) -> Table:
    cells = table.cells
    repeats = sum(cells[n].isin(_spellings(n)).to_numpy(bool) for n in cells if _is_text(cells[n]))
    headers = np.broadcast_to(repeats >= max(2, cells.shape[1] // 2), len(cells))
    if headers.any():
        notes.read(table.label, "ignored", f"repeated headers: row {listed(cells.index[headers])}")
    return table.only(cells.notna().any(axis=1).to_numpy() & ~headers)


def _spellings(name: str) -> list[str]:
    """Return the cells that repeat a header, which may have had its unit on a second row."""
    match = re.fullmatch(r"(.*) \[(.*)\]", name)
    return [name, match[1], match[2], f"[{match[2]}]", f"({match[2]})"] if match else [name]


def _is_text(cells: pd.Series) -> bool:
    return cells.dtype in (TEXT, object)


def _where(table: Table, where: str | None, notes: Notes) -> Table:
    """Filter rows with SQL, as GDAL does for a layer."""
    if not where:
        return table
    names = [name for name in table.cells if name.casefold() in where.casefold()]
    used = table.cells[names].apply(
        lambda c: c.map(str, na_action="ignore") if c.dtype == object else c
    )
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            types = dict.fromkeys(names, "NUMERIC")
            used.to_sql("rows", database, index_label="_row", dtype=types)
            rows = [row for (row,) in database.execute(f"SELECT _row FROM rows WHERE {where}")]
    except sqlite3.Error as error:
        raise InputError(
            f"{table.label}: where cannot be used ({error}). Its columns are "
            f'{listed(table.cells, 30)}; put a name with spaces in "double quotes".'
        ) from None
    if not rows:
        raise InputError(f'{table.label}: no row matches where = "{where}". Correct it.')
    notes.read(
        table.label, "ignored", f"{count(len(table.cells) - len(rows), 'row')} outside where"
    )
    return table.only(table.cells.index.isin(rows))
