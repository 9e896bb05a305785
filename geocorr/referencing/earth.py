"""Ground distance in any CRS, and a flat map of one route's surroundings."""

from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import StereographicConversion

from geocorr._core.arrays import Floats

WGS84 = CRS("EPSG:4326")
GEOD = Geod(ellps="WGS84")


@lru_cache(maxsize=64)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def transform(points: Floats, source: CRS, target: CRS) -> Floats:
    """Transform rows of x and y; NaN where a point lies outside the target's world."""
    if source == target or not len(points):
        return points[:, :2].copy()
    x, y = points[:, :2].T
    if len(points) == 1:  # pyproj takes an array of one for a scalar, which NumPy warns of
        x, y = x.tolist(), y.tolist()
    moved = np.column_stack(_transformer(source, target).transform(x, y))
    return np.where(np.isfinite(moved), moved, np.nan)


def through_wgs84(points: Floats, source: CRS, target: CRS) -> Floats:
    """Transform by way of WGS 84, as a route is on its way to its plane."""
    lonlat = transform(points, source, WGS84)
    return transform(lonlat, WGS84, target)


def edge_lengths(lonlat: Floats) -> Floats:
    """Return the distances in metres on the ellipsoid between successive points."""
    return np.asarray(GEOD.line_lengths(lonlat[:, 0], lonlat[:, 1]))


def plane_around(lonlat: Floats) -> CRS:
    """Return a conformal plane in metres, centred on some points, wherever on Earth they are."""
    lon, lat = np.radians(lonlat.T)
    directions = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    x, y, z = np.mean(directions, axis=1)
    centre_lat = np.degrees(np.arctan2(z, np.hypot(x, y))).round(4)
    centre_lon = np.degrees(np.arctan2(y, x)).round(4)
    projection = StereographicConversion(float(centre_lat), float(centre_lon))
    return ProjectedCRS(projection, geodetic_crs=WGS84)
