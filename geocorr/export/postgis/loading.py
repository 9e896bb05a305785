"""Replacing lines' rows in a schema. Users' names and values are always quoted by psycopg."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from psycopg import Connection
from psycopg.sql import SQL, Identifier, Literal
from pyarrow import csv

from geocorr.errors import OutputError, quoted
from geocorr.export.column_names import short_names
from geocorr.export.geopackage import as_arrow
from geocorr.export.postgis.styles import add_styles
from geocorr.export.qgis.symbology import Look
from geocorr.export.spatial import attribute_names, in_wgs84
from geocorr.schema.layers import SCREENING, Layers, column_names, entry, is_declared, shape_of

_NAME_BYTES = 63
_KEY = ("line", "fid")
_KEY_COMMENTS = {
    "line": "The line that the row belongs to",
    "fid": "Number of the row, within its line",
}
_FROM_FILES = "From the line's own files"
_GEOMETRY_TYPES = {"line": "LineString", "point": "Point", "area": "MultiPolygon"}
_SQL_TYPES = {pa.float64(): "float8", pa.int32(): "int4", pa.int64(): "float8", pa.bool_(): "bool"}
_INDEXED = ("chainage_m", "from_m")
_LOCK = 0x67656F63  # "geoc": any number will do that no other program locks
_TABLES = """SELECT c.relname, array(
        SELECT a.attname::text FROM pg_constraint k, pg_attribute a
        WHERE k.conrelid = c.oid AND k.contype = 'p' AND a.attrelid = c.oid
        AND a.attnum = ANY (k.conkey) ORDER BY a.attnum)
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE n.nspname = %s AND c.relkind IN ('r', 'v', 'm', 'f', 'p')"""
_COLUMNS = """SELECT a.attname, t.typname, col_description(c.oid, a.attnum),
    a.atthasdef OR a.attidentity <> ''
    FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
    JOIN pg_class c ON c.oid = a.attrelid JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE n.nspname = %s AND c.relname = %s AND a.attnum > 0 AND NOT a.attisdropped"""


class Schema:
    """A schema of results, which is this transaction's alone to change."""

    def __init__(self, connection: Connection[Any], name: str) -> None:
        self._connection = connection
        self._name = name
        connection.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        if not connection.execute("SELECT FROM pg_namespace WHERE nspname = %s", [name]).rowcount:
            connection.execute(SQL("CREATE SCHEMA {}").format(Identifier(name)))
        keys = dict(connection.execute(_TABLES, [name]).fetchall())
        self._ours = {one for one, key in keys.items() if tuple(key) == _KEY and is_declared(one)}
        self._others = set(keys) - self._ours

    def replace_line(self, line: str, layers: Layers) -> int:
        """Put a result's rows in place of all that a line had, and return their number."""
        if (
            SCREENING in layers
            and "kilometres" in self._ours
            and self._has("kilometres", "fid", line)
        ):
            raise OutputError(
                f"A screening would replace the assessment of {quoted(line)}. Nothing was changed. "
                "Publish it under another key, with --line."
            )
        for table in sorted(self._ours):
            self._refuse_to_lose_notes(table, line)
            self._run("DELETE FROM {} WHERE line = {}", self._table(table), Literal(line))
        ours = {name: layer for name, layer in layers.items() if is_declared(name)}
        tables = short_names(ours, _NAME_BYTES)
        for name, layer in ours.items():
            self._load(tables[name], _rows(name, layer, line))
        styled = {tables[name]: attribute_names(ours[name]) for name in ours if shape_of(name)}
        add_styles(self._connection, self._name, styled, Look.of(layers))
        return sum(map(len, ours.values()))

    def _has(self, table: str, column: str, line: str) -> bool:
        """Tell whether a line has any value in a column."""
        query = SQL("SELECT FROM {} WHERE line = {} AND {} IS NOT NULL LIMIT 1")
        found = self._connection.execute(
            query.format(self._table(table), Literal(line), Identifier(column))
        )
        return bool(found.rowcount)

    def _refuse_to_lose_notes(self, table: str, line: str) -> None:
        """Stop if someone has filled in a column of their own, which geocorr cannot fill again."""
        own = {*_KEY, "geom", *column_names(table)}
        for column, _, comment, is_generated in self._columns(table):
            is_theirs = column not in own and comment != _FROM_FILES and not is_generated
            if is_theirs and self._has(table, column, line):
                raise OutputError(
                    f"Publishing would lose what {quoted(line)} has in your column "
                    f"{quoted(column)} of {table}. Nothing was changed. Move that to a table of "
                    "your own."
                )

    def _columns(self, table: str) -> list[tuple[str, str, str | None, bool]]:
        return self._connection.execute(_COLUMNS, [self._name, table]).fetchall()

    def _run(self, statement: Any, *parts: Any) -> None:
        self._connection.execute(SQL(statement).format(*parts))

    def _table(self, name: str) -> Identifier:
        return Identifier(self._name, name)

    def _load(self, name: str, rows: pa.Table) -> None:
        if name in self._others:
            raise OutputError(
                f"The schema {quoted(self._name)} has a table {quoted(name)} that geocorr did not "
                "make. Nothing was changed. Choose another schema with --schema."
            )
        is_new = name not in self._ours
        if is_new:
            self._create(name)
        self._add_columns(name, rows)
        columns = SQL(", ").join(map(Identifier, rows.column_names))
        statement = SQL("COPY {} ({}) FROM STDIN (FORMAT csv)").format(self._table(name), columns)
        with self._connection.cursor() as cursor, cursor.copy(statement) as copy:
            for batch in rows.to_batches():
                text = pa.BufferOutputStream()
                csv.write_csv(batch, text, csv.WriteOptions(include_header=False))
                copy.write(text.getvalue().to_pybytes())
        if is_new:
            self._add_indexes(name, rows.column_names)

    def _create(self, name: str) -> None:
        table = self._table(name)
        self._run("CREATE TABLE {} (line text, fid int4, PRIMARY KEY (line, fid))", table)
        self._run("COMMENT ON TABLE {} IS {}", table, Literal(entry(name)["about"]))
        for column, comment in _KEY_COMMENTS.items():
            self._comment(name, column, comment)
        if shape := shape_of(name):
            self._run(
                "ALTER TABLE {} ADD geom geometry({}, 4326)", table, SQL(_GEOMETRY_TYPES[shape])
            )
        self._ours.add(name)

    def _comment(self, table: str, column: str, text: str) -> None:
        self._run(
            "COMMENT ON COLUMN {} IS {}", Identifier(self._name, table, column), Literal(text)
        )

    def _add_columns(self, name: str, rows: pa.Table) -> None:
        """Add what this line has and the table lacks. Text where others have numbers makes text."""
        present = {column: kind for column, kind, *_ in self._columns(name)}
        table = self._table(name)
        for field in rows.schema:
            kind = _SQL_TYPES.get(field.type, "text")
            column = Identifier(field.name)
            if field.name not in present:
                self._run("ALTER TABLE {} ADD {} {}", table, column, SQL(kind))
                comment = (field.metadata or {}).get(b"GDAL:OGR:comment", _FROM_FILES.encode())
                self._comment(name, field.name, comment.decode())
            elif present[field.name] not in (kind, "text", "geometry") and _has_values(
                rows[field.name]
            ):
                self._run("ALTER TABLE {} ALTER {} TYPE text", table, column)

    def _add_indexes(self, name: str, columns: list[str]) -> None:
        table = self._table(name)
        if "geom" in columns:
            self._run("CREATE INDEX ON {} USING gist (geom)", table)
        for column in [column for column in _INDEXED if column in columns][:1]:
            self._run("CREATE INDEX ON {} (line, {})", table, Identifier(column))


