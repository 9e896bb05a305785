"""Finding the header among the first rows of a sheet or text file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import zip_longest

from geocorr._core.units import unit_named
from geocorr.inputs.words.headers import LOOSE, fit
from geocorr.inputs.words.vocabulary import cell_key, phrases, vocabulary

HEAD_ROWS = 100

Row = Sequence[object]


@dataclass(frozen=True)
class RequiredColumns:
    """The roles that a table's header should have, and the names that the user gave."""

    roles: tuple[str, ...]
    names: tuple[str, ...] = ()

    def found(self, texts: Sequence[str]) -> set[str]:
        """Return the roles and names that a row of headers shows."""
        texts = [text for text in texts if text and not _is_number(text)]
        keys = {cell_key(text) for text in texts}
        firm = {r for r in self.roles for t in texts if fit(t, r) in range(LOOSE)}
        return firm | {f"={name}" for name in self.names if cell_key(name) in keys}


@dataclass(frozen=True)
class HeaderRow:
    """A table's headers, the number of rows above its data, and what the headers show."""

    names: list[str]
    skip: int
    found: set[str]


def find_header(rows: Sequence[Row], wanted: RequiredColumns) -> HeaderRow:
    """Pick the row that looks most like a header, with a second row of units or words under it."""
    texts = [[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]]
    best = HeaderRow([], 0, set())
    merit = (-1, 0)
    for at, row in enumerate(texts):
        header = _header_at(texts, at, wanted)
        names = sum(bool(text) and not _is_number(text) for text in row)
        # A single recognised word is as likely to be in a title or a cell of data.
        if (this := (len(header.found) if len(header.found) > 1 else 0, names)) > merit:
            best, merit = header, this
    return _past_column_numbers(best, texts)


def _header_at(texts: list[list[str]], at: int, wanted: RequiredColumns) -> HeaderRow:
    """Read a row as the header, with the rows around it that complete it."""
    header = HeaderRow(texts[at], at + 1, wanted.found(texts[at]))
    if sum(map(bool, header.names)) < 2:
        return header
    if at and sum(unit_named(_bare(text)) is not None for text in texts[at - 1]) > 1:
        units = [text if unit_named(_bare(text)) else "" for text in texts[at - 1]]
        header = replace(header, names=_stacked(header.names, units))
    for under in [n for n in range(at + 1, min(at + 4, len(texts))) if any(texts[n])][:2]:
        below = texts[under]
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
    cells = list(filter(None, texts[header.skip])) if header.skip < len(texts) else []
    numbered = cells == [str(n + 1) for n in range(max(sum(map(bool, header.names)), 4))]
    return replace(header, skip=header.skip + 1) if numbered else header


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(str(cell).replace("\ufeff", "").replace("_x000D_", " ").split())


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[-+−]?[\d.,][\d.,:+ eE-]*%?", text) is not None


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
    if unit_named(_bare(below)):
        return f"{top} [{_bare(below)}]"
    return top if top and _says_nothing(below) else f"{top} {below}".strip()
