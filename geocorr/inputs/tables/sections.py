"""Tables that repeat their header, perhaps with other units or in another order."""

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Ints
from geocorr.errors import InputError
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.cells import Percent, cell_text, texts_of
from geocorr.inputs.tables.grid import HEADER_DEPTH, HeaderRow, RequiredColumns, header_at
from geocorr.inputs.words.headers import best_fit, parse_header

_NUMERIC_ROLES = ("distance", "from", "depth", "length", "to", "x", "weld_offset")
_WORD = r"^[^\d]*[^\d\s.,:;+*/#?<>=–—-]"  # a letter before any digit


def one_section(
    body: pd.DataFrame, header: HeaderRow, wanted: RequiredColumns, questions: Questions
) -> tuple[pd.DataFrame, list[str], Bools]:
    """Put the rows of every section under the first header.

    Returns the cells, their headers, and which rows are later headers.
    """
    names = header.names + [""] * (body.shape[1] - len(header.names))
    is_header = np.zeros(len(body), bool)
    later = _later_headers(body, header, wanted)
    ends = [*later, len(body)][1:]
    for (start, section), end in zip(later.items(), ends, strict=True):
        first_row = start + section.skip
        is_header[start:first_row] = True
        if _plain(section.names) != _plain(header.names):
            _refuse_unlike(section, header, body.index[start], questions)
            body, names = _realigned(body, names, section.names, slice(first_row, end))
            where = f"row {body.index[start]}, with other units or columns"
            questions.notes.read(questions.label, "later header", where)
    return body, names, is_header


def _plain(names: list[str]) -> str:
    return "\t".join(names).casefold().rstrip()


def _later_headers(
    body: pd.DataFrame, header: HeaderRow, wanted: RequiredColumns
) -> dict[int, HeaderRow]:
    """Return each later header by its place in the body."""
    first_words = {name.partition(" [")[0].casefold() for name in header.names if name}

    @cache
    def is_header(row: tuple[str, ...]) -> bool:
        n_repeated = len(first_words & {text.casefold() for text in row})
        return n_repeated >= max(2, len(first_words) // 2) or len(wanted.found(row)) >= 3

    places = _wordy_rows(body, header)
    cells = body.iloc[places].to_numpy(object)
    headers: dict[int, HeaderRow] = {}
    reached = 0
    for place, row in zip(places, cells, strict=True):
        if place >= reached and is_header(_texts(row)):
            rows = [_texts(row) for row in body.iloc[place : place + HEADER_DEPTH].to_numpy(object)]
            headers[place] = _as_repeated(header_at(rows, 0, wanted), header)
            reached = place + headers[place].skip
    return headers


def _as_repeated(section: HeaderRow, first: HeaderRow) -> HeaderRow:
    """Take a header that is repeated without its row of units for the first one."""
    without_units = [name.partition(" [")[0] for name in first.names]
    is_same = _plain(section.names) == _plain(without_units)
    return HeaderRow(first.names, section.skip, first.found) if is_same else section


def _texts(row: np.ndarray) -> tuple[str, ...]:
    return tuple("" if pd.isna(cell) else " ".join(cell_text(cell).split()) for cell in row)


def _wordy_rows(body: pd.DataFrame, header: HeaderRow) -> Ints:
    """Find the rows with a word in the first two columns that should hold numbers."""
    names = filter(None, (best_fit(header.names, role) for role in _NUMERIC_ROLES))
    columns = [header.names.index(name) for name in names][:2] or range(min(body.shape[1], 2))
    places = np.arange(len(body))
    for column in columns:
        texts = texts_of(body.iloc[places, column])
        # Passing over the cells that start with a digit is far quicker than the pattern.
        may_be_word = ((texts < "0") | (texts >= ":")).to_numpy(bool, na_value=False)
        places = places[may_be_word]
        places = places[texts[may_be_word].str.contains(_WORD).to_numpy(bool)]
    return places


def _refuse_unlike(section: HeaderRow, first: HeaderRow, row: int, questions: Questions) -> None:
    """Refuse a section that calls a needed column by another name."""
    known = {parse_header(name).words for name in section.names}
    for role in _NUMERIC_ROLES:
        name = best_fit(first.names, role)
        if name and role in section.found and parse_header(name).words not in known:
            raise InputError(
                f"{questions.label}: row {row} starts a second table with other headers. Give "
                f'both the same ones, such as "{name}", or keep one table to a file or sheet.'
            )


def _realigned(
    body: pd.DataFrame, names: list[str], section_names: list[str], rows: slice
) -> tuple[pd.DataFrame, list[str]]:
    """Move a section's cells into the columns of the same name, adding any that are new."""
    names = list(names)
    section = body.iloc[rows]
    body = body.astype(object)
    body.iloc[rows] = None
    used: Counter[int] = Counter()
    for column, name in enumerate(section_names):
        cells = section.iloc[:, column].astype(object)
        if not name and cells.fillna("").eq("").all():
            continue
        place = _place_of(name, names, used)
        if place == len(names):
            names.append(name)
            body[place] = None
        unit = parse_header(name).unit
        if unit and unit != parse_header(names[place]).unit:
            cells = cells.map(lambda cell, unit=unit: _with_unit(cell, unit), na_action="ignore")
        body.iloc[rows, place] = cells.to_numpy(object)
        used[place] += 1
    return body, names


def _place_of(name: str, names: list[str], used: Counter[int]) -> int:
    free = [place for place in range(len(names)) if not used[place]]
    same = [place for place in free if names[place].casefold() == name.casefold()]
    words = parse_header(name).words
    alike = [place for place in free if words and parse_header(names[place]).words == words]
    return [*same, *alike, len(names)][0]


def _with_unit(cell: object, unit: str) -> object:
    """Write a unit into a cell that has none, where it wins over the column's."""
    if isinstance(cell, Percent) or not str(cell).strip()[-1:].isdigit():
        return cell
    return f"{cell_text(cell)} {unit}"
