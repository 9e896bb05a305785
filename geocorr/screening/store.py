"""The library of inspected lines: a GeoPackage of plain tables, changed only in transactions."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from geocorr.errors import InputError, OutputError, quoted, suggestion
from geocorr.screening.analogues import PHYSICAL, RANGES, SIZES
from geocorr.screening.plain_tables import create_geopackage

LIBRARY_VERSION = 1
FLAW_COLUMNS = [f"{name}_{size}" for size in SIZES for name in ("flaws_per_km", "depth_mm")]
NUMBER_COLUMNS = [
    "age_years", "installed", *PHYSICAL.values(),
    *(f"{column}_{end}" for column in RANGES.values() for end in ("low", "high")), *FLAW_COLUMNS,
]  # fmt: skip
_TABLES = {
    "records": {"name": "TEXT"} | dict.fromkeys(NUMBER_COLUMNS, "REAL"),
    "soil_records": {"soil": "TEXT"} | dict.fromkeys(["inspected_km", *FLAW_COLUMNS], "REAL"),
}

Record = tuple[dict[str, Any], list[dict[str, Any]]]  # a line at one age, and its rows by soil


def store(path: Path, records: Iterable[Record], *, replace: bool = False) -> int:
    """Add all the records or none, and return how many were new."""
    n_added = 0
    with _opened(path, write=True, create=True) as database:
        for line, soils in records:
            rows = {
                "records": [_row("records", line)],
                "soil_records": [_row("soil_records", soil) for soil in soils],
            }
            record_id = hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:10]
            held_id = _id_of_same_inspection(database, line)
            if held_id == record_id:
                continue
            if held_id is not None:
                if not replace:
                    raise InputError(
                        f"{path} holds other figures for {quoted(line['name'])} at age "
                        f"{line['age_years']:.3g}, so nothing was added. Use --replace if this "
                        "is the same inspection, or else give the line its own name."
                    )
                _delete(database, held_id)
            _insert(database, record_id, rows)
            n_added += 1
    return n_added


def remove(path: Path, item: str) -> int:
    """Remove the record with an ID, or every record of a named line, and return how many went."""
    with _opened(path, write=True) as database:
        held = database.execute("SELECT record_id, name FROM records").fetchall()
        record_ids = [record_id for record_id, name in held if item in (record_id, name)]
        if not record_ids:
            names = {name for _, name in held}
            raise InputError(f"{path} has no record {quoted(item)}. {suggestion(item, names)}")
        for record_id in record_ids:
            _delete(database, record_id)
    return len(record_ids)


def load(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the records, and their rows by soil."""
    with _opened(path) as database:
        return _read(database, "records"), _read(database, "soil_records")


@contextmanager
def _opened(
    path: Path, *, write: bool = False, create: bool = False
) -> Iterator[sqlite3.Connection]:
    """Hold the library open for one transaction, which any error undoes."""
    if not create and not path.is_file():
        raise InputError(f"The library {path} does not exist. `geocorr library add` starts one.")
    try:
        with closing(sqlite3.connect(path, timeout=120, isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            if create and not _table_names(database):
                _create(database)
            _check_format(database, path)
            yield database
            database.execute("COMMIT")
    except sqlite3.Error as error:
        error_type = OutputError if write else InputError
        raise error_type(f"The library {path} cannot be used, and is unchanged: {error}.") from None


def _table_names(database: sqlite3.Connection) -> set[str]:
    return {name for (name,) in database.execute("SELECT name FROM sqlite_master")}


def _create(database: sqlite3.Connection) -> None:
    tables = {name: {"record_id": "TEXT"} | columns for name, columns in _TABLES.items()}
    tables["library"] = {"format_version": "INTEGER"}
    create_geopackage(database, tables)
    database.execute("INSERT INTO library (format_version) VALUES (?)", [LIBRARY_VERSION])


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    if not {"library", *_TABLES} <= _table_names(database):
        raise InputError(
            f"{path} is not a geocorr library, and is left as it is. Name another file."
        )
    (version,) = database.execute("SELECT format_version FROM library").fetchone()
    if version > LIBRARY_VERSION:
        raise InputError(
            f"{path} has format version {version}, which is newer than this geocorr's. "
            "Upgrade geocorr."
        )


def _row(table: str, values: dict[str, Any]) -> list[Any]:
    return [_cell(values.get(name), sql_type) for name, sql_type in _TABLES[table].items()]


def _cell(value: Any, sql_type: str) -> str | float | None:
    if pd.isna(value):
        return None
    if sql_type == "TEXT":
        return str(value)
    return float(f"{value:.9g}")  # so that a rounding error does not change the record's ID


def _id_of_same_inspection(database: sqlite3.Connection, line: dict[str, Any]) -> str | None:
    query = "SELECT record_id FROM records WHERE name = ? AND abs(age_years - ?) < 0.01"
    row = database.execute(query, [line["name"], line["age_years"]]).fetchone()
    return row[0] if row else None


def _insert(database: sqlite3.Connection, record_id: str, rows: dict[str, list[Any]]) -> None:
    for table, columns in _TABLES.items():
        marks = ", ".join("?" * len(columns))
        statement = f"INSERT INTO {table} (record_id, {', '.join(columns)}) VALUES (?, {marks})"
        database.executemany(statement, [[record_id, *row] for row in rows[table]])


def _delete(database: sqlite3.Connection, record_id: str) -> None:
    for table in _TABLES:
        database.execute(f"DELETE FROM {table} WHERE record_id = ?", [record_id])


def _read(database: sqlite3.Connection, table: str) -> pd.DataFrame:
    columns = _TABLES[table]
    query = f"SELECT record_id, {', '.join(columns)} FROM {table} ORDER BY fid"
    numbers = {name: float for name, sql_type in columns.items() if sql_type == "REAL"}
    return pd.read_sql(query, database).astype(numbers)
