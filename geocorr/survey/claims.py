"""What polygons, rasters and from/to tables say of stretches of the line, before it is settled."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr._core.intervals import consecutive
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.errors import InputError
from geocorr.inputs.layers.raster import is_raster, open_raster
from geocorr.inputs.side_tables.ranges import read_ranges
from geocorr.inputs.soil.ssurgo import SurveyArea, survey_areas
from geocorr.inputs.tables.columns import Columns
from geocorr.project.sources import AlongLine
from geocorr.referencing.areas import areas_near
from geocorr.referencing.classes import Classes
from geocorr.referencing.crs_checks import note_shift
from geocorr.referencing.grid_cells import cells_under
from geocorr.referencing.overlay import pieces_under, units_for
from geocorr.referencing.route import Route
from geocorr.survey.surroundings import shapes_of, why_missed

Along = TypeVar("Along", bound=AlongLine)

_ROUNDING_OVERLAP_M = 0.01  # neighbours overlap by this much from rounded coordinates alone


@dataclass(frozen=True)
class Claims:
    """One file's stretches with their value and its size, and its areas near the line by value."""

    starts: Floats
    ends: Floats
    values: pd.Series
    sizes: Floats
    why_none: str
    areas: pd.Series = field(default_factory=lambda: pd.Series(dtype=object))


def parts_of(source: Along) -> Iterator[tuple[Along, SurveyArea | None]]:
    """Yield a source for each file, or for each area of an SSURGO download."""
    for part in source.parts():
        is_download = part.paths and not part.layer and not is_grid(part)
        areas = survey_areas(part.paths[0]) if is_download else []
        for area in areas:
            place = {"layer": area.polygons.stem} if area.archive else {"path": area.polygons}
            yield part.model_copy(update=place), area
        if not areas:
            yield part, None


def is_grid(source: AlongLine) -> bool:
    """Tell whether a source of one file is a raster."""
    return bool(source.paths) and is_raster(source.paths[0])


def settled(
    parts: list[Claims], source: AlongLine, noun: str, route: Route, notes: Notes
) -> Classes:
    """Give each metre one value. The smaller shape or range wins, and any wins over a raster."""
    starts, ends, sizes = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("starts", "ends", "sizes")
    )
    if not len(starts):
        raise InputError(f"{source.label}: no {noun} lies on the line. {parts[0].why_none}")
    cuts = np.unique(np.r_[route.start, route.end, starts, ends])
    first_piece = np.searchsorted(cuts, starts)
    claim, piece = consecutive(first_piece, np.searchsorted(cuts, ends) - first_piece)
    values = pd.concat([part.values.astype(object) for part in parts]).iloc[claim]
    classes, overlap = Classes.settle(cuts, piece, values, sizes[claim], source.min_length)
    if overlap > max(source.min_length, _ROUNDING_OVERLAP_M):
        subject = "soils" if noun == "soil" else f"the values of {noun}"
        notes.warn(
            f"{source.label}: {subject} overlap along {shown().distance(overlap)}; the smaller one "
            "is used."
        )
    bare_length = np.diff(classes.edges)[classes.codes < 0].sum()
    if bare_length:
        notes.warn(
            f"{source.label} gives no {noun} for {shown().distance(bare_length)} of the line, "
            f"which has NULL {noun}."
        )
    return classes


def has_ranges(columns: Columns) -> bool:
    """Tell whether a layer is placed by its from and to, and not by its shapes."""
    assert columns.table.geometry is not None
    are_lines = shapely.get_dimensions(columns.table.geometry.to_numpy()).max(initial=-1) == 1
    are_events = are_lines and columns.firm_candidates("from") and columns.firm_candidates("to")
    return bool(are_events) or "from" in columns.source.columns


def claims_of_table(
    columns: Columns, values_of_rows: Callable[[], pd.Series], route: Route
) -> Claims:
    """Place a from/to table or polygons. The values are read only if some row is near the line."""
    table = columns.table
    near_rows: Ints = np.zeros(0, int)
    near_areas: Objects = np.zeros(0, object)
    if table.geometry is None or has_ranges(columns):
        starts, ends = read_ranges(columns)
        sizes = ends - starts
        starts, ends = np.clip([starts, ends], route.start, route.end)
        rows = np.flatnonzero(ends > starts)
        starts, ends, sizes = starts[rows], ends[rows], sizes[rows]
    else:
        shapes, owners = shapes_of(table, route, columns.notes)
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
    values = values_of_rows() if len(rows) + len(near_rows) else pd.Series()
    areas = pd.Series(near_areas, index=values.iloc[near_rows], dtype=object)
    return Claims(starts, ends, values.iloc[rows], sizes, why_missed(table, route), areas)


def claims_of_raster(source: AlongLine, route: Route, notes: Notes) -> Claims:
    """Return the cells under the line that have data, with their values as numbers."""
    with open_raster(source) as raster:
        note_shift(route, raster.crs, source.label, notes)
        vertices = raster.in_cells(route.shift_to(raster.crs).forward(route.vertices))
        size = (raster.dataset.width, raster.dataset.height)
        cuts, cells = cells_under(route, np.nan_to_num(vertices, nan=-1), size)
        values = raster.values(cells)
        notes.read(source.label, "raster", f"{size[0]:,} by {size[1]:,} cells in {raster.crs.name}")
    pieces = np.flatnonzero(np.isfinite(values))
    why_none = "The raster has no data there. Check the file, and both layers' crs."
    sizes = np.full(len(pieces), np.inf)
    return Claims(cuts[pieces], cuts[pieces + 1], pd.Series(values[pieces]), sizes, why_none)
