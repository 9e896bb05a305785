"""A result as a zip of shapefiles. The format keeps 15 decimals, so a smaller Pf reads 0."""

import tempfile
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from geocorr.export.marks import mark_archive
from geocorr.export.spatial import geometry_type, spatial_layers
from geocorr.schema.layers import Layers

_NAME_BYTES = 10


def write_shapefiles(layers: Layers, path: Path) -> None:
    """Write a zip of shapefiles, with a table of what their short column names stand for."""
    with (
        tempfile.TemporaryDirectory(dir=path.parent) as folder,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        key_rows = []
        for name, layer in spatial_layers(layers).items():
            short = short_names(layer.columns.drop(layer.geometry.name))
            key_rows += [(name, new, old) for old, new in short.items()]
            _write_shapefile(layer.rename(columns=short), Path(folder, f"{name}.shp"))
        for file in sorted(Path(folder).iterdir()):
            archive.write(file, file.name)
        key = pd.DataFrame(key_rows, columns=["layer", "short", "name"])
        archive.writestr("columns.csv", key.to_csv(index=False))
    mark_archive(path)


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Fit names into a shapefile's ten bytes, keeping them distinct.

    >>> list(short_names(["pf", "max_depth_pct", "max_depth_mm"]).values())
    ['pf', 'max_depth_', 'max_dept_2']
    """
    short: dict[str, str] = {}
    for name in names:
        candidate = _cut(name, ending="")
        repeat = 1
        while candidate in short.values():
            repeat += 1
            candidate = _cut(name, ending=f"_{repeat}")
        short[name] = candidate
    return short


def _cut(name: str, ending: str) -> str:
    room = _NAME_BYTES - len(ending)
    return name.encode()[:room].decode(errors="ignore") + ending


def _write_shapefile(layer: gpd.GeoDataFrame, path: Path) -> None:
    shape = layer.geometry.iloc[0]
    options = {}
    if shapely.has_m(shape):  # pyogrio writes M values only through Arrow
        measured = geometry_type(shape.geom_type, shape.has_z, has_m=True)
        options = {"use_arrow": True, "geometry_type": measured}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of long text cut to the format's 254 bytes
        layer.to_file(path, encoding="utf-8", **options)
