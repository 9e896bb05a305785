"""Layers of shapes and from/to tables, as ranges of chainage."""

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Objects
from geocorr._core.intervals import Intervals, consecutive
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.inputs.side_tables.ranges import class_names, read_areas, read_ranges
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.table import Table
from geocorr.project.sources import Hca, Soil
from geocorr.referencing.areas import areas_near
from geocorr.referencing.classes import Classes
from geocorr.referencing.earth import WGS84, transform
from geocorr.referencing.overlay import pieces_under, simple_parts
from geocorr.referencing.route import Route


def read_soils(source: Soil | None, route: Route, notes: Notes) -> tuple[Classes, pd.Series]:
    """Find the soil at every chainage, and its areas near the line by name.

    Where soils overlap, the smaller shape or range wins.
    """
    areas = pd.Series(dtype=object)
    if source is None:
        return Classes.none(route.start, route.end), areas
    table = read_areas(source, notes, "Polygon")
    columns = Columns(table, source, notes)
    if table.geometry is None or "from" in source.columns:
        starts, ends = read_ranges(columns)
        cuts = np.unique(np.r_[route.start, route.end, starts, ends].clip(route.start, route.end))
        first, last = np.searchsorted(cuts, np.clip([starts, ends], route.start, route.end))
        row, piece = consecutive(first, last - first)
        sizes = (ends - starts)[row]
    else:
        shapes, owners = shapes_of(table, notes)
        is_area = shapely.get_dimensions(shapes) == 2
        if not is_area.any():
            raise InputError(f"{table.label} holds no polygons. Check its path and layer.")
        cuts, piece, polygon = pieces_under(route, shapes[is_area], table.geometry.crs)
        row, sizes = owners[is_area][polygon], shapely.area(shapes[is_area])[polygon]
        near, at = areas_near(route, shapes[is_area], table.geometry.crs)
        areas = pd.Series(
            near, class_names(columns, source.field).iloc[owners[is_area][at]], object
        )
    if not len(piece):
        raise InputError(f"{table.label}: no soil lies on the line. {why_missed(table, route)}")
    names = class_names(columns, source.field).iloc[row]
    soils, contested = Classes.settle(cuts, piece, names, sizes, source.min_length)
    if contested > max(source.min_length, 0.01):
        notes.warn(
            f"{table.label}: soils overlap along {contested:,.0f} m; the smaller one is used."
        )
    if bare := np.diff(soils.edges)[soils.codes < 0].sum():
        notes.warn(
            f"{table.label} gives no soil for {bare:,.0f} m of the line, which has NULL soil."
        )
    classes = len(np.unique(soils.codes[soils.codes >= 0]))
    notes.read(
        table.label,
        "on the line",
        f"{count(len(soils.codes), 'range')} of {count(classes, 'soil')}",
    )
    return soils, areas


def hca_from_table(
    table: Table, source: Hca, buffer: float, route: Route, notes: Notes
) -> Intervals:
    """Return the stretches of a from/to table, widened by a buffer."""
    starts, ends = read_ranges(Columns(table, source, notes))
    return Intervals.union(starts - buffer, ends + buffer).within(route.start, route.end)


def shapes_of(table: Table, notes: Notes) -> tuple[Objects, np.ndarray]:
    """Return a layer's valid single parts with the row of each, and report what was mended."""
    assert table.geometry is not None
    shapes = table.geometry.to_numpy()
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if blank.any():
        notes.warn(f"{table.label}: feature {listed(table.geometry.index[blank])} has no geometry.")
    if invalid := np.sum(~shapely.is_valid(shapes[shapely.get_dimensions(shapes) > 0])):
        notes.assume(f"{table.label}: {count(invalid, 'invalid shape')} repaired.")
    return simple_parts(shapes)


def why_missed(table: Table, route: Route) -> str:
    """Say where a layer and the line lie, for when they do not meet."""
    if table.geometry is None:
        return (
            f"The line runs from {route.start:,.0f} to {route.end:,.0f} m; check the table's units."
        )
    if not np.isfinite(table.geometry.total_bounds).all():
        return "The layer is empty."
    corners = transform(table.geometry.total_bounds.reshape(2, 2), table.geometry.crs, WGS84)
    layer, line = (
        "longitude {0[0]:.3f} to {1[0]:.3f}, latitude {0[1]:.3f} to {1[1]:.3f}".format(*box)
        for box in (corners, (route.lonlat.min(axis=0), route.lonlat.max(axis=0)))
    )
    return f"The layer spans {layer}; the line spans {line}. Check the file, and both layers' crs."


def names_at(areas: dict[str, Intervals], chainage: np.ndarray) -> Objects:
    """Name the areas that hold each chainage; None where there is none."""
    names = np.full(len(chainage), None)
    for name, ranges in areas.items():
        inside = ranges.contains(chainage)
        named = inside & pd.notna(names)
        names[named] = names[named] + f"; {name}"
        names[inside & ~named] = name
    return names
