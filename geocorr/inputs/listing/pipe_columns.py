"""The wall and steel that a listing gives for each row."""

import re

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.shown_units import shown
from geocorr._core.units import MEGAPASCALS, METRES, factor, in_words
from geocorr.errors import quoted
from geocorr.inputs.listing.rivals import largest_first
from geocorr.inputs.listing.unit_clues import wall_clue
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.quantities import UnitClue, read_quantity
from geocorr.inputs.words.labels import changes_wall
from geocorr.project.pipeline import STRENGTH_LIMITS, WALL_LIMITS, Pipeline
from geocorr.reliability.steel import grade_strengths

_MOST_TIMES_USUAL = 5
# The grades of CSA Z245.1, by the API grades that have their yield strengths.
_CSA = {
    "241": "B",
    "317": "X46",
    "359": "X52",
    "386": "X56",
    "414": "X60",
    "448": "X65",
    "483": "X70",
}
_THINNER = ", and their pipe is the weakest that the project and the rows around them give"


def read_pipe(
    columns: Columns, rows: pd.DataFrame, order: Floats, pipeline: Pipeline
) -> dict[str, Floats]:
    """Return each row's wall and steel: its own, or else those given where its joint starts.

    `order` rises along the pipe. Where a row is left with no value, ``nearby_`` holds the lower of
    the nearest values on each side of it.
    """
    labels = rows["label"][~rows["is_loss"]].unique()
    is_change = rows["label"].isin(list(filter(changes_wall, labels))).to_numpy()
    stated = {"wall_mm": _walls(columns, is_change, pipeline), **_strengths(columns)}
    starts_joint = rows["starts_joint"].to_numpy()
    pipe = {}
    for name, values in stated.items():
        pipe[name] = along_joints(values, order, starts_joint | (is_change & np.isfinite(values)))
    return pipe | {
        "nearby_wall_mm": nearby_lowest(pipe["wall_mm"], order),
        "nearby_smys_mpa": nearby_lowest(pipe["smys_mpa"], order),
    }


def _walls(columns: Columns, is_change: Bools, pipeline: Pipeline) -> Floats:
    columns.find("wall", METRES, settle=lambda rivals: largest_first(columns, rivals)[::-1])
    is_depth_column = columns.used.get("wall") == columns.used.get("depth")
    if "wall" in columns.used and not is_depth_column:
        clue = wall_clue(columns, columns.values("wall"), pipeline.wall)
        walls = read_quantity(columns, "wall", "mm", clue=clue)
        return _plausible(columns, "wall", walls, WALL_LIMITS, clue.likeliest)
    in_depth_column = np.where(is_change, columns.values("depth"), np.nan)
    if columns.source.columns.get("wall") == "" or not np.any(in_depth_column > 0):
        return np.full(len(is_change), np.nan)
    return _walls_in_depth_column(columns, in_depth_column, pipeline)


def _walls_in_depth_column(columns: Columns, raw: Floats, pipeline: Pipeline) -> Floats:
    """Read the walls that some vendors write as the depth of a wall-change row."""
    name = columns.used["depth"]
    unit = columns.source.units.get("wall") or wall_clue(columns, raw, pipeline.wall).likeliest
    walls = np.where(raw > 0, raw * factor(unit, "mm"), np.nan)
    if "wall" not in columns.source.columns:
        columns.questions.doubt(
            "wall_column",
            f"Does {quoted(name)} hold the wall on the rows where the wall changes?",
            f"It is read as that, in {in_words(unit)}: {shown().several(walls, 'mm', 5)}.",
            answer={"columns": {"wall": name}, "units": {"wall": unit}},
        )
    columns.used["wall"] = name
    columns.report("wall", unit)
    return _plausible(columns, "wall", walls, WALL_LIMITS, unit)


def _strengths(columns: Columns) -> dict[str, Floats]:
    strengths = {}
    for role, of_grade in zip(("smys", "smts"), _grades(columns).T, strict=True):
        columns.find(role, MEGAPASCALS, firm=True)
        unit = strength_unit(columns.values(role))
        values = read_quantity(columns, role, "mpa", clue=UnitClue(unit or "psi"), default=unit)
        values = _plausible(columns, role, values, STRENGTH_LIMITS, unit or "psi")
        strengths[f"{role}_mpa"] = np.where(np.isnan(values), of_grade, values)
    return strengths


