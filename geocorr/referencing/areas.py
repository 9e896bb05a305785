"""The shapes beside a route, cut down to what a map of it needs. No result depends on them."""

from typing import TypeVar

import numpy as np
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr.referencing.route import Route

_Shapes = TypeVar("_Shapes", Objects, shapely.Geometry)


def areas_near(
    route: Route, shapes: Objects, crs: CRS, buffer: float = 0.0
) -> tuple[Objects, Ints]:
    """Return buffered shapes within a corridor, in the route's plane, with the number of each."""
    width = float(np.clip(route.length / 30, 300, 1500))
    spine = shapely.LineString(route.flat).simplify(width / 20)
    corridor = shapely.segmentize(spine.buffer(width + buffer, quad_segs=6), width)
    corridor = _out_of_plane(route, corridor, crs)
    is_torn = not corridor.is_valid or np.ptp(route.lonlat[:, 0]) > 180
    if is_torn:  # by the edge of the layer's map
        return np.empty(0, object), np.empty(0, int)
    near = np.sort(shapely.STRtree(shapes).query(corridor, predicate="intersects"))
    clipped = _clipped(shapes[near], corridor)
    flat = shapely.transform(clipped, lambda points: np.nan_to_num(route.into_plane(points, crs)))
    flat = shapely.simplify(flat, max(2.0, route.length / 50_000))
    flat = shapely.buffer(flat, buffer, quad_segs=6)
    kept = ~shapely.is_empty(flat)
    return flat[kept], near[kept]


def from_plane(route: Route, shapes: Objects) -> Objects:
    """Return points, or areas as multipolygons, moved from the route's plane to its CRS."""
    if np.any(shapely.get_dimensions(shapes) == 2):
        parts, owner = shapely.get_parts(shapes, return_index=True)
        shapes = shapely.multipolygons(parts, indices=owner)
    return _out_of_plane(route, shapes, route.crs)


def _clipped(shapes: Objects, corridor: shapely.Polygon) -> Objects:
    shapely.prepare(corridor)
    sticks_out = ~shapely.contains(corridor, shapes)
    shapes[sticks_out] = shapely.intersection(shapes[sticks_out], corridor)
    return shapes


def _out_of_plane(route: Route, shapes: _Shapes, target: CRS) -> _Shapes:
    def move(points: Floats) -> Floats:
        moved = np.nan_to_num(route.out_of_plane(points, target))
        if target.is_geographic and len(moved):  # keep a shape over the antimeridian in one piece
            turns = np.round((moved[0, 0] - moved[:, 0]) / 360)
            moved[:, 0] += 360 * turns
        return moved

    return shapely.transform(shapes, move)
