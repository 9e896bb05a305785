"""What the exports share in handling geometry."""

import geopandas as gpd
import pandas as pd

from geocorr.schema.layers import Layers, shape_of


def spatial_layers(layers: Layers) -> dict[str, gpd.GeoDataFrame]:
    """Return the layers that have geometry and rows."""
    return {name: layer for name, layer in layers.items() if shape_of(name) and len(layer)}


def attribute_names(layer: pd.DataFrame) -> list[str]:
    """List a layer's columns, other than its geometry."""
    geometry = layer.active_geometry_name if isinstance(layer, gpd.GeoDataFrame) else None
    return [name for name in layer.columns.tolist() if name != geometry]


def in_wgs84(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Return a layer in longitude and latitude, without heights or measures."""
    return layer.set_geometry(layer.geometry.force_2d()).to_crs(4326)


def geometry_type(name: str, has_z: bool, has_m: bool) -> str:
    """Name a type of geometry as pyogrio does.

    >>> geometry_type("Point", True, False), geometry_type("LineString", True, True)
    ('Point Z', 'Measured 3D LineString')
    """
    if has_m:
        return f"Measured 3D {name}" if has_z else f"Measured {name}"
    return f"{name} Z" if has_z else name
