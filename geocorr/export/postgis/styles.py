"""Default QGIS styles for published tables, in the table where QGIS looks for them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from psycopg import Connection, errors

from geocorr._core.notes import log
from geocorr.export.qgis.styles import STYLE_NAME, qml
from geocorr.export.qgis.symbology import Look

_CREATE = """CREATE TABLE public.layer_styles (
    id serial PRIMARY KEY, f_table_catalog varchar, f_table_schema varchar, f_table_name varchar,
    f_geometry_column varchar, stylename text, styleqml xml, stylesld xml, useasdefault boolean,
    description text, owner varchar(63) DEFAULT current_user, ui xml,
    update_time timestamp DEFAULT current_timestamp, type varchar)"""
_STYLED = """SELECT f_table_name FROM public.layer_styles
    WHERE f_table_catalog = current_database() AND f_table_schema = %s"""
_ADD = """INSERT INTO public.layer_styles (f_table_catalog, f_table_schema, f_table_name,
    f_geometry_column, stylename, styleqml, useasdefault)
    VALUES (current_database(), %s, %s, 'geom', %s, %s, true)"""


def add_styles(
    connection: Connection[Any], schema: str, columns: Mapping[str, list[str]], look: Look
) -> None:
    """Style each table that has no style yet. The rows matter more, so a refusal only warns."""
    look = replace(look, soils={})  # one line's soils would hide those of the others
    try:
        with connection.transaction():
            if connection.execute("SELECT to_regclass('public.layer_styles')").fetchone() == (
                None,
            ):
                connection.execute(_CREATE)
                connection.execute("GRANT SELECT ON public.layer_styles TO PUBLIC")
            styled = {table for (table,) in connection.execute(_STYLED, [schema])}
            for table in (table for table in columns if table not in styled):
                style = qml(table, columns[table], look)
                connection.execute(_ADD, [schema, table, STYLE_NAME, style])
    except errors.InsufficientPrivilege:
        log.warning(
            "No styles for QGIS were stored: that needs the right to write public.layer_styles."
        )
