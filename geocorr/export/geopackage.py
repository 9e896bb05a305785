"""A result's layers as a GeoPackage."""

import sqlite3
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geocorr._version import FORMAT_VERSION
from geocorr.errors import InputError
from geocorr.export.styles import add_styles
from geocorr.report.display import Display
from geocorr.report.palette import soil_colours
from geocorr.schema.layers import SCREENING, Layers, arrow_fields, entry, shape_of, typed

_OPTIONS_LOCK = threading.Lock()  # GDAL's options belong to the whole process
_BATCH = 65_536
_GEOMETRY_TYPES = {"line": "LineString", "point": "Point", "area": "MultiPolygon"}


@contextmanager
def unjournalled() -> Iterator[None]:
    """Spare SQLite its journal, for a new file that is renamed only once it is whole."""
    options = {
        "OGR_SQLITE_JOURNAL": "MEMORY",
        "OGR_SQLITE_SYNCHRONOUS": "OFF",
        "OGR_SQLITE_CACHE": "64",
    }
    with _OPTIONS_LOCK:
        before = {name: pyogrio.get_gdal_config_option(name) for name in options}
        pyogrio.set_gdal_config_options(options)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)


def write_geopackage(layers: Layers, path: Path) -> None:
    """Write a result to a new file."""
    with unjournalled():
        for name, layer in layers.items():
            write_layer(name, layer, path)
    with closing(sqlite3.connect(path)) as database, database:
        ranked = len(layers.get(SCREENING, ()))
        add_styles(database, layers, Display.of(layers).scale, soil_colours(layers), ranked)


def write_layer(name: str, layer: pd.DataFrame, path: Path) -> None:
    """Add one layer, with the descriptions of its columns."""
    spatial = isinstance(layer, gpd.GeoDataFrame)
    plain = pd.DataFrame(layer.drop(columns=layer.geometry.name)) if spatial else layer
    known = {field.name: field for field in arrow_fields(name)}
    fields = [known.get(f.name, f) for f in pa.Schema.from_pandas(plain, preserve_index=False)]
    schema = pa.schema([*fields, *([("geom", pa.binary())] if spatial else [])])
    shapes = np.asarray(layer.geometry.array) if spatial else np.empty(0, object)

    def batches() -> Iterator[pa.RecordBatch]:
        for rows in (slice(first, first + _BATCH) for first in range(0, len(layer), _BATCH)):
            table = pa.Table.from_pandas(
                plain.iloc[rows], pa.schema(fields), preserve_index=False, nthreads=1
            )
            wkb = (
                [pa.array(shapely.to_wkb(shapes[rows], flavor="iso"), pa.binary())]
                if spatial
                else []
            )
            yield from pa.table([*table.columns, *wkb], schema=schema).to_batches()

    reader = pa.RecordBatchReader.from_batches(schema, batches())
    if not spatial:
        write_arrow(name, reader, path)
        return
    kind = _GEOMETRY_TYPES.get(shape_of(name) or "", "Unknown")
    has_z, has_m = any(shapely.has_z(shapes[:1])), any(shapely.has_m(shapes[:1]))
    kind = f"Measured {'3D ' * has_z}{kind}" if has_m else kind + " Z" * has_z
    write_arrow(name, reader, path, kind, _crs_text(layer))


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


def layer_names(path: Path) -> list[str]:
    """List a file's layers in the order in which they were written."""
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT table_name FROM gpkg_contents ORDER BY rowid")
        return [name for (name,) in rows if name != "layer_styles"]


def _crs_text(layer: gpd.GeoDataFrame) -> str:
    code = layer.crs.to_epsg(min_confidence=90)
    return f"EPSG:{code}" if code else layer.crs.to_wkt()


def stored_provenance(path: Path) -> dict[str, str]:
    """Return a file's provenance; empty if geocorr did not write it."""
    try:
        with closing(
            sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)
        ) as database:
            record = dict(database.execute("SELECT key, value FROM provenance"))
    except sqlite3.Error:
        return {}
    return record if "geocorr_version" in record else {}


def is_our_geopackage(path: Path) -> bool:
    """Tell whether geocorr wrote a file."""
    return bool(stored_provenance(path))


def read_geopackage(path: Path) -> dict[str, pd.DataFrame]:
    """Read every layer of a result."""
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give a result.gpkg, or the folder that holds it.")
    if not (record := stored_provenance(path)):
        raise InputError(f"{path} is not a geocorr result, or is damaged. `geocorr run` makes one.")
    if (version := record.get("format_version", "")) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{path} has format version {version} (from geocorr "
            f"{record['geocorr_version']}), which "
            f"is newer than this geocorr's {FORMAT_VERSION}. Upgrade geocorr to open it."
        )
    if record.get("contents") == "network":
        raise InputError(
            f"{path} merges many lines. Give the result.gpkg of one, or open it in a GIS."
        )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            return {name: _read_layer(path, name) for name in layer_names(path)}
    except (DataSourceError, DataLayerError, sqlite3.Error, OSError) as error:
        raise InputError(f"{path} is damaged ({error}). Run the project again.") from None


def _read_layer(path: Path, name: str) -> pd.DataFrame:
    meta, table = pyogrio.read_arrow(path, layer=name)
    if not (column := meta["geometry_name"]):
        return typed(name, table.to_pandas())
    shapes = shapely.from_wkb(table[column].to_numpy(zero_copy_only=False))
    frame = typed(name, table.drop_columns(column).to_pandas())
    return gpd.GeoDataFrame(frame, geometry=shapes, crs=meta["crs"])
