"""The factors that a project gives, at every chainage."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Floats, Objects
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError
from geocorr.inputs.answers import advice
from geocorr.inputs.listing.extras import reserved_names
from geocorr.inputs.questions import Failures, Questions
from geocorr.inputs.side_tables.factor_values import Values, of_numbers, of_texts, read_values
from geocorr.inputs.side_tables.ranges import without_total_rows
from geocorr.inputs.soil.classes import joined_classes
from geocorr.inputs.soil.ssurgo import SurveyArea
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import read_table
from geocorr.project import Project
from geocorr.project.model import factor_sources
from geocorr.project.sources import RANGE_ROLES, Factor
from geocorr.referencing.classes import Classes
from geocorr.referencing.route import Route
from geocorr.schema.layers import column_names
from geocorr.survey.claims import (
    Claims,
    claims_of_raster,
    claims_of_table,
    has_ranges,
    is_grid,
    parts_of,
    settled,
)
from geocorr.survey.range_starts import claims_of_starts, lists_changes, place_starts
from geocorr.survey.readings import claims_of_lines, claims_of_readings, place_readings

_ROLES = (*RANGE_ROLES, "distance", "x", "y")
_LAYERS_WITH_FACTORS = ("defects", "joints", "segments")
_LONGEST_COLUMN = 40


@dataclass(frozen=True)
class LineFactor:
    """Something that varies along the line. The names of its `ranges` are text, or floats.

    Attributes
    ----------
    column
        Its column in the defects, joints and segments; None if they say it under another name.
    suspect
        For a yes or a no, the class in which more corrosion is looked for, and words for it.
    """

    name: str
    source: str
    ranges: Classes
    is_numeric: bool = False
    unit: str = ""
    column: str | None = None
    has_segments: bool = False
    suspect: tuple[str, str] | None = None

    @cached_property
    def values(self) -> Floats | Objects:
        """The value in each range."""
        return self.ranges.labels.astype(float) if self.is_numeric else self.ranges.labels

    def at(self, chainage: Floats) -> Floats | Objects:
        """Return the value at each chainage."""
        return self.values[self.ranges.range_at(chainage)]

    def between(self, starts: Floats, ends: Floats) -> Floats | Objects:
        """Return each stretch's mean, or the class that covers most of it."""
        if not self.is_numeric:
            return self.ranges.commonest(starts, ends)

        def totals(values: Floats) -> Floats:
            running = np.r_[0, np.cumsum(values * np.diff(self.ranges.edges))]
            at_ends = np.interp([starts, ends], self.ranges.edges, running)
            return at_ends[1] - at_ends[0]

        known_length = totals(np.isfinite(self.values) * 1.0)
        is_known = known_length > 1e-6 * np.maximum(ends - starts, 1)
        return totals(np.nan_to_num(self.values)) / np.where(is_known, known_length, np.nan)


def read_factors(
    project: Project, route: Route, notes: Notes, failures: Failures
) -> tuple[LineFactor, ...]:
    """Read each factor, and give it a column of its own."""
    factors: list[LineFactor] = []
    for source in factor_sources(project):
        with failures.gathered():
            column = column_for(source.title, [str(factor.column) for factor in factors])
            factors.append(replace(_read_factor(source, route, notes), column=column))
    return tuple(factors)


def column_for(name: str, taken: Collection[str]) -> str:
    """Name a factor's column so that it clashes with no other.

    >>> [column_for(name, ["ph"]) for name in ("CP off (mV)", "rank", "pH")]
    ['cp_off_mv', 'factor_rank', 'ph_2']
    """
    stem = re.sub(r"[\W_]+", "_", name.lower()).strip("_")[:_LONGEST_COLUMN]
    declared = [name for layer in _LAYERS_WITH_FACTORS for name in column_names(layer)]
    if stem in (*declared, *reserved_names(), "line") or not stem[:1].isalpha():
        stem = f"factor_{stem}".rstrip("_")
    names = [stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)


