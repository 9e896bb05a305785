"""From/to tables, and tables of surveyed points."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.listing.kinds import as_text
from geocorr.inputs.listing.positions import Coordinates, read_coordinates
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.table import Table, read_table
from geocorr.inputs.tables.totals import without_totals
from geocorr.inputs.words.labels import whole_cell
from geocorr.inputs.words.vocabulary import words
from geocorr.project.sources import RANGE_ROLES, ControlPoints, Hca, TableSource


def read_areas(source: TableSource, notes: Notes, shape: str = "") -> Table:
    """Read what is either a layer of shapes or a from/to table."""
    wanted = RequiredColumns((*RANGE_ROLES, "x", "y"), tuple(source.columns.values()))
    table = read_table(source, wanted, notes, shape)
    if table.geometry is not None:
        return table
    # A soil or a site may well be named "Summary Hill", so only rows that lack a value can go.
    kept = without_totals(table, Notes()).cells.index
    data = table.cells.index.isin(kept) | table.cells.notna().all(axis=1).to_numpy()
    if not data.all():
        notes.read(
            table.label, "ignored", f"totals and notes: row {listed(table.cells.index[~data])}"
        )
    table = table.only(data)
    return (
        _as_points(_marked_hca(table, notes), source, notes) if isinstance(source, Hca) else table
    )


def _marked_hca(table: Table, notes: Notes) -> Table:
    """Leave out the rows that a yes/no column says are no HCA."""
    for name in [name for name in table.cells if "hca" in words(name)]:
        codes, distinct = pd.factorize(table.cells[name])
        answers = [whole_cell(cell) for cell in distinct]
        if "no" in answers and set(answers) <= {"yes", "no"}:
            outside = np.array([*answers, None])[codes] == "no"
            notes.assume(
                f'{table.label}: left out {count(outside.sum(), "row")} where "{name}" is no.'
            )
            return table.only(~outside)
    return table


def _as_points(table: Table, source: TableSource, notes: Notes) -> Table:
    """Make a table of sites with coordinates into a layer."""
    columns = Columns(table, source, notes)
    if all(columns.candidates(role) for role in RANGE_ROLES):
        return table
    if (own := read_coordinates(columns, needed=True)) is None:
        return table
    points = gpd.GeoSeries.from_xy(own.x, own.y, index=table.cells.index, crs=own.crs)
    return replace(table, geometry=points.where(np.isfinite(own.x)))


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
    columns = _control_columns(source, notes)
    coordinates = read_coordinates(columns, needed=True)
    if coordinates is None:
        raise columns.missing("x")
    return pd.Series(columns.quantity("distance", "m"), columns.table.cells.index), coordinates


def read_control_stations(source: ControlPoints, notes: Notes) -> tuple[pd.Series, Floats] | None:
    """Return odometer readings and their chainages, from a table that has no coordinates."""
    columns = _control_columns(source, notes)
    if columns.table.geometry is not None or all(columns.candidates(role) for role in "xy"):
        return None
    if not columns.find("chainage", METRES, firm=True):
        return None
    name = columns.used["chainage"]
    if not columns.stated_unit("chainage") and columns.numbers(name).units is None:
        raise InputError(
            f'{columns.label}: "{name}" has no unit. Head it "{name} (m)" or the like.'
        )
    chainage = columns.quantity("chainage", "m")
    return pd.Series(columns.quantity("distance", "m"), columns.table.cells.index), chainage


def _control_columns(source: ControlPoints, notes: Notes) -> Columns:
    source = source.model_copy(
        update={
            "columns": source.columns | ({"distance": source.field} if source.field else {}),
            "units": source.units | ({"distance": source.unit} if source.unit else {}),
        }
    )
    wanted = RequiredColumns(("distance", "chainage", "x", "y"), tuple(source.columns.values()))
    columns = Columns(read_table(source, wanted, notes, "Point"), source, notes)
    if columns.table.cells.empty:
        raise InputError(f"{columns.label} lists no control points with an odometer reading.")
    if not columns.find("distance", METRES):
        raise columns.missing("distance")
    return columns
