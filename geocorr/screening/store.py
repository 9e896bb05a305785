"""The library of inspected lines: a GeoPackage of plain tables, changed only in transactions."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from geocorr.errors import InputError, OutputError, quoted, suggestion
from geocorr.screening.analogues import PHYSICAL, RANGES, SIZES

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
_WGS84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS '
    '84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)
# The least that the GeoPackage standard asks for. It is written here and not by GDAL, so that a new
# library and its first records are one transaction.
_SKELETON = (
    "PRAGMA application_id = 1196444487",
    "PRAGMA user_version = 10200",
    """CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL PRIMARY KEY,
    organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL,
    description TEXT)""",
    f"""INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic', 0, 'NONE', 0, 'undefined', NULL),
    ('WGS 84', 4326, 'EPSG', 4326, '{_WGS84}', NULL)""",
    """CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL,
    identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id))""",
    """CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL, column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL, z TINYINT NOT NULL,
    m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name), UNIQUE (table_name))""",
)

Record = tuple[dict[str, Any], list[dict[str, Any]]]  # a line at one age, and its rows by soil


def _create(database: sqlite3.Connection) -> None:
    for statement in _SKELETON:
        database.execute(statement)
    tables = {name: {"record_id": "TEXT"} | columns for name, columns in _TABLES.items()}
    for name, columns in (tables | {"library": {"format_version": "INTEGER"}}).items():
        fields = ", ".join(f"{column} {kind}" for column, kind in columns.items())
        database.execute(
            f"CREATE TABLE {name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {fields})"
        )
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES (?1, "
            "'attributes', ?1)",
            [name],
        )
    database.execute("INSERT INTO library (format_version) VALUES (?)", [LIBRARY_VERSION])


@contextmanager
def _opened(
    path: Path, *, write: bool = False, create: bool = False
) -> Iterator[sqlite3.Connection]:
    if not create and not path.is_file():
        raise InputError(f"The library {path} does not exist. `geocorr library add` starts one.")
    try:
        with closing(sqlite3.connect(path, timeout=120, isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
            if not tables and create:
                _create(database)
            elif not {"library", *_TABLES} <= tables:
                raise InputError(
                    f"{path} is not a geocorr library, and is left as it is. Name another file."
                )
            (version,) = database.execute("SELECT format_version FROM library").fetchone()
            if version > LIBRARY_VERSION:
                raise InputError(
                    f"{path} has format version {version}, which is newer than this geocorr's. "
                    "Upgrade geocorr."
                )
            yield database
            database.execute("COMMIT")
    except sqlite3.Error as error:
        raise (OutputError if write else InputError)(
            f"The library {path} cannot be used, and is unchanged: {error}."
        ) from None


def store(path: Path, records: list[Record], *, replace: bool = False) -> int:
    """Add all the records or none, and return how many were new."""
    added = 0
    with _opened(path, write=True, create=True) as database:
        for line, soils in records:
            rows = {
                "records": [_values("records", line)],
                "soil_records": [_values("soil_records", s) for s in soils],
            }
            key = hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:10]
            same = "SELECT record_id FROM records WHERE name = ? AND abs(age_years - ?) < 0.01"
            if (held := database.execute(same, [line["name"], line["age_years"]]).fetchone()) == (
                key,
            ):
                continue
            if held and not replace:
                raise InputError(
                    f"{path} holds other figures for {quoted(line['name'])} at age "
                    f"{line['age_years']:.3g}, so nothing "
                    "was added. Use --replace if this is the same inspection, or else give the "
                    "line its own name."
                )
            _delete(database, held[0] if held else "")
            for table, values in rows.items():
                marks = ", ".join("?" * len(_TABLES[table]))
                insert = (
                    f"INSERT INTO {table} (record_id, {', '.join(_TABLES[table])}) VALUES "
                    f"(?, {marks})"
                )
                database.executemany(insert, [[key, *row] for row in values])
            added += 1
    return added


def _values(table: str, row: dict[str, Any]) -> list[Any]:
    return [
        None
        if pd.isna(value := row.get(name))
        else str(value)
        if kind == "TEXT"
        else float(f"{value:.9g}")
        for name, kind in _TABLES[table].items()
    ]


def _delete(database: sqlite3.Connection, key: str) -> None:
    for table in _TABLES:
        database.execute(f"DELETE FROM {table} WHERE record_id = ?", [key])


def remove(path: Path, item: str) -> int:
    """Remove the record with an ID, or every record of a named line, and return how many went."""
    with _opened(path, write=True) as database:
        held = database.execute("SELECT record_id, name FROM records").fetchall()
        if not (keys := [key for key, name in held if item in (key, name)]):
            raise InputError(
                f"{path} has no record {quoted(item)}. "
                f"{suggestion(item, {name for _, name in held})}"
            )
        for key in keys:
            _delete(database, key)
    return len(keys)


def load(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the records, and their rows by soil."""
    with _opened(path) as database:
        records, soils = (
            pd.read_sql(
                f"SELECT record_id, {', '.join(columns)} FROM {table} ORDER BY fid", database
            ).astype({name: float for name, kind in columns.items() if kind == "REAL"})
            for table, columns in _TABLES.items()
        )
    return records, soils
