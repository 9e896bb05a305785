"""A listing's defect sizes, and the pipe that each row lies on."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.phrases import count
from geocorr._core.units import MEGAPASCALS, METRES, factor
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.clock import CLOCK_UNITS, parse_clock
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import Numbers, parse_numbers, texts_of
from geocorr.inputs.words.headers import LOOSE, parse_header
from geocorr.project.pipeline import STRENGTH_LIMITS, WALL_LIMITS
from geocorr.reliability.steel import grade_strengths

DEPTH_UNITS = ("%", "fraction", *METRES)
_USUAL_LENGTH_MM = (0.5, 5000.0)  # limits on a listing's median
_BOUND = r"^(?:[>≥~≈]=?|\d[\d.,]*\s*%?\s*(?:-|–|to))\s*|\s*[*+]+$"


def depth_numbers(columns: Columns) -> Numbers:
    """Read the depth column, taking ">80" as 80 and "20-30" as 30: the worst must not drop out."""
    numbers = columns.numbers(columns.used["depth"])
    if not numbers.unreadable.any():
        return numbers
    texts = texts_of(columns.cells("depth")).where(numbers.unreadable)
    bounds = parse_numbers(texts.str.replace(_BOUND, "", regex=True), columns.source.decimal)
    read = np.isfinite(bounds.values)
    units = numbers.units
    if bounds.units is not None:
        units = np.where(read, bounds.units, np.array(units))
    values = np.where(read, bounds.values, numbers.values)
    return replace(
        numbers,
        values=values,
        unreadable=numbers.unreadable & ~read,
        below=numbers.below | read,
        units=units,
    )


def read_depths(columns: Columns, numbers: Numbers, is_loss: Bools) -> dict[str, Floats]:
    """Return ``depth_pct`` and ``depth_mm``; each row has the one that its unit gives."""
    pct, mm = np.full((2, len(is_loss)), np.nan)
    name, label = columns.used["depth"], columns.label
    for unit, rows in columns.by_unit("depth", numbers, DEPTH_UNITS, "%", None).items():
        if unit in METRES:
            mm[rows] = numbers.values[rows] * factor(unit, "mm")
            continue
        pct[rows] = numbers.values[rows] * (100 if unit == "fraction" else 1)
        # Among a spreadsheet's percentages, 0.35 is stored as a number and "<10%" as text.
        bare = True if numbers.units is None else numbers.units != "%"
        own = numbers.values[rows & is_loss & bare]
        unsure = unit == "%" and "depth" not in columns.source.units
        if unsure and np.any(own > 0) and np.mean(own <= 1) > 0.9 and np.any(own % 1):
            raise InputError(
                f'{label}: "{name}" is headed as a percentage, but its values are 1 or less, as '
                "when a spreadsheet shows 0.35 as 35%. Say which they are:"
                + "\nor".join(columns.setting("units", "depth", u) for u in ("fraction", "%"))
            )
    if (below := numbers.below & is_loss).any():
        cells = columns.cells("depth")[below]
        columns.notes.warn(
            f"{label}: {count(below.sum(), 'depth')} given as a bound or range take its number or "
            f'upper end, such as "{cells.iloc[0]}" in row {cells.index[0]}.'
        )
    for other, rank in columns.candidates("depth").items():
        gaps = is_loss & np.isnan(pct) & np.isnan(mm) & ~numbers.unreadable
        unit = str(parse_header(other).unit)
        if other != name and rank < LOOSE and unit in ("%", "mm", "in", "mil") and gaps.any():
            target, scale = (pct, 1.0) if unit == "%" else (mm, factor(unit, "mm"))
            target[gaps] = columns.numbers(other).values[gaps] * scale
            columns.notes.read(label, "depth, where that is blank", f'"{other}"')
    return {"depth_pct": np.round(pct, 9), "depth_mm": mm}


def from_remaining_wall(columns: Columns, rows: pd.DataFrame) -> dict[str, pd.Series]:
    """Turn what was read as depths, from a column of the wall that is left, into depths."""
    name = columns.used["depth"]
    if (unknown := rows["is_loss"] & rows["depth_mm"].notna() & rows["wall_mm"].isna()).any():
        raise InputError(
            f'{columns.label}: "{name}" is the wall that is left, and row '
            f"{listed(rows.index[unknown], 3)} has no full wall to take it from. Add a column of "
            "depths or of wall thickness."
        )
    columns.notes.assume(f'{columns.label}: depth is the full wall less "{name}".')
    return {"depth_pct": 100 - rows["depth_pct"], "depth_mm": rows["wall_mm"] - rows["depth_mm"]}


def read_length(columns: Columns, is_loss: Bools) -> Floats:
    """Return lengths in mm, unless they show that the header's unit is wrong."""
    length = columns.quantity("length", "mm")
    own = length[is_loss & (length > 0)]
    low, high = _USUAL_LENGTH_MM
    if len(own) > 1 and "length" not in columns.source.units and not low <= np.median(own) <= high:
        raise InputError(
            f'{columns.label}: "{columns.used["length"]}" makes a typical defect '
            f"{round(np.median(own), 3):,g} mm long, so its unit is wrong or it is the "
            "joint's length. Name another column, or give its true unit, for instance:"
            f"{columns.setting('units', 'length', 'mm' if np.median(own) > high else 'm')}"
        )
    return length


