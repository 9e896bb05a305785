"""What a buildings layer says of each building."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.labels import whole_cell
from geocorr.project.consequence import Buildings


def building_facts(
    table: Table, source: Buildings, people_each: float | None, notes: Notes
) -> pd.DataFrame:
    """Return each row's ``dwellings``, ``people`` (NaN if unknown), ``storeys`` and ``site``."""
    columns = Columns(table)

    def numbers(role: str, default: Floats, meaning: str) -> Floats:
        if (field := getattr(source, role)) is None:
            return default
        found = columns.numbers(field := table.column_named(field))
        if (bad := found.unreadable | (found.values < 0)).any():
            raise InputError(
                f"{table.label}: {quoted(field)} is not a count in row "
                f"{listed(table.cells.index[bad])}. Correct it."
            )
        notes.read(table.label, role, quoted(field))
        if blank := np.isnan(found.values).sum():
            notes.assume(
                f"{table.label}: {count(blank, 'building')} with no {quoted(field)} count as "
                f"{meaning}."
            )
        return np.where(np.isnan(found.values), default, found.values)

    ones = np.ones(len(table.cells))
    dwellings = numbers("dwellings", ones, "one dwelling")
    usual = dwellings * (
        people_each if people_each is not None else 0.0 if source.people else np.nan
    )
    people = numbers("people", usual, "empty" if people_each is None else "people_per_dwelling")
    if source.dwellings is None:
        notes.assume(
            f"{table.label}: every feature is one dwelling, as no dwellings field is named."
        )
    storeys = numbers("storeys", ones, "low")
    return pd.DataFrame(
        {
            "dwellings": dwellings,
            "people": people,
            "storeys": storeys,
            "site": _sites(table, source.site, notes),
        }
    )


def _sites(table: Table, field: str | None, notes: Notes) -> np.ndarray:
    if field is None:
        return np.zeros(len(table.cells), bool)
    codes, distinct = pd.factorize(table.cells[field := table.column_named(field)])
    answers = [whole_cell(cell) for cell in distinct]
    if odd := [
        cell for cell, answer in zip(distinct, answers, strict=True) if answer not in ("yes", "no")
    ]:
        raise InputError(
            f"{table.label}: {quoted(field)} should say yes or no, but holds "
            f"{listed(map(quoted, odd))}. Name a yes/no field as site."
        )
    notes.read(table.label, "site", quoted(field))
    return np.array([*answers, "no"])[codes] == "yes"
