"""Layers of shapes as ranges of chainage."""

import numpy as np
import shapely
from pyproj import CRS

from geocorr._core.arrays import Bools, Floats, Ints, Objects
from geocorr._core.intervals import Intervals
from geocorr.referencing.planar import (
    cross,
    disc_span,
    edges_of,
    lines_between,
    rectangle_span,
    split_edges,
    step_lengths,
)
from geocorr.referencing.route import Route

_EPSILON = 1e-9
_BLOCK = 5000  # shapes' edges at a time
_METRES_PER_DEGREE = 110_000  # at least, of latitude


def single_parts(shapes: Objects) -> tuple[Objects, Ints]:
    """Take shapes apart as they are, with the number of the shape that each part is from."""
    owners: Ints = np.arange(len(shapes))
    for _ in range(2):  # a collection may hold multi-part geometries
        shapes, parent = shapely.get_parts(shapes, return_index=True)
        owners = owners[parent]
    return shapes, owners


def simple_parts(shapes: Objects) -> tuple[Objects, Ints]:
    """Take shapes apart into valid single parts, with the number of the shape that each is from."""
    all_points = np.all(shapely.get_type_id(shapes) == shapely.GeometryType.POINT)
    if all_points and not shapely.is_empty(shapes).any():
        return shapes, np.arange(len(shapes))
    shapes = shapely.force_2d(shapes)
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    shapes, owners = single_parts(shapes)
    filled = ~shapely.is_empty(shapes)
    return shapes[filled], owners[filled]


def crossings(route: Route, shapes: Objects, crs: CRS) -> Floats:
    """Return where the route crosses lines or borders, as drawn in their own CRS."""
    chainages: list[Floats] = [np.empty(0)]
    tree = shapely.STRtree(shapes)
    for vertices, usable in route_in_crs(route, crs):
        edges = edges_of(vertices)[usable]
        _, near = tree.query(edges)
        start, end, _ = borders(shapes[np.unique(near)])
        border, edge = shapely.STRtree(edges).query(lines_between(start, end))
        edge = usable[edge]
        along = vertices[edge + 1] - vertices[edge]
        across = end[border] - start[border]
        offset = start[border] - vertices[edge]
        with np.errstate(divide="ignore", invalid="ignore"):
            share_of_edge = cross(offset, across) / cross(along, across)
            share_of_border = cross(offset, along) / cross(along, across)
        meet = _is_between_ends(share_of_edge) & _is_between_ends(share_of_border)
        chainages.append(route.chainage_at(edge[meet], share_of_edge[meet]))
    return np.clip(np.concatenate(chainages), route.start, route.end)


def _is_between_ends(share: Floats) -> Bools:
    return np.abs(share - 0.5) <= 0.5 + _EPSILON


def pieces_under(route: Route, polygons: Objects, crs: CRS) -> tuple[Floats, Ints, Ints]:
    """Cut the route at the polygons' borders.

    Returns the cuts, both ends included, and pairs of a piece and a polygon that it lies under.
    """
    chainage = np.unique(np.r_[route.start, crossings(route, polygons, crs), route.end])
    middles = (chainage[:-1] + chainage[1:]) / 2
    pairs = [np.empty((2, 0), np.intp)]
    for vertices, _ in route_in_crs(route, crs):
        x = np.interp(middles, route.chainage, vertices[:, 0])
        y = np.interp(middles, route.chainage, vertices[:, 1])
        points = shapely.points(x, y)
        pairs.append(shapely.STRtree(points).query(polygons, predicate="intersects"))
    polygon, piece = np.concatenate(pairs, axis=1)
    return chainage, piece, polygon


