"""The soil at every chainage, from polygons, rasters or from/to tables."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Floats
from geocorr._core.intervals import consecutive
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError
from geocorr.inputs.layers.raster import is_raster, open_raster
from geocorr.inputs.side_tables.ranges import read_areas, read_ranges
from geocorr.inputs.soil.classes import class_names, joined_classes
from geocorr.inputs.soil.ssurgo import SurveyArea, survey_areas
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.project.sources import Soil
from geocorr.referencing.areas import areas_near
from geocorr.referencing.classes import Classes
from geocorr.referencing.crs_checks import note_shift
from geocorr.referencing.grid_cells import cells_under
from geocorr.referencing.overlay import pieces_under, units_for
from geocorr.referencing.route import Route
from geocorr.survey.surroundings import shapes_of, why_missed

_ROUNDING_OVERLAP_M = 0.01  # neighbours overlap by this much from rounded coordinates alone
_MOST_MEASURED_VALUES = 200  # a raster with more, and with fractions, holds no classes


@dataclass(frozen=True)
class _Claims:
    """One file's stretches with their soil and its size, and its areas near the line by name."""

    starts: Floats
    ends: Floats
    names: pd.Series
    sizes: Floats
    why_none: str
    areas: pd.Series = field(default_factory=lambda: pd.Series(dtype=object))


def read_soils(source: Soil | None, route: Route, notes: Notes) -> tuple[Classes, pd.Series]:
    """Find the soil at every chainage, and its areas near the line by name.

    Where soils overlap, the smaller shape or range wins, and any of those wins over a raster.
    """
    if source is None:
        return Classes.none(route.start, route.end), pd.Series(dtype=object)
    parts = [claims for part in source.parts() for claims in _claims_of(part, route, notes)]
    starts, ends, sizes = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("starts", "ends", "sizes")
    )
    if not len(starts):
        raise InputError(f"{source.label}: no soil lies on the line. {parts[0].why_none}")
    cuts = np.unique(np.r_[route.start, route.end, starts, ends])
    first_piece = np.searchsorted(cuts, starts)
    claim, piece = consecutive(first_piece, np.searchsorted(cuts, ends) - first_piece)
    names = pd.concat([part.names.astype(object) for part in parts]).iloc[claim]
    soils, overlap = Classes.settle(cuts, piece, names, sizes[claim], source.min_length)
    if overlap > max(source.min_length, _ROUNDING_OVERLAP_M):
        notes.warn(
            f"{source.label}: soils overlap along {overlap:,.0f} m; the smaller one is used."
        )
    _report_cover(soils, source.label, notes)
    drawn = [part.areas for part in parts if len(part.areas)]
    return soils, pd.concat(drawn) if drawn else parts[0].areas


def _claims_of(source: Soil, route: Route, notes: Notes) -> Iterator[_Claims]:
    path = source.paths[0] if source.paths else None
    if path and is_raster(path):
        yield _claims_of_raster(source, route, notes)
        return
    areas = survey_areas(path) if path and not source.layer else []
    for area in areas:
        place = {"layer": area.polygons.stem} if area.archive else {"path": area.polygons}
        yield _claims_of_table(source.model_copy(update=place), area, route, notes)
    if not areas:
        yield _claims_of_table(source, None, route, notes)


def _claims_of_table(source: Soil, area: SurveyArea | None, route: Route, notes: Notes) -> _Claims:
    table = read_areas(source, notes, "Polygon")
    columns = Columns(table)
    near_rows = np.zeros(0, int)
    near_areas = np.zeros(0, object)
    if table.geometry is None or "from" in source.columns or _are_events(columns):
        starts, ends = read_ranges(columns)
        sizes = ends - starts
        starts, ends = np.clip([starts, ends], route.start, route.end)
        rows = np.flatnonzero(ends > starts)
        starts, ends, sizes = starts[rows], ends[rows], sizes[rows]
    else:
        shapes, owners = shapes_of(table, route, notes)
        is_polygon = shapely.get_dimensions(shapes) == 2
        if not is_polygon.any():
            raise InputError(f"{table.label} holds no polygons. Check its path and layer.")
        polygons = shapes[is_polygon]
        crs = table.geometry.crs
        cuts, piece, polygon = pieces_under(route, polygons, crs)
        starts, ends, rows = cuts[piece], cuts[piece + 1], owners[is_polygon][polygon]
        sizes = shapely.area(polygons)[polygon] / units_for(route, crs, 1000) ** 2
        near_areas, near = areas_near(route, polygons, crs)
        near_rows = owners[is_polygon][near]
    table.ledger.record("off the line", len(table.cells) - len(np.unique(rows)))
    names = class_names(columns, source, area) if len(rows) + len(near_rows) else pd.Series()
    areas = pd.Series(near_areas, index=names.iloc[near_rows], dtype=object)
    return _Claims(starts, ends, names.iloc[rows], sizes, why_missed(table, route), areas)


def _are_events(columns: Columns) -> bool:
    """Tell whether a layer is of lines that have a from and a to."""
    assert columns.table.geometry is not None
    are_lines = shapely.get_dimensions(columns.table.geometry.to_numpy()).max(initial=-1) == 1
    return bool(are_lines and columns.firm_candidates("from") and columns.firm_candidates("to"))


def _claims_of_raster(source: Soil, route: Route, notes: Notes) -> _Claims:
    with open_raster(source) as raster:
        note_shift(route, raster.crs, source.label, notes)
        vertices = raster.in_cells(route.shift_to(raster.crs).forward(route.vertices))
        size = (raster.dataset.width, raster.dataset.height)
        cuts, cells = cells_under(route, np.nan_to_num(vertices, nan=-1), size)
        values = raster.values(cells)
        notes.read(source.label, "raster", f"{size[0]:,} by {size[1]:,} cells in {raster.crs.name}")
    pieces = np.flatnonzero(np.isfinite(values))
    distinct = np.unique(values[pieces])
    if len(distinct) > _MOST_MEASURED_VALUES and np.any(distinct % 1):
        raise InputError(
            f"{source.label} has {len(distinct):,} different values along the line, so it holds "
            "measurements and not classes. Reclassify it first."
        )
    names = as_text(pd.Series(values[pieces]))
    if source.join is not None and len(pieces):
        names = joined_classes(names, source, notes)
    elif source.field is not None and source.join is None:
        notes.warn(
            f"{source.label} is a raster, so its values are the classes. Name them with join."
        )
    why_none = "The raster has no data there. Check the file, and both layers' crs."
    return _Claims(cuts[pieces], cuts[pieces + 1], names, np.full(len(pieces), np.inf), why_none)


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
