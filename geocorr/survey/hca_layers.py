"""The HCAs that the user supplies, as a layer of shapes or as a from/to table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._core.arrays import Objects
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.inputs.side_tables.ranges import read_areas, read_ranges
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.table import Table
from geocorr.project.sources import PIR, Hca
from geocorr.referencing.areas import areas_near
from geocorr.referencing.overlay import crossings, within_reach
from geocorr.referencing.route import Route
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
) -> tuple[HcaRange, dict[str, pd.DataFrame]]:
    """Return one source's HCA, and for a layer its ``hca_areas`` and ``crossings``."""
    route = circles.route
    table = read_areas(source, notes)
    if table.geometry is None or "from" in source.columns:
        hca = _from_table(table, source, route)
        tables = {}
    else:
        shapes, _ = shapes_of(table, notes)
        if not source.buffer:
            _check_shapes_have_area(shapes, table.label, notes)
        hca = _from_shapes(shapes, table.geometry.crs, source, circles)
        tables = {
            "hca_areas": _drawn_areas(shapes, table.geometry.crs, source, route),
            "crossings": _crossings(shapes, table.geometry.crs, source, route),
        }
    if not len(hca.stretches):
        notes.warn(f"{table.label}: no HCA reaches the line. {why_missed(table, route)}")
    extent = f"{count(len(hca.stretches), 'range')}, {hca.stretches.length:,.0f} m"
    notes.read(table.label, "on the line", extent)
    return hca, tables


def _from_table(table: Table, source: Hca, route: Route) -> HcaRange:
    if source.buffer == PIR:
        raise InputError(
            f'{table.label}: buffer = "pir" needs a GIS layer of sites, not a table. Give a length.'
        )
    starts, ends = read_ranges(Columns(table))
    starts = (starts - source.buffer).clip(route.start, route.end)
    ends = (ends + source.buffer).clip(route.start, route.end)
    is_lost = ends <= starts
    table.ledger.record("no length on the line", is_lost.sum())
    if is_lost.any() and not is_lost.all():
        table.questions.doubt(
            "lost_ranges",
            f"Where is the HCA in row {listed(table.cells.index[is_lost])}? It has no length, or "
            "lies off the line. Correct its from and to, or give a buffer.",
            "It is left out.",
        )
    return HcaRange(source.title, "supplied", "in the table", Intervals.union(starts, ends))


def _from_shapes(shapes: Objects, crs: CRS, source: Hca, circles: Circles) -> HcaRange:
    if source.buffer == PIR:
        centres = circles.touching(shapes, crs)
        return HcaRange(source.title, "derived", SITE_REASON, circles.extended(centres))
    reason = f"within {source.buffer:g} m of the layer" if source.buffer else "inside the layer"
    stretches = within_reach(circles.route, shapes, crs, source.buffer)
    return HcaRange(source.title, "supplied", reason, stretches)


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


def _drawn_areas(shapes: Objects, crs: CRS, source: Hca, route: Route) -> pd.DataFrame:
    """Return the shapes near the line with their buffer, for the map."""
    buffer = 0.0 if source.buffer == PIR else source.buffer
    if not buffer and (shapely.get_dimensions(shapes) < 2).any():
        buffer = _DRAWN_BUFFER_M
    areas, _ = areas_near(route, shapes, crs, buffer)
    return pd.DataFrame({"name": source.title, "shape": areas})


def _crossings(shapes: Objects, crs: CRS, source: Hca, route: Route) -> pd.DataFrame:
    """Return where the route crosses the layer's lines, and then its areas."""
    lines = shapes[shapely.get_dimensions(shapes) == 1]
    # Two edges that meet on the route give one crossing, to the millimetre.
    over_lines = np.unique(crossings(route, lines, crs).round(3))
    through_areas = within_reach(route, shapes, crs, 0)
    starts = np.r_[over_lines, through_areas.starts]
    ends = np.r_[over_lines, through_areas.ends]
    return pd.DataFrame(
        {
            "name": source.title,
            "kind": source.kind,
            "from_m": starts,
            "to_m": ends,
            "chainage_m": (starts + ends) / 2,
        }
    )
