"""A result as a zip of shapefiles. The format keeps 15 decimals, so a smaller Pf reads 0."""

import tempfile
import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely

from geocorr.export.column_names import short_names
from geocorr.export.crs_text import crs_text, places_alike
from geocorr.export.marks import mark_archive
from geocorr.export.spatial import geometry_type, in_wgs84, spatial_layers
from geocorr.schema.layers import Layers

_NAME_BYTES = 10


def write_shapefiles(layers: Layers, path: Path) -> None:
    """Write a zip of shapefiles, with a table of what their short column names stand for."""
    with (
        tempfile.TemporaryDirectory(dir=path.parent) as folder,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        key_rows = []
        keeps_crs = _prj_can_hold(layers["centreline"], folder)
        for name, layer in spatial_layers(layers).items():
            layer = layer if keeps_crs else in_wgs84(layer)
            short = short_names(layer.columns.drop(layer.geometry.name), _NAME_BYTES)
            key_rows += [(name, new, old) for old, new in short.items()]
            _write_shapefile(layer.rename(columns=short), Path(folder, f"{name}.shp"))
        for file in sorted(Path(folder).glob("*.*")):
            archive.write(file, file.name)
        key = pd.DataFrame(key_rows, columns=["layer", "short", "name"])
        archive.writestr("columns.csv", key.to_csv(index=False))
    mark_archive(path)


def _write_shapefile(layer: gpd.GeoDataFrame, path: Path) -> None:
    """Write through Arrow, the only way that keeps M values and takes a CRS as it is given."""
    shape = layer.geometry.iloc[0]
    name = layer.geometry.name
    table = pa.Table.from_pandas(pd.DataFrame(layer.drop(columns=name)), preserve_index=False)
    shapes = pa.array(shapely.to_wkb(layer.geometry.to_numpy(), flavor="iso"), pa.binary())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of long text cut to the format's 254 bytes
        pyogrio.write_arrow(
            table.append_column(name, shapes) if table.num_columns else pa.table({name: shapes}),
            path,
            geometry_name=name,
            geometry_type=geometry_type(shape.geom_type, shape.has_z, shapely.has_m(shape)),
            crs=crs_text(layer.crs),
            encoding="utf-8",
        )


def _prj_can_hold(line: gpd.GeoDataFrame, folder: str) -> bool:
    """Tell whether a CRS reads back from a .prj file, which cannot hold every kind."""
    path = Path(folder, "trial", "line.shp")
    path.parent.mkdir()
    _write_shapefile(line[[line.geometry.name]], path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of M values
        stored = pyogrio.read_info(path)["crs"]
    return places_alike(line.crs, stored, shapely.get_coordinates(line.geometry.iloc[0])[0])
