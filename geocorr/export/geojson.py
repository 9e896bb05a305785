"""A layer as GeoJSON."""

from pathlib import Path

from geocorr.export.marks import MARK
from geocorr.export.spatial import in_wgs84
from geocorr.schema.layers import Layers


def write_geojson(layers: Layers, path: Path) -> None:
    """Write the one layer given, in WGS 84 as RFC 7946 requires."""
    [(name, layer)] = layers.items()
    options = {"RFC7946": "YES", "DESCRIPTION": MARK, "COORDINATE_PRECISION": "8"}
    in_wgs84(layer).to_file(path, driver="GeoJSON", layer=name, layer_options=options)