def _read_factor(source: Factor, route: Route, notes: Notes) -> LineFactor:
    parts = [_claims_of(part, area, route, notes) for part, area in parts_of(source)]
    claims = [claims for claims, _ in parts]
    kinds = {part.values.dtype == float for part in claims if part.values.notna().any()}
    units = {unit for _, unit in parts if unit}
    if len(kinds) > 1 or len(units) > 1:
        raise InputError(
            f"{source.label}: the files give {source.title} in different units, or as both numbers "
            f"and names. Make them agree, or if all are names, add:{advice(source, kind='classes')}"
        )
    if not kinds and any(len(part.starts) for part in claims):
        raise InputError(
            f"{source.label}: {source.title} is blank all along the line. Check field."
        )
    if source.unit and {unit.lower() for unit in units} - {source.unit.lower()}:
        raise InputError(
            f"{source.label} gives {source.title} in {units.pop()}, and the project says "
            f"{source.unit}. Factors are not converted, so remove unit."
        )
    ranges = settled(claims, source, source.title, route, notes)
    factor = LineFactor(
        name=source.title,
        source=source.label,
        ranges=ranges,
        is_numeric=kinds == {True},
        unit=source.unit or next(iter(units), ""),
        has_segments=source.segments,
    )
    notes.read(source.label, f"{source.title} on the line", _summary(factor))
    return factor


def _summary(factor: LineFactor) -> str:
    known = pd.Series(factor.values).dropna()
    if factor.is_numeric:
        return f"numbers from {known.min():g} to {known.max():g} {factor.unit}".strip()
    return f"{count(len(known), 'range')} of {count(known.nunique(), 'kind')}"


def _claims_of(
    source: Factor, area: SurveyArea | None, route: Route, notes: Notes
) -> tuple[Claims, str | None]:
    """Return one file's stretches, and the unit of their values."""
    if is_grid(source):
        cells = claims_of_raster(source, route, notes)
        return replace(cells, values=_raster_values(cells.values, source, notes).by_row), None

    named = tuple(filter(None, [*source.columns.values(), None if source.join else source.field]))
    table = read_table(source, RequiredColumns(_ROLES, named), notes)
    columns = Columns(table if table.geometry is not None else without_total_rows(table))
    if source.field and not source.join and area is None:
        columns.set_aside(source.field)
    layout = _layout(columns)
    if layout in ("readings", "starts"):
        chainage = place_starts(columns) if layout == "starts" else place_readings(columns, route)
        values = read_values(columns, source, area)
        are_starts = layout == "starts" or lists_changes(columns, chainage, values.by_row)
        claims_of = claims_of_starts if are_starts else claims_of_readings
        return claims_of(columns, chainage, values.by_row, route), values.unit
    if table.geometry is None or has_ranges(columns):
        for role in RANGE_ROLES:
            columns.find_first(role)
    values = read_values(columns, source, area)
    if layout == "lines":
        return claims_of_lines(columns, values.by_row, route), values.unit
    return claims_of_table(columns, lambda: values.by_row, route), values.unit


def _layout(columns: Columns) -> str:
    """Tell how a table's rows lie: as ranges or polygons, lines, starts, or readings."""
    geometry = columns.table.geometry
    if geometry is None:
        if "distance" in columns.source.columns:
            return "readings"
        if all(columns.candidates(role) for role in RANGE_ROLES):
            return "ranges"
        return "starts" if columns.firm_candidates("from") else "readings"
    if has_ranges(columns):
        return "ranges"
    dimension = shapely.get_dimensions(geometry.to_numpy()).max(initial=0)
    return ("readings", "lines", "ranges")[dimension]


def _raster_values(numbers: pd.Series, source: Factor, notes: Notes) -> Values:
    questions = Questions(source, notes)
    if source.join is not None and len(numbers):
        return of_texts(joined_classes(as_text(numbers), source, notes), source, questions)
    return Values(as_text(numbers)) if source.kind == "classes" else of_numbers(numbers, questions)
