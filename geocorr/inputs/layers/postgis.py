"""A table or view of a PostgreSQL database, with its M values.

Names reach the server only as parameters, or quoted once its catalogue has given them back.
"""

import hashlib
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geocorr._core.database import Database, find_postgis
from geocorr._core.notes import Notes
from geocorr.errors import InputError, listed, quoted, suggestion
from geocorr.inputs.answers import advice
from geocorr.inputs.files import MAX_ROWS, check_size
from geocorr.project.sources import Source

if TYPE_CHECKING:
    from psycopg import Connection
    from psycopg.sql import Composable, Composed

_TABLES = """SELECT c.oid, n.nspname, c.relname, pg_table_is_visible(c.oid), c.relkind = 'r'
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'v', 'm', 'f', 'p')
    AND n.nspname NOT IN ('pg_catalog', 'information_schema') ORDER BY 2, 3"""
_COLUMNS = """SELECT a.attname, coalesce(base.typname, t.typname),
    array_position(key.conkey, a.attnum)
    FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
    LEFT JOIN pg_type base ON base.oid = t.typbasetype
    LEFT JOIN pg_constraint key ON key.conrelid = a.attrelid AND key.contype = 'p'
    WHERE a.attrelid = %s AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum"""
_SHAPES = ("geometry", "geography")
_AS_THEY_ARE = ("bool", "int2", "int4", "int8", "float4", "float8", "text", "varchar")
_FEATURE_IDS = ("fid", "gid", "ogc_fid", "objectid")


def read_from_database(database: Database, source: Source, notes: Notes) -> pd.DataFrame:
    """Read the source's ``layer``, in the order of its key. Its ``attrs`` hold any ``fids``."""
    with database.transaction(InputError, f"Reading {source.label}") as connection:
        connection.read_only = True
        oid, schema, name, _, is_table = _find(connection, source, database)
        find_postgis(connection)
        columns = connection.execute(_COLUMNS, [oid]).fetchall()
        shapes = [column for column, kind, _ in columns if kind in _SHAPES]
        fields = {column: kind for column, kind, _ in columns if kind not in _SHAPES}
        feature_id = next((one for one in fields if _is_feature_id(one, fields[one])), None)
        key = [column for column, _, place in sorted(columns, key=lambda c: c[2] or 0) if place]
        order = key or ([feature_id] if feature_id else ["ctid"] if is_table else [])
        rows = connection.execute(_query(schema, name, fields, shapes[:1], order)).fetchall()
        check_size(source.label, len(rows), len(columns))
        frame = pd.DataFrame([row[: len(fields)] for row in rows], columns=list(fields))
        if shapes and any(row[-1] is not None for row in rows):
            crs = _crs(connection, {row[-2] for row in rows} - {None}, source)
            geometry = shapely.from_wkb([row[-1] for row in rows], on_invalid="fix")
            frame = gpd.GeoDataFrame(
                frame.rename(columns={"geometry": "geometry'"}), geometry=geometry, crs=crs
            )
    if len(shapes) > 1:
        notes.warn(
            f"{source.label} has the geometry columns {listed(map(quoted, shapes))}, and the first "
            "is used. For another, make a view."
        )
    notes.read(source.label, "database", f"{schema}.{name} at {database}")
    notes.read(source.label, "sha256 of its rows", hashlib.sha256(repr(rows).encode()).hexdigest())
    if feature_id == "fid" or feature_id in key:  # as GDAL does, keep it out of the fields
        fids = frame.pop(feature_id).to_numpy()
        frame.attrs = {"fids": fids, "codes": {feature_id: fids}}
    return frame


def _is_feature_id(column: str, kind: str) -> bool:
    return column.lower() in _FEATURE_IDS and kind.startswith("int")


def _find(connection: "Connection[Any]", source: Source, database: Database) -> tuple[Any, ...]:
    """Look up ``table`` or ``schema.table``: as it is written, or else in any letter case."""
    tables = connection.execute(_TABLES).fetchall()
    names = [f"{schema}.{name}" for _, schema, name, _, _ in tables]
    if source.layer is None:
        raise InputError(
            f"{database} is a database, so name the table or view. It has "
            f"{listed(names, 20) or 'none'}. For instance:{advice(source, layer='schema.table')}"
        )
    for spelling in (str, str.casefold):
        wanted = spelling(source.layer)
        by_full_name = [
            one for one, name in zip(tables, names, strict=True) if spelling(name) == wanted
        ]
        by_name = [one for one in tables if spelling(one[2]) == wanted]
        found = by_full_name or [one for one in by_name if one[3]] or by_name
        if len(found) == 1:
            return tuple(found[0])
        if found:
            choices = listed(quoted(f"{one[1]}.{one[2]}") for one in found)
            raise InputError(f"{quoted(source.layer)} could be {choices}. Give one as the layer.")
    hint = suggestion(source.layer, names)
    raise InputError(f"{database} has no table or view {quoted(source.layer)}. {hint}")


def _query(
    schema: str, name: str, fields: dict[str, str], shapes: list[str], order: list[str]
) -> "Composed":
    from psycopg.sql import SQL, Identifier, Literal

    def value(column: str, kind: str) -> "Composable":
        cast = (
            SQL("") if kind in _AS_THEY_ARE else SQL("::float8" if kind == "numeric" else "::text")
        )
        return Identifier(column) + cast

    values = [value(column, kind) for column, kind in fields.items()]
    for column in shapes:
        shape = SQL("ST_SRID({0}::geometry), ST_AsBinary(ST_CurveToLine({0}::geometry))")
        values.append(shape.format(Identifier(column)))
    by_key = SQL(", ").join(Identifier("source", column) for column in order)
    return SQL("SELECT {} FROM {} AS source {} LIMIT {}").format(
        SQL(", ").join(values),
        Identifier(schema, name),
        SQL("ORDER BY ") + by_key if order else SQL(""),
        Literal(MAX_ROWS),
    )


def _crs(connection: "Connection[Any]", srids: set[int], source: Source) -> str | None:
    if len(srids) > 1:
        raise InputError(
            f"{source.label} mixes the SRIDs {listed(sorted(srids))}. Make a view that transforms "
            "them to one."
        )
    query = "SELECT auth_name, auth_srid, srtext, proj4text FROM spatial_ref_sys WHERE srid = %s"
    for authority, code, wkt, proj in connection.execute(query, [srids.pop()]):
        is_known = str(authority).upper() in ("EPSG", "ESRI") and _is_official(authority, code)
        return f"{authority.upper()}:{code}" if is_known else (wkt or proj or None)
    return None


def _is_official(authority: str, code: int) -> bool:
    """Tell whether a code is one of the authority's own, and not a number that a user made up."""
    try:
        CRS.from_authority(authority.upper(), code)
    except CRSError:
        return False
    return True
