"""Which side of the wall each row is on."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Objects
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import plain_numbers
from geocorr.inputs.words.headers import parse_header
from geocorr.inputs.words.labels import UNKNOWN, side_named

_SIDES = ("internal", "external")
_ROWS_TRIED = 500


def read_sides(columns: Columns, is_loss: Bools, from_labels: pd.Series) -> Objects:
    """Return each row's wall side, from its own column or else its label."""

    def has_sides(name: str) -> bool:
        return bool(set(_SIDES) & set(_sides_in(columns.table.cells[name], name)))

    # Two yes/no columns, one for each side, say the same thing.
    halves = [name for name, rank in columns.candidates("side").items() if rank == 1]
    halves = list(filter(has_sides, halves))
    name = columns.find("side", suits=lambda name: has_sides(name) and name not in halves[1:])
    if name is None and "side" not in columns.source.columns:
        name = _column_of_sides(columns, is_loss)
    sides = from_labels.to_numpy(object, copy=True)
    if name is None:
        return sides
    columns.used["side"] = name
    columns.report("side")
    for column in halves[::-1] if name in halves else [name]:
        stated = _sides_in(columns.table.cells[column], column)
        is_known = (stated == "internal") | (stated == "external")
        sides[is_known] = stated[is_known]
    is_unreadable = (stated == UNKNOWN) & is_loss
    if not is_unreadable.any():
        columns.confirm("side")
    columns.doubt_unreadable("side", is_unreadable)
    return sides


def _sides_in(cells: pd.Series, header: str) -> Objects:
    named = set(_SIDES) & set(parse_header(header).words)
    yes_means = named.pop() if len(named) == 1 else None
    codes, distinct = pd.factorize(cells)
    return np.array([*(side_named(cell, yes_means) or UNKNOWN for cell in distinct), None])[codes]


def _column_of_sides(columns: Columns, is_loss: Bools) -> str | None:
    """Find a column that holds nothing but sides, spelt out, whatever its header."""
    for name in columns.unused():
        cells = columns.table.cells[name][is_loss].dropna()[:_ROWS_TRIED]
        if len(cells) and plain_numbers(cells) is None:
            texts = [str(cell) for cell in cells.unique()]
            are_words = all(2 < len(text) < 12 and side_named(text) for text in texts)
            if are_words and set(_SIDES) & set(map(side_named, texts)):
                return name
    return None
