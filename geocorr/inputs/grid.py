"""Finding the header among the first rows of a sheet or text file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from geocorr.inputs.headers import LOOSE, fit
from geocorr.inputs.vocabulary import cell_key
from geocorr.units import unit_named

HEAD_ROWS = 100

Row = Sequence[object]


@dataclass(frozen=True)
class Wanted:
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


def find_header(rows: Sequence[Row], wanted: Wanted) -> HeaderRow:
    """Pick the row that looks most like a header, with a second row of units or words under it."""
    texts = [[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]]
    best = HeaderRow([], 0, set())
    merit = (-1, 0)
    for at, row in enumerate(texts):
        header = HeaderRow(row, at + 1, wanted.found(row))
        below = texts[at + 1] if at + 1 < len(texts) else []
        if sum(map(bool, row)) > 1 and any(below) and not any(map(_is_number, below)):
            both = [_joined(a, b) for a, b in zip_longest(row, below, fillvalue="")]
            found = wanted.found(both)
            if _is_units_row(below) or len(found) > max(
                len(header.found), len(wanted.found(below))
            ):
                header = HeaderRow(both, at + 2, found | header.found)
        names = sum(bool(text) and not _is_number(text) for text in row)
        # A single recognised word is as likely to be in a title or a cell of data.
        if (this := (len(header.found) if len(header.found) > 1 else 0, names)) > merit:
            best, merit = header, this
    return best


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(str(cell).replace("\ufeff", "").replace("_x000D_", " ").split())


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[-+−]?[\d.,][\d.,:+ eE-]*%?", text) is not None


def _bare(text: str) -> str:
    return text.strip("[]() ")


def _is_units_row(row: list[str]) -> bool:
    cells = [_bare(text) for text in row if _bare(text) not in ("", "-", "–")]
    return 2 * sum(unit_named(cell) is not None for cell in cells) >= max(len(cells), 1)


def _joined(top: str, below: str) -> str:
    if unit_named(_bare(below)):
        return f"{top} [{_bare(below)}]"
    return top if _bare(below) in ("", "-", "–") else f"{top} {below}".strip()
