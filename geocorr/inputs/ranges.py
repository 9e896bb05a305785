"""From/to tables, and tables of surveyed points."""

import numpy as np
import pandas as pd

from geocorr._typing import Floats
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.columns import Columns
from geocorr.inputs.grid import Wanted
from geocorr.inputs.kinds import as_text
from geocorr.inputs.positions import Coordinates, read_coordinates
from geocorr.inputs.table import Table, read_table
from geocorr.notes import Notes
from geocorr.project.sources import RANGE_ROLES, ControlPoints, TableSource
from geocorr.units import METRES


def read_areas(source: TableSource, notes: Notes, shape: str = "") -> Table:
    """Read what is either a layer of shapes or a from/to table."""
    return read_table(source, Wanted(RANGE_ROLES, tuple(source.columns.values())), notes, shape)


def read_ranges(columns: Columns) -> tuple[Floats, Floats]:
    """Return the from and to of every row in metres, the lower first."""
    for role in RANGE_ROLES:
        if not columns.find(role, METRES):
            raise columns.missing(role)
    starts = columns.quantity("from", "m", columns.stated_unit("to"))
    ends = columns.quantity("to", "m", columns.stated_unit("from"))
    if (blank := np.isnan(starts + ends)).any():
        raise InputError(
            f"{columns.label}: from or to is not a number in row "
            f"{listed(columns.table.cells.index[blank])}. Fill it in, or remove the row."
        )
    return np.minimum(starts, ends), np.maximum(starts, ends)


def class_names(columns: Columns, field: str | None) -> pd.Series:
    """Return each row's class as text, from `field` or from the only column that could hold it."""
    table = columns.table
    if field is None:
        free = [name for name in table.cells if name not in columns.used.values()]
        if len(free) != 1:
            raise InputError(
                f"{table.label}: say which field holds the soil class. It has "
                f"{listed(map(quoted, free), 30) or 'none'}. For instance:\n"
                f"  field = {quoted(free[0] if free else '...')}"
            )
        field = free[0]
    field = table.column_named(field)
    columns.notes.read(table.label, "class", quoted(field))
    return as_text(table.cells[field])


def read_control_points(source: ControlPoints, notes: Notes) -> tuple[pd.Series, Coordinates]:
    """Return the odometer reading at each surveyed point, by row, and the points."""
    source = source.model_copy(
        update={
            "columns": source.columns | ({"distance": source.field} if source.field else {}),
            "units": source.units | ({"distance": source.unit} if source.unit else {}),
        }
    )
    wanted = Wanted(("distance", "x", "y"), tuple(source.columns.values()))
    columns = Columns(read_table(source, wanted, notes, "Point"), source, notes)
    if not columns.find("distance", METRES):
        raise columns.missing("distance")
    coordinates = read_coordinates(columns, needed=True)
    if coordinates is None:
        raise columns.missing("x")
    return pd.Series(columns.quantity("distance", "m"), columns.table.cells.index), coordinates
