"""Ground distance in any CRS, the way between datums, and a flat map round one route."""

import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.crs import GeographicCRS, ProjectedCRS
from pyproj.crs.coordinate_operation import StereographicConversion
from pyproj.exceptions import ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from geocorr._core.arrays import Floats

WGS84 = CRS("EPSG:4326")
_WGS84_GEOD = Geod(ellps="WGS84")


def horizontal(crs: CRS) -> CRS:
    """Return a CRS without its heights, or any shift to WGS 84 that is bound to it."""
    while crs.is_bound or crs.is_compound:
        crs = crs.source_crs if crs.is_bound and crs.source_crs else crs.sub_crs_list[0]
    return crs


@lru_cache(maxsize=64)
def own_degrees(crs: CRS) -> CRS:
    """Return longitude and latitude on a CRS's own datum, which need no shift to reach."""
    geodetic = horizontal(crs).geodetic_crs
    assert geodetic is not None
    is_in_degrees = [axis.unit_name.lower() for axis in geodetic.axis_info] == ["degree"] * 2
    return geodetic if is_in_degrees else GeographicCRS(datum=geodetic.datum)


@lru_cache(maxsize=64)
def own_geod(crs: CRS) -> Geod:
    """Return a CRS's ellipsoid. A sphere is a device of its projection, and not the ground."""
    geod = own_degrees(crs).get_geod()
    return geod if geod is not None and geod.f else _WGS84_GEOD


@lru_cache(maxsize=64)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def transform(points: Floats, source: CRS, target: CRS) -> Floats:
    """Transform rows of x and y; NaN where a point lies outside the target's world.

    Between two datums, PROJ picks a shift for each point. A `Shift` keeps to one.
    """
    if source == target or not len(points):
        return points[:, :2].copy()
    return _applied(_transformer(source, target), points, "FORWARD")


def _applied(transformer: Transformer, points: Floats, direction: str) -> Floats:
    x, y = points[:, :2].T
    if len(points) == 1:  # pyproj takes an array of one for a scalar, which NumPy warns of
        x, y = x.tolist(), y.tolist()
    moved = np.column_stack(transformer.transform(x, y, direction=direction))
    return np.where(np.isfinite(moved), moved, np.nan)


@dataclass(frozen=True)
class Shift:
    """One way between two CRSs, for a whole line. `operation` is None if they share a datum."""

    source: CRS
    target: CRS
    operation: Transformer | None

    def forward(self, points: Floats) -> Floats:
        """Move points from the source to the target."""
        return self._moved(points, self.source, self.target, "FORWARD")

    def back(self, points: Floats) -> Floats:
        """Move points from the target to the source."""
        return self._moved(points, self.target, self.source, "INVERSE")

    def _moved(self, points: Floats, source: CRS, target: CRS, direction: str) -> Floats:
        if self.operation is None or not len(points):
            return transform(points, source, target)
        pipeline = _pipeline(self.operation.definition)
        moved = _applied(pipeline, points, direction)
        is_off_grid = np.isnan(moved[:, 0])
        moved[is_off_grid] = transform(points[is_off_grid], source, target)
        return moved


@lru_cache(maxsize=64)
def _pipeline(definition: str) -> Transformer:
    """Make an operation that any thread can use."""
    return Transformer.from_pipeline(definition)


@lru_cache(maxsize=64)
def shift_at(source: CRS, target: CRS, x: float, y: float) -> Shift:
    """Return the way between two CRSs that PROJ takes at one point of the source."""
    if own_degrees(source).datum == own_degrees(target).datum:
        return Shift(source, target, None)
    transformer = _transformer(source, target)
    if not np.isfinite(transformer.transform(x, y)).all():
        return Shift(source, target, None)
    try:
        return Shift(source, target, transformer.get_last_used_operation())
    except ProjError:  # there was no choice to make
        return Shift(source, target, transformer)


def missing_grid(source: CRS, target: CRS, lon: float, lat: float) -> str | None:
    """Name a grid that would give the best shift between two datums at a place."""
    area = AreaOfInterest(lon, lat, lon, lat)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of that very grid
        group = TransformerGroup(own_degrees(source), own_degrees(target), area_of_interest=area)
    lacking = [] if group.best_available else group.unavailable_operations[0].grids
    return next((grid.short_name for grid in lacking if not grid.available), None)


def edge_lengths(lonlat: Floats, geod: Geod) -> Floats:
    """Return the distances in metres on an ellipsoid between successive points."""
    return np.asarray(geod.line_lengths(lonlat[:, 0], lonlat[:, 1]))


def plane_around(lonlat: Floats, crs: CRS) -> CRS:
    """Return a conformal plane in metres on a CRS's datum, centred on points in its own degrees."""
    lon, lat = np.radians(lonlat.T)
    directions = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    x, y, z = np.mean(directions, axis=1)
    centre_lat = np.degrees(np.arctan2(z, np.hypot(x, y))).round(4)
    centre_lon = np.degrees(np.arctan2(y, x)).round(4)
    projection = StereographicConversion(float(centre_lat), float(centre_lon))
    return ProjectedCRS(projection, geodetic_crs=own_degrees(crs))