def within_reach(route: Route, shapes: Objects, crs: CRS, reach: float) -> Intervals:
    """Return where the route is inside a shape, or within `reach` metres of ground from one."""
    polygons = shapes[shapely.get_dimensions(shapes) == 2]
    cuts, piece, _ = pieces_under(route, polygons, crs)
    covered = Intervals.union(cuts[piece], cuts[piece + 1])
    if not reach:
        return covered
    start, end = _nearby_edges(route, shapes, crs, reach)
    boxes = _boxes_round(lines_between(start, end), reach * route.scale.max())
    for block in np.array_split(np.arange(len(boxes)), 1 + len(boxes) // _BLOCK):
        box, edge = route.tree.query(boxes[block])
        border = block[box]
        enters, leaves = reached(route, edge, start[border], end[border], reach)
        covered |= Intervals.union(enters, leaves, gap=1e-6)
    return covered


def _boxes_round(shapes: Objects, margin: float) -> Objects:
    west, south, east, north = shapely.bounds(shapes).T
    return shapely.box(west - margin, south - margin, east + margin, north + margin)


def reached(route: Route, edge: Ints, start: Floats, end: Floats, reach: float | Floats) -> Floats:
    """Return where edges come within reach of the segments paired with them, and leave it.

    The points within reach of a segment are two discs and a rectangle. Together these are convex,
    so each pair gives one stretch.
    """
    origin = route.flat[edge]
    along = route.flat[edge + 1] - origin
    radius = reach * route.scale[edge]
    spans = [
        disc_span(origin - start, along, radius),
        disc_span(origin - end, along, radius),
        rectangle_span(origin - start, along, end - start, radius),
    ]
    enters = np.fmin.reduce([span[0] for span in spans]).clip(0, 1)
    leaves = np.fmax.reduce([span[1] for span in spans]).clip(0, 1)
    return route.chainage_at(edge, np.array([enters, leaves]))


def borders(shapes: Objects) -> tuple[Floats, Floats, Ints]:
    """Return the start, end and shape of every edge of single parts; a point is an edge too."""
    dimension = shapely.get_dimensions(shapes)
    points = np.flatnonzero(dimension == 0)
    lines = np.flatnonzero(dimension == 1)
    polygons = np.flatnonzero(dimension == 2)
    rings, polygon_of_ring = shapely.get_rings(shapes[polygons], return_index=True)
    paths = np.r_[rings, shapes[lines]]
    path_owners = np.r_[polygons[polygon_of_ring], lines]

    vertices, path = shapely.get_coordinates(paths, return_index=True)
    is_edge = path[:-1] == path[1:]
    positions = shapely.get_coordinates(shapes[points])
    start = np.r_[vertices[:-1][is_edge], positions]
    end = np.r_[vertices[1:][is_edge], positions]
    owners = np.r_[path_owners[path[1:][is_edge]], points]
    return start, end, owners


def route_in_crs(route: Route, crs: CRS) -> list[tuple[Floats, Ints]]:
    """Return the route in a layer's CRS, once per side of the antimeridian, with usable edges."""
    vertices = route.shift_to(crs).forward(route.vertices)
    if crs.is_geographic and np.isfinite(vertices).all():
        vertices[:, 0] = np.unwrap(vertices[:, 0], period=360)
        every_edge = np.arange(len(vertices) - 1)
        copies = [vertices + np.array([turn, 0]) for turn in (-360, 0, 360)]
        on_map = [copy for copy in copies if copy[:, 0].max() >= -180 and copy[:, 0].min() <= 360]
        return [(copy, every_edge) for copy in on_map]
    # An edge that leaps across the map, or off it, is no part of the route.
    usable = np.flatnonzero(step_lengths(vertices) < 1e5)
    return [(np.nan_to_num(vertices), usable)]


def units_for(route: Route, crs: CRS, metres: float) -> float:
    """Return a generous count of a layer's units in some metres of ground, for any projection."""
    highest_latitude = min(np.abs(route.lonlat[:, 1]).max() + 1, 89.9)
    stretch = 1 / np.cos(np.radians(highest_latitude))
    if crs.is_geographic:
        units_per_metre = 1 / _METRES_PER_DEGREE
    else:
        units_per_metre = 1 / crs.axis_info[0].unit_conversion_factor
    return float((1.2 * metres + 10) * units_per_metre * stretch)


def shapes_near(route: Route, shapes: Objects, crs: CRS, reach: float) -> Ints:
    """Return the numbers of the shapes that may be within reach of the route."""
    return np.unique(_surroundings(route, crs, reach).query(shapes)[0])


def _surroundings(route: Route, crs: CRS, reach: float) -> shapely.STRtree:
    edges = [edges_of(vertices)[usable] for vertices, usable in route_in_crs(route, crs)]
    return shapely.STRtree(_boxes_round(np.concatenate(edges), units_for(route, crs, reach)))


def _nearby_edges(route: Route, shapes: Objects, crs: CRS, reach: float) -> tuple[Floats, Floats]:
    """Return the shapes' edges that may be within reach, in the route's plane."""
    tree = _surroundings(route, crs, reach)
    near_shapes, _ = tree.query(shapes)
    start, end, _ = borders(shapes[np.unique(near_shapes)])
    near_edges, _ = tree.query(lines_between(start, end))
    near_edges = np.unique(near_edges)

    # An edge that is straight in the layer's CRS is curved in the plane, so take it in pieces.
    start, end, _ = split_edges(start[near_edges], end[near_edges], units_for(route, crs, 300))
    start = route.into_plane(start, crs)
    end = route.into_plane(end, crs)
    finite = np.isfinite(start + end).all(axis=1)
    return start[finite], end[finite]
