"""Reading back a GeoPackage that geocorr wrote."""

import json
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geocorr._version import FORMAT_VERSION
from geocorr.errors import InputError
from geocorr.export import fingerprints
from geocorr.export.fingerprints import COLUMNS, LAYER
from geocorr.schema.layers import Layers, is_declared, typed


def read_geopackage(path: Path) -> dict[str, pd.DataFrame]:
    """Read every layer of a result."""
    _check_is_result(path)
    try:
        return {name: read_layer(path, name) for name in layer_names(path)}
    except (DataSourceError, DataLayerError, sqlite3.Error, OSError) as error:
        raise InputError(f"{path} is damaged ({error}). Run the project again.") from None


def missing_parts(path: Path, layers: Layers) -> list[str] | None:
    """Name what has been deleted from a file; None if it has no record of what it held."""
    with closing(read_only(path)) as database:
        known = fingerprints.stored(database)
    written = {name: json.loads(value) for (kind, name), value in known.items() if kind == COLUMNS}
    missing = [f"the layer {name}" for name in written if name not in layers]
    for name in filter(layers.__contains__, written):
        absent = [column for column in written[name] if column not in layers[name]]
        missing += [f"the column {column} of {name}" for column in absent]
    return missing if written else None


def _check_is_result(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give a result.gpkg, or the folder that holds it.")
    record = stored_provenance(path)
    if not record:
        raise InputError(f"{path} is not a geocorr result, or is damaged. `geocorr run` makes one.")
    version = record.get("format_version", "")
    known_versions = [str(number) for number in range(1, FORMAT_VERSION + 1)]
    if version not in known_versions:
        raise InputError(
            f"{path} has format version {version} (from geocorr {record['geocorr_version']}), "
            f"which is newer than this geocorr's {FORMAT_VERSION}. Upgrade geocorr to open it."
        )
    if record.get("contents") == "network":
        raise InputError(
            f"{path} merges many lines. Give the result.gpkg of one, or open it in a GIS."
        )


def read_only(path: Path) -> sqlite3.Connection:
    """Open a file with no lock and no journal. SQLite refuses a network path as a URI's host."""
    address = path.absolute().as_uri().removeprefix("file://")
    slashes = "" if address.startswith("/") else "//"
    return sqlite3.connect(f"file://{slashes}{address}?immutable=1", uri=True)


def stored_provenance(path: Path) -> dict[str, str]:
    """Return a file's provenance; empty if geocorr did not write it."""
    try:
        with closing(read_only(path)) as database:
            record = dict(database.execute("SELECT key, value FROM provenance"))
    except sqlite3.Error:
        return {}
    return record if "geocorr_version" in record else {}


def layer_names(path: Path) -> list[str]:
    """List a file's layers, but not an analyst's that could be taken for one of geocorr's."""
    query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
    with closing(sqlite3.connect(path)) as database:
        known = fingerprints.stored(database)
        names = [name for (name,) in database.execute(f"{query} ORDER BY rowid")]
    if known:
        names = [name for name in names if (LAYER, name) in known or not is_declared(name)]
    return [name for name in names if name != "layer_styles"]


def select(path: Path, sql: str) -> pd.DataFrame:
    """Return the rows of a query."""
    with closing(sqlite3.connect(path)) as database:
        return pd.read_sql(sql, database)


def read_layer(path: Path, name: str) -> pd.DataFrame:
    """Read one layer, with its declared types."""
    meta, table = read_arrow(path, name)
    geometry_column = meta["geometry_name"]
    if not geometry_column:
        return typed(name, table.to_pandas())
    shapes = shapely.from_wkb(table[geometry_column].to_numpy(zero_copy_only=False))
    attributes = typed(name, table.drop_columns(geometry_column).to_pandas())
    return gpd.GeoDataFrame(attributes, geometry=shapes, crs=meta["crs"])


def read_arrow(path: Path, name: str) -> tuple[dict[str, Any], pa.Table]:
    """Return pyogrio's description of a layer, and its rows."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Measured")  # Arrow keeps the M values after all
        return pyogrio.read_arrow(path, layer=name)
