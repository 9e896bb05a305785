"""A result's layers as a GeoPackage."""

import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pandas.api.extensions import ExtensionArray

from geocorr._core.progress import counted
from geocorr.export.crs_text import crs_text
from geocorr.export.fingerprints import (
    COLUMNS,
    LAYER,
    PROJECT,
    SHARED,
    STYLE,
    Fingerprints,
    RowsFingerprint,
    of_text,
    store,
)
from geocorr.export.qgis.project import project_archive
from geocorr.export.qgis.styles import qml
from geocorr.export.qgis.symbology import Look
from geocorr.export.qgis.tables import PROJECT_NAME, add_project, add_styles
from geocorr.export.spatial import geometry_type
from geocorr.schema.layers import Layers, arrow_fields, entry, shape_of

_OPTIONS_LOCK = threading.Lock()  # GDAL's options belong to the whole process
_NO_JOURNAL = {
    "OGR_SQLITE_JOURNAL": "MEMORY",
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
    "OGR_SQLITE_CACHE": "64",
}
_BATCH_ROWS = 65_536
_GEOMETRY_TYPES = {"line": "LineString", "point": "Point", "area": "MultiPolygon"}


def write_geopackage(layers: Layers, path: Path) -> None:
    """Write a result, with its styles and its QGIS project."""
    package = Package(path)
    for name, layer in layers.items():
        package.add_layer(name, layer)
    package.finish(Look.of(layers), project_archive(layers))


class Package:
    """A GeoPackage that is being written. The file may already hold an analyst's own layers."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._columns: dict[str, list[str]] = {}
        self._fingerprints: Fingerprints = {SHARED: ""} if path.exists() else {}

    def add_layer(self, name: str, layer: pd.DataFrame) -> None:
        """Add one layer, with the descriptions of its columns."""
        if not isinstance(layer, gpd.GeoDataFrame):
            self.add_rows(name, as_arrow(name, layer))
            return
        shapes = np.asarray(layer.geometry.array)
        rows = as_arrow(name, layer, shapes)
        self.add_rows(name, rows, layer_type(name, shapes), crs_text(layer.crs))

    def add_rows(
        self, name: str, rows: pa.RecordBatchReader, kind: str | None = None, crs: str | None = None
    ) -> None:
        """Add rows to a file of version 1.2, which older GDAL and ArcGIS open without complaint."""
        geometry = {"geometry_name": "geom", "geometry_type": kind, "crs": crs} if kind else {}
        options = {
            "dataset_options": {"VERSION": "1.2"},
            "layer_options": {"DESCRIPTION": entry(name)["about"]},
        }
        fingerprint = RowsFingerprint(rows.schema.names)
        with _unjournalled(), _stream(rows.schema, map(fingerprint.add, rows)) as stream:
            pyogrio.write_arrow(
                stream, self._path, layer=name, driver="GPKG", **options, **geometry
            )
        self._fingerprints[LAYER, name] = fingerprint.text()
        self._columns[name] = [column for column in rows.schema.names if column != "geom"]
        self._fingerprints[COLUMNS, name] = json.dumps(self._columns[name])

    def finish(self, look: Look, project: bytes | None = None) -> None:
        """Add the styles and any project, and the fingerprints of all that was written."""
        styles = {
            name: qml(name, columns, look)
            for name, columns in self._columns.items()
            if shape_of(name)
        }
        self._fingerprints |= {(STYLE, name): of_text(text) for name, text in styles.items()}
        with closing(sqlite3.connect(self._path)) as database, database:
            add_styles(database, styles)
            if project:
                add_project(database, project.hex())
                self._fingerprints[PROJECT, PROJECT_NAME] = of_text(project.hex())
        store(self._path, self._fingerprints)


@contextmanager
def _stream(schema: pa.Schema, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatchReader]:
    """Offer batches to GDAL, which would hide a Ctrl-C or a lack of memory behind its own error."""
    caught: list[BaseException] = []

    def watched() -> Iterator[pa.RecordBatch | None]:
        try:
            yield None
            yield from batches
        except (Exception, KeyboardInterrupt) as error:
            caught.append(error)
            raise

    stream = watched()
    next(stream)  # enters the `try`, as a Ctrl-C that is waiting would strike before it
    try:
        yield pa.RecordBatchReader.from_batches(schema, stream)
    except RuntimeError:
        if caught:
            raise caught[0] from None
        raise


@contextmanager
def _unjournalled() -> Iterator[None]:
    """Spare SQLite its journal, for a new file that is renamed only once it is whole."""
    with _OPTIONS_LOCK:
        before = {name: pyogrio.get_gdal_config_option(name) for name in _NO_JOURNAL}
        pyogrio.set_gdal_config_options(_NO_JOURNAL)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)


def as_arrow(
    name: str, table: pd.DataFrame, shapes: np.ndarray | None = None
) -> pa.RecordBatchReader:
    """Convert a batch of rows at a time, so that a large layer is never held twice."""
    declared = {field.name: field for field in arrow_fields(name)}
    columns = {key: column.array for key, column in table.items() if column.dtype != "geometry"}
    fields = [declared.get(key) or _inferred_field(table[key]) for key in columns]
    schema = pa.schema(fields if shapes is None else [*fields, pa.field("geom", pa.binary())])

    def batches() -> Iterator[pa.RecordBatch]:
        for first in counted(range(0, len(table), _BATCH_ROWS)):
            rows = slice(first, first + _BATCH_ROWS)
            arrays = [_arrow_array(columns[field.name][rows], field.type) for field in fields]
            if shapes is not None:
                arrays.append(pa.array(shapely.to_wkb(shapes[rows], flavor="iso"), pa.binary()))
            yield from pa.table(arrays, schema=schema).to_batches()

    return pa.RecordBatchReader.from_batches(schema, batches())


def _inferred_field(column: pd.Series) -> pa.Field:
    return pa.Schema.from_pandas(column.to_frame(), preserve_index=False).field(0)


def _arrow_array(values: ExtensionArray, kind: pa.DataType) -> pa.Array:
    is_plain = isinstance(values, pd.arrays.NumpyExtensionArray)
    return pa.array(np.asarray(values) if is_plain else values, kind, from_pandas=True)


def layer_type(name: str, shapes: np.ndarray) -> str:
    """Name a layer's type of geometry as pyogrio does."""
    flat_type = _GEOMETRY_TYPES.get(shape_of(name) or "", "Unknown")
    first = shapes[:1]
    return geometry_type(flat_type, any(shapely.has_z(first)), any(shapely.has_m(first)))
