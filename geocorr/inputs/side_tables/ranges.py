"""From/to tables, and tables of sites."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.stationing import Readings
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.coordinates import read_coordinates
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.events import holds
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import read_table
from geocorr.inputs.tables.quantities import read_quantity
from geocorr.inputs.tables.stations import measure_unit, on_chainage
from geocorr.inputs.tables.table import Table
from geocorr.inputs.tables.totals import without_totals
from geocorr.inputs.words.labels import whole_cell
from geocorr.inputs.words.vocabulary import words
from geocorr.project.sources import RANGE_ROLES, Hca, TableSource

_ROLES = (*RANGE_ROLES, "x", "y")


def read_areas(source: TableSource, notes: Notes, shape: str = "") -> Table:
    """Read what is either a layer of shapes or a from/to table."""
    wanted = RequiredColumns(_ROLES, tuple(filter(None, source.columns.values())))
    table = read_table(source, wanted, notes, shape)
    if table.geometry is None:
        table = without_total_rows(table)
    if not isinstance(source, Hca):
        return table
    table = _marked_hca(table)
    return _as_points(table) if table.geometry is None else table


def without_total_rows(table: Table) -> Table:
    """Leave out the sums and remarks under a table of ranges or sites."""
    columns = Columns(table)
    names = [name for role in _ROLES for name in list(columns.candidates(role))[:1]][:2]
    if not names:
        return table
    values = [columns.numbers_if_plain(name).values for name in names]
    is_whole = np.isfinite(values).all(axis=0) | table.cells.notna().all(axis=1).to_numpy()
    # A name alone in the middle of the table is a range that lacks its ends, and no subtitle.
    return without_totals(table, values, is_whole, has_subtitles=False)


def _marked_hca(table: Table) -> Table:
    """Leave out the rows that a yes/no column says are no HCA."""
    for name in [name for name in table.cells if "hca" in words(name)]:
        codes, distinct = pd.factorize(table.cells[name])
        answers = [whole_cell(cell) for cell in distinct]
        if "no" in answers and set(answers) <= {"yes", "no"}:
            is_outside = np.array([*answers, None])[codes] == "no"
            table.questions.notes.assume(
                f'{table.label}: left out {count(is_outside.sum(), "row")} where "{name}" is no.'
            )
            return table.without(is_outside, "marked as no HCA")
    return table


def _as_points(table: Table) -> Table:
    """Make a table of sites with coordinates into a layer."""
    columns = Columns(table)
    if all(columns.candidates(role) for role in RANGE_ROLES):
        return table
    places = read_coordinates(columns, needed=True)
    if places is None:
        return table
    points = gpd.GeoSeries.from_xy(places.x, places.y, index=table.cells.index, crs=places.crs)
    return replace(table, geometry=points.where(np.isfinite(places.x)))


def read_ranges(columns: Columns) -> tuple[Floats, Floats]:
    """Return the chainages between which each row lies. A station that repeats takes in both."""
    starts, ends = places_of_ranges(columns, *range_values(columns))
    return np.fmin(starts.earliest, ends.earliest), np.fmax(starts.latest, ends.latest)


def places_of_ranges(columns: Columns, starts: Floats, ends: Floats) -> tuple[Readings, Readings]:
    """Find the places that each row's from and to can mean."""
    found = on_chainage(columns, {"from": starts, "to": ends})
    for role, end in (("from", -np.inf), ("to", np.inf)):
        is_beyond = _is_on_another_route(columns, role)
        earliest = np.where(is_beyond, end, found[role].earliest)
        latest = np.where(is_beyond, end, found[role].latest)
        found[role] = replace(found[role], earliest=earliest, latest=latest)
    return found["from"], found["to"]


def _is_on_another_route(columns: Columns, role: str) -> Bools:
    """Tell which events span routes, and have this end on one that is not part of the line."""
    cells = columns.table.cells
    routes = columns.source.route or columns.source.line.routes
    to_routes = columns.firm_candidates("to_route")
    names = to_routes if role == "to" else list(columns.table.routes)
    if not (routes and to_routes and names):
        return np.zeros(len(cells), bool)
    is_ours = np.any([holds(cells[name], routes) for name in names], axis=0)
    return np.asarray(~is_ours & cells[names[0]].notna())


def range_values(columns: Columns) -> tuple[Floats, Floats]:
    """Return the from and to of every row as they are written, in metres."""
    with columns.questions.all_at_once():
        for role in RANGE_ROLES:
            if not columns.find(role, METRES):
                columns.require(role)
        unit = columns.stated_unit("to") or measure_unit(columns, "from")
        starts = read_quantity(columns, "from", "m", default=unit)
        ends = read_quantity(columns, "to", "m", default=columns.units.get("from"))
    is_blank = np.isnan(starts + ends)
    if is_blank.any():
        raise InputError(
            f"{columns.label}: from or to is not a number in row "
            f"{listed(columns.table.cells.index[is_blank])}. Fill it in, or remove the row."
        )
    return starts, ends
