"""The HCAs that the user supplies, as a layer of shapes or as a from/to table."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats, Objects
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.inputs.side_tables.ranges import read_areas, read_ranges
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.table import Table
from geocorr.project.sources import PIR, Hca
from geocorr.referencing.areas import areas_near
from geocorr.referencing.overlay import crossings, shapes_near, within_reach
from geocorr.referencing.route import Route
from geocorr.referencing.stretches import stretches_along
from geocorr.survey.circles import Circles
from geocorr.survey.surroundings import shapes_of, why_missed

SITE_REASON = "an identified site lies within the potential impact circle"
_DRAWN_BUFFER_M = 15.0  # gives a point or a line an area that shows on the map


@dataclass(frozen=True)
class HcaRange:
    """The stretches that are an HCA for one reason. `source` is supplied or derived."""

    name: str
    source: str
    reason: str
    stretches: Intervals


def read_hca(
    source: Hca, circles: Circles, notes: Notes
) -> tuple[list[HcaRange], dict[str, pd.DataFrame]]:
    """Return one source's HCAs by name, and for a layer its ``hca_areas`` and ``crossings``."""
    route = circles.route
    table = read_areas(source, notes)
    names = _names(table, source)
    tables: dict[str, pd.DataFrame] = {}
    if table.geometry is None or "from" in source.columns:
        ranges = _from_table(table, names, source, route)
    else:
        ranges, tables = _from_layer(table, names, source, circles)
    ranges = [hca for hca in ranges if len(hca.stretches)]
    if not ranges:
        notes.warn(f"{table.label}: no HCA reaches the line. {why_missed(table, route)}")
    extent = union_of(ranges)
    notes.read(table.label, "on the line", f"{count(len(extent), 'range')}, {extent.length:,.0f} m")
    return ranges or [HcaRange(source.title, "supplied", "off the line", extent)], tables


def union_of(ranges: Iterable[HcaRange]) -> Intervals:
    """Return every stretch that is in any of some HCAs, counted once."""
    stretches = Intervals.union()
    for hca in ranges:
        stretches |= hca.stretches
    return stretches


def _names(table: Table, source: Hca) -> Objects:
    """Name each row by the source's ``field``, or else as the source is named."""
    if source.field is None:
        return np.full(len(table.cells), source.title, object)
    cells = table.cells[table.column_named(source.field)]
    return as_text(cells).fillna(source.title).to_numpy(object)


def _by_name(names: Objects, starts: Floats, ends: Floats, reason: str) -> list[HcaRange]:
    return [
        HcaRange(name, "supplied", reason, Intervals.union(starts[rows], ends[rows]))
        for name, rows in pd.Series(names).groupby(names, sort=False).indices.items()
    ]


def _from_table(table: Table, names: Objects, source: Hca, route: Route) -> list[HcaRange]:
    if source.buffer == PIR:
        raise InputError(
            f'{table.label}: buffer = "pir" needs a GIS layer of sites, not a table. Give a length.'
        )
    starts, ends = read_ranges(Columns(table))
    starts = (starts - source.buffer).clip(route.start, route.end)
    ends = (ends + source.buffer).clip(route.start, route.end)
    is_lost = ends <= starts
    table.ledger.record("no length on the line", is_lost.sum())
    if is_lost.any():
        table.questions.doubt(
            "lost_ranges",
            f"Where is the HCA in row {listed(table.cells.index[is_lost])}? It has no length, or "
            "lies off the line. Correct its from and to, or give a buffer.",
            "It is left out.",
        )
    return _by_name(names, starts, ends, "in the table")


def _from_layer(
    table: Table, names: Objects, source: Hca, circles: Circles
) -> tuple[list[HcaRange], dict[str, pd.DataFrame]]:
    assert table.geometry is not None
    route = circles.route
    notes = table.questions.notes
    crs = table.geometry.crs
    shapes, owners = shapes_of(table, route, notes)
    names = names[owners]
    ranges = []
    if not source.buffer:
        lines = np.flatnonzero(shapely.get_dimensions(shapes) == 1)
        starts, ends, line = stretches_along(route, shapes[lines], crs)
        ranges = _by_name(names[lines[line]], starts, ends, "drawn along the line")
        # Beside such stretches, the other lines are those of other routes.
        is_kept = np.ones(len(shapes), bool)
        is_kept[lines] = not ranges
        shapes, names = shapes[is_kept], names[is_kept]
        _check_shapes_have_area(shapes, table.label, notes)
    reach = circles.radii.max() if source.buffer == PIR else source.buffer
    near = shapes_near(route, shapes, crs, reach) if source.field else np.arange(len(shapes))
    crossed = []
    for name, rows in pd.Series(near).groupby(names[near], sort=False):
        ranges.append(_from_shapes(shapes[rows], crs, name, source, circles))
        crossed.append(_crossings(shapes[rows], crs, name, source, route))
    if not crossed:
        return ranges, {}
    areas = _drawn_areas(shapes, crs, names, source, route)
    return ranges, {"hca_areas": areas, "crossings": pd.concat(crossed, ignore_index=True)}


def _from_shapes(shapes: Objects, crs: CRS, name: str, source: Hca, circles: Circles) -> HcaRange:
    if source.buffer == PIR:
        centres = circles.touching(shapes, crs)
        return HcaRange(name, "derived", SITE_REASON, circles.extended(centres))
    reason = f"within {source.buffer:g} m of the layer" if source.buffer else "inside the layer"
    stretches = within_reach(circles.route, shapes, crs, source.buffer)
    return HcaRange(name, "supplied", reason, stretches)


def _check_shapes_have_area(shapes: Objects, label: str, notes: Notes) -> None:
    """Refuse a layer of nothing but points and lines, and warn of one that has some."""
    has_no_area = shapely.get_dimensions(shapes) < 2
    if not has_no_area.any():
        return
    message = (
        f"{label} holds points or lines, which cover no length without a buffer. "
        'Add one under [[hca]], for instance:\n  buffer = "200 m"'
    )
    if has_no_area.all():
        raise InputError(message)
    notes.warn(message)


def _drawn_areas(
    shapes: Objects, crs: CRS, names: Objects, source: Hca, route: Route
) -> pd.DataFrame:
    """Return the shapes near the line with their buffer, for the map."""
    buffer = 0.0 if source.buffer == PIR else source.buffer
    if not buffer and (shapely.get_dimensions(shapes) < 2).any():
        buffer = _DRAWN_BUFFER_M
    areas, near = areas_near(route, shapes, crs, buffer)
    return pd.DataFrame({"name": names[near], "shape": areas})


def _crossings(shapes: Objects, crs: CRS, name: str, source: Hca, route: Route) -> pd.DataFrame:
    """Return where the route crosses the layer's lines, and then its areas."""
    lines = shapes[shapely.get_dimensions(shapes) == 1]
    # Two edges that meet on the route give one crossing, to the millimetre.
    over_lines = np.unique(crossings(route, lines, crs).round(3))
    through_areas = within_reach(route, shapes, crs, 0)
    starts = np.r_[over_lines, through_areas.starts]
    ends = np.r_[over_lines, through_areas.ends]
    return pd.DataFrame(
        {
            "name": name,
            "kind": source.kind,
            "from_m": starts,
            "to_m": ends,
            "chainage_m": (starts + ends) / 2,
        }
    )