def _has_values(column: pa.ChunkedArray) -> bool:
    return bool(column.null_count < len(column))


def _rows(name: str, layer: pd.DataFrame, line: str) -> pa.Table:
    """Return a layer as the table holds it, with its shapes as hex in WGS 84."""
    names = [column for column in attribute_names(layer) if (name, column) != ("lines", "line")]
    rows = as_arrow(name, pd.DataFrame(layer[names])).read_all()
    short = short_names(
        names,
        _NAME_BYTES,
        taken=(*_KEY, "geom", "ctid", "xmin", "xmax", "cmin", "cmax", "tableoid"),
    )
    fields = [field.with_name(short[field.name]) for field in rows.schema]
    rows = pa.table([_without_nul(column) for column in rows.columns], schema=pa.schema(fields))
    rows = rows.append_column("line", pa.repeat(line, len(rows)))
    rows = rows.append_column("fid", pa.array(np.arange(1, len(rows) + 1), pa.int32()))
    if not isinstance(layer, gpd.GeoDataFrame):
        return rows
    shapes = shapely.set_srid(in_wgs84(layer[[layer.geometry.name]]).geometry.to_numpy(), 4326)
    as_hex = shapely.to_wkb(shapes, hex=True, include_srid=True)
    return rows.append_column("geom", pa.array(as_hex, pa.string()))


def _without_nul(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Replace the one character that PostgreSQL's text cannot hold."""
    is_text = pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
    return pc.replace_substring(column, "\0", "\ufffd") if is_text else column
