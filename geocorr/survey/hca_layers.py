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
from geocorr._core.shown_units import shown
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
_ON_THE_LINE_M = 10.0
_USUAL_BUFFER_M = 200.0
_BESIDE_M = 100.0  # an old alignment, or a wrong datum
_FAR_M = 100_000.0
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
    is_layer = table.geometry is not None and "from" not in source.columns
    if is_layer:
        ranges, tables = _from_layer(table, names, source, circles)
    else:
        ranges = _from_table(table, names, source, route)
    ranges = [hca for hca in ranges if len(hca.stretches)]
    if not ranges:
        notes.warn(f"{table.label}: no HCA reaches the line. {why_missed(table, route)}")
    if is_layer:
        _doubt_lost_shapes(table, route, is_missed=not ranges)
    extent = union_of(ranges)
    length = shown().distance(extent.length)
    notes.read(table.label, "on the line", f"{count(len(extent), 'range')}, {length}")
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
        ranges = _drawn_along(table, shapes[lines], names[lines], route)
        # Beside such stretches, the other lines are those of other routes.
        is_kept = np.ones(len(shapes), bool)
        is_kept[lines] = not ranges
        shapes, names = shapes[is_kept], names[is_kept]
        _check_shapes_have_area(shapes, table, is_all=not ranges)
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
    reach = shown().distance(source.buffer, "g")
    reason = f"within {reach} of the layer" if source.buffer else "inside the layer"
    stretches = within_reach(circles.route, shapes, crs, source.buffer)
    return HcaRange(name, "supplied", reason, stretches)


def _drawn_along(table: Table, lines: Objects, names: Objects, route: Route) -> list[HcaRange]:
    """Return the HCAs that are drawn as stretches of the line, and any that run close beside it."""
    assert table.geometry is not None
    found = stretches_along(route, lines, table.geometry.crs, _ON_THE_LINE_M)
    if not len(found[0]):
        return []
    beside = stretches_along(route, lines, table.geometry.crs, _BESIDE_M)
    added = Intervals.union(*beside[:2]) - Intervals.union(*found[:2])
    if added.length > 2 * _ON_THE_LINE_M:
        found = beside
        table.questions.doubt(
            "lines_beside",
            f"Are the lines that run up to {shown().distance(_BESIDE_M, 'g')} beside this one its "
            f"HCAs? They add {shown().distance(added.length)}. If they are another pipeline's, "
            "leave them out with where.",
            "They count as HCA.",
        )
    starts, ends, line = found
    return _by_name(names[line], starts, ends, "drawn along the line")


def _check_shapes_have_area(shapes: Objects, table: Table, is_all: bool) -> None:
    """Refuse a layer that `is_all` points and lines, and doubt one that has some."""
    has_no_area = shapely.get_dimensions(shapes) < 2
    finding = "holds points or lines, which cover no length without a buffer."
    buffer = shown().reach_setting(_USUAL_BUFFER_M)
    if is_all and has_no_area.any() and has_no_area.all():
        raise InputError(
            f'{table.label} {finding} Add one under [[hca]], for instance:\n  buffer = "{buffer}"'
        )
    if has_no_area.any():
        question = f"Are all its shapes HCAs? It {finding}"
        table.questions.doubt("buffer", question, "They are left out.", instead={"buffer": buffer})


def _doubt_lost_shapes(table: Table, route: Route, is_missed: bool) -> None:
    """Doubt rows with no shape, and a layer that lies in another part of the world."""
    assert table.geometry is not None
    is_blank = table.geometry.isna() | table.geometry.is_empty
    if is_blank.any():
        rows = listed(table.cells.index[is_blank])
        question = f"Where is the HCA in row {rows}? It has no shape."
        table.questions.doubt("lost_ranges", question, "It is left out.")
    shapes = table.geometry[~is_blank].to_numpy()
    crs = table.geometry.crs
    if is_missed and len(shapes) and not len(shapes_near(route, shapes, crs, _FAR_M)):
        question = (
            f"Is its crs right? None of it is within {shown().long_distance(_FAR_M)} of the line."
        )
        table.questions.doubt("far_away", question, "It gives the line no HCA.")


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
