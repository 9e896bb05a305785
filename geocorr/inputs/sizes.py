"""A listing's defect sizes, and the pipe that each row lies on."""

import numpy as np
import pandas as pd

from geocorr._typing import Bools, Floats
from geocorr.errors import InputError
from geocorr.inputs.clock import CLOCK_UNITS, parse_clock
from geocorr.inputs.columns import Columns, setting
from geocorr.inputs.numbers import Numbers
from geocorr.notes import count
from geocorr.project.pipeline import STRENGTH_LIMITS, WALL_LIMITS
from geocorr.reliability.steel import grade_strengths
from geocorr.units import MEGAPASCALS, METRES, factor

DEPTH_UNITS = ("%", "fraction", *METRES)


def read_depths(columns: Columns, numbers: Numbers, is_loss: Bools) -> dict[str, Floats]:
    """Return ``depth_pct`` and ``depth_mm``; each row has the one that its unit gives."""
    pct, mm = np.full((2, len(is_loss)), np.nan)
    name, label = columns.used["depth"], columns.label
    for unit, rows in columns.by_unit("depth", numbers, DEPTH_UNITS, "%", None).items():
        if unit in METRES:
            mm[rows] = numbers.values[rows] * factor(unit, "mm")
            continue
        pct[rows] = numbers.values[rows] * (100 if unit == "fraction" else 1)
        own = numbers.values[rows & is_loss]
        in_cells = numbers.units is not None and "%" in numbers.units
        unsure = unit == "%" and not in_cells and "depth" not in columns.source.units
        if unsure and np.any(own > 0) and np.mean(own <= 1) > 0.9 and np.any(own % 1):
            raise InputError(
                f'{label}: "{name}" is headed as a percentage, but its values are 1 or less, as '
                "when a spreadsheet shows 0.35 as 35%. Say which they are:"
                f"{setting('units', 'depth', 'fraction')}\nor{setting('units', 'depth', '%')}"
            )
    if (below := numbers.below & is_loss).any():
        columns.notes.warn(
            f'{label}: {count(below.sum(), "depth")} such as "<10" are read as the number itself.'
        )
    return {"depth_pct": np.round(pct, 9), "depth_mm": mm}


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


def read_pipe(columns: Columns, odometer: Floats, is_weld: Bools) -> dict[str, Floats]:
    """Return each row's wall and steel, taking a weld row's values for the rest of its joint."""
    columns.find("wall", METRES)
    pipe = {"wall_mm": _plausible(columns, "wall", columns.quantity("wall", "mm"), WALL_LIMITS)}
    of_grade = _grades(columns)
    for role, usual in zip(("smys", "smts"), of_grade.T, strict=True):
        found = columns.find(role, MEGAPASCALS, firm=True)
        values = columns.quantity(role, "mpa", _strength_unit(columns, role) if found else None)
        values = _plausible(columns, role, values, STRENGTH_LIMITS)
        pipe[f"{role}_mpa"] = np.where(np.isnan(values), usual, values)
    return {name: _along_joints(values, odometer, is_weld) for name, values in pipe.items()}


def _grades(columns: Columns) -> Floats:
    if not columns.find("grade", firm=True):
        return np.full((len(columns.table.cells), 2), np.nan)
    codes, distinct = pd.factorize(columns.cells("grade"))
    unknown = (np.nan, np.nan)
    strengths = np.array([*(grade_strengths(str(g)) or unknown for g in distinct), unknown])[codes]
    columns.report("grade")
    columns.warn_unreadable("grade", np.isnan(strengths[:, 0]) & (codes >= 0))
    return strengths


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
            f"instance:{setting('units', role, 'in' if role == 'wall' else 'psi')}"
        )
    columns.warn_unreadable(role, odd)
    return np.where(odd, np.nan, values)


def _along_joints(values: Floats, odometer: Floats, is_weld: Bools) -> Floats:
    welds = np.flatnonzero(is_weld & np.isfinite(odometer))
    if not np.isfinite(values[welds]).any():
        return values
    welds = welds[np.argsort(odometer[welds], kind="stable")]
    stated = pd.Series(values[welds])
    # Some listings give the wall only where it changes; in others a blank weld row is a gap.
    of_joint = stated.ffill() if stated.notna().mean() < 0.5 else stated
    joint = np.searchsorted(odometer[welds], odometer, side="right")
    return np.where(np.isnan(values), np.r_[np.nan, of_joint][joint], values)
