"""The rows of a database's table that no longer hold."""

import datetime

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr.errors import listed, quoted
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.dates import is_to_come, latest_dates
from geocorr.inputs.tables.filtering import sql_and, sql_name, sql_text
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.labels import whole_cell
from geocorr.project.sources import Inspection


def without_retired(table: Table) -> Table:
    """Leave out retired rows. A defect is never left out for a date alone."""
    columns = Columns(table)
    for name, is_retired, condition in _retirements(columns):
        if not is_retired.any():
            continue
        finding = f"By {quoted(name)}, row {listed(table.cells.index[is_retired], 3)} is retired"
        if isinstance(columns.source, Inspection) and "retired" not in columns.source.columns:
            table.questions.doubt(
                "retired",
                f"Do all its rows still hold? {finding}.",
                "They are all used.",
                instead={"where": sql_and(columns.source.where, condition)},
            )
            return table
        table.questions.notes.warn(f"{table.label}: {finding}, and is left out.")
        return without_retired(table.without(is_retired, "retired"))
    return table


def _retirements(columns: Columns) -> list[tuple[str, Bools, str]]:
    """Return each column that retires rows, those rows, and the SQL that keeps the others."""
    cells = columns.table.cells
    found = []
    for name in columns.firm_candidates("retired"):
        dates = latest_dates(cells[name])
        has_passed = dates.notna().to_numpy() & ~is_to_come(dates)
        is_marked = _answers(cells[name], "yes") | _answers(cells[name], "retired")
        # A date on every row is when some work ended, and no history.
        if not has_passed.all():
            by_date = f"coalesce({sql_name(name)}, '9999-12-31') > '{datetime.date.today()}'"
            if not is_to_come(dates).any():
                by_date = f"{sql_name(name)} IS NULL"
            keeping = by_date if has_passed.any() else _not_in(cells[name], is_marked)
            found.append((name, has_passed | is_marked, keeping))
    if "retired" not in columns.source.columns:
        for name in columns.firm_candidates("current"):
            is_marked = _answers(cells[name], "no") | _answers(cells[name], "retired")
            found.append((name, is_marked, _not_in(cells[name], is_marked)))
    return found


def _answers(cells: pd.Series, answer: str) -> Bools:
    codes, distinct = pd.factorize(cells)
    return np.array([*(whole_cell(cell) == answer for cell in distinct), False])[codes]


def _not_in(cells: pd.Series, is_marked: Bools) -> str:
    values = ", ".join(map(sql_text, as_text(cells[is_marked]).unique()))
    return f"coalesce({sql_name(str(cells.name))}, '') || '' NOT IN ({values})"
