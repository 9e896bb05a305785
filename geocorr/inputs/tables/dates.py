"""Dates as people and spreadsheets write them."""

import datetime
import re

import pandas as pd

from geocorr._core.arrays import Bools
from geocorr._core.fields import possible_dates
from geocorr.inputs.tables.cells import cell_text

_SERIAL_DAY_ZERO = datetime.date(1899, 12, 30)  # of spreadsheets
_NO_DATE = 1905  # databases write an unknown date as one of about 1900


def latest_dates(cells: pd.Series) -> pd.Series:
    """Return the latest day that each cell could mean; missing where it is no date.

    >>> cells = pd.Series(["03/04/2021", "2019", 44000, "soon"])
    >>> [str(date) for date in latest_dates(cells)]
    ['2021-04-03', '2019-12-31', '2020-06-18', 'None']
    """
    codes, distinct = pd.factorize(cells)
    dates = pd.Series([*map(_latest, distinct), None], dtype=object)
    return dates.take(codes).set_axis(cells.index)


def is_to_come(dates: pd.Series) -> Bools:
    """Tell which dates have not passed."""
    today = datetime.date.today()
    return dates.map(lambda date: date is not None and date > today).to_numpy(bool)


def _latest(cell: object) -> datetime.date | None:
    text = cell_text(cell)
    if re.fullmatch(r"(19|20)\d\d", text):
        return datetime.date(int(text), 12, 31)
    if re.fullmatch(r"[2-7]\d{4}", text):
        return _SERIAL_DAY_ZERO + datetime.timedelta(int(text))
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    date = max(possible_dates(text) or possible_dates(text, short_years=True), default=None)
    return date if date and date.year > _NO_DATE else None
