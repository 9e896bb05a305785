"""A column's numbers in a known unit. A unit is stated, or shown by evidence, or asked for."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import AGREES, DIFFERS
from geocorr._core.units import MEGAPASCALS, METRES, factor, in_words
from geocorr.errors import quoted
from geocorr.inputs.tables.columns import NEEDED, Columns
from geocorr.inputs.tables.numbers import Numbers
from geocorr.inputs.words.headers import parse_header


@dataclass(frozen=True)
class UnitClue:
    """What a column's values show of their unit.

    Attributes
    ----------
    likeliest
        The unit to suggest.
    evidence
        Why it can be no other, as a clause; empty if it is only a suggestion.
    ruled_out
        The units that the values cannot be in, whatever the header says.
    """

    likeliest: str
    evidence: str = ""
    ruled_out: Collection[str] = ()


def read_quantity(
    columns: Columns,
    role: str,
    target: str,
    *,
    clue: UnitClue | None = None,
    default: str | None = None,
) -> Floats:
    """Read a role's column in the `target` unit; all NaN if it was not found.

    `default` is the unit of a column that states none, where another column implies it.
    """
    values = np.full(len(columns.table.cells), np.nan)
    if role not in columns.used:
        return values
    numbers = columns.numbers(columns.used[role])
    known = METRES if target in METRES else MEGAPASCALS
    clue = clue or UnitClue(usual_unit(columns, target))
    for unit, rows in rows_by_unit(columns, role, numbers, known, clue, default).items():
        values[rows] = numbers.values[rows] * factor(unit, target)
    if role not in NEEDED:
        columns.doubt_unreadable(role, numbers.unreadable)
    return values


def is_imperial(columns: Columns) -> bool | None:
    """Tell whether a table's lengths are in feet and inches; None if nothing shows it, or both."""
    units = {parse_header(name).unit for name in columns.table.cells}
    units |= {*columns.source.units.values(), *columns.units.values()}
    imperial = bool(units & {"in", "ft", "usft", "mi", "mil"})
    metric = bool(units & {"mm", "cm", "m", "km"})
    return None if imperial == metric else imperial


def usual_unit(columns: Columns, metric: str) -> str:
    """Return a metric unit, or its counterpart if the table is in feet and inches."""
    return {"m": "ft", "mm": "in"}.get(metric, metric) if is_imperial(columns) else metric


def rows_by_unit(
    columns: Columns,
    role: str,
    numbers: Numbers,
    known: Collection[str],
    clue: UnitClue,
    default: str | None = None,
) -> dict[str, Bools]:
    """Group a column's values by their unit: the cell's own, or else the column's."""
    has_value = np.isfinite(numbers.values)
    in_cells: dict[str | None, Bools]
    if numbers.units is None:
        in_cells = {None: has_value}
    else:
        in_cells = {unit: (numbers.units == unit) & has_value for unit in set(numbers.units)}
    in_cells = {unit: rows for unit, rows in in_cells.items() if rows.any()}
    written = {unit.removeprefix("station_") for unit in in_cells if unit}
    if default is None and len(written) == 1:
        default = next(iter(written))

    groups: dict[str, Bools] = {}
    for unit, rows in in_cells.items():
        if unit is None:
            unit = _column_unit(columns, role, known, clue, default)
        elif unit.startswith("station_"):
            unit = _station_unit(columns, role, unit, in_cells)
        if unit not in known:
            values = numbers.values[rows]
            problem = f"is in {unit}, which is no unit for a {role}" if unit else "has no unit"
            columns.questions.require(
                f"The {role} column {quoted(columns.used[role])} {problem}. Its values run from "
                f"{values.min():g} to {values.max():g}.",
                units={role: clue.likeliest},
            )
            unit = clue.likeliest
        groups[str(unit)] = rows | groups.get(str(unit), False)
    if groups:
        columns.units[role] = next(iter(groups))
    columns.report(role, " and ".join(sorted(groups)) or columns.stated_unit(role))
    return groups


def _column_unit(
    columns: Columns, role: str, known: Collection[str], clue: UnitClue, default: str | None
) -> str | None:
    name = quoted(columns.used[role])
    stated = columns.stated_unit(role)
    if stated:
        _test_stated_unit(columns, role, known, clue)
        return stated
    if default:
        columns.notes.assume(f"{columns.label}: {name} is read in {in_words(default)}.")
        return default
    if not clue.evidence:
        return None
    text = (
        f"{name} states no unit, and is read in {in_words(clue.likeliest)} because {clue.evidence}."
    )
    columns.questions.infer(text, units={role: clue.likeliest})
    columns.questions.check(f"{role} unit", AGREES, text)
    return clue.likeliest


def _test_stated_unit(columns: Columns, role: str, known: Collection[str], clue: UnitClue) -> None:
    """Doubt a unit that the header or the values contradict."""
    stated = columns.stated_unit(role)
    headed = parse_header(columns.used[role]).unit
    is_borne_out = bool(clue.evidence) and clue.likeliest == stated
    is_users = stated != headed
    if is_users and headed in known and headed not in clue.ruled_out and not is_borne_out:
        other, reason = headed, "its header says so"
    elif clue.likeliest != stated and (stated in clue.ruled_out or (is_users and clue.evidence)):
        other, reason = (
            clue.likeliest,
            clue.evidence or f"its values are unlikely in {in_words(str(stated))}",
        )
    else:
        return
    finding = (
        f"{quoted(columns.used[role])} seems to be in {in_words(str(other))}, because {reason}."
    )
    origin = "the project" if is_users else "its header"
    columns.questions.check(f"{role} unit", DIFFERS, finding)
    columns.questions.doubt(
        f"{role}_unit",
        f"What is the unit of the {role}? {finding}",
        f"It is read in {in_words(str(stated))}, as {origin} says.",
        instead={"units": {role: other}},
    )


def _station_unit(columns: Columns, role: str, unit: str, in_cells: dict[str | None, Bools]) -> str:
    """Return what a station's digits count: feet or metres, even under a header such as KP."""
    name = quoted(columns.used[role])
    stated = columns.stated_unit(role)
    if unit == "station_ft" and (stated == "km" or ("station_m" in in_cells and not stated)):
        cells = columns.cells(role)[in_cells[unit]]
        columns.questions.require(
            f"In {name}, {cells.iloc[0]} (row {cells.index[0]}) has two digits after the plus "
            "sign, so it could count hundreds or kilometres. Write kilometres with three (1+050), "
            "or give the unit of stations that count hundreds.",
            units={role: "m"},
        )
    if stated and stated not in ("km", "mi"):
        return stated
    implied = unit.removeprefix("station_")
    columns.notes.assume(f"{columns.label}: {name} is read in {implied}.")
    is_metric = is_imperial(columns) is False and columns.source.line.stationing.unit == "m"
    if implied == "ft" and not stated and is_metric and role == "distance":
        columns.questions.doubt(
            "distance_unit",
            f"Do the stations in {name} count hundreds of feet? The other columns are metric. "
            'For hundreds of metres give the unit "m". Convert any other kind, such as 20 m.',
            "They are read in feet.",
            answer={"units": {role: "ft"}},
        )
    return implied
