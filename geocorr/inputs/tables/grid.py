"""Finding the header among the first rows of a sheet or text file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import zip_longest

import pandas as pd

from geocorr._core.units import unit_named
from geocorr.inputs.words.headers import LOOSE, best_fit, fit, parse_header
from geocorr.inputs.words.vocabulary import cell_key, phrases, vocabulary

HEAD_ROWS = 100
HEADER_DEPTH = 4  # the most rows that a header spreads over

_NUMBER = re.compile(r"[-+−]?[\d.,][\d.,:+ eE-]*%?")
_NEEDED = {"distance", "depth", "length", "from", "to"}

Row = Sequence[object]


@dataclass(frozen=True)
class RequiredColumns:
    """The roles that a table's header should have, and the names that the user gave."""

    roles: tuple[str, ...]
    names: tuple[str, ...] = ()

    def found(self, texts: Sequence[str]) -> set[str]:
        """Return the roles and names that a row of headers shows."""
        return set().union(*(_shown_by(text, self) for text in texts if text))


@lru_cache(maxsize=4096)
def _shown_by(text: str, wanted: RequiredColumns) -> frozenset[str]:
    if _is_number(text):
        return frozenset()
    roles = {role for role in wanted.roles if fit(text, role) in range(LOOSE)}
    names = {f"={name}" for name in wanted.names if cell_key(name) == cell_key(text)}
    return frozenset(roles | names)


@dataclass(frozen=True)
class HeaderRow:
    """A table's headers, the number of rows above its data, and what the headers show."""

    names: list[str]
    skip: int
    found: set[str]


@dataclass(frozen=True)
class Grid:
    """A file's cells above and under its header. `body` is indexed by the user's row numbers."""

    header: HeaderRow
    above: Sequence[Row]
    body: pd.DataFrame
    has_percentages: bool

    @classmethod
    def of(
        cls, header: HeaderRow, above: Sequence[Row], body: pd.DataFrame, percentages: bool = False
    ) -> "Grid":
        """Give the body its row numbers, and at least a column for each header."""
        body = body.set_axis(range(body.shape[1]), axis=1)
        body = body.reindex(columns=range(max(len(header.names), body.shape[1])))
        rows = pd.RangeIndex(header.skip + 1, header.skip + 1 + len(body))
        return cls(header, above, body.set_axis(rows), percentages)

    @property
    def n_rows(self) -> int:
        """The number of rows in the file."""
        return int(self.body.index[-1]) if len(self.body) else self.header.skip

    @property
    def n_left_out(self) -> int:
        """The number of blank rows that `body` skips."""
        return self.n_rows - self.header.skip - len(self.body)

    def data_above(self) -> pd.DataFrame:
        """Return the rows above the header that have a number under each of its needed columns."""
        roles = ("from", "to") if "from" in self.header.found else ("distance", "depth", "length")
        names = [best_fit(self.header.names, role) for role in roles]
        columns = [self.header.names.index(name) for name in names if name]
        rows = {}
        for number, row in enumerate(self.above, 1):
            texts = [_text(row[column]) for column in columns if column < len(row)]
            is_data = len(texts) == len(roles) and all(map(_is_number, texts))
            if is_data and not _numbers_columns([_text(cell) for cell in row]):
                rows[number] = list(row)
        strays = pd.DataFrame(list(rows.values()), index=list(rows), dtype=object)
        return strays.reindex(columns=self.body.columns)


def find_header(rows: Sequence[Row], wanted: RequiredColumns) -> HeaderRow:
    """Pick the row that looks most like a header, with a second row of units or words under it.

    Where several tables follow each other, it is the header of the first.
    """
    texts = [[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]]
    headers = [header_at(texts, at, wanted) for at in range(len(texts))]
    if not headers:
        return HeaderRow([], 0, set())

    def merit(at: int) -> tuple[int, int]:
        n_found = len(headers[at].found)
        n_names = sum(bool(text) and not _is_number(text) for text in texts[at])
        # A single recognised word is as likely to be in a title or a cell of data.
        return (n_found if n_found > 1 else 0, n_names)

    best = max(range(len(texts)), key=merit)
    needed = headers[best].found & _NEEDED
    for at in range(best):
        has_data = any(sum(map(_is_number, row)) > 1 for row in texts[headers[at].skip : best])
        if len(needed) > 1 and needed <= headers[at].found and has_data:
            return _past_column_numbers(headers[at], texts)
    return _past_column_numbers(headers[best], texts)


def header_at(texts: Sequence[Sequence[str]], at: int, wanted: RequiredColumns) -> HeaderRow:
    """Read a row as the header, with the rows around it that complete it."""
    header = HeaderRow(list(texts[at]), at + 1, wanted.found(texts[at]))
    if sum(map(bool, header.names)) < 2:
        return header
    if at and sum(unit_named(_bare(text)) is not None for text in texts[at - 1]) > 1:
        units = [text if unit_named(_bare(text)) else "" for text in texts[at - 1]]
        header = replace(header, names=_stacked(header.names, units))
    for under in [n for n in range(at + 1, min(at + HEADER_DEPTH, len(texts))) if any(texts[n])][
        :2
    ]:
        below = list(texts[under])
        if any(map(_is_number, below)):
            break
        top = _spread(header.names, below, wanted)
        both = _stacked(top, below)
        found = wanted.found(both)
        subheads = top != header.names and not any(re.search(r"\d", text) for text in below)
        adds = len(found) > max(len(header.found), len(wanted.found(below)))
        if not (_is_units_row(below) or subheads or adds):
            break
        header = HeaderRow(both, under + 1, found | header.found)
    return header


def _spread(top: list[str], below: list[str], wanted: RequiredColumns) -> list[str]:
    """Repeat a merged header, such as "Depth" over "Mean" and "Peak", across its columns."""
    spread = list(top)
    for at in range(1, min(len(top), len(below))):
        if not top[at] and below[at] and below[at - 1] and wanted.found(spread[at - 1 : at]):
            spread[at] = spread[at - 1]
    return spread


def _stacked(top: list[str], below: list[str]) -> list[str]:
    return [_joined(a, b) for a, b in zip_longest(top, below, fillvalue="")]


def _past_column_numbers(header: HeaderRow, texts: list[list[str]]) -> HeaderRow:
    """Skip the row 1, 2, 3, ... that printed forms put under their headers."""
    row = texts[header.skip] if header.skip < len(texts) else []
    is_whole = sum(map(bool, row)) >= sum(map(bool, header.names))
    return replace(header, skip=header.skip + 1) if is_whole and _numbers_columns(row) else header


def _numbers_columns(row: list[str]) -> bool:
    cells = list(filter(None, row))
    return cells == [str(number + 1) for number in range(max(len(cells), 4))]


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(str(cell).replace("\ufeff", "").replace("_x000D_", " ").split())


def _is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def _bare(text: str) -> str:
    return text.strip("[]() ")


@cache
def _no_unit() -> frozenset[str]:
    return frozenset(["", *phrases(vocabulary("columns")["no_unit"])])


def _says_nothing(text: str) -> bool:
    return cell_key(text) in _no_unit() and not unit_named(_bare(text))


def _is_units_row(row: list[str]) -> bool:
    cells = [_bare(text) for text in row if not _says_nothing(text)]
    return 2 * sum(unit_named(cell) is not None for cell in cells) >= max(len(cells), 1)


def _joined(top: str, below: str) -> str:
    if unit := unit_named(_bare(below)):
        return top if parse_header(top).unit == unit else f"{top} [{_bare(below)}]"
    if below == top:
        return top
    return top if top and _says_nothing(below) else f"{top} {below}".strip()
