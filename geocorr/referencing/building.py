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
from geocorr.referencing.earth import (
    GEOD,
    WGS84,
    edge_lengths,
    plane_around,
    subdivision,
    transform,
)
from geocorr.referencing.measures import measured_chainage, real_heights
from geocorr.referencing.overlay import single_parts
from geocorr.referencing.parts import as_lines, merge
from geocorr.referencing.route import Route

_LONGEST_EDGE = 500.0  # metres; over this, a straight line in degrees strays from the ground's


def build_route(layer: pd.DataFrame, source: Centreline, notes: Notes) -> Route:
    """Join a layer's lines, and measure chainage along the ground or by their M values."""
    label = source.label
    parts, owners, plane = _parts(layer, label, notes)
    if source.start is not None:
        joined = _path(parts, source, layer.crs, plane)
    else:
        merged = merge(parts, source.max_gap)
        if not merged.is_route:
            fields = pd.DataFrame(layer.drop(columns=layer.geometry.name))
            raise InputError(
                f"{label} {why_no_route(parts, owners, fields, merged, source.max_gap)}"
            )
        joined = merged.chains[0]
        if len(parts) > 1:
            notes.read(
                label, "parts", f"{len(parts)} joined, {merged.duplicates} of them duplicates"
            )
        if merged.bridged:
            notes.assume(
                f"{label}: {count(len(merged.bridged), 'gap')} of up to "
                f"{max(merged.bridged):,.1f} m "
                "bridged with straight lines."
            )
    if problem := turns_back(joined):
        notes.warn(f"{label} {problem}")
    route = _measured(joined[:: -1 if source.reverse else 1, 2:], layer.crs, source, notes)
    first, last = (f"{lat:.5f}, {lon:.5f}" for lon, lat in route.lonlat[[0, -1]])
    notes.read(
        label, "route", f"{route.length:,.1f} m, from {first} to {last} (latitude, longitude)"
    )
    return route


def _parts(layer: pd.DataFrame, label: str, notes: Notes) -> tuple[list[Floats], Ints, CRS]:
    """Return the lines as rows of plane x, plane y, x, y, z and m, with the feature of each."""
    if not isinstance(layer, gpd.GeoDataFrame):
        raise InputError(f"{label} has no geometry. The centreline must be a GIS layer of lines.")
    shapes, owners = single_parts(layer.geometry.to_numpy())
    is_line = np.isin(shapely.get_type_id(shapes), (1, 2)) & (shapely.length(shapes) > 0)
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
    return np.split(vertices, np.flatnonzero(np.diff(part)) + 1), owners[is_line], plane


def _path(parts: list[Floats], source: Centreline, crs: CRS, plane: CRS) -> Floats:
    ends = transform(np.array([source.start, source.end]), crs, plane)
    for name, point in zip(("start", "end"), ends, strict=True):
        away = shapely.distance(as_lines(parts), shapely.Point(np.nan_to_num(point, nan=1e9))).min()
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
    lonlat = transform(points, crs, WGS84)
    ground = edge_lengths(lonlat)
    if ground.sum() < 1:
        raise InputError(f"{source.label} is only {ground.sum():.2g} m long. Check its crs.")
    heights = real_heights(points[:, 2], ground, crs, source.heights, source.label, notes)
    if crs.is_projected:
        drawn = (
            np.hypot(*np.diff(points[:, :2], axis=0).T) * crs.axis_info[0].unit_conversion_factor
        )
        if np.any(drawn > 20 * ground + 1e6):
            notes.warn(f"{source.label} crosses the edge of its projection; results are in WGS 84.")
            points, crs = np.hstack([lonlat, points[:, 2:]]), WGS84

    pieces = np.maximum(np.ceil(ground / _LONGEST_EDGE), 1).astype(int)
    edge, share = subdivision(pieces)

    def between(values: Floats) -> Floats:
        return np.interp(np.append(edge + share, len(ground)), np.arange(len(values)), values)

    xy = np.column_stack([between(points[:, 0]), between(points[:, 1])])
    if crs.is_geographic:
        new = np.flatnonzero(share)
        start, end = lonlat[edge[new]], lonlat[edge[new] + 1]
        lon, lat = start.T.tolist()
        azimuth = GEOD.inv(lon, lat, *end.T.tolist())[0]
        reached = GEOD.fwd(lon, lat, azimuth, (ground[edge[new]] * share[new]).tolist())
        xy[new] = transform(np.column_stack(reached[:2]), WGS84, crs)
        xy[:, 0] = np.unwrap(xy[:, 0], period=360)
    steps = edge_lengths(transform(xy, crs, WGS84))
    if heights is not None:
        steps = np.hypot(steps, np.diff(between(heights)))
        xy = np.column_stack([xy, between(points[:, 2])])
    along = np.append(0.0, np.cumsum(steps))

    own = np.append(0, np.cumsum(pieces))
    measured = measured_chainage(
        points[:, 3], along[own], crs, source.measures, source.label, notes
    )
    chainage = along if measured is None else between(measured)
    advances = np.diff(chainage, prepend=-np.inf) > 1e-9
    return Route(xy[advances], chainage[advances], crs)
