"""Tables of surveyed points, each with the odometer's reading there."""

from dataclasses import dataclass

import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.ledger import Ledger
from geocorr._core.notes import Notes
from geocorr._core.units import METRES
from geocorr.errors import InputError
from geocorr.inputs.listing.coordinates import Coordinates, read_coordinates
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import read_table
from geocorr.inputs.tables.quantities import read_quantity
from geocorr.inputs.tables.stations import measure_unit, on_chainage
from geocorr.project.sources import ControlPoints


@dataclass(frozen=True)
class SurveyedPoints:
    """Odometer readings by row, and where each was taken: as coordinates or as a chainage."""

    label: str
    ledger: Ledger
    readings: pd.Series
    places: Coordinates | Floats


def read_control_points(source: ControlPoints, notes: Notes) -> SurveyedPoints:
    """Read a layer of points, or a table with coordinates or chainages."""
    named = source.columns | ({"distance": source.field} if source.field else {})
    units = source.units | ({"distance": source.unit} if source.unit else {})
    source = source.model_copy(update={"columns": named, "units": units})
    wanted = RequiredColumns(("distance", "chainage", "x", "y"), tuple(named.values()))
    columns = Columns(read_table(source, wanted, notes, "Point"))
    if columns.table.cells.empty:
        raise InputError(f"{columns.label} lists no control points with an odometer reading.")
    with columns.questions.all_at_once():
        if not columns.find("distance", METRES):
            columns.require("distance")
        readings = pd.Series(read_quantity(columns, "distance", "m"), columns.table.cells.index)
        places = _places(columns)
    assert places is not None
    return SurveyedPoints(columns.label, columns.table.ledger, readings, places)


def _places(columns: Columns) -> Coordinates | Floats | None:
    has_geometry = columns.table.geometry is not None
    has_coordinates = has_geometry or all(columns.candidates(role) for role in "xy")
    if not has_coordinates and columns.find("chainage", METRES, firm=True):
        unit = measure_unit(columns, "chainage")
        stations = read_quantity(columns, "chainage", "m", default=unit)
        return on_chainage(columns, {"chainage": stations})["chainage"].earliest
    coordinates = read_coordinates(columns, needed=True)
    if coordinates is None and not columns.questions.is_stopped:
        columns.require("x")
    return coordinates
