"""The lines of a centreline's file: drawn as lines, or as the points of a survey."""

import re
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.layers.curves import measured_wkb
from geocorr.inputs.listing.coordinates import read_coordinates
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.archives import table_bytes
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import open_layer, open_table
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.headers import parse_header
from geocorr.project.sources import RANGE_ROLES, Centreline

_HAS_WKT = re.compile(rb"(?:LINESTRING|CURVE|CIRCULARSTRING|POINT)\s*Z?M?\s*\(", re.IGNORECASE)


@dataclass(frozen=True)
class Drawing:
    """A centreline's shapes, with their fields.

    Attributes
    ----------
    ends
        Each shape's begin and end station as its fields give them, if they do.
    unit, name
        The unit of its measures if the file states one, and what messages call them.
    """

    shapes: gpd.GeoSeries
    fields: pd.DataFrame
    questions: Questions
    routes: dict[str, tuple[str, ...]]
    other_routes: tuple[str, ...] = ()
    ends: Floats | None = None
    unit: str | None = None
    name: str = "M values"

    def of_rows(self, rows: Ints) -> "Drawing":
        """Return some of the shapes."""
        ends = None if self.ends is None else self.ends[rows]
        return replace(
            self, shapes=self.shapes.iloc[rows], fields=self.fields.iloc[rows], ends=ends
        )


def read_drawing(source: Centreline, notes: Notes) -> Drawing:
    """Read the features that the source selects."""
    questions = Questions(source, notes)
    data = table_bytes(source)
    if data is None or _HAS_WKT.search(data[:100_000]):
        table = open_layer(questions, "Line")
    else:
        named = tuple(filter(None, source.columns.values()))
        table = open_table(questions, RequiredColumns(("x", "y", "chainage", "distance"), named))
    dimensions = [] if table.geometry is None else shapely.get_dimensions(table.geometry.to_numpy())
    if table.geometry is None or max(dimensions, default=-1) == 0:
        return _from_points(table)
    drawing = Drawing(table.geometry, table.cells, questions, table.routes, table.other_routes)
    has_measures = shapely.has_m(table.geometry.to_numpy()).any() and "from" not in source.columns
    if has_measures or source.measures is False:
        return drawing
    return _with_station_fields(drawing, Columns(table))


def _with_station_fields(drawing: Drawing, columns: Columns) -> Drawing:
    for role in RANGE_ROLES:
        for name in columns.firm_candidates(role):
            if _says_station(name, columns) and np.isfinite(columns.numbers(name).values).any():
                columns.used.setdefault(role, name)
    if len(columns.used) < len(RANGE_ROLES):
        return drawing
    ends = np.column_stack([columns.values(role) for role in RANGE_ROLES])
    name = f"fields {quoted(columns.used['from'])} and {quoted(columns.used['to'])}"
    return replace(drawing, ends=ends, unit=_stated_unit(columns, "from"), name=name)


def _says_station(name: str, columns: Columns) -> bool:
    """Tell "BEGIN_STATION" from a bare "FROM", which is as often the name or number of a node."""
    header = parse_header(name)
    return bool(header.unit or len(header.words) > 1 or name in columns.source.columns.values())


def _stated_unit(columns: Columns, role: str) -> str | None:
    in_cells = set(np.atleast_1d(np.array(columns.numbers(columns.used[role]).units))) - {None}
    headed = columns.stated_unit(role)
    if len(in_cells) == 1 and (headed is None or headed in ("km", "mi")):
        return str(in_cells.pop()).removeprefix("station_")
    return headed if headed in METRES else None


def _from_points(table: Table) -> Drawing:
    """Join points in the order of their stations, or else of their numbers, or else of the file."""
    columns = Columns(table)
    places = read_coordinates(columns, needed=True)
    if places is None:
        raise InputError(
            f"{table.label} has no geometry, and no columns of coordinates. The centreline must be "
            'a GIS layer, or a table of points: name theirs as columns = { x = "...", y = "..." }.'
        )
    is_placed = np.isfinite(places.x + places.y)
    if not is_placed.all():
        rows = listed(table.cells.index[~is_placed])
        table.questions.notes.warn(
            f"{table.label}: row {rows} has no coordinates, and is left out."
        )
        table.ledger.record("no position", (~is_placed).sum())
    if is_placed.sum() < 2:
        raise InputError(f"{table.label} holds no lines, and too few points to make one.")
    role = next(
        (role for role in ("chainage", "distance") if columns.find(role, METRES, firm=True)), ""
    )
    measures = columns.values(role)
    heights = np.full(len(measures), np.nan)
    if table.geometry is not None:
        first_points = shapely.get_geometry(table.geometry.to_numpy(), 0)
        heights = shapely.get_z(first_points)
        measures = measures if role else shapely.get_m(first_points)
    has_heights = bool(np.isfinite(heights[is_placed]).all())
    vertices = np.column_stack([places.x, places.y, *[heights] * int(has_heights), measures])

    by_route = table.cells[list(table.routes)[:1]].assign(_all=0)
    order = _order(columns, measures)
    order = order[is_placed[order]]
    groups = by_route.iloc[order].groupby(list(by_route), sort=False, dropna=False).indices
    lines = [order[rows] for rows in groups.values() if len(rows) > 1]
    shapes = shapely.from_wkb([measured_wkb([vertices[rows]], has_z=has_heights) for rows in lines])
    table.questions.notes.read(table.label, "points", f"{count(len(order), 'point')} joined")
    return Drawing(
        shapes=gpd.GeoSeries(shapes, crs=places.crs),
        fields=table.cells[list(table.routes)].iloc[[rows[0] for rows in lines]],
        questions=table.questions,
        routes=table.routes,
        other_routes=table.other_routes,
        unit=_stated_unit(columns, role) if role else None,
        name=f"stations in {quoted(columns.used[role])}" if role else "M values",
    )


def _order(columns: Columns, measures: Floats) -> Ints:
    """Return the points' order. Stations that mostly rise already are left so, for equations."""
    numbered = [columns.numbers_if_plain(name).values for name in columns.firm_candidates("order")]
    is_named = "order" in columns.source.columns
    for key in numbered if is_named else [measures, *numbered]:
        if np.isfinite(key).all() and (is_named or len(np.unique(key)) > 0.9 * len(key)):
            is_in_order = key is measures and np.mean(np.diff(key) < 0) <= 0.1
            return np.arange(len(key)) if is_in_order else np.argsort(key, kind="stable")
    return np.arange(len(measures))
