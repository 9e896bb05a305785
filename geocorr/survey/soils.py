"""The soil at every chainage, from a layer of polygons or a from/to table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import consecutive
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError
from geocorr.inputs.side_tables.ranges import class_names, read_areas, read_ranges
from geocorr.inputs.tables.columns import Columns
from geocorr.project.sources import Soil
from geocorr.referencing.areas import areas_near
from geocorr.referencing.classes import Classes
from geocorr.referencing.overlay import pieces_under
from geocorr.referencing.route import Route
from geocorr.survey.surroundings import shapes_of, why_missed

_ROUNDING_OVERLAP_M = 0.01  # neighbours overlap by this much from rounded coordinates alone


@dataclass(frozen=True)
class _Claims:
    """The line cut into pieces, and for each claim on a piece its source's row and size."""

    cuts: Floats
    piece: Ints
    row: Ints
    size: Floats


def read_soils(source: Soil | None, route: Route, notes: Notes) -> tuple[Classes, pd.Series]:
    """Find the soil at every chainage, and its areas near the line by name.

    Where soils overlap, the smaller shape or range wins.
    """
    areas = pd.Series(dtype=object)
    if source is None:
        return Classes.none(route.start, route.end), areas
    table = read_areas(source, notes, "Polygon")
    columns = Columns(table)
    if table.geometry is None or "from" in source.columns:
        claims = _claims_of_ranges(columns, route)
    else:
        claims, areas = _claims_of_polygons(columns, source, route, notes)
    if not len(claims.piece):
        raise InputError(f"{table.label}: no soil lies on the line. {why_missed(table, route)}")
    table.ledger.record("off the line", len(table.cells) - len(np.unique(claims.row)))

    names = class_names(columns, source.field).iloc[claims.row]
    soils, overlap = Classes.settle(
        claims.cuts, claims.piece, names, claims.size, source.min_length
    )
    if overlap > max(source.min_length, _ROUNDING_OVERLAP_M):
        notes.warn(f"{table.label}: soils overlap along {overlap:,.0f} m; the smaller one is used.")
    _report_cover(soils, table.label, notes)
    return soils, areas


def _claims_of_ranges(columns: Columns, route: Route) -> _Claims:
    starts, ends = read_ranges(columns)
    starts_on_line = starts.clip(route.start, route.end)
    ends_on_line = ends.clip(route.start, route.end)
    cuts = np.unique(np.r_[route.start, route.end, starts_on_line, ends_on_line])
    first_piece = np.searchsorted(cuts, starts_on_line)
    n_pieces = np.searchsorted(cuts, ends_on_line) - first_piece
    row, piece = consecutive(first_piece, n_pieces)
    return _Claims(cuts, piece, row, size=(ends - starts)[row])


def _claims_of_polygons(
    columns: Columns, source: Soil, route: Route, notes: Notes
) -> tuple[_Claims, pd.Series]:
    """Return the claims, and the areas near the line by name."""
    table = columns.table
    assert table.geometry is not None
    shapes, owners = shapes_of(table, notes)
    is_polygon = shapely.get_dimensions(shapes) == 2
    if not is_polygon.any():
        raise InputError(f"{table.label} holds no polygons. Check its path and layer.")
    polygons = shapes[is_polygon]
    rows = owners[is_polygon]

    cuts, piece, claimant = pieces_under(route, polygons, table.geometry.crs)
    claims = _Claims(cuts, piece, rows[claimant], size=shapely.area(polygons)[claimant])

    areas, near = areas_near(route, polygons, table.geometry.crs)
    names = class_names(columns, source.field).iloc[rows[near]]
    return claims, pd.Series(areas, index=names, dtype=object)


def _report_cover(soils: Classes, label: str, notes: Notes) -> None:
    has_soil = soils.codes >= 0
    bare_length = np.diff(soils.edges)[~has_soil].sum()
    if bare_length:
        notes.warn(
            f"{label} gives no soil for {bare_length:,.0f} m of the line, which has NULL soil."
        )
    n_ranges = len(soils.codes)
    n_soils = len(np.unique(soils.codes[has_soil]))
    notes.read(label, "on the line", f"{count(n_ranges, 'range')} of {count(n_soils, 'soil')}")
