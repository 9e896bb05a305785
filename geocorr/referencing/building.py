"""From a layer of lines to a `Route`."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError
from geocorr.project.sources import Centreline
from geocorr.referencing.advice import turns_back, why_no_route
from geocorr.referencing.branches import shortest_path
from geocorr.referencing.earth import GEOD, WGS84, edge_lengths, plane_around, transform
from geocorr.referencing.measures import measured_chainage, real_heights
from geocorr.referencing.overlay import single_parts
from geocorr.referencing.parts import as_lines, merge
from geocorr.referencing.planar import pieces_needed, step_lengths, subdivision
from geocorr.referencing.route import Route

_LONGEST_EDGE = 500.0  # metres; over this, a straight line in degrees strays from the ground's
_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)


def build_route(layer: pd.DataFrame, source: Centreline, notes: Notes) -> Route:
    """Join a layer's lines, and measure chainage along the ground or by their M values."""
    label = source.label
    parts, owners, plane = _parts(layer, label, notes)
    if source.start is None:
        line = _joined(parts, owners, layer, source, notes)
    else:
        line = _path(parts, source, layer.crs, plane)
    problem = turns_back(line)
    if problem:
        notes.warn(f"{label} {problem}")
    if source.reverse:
        line = line[::-1]
    route = _measured(line[:, 2:], layer.crs, source, notes)
    ends = " to ".join(f"{lat:.5f}, {lon:.5f}" for lon, lat in route.lonlat[[0, -1]])
    notes.read(label, "route", f"{route.length:,.1f} m, from {ends} (latitude, longitude)")
    return route


def _parts(layer: pd.DataFrame, label: str, notes: Notes) -> tuple[list[Floats], Ints, CRS]:
    """Return the lines as rows of plane x, plane y, x, y, z and m, with the feature of each."""
    if not isinstance(layer, gpd.GeoDataFrame):
        raise InputError(f"{label} has no geometry. The centreline must be a GIS layer of lines.")
    shapes, owners = single_parts(layer.geometry.to_numpy())
    is_line = np.isin(shapely.get_type_id(shapes), _LINE_TYPES) & (shapely.length(shapes) > 0)
    if not is_line.any():
        held = ", ".join(sorted(layer.geom_type.dropna().unique())) or "nothing"
        raise InputError(f"{label} holds no lines, only {held}. Check its path and layer.")
    if not is_line.all():
        notes.read(label, "ignored", f"{count((~is_line).sum(), 'shape')} other than lines")
    points, part = shapely.get_coordinates(
        shapes[is_line], include_z=True, include_m=True, return_index=True
    )
    lonlat = transform(points, layer.crs, WGS84)
    if np.isnan(lonlat).any():
        raise InputError(f"{label} has coordinates outside {layer.crs.name}. Give its true crs.")
    plane = plane_around(lonlat)
    vertices = np.hstack([transform(lonlat, WGS84, plane), points])
    part_starts = np.flatnonzero(np.diff(part)) + 1
    return np.split(vertices, part_starts), owners[is_line], plane


def _joined(
    parts: list[Floats], owners: Ints, layer: gpd.GeoDataFrame, source: Centreline, notes: Notes
) -> Floats:
    label = source.label
    merged = merge(parts, source.max_gap)
    if not merged.is_route:
        fields = pd.DataFrame(layer.drop(columns=layer.geometry.name))
        advice = why_no_route(parts, owners, fields, merged, source.max_gap)
        raise InputError(f"{label} {advice}")
    if len(parts) > 1:
        notes.read(label, "parts", f"{len(parts)} joined, {merged.duplicates} of them duplicates")
    if merged.bridged:
        gaps = count(len(merged.bridged), "gap")
        widest = max(merged.bridged)
        notes.assume(f"{label}: {gaps} of up to {widest:,.1f} m bridged with straight lines.")
    return merged.chains[0]


