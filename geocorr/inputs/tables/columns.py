"""A table's columns by role, read in known units. Nothing doubtful passes in silence."""

from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.units import MEGAPASCALS, METRES, factor
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.tables.numbers import (
    Numbers,
    decimal_marks,
    parse_numbers,
    plain_numbers,
    texts_of,
)
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.headers import LOOSE, fit, parse_header
from geocorr.project.sources import TableSource

_NEEDED = ("distance", "depth", "length", "from", "to")
_SIZES = ("depth", "length", "width", "wall")
_FINE = ("%", "fraction", "mm", "cm", "in", "mil")


class Columns:
    """Finds the column for each role, and records what it took each to be."""

    def __init__(self, table: Table, source: TableSource, notes: Notes) -> None:
        self.table, self.source, self.notes = table, source, notes
        self.label = table.label
        self.used: dict[str, str] = {}
        self._numbers: dict[str, Numbers] = {}
        self._given = {r: table.column_named(n) for r, n in source.columns.items() if n}
        self._filled = [name for name in table.cells if table.cells[name].notna().any()]

    def setting(self, key: str, name: str, value: str) -> str:
        """Show a line for the project file. A key may appear once, so it keeps what is there."""
        entries: dict[str, str] = getattr(self.source, key) | {name: value}
        pairs = (f"{quoted(k) if key == 'labels' else k} = {quoted(v)}" for k, v in entries.items())
        line = f"\n  {key} = {{ {', '.join(pairs)} }}"
        return line + f"  # replaces your {key} line" * bool(getattr(self.source, key))

    def candidates(self, role: str) -> dict[str, int]:
        """Rank the columns whose headers fit a role, best first. An empty name turns it off."""
        if role in self.source.columns:
            return {self._given[role]: 0} if role in self._given else {}
        taken = {*self._given.values(), *self.used.values()} - {self.used.get(role)}
        names = self._filled or self.table.cells
        ranks = {name: fit(name, role) for name in names if name not in taken}
        fits = {name: rank for name, rank in ranks.items() if rank is not None}
        return dict(sorted(fits.items(), key=lambda item: item[1]))

    def find(
        self,
        role: str,
        units: Collection[str] | None = None,
        suits: Callable[[str], bool] | None = None,
        *,
        firm: bool = False,
    ) -> str | None:
        """Return the one column for a role, if there is one.

        A header must name no unit or one of `units`, and `suits` may judge the cells. With `firm`,
        a header with unexplained words is passed over.
        """
        ranks = self.candidates(role)
        if role not in self._given:
            ranks = {
                name: rank
                for name, rank in ranks.items()
                if (units is None or parse_header(name).unit in (None, *units))
                and not (firm and rank >= LOOSE)
                and (suits is None or suits(name))
            }
        named = {name: parse_header(name).unit for name in ranks}
        if role in _SIZES and any(named[n] in _FINE for n in ranks if ranks[n] < LOOSE):
            # Beside a size in mm, one in metres is the joint's length or the depth of cover.
            ranks = {name: rank for name, rank in ranks.items() if named[name] not in ("m", "ft")}
        if not ranks:
            return None
        rank = min(ranks.values())
        best = self._distinct([name for name in ranks if ranks[name] == rank], role)
        names = listed(map(quoted, best))
        fix = self.setting("columns", role, best[0])
        if len(best) > 1:
            problem = f"{self.label}: the {role} could be in any of {names}."
            if rank < LOOSE or role in _NEEDED:
                raise InputError(f"{problem} Name one in the project file:{fix}")
            self.notes.warn(f"{problem} None is read. To read one, add:{fix}")
            return None
        if rank >= LOOSE:
            self.notes.warn(f"{self.label}: {names} is taken as the {role}. To confirm, add:{fix}")
        self.used[role] = best[0]
        return best[0]

    def find_first(self, role: str) -> None:
        """Take the best firm fit for a role on which no size or position rests."""
        for name, rank in self.candidates(role).items():
            if rank < LOOSE:
                self.used.setdefault(role, name)

    def find_empty(self, role: str) -> bool:
        """Take a column that has the right header and no values, as in a run with no defects."""
        for name in self.table.cells:
            if name not in self._filled and fit(name, role) in range(LOOSE):
                self.used.setdefault(role, name)
        return role in self.used

    def _distinct(self, names: list[str], role: str) -> list[str]:
        """Drop copies, and the same quantity in another unit; the finest unit is preferred."""

        def coarseness(name: str) -> float:
            unit = parse_header(name).unit
            return 0.0 if unit == "%" else METRES.get(unit or "", 1e4 + (unit == "deg"))

        kept: list[str] = []
        for name in sorted(names, key=coarseness):
            header, cells = parse_header(name), self.table.cells
            if not any(
                cells[name].equals(cells[other])
                or (parse_header(other).unit == "%" and header.unit in METRES)
                or (role == "clock" and header.unit == "deg" != parse_header(other).unit)
                or (
                    parse_header(other).words == header.words
                    and len({None, header.unit, parse_header(other).unit}) == 3
                    and (role in _SIZES or self._agree(name, other))
                )
                for other in kept
            ):
                kept.append(name)
        return kept

    def _agree(self, first: str, second: str) -> bool:
        """Tell whether two columns hold one distance, and not its kilometres and its metres."""
        scales = [METRES.get(parse_header(name).unit or "") for name in (first, second)]
        if not (scales[0] and scales[1]):
            return True
        a, b = self.numbers(first).values * scales[0], self.numbers(second).values * scales[1]
        return not np.any(np.abs(a - b) > 1 + max(scales[0], scales[1]) / 20 + 1e-3 * np.abs(a))

    def missing(self, role: str) -> InputError:
        """Return the error for a needed column that was not found."""
        headers = listed(map(quoted, self.table.cells), 40) or "none"
        return InputError(
            f"{self.label}: no column was recognised as the {role}. The headers are "
            f"{headers}. Name it in the project file:{self.setting('columns', role, '...')}"
        )

    def cells(self, role: str) -> pd.Series:
        """Return the cells of a role that was found."""
        return self.table.cells[self.used[role]]

    def stated_unit(self, role: str) -> str | None:
        """Return the unit from the project file, or else the header."""
        return self.source.units.get(role) or parse_header(self.used[role]).unit

    def report(self, role: str, unit: str | None = None) -> None:
        """Record the column and unit of a role."""
        self.notes.read(self.label, role, f'"{self.used[role]}"' + (f" in {unit}" if unit else ""))

    def numbers(self, name: str) -> Numbers:
        """Read a column's numbers with the decimal mark that it, or else the file, shows."""
        if name not in self._numbers:
            self._numbers[name] = self._parsed(name)
        return self._numbers[name]

    def _parsed(self, name: str) -> Numbers:
        cells = self.table.cells[name]
        if self.source.decimal or plain_numbers(cells) is not None:
            return parse_numbers(cells, self.source.decimal)
        marks = decimal_marks(cells)
        if marks == {"?"}:
            marks = self._file_marks
            if len(marks) != 1:
                example = next(c for c in cells.dropna().astype(str) if "." in c or "," in c)
                # Whoever writes 980 with no decimals does not pad 1.25 to 1.250.
                texts = texts_of(cells)
                padded = all(texts.str.fullmatch(p).any() for p in (r"\d{2,3}", r"\d+\.\d\d0"))
                if "." not in example or self.table.separator == ";" or padded:
                    raise InputError(
                        f'{self.label}: in "{name}", {example} could hold a decimal mark or a '
                        'thousands separator. Say which mark is the decimal one:\n  decimal = ","'
                        '\nor\n  decimal = "."'
                    )
                marks = {"."}
        proven = marks - {"?"}
        return parse_numbers(cells, proven.pop() if len(proven) == 1 else None)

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
                or any(fit(name, role) is not None for role in (*_NEEDED, *_SIZES, "x", "y"))
            )
        ]
        cells = self.table.cells.iloc[:: 1 + len(self.table.cells) // 20_000]
        return set().union(*(decimal_marks(cells[name]) for name in names)) - {"?"}

    def quantity(self, role: str, target: str, default: str | None = None) -> Floats:
        """Read a role's column in the `target` unit; all NaN if it was not found."""
        if role not in self.used:
            return np.full(len(self.table.cells), np.nan)
        numbers = self.numbers(self.used[role])
        values = np.full(len(numbers.values), np.nan)
        known = METRES if target in METRES else MEGAPASCALS
        for unit, rows in self.by_unit(role, numbers, known, target, default).items():
            values[rows] = numbers.values[rows] * factor(unit, target)
        if role not in _NEEDED:
            self.warn_unreadable(role, numbers.unreadable)
        return values

    def by_unit(
        self, role: str, numbers: Numbers, known: Collection[str], example: str, default: str | None
    ) -> dict[str, np.ndarray]:
        """Group a column's values by their unit: the cell's own, or else the column's."""
        name, stated = self.used[role], self.stated_unit(role)
        has_value = np.isfinite(numbers.values)
        own = {} if numbers.units is None else {u: numbers.units == u for u in set(numbers.units)}
        if "station_ft" in own and (stated == "km" or ("station_m" in own and not stated)):
            cells = self.cells(role)[own["station_ft"]]
            raise InputError(
                f'{self.label}: in "{name}", {cells.iloc[0]} (row {cells.index[0]}) has two digits '
                "after the plus sign, so it could count hundreds or kilometres. Write kilometres "
                "with three (1+050), or give the unit of stations that count hundreds:"
                f"{self.setting('units', role, 'm')}"
            )
        groups: dict[str, np.ndarray] = {}
        for unit, rows in (own or {None: has_value}).items():
            if not (rows := rows & has_value).any():
                continue
            if unit is None or unit.startswith("station_"):
                implied = unit.removeprefix("station_") if unit else default
                if unit is None and default is None and len(others := set(own) - {None}) == 1:
                    implied = others.pop().removeprefix("station_")
                # The digits of a station count feet or metres, even under a header such as KP.
                unit = implied if unit and stated in ("km", "mi") else stated or implied
                if unit and unit != stated:
                    self.notes.assume(f'{self.label}: "{name}" is read in {unit}.')
            if unit not in known:
                problem = f"is in {unit}, which is no unit for a {role}" if unit else "has no unit"
                values = numbers.values[rows]
                raise InputError(
                    f'{self.label}: the {role} column "{name}" {problem} (its values run from '
                    f"{values.min():g} to {values.max():g}). Give the unit in the project file, "
                    "for instance:"
                    + "\nor".join(
                        self.setting("units", role, likely)
                        for likely in self._likely_units(example, values)
                    )
                )
            groups[str(unit)] = groups.get(str(unit), False) | rows
        self.report(role, " and ".join(sorted(groups)) or stated)
        return groups

    def _likely_units(self, usual: str, values: Floats) -> list[str]:
        """Return the units to suggest, so that pasting the first is seldom a mistake."""
        imperial = any(parse_header(name).unit in ("in", "ft") for name in self.table.cells)
        if usual == "%" and values.max() <= 1:
            return ["fraction", "in" if imperial else "mm"]
        return [{"m": "ft", "mm": "in"}.get(usual, usual) if imperial else usual]

    def warn_unreadable(self, role: str, unreadable: np.ndarray) -> None:
        """Report the cells of an optional column that are left empty because they make no sense."""
        if unreadable.any():
            cells = self.cells(role)[unreadable]
            examples = listed((f'"{cell}" in row {row}' for row, cell in cells[:3].items()), 3)
            self.notes.warn(
                f'{self.label}: {count(len(cells), "cell")} of "{self.used[role]}" could not be '
                f"read as the {role} and count as empty, such as {examples}."
            )