def read_width(columns: Columns, diameter: float) -> Floats:
    """Return widths in mm. With no unit of its own, the width takes the length's."""
    if columns.find("width", (*METRES, "deg")) and columns.stated_unit("width") == "deg":
        columns.report("width", "deg")
        return columns.numbers(columns.used["width"]).values * np.pi * diameter / 360
    width = columns.quantity("width", "mm", default=columns.stated_unit("length"))
    return np.where(width > 0, width, np.nan)


def read_clock(columns: Columns, is_loss: Bools) -> Floats:
    """Return clock positions in degrees."""
    if not columns.find("clock", CLOCK_UNITS):
        return np.full(len(is_loss), np.nan)
    cells, stated = columns.cells("clock"), columns.stated_unit("clock")
    if stated not in (None, *CLOCK_UNITS):
        raise InputError(f"{columns.label}: the clock's unit is one of {', '.join(CLOCK_UNITS)}.")
    degrees, unit = parse_clock(cells, stated)
    if unit and unit != stated:
        columns.notes.assume(
            f'{columns.label}: the numbers in "{columns.used["clock"]}" are read as '
            f"{unit}. If that "
            f"is wrong, set units.clock to one of {', '.join(CLOCK_UNITS)}."
        )
    columns.report("clock", unit or "h:mm")
    columns.warn_unreadable("clock", np.isnan(degrees) & cells.notna().to_numpy() & is_loss)
    return degrees


def read_pipe(
    columns: Columns, odometer: Floats, is_weld: Bools, is_change: Bools | None = None
) -> dict[str, Floats]:
    """Return each row's wall and steel, taking a weld row's values for the rest of its joint.

    `is_change` marks rows that announce a new wall.
    """
    columns.find("wall", METRES)
    pipe = {"wall_mm": _plausible(columns, "wall", columns.quantity("wall", "mm"), WALL_LIMITS)}
    of_grade = _grades(columns)
    for role, usual in zip(("smys", "smts"), of_grade.T, strict=True):
        found = columns.find(role, MEGAPASCALS, firm=True)
        values = columns.quantity(role, "mpa", _strength_unit(columns, role) if found else None)
        values = _plausible(columns, role, values, STRENGTH_LIMITS)
        pipe[f"{role}_mpa"] = np.where(np.isnan(values), usual, values)
    changes = np.zeros_like(is_weld) if is_change is None else is_change
    return {name: _along_joints(v, odometer, is_weld, changes) for name, v in pipe.items()}


def _grades(columns: Columns) -> Floats:
    if not columns.find("grade", firm=True):
        return np.full((len(columns.table.cells), 2), np.nan)
    codes, distinct = pd.factorize(columns.cells("grade"))
    unknown = (np.nan, np.nan)
    strengths = np.array([*(_grade(g) or unknown for g in distinct), unknown])[codes]
    columns.report("grade")
    columns.warn_unreadable("grade", np.isnan(strengths[:, 0]) & (codes >= 0))
    return strengths


def _grade(cell: object) -> tuple[float, float] | None:
    """Read a grade's name, or the bare yield strength that stands for it: 52, 52000 or 360."""
    text = str(cell).removesuffix(".0")
    number = text.replace(",", "").removesuffix("000")
    names = (text, "B" if number == "35" else f"X{number}", f"L{text}")
    return next(filter(None, map(grade_strengths, names)), None)


def _strength_unit(columns: Columns, role: str) -> str | None:
    """Tell the unit by size: no steel has the same number in two of these."""
    values = columns.numbers(columns.used[role]).values
    middle = np.median(values[values > 0]) if np.any(values > 0) else np.nan
    low, high = STRENGTH_LIMITS
    return next((u for u in ("mpa", "ksi", "psi") if low <= middle * MEGAPASCALS[u] <= high), None)


def _plausible(columns: Columns, role: str, values: Floats, limits: tuple[float, float]) -> Floats:
    values = np.where(values == 0, np.nan, values)
    odd = (values < limits[0]) | (values > limits[1])
    if odd.sum() > np.isfinite(values).sum() / 2:
        unit = "mm" if role == "wall" else "MPa"
        raise InputError(
            f'{columns.label}: "{columns.used[role]}" gives a {role} of about '
            f"{np.nanmedian(values):.4g} {unit}, which no pipe has. Give its true unit, for "
            f"instance:{columns.setting('units', role, 'in' if role == 'wall' else 'psi')}"
        )
    columns.warn_unreadable(role, odd)
    return np.where(odd, np.nan, values)


def _along_joints(values: Floats, odometer: Floats, is_weld: Bools, is_change: Bools) -> Floats:
    welds = np.flatnonzero((is_weld | (is_change & np.isfinite(values))) & np.isfinite(odometer))
    if not np.isfinite(values[welds]).any():
        return values
    welds = welds[np.argsort(odometer[welds], kind="stable")]
    stated = pd.Series(values[welds])
    # Some listings give the wall only where it changes; in others a blank weld row is a gap.
    never_repeated = stated.count() > 1 and stated.dropna().diff().ne(0).all()
    of_joint = stated.ffill() if stated.notna().mean() < 0.5 or never_repeated else stated
    joint = np.searchsorted(odometer[welds], odometer, side="right")
    return np.where(np.isnan(values), np.r_[np.nan, of_joint][joint], values)