def _path(parts: list[Floats], source: Centreline, crs: CRS, plane: CRS) -> Floats:
    ends = transform(np.array([source.start, source.end]), crs, plane)
    lines = as_lines(parts)
    for name, position in zip(("start", "end"), ends, strict=True):
        point = shapely.Point(np.nan_to_num(position, nan=1e9))
        away = shapely.distance(lines, point).min()
        if away > max(source.max_gap, 100):
            raise InputError(
                f"{source.label}: {name} is {away:,.0f} m from the nearest line. Give it as [x, y] "
                f"in the layer's own CRS, {crs.name}."
            )
    path = shortest_path(parts, ends[0], ends[1], source.max_gap)
    if path is None:
        raise InputError(
            f"{source.label}: no lines lead from start to end. Move one, or raise max_gap."
        )
    return path


def _measured(points: Floats, crs: CRS, source: Centreline, notes: Notes) -> Route:
    """Make a route from rows of x, y, z and m, with its long edges split."""
    label = source.label
    xy = points[:, :2]
    z = points[:, 2]
    m = points[:, 3]
    lonlat = transform(xy, crs, WGS84)
    ground = edge_lengths(lonlat)
    if ground.sum() < 1:
        raise InputError(f"{label} is only {ground.sum():.2g} m long. Check its crs.")
    heights = real_heights(z, ground, crs, source.heights, label, notes)
    if _leaps_across_map(xy, ground, crs):
        notes.warn(f"{label} crosses the edge of its projection; results are in WGS 84.")
        xy = lonlat
        crs = WGS84

    pieces = pieces_needed(ground, _LONGEST_EDGE)
    vertices = np.column_stack([_filled_in(xy[:, 0], pieces), _filled_in(xy[:, 1], pieces)])
    if crs.is_geographic:
        vertices = _onto_geodesics(vertices, lonlat, ground, pieces, crs)
    steps = edge_lengths(transform(vertices, crs, WGS84))
    if heights is not None:
        steps = np.hypot(steps, np.diff(_filled_in(heights, pieces)))
        vertices = np.column_stack([vertices, _filled_in(z, pieces)])
    along = np.append(0.0, np.cumsum(steps))

    given_vertices = np.append(0, np.cumsum(pieces))
    measured = measured_chainage(m, along[given_vertices], crs, source.measures, label, notes)
    chainage = along if measured is None else _filled_in(measured, pieces)
    advances = np.diff(chainage, prepend=-np.inf) > 1e-9
    return Route(vertices[advances], chainage[advances], crs)


def _leaps_across_map(xy: Floats, ground: Floats, crs: CRS) -> bool:
    if not crs.is_projected:
        return False
    drawn = step_lengths(xy) * crs.axis_info[0].unit_conversion_factor
    return bool(np.any(drawn > 20 * ground + 1e6))


def _filled_in(values: Floats, pieces: Ints) -> Floats:
    """Interpolate values at the vertices to the ends of the pieces into which each edge is split.

    >>> _filled_in(np.array([0, 10, 30]), np.array([1, 2]))
    array([ 0., 10., 20., 30.])
    """
    edge, share = subdivision(pieces)
    places = np.append(edge + share, len(pieces))
    return np.interp(places, np.arange(len(values)), values)


def _onto_geodesics(
    vertices: Floats, lonlat: Floats, ground: Floats, pieces: Ints, crs: CRS
) -> Floats:
    """Move the vertices that splitting added onto the shortest way between the given ones."""
    edge, share = subdivision(pieces)
    added = np.flatnonzero(share)
    edge = edge[added]
    distance = ground[edge] * share[added]
    # Lists, since pyproj takes an array of one for a scalar.
    start_lon, start_lat = lonlat[edge].T.tolist()
    end_lon, end_lat = lonlat[edge + 1].T.tolist()
    azimuth, _, _ = GEOD.inv(start_lon, start_lat, end_lon, end_lat)
    lon, lat, _ = GEOD.fwd(start_lon, start_lat, azimuth, distance.tolist())
    moved = vertices.copy()
    moved[added] = transform(np.column_stack([lon, lat]), WGS84, crs)
    moved[:, 0] = np.unwrap(moved[:, 0], period=360)
    return moved
