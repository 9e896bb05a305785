"""Positions round the pipe, as degrees clockwise from the top."""

import datetime
import re

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr.inputs.tables.numbers import plain_numbers

CLOCK_UNITS = ("h:mm", "hours", "deg", "days")

_TIME = re.compile(
    r"(?:[\d/.-]{8,10}[ T])?(\d{1,2})\s*[:hч]\s*([0-5]\d|60)(?::([0-5]\d)(?:\.\d+)?)?"
    r"\s*(?:[ap]\.?m\.?|h|hrs?|min|м|мин)?"
)
_NUMBER = re.compile(r"(-?\d*[.,]?\d+)\s*(°|deg|h|o.?clock)?")


def parse_clock(cells: pd.Series, unit: str | None = None) -> tuple[Floats, str | None]:
    """Return degrees, NaN where unreadable, and the unit in which bare numbers were read.

    >>> parse_clock(pd.Series(["7:15", "12:00", "1,3", "25:61"]))
    (array([217.5,   0. ,  45. ,   nan]), 'h:mm')
    >>> parse_clock(pd.Series([90.0, 360.0]))
    (array([90.,  0.]), 'deg')
    """
    numbers = plain_numbers(cells)
    if numbers is None:
        codes, distinct = pd.factorize(cells)
        parsed = np.array([*map(_cell, distinct), (np.nan, np.nan)])
        degrees, numbers = parsed[codes].T
    else:
        degrees = np.full(len(cells), np.nan)
    bare = np.isfinite(numbers)
    if bare.any():
        unit = _unit_of(numbers[bare], unit)
        degrees[bare] = _to_degrees(numbers[bare], unit)
    return np.round(degrees, 6) % 360, unit if bare.any() else None


def _cell(cell: object) -> tuple[float, float]:
    """Return a cell's degrees if it says them outright, or else its bare number."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 120, np.nan
    if isinstance(cell, datetime.time | datetime.datetime):
        return cell.hour * 30 + cell.minute / 2 + cell.second / 120, np.nan
    text = str(cell).strip().lower()
    if (time := _TIME.fullmatch(text)) and int(time[1]) <= 24:
        return int(time[1]) * 30 + int(time[2]) / 2 + int(time[3] or 0) / 120, np.nan
    if number := _NUMBER.fullmatch(text):
        value = float(number[1].replace(",", "."))
        return (value, np.nan) if number[2] in ("°", "deg") else (np.nan, value)
    return np.nan, np.nan


def _unit_of(numbers: Floats, stated: str | None) -> str:
    if stated not in (None, "h:mm"):
        return str(stated)
    hundredths = np.round(numbers % 1 * 100, 4)
    as_minutes = (hundredths < 60) & (hundredths % 1 == 0)
    if numbers.max() <= 1 and not as_minutes.all():
        return "days"  # a spreadsheet's time, shown as a number
    if np.mean(numbers >= 13) > 0.05:
        four_digits = (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers < 1300)
        return "hhmm" if four_digits.all() and (stated or numbers.max() > 360) else "deg"
    halves = np.isin(hundredths, (0, 50)).all() and np.sum(hundredths == 50) >= 3
    return "hours" if not stated and (halves or as_minutes.mean() < 0.95) else "h:mm"


def _to_degrees(numbers: Floats, unit: str) -> Floats:
    if unit == "deg":
        return np.where(np.abs(numbers) <= 360, numbers, np.nan)
    if unit == "days":
        return numbers * 720
    if unit == "hhmm":
        numbers = numbers / 100
    hours = np.floor(numbers)
    minutes = np.round((numbers - hours) * (60 if unit == "hours" else 100), 6)
    return np.where(
        (hours >= 0) & (hours <= 12) & (minutes <= 60), hours * 30 + minutes / 2, np.nan
    )
