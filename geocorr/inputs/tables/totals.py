"""The rows of a table that are not data: totals, subtitles and footnotes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr.inputs.tables.cells import texts_of
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.labels import METAL_LOSS, THREATS, meaning, says_total

_PARTS = ("girth_weld", "sleeve", "valve")
_LABELS = (*_PARTS, *METAL_LOSS, *THREATS)
_MOST_TOTALS = 200  # more rows than this are data, whatever they are called
_ROUNDING = 0.01


def without_totals(
    table: Table, values: Sequence[Floats], is_whole: Bools, *, has_subtitles: bool = True
) -> Table:
    """Leave out what is shown not to be data. A word alone, such as "Total", never shows that.

    `values` are the columns that make a row data, and `is_whole` marks rows that have enough of
    them. Such a row is a total only if each of its values is a statistic of the rows above.
    Without `has_subtitles`, a row of one text is a note only if no data follows it.
    """
    if table.cells.shape[1] < 3 or table.cells.empty:
        return table
    numbers = np.column_stack(values)
    n_filled = table.cells.notna().sum(axis=1).to_numpy()
    leads = _leading_words(table.cells)
    codes, distinct = pd.factorize(leads)
    is_called_total = np.array([*map(says_total, distinct), False])[codes]
    is_label = np.array([*(meaning(text).kind in _LABELS for text in distinct), False])[codes]

    is_note = (n_filled == 1) & (codes >= 0) & ~(is_label & _is_short(leads))
    is_total = is_called_total & ~is_whole
    doubtful = np.flatnonzero(is_called_total & is_whole)
    if len(doubtful) <= _MOST_TOTALS:
        for row in doubtful:
            is_total[row] = _sums_up(numbers, int(row), is_called_total)
    for row in np.flatnonzero(is_total)[:_MOST_TOTALS]:
        is_total[row] = not _has_label(table.cells.iloc[row])
    if not has_subtitles:
        is_note &= np.logical_and.accumulate((is_note | is_total)[::-1])[::-1]
    return table.without(is_total | is_note, "total or note", name_them=True)


def _leading_words(cells: pd.DataFrame) -> pd.Series:
    """Return each row's first filled cell, where that starts with a word."""
    first = cells.notna().to_numpy().argmax(axis=1)
    leads = []
    for column in np.unique(first):
        texts = texts_of(cells.iloc[:, column])[first == column]
        leads.append(texts[texts.str.contains(r"^[^\d+.-]{2}[^\d]*?(?:$|[^\d+.-])").fillna(False)])
    return pd.concat(leads).reindex(cells.index)


def _has_label(row: pd.Series) -> bool:
    """Tell whether a later cell names a weld or another part of the line."""
    texts = [cell for cell in row.dropna().iloc[1:] if isinstance(cell, str)]
    return any(meaning(text).kind in _PARTS for text in texts)


def _is_short(leads: pd.Series) -> Bools:
    """Tell a label that lost the rest of its row from a sentence that holds the same word."""
    return (leads.str.count(" ") < 2).fillna(False).to_numpy(bool)


def _sums_up(numbers: Floats, row: int, is_called_total: Bools) -> bool:
    """Tell whether a row's values are statistics of all rows above, or those since a subtotal."""
    data = np.flatnonzero(~is_called_total[:row])
    if not len(data):
        return False
    subtotals = np.flatnonzero(is_called_total[: data[-1]])
    section = data[data > subtotals.max(initial=-1)]
    return any(all(map(_is_statistic, numbers[row], numbers[rows].T)) for rows in (data, section))


def _is_statistic(value: float, column: Floats) -> bool:
    column = column[np.isfinite(column)]
    if np.isnan(value) or not len(column):
        return bool(np.isnan(value))
    exact = np.array([column.min(), column.max(), len(column)])
    worked_out = np.array([column.sum(), column.mean(), np.median(column), column.std()])
    last_digit = 0.5 if value.is_integer() else 0.05
    is_close = np.abs(worked_out - value) <= max(last_digit, _ROUNDING * abs(value) / 10)
    return bool(np.isclose(exact, value).any() or is_close.any())
