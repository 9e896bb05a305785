"""One layer's features, with their M values, whatever else the layer holds."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely

from geocorr._core.arrays import Objects
from geocorr.inputs.layers.curves import is_curved_line, measured_wkb, straightened


def read_features(dataset: str, layer: str, encoding: str | None) -> pd.DataFrame:
    """Read a layer. Its ``attrs`` hold the ``fids``, and by column the ``codes`` of coded values.

    Only the Arrow reader keeps M values, and only the other one copes with every encoding. So the
    shapes always come from the first.
    """
    options: dict[str, Any] = {"layer": layer, "return_fids": True}
    try:
        meta, table = pyogrio.read_arrow(dataset, encoding=encoding, **options)
        table.validate(full=True)
        fields, codes = _fields(table.select(list(meta["fields"])))
    except ValueError:
        meta, table = pyogrio.read_arrow(dataset, columns=[], **options)
        fields = pyogrio.read_dataframe(dataset, layer, encoding, read_geometry=False)
        codes = {}
    name = meta["geometry_name"] or "wkb_geometry"
    if name in table.column_names:
        shapes = _shapes(table[name].to_numpy(zero_copy_only=False), dataset, layer)
        fields = gpd.GeoDataFrame(
            fields.reindex(range(len(table))), geometry=shapes, crs=meta["crs"]
        )
    fields.attrs = {"fids": table.column(0).to_numpy(), "codes": codes}
    return fields


def _fields(table: pa.Table) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """Return the fields, with the names of coded values in place of their codes."""
    codes = {}
    for number, name in enumerate(table.column_names):
        if pa.types.is_dictionary(table[name].type):
            column = table[name].combine_chunks()
            codes[name] = column.indices.to_numpy(zero_copy_only=False)
            names = column.dictionary_decode().cast(pa.string())
            table = table.set_column(
                number, name, names.fill_null(column.indices.cast(pa.string()))
            )
    return table.to_pandas(), codes


def _shapes(encoded: Objects, dataset: str, layer: str) -> Objects:
    try:
        return shapely.from_wkb(encoded, on_invalid="fix")
    except (NotImplementedError, shapely.errors.GEOSException):  # arcs
        drawn = pyogrio.read_dataframe(dataset, layer, columns=[], on_invalid="fix")
    shapes = drawn.geometry.to_numpy().copy()
    for row in np.flatnonzero(shapely.get_dimensions(shapes) == 1):
        wkb = straightened(encoded[row]) if is_curved_line(encoded[row]) else encoded[row]
        shapes[row] = shapely.from_wkb(wkb, on_invalid="fix")
    return shapes


def swapped(shapes: Objects) -> Objects:
    """Return shapes with x and y exchanged. A line keeps its M values."""
    turned = shapes.copy()
    has_z = shapely.has_z(shapes)
    turned[~has_z] = shapely.transform(shapes[~has_z], lambda xy: xy[:, ::-1])
    turned[has_z] = shapely.transform(shapes[has_z], lambda xyz: xyz[:, [1, 0, 2]], include_z=True)
    for row in np.flatnonzero(shapely.has_m(shapes) & (shapely.get_dimensions(shapes) == 1)):
        lines = [
            shapely.get_coordinates(line, include_z=has_z[row], include_m=True)
            for line in shapely.get_parts(shapes[row])
        ]
        lines = [np.column_stack([line[:, 1], line[:, 0], line[:, 2:]]) for line in lines]
        turned[row] = shapely.from_wkb(measured_wkb(lines, has_z=has_z[row]))
    return turned
