"""QGIS's own tables in a GeoPackage: default styles, and projects."""

import json
import sqlite3
from collections.abc import Mapping
from datetime import UTC, datetime

from geocorr.export.qgis.styles import STYLE_NAME

PROJECT_NAME = "geocorr"
_STYLES = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME)"""
_REGISTER = """INSERT OR IGNORE INTO gpkg_contents
    (table_name, data_type, identifier, description, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 'Default styles for QGIS', 0)"""
# A default style of the analyst's stays the default.
_ADD_STYLE = """INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name,
    f_geometry_column, styleName, styleQML, styleSLD, useAsDefault)
    VALUES ('', '', :layer, 'geom', :name, :qml, '',
    NOT EXISTS (SELECT 1 FROM layer_styles WHERE f_table_name = :layer AND useAsDefault))"""
_PROJECTS = """CREATE TABLE IF NOT EXISTS qgis_projects
    (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)"""


def add_styles(database: sqlite3.Connection, styles: Mapping[str, str]) -> None:
    """Store the QML of some layers, by their names."""
    database.execute(_STYLES)
    database.execute(_REGISTER)
    rows = [{"layer": layer, "name": STYLE_NAME, "qml": qml} for layer, qml in styles.items()]
    database.executemany(_ADD_STYLE, rows)


def add_project(database: sqlite3.Connection, content: str) -> None:
    """Store a project, given as the hex of its archive."""
    database.execute(_PROJECTS)
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    metadata = json.dumps({"last_modified_time": now, "last_modified_user": "geocorr"})
    database.execute(
        "INSERT INTO qgis_projects VALUES (?, ?, ?)", (PROJECT_NAME, metadata, content)
    )
