"""A result's layers as a GeoPackage."""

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

from geocorr.export.crs_text import crs_text
from geocorr.export.spatial import geometry_type
from geocorr.export.styles import add_styles
from geocorr.report.display import Display
from geocorr.report.palette import soil_colours
from geocorr.schema.layers import SCREENING, Layers, arrow_fields, entry, shape_of

_OPTIONS_LOCK = threading.Lock()  # GDAL's options belong to the whole process
_NO_JOURNAL = {
    "OGR_SQLITE_JOURNAL": "MEMORY",
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
    "OGR_SQLITE_CACHE": "64",
}
_BATCH_ROWS = 65_536
_GEOMETRY_TYPES = {"line": "LineString", "point": "Point", "area": "MultiPolygon"}


def write_geopackage(layers: Layers, path: Path) -> None:
    """Write a result to a new file."""
    with unjournalled():
        for name, layer in layers.items():
            write_layer(name, layer, path)
    scale = Display.of(layers).scale
    n_screened = len(layers.get(SCREENING, ()))
    with closing(sqlite3.connect(path)) as database, database:
        add_styles(database, layers, scale, soil_colours(layers), n_screened)


@contextmanager
def unjournalled() -> Iterator[None]:
    """Spare SQLite its journal, for a new file that is renamed only once it is whole."""
    with _OPTIONS_LOCK:
        before = {name: pyogrio.get_gdal_config_option(name) for name in _NO_JOURNAL}
        pyogrio.set_gdal_config_options(_NO_JOURNAL)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)


def write_layer(name: str, layer: pd.DataFrame, path: Path) -> None:
    """Add one layer, with the descriptions of its columns."""
    if not isinstance(layer, gpd.GeoDataFrame):
        write_arrow(name, _as_arrow(name, layer), path)
        return
    attributes = pd.DataFrame(layer.drop(columns=layer.geometry.name))
    shapes = np.asarray(layer.geometry.array)
    rows = _as_arrow(name, attributes, shapes)
    write_arrow(name, rows, path, _layer_type(name, shapes), crs_text(layer.crs))


def write_arrow(
    name: str,
    rows: pa.RecordBatchReader,
    path: Path,
    kind: str | None = None,
    crs: str | None = None,
) -> None:
    """Add rows to a file of version 1.2, which older GDAL and ArcGIS open without complaint."""
    geometry = {"geometry_name": "geom", "geometry_type": kind, "crs": crs} if kind else {}
    options = {
        "dataset_options": {"VERSION": "1.2"},
        "layer_options": {"DESCRIPTION": entry(name)["about"]},
    }
    pyogrio.write_arrow(rows, path, layer=name, driver="GPKG", **options, **geometry)


def _as_arrow(
    name: str, attributes: pd.DataFrame, shapes: np.ndarray | None = None
) -> pa.RecordBatchReader:
    """Convert a batch of rows at a time, so that a large layer is never held twice."""
    declared = {field.name: field for field in arrow_fields(name)}
    inferred = pa.Schema.from_pandas(attributes, preserve_index=False)
    columns = pa.schema([declared.get(field.name, field) for field in inferred])
    schema = columns if shapes is None else columns.append(pa.field("geom", pa.binary()))

    def batches() -> Iterator[pa.RecordBatch]:
        for first in range(0, len(attributes), _BATCH_ROWS):
            rows = slice(first, first + _BATCH_ROWS)
            batch = attributes.iloc[rows]
            arrays = pa.Table.from_pandas(batch, columns, preserve_index=False, nthreads=1).columns
            if shapes is not None:
                wkb = shapely.to_wkb(shapes[rows], flavor="iso")
                arrays.append(pa.array(wkb, pa.binary()))
            yield from pa.table(arrays, schema=schema).to_batches()

    return pa.RecordBatchReader.from_batches(schema, batches())


def _layer_type(name: str, shapes: np.ndarray) -> str:
    flat_type = _GEOMETRY_TYPES.get(shape_of(name) or "", "Unknown")
    first = shapes[:1]
    return geometry_type(flat_type, any(shapely.has_z(first)), any(shapely.has_m(first)))
