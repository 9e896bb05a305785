"""The shapes beside a route, cut down to what a map of it needs. No result depends on them."""

from functools import partial

import numpy as np
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr.referencing.earth import WGS84, transform
from geocorr.referencing.route import Route


def _moved(points: Floats, source: CRS, target: CRS) -> Floats:
    moved = np.nan_to_num(transform(transform(points, source, WGS84), WGS84, target))
    if target.is_geographic and len(moved):  # keep a shape over the antimeridian in one piece
        moved[:, 0] += 360 * np.round((moved[0, 0] - moved[:, 0]) / 360)
    return moved


def areas_near(
    route: Route, shapes: Objects, crs: CRS, buffer: float = 0.0
) -> tuple[Objects, Ints]:
    """Return buffered shapes within a corridor, in the route's plane, with the number of each."""
    width = float(np.clip(route.length / 30, 300, 1500))
    spine = shapely.LineString(route.flat).simplify(width / 20)
    reach = shapely.segmentize(spine.buffer(width + buffer, quad_segs=6), width)
    reach = shapely.transform(reach, partial(_moved, source=route.plane, target=crs))
    if (
        not reach.is_valid or np.ptp(route.lonlat[:, 0]) > 180
    ):  # torn at the edge of the layer's map
        return np.empty(0, object), np.empty(0, int)
    near = np.sort(shapely.STRtree(shapes).query(reach, predicate="intersects"))
    flat = shapely.transform(
        _clipped(shapes[near], reach), partial(_moved, source=crs, target=route.plane)
    )
    flat = shapely.buffer(
        shapely.simplify(flat, max(2.0, route.length / 50_000)), buffer, quad_segs=6
    )
    kept = ~shapely.is_empty(flat)
    return flat[kept], near[kept]


def _clipped(shapes: Objects, corridor: shapely.Polygon) -> Objects:
    shapely.prepare(corridor)
    out = ~shapely.contains(corridor, shapes)
    shapes[out] = shapely.intersection(shapes[out], corridor)
    return shapes


def from_plane(route: Route, shapes: Objects) -> Objects:
    """Return points, or areas as multipolygons, moved from the route's plane to its CRS."""
    if np.any(shapely.get_dimensions(shapes) == 2):
        parts, owner = shapely.get_parts(shapes, return_index=True)
        shapes = shapely.multipolygons(parts, indices=owner)
    return shapely.transform(shapes, partial(_moved, source=route.plane, target=route.crs))
