"""Choosing a table's rows with SQL, as GDAL does for a layer."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd

from geocorr.errors import InputError, listed
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.table import Table
from geocorr.project.sources import TableSource


def matching_rows(table: Table, source: TableSource) -> list[int]:
    """Return the rows that meet the source's ``where``."""
    where = source.where or ""
    columns = Columns(table)
    names = [name for name in table.cells if name.casefold() in where.casefold()]
    values = pd.DataFrame({name: _comparable(columns, name) for name in names}, table.cells.index)
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            types = dict.fromkeys(names, "NUMERIC")
            values.to_sql("rows", database, index_label="_row", dtype=types)
            rows = [row for (row,) in database.execute(f"SELECT _row FROM rows WHERE {where}")]
    except sqlite3.Error as error:
        raise InputError(
            f"{table.label}: where cannot be used ({error}). Its columns are "
            f'{listed(table.cells, 30)}; put a name with spaces in "double quotes".'
        ) from None
    if not rows:
        raise InputError(f'{table.label}: no row matches where = "{where}". Correct it.')
    return rows


def _comparable(columns: Columns, name: str) -> pd.Series:
    """Return a column with its numbers as numbers: to SQL, "1500,25" is text."""
    cells = columns.table.cells[name]
    if not pd.api.types.is_string_dtype(cells.dtype):
        return cells
    texts = cells.astype(object).map(str, na_action="ignore")
    numbers = columns.numbers(name)
    is_number = np.isfinite(numbers.values)
    if numbers.unreadable.sum() > is_number.sum():  # names, of which a few look like numbers
        return texts
    return texts.mask(is_number, pd.Series(numbers.values, cells.index, dtype=object))
