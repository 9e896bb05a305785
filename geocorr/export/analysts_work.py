"""Keeping what an analyst has added to a GeoPackage, or changed in it, through a rerun.

The new file starts as a copy of the old one without geocorr's own parts. So whatever else it holds
stays as it is, be that a layer, a view, a raster, a style or a project.
"""

import shutil
import sqlite3
import warnings
from collections.abc import Callable
from contextlib import closing
from datetime import date
from itertools import count
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geocorr._core.notes import log
from geocorr.errors import listed
from geocorr.export import fingerprints
from geocorr.export.fingerprints import LAYER, PROJECT, SHARED, STYLE, Fingerprints, RowsFingerprint
from geocorr.export.qgis.styles import STYLE_NAME
from geocorr.export.qgis.tables import PROJECT_NAME
from geocorr.export.stored import read_only
from geocorr.schema.layers import is_declared

# The tables in which a GeoPackage describes its layers. What an analyst writes about one stays.
_CATALOGUES = (
    "gpkg_data_columns", "gpkg_extensions", "gpkg_ogr_contents", "gpkg_geometry_columns",
    "gpkg_contents",
)  # fmt: skip


def rewrite(old: Path, new: Path, write: Callable[[Path], None]) -> str | None:
    """Write a GeoPackage that will replace another. Return why the old one must be kept, if so."""
    with closing(read_only(old)) as database:
        known = fingerprints.stored(database)
        tables = _column(database, "SELECT table_name FROM gpkg_contents")
    is_untouched = fingerprints.is_untouched(old, known)
    written = [name for kind, name in known if kind == LAYER]
    own = [name for name in (written if known else tables) if is_declared(name)]
    if is_untouched and SHARED not in known and own == written:
        write(new)
        return None

    shutil.copyfile(old, new)
    with closing(sqlite3.connect(new, isolation_level=None)) as database:
        _take_out_own_parts(database, own, known)
    write(new)
    with closing(read_only(new)) as database:
        now_written = {
            name.lower() for kind, name in fingerprints.stored(database) if kind == LAYER
        }
    if not known:
        return "is from an earlier version, which did not record whether it was edited"
    replaced = [name for name in tables if name in own or name.lower() in now_written]
    if is_untouched:
        replaced = [name for name in replaced if name not in written]
    edited = [name for name in replaced if _fingerprint(old, name) != known.get((LAYER, name))]
    return f"has edits in {listed(edited)}, which this run replaces" if edited else None


def edited_layers(path: Path) -> list[str]:
    """List the layers of a file that are no longer as geocorr wrote them."""
    with closing(read_only(path)) as database:
        known = fingerprints.stored(database)
    if fingerprints.is_untouched(path, known):
        return []
    written = {name: value for (kind, name), value in known.items() if kind == LAYER}
    return [name for name, value in written.items() if _fingerprint(path, name) != value]


def _column(database: sqlite3.Connection, query: str, *values: object) -> list[str]:
    return [value for (value,) in database.execute(query, values)]


def _take_out_own_parts(database: sqlite3.Connection, own: list[str], known: Fingerprints) -> None:
    database.execute("PRAGMA journal_mode = DELETE")
    present = set(_column(database, "SELECT name FROM sqlite_master"))
    database.execute("BEGIN")
    database.execute(f"DROP TABLE IF EXISTS {fingerprints.TABLE}")
    for name in own:
        for table in (name, f"rtree_{name}_geom"):
            database.execute(f"DROP TABLE IF EXISTS {_identifier(table)}")
        for catalogue in present.intersection(_CATALOGUES):
            database.execute(f"DELETE FROM {catalogue} WHERE table_name = ?", (name,))
    if "layer_styles" in present:
        _take_out_styles(database, known)
    if "qgis_projects" in present:
        _take_out_project(database, known)
    database.execute("COMMIT")
    database.execute("VACUUM")


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _take_out_styles(database: sqlite3.Connection, known: Fingerprints) -> None:
    """Remove geocorr's styles. One that the analyst has saved over stays, under another name."""
    query = "SELECT id, f_table_name, styleQML, update_time FROM layer_styles WHERE styleName = ?"
    for number, layer, qml, saved in database.execute(query, (STYLE_NAME,)).fetchall():
        is_as_written = (
            known.get((STYLE, layer)) == fingerprints.of_text(qml) if known else not saved
        )
        if is_as_written:
            database.execute("DELETE FROM layer_styles WHERE id = ?", (number,))
            continue
        taken = _column(
            database, "SELECT styleName FROM layer_styles WHERE f_table_name = ?", layer
        )
        name = _edited_name(taken)
        database.execute("UPDATE layer_styles SET styleName = ? WHERE id = ?", (name, number))


def _take_out_project(database: sqlite3.Connection, known: Fingerprints) -> None:
    """Remove geocorr's project, or rename it if the analyst has saved over it."""
    for content in _column(
        database, "SELECT content FROM qgis_projects WHERE name = ?", PROJECT_NAME
    ):
        if known.get((PROJECT, PROJECT_NAME)) == fingerprints.of_text(content):
            database.execute("DELETE FROM qgis_projects WHERE name = ?", (PROJECT_NAME,))
            continue
        name = _edited_name(_column(database, "SELECT name FROM qgis_projects"))
        database.execute("UPDATE qgis_projects SET name = ? WHERE name = ?", (name, PROJECT_NAME))
        log.warning('Your changes to the QGIS project in the GeoPackage are kept as "%s".', name)


def _edited_name(taken: list[str]) -> str:
    names = (f"edited {date.today()}" + f" ({number})" * (number > 1) for number in count(1))
    return next(name for name in names if name not in taken)


def _fingerprint(path: Path, name: str) -> str | None:
    """Return the fingerprint of a layer as it is now; None if it can no longer be read."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with pyogrio.open_arrow(path, layer=name, use_pyarrow=True) as (_, batches):
                fingerprint = RowsFingerprint(batches.schema.names)
                for batch in batches:
                    fingerprint.add(batch)
    except (DataLayerError, DataSourceError, pa.ArrowException, OSError):
        return None
    return fingerprint.text()
