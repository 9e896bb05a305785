"""Ground distance in any CRS, and a flat map of one route's surroundings."""

from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import StereographicConversion

from geocorr._core.arrays import Floats, Ints

WGS84 = CRS("EPSG:4326")
GEOD = Geod(ellps="WGS84")


@lru_cache(maxsize=64)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def transform(points: Floats, source: CRS, target: CRS) -> Floats:
    """Transform rows of x and y; NaN where a point lies outside the target's world."""
    if source == target or not len(points):
        return points[:, :2].copy()
    # pyproj takes an array of one for a scalar, which NumPy warns of.
    x, y = points[:, :2].T if len(points) > 1 else points[:, :2].T.tolist()
    moved = np.column_stack(_transformer(source, target).transform(x, y))
    return np.where(np.isfinite(moved), moved, np.nan)


def edge_lengths(lonlat: Floats) -> Floats:
    """Return the distances in metres on the ellipsoid between successive points."""
    return np.asarray(GEOD.line_lengths(lonlat[:, 0], lonlat[:, 1]))


def plane_around(lonlat: Floats) -> CRS:
    """Return a conformal plane in metres, centred on some points, wherever on Earth they are."""
    lon, lat = np.radians(lonlat.T)
    x, y, z = np.mean([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    centre = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).round(4)
    return ProjectedCRS(StereographicConversion(*map(float, centre)), geodetic_crs=WGS84)


def subdivision(pieces: Ints) -> tuple[Ints, Floats]:
    """Return the edge, and the share along it, at which each piece of a split edge starts.

    >>> subdivision(np.array([1, 2]))
    (array([0, 1, 1]), array([0. , 0. , 0.5]))
    """
    edge = np.repeat(np.arange(len(pieces)), pieces)
    return edge, (np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]) / pieces[edge]


def split_edges(start: Floats, end: Floats, longest: float) -> tuple[Floats, Floats, Ints]:
    """Cut edges into equal pieces no longer than `longest`, with the edge that each is from."""
    step = end - start
    pieces = np.maximum(np.ceil(np.hypot(*step.T) / longest), 1).astype(int)
    edge, share = subdivision(pieces)
    first, last = (
        start[edge] + step[edge] * at[:, None] for at in (share, share + 1 / pieces[edge])
    )
    return first, last, edge


def lengths_along(points: Floats) -> Floats:
    """Return the running length of a line in the plane."""
    return np.r_[0.0, np.cumsum(np.hypot(*np.diff(points[:, :2], axis=0).T))]
