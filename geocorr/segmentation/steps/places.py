"""Places on the line where a segment may be made to end: valves, and the shapes of a layer."""

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import read_table
from geocorr.inputs.tables.quantities import read_quantity
from geocorr.inputs.tables.stations import measure_unit, on_chainage
from geocorr.inputs.tables.table import Table
from geocorr.project.sources import TableSource
from geocorr.referencing.calibration import OFF_LINE_M
from geocorr.referencing.overlay import crossings
from geocorr.referencing.route import Route
from geocorr.survey.surroundings import shapes_of
from geocorr.survey.survey import Survey

_ONE_VALVE_M = 5.0  # listings give a valve as several rows
_TRAP_M = 25.0  # a valve this near an end is that end
_POINT_M = 1e-6  # gives a point some length, without which it is no interval


def valve_positions(survey: Survey, notes: Notes) -> Floats:
    """Return the middle of each valve, from the project's own table or else the listing."""
    route = survey.route
    source = survey.project.segmentation.valves
    parts = read_places(source, route, notes) if source else survey.run.positions("valve")
    bodies = Intervals.union(parts - _POINT_M, parts + _POINT_M, gap=_ONE_VALVE_M)
    middles = (bodies.starts + bodies.ends) / 2
    return middles[(middles > route.start + _TRAP_M) & (middles < route.end - _TRAP_M)]


def read_places(source: TableSource, route: Route, notes: Notes) -> Floats:
    """Read chainages from a table, from points beside the line, or from shapes that cross it."""
    required = RequiredColumns(("distance",), tuple(source.columns.values()))
    table = read_table(source, required, notes)
    if table.geometry is None:
        chainage = _distances(table)
        rows_off_line = table.cells.index[~_on_line(chainage, route)]
    else:
        chainage, rows_off_line = _located(table, table.geometry.crs, route, notes)

    chainage = chainage[_on_line(chainage, route)]
    if not len(chainage):
        raise InputError(
            f"{table.label}: nothing in it lies on the line. Check the file and its crs."
        )
    if len(rows_off_line):
        table.ledger.record("off the line", rows_off_line.nunique())
        notes.warn(
            f"{table.label}: row {listed(rows_off_line)} is off the line, and makes no break."
        )
    return np.sort(chainage)


def _on_line(chainage: Floats, route: Route) -> Bools:
    return (chainage >= route.start) & (chainage <= route.end)


def _distances(table: Table) -> Floats:
    columns = Columns(table)
    if not columns.find("distance", METRES):
        columns.require("distance")
    stations = read_quantity(columns, "distance", "m", default=measure_unit(columns, "distance"))
    return on_chainage(columns, {"distance": stations})["distance"].earliest


def _located(table: Table, crs: CRS, route: Route, notes: Notes) -> tuple[Floats, pd.Index]:
    """Return the chainages of a layer's shapes, and the rows of the points far from the line."""
    shapes, row_of_shape = shapes_of(table, route, notes)
    is_point = shapely.get_dimensions(shapes) == 0
    point, along, away = route.locate(shapely.get_coordinates(shapes[is_point]), crs)
    chainage = np.r_[along[away <= OFF_LINE_M], crossings(route, shapes[~is_point], crs)]
    far_points = point[away > OFF_LINE_M]
    return chainage, table.cells.index[row_of_shape[is_point][far_points]]
