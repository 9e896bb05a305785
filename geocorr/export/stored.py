"""Reading back a GeoPackage that geocorr wrote."""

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
from geocorr.schema.layers import typed


def read_geopackage(path: Path) -> dict[str, pd.DataFrame]:
    """Read every layer of a result."""
    _check_is_result(path)
    try:
        return {name: read_layer(path, name) for name in layer_names(path)}
    except (DataSourceError, DataLayerError, sqlite3.Error, OSError) as error:
        raise InputError(f"{path} is damaged ({error}). Run the project again.") from None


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


def stored_provenance(path: Path) -> dict[str, str]:
    """Return a file's provenance; empty if geocorr did not write it."""
    read_only = f"{path.absolute().as_uri()}?immutable=1"
    try:
        with closing(sqlite3.connect(read_only, uri=True)) as database:
            record = dict(database.execute("SELECT key, value FROM provenance"))
    except sqlite3.Error:
        return {}
    return record if "geocorr_version" in record else {}


def layer_names(path: Path) -> list[str]:
    """List a file's layers in the order in which they were written."""
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT table_name FROM gpkg_contents ORDER BY rowid")
        return [name for (name,) in rows if name != "layer_styles"]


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
