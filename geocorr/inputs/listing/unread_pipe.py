"""Columns that look like a wall or a steel, though their headers say nothing that is known.

Their values are taken only where they are lower than the project's.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.shown_units import shown
from geocorr._core.units import MEGAPASCALS, factor
from geocorr.errors import quoted
from geocorr.inputs.listing.pipe_columns import strength_unit
from geocorr.inputs.listing.unit_clues import wall_clue
from geocorr.inputs.questions import Settings
from geocorr.inputs.tables.cells import texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.words.headers import is_understood, parse_header
from geocorr.project.pipeline import Pipeline
from geocorr.reliability.steel import GRADES, grade_strengths

_MOST_KINDS_OF_PIPE = 15  # on one line
_SAME = 0.02
_PIPE_SIZE = re.compile(r"\d\"?\s*[x×х*]\s*(\d{1,2}[.,]\d+|\d{1,2}\b)")


@dataclass(frozen=True)
class _LookAlike:
    """A column's values in mm or MPa, and the settings that would have it read."""

    name: str
    values: Floats
    settings: Settings


def with_unread_pipe(columns: Columns, rows: pd.DataFrame, pipeline: Pipeline) -> pd.DataFrame:
    """Doubt such a column where the listing has no other, and add it as ``unread_``."""
    unknown = [name for name in columns.unused() if not is_understood(name)]
    named = set(columns.source.columns)
    if rows["wall_mm"].isna().all() and "wall" not in named:
        walls = [
            _as_wall(columns, name, pipeline) or _as_pipe_size(columns, name) for name in unknown
        ]
        rows = rows.assign(unread_wall_mm=_doubted(columns, walls, "wall", "mm", pipeline.wall))
    if rows["smys_mpa"].isna().all() and not named & {"smys", "grade"}:
        steels = [_as_grade(columns, name) or _as_smys(columns, name) for name in unknown]
        smys, _ = pipeline.strengths
        rows = rows.assign(unread_smys_mpa=_doubted(columns, steels, "steel", "MPa", smys))
    return rows


def _doubted(
    columns: Columns,
    look_alikes: list[_LookAlike | None],
    what: str,
    unit: str,
    usual: float | None,
) -> Floats | float:
    """Doubt the first that differs from the project's value, and return it for every row."""
    for column in filter(None, look_alikes):
        if usual is None or np.any(np.abs(column.values / usual - 1) > _SAME):
            topic = f"unread_{what}"
            columns.questions.doubt(
                topic,
                f"Is {quoted(column.name)} the {what}? Its header is not understood, and it would "
                f"give {shown().several(column.values, unit, 5)}.",
                f"The project's {what} is taken, or until that is confirmed any lower one here.",
                instead=column.settings,
            )
            if columns.questions.is_confirmed(topic):
                break
            return pd.Series(column.values).ffill().bfill().to_numpy()
    return np.nan


def _as_wall(columns: Columns, name: str, pipeline: Pipeline) -> _LookAlike | None:
    raw = columns.numbers_if_plain(name).values
    known = raw[raw > 0]
    if not 0 < len(pd.unique(known)) <= _MOST_KINDS_OF_PIPE:
        return None
    headed = parse_header(name).unit
    unit = headed or wall_clue(columns, raw, pipeline.wall).likeliest
    if unit not in ("mm", "in"):
        return None
    walls = np.where(raw > 0, raw * factor(unit, "mm"), np.nan)
    usual = pipeline.wall or pipeline.diameter / 50
    is_in_range = np.nanmin(walls) > usual / 3 and np.nanmax(walls) < 4 * usual
    # A bare whole number that changes on most rows is a code or a count.
    is_steady = len(known) > 3 and np.mean(np.diff(known) != 0) < 0.3
    is_measured = headed is not None or np.any(known % 1)
    if is_in_range and (is_steady or is_measured):
        return _LookAlike(name, walls, {"columns": {"wall": name}, "units": {"wall": unit}})
    return None


def _as_pipe_size(columns: Columns, name: str) -> _LookAlike | None:
    """Take the wall from cells such as 508x6.4."""
    codes, distinct = pd.factorize(texts_of(columns.table.cells[name]))
    sizes = [_PIPE_SIZE.search(text) for text in distinct[: _MOST_KINDS_OF_PIPE + 1]]
    if not sizes or len(sizes) > _MOST_KINDS_OF_PIPE or not all(sizes):
        return None
    walls = np.array([*(float(size[1].replace(",", ".")) for size in sizes if size), np.nan])
    return _LookAlike(name, np.where(walls < 1.5, walls * factor("in", "mm"), walls)[codes], {})


def _as_grade(columns: Columns, name: str) -> _LookAlike | None:
    codes, distinct = pd.factorize(columns.table.cells[name])
    if len(distinct) > _MOST_KINDS_OF_PIPE or all(len(str(cell)) < 2 for cell in distinct):
        return None  # A and B alone could be anything
    grades = list(filter(None, (grade_strengths(str(cell)) for cell in distinct)))
    if len(grades) < len(distinct):
        return None
    smys = np.array([*(smys for smys, _ in grades), np.nan])[codes]
    return _LookAlike(name, smys, {"columns": {"grade": name}})


def _as_smys(columns: Columns, name: str) -> _LookAlike | None:
    raw = columns.numbers_if_plain(name).values
    unit = strength_unit(raw)
    headed = parse_header(name).unit
    if unit is None or headed not in (None, unit) or (unit == "ksi" and not headed):
        return None  # 35 or 60 alone could be anything
    smys = np.where(raw > 0, raw * MEGAPASCALS[unit], np.nan)
    distinct = pd.unique(smys[raw > 0])[: _MOST_KINDS_OF_PIPE + 1]
    standard = np.array([yield_strength for yield_strength, _ in GRADES.values()])
    are_standard = np.abs(distinct[:, None] / standard - 1).min(axis=1) < 0.015
    return _LookAlike(name, smys, {"columns": {"smys": name}}) if are_standard.all() else None
