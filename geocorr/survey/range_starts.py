"""Tables that give only where each value starts, so that it holds until the next row."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.quantities import read_quantity
from geocorr.inputs.tables.stations import measure_unit, on_chainage
from geocorr.referencing.route import Route
from geocorr.survey.claims import Claims
from geocorr.survey.surroundings import extent_of


def place_starts(columns: Columns) -> Floats:
    """Return the chainage at which each row starts."""
    with columns.questions.all_at_once():
        if not columns.find("from", METRES):
            columns.require("from")
        stations = read_quantity(columns, "from", "m", default=measure_unit(columns, "from"))
    columns.notes.assume(f"{columns.label} has no ends, so each row holds until the next starts.")
    return on_chainage(columns, {"from": stations})["from"].earliest


def lists_changes(columns: Columns, chainage: Floats, values: pd.Series) -> bool:
    """Doubt classes by distance that change at every row, as samples seldom do."""
    name = columns.used.get("distance")
    is_open = name and "x" not in columns.used and "distance" not in columns.source.columns
    if not is_open or values.dtype == float or len(values) < 2 or np.isnan(chainage).any():
        return False
    in_order = values.to_numpy(object, na_value=None)[np.argsort(chainage)]
    if np.any(in_order[1:] == in_order[:-1]):
        return False
    columns.questions.doubt(
        "starts",
        f"Does {quoted(name)} say where each class starts? If it says where each was sampled, "
        "name it as the distance in columns, and not as from.",
        "Each class is taken to hold from there until the next row.",
        answer={"columns": {"from": name}},
    )
    return True


def claims_of_starts(columns: Columns, starts: Floats, values: pd.Series, route: Route) -> Claims:
    """Let each row hold until the next, and the last to the end of the line."""
    table = columns.table
    if np.isnan(starts).any():
        raise InputError(
            f"{table.label}: the start is not a number in row "
            f"{listed(table.cells.index[np.isnan(starts)])}. Fill it in, or remove the row."
        )
    order = np.argsort(starts, kind="stable")
    edges = np.r_[starts[order], np.inf].clip(route.start, route.end)
    if route.stationing.directions[0] < 0:  # the next station lies before it on the line
        edges = np.r_[route.start, edges[:-1]]
    lengths = np.diff(edges)
    rows = lengths > 0
    table.ledger.record("off the line", np.sum(~rows))
    why_none = f"The line runs from {extent_of(route)}. Check the rows' stations and units."
    return Claims(
        edges[:-1][rows], edges[1:][rows], values.iloc[order[rows]], lengths[rows], why_none
    )
