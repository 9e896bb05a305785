"""The rows of a table that are not data: totals and footnotes."""

import numpy as np

from geocorr._core.notes import Notes
from geocorr.errors import listed
from geocorr.inputs.tables.numbers import texts_of
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.labels import meaning, whole_cell


def without_totals(table: Table, notes: Notes) -> Table:
    """Drop total rows, and footnotes: rows of one lone text after the data."""
    cells = table.cells
    if cells.shape[1] < 3 or cells.empty:
        return table
    filled = cells.notna().to_numpy()
    first = filled.argmax(axis=1)
    total, wordy = np.zeros((2, len(cells)), bool)
    for at in np.unique(first):
        leads = texts_of(cells.iloc[:, at])[first == at]
        leads = leads[leads.str.contains(r"^[^\d+.-]{3}").fillna(False)]
        sums = [text for text in leads.unique() if meaning(text.split()[0]).kind == "total"]
        sums = [
            text for text in sums if meaning(text).kind == "total" or text.endswith(":") or not at
        ]
        sums += [text for text in leads.unique() if whole_cell(text) == "statistic"]
        total |= cells.index.isin(leads.index[leads.isin(sums)])
        wordy |= cells.index.isin(leads.index)
    lone = wordy & (filled.sum(axis=1) == 1)
    ignored = total | np.logical_and.accumulate((lone | total)[::-1])[::-1]
    if ignored.any():
        notes.read(table.label, "ignored", f"totals and notes: row {listed(cells.index[ignored])}")
    return table.only(~ignored)
