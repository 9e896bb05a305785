"""Layers of shapes as ranges of chainage."""

import numpy as np
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr._core.intervals import Intervals
from geocorr.referencing.earth import WGS84, split_edges, transform
from geocorr.referencing.route import Route, edges_of

_EPSILON = 1e-9


def single_parts(shapes: Objects) -> tuple[Objects, Ints]:
    """Take shapes apart as they are, with the number of the shape that each part is from."""
    owners: Ints = np.arange(len(shapes))
    for _ in range(2):  # a collection may hold multi-part geometries
        shapes, at = shapely.get_parts(shapes, return_index=True)
        owners = owners[at]
    return shapes, owners


def simple_parts(shapes: Objects) -> tuple[Objects, Ints]:
    """Take shapes apart into valid single parts, with the number of the shape that each is from."""
    if np.all(shapely.get_type_id(shapes) == 0) and not shapely.is_empty(shapes).any():
        return shapes, np.arange(len(shapes))
    shapes = shapely.force_2d(shapes)
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    shapes, owners = single_parts(shapes)
    filled = ~shapely.is_empty(shapes)
    return shapes[filled], owners[filled]


def crossings(route: Route, shapes: Objects, crs: CRS) -> Floats:
    """Return where the route crosses lines or borders, as drawn in their own CRS."""
    found: list[Floats] = [np.empty(0)]
    tree = shapely.STRtree(shapes)
    for vertices, usable in images(route, crs):
        edges = edges_of(vertices)[usable]
        start, end, _ = borders(shapes[np.unique(tree.query(edges)[1])])
        border, edge = shapely.STRtree(edges).query(shapely.linestrings(np.stack([start, end], 1)))
        edge = usable[edge]
        along, across = vertices[edge + 1] - vertices[edge], end[border] - start[border]
        offset = start[border] - vertices[edge]
        with np.errstate(divide="ignore", invalid="ignore"):
            t, u = np.array([_cross(offset, across), _cross(offset, along)]) / _cross(along, across)
        hit = (np.abs(t - 0.5) <= 0.5 + _EPSILON) & (np.abs(u - 0.5) <= 0.5 + _EPSILON)
        found.append(route.chainage_at(edge[hit], t[hit]))
    return np.clip(np.concatenate(found), route.start, route.end)


def pieces_under(route: Route, polygons: Objects, crs: CRS) -> tuple[Floats, Ints, Ints]:
    """Cut the route at the polygons' borders.

    Returns the cuts, both ends included, and pairs of a piece and a polygon that it lies under.
    """
    chainage = np.unique(np.r_[route.start, crossings(route, polygons, crs), route.end])
    middles = (chainage[:-1] + chainage[1:]) / 2
    pairs = [np.empty((2, 0), np.intp)]
    for vertices, _ in images(route, crs):
        points = shapely.points(*(np.interp(middles, route.chainage, axis) for axis in vertices.T))
        pairs.append(shapely.STRtree(points).query(polygons, predicate="intersects"))
    polygon, piece = np.concatenate(pairs, axis=1)
    return chainage, piece, polygon


