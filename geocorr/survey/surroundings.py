"""What the layers round the line have in common, whether they hold soils, HCAs or buildings."""

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import listed
from geocorr.inputs.tables.table import Table
from geocorr.referencing.crs_checks import note_shift
from geocorr.referencing.earth import WGS84, transform
from geocorr.referencing.overlay import simple_parts
from geocorr.referencing.route import Route


def shapes_of(table: Table, route: Route, notes: Notes) -> tuple[Objects, Ints]:
    """Return a layer's valid single parts with the row of each, and report what was mended."""
    assert table.geometry is not None
    note_shift(route, table.geometry.crs, table.label, notes)
    shapes = table.geometry.to_numpy()
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if blank.any():
        notes.warn(f"{table.label}: feature {listed(table.geometry.index[blank])} has no geometry.")
    lines_and_areas = shapes[shapely.get_dimensions(shapes) > 0]
    n_invalid = np.sum(~shapely.is_valid(lines_and_areas))
    if n_invalid:
        notes.assume(f"{table.label}: {count(n_invalid, 'invalid shape')} repaired.")
    return simple_parts(shapes)


def why_missed(table: Table, route: Route) -> str:
    """Say where a layer and the line lie, for when they do not meet."""
    if table.geometry is None:
        return f"The line runs from {extent_of(route)}; check the table's units."
    bounds = table.geometry.total_bounds
    if not np.isfinite(bounds).all():
        return "The layer is empty."
    corners = transform(bounds.reshape(2, 2), table.geometry.crs, WGS84)
    layer_span = _span(*corners)
    line_span = _span(route.wgs84.min(axis=0), route.wgs84.max(axis=0))
    return (
        f"The layer spans {layer_span}; the line spans {line_span}. "
        "Check the file, and both layers' crs and swap_axes."
    )


def extent_of(route: Route) -> str:
    """Say where a line starts and ends, as a project file would."""
    if route.stationing.is_chainage:
        return shown().between(route.start, route.end)
    return f"{route.stationing.text(route.start)} to {route.stationing.text(route.end)}"


def _span(south_west: Floats, north_east: Floats) -> str:
    west, south = south_west
    east, north = north_east
    return f"longitude {west:.3f} to {east:.3f}, latitude {south:.3f} to {north:.3f}"


def names_at(areas: dict[str, Intervals], chainage: Floats) -> Objects:
    """Name the areas that hold each chainage; None where there is none."""
    names = np.full(len(chainage), None)
    for name, stretches in areas.items():
        inside = stretches.contains(chainage)
        is_named = pd.notna(names)
        names[inside & is_named] += f"; {name}"
        names[inside & ~is_named] = name
    return names
