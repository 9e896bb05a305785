"""GIS layers, in any format that GDAL reads."""

import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError

from geocorr._core.database import Database
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed, suggestion
from geocorr.inputs.answers import advice
from geocorr.inputs.files import check_size, existing
from geocorr.inputs.layers.features import read_features, swapped
from geocorr.inputs.layers.postgis import read_from_database
from geocorr.project.sources import Source

DATASETS = (".shp", ".gpkg", ".geojson", ".kml", ".gdb")


def read_layer(source: Source, notes: Notes, shape: str = "") -> pd.DataFrame:
    """Read a layer with its M values; one with no geometry comes back as a plain DataFrame.

    The source's ``where`` is not applied. `shape`, such as "Line", picks among several layers when
    the user has named none.
    """
    if source.path is None:
        frame = source.data.reset_index(drop=True)
    elif isinstance(source.path, Database):
        frame = read_from_database(source.path, source, notes)
    elif source.path.suffix.lower() in (".parquet", ".geoparquet"):
        frame = read_parquet(existing(source.path))
    else:
        frame = _read_file(existing(source.path), source, shape, notes)
    if isinstance(frame, gpd.GeoDataFrame):
        frame = _with_crs(frame, source, notes)
        notes.read(source.label, "layer", f"{count(len(frame), 'feature')} in {frame.crs.name}")
    return frame


def read_parquet(path: Path) -> pd.DataFrame:
    """Read Parquet, or GeoParquet with its geometry."""
    from pyarrow import ArrowException, parquet

    try:
        metadata = parquet.read_metadata(path)
        check_size(path.name, metadata.num_rows, metadata.num_columns)
        read = gpd.read_parquet if b"geo" in (metadata.metadata or {}) else pd.read_parquet
        frame = read(path)
    except (ArrowException, OSError) as error:
        raise InputError(f"{path.name} cannot be read as Parquet ({error}).") from None
    return frame.reset_index(drop=frame.index.names == [None])


def crs_named(text: str, label: str) -> CRS:
    """Look up a CRS that the user gave."""
    try:
        return CRS.from_user_input(text)
    except CRSError:
        raise InputError(f'{label}: "{text}" is not a CRS. Write it as "EPSG:32615".') from None


def _read_file(path: Path, source: Source, shape: str, notes: Notes) -> pd.DataFrame:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            dataset = _dataset(path, source)
            names = _layers(dataset, source, shape)
            n_features = sum(pyogrio.read_info(dataset, layer=name)["features"] for name in names)
            check_size(source.label, n_features)
            frames = [read_features(dataset, name, source.encoding) for name in names]
    except (DataSourceError, DataLayerError, ValueError, OSError) as error:
        fix = "Check that the file is whole (a shapefile needs its .shx and .dbf beside it)."
        if isinstance(error, UnicodeError):
            fix = 'Add its encoding, such as encoding = "cp1252".'
        reason = str(error).split("; It might help")[0].rstrip(".")
        raise InputError(f"{path.name} cannot be read as a GIS layer: {reason}. {fix}") from None
    for warning in caught:
        if warning.category is RuntimeWarning:  # GDAL's own complaints about the file
            notes.warn(f"{path.name}: {warning.message}")
    if len(frames) == 1:
        return frames[0]
    for frame in frames:
        frame.attrs = {}
    return pd.concat(frames, ignore_index=True)


def _dataset(path: Path, source: Source) -> str:
    """Find the dataset inside a zip file, however deep it lies."""
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        return str(path)
    with zipfile.ZipFile(path) as archive:
        names = [Path(name) for name in archive.namelist() if "__MACOSX" not in name]
    inside = {p for name in names for p in (name, name.parent) if p.suffix.lower() in DATASETS}
    inside = {p for p in inside if p.stem == source.layer} or inside
    if len(inside) == 1:
        return f"/vsizip/{path}/{inside.pop().as_posix()}"
    folders = {p.parent.as_posix() for p in inside}
    return f"/vsizip/{path}/{folders.pop()}".removesuffix("/.") if len(folders) == 1 else str(path)


def _layers(dataset: str, source: Source, shape: str) -> list[str]:
    layers = {name: kind for name, kind in pyogrio.list_layers(dataset) if name != "layer_styles"}
    if source.layer is not None:
        if source.layer not in layers:
            hint = suggestion(source.layer, layers)
            raise InputError(f'{source.label} has no layer "{source.layer}". {hint}')
        return [source.layer]
    if not layers:
        raise InputError(f"{source.label} holds no layer.")
    if dataset.lower().endswith((".kml", ".kmz")):  # its layers are only folders
        return list(layers)
    names = [n for n, kind in layers.items() if kind and (shape in kind or kind == "Unknown")]
    names = names or list(layers)
    if dataset.lower().endswith(".gpx"):  # it always has five layers, of which most are empty
        names = _filled(dataset, names) or _filled(dataset, ["waypoints"]) or names[:1]
    if len(names) > 1:
        raise InputError(
            f"{source.label} has several layers: {listed(names)}. "
            f"Name one in the project file:{advice(source, layer=names[0])}"
        )
    return names


def _filled(dataset: str, names: list[str]) -> list[str]:
    return [name for name in names if _size(dataset, name)]


def _size(dataset: str, layer: str) -> int:
    return int(pyogrio.read_info(dataset, layer=layer, force_feature_count=True)["features"])


def _with_crs(frame: gpd.GeoDataFrame, source: Source, notes: Notes) -> gpd.GeoDataFrame:
    fix = "Give the true one in its table of the project file, for instance:"
    fix += advice(source, crs="EPSG:32615")
    if source.swap_axes:
        frame = frame.set_geometry(swapped(frame.geometry.to_numpy()), crs=frame.crs)
    if source.crs:
        given = crs_named(source.crs, source.label)
        if frame.crs is not None and not given.equals(frame.crs, ignore_axis_order=True):
            notes.warn(f"{source.label} says it is in {frame.crs.name}; {given.name} is used.")
        frame = frame.set_crs(given, allow_override=True)
    crs = frame.crs
    if crs is None or not (crs.is_geographic or crs.is_projected) or "Undefined" in crs.name:
        raise InputError(f"{source.label} has no coordinate reference system (CRS). {fix}")
    if frame.geometry.isna().all() or frame.geometry.is_empty.all():
        return frame
    west, south, east, north = bounds = frame.total_bounds
    if crs.is_geographic and np.any(np.abs(bounds) > [360, 90, 360, 90]):
        if np.all(np.abs(bounds) <= [90, 360, 90, 360]):
            fix = f"If they are swapped, add:{advice(source, swap_axes=not source.swap_axes)}"
        raise InputError(
            f"{source.label} is said to be in degrees ({crs.name}), but x runs from {west:.6g} to "
            f"{east:.6g} and y from {south:.6g} to {north:.6g}. Its CRS is wrong, or x and y are "
            f"swapped. {fix}"
        )
    if crs.is_projected and np.all(np.abs(bounds) <= [180, 90, 180, 90]) and east - west < 20:
        notes.warn(f"{source.label} is said to be in {crs.name}, but looks as if it is in degrees.")
    return frame