def within_reach(route: Route, shapes: Objects, crs: CRS, reach: float) -> Intervals:
    """Return where the route is inside a shape, or within `reach` metres of ground from one."""
    cuts, piece, _ = pieces_under(route, shapes[shapely.get_dimensions(shapes) == 2], crs)
    inside = Intervals.union(cuts[piece], cuts[piece + 1])
    if not reach:
        return inside
    start, end = _nearby_edges(route, shapes, crs, reach)
    near = shapely.linestrings(np.stack([start, end], axis=1))
    boxes = shapely.box(
        *(shapely.bounds(near) + reach * route.scale.max() * np.array([-1, -1, 1, 1])).T
    )
    for block in np.array_split(np.arange(len(near)), 1 + len(near) // 5000):
        other, edge = route.tree.query(boxes[block])
        inside |= Intervals.union(
            *reached(route, edge, start[block][other], end[block][other], reach), gap=1e-6
        )
    return inside


def reached(route: Route, edge: Ints, start: Floats, end: Floats, reach: float | Floats) -> Floats:
    """Return where edges come within reach of the segments paired with them, and leave it.

    The points within reach of a segment are two discs and a rectangle. Together these are convex,
    so each pair gives one stretch.
    """
    origin, radius = route.flat[edge], reach * route.scale[edge]
    along = route.flat[edge + 1] - origin
    spans = [disc_span(origin - centre, along, radius) for centre in (start, end)]
    length = np.hypot(*(end - start).T)
    with np.errstate(divide="ignore", invalid="ignore"):
        axis = (end - start) / length[:, None]
        offset = origin - start
        ahead = (np.array([0 * length, length]) - (offset * axis).sum(1)) / (along * axis).sum(1)
        aside = (np.array([-radius, radius]) - _cross(axis, offset)) / _cross(axis, along)
    enters, leaves = np.maximum(ahead.min(0), aside.min(0)), np.minimum(ahead.max(0), aside.max(0))
    spans.append(np.where(enters < leaves, [enters, leaves], np.nan))
    enters = np.fmin.reduce([span[0] for span in spans]).clip(0, 1)
    leaves = np.fmax.reduce([span[1] for span in spans]).clip(0, 1)
    return route.chainage_at(edge, np.array([enters, leaves]))


def disc_span(offset: Floats, along: Floats, radius: Floats) -> Floats:
    """Return the shares at which lines ``offset + share * along`` enter and leave a disc."""
    with np.errstate(divide="ignore", invalid="ignore"):
        square = along[:, 0] ** 2 + along[:, 1] ** 2
        middle = -(offset[:, 0] * along[:, 0] + offset[:, 1] * along[:, 1]) / square
        half = np.sqrt((radius**2 - _cross(offset, along) ** 2 / square) / square)
    return np.array([middle - half, middle + half])


def borders(shapes: Objects) -> tuple[Floats, Floats, Ints]:
    """Return the start, end and shape of every edge of single parts; a point is an edge too."""
    dimension = shapely.get_dimensions(shapes)
    dots, paths, areas = (np.flatnonzero(dimension == size) for size in range(3))
    rings, area = shapely.get_rings(shapes[areas], return_index=True)
    vertices, line = shapely.get_coordinates(np.r_[rings, shapes[paths]], return_index=True)
    points, joined = shapely.get_coordinates(shapes[dots]), line[:-1] == line[1:]
    owners = np.r_[np.r_[areas[area], paths][line[1:][joined]], dots]
    return np.r_[vertices[:-1][joined], points], np.r_[vertices[1:][joined], points], owners


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def images(route: Route, crs: CRS) -> list[tuple[Floats, Ints]]:
    """Return the route in a layer's CRS, once per side of the antimeridian, with usable edges."""
    vertices = transform(route.vertices, route.crs, crs)
    if crs.is_geographic and np.isfinite(vertices).all():
        vertices[:, 0] = np.unwrap(vertices[:, 0], period=360)
        shifted = [vertices + np.array([turn, 0]) for turn in (-360, 0, 360)]
        seen = [v for v in shifted if v[:, 0].max() >= -180 and v[:, 0].min() <= 360]
        return [(v, np.arange(len(v) - 1)) for v in seen]
    # An edge that leaps across the map, or off it, is no part of the route.
    usable = np.hypot(*np.diff(vertices, axis=0).T) < 1e5
    return [(np.nan_to_num(vertices), np.flatnonzero(usable))]


def units_for(route: Route, crs: CRS, metres: float) -> float:
    """Return a generous count of a layer's units in some metres of ground, for any projection."""
    stretch = 1 / np.cos(np.radians(min(np.abs(route.lonlat[:, 1]).max() + 1, 89.9)))
    unit = 1 / 110_000 if crs.is_geographic else 1 / crs.axis_info[0].unit_conversion_factor
    return float((1.2 * metres + 10) * unit * stretch)


def _nearby_edges(route: Route, shapes: Objects, crs: CRS, reach: float) -> tuple[Floats, Floats]:
    """Return the shapes' edges that may be within reach, in the route's plane."""
    margin = units_for(route, crs, reach)
    edges = np.concatenate([edges_of(vertices)[usable] for vertices, usable in images(route, crs)])
    tree = shapely.STRtree(
        shapely.box(*(shapely.bounds(edges) + margin * np.array([-1, -1, 1, 1])).T)
    )
    start, end, _ = borders(shapes[np.unique(tree.query(shapes)[0])])
    near = np.unique(tree.query(shapely.linestrings(np.stack([start, end], axis=1)))[0])

    # An edge that is straight in the layer's CRS is curved in the plane, so take it in pieces.
    ends = split_edges(start[near], end[near], units_for(route, crs, 300))[:2]
    start, end = (transform(transform(points, crs, WGS84), WGS84, route.plane) for points in ends)
    finite = np.isfinite(start + end).all(axis=1)
    return start[finite], end[finite]