def _grades(columns: Columns) -> Floats:
    if not columns.find("grade", firm=True):
        return np.full((len(columns.table.cells), 2), np.nan)
    codes, distinct = pd.factorize(columns.cells("grade"))
    unknown = (np.nan, np.nan)
    strengths = np.array([*(_grade(cell) or unknown for cell in distinct), unknown])[codes]
    columns.report("grade")
    columns.doubt_unreadable("grade", np.isnan(strengths[:, 0]) & (codes >= 0), _THINNER)
    return strengths


def _grade(cell: object) -> tuple[float, float] | None:
    """Read a grade's name, or the bare yield strength that stands for it: 52, 52000 or 360."""
    text = str(cell).removesuffix(".0")
    number = text.replace(",", "").removesuffix("000")
    metric = re.sub(r"(?i)^(?:ste|gr(?:ade)?\.?)\s*|\.7(?:\s*tm)?$", "", text)
    names = (text, "B" if number == "35" else f"X{number}", f"L{metric}", _CSA.get(metric, ""))
    return next(filter(None, map(grade_strengths, names)), None)


def strength_unit(values: Floats) -> str | None:
    """Tell a strength's unit by its size: no steel has the same number in two of these."""
    middle = np.median(values[values > 0]) if np.any(values > 0) else np.nan
    low, high = STRENGTH_LIMITS
    units = ("mpa", "ksi", "psi", "kpa")
    return next((unit for unit in units if low <= middle * MEGAPASCALS[unit] <= high), None)


def _plausible(
    columns: Columns, role: str, values: Floats, limits: tuple[float, float], likeliest: str
) -> Floats:
    values = np.where(values == 0, np.nan, values)
    is_odd = (values < limits[0]) | (values > limits[1])
    if np.any(np.isfinite(values) & ~is_odd):  # a lost decimal mark
        is_odd |= values > _MOST_TIMES_USUAL * np.nanmedian(values[~is_odd])
    if is_odd.sum() > np.isfinite(values).sum() / 2:
        columns.questions.withdraw(f"{role}_unit")
        columns.questions.require(
            f"{quoted(columns.used[role])} gives a {role} of about {np.nanmedian(values):.4g} "
            f"{'mm' if role == 'wall' else 'MPa'}, which no pipe has. Give its true unit.",
            units={role: likeliest},
        )
    elif role in columns.used:
        is_unreadable = columns.numbers(columns.used[role]).unreadable
        columns.doubt_unreadable(role, is_odd | is_unreadable, _THINNER)
    return np.where(is_odd, np.nan, values)


def along_joints(values: Floats, order: Floats, is_start: Bools) -> Floats:
    """Fill each blank with the value that stands where its joint starts."""
    starts = np.flatnonzero(is_start & np.isfinite(order))
    if not np.isfinite(values[starts]).any():
        return values
    starts = starts[np.argsort(order[starts], kind="stable")]
    stated = pd.Series(values[starts])
    # Some listings give the wall only where it changes; in others a blank weld row is a gap.
    never_repeated = stated.count() > 1 and stated.dropna().diff().ne(0).all()
    of_joint = stated.ffill() if stated.notna().mean() < 0.5 or never_repeated else stated
    joint = np.searchsorted(order[starts], order, side="right")
    return np.where(np.isnan(values), np.r_[np.nan, of_joint][joint], values)


def nearby_lowest(values: Floats, order: Floats) -> Floats:
    """Return, for each blank, the lower of the nearest values before and after it.

    >>> nearby_lowest(np.array([np.nan, 9.5, np.nan, 6.4]), np.arange(4.0))
    array([9.5, nan, 6.4, nan])
    """
    is_blank = np.isnan(values)
    if is_blank.all() or not is_blank.any():
        return np.full(len(values), np.nan)
    ranks = np.argsort(order, kind="stable")
    in_order = pd.Series(values[ranks], ranks)
    lowest = np.fmin(in_order.ffill(), in_order.bfill()).sort_index().to_numpy()
    return np.where(is_blank, lowest, np.nan)
