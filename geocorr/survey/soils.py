"""The soil at every chainage, from polygons, rasters or from/to tables."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError
from geocorr.inputs.side_tables.ranges import read_areas
from geocorr.inputs.soil.classes import class_names, joined_classes
from geocorr.inputs.soil.ssurgo import SurveyArea
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.project.sources import Soil
from geocorr.referencing.classes import Classes
from geocorr.referencing.route import Route
from geocorr.survey.claims import (
    Claims,
    claims_of_raster,
    claims_of_table,
    is_grid,
    parts_of,
    settled,
)

_MOST_MEASURED_VALUES = 200  # a raster with more, and with fractions, holds no classes


def read_soils(source: Soil | None, route: Route, notes: Notes) -> tuple[Classes, pd.Series]:
    """Find the soil at every chainage, and its areas near the line by name."""
    if source is None:
        return Classes.none(route.start, route.end), pd.Series(dtype=object)
    parts = [_claims_of(part, area, route, notes) for part, area in parts_of(source)]
    soils = settled(parts, source, "soil", route, notes)
    n_soils = len(np.unique(soils.codes[soils.codes >= 0]))
    cover = f"{count(len(soils.codes), 'range')} of {count(n_soils, 'soil')}"
    notes.read(source.label, "on the line", cover)
    drawn = [part.areas for part in parts if len(part.areas)]
    return soils, pd.concat(drawn) if drawn else parts[0].areas


def _claims_of(source: Soil, area: SurveyArea | None, route: Route, notes: Notes) -> Claims:
    if is_grid(source):
        cells = claims_of_raster(source, route, notes)
        return replace(cells, values=_raster_classes(cells.values, source, notes))
    columns = Columns(read_areas(source, notes, "Polygon"))
    return claims_of_table(columns, partial(class_names, columns, source, area), route)


def _raster_classes(values: pd.Series, source: Soil, notes: Notes) -> pd.Series:
    distinct = values.unique()
    if len(distinct) > _MOST_MEASURED_VALUES and np.any(distinct % 1):
        raise InputError(
            f"{source.label} has {len(distinct):,} different values along the line, so it holds "
            "measurements and not classes. Reclassify it first, or give it as a [[factor]]."
        )
    names = as_text(values)
    if source.join is not None and len(values):
        return joined_classes(names, source, notes)
    if source.field is not None and source.join is None:
        notes.warn(
            f"{source.label} is a raster, so its values are the classes. Name them with join."
        )
    return names
