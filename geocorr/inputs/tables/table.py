"""Any tabular source as one shape: named columns, indexed by the user's row numbers."""

import re
from dataclasses import dataclass, field, replace

import geopandas as gpd
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr._core.ledger import Ledger
from geocorr.errors import InputError, listed, suggestion
from geocorr.inputs.questions import Questions
from geocorr.inputs.words.vocabulary import cell_key


@dataclass(frozen=True)
class Table:
    """Cells as the file has them, with blank ones missing.

    Attributes
    ----------
    ledger
        Counts the rows that leave the table. `without` is the only way for one to leave.
    percent_rows
        By column, the rows whose cells a spreadsheet shows as percentages.
    other_sheets
        The sheets of its workbook that were not read.
    codes
        What ``where`` may compare besides the cells: a layer's ``fid``, and its coded values.
    routes, other_routes
        By column, the routes that its rows name; and those whose rows were left out.
    """

    cells: pd.DataFrame
    questions: Questions
    ledger: Ledger
    geometry: gpd.GeoSeries | None = None
    separator: str | None = None
    percent_rows: dict[str, pd.Index] = field(default_factory=dict)
    other_sheets: tuple["OtherSheet", ...] = ()
    codes: dict[str, pd.Series] = field(default_factory=dict)
    routes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    other_routes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """What messages call the table."""
        return self.questions.label

    def column_named(self, name: str) -> str:
        """Find the header that the user means, whatever its spacing and letter case."""
        headers = list(self.cells.columns)
        for key in (str, _without_spaces, _without_brackets):
            matches = [header for header in headers if key(header) == key(name)]
            if len(matches) == 1:
                return matches[0]
        raise InputError(f'{self.label} has no column "{name}". {suggestion(name, headers)}')

    def without(self, rows: Bools, fate: str, *, name_them: bool = False) -> "Table":
        """Return the table less the rows that a mask marks, and record their fate."""
        if not rows.any():
            return self
        self.ledger.record(fate, rows.sum())
        if name_them:
            shown = f"{fate}: row {listed(self.cells.index[rows])}"
            self.questions.notes.read(self.label, "ignored", shown)
        geometry = None if self.geometry is None else self.geometry[~rows]
        return replace(self, cells=self.cells[~rows], geometry=geometry)


@dataclass(frozen=True)
class OtherSheet:
    """A sheet that was not read: the roles in its header, and whether it may add to the table."""

    name: str
    roles: frozenset[str]
    may_add_rows: bool


def _without_spaces(text: str) -> str:
    return "".join(text.casefold().split())


def _without_brackets(text: str) -> str:
    return cell_key(re.sub(r"\[.*?\]", "", text))
