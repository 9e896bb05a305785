"""A table's columns by role, and the numbers in them."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.phrases import count
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.numbers import Numbers, decimal_marks, parse_numbers, plain_numbers
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.headers import LOOSE, fit, parse_header
from geocorr.project.sources import TableSource

NEEDED = ("distance", "depth", "length", "from", "to")
_SIZES = ("depth", "length", "width", "wall")
_FINE = ("%", "fraction", "mm", "cm", "in", "mil")
_ROWS_FOR_MARKS = 20_000


class Columns:
    """Finds the column for each role, and records what it took each to be."""

    def __init__(self, table: Table) -> None:
        assert isinstance(table.questions.source, TableSource)
        self.table = table
        self.label = table.label
        self.questions = table.questions
        self.notes = table.questions.notes
        self.source = table.questions.source
        self.used: dict[str, str] = {}
        self.units: dict[str, str] = {}
        self._numbers: dict[str, Numbers] = {}
        self._filled = [name for name in table.cells if table.cells[name].notna().any()]

    @cached_property
    def _given(self) -> dict[str, str]:
        names = self.source.columns.items()
        return {role: self.table.column_named(name) for role, name in names if name}

    def of_rows(self, table: Table) -> "Columns":
        """Return the same columns, for a table that has lost some rows."""
        if table is self.table:
            return self
        columns = Columns(table)
        columns.used = dict(self.used)
        return columns

    def candidates(self, role: str) -> dict[str, int]:
        """Rank the columns whose headers fit a role, best first. An empty name turns it off."""
        if role in self.source.columns:
            return {self._given[role]: 0} if role in self._given else {}
        taken = {*self._given.values(), *self.used.values()} - {self.used.get(role)}
        if role == "depth":  # some vendors write the wall there, on the rows where it changes
            taken -= {self._given.get("wall")}
        names = self._filled or self.table.cells
        ranks = {name: fit(name, role) for name in names if name not in taken}
        fits = {name: rank for name, rank in ranks.items() if rank is not None}
        return dict(sorted(fits.items(), key=lambda item: item[1]))

    def firm_candidates(self, role: str) -> list[str]:
        """List the columns whose headers fit a role with no word left over, best first."""
        return [name for name, rank in self.candidates(role).items() if rank < LOOSE]

    def unused(self) -> list[str]:
        """List the columns with values that play no role."""
        taken = {*self._given.values(), *self.used.values()}
        return [name for name in self._filled if name not in taken]

    def find(
        self,
        role: str,
        units: Collection[str] | None = None,
        suits: Callable[[str], bool] | None = None,
        *,
        firm: bool = False,
        settle: Callable[[list[str]], list[str]] = list,
    ) -> str | None:
        """Return the one column for a role, if there is one.

        A header must name no unit or one of `units`, and `suits` may judge the cells. With `firm`,
        a header with unexplained words is passed over. `settle` may narrow down equal rivals.
        """
        ranks = self._suitable(role, units, suits, firm)
        if not ranks:
            return None
        rank = min(ranks.values())
        rivals = self._distinct([name for name in ranks if ranks[name] == rank], role)
        if len(rivals) > 1:
            rivals = settle(rivals)
        best = rivals[0]
        answer = {"columns": {role: best}}
        if len(rivals) > 1:
            question = f"The {role} could be in any of {listed(map(quoted, rivals))}."
            if rank >= LOOSE and role not in NEEDED:
                self.questions.doubt(f"{role}_column", question, "None is read.", answer=answer)
                return None
            self.questions.require(question, **answer)
        elif rank >= LOOSE:
            question = f"Is {quoted(best)} the {role}? Part of its header is not understood."
            self.questions.doubt(f"{role}_column", question, "It is read as that.", answer=answer)
        self.used[role] = best
        return best

    def _suitable(
        self,
        role: str,
        units: Collection[str] | None,
        suits: Callable[[str], bool] | None,
        firm: bool,
    ) -> dict[str, int]:
        ranks = self.candidates(role)
        if role in self._given:
            return ranks
        unit_of = {name: parse_header(name).unit for name in ranks}
        ranks = {
            name: rank
            for name, rank in ranks.items()
            if (units is None or unit_of[name] in (None, *units))
            and not (firm and rank >= LOOSE)
            and (suits is None or suits(name))
        }
        if role in _SIZES and any(unit_of[name] in _FINE for name in ranks if ranks[name] < LOOSE):
            # Beside a size in mm, one in metres is the joint's length or the depth of cover.
            return {name: rank for name, rank in ranks.items() if unit_of[name] not in ("m", "ft")}
        return ranks

    def set_aside(self, name: str) -> None:
        """Keep a column that holds values from being taken for a role, if there is such a one."""
        with suppress(InputError):
            self.used["value"] = self.table.column_named(name)

    def confirm(self, role: str) -> None:
        """Settle any doubt about a role's column, which its values have borne out."""
        self.questions.withdraw(f"{role}_column")

    def find_first(self, role: str) -> None:
        """Take the best firm fit for a role on which no size or position rests."""
        for name in self.firm_candidates(role):
            self.used.setdefault(role, name)

    def find_empty(self, role: str) -> bool:
        """Take a column that has the right header and no values, as in a run with no defects."""
        for name in self.table.cells:
            if name not in self._filled and fit(name, role) in range(LOOSE):
                self.used.setdefault(role, name)
        return role in self.used

    def require(self, role: str, likeliest: str | None = None) -> None:
        """Ask for a needed column that was not found, and go on with the likeliest one."""
        headers = listed(map(quoted, self.table.cells), 40) or "none"
        self.questions.require(
            f"No column was recognised as the {role}. The headers are {headers}.",
            columns={role: likeliest or "..."},
        )
        if likeliest:
            self.used[role] = likeliest

    def _distinct(self, names: list[str], role: str) -> list[str]:
        """Drop copies, and the same quantity in another unit; the finest unit is preferred."""

        def coarseness(name: str) -> float:
            unit = parse_header(name).unit
            return 0.0 if unit == "%" else METRES.get(unit or "", 1e4 + (unit == "deg"))

        kept: list[str] = []
        for name in sorted(names, key=coarseness):
            if not any(self._repeats(name, finer, role) for finer in kept):
                kept.append(name)
        return kept

    def _repeats(self, name: str, finer: str, role: str) -> bool:
        header = parse_header(name)
        other = parse_header(finer)
        if self.table.cells[name].equals(self.table.cells[finer]):
            return True
        if other.unit == "%" and header.unit in METRES:
            return True
        if role == "clock" and header.unit == "deg" != other.unit:
            return True
        in_two_units = other.words == header.words and len({None, header.unit, other.unit}) == 3
        return in_two_units and (role in _SIZES or self._agree(name, finer))

    def _agree(self, first: str, second: str) -> bool:
        """Tell whether two columns hold one distance, and not its kilometres and its metres."""
        scale = METRES.get(parse_header(first).unit or "")
        other_scale = METRES.get(parse_header(second).unit or "")
        if not (scale and other_scale):
            return True
        metres = self.numbers(first).values * scale
        other_metres = self.numbers(second).values * other_scale
        slack = 1 + max(scale, other_scale) / 20 + 1e-3 * np.abs(metres)
        return not np.any(np.abs(metres - other_metres) > slack)

    def cells(self, role: str) -> pd.Series:
        """Return the cells of a role that was found."""
        return self.table.cells[self.used[role]]

    def values(self, role: str) -> np.ndarray:
        """Return a role's numbers as they are written; all NaN if it was not found."""
        if role not in self.used:
            return np.full(len(self.table.cells), np.nan)
        return self.numbers(self.used[role]).values

    def stated_unit(self, role: str) -> str | None:
        """Return the unit from the project file, or else the header."""
        headed = parse_header(self.used[role]).unit if role in self.used else None
        return self.source.units.get(role) or headed

    def report(self, role: str, unit: str | None = None) -> None:
        """Record the column and unit of a role."""
        self.notes.read(self.label, role, f'"{self.used[role]}"' + (f" in {unit}" if unit else ""))

    def numbers(self, name: str) -> Numbers:
        """Read a column's numbers with the decimal mark that it, or else the file, shows."""
        if name not in self._numbers:
            cells = self.table.cells[name]
            self._numbers[name] = parse_numbers(cells, self._decimal_mark(name))
        return self._numbers[name]

    def numbers_if_plain(self, name: str) -> Numbers:
        """Read a column that plays no role. A number that could be read in two ways is not."""
        if name in self._numbers:
            return self._numbers[name]
        cells = self.table.cells[name]
        return parse_numbers(cells, self._decimal_mark(name, may_ask=False))

    def shown_numbers(self, name: str) -> Numbers:
        """Read a column's numbers as its spreadsheet shows them: 0.35 as 35%."""
        numbers = self.numbers(name)
        if name not in self.table.percent_rows:
            return numbers
        # A cell that shows 3500% was typed as 35 before it was given its format.
        is_shown = self.table.cells.index.isin(self.table.percent_rows[name]) & (
            numbers.values <= 1
        )
        return replace(
            numbers,
            values=np.where(is_shown, 100 * numbers.values, numbers.values),
            units=np.where(is_shown, "%", np.array(numbers.units)),
        )

    def _decimal_mark(self, name: str, may_ask: bool = True) -> str | None:
        cells = self.table.cells[name]
        if self.source.decimal or plain_numbers(cells) is not None:
            return self.source.decimal
        marks = decimal_marks(cells)
        if marks != {"?"}:
            proven = marks - {"?"}
            return proven.pop() if len(proven) == 1 else None
        if len(self._file_marks) == 1:
            return next(iter(self._file_marks))
        example = next(cell for cell in cells.dropna().astype(str) if "." in cell or "," in cell)
        # Whoever writes 980 with no decimals does not pad 1.25 to 1.250.
        texts = as_text(cells)
        is_padded = all(texts.str.fullmatch(form).any() for form in (r"\d{2,3}", r"\d+\.\d\d0"))
        if "." in example and self.table.separator != ";" and not is_padded:
            return "."
        if not may_ask:
            return None
        self.questions.require(
            f'In "{name}", {example} could hold a decimal mark or a thousands separator. Say '
            'whether the decimal mark is "," or ".".',
            decimal=",",
        )
        return ","

    @cached_property
    def _file_marks(self) -> set[str]:
        # Clock positions and identifiers may hold a point or comma whatever the decimal mark is.
        names = [
            name
            for name in self._filled
            if fit(name, "clock") is None
            and (
                parse_header(name).unit
                or name in self._given.values()
                or any(fit(name, role) is not None for role in (*NEEDED, *_SIZES, "x", "y"))
            )
        ]
        cells = self.table.cells.iloc[:: 1 + len(self.table.cells) // _ROWS_FOR_MARKS]
        return set().union(*(decimal_marks(cells[name]) for name in names)) - {"?"}

    def doubt_unreadable(self, role: str, unreadable: np.ndarray, taken: str = "") -> None:
        """Report the cells of an optional column that make no sense."""
        if not unreadable.any():
            return
        cells = self.cells(role)[unreadable]
        examples = listed((f'"{cell}" in row {row}' for row, cell in cells[:3].items()), 3)
        self.questions.doubt(
            f"{role}_cells",
            f'What is the {role} in {count(len(cells), "cell")} of "{self.used[role]}", such as '
            f"{examples}?",
            f"Those cells count as empty{taken}.",
            len(cells),
        )
