"""A listing's defect sizes."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr._core.units import METRES, factor
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.listing.clock import CLOCK_UNITS, parse_clock
from geocorr.inputs.listing.rivals import largest_first, take_larger_twin
from geocorr.inputs.listing.unit_clues import (
    ENOUGH_ROWS,
    depth_clue,
    length_clue,
    looks_like_joints,
)
from geocorr.inputs.listing.vendor_figures import ProvenSize
from geocorr.inputs.tables.cells import texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import Numbers, parse_numbers, plain_numbers
from geocorr.inputs.tables.quantities import UnitClue, read_quantity, rows_by_unit
from geocorr.inputs.words.headers import fit, is_understood, parse_header

DEPTH_UNITS = ("%", "fraction", *METRES)
_POSSIBLE_LENGTH_MM = (0.5, 5000.0)  # limits on a listing's median
_BOUND = r"^(?:[>≥~≈]=?|\d[\d.,]*\s*%?\s*(?:-|–|to))\s*|\s*[*+]+$|\s*(?:±|\+/-).*"
_BY_VENDOR = "the vendor's burst pressures then agree with ours"


def find_sizes(columns: Columns, proven: dict[str, ProvenSize]) -> None:
    """Find the columns of depth and length, or ask for them."""
    if not columns.candidates("depth") and "depth" not in columns.source.columns:
        for name in columns.firm_candidates("remaining")[:1]:
            columns.used["depth"] = name
    has_latitude = 0 in columns.candidates("y").values()

    def is_size(name: str) -> bool:
        # "Longitud" and "Long." each stand for a length or a longitude.
        return not (has_latitude and parse_header(name).unit is None and fit(name, "x") is not None)

    def not_of_joints(rivals: list[str]) -> list[str]:
        of_defects = [name for name in rivals if not looks_like_joints(columns, name)]
        return largest_first(columns, of_defects or rivals)

    searches = (
        ("depth", DEPTH_UNITS, partial(largest_first, columns)),
        ("length", METRES, not_of_joints),
    )
    for role, units, settle in searches:
        if role in proven:
            columns.used[role] = proven[role].column
        elif not columns.find(role, units, is_size, settle=settle) and not columns.find_empty(role):
            columns.require(role, _likeliest(columns, role))
        else:
            take_larger_twin(columns, role)


def _likeliest(columns: Columns, role: str) -> str | None:
    """Suggest the one column that is not understood and has the unit of this size."""
    units = ("%",) if role == "depth" else ("mm", "in")
    names = [name for name in columns.unused() if parse_header(name).unit in units]
    names = [name for name in names if not is_understood(name)]
    return names[0] if len(names) == 1 else None


def depth_numbers(columns: Columns, role: str = "depth") -> Numbers:
    """Read the depth column, taking ">80" as 80 and "20-30" as 30: the worst must not drop out."""
    if role not in columns.used:
        return parse_numbers(pd.Series(columns.values(role)))
    numbers = columns.shown_numbers(columns.used[role])
    if not numbers.unreadable.any():
        return numbers
    texts = texts_of(columns.cells(role)).where(numbers.unreadable)
    bounds = parse_numbers(texts.str.replace(_BOUND, "", regex=True), columns.source.decimal)
    is_bound = np.isfinite(bounds.values)
    units = numbers.units
    if bounds.units is not None:
        units = np.where(is_bound, bounds.units, np.array(units))
    return replace(
        numbers,
        values=np.where(is_bound, bounds.values, numbers.values),
        unreadable=numbers.unreadable & ~is_bound,
        below=numbers.below | is_bound,
        units=units,
    )


def says_deeper(columns: Columns, role: str = "depth") -> Bools:
    """Mark the cells such as ">80", whose defects are deeper than their number."""
    if role not in columns.used or plain_numbers(columns.cells(role)) is not None:
        return np.zeros(len(columns.table.cells), bool)
    return texts_of(columns.cells(role)).str.match(r"\s*>(?!=)").to_numpy(bool, na_value=False)


def read_depths(
    columns: Columns, numbers: Numbers, is_loss: Bools, wall: float, proven: ProvenSize | None
) -> dict[str, Floats]:
    """Return ``depth_pct`` and ``depth_mm``; each row has the one that its unit gives."""
    pct, mm = np.full((2, len(is_loss)), np.nan)
    if "depth" not in columns.used:
        return {"depth_pct": pct, "depth_mm": mm}
    is_bare = pd.isna(np.array(numbers.units)) & is_loss
    clue = depth_clue(columns, numbers.values[is_bare], wall)
    if "remaining" in parse_header(columns.used["depth"]).words:
        clue = UnitClue(clue.likeliest)
    if proven:
        clue = UnitClue(proven.unit, _BY_VENDOR, clue.ruled_out)
    is_scaled = _are_fractions(columns, numbers.values, is_bare)
    if is_scaled.any():
        clue = UnitClue("%")
    for unit, rows in rows_by_unit(columns, "depth", numbers, DEPTH_UNITS, clue).items():
        if unit in METRES:
            mm[rows] = numbers.values[rows] * factor(unit, "mm")
        else:
            pct[rows] = numbers.values[rows] * (100 if unit == "fraction" else 1)
    pct[is_scaled] *= 100
    _warn_of_bounds(columns, numbers.below & is_loss)
    _fill_from_other_columns(columns, pct, mm, is_loss & ~numbers.unreadable)
    return {"depth_pct": np.round(pct, 9), "depth_mm": mm}


def _are_fractions(columns: Columns, values: Floats, is_bare: Bools) -> Bools:
    """Mark the values of a percent column that a spreadsheet showed as 35% and stored as 0.35."""
    none = np.zeros(len(values), bool)
    if columns.stated_unit("depth") != "%" or "depth" in columns.source.units:
        return none
    is_small = is_bare & (values > 0) & (values <= 1)
    is_shallow = is_bare & (values > 1) & (values < 5)  # a tool that sees 0.5% also sees these
    if not np.any(values[is_small] % 1) or is_shallow.sum() > is_small.sum() / 10:
        return none
    name = quoted(columns.used["depth"])
    if not np.any(is_bare & (values > 1)):
        finding = f"{name} is headed as a percentage, but its values are 1 or less"
        if is_small.sum() >= ENOUGH_ROWS:
            columns.questions.infer(f"{finding}: they are fractions.", units={"depth": "fraction"})
        else:
            problem = f"{finding}, as when a spreadsheet shows 0.35 as 35%."
            columns.questions.require(problem, units={"depth": "fraction"})
    else:
        cells = columns.cells("depth")[is_small]
        columns.questions.doubt(
            "small_depths",
            f"In {name}, is {cells.iloc[0]} (row {cells.index[0]}) a fraction among percentages?",
            "Values of 1 or less are read as fractions, so 0.35 is 35%.",
            len(cells),
            otherwise={"units": {"depth": "%"}},
        )
    return is_small


def _warn_of_bounds(columns: Columns, is_bound: Bools) -> None:
    if is_bound.any():
        cells = columns.cells("depth")[is_bound]
        columns.notes.warn(
            f"{columns.label}: {count(len(cells), 'depth')} given as a bound or range take its "
            f'number or upper end, such as "{cells.iloc[0]}" in row {cells.index[0]}.'
        )


def _fill_from_other_columns(columns: Columns, pct: Floats, mm: Floats, rows: Bools) -> None:
    for name in columns.firm_candidates("depth"):
        gaps = rows & np.isnan(pct) & np.isnan(mm)
        unit = str(parse_header(name).unit)
        if name != columns.used["depth"] and unit in ("%", "mm", "in", "mil") and gaps.any():
            target, scale = (pct, 1.0) if unit == "%" else (mm, factor(unit, "mm"))
            target[gaps] = columns.shown_numbers(name).values[gaps] * scale
            columns.notes.read(columns.label, "depth, where that is blank", quoted(name))


def from_remaining_wall(columns: Columns, rows: pd.DataFrame) -> dict[str, pd.Series]:
    """Turn what was read as depths, from a column of the wall that is left, into depths."""
    name = columns.used["depth"]
    lacks_wall = rows["is_loss"] & rows["depth_mm"].notna() & rows["wall_mm"].isna()
    if lacks_wall.any():
        raise InputError(
            f'{columns.label}: "{name}" is the wall that is left, and row '
            f"{listed(rows.index[lacks_wall], 3)} has no full wall to take it from. Add a column "
            "of depths or of wall thickness."
        )
    columns.notes.assume(f'{columns.label}: depth is the full wall less "{name}".')
    return {"depth_pct": 100 - rows["depth_pct"], "depth_mm": rows["wall_mm"] - rows["depth_mm"]}


def read_length(columns: Columns, is_loss: Bools, proven: ProvenSize | None) -> Floats:
    """Return lengths in mm."""
    clue = length_clue(columns, columns.values("length")[is_loss])
    if proven:
        clue = UnitClue(proven.unit, _BY_VENDOR, clue.ruled_out)
    length = read_quantity(columns, "length", "mm", clue=clue)
    of_defects = length[is_loss & (length > 0)]
    if len(of_defects) < 2 or "length" in columns.source.columns:
        return length
    name = quoted(columns.used["length"])
    typical = float(np.median(of_defects))
    shortest, longest = _POSSIBLE_LENGTH_MM
    if "length" not in columns.source.units and not shortest <= typical <= longest:
        columns.questions.withdraw("length_unit")
        columns.questions.require(
            f"{name} makes a typical defect {shown().size(round(typical, 3), ',g')} long, so its "
            "unit is wrong or it is the joint's length. Name another column, or give its true "
            "unit.",
            units={"length": clue.likeliest},
        )
    elif looks_like_joints(columns, columns.used["length"]):
        columns.questions.doubt(
            "length_column",
            f"Is {name} the defect's length? Its values are all near a joint's "
            f"{shown().either('12 m or 40 ft', '40 ft')}.",
            "It is read as the defect's.",
            answer={"columns": {"length": columns.used["length"]}},
        )
    return length


def read_width(columns: Columns, diameter: float) -> Floats:
    """Return widths in mm. With no unit of its own, the width takes the length's."""
    if columns.find("width", (*METRES, "deg")) and columns.stated_unit("width") == "deg":
        columns.report("width", "deg")
        return columns.values("width") * np.pi * diameter / 360
    width = read_quantity(columns, "width", "mm", default=columns.units.get("length"))
    return np.where(width > 0, width, np.nan)


def read_clock(columns: Columns, is_loss: Bools) -> Floats:
    """Return clock positions in degrees."""
    if not columns.find("clock", CLOCK_UNITS):
        return np.full(len(is_loss), np.nan)
    cells = columns.cells("clock")
    stated = columns.stated_unit("clock")
    if stated not in (None, *CLOCK_UNITS):
        raise InputError(f"{columns.label}: the clock's unit is one of {', '.join(CLOCK_UNITS)}.")
    degrees, unit = parse_clock(cells, stated)
    if unit and unit != stated:
        columns.notes.assume(
            f'{columns.label}: the numbers in "{columns.used["clock"]}" are read as {unit}. '
            f"If that is wrong, set units.clock to one of {', '.join(CLOCK_UNITS)}."
        )
    columns.report("clock", unit or "h:mm")
    is_unreadable = np.isnan(degrees) & ~parse_numbers(cells).is_blank & is_loss
    if stated or not (unit or is_unreadable.any()):
        columns.confirm("clock")
    columns.doubt_unreadable("clock", is_unreadable)
    return degrees
