"""Choosing rows with SQL. Every format goes through SQLite, so ``where`` means the same on all."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd

from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.tables.cells import cell_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.table import Table

_QUOTED = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|\b(ilike)\b""", re.IGNORECASE)
_BEFORE_A_VALUE = re.compile(r"(?:[=<>]|\blike|\bin\s*\((?:[^()]*,)?)\s*$", re.IGNORECASE)
_SLASHED_DATE = re.compile(r"'(\d{4})/(\d\d)/(\d\d)")
# GDAL compares the text of a shapefile in any letter case, so every format does.
_TYPE = "NUMERIC COLLATE NOCASE"


def matching_rows(table: Table, where: str) -> list[int]:
    """Return the rows that meet a condition."""
    values = _compared_values(table, where)
    condition = _strictly_quoted(where, values)
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.create_collation("NOCASE", _in_any_case)  # SQLite's own knows only ASCII
            values.to_sql("rows", database, index_label="_row", dtype=dict.fromkeys(values, _TYPE))
            rows = [row for (row,) in database.execute(f"SELECT _row FROM rows WHERE {condition}")]
    except (sqlite3.Error, sqlite3.Warning) as error:
        raise InputError(
            f"{table.label}: where cannot be used ({error}). Its columns are "
            f"{listed(table.cells, 30)}. Text takes 'single quotes', and a name with spaces "
            '"double quotes".'
        ) from None
    if not rows:
        raise InputError(f'{table.label}: no row matches where = "{where}". Correct it.')
    return rows


def _in_any_case(first: str, second: str) -> int:
    return (first.casefold() > second.casefold()) - (first.casefold() < second.casefold())


def _compared_values(table: Table, where: str) -> pd.DataFrame:
    """Return the columns that a condition may name. A coded one is compared as it is written."""
    columns = Columns(table)
    values: dict[str, pd.Series] = {}
    for name in dict.fromkeys([*table.cells, *table.codes]):
        is_named = name.casefold() in where.casefold()
        if is_named and name.casefold() not in map(str.casefold, values):
            with_text = rf"""{re.escape(name)}"?\s*(?:[=<>!(\s]|not|in|i?like)+['"]"""
            by_name = name in table.cells and re.search(with_text, where, re.IGNORECASE)
            is_coded = name in table.codes and not by_name
            values[name] = table.codes[name] if is_coded else _comparable(columns, name)
    return pd.DataFrame(values, table.cells.index)


def _strictly_quoted(where: str, values: pd.DataFrame) -> str:
    """Make an unknown name in double quotes an error. SQLite would take it for text."""
    names = {name.casefold() for name in values}
    has_dates = any(values[name].astype(str).str.match(r"\d{4}-\d\d-").any() for name in values)

    def rewritten(match: re.Match[str]) -> str:
        if match[2]:
            return "LIKE"
        if match[1] is None:  # GDAL writes a date with slashes
            return _SLASHED_DATE.sub(r"'\1-\2-\3", match[0]) if has_dates else match[0]
        name = match[1].replace('""', '"')
        is_value = name.casefold() not in names and _BEFORE_A_VALUE.search(where[: match.start()])
        return match[0] if is_value else "`" + name.replace("`", "``") + "`"

    return _QUOTED.sub(rewritten, where)


def _comparable(columns: Columns, name: str) -> pd.Series:
    """Return a column with its numbers as numbers: to SQL, "1500,25" is text."""
    cells = columns.table.cells[name]
    if pd.api.types.is_numeric_dtype(cells):
        return cells
    texts = cells.astype(object).map(_as_compared, na_action="ignore")
    if not pd.api.types.is_string_dtype(cells.dtype):
        return texts
    numbers = columns.numbers(name)
    is_number = np.isfinite(numbers.values)
    if numbers.unreadable.sum() > is_number.sum():  # names, of which a few look like numbers
        return texts
    return texts.mask(is_number, pd.Series(numbers.values, cells.index, dtype=object))


def _as_compared(cell: object) -> str:
    """Write a cell as text, and a day with no time as its date alone."""
    return re.sub(r"^(\d{4}-\d\d-\d\d)[T ]00:00:00[.0]*(?:Z|\+00:00)?$", r"\1", cell_text(cell))


def sql_name(column: str) -> str:
    """Write a column's name for a condition.

    >>> sql_name("ROUTE_ID"), sql_name("Run year")
    ('ROUTE_ID', '"Run year"')
    """
    return column if column.isidentifier() and column.isascii() else quoted(column)


def sql_equals(column: str, text: str, where: str | None = None) -> str:
    """Write the condition that a column holds a value, added to any that there is.

    >>> sql_equals("name", "St John's"), sql_equals("year", "2020", "a OR b")
    ("name = 'St John''s'", '(a OR b) AND year = 2020')
    """
    value = text if text.isdigit() and text[0] != "0" else sql_text(text)
    return sql_and(where, f"{sql_name(column)} = {value}")


def sql_text(text: str) -> str:
    """Quote a value as text."""
    return "'" + text.replace("'", "''") + "'"


def sql_and(where: str | None, condition: str) -> str:
    """Add a condition to any that there is."""
    return f"({where}) AND {condition}" if where else condition
