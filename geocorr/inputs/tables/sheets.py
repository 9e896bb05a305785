"""Which sheets of a workbook hold the table."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr.errors import InputError, listed, quoted, suggestion
from geocorr.inputs.answers import advice
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.cells import trimmed
from geocorr.inputs.tables.grid import HEAD_ROWS, Grid, HeaderRow, RequiredColumns, find_header
from geocorr.inputs.tables.numbers import parse_numbers
from geocorr.inputs.tables.table import OtherSheet
from geocorr.inputs.tables.workbook import Workbook
from geocorr.inputs.words.headers import best_fit
from geocorr.project.sources import TableSource

_POSITIONS = {"distance", "weld_offset", "x", "from"}
_DEPTHS = {"depth", "field_depth"}
_YEAR = re.compile(r"(?:19|20)\d\d")
_SAME_PLACE = 0.02  # in the sheets' own unit; one may hold its numbers in single precision


@dataclass(frozen=True)
class _Sheet:
    book: Workbook
    name: str
    wanted: RequiredColumns

    @cached_property
    def head(self) -> list[list[Any]]:
        return self.book.rows(self.name, HEAD_ROWS)

    @cached_property
    def header(self) -> HeaderRow:
        return find_header(self.head, self.wanted)

    @property
    def is_suited(self) -> bool:
        """Whether its header is that of the table that is wanted."""
        roles = self.header.found
        if self.wanted.names:
            return sum(role.startswith("=") for role in roles) == len(set(self.wanted.names))
        return bool(roles & _POSITIONS) and _DEPTHS & set(self.wanted.roles) <= roles

    @cached_property
    def distances(self) -> Floats:
        """The numbers in its distance column, in rising order."""
        name = best_fit(self.header.names, "distance")
        if name is None:
            return np.zeros(0)
        column = self.header.names.index(name)
        cells = [row[column] for row in self.book.rows(self.name)[self.header.skip :]]
        values = parse_numbers(trimmed(pd.Series(cells, dtype=object))).values
        return np.sort(values[np.isfinite(values)])

    def goes_on_without_header(self, first: "_Sheet") -> bool:
        """Tell whether it starts with rows of data in the columns of an earlier sheet."""
        rows = [row for row in self.head if any(cell != "" for cell in row)]
        if not rows or len(self.header.found) > 1 or len(rows[0]) > len(first.header.names):
            return False
        data = first.head[first.header.skip :]
        shapes = {_shape(row) for row in data}
        alike = [_shape(row) in shapes and "number" in _shape(row) for row in rows]
        return bool(np.mean(alike) >= 0.5)

    def follows(self, other: "_Sheet") -> bool:
        """Tell whether it has another sheet's headers, and starts where that one ends."""
        if self.header.names != other.header.names:
            return False
        if not (len(self.distances) and len(other.distances)):
            return False
        return bool(self.distances[0] >= other.distances[-1])

    def is_extract_of(self, other: "_Sheet") -> bool:
        """Tell whether another sheet has more rows, and one at each of this one's distances."""
        if not 0 < len(self.distances) < len(other.distances):
            return False
        after = np.searchsorted(other.distances, self.distances - _SAME_PLACE)
        nearest = np.r_[other.distances, np.inf][after]
        return bool(np.all(nearest <= self.distances + _SAME_PLACE))


def _shape(row: list[Any]) -> tuple[str, ...]:
    kinds = ["number" if isinstance(cell, int | float) else "text" * (cell != "") for cell in row]
    while kinds and not kinds[-1]:
        kinds.pop()
    return tuple(kinds)


def read_sheets(
    data: bytes, source: TableSource, wanted: RequiredColumns, questions: Questions
) -> tuple[Grid, tuple[OtherSheet, ...], dict[str, int]]:
    """Return the table's cells, the other sheets, and the number of rows on each by its label.

    The rows of a table that goes on over several sheets are numbered on from the first sheet.
    """
    book = Workbook(data, source.label)
    sheets = [_Sheet(book, name, wanted) for name in book.names]
    chosen = _named(sheets, source) if source.sheet else _only_table(sheets, source, questions)
    chosen = _with_headerless_sequels(chosen, sheets)
    questions.label = _label(source, *(sheet.name for sheet in chosen))

    header = chosen[0].header
    rows: list[list[Any]] = []
    numbers = np.empty(0, int)
    has_percentages = False
    for sheet in chosen:
        if rows:
            numbering = f'row 1 of "{sheet.name}" is called row {numbers[-1] + 1}'
            questions.notes.read(questions.label, "sheets", numbering)
        shown = book.shown(sheet.name, sheet.header.skip if len(sheet.header.found) > 1 else 0)
        rows += shown.rows
        numbers = np.r_[numbers, numbers.max(initial=0) + book.row_numbers(sheet.name)]
        has_percentages |= shown.has_percentages
    body = pd.DataFrame(rows[header.skip :], dtype=object)
    grid = Grid.of(header, rows[: header.skip], body, has_percentages)
    if numbers.max(initial=0) > len(rows):
        grid = replace(grid, body=grid.body.set_axis(numbers[header.skip :]))

    unread = [sheet for sheet in sheets if sheet not in chosen and book.n_rows(sheet.name)]
    others = tuple(_described(sheet, chosen) for sheet in unread)
    return grid, others, {_label(source, sheet.name): book.n_rows(sheet.name) for sheet in unread}


def _label(source: TableSource, *names: str) -> str:
    return f"{source.label}, sheet {' and '.join(map(quoted, names))}"


def _named(sheets: list[_Sheet], source: TableSource) -> list[_Sheet]:
    by_name = {sheet.name: sheet for sheet in sheets}
    by_plain_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    chosen = []
    for name in source.sheets:
        sheet = by_name.get(name) or by_plain_name.get(name.strip().casefold())
        if sheet is None:
            raise InputError(f'{source.label} has no sheet "{name}". {suggestion(name, by_name)}')
        chosen.append(sheet)
    return chosen


def _candidates(sheets: list[_Sheet]) -> list[_Sheet]:
    """Return the sheets that could hold the table, less those that only repeat part of one."""
    filled = [sheet for sheet in sheets if any(sheet.header.names)]
    suited = [sheet for sheet in filled if sheet.is_suited] or filled or sheets[:1]
    if len(suited) == 1:
        return suited
    return [
        sheet
        for sheet in suited
        if not any(sheet.is_extract_of(other) and _of_one_run(sheet, other) for other in suited)
    ]


def _of_one_run(first: _Sheet, second: _Sheet) -> bool:
    return _YEAR.findall(first.name) == _YEAR.findall(second.name)


def _are_one_table(sheets: list[_Sheet]) -> bool:
    return all(
        later.follows(first) and _of_one_run(later, first) for first, later in pairwise(sheets)
    )


def _only_table(sheets: list[_Sheet], source: TableSource, questions: Questions) -> list[_Sheet]:
    candidates = _candidates(sheets)
    if _are_one_table(candidates):
        return candidates
    names = [sheet.name for sheet in candidates]
    first = candidates[0]
    are_parts = all(
        sheet.header.names == first.header.names and _of_one_run(sheet, first)
        for sheet in candidates
    )
    likeliest = names if are_parts else names[-1]
    raise InputError(
        f"{questions.label} has several sheets that could be meant: {listed(map(quoted, names))}. "
        f"Name one, or a list of them, in the project file:{advice(source, sheet=likeliest)}"
    )


def _with_headerless_sequels(chosen: list[_Sheet], sheets: list[_Sheet]) -> list[_Sheet]:
    whole = []
    for first in chosen:
        if first not in whole:
            whole.append(first)
        for sheet in sheets[sheets.index(first) + 1 :]:
            if sheet in whole or not sheet.goes_on_without_header(first):
                break
            whole.append(sheet)
    return whole


def _described(sheet: _Sheet, chosen: list[_Sheet]) -> OtherSheet:
    may_add_rows = (
        sheet.is_suited
        and _of_one_run(sheet, chosen[0])
        and "length" in sheet.header.found
        and not any(sheet.is_extract_of(other) for other in chosen)
    )
    return OtherSheet(sheet.name, frozenset(sheet.header.found), may_add_rows)


def listing_sheets(data: bytes, source: TableSource, wanted: RequiredColumns) -> list[str]:
    """Name the sheets that the user must choose from; none if there is no choice."""
    book = Workbook(data, source.label)
    candidates = _candidates([_Sheet(book, name, wanted) for name in book.names])
    return [] if _are_one_table(candidates) else [sheet.name for sheet in candidates]
