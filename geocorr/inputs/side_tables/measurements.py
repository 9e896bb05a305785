"""Tables of measured depths: those taken in the ditch, and river-bottom profiles."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.ledger import Ledger
from geocorr._core.notes import Notes
from geocorr._core.units import METRES, factor
from geocorr.errors import quoted
from geocorr.inputs.listing.sizes import DEPTH_UNITS, read_clock
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import read_table
from geocorr.inputs.tables.quantities import UnitClue, read_quantity, rows_by_unit
from geocorr.inputs.tables.stations import measure_unit, on_chainage
from geocorr.inputs.words.headers import parse_header
from geocorr.project.sources import FieldDigs, RiverBottom

_OF_THE_LINE = {"chainage", "station", "kp", "pk", "measure", "milepost"}


@dataclass(frozen=True)
class Measurements:
    """Rows with a ``distance`` in metres, and a ``depth_pct`` or ``depth_mm``.

    `along` names the defects' column that the distance is to be compared with.
    """

    rows: pd.DataFrame
    along: str
    questions: Questions
    ledger: Ledger


def read_field_digs(source: FieldDigs, notes: Notes) -> Measurements:
    """Read the crew's depths, and whatever helps to tell which defect each belongs to."""
    wanted = RequiredColumns(
        ("distance", "field_depth"), tuple(filter(None, source.columns.values()))
    )
    columns = Columns(read_table(source, wanted, notes))
    with columns.questions.all_at_once():
        if not columns.find("field_depth", DEPTH_UNITS) and not columns.find_empty("field_depth"):
            columns.require("field_depth", next(iter(columns.candidates("depth")), None))
        columns.find("field_length", METRES, firm=True)
        columns.find_first("listing_row")
        rows = pd.DataFrame(_depths(columns, "field_depth"), columns.table.cells.index)
        rows["length_mm"] = read_quantity(columns, "field_length", "mm")
        rows["listing_row"] = columns.values("listing_row")
        rows["clock_deg"] = read_clock(columns, np.ones(len(rows), bool))
        is_listed = rows["listing_row"].notna().all()
        if is_listed and 0 not in columns.candidates("distance").values():
            along, rows["distance"] = "along_m", np.nan
        else:
            along, rows["distance"] = _distances(columns)
    return Measurements(
        rows.assign(id=_ids(columns)), along, columns.questions, columns.table.ledger
    )


def read_river_bottom(source: RiverBottom, notes: Notes) -> Measurements:
    """Read the points of some profiles."""
    wanted = RequiredColumns(("distance", "depth"), tuple(filter(None, source.columns.values())))
    columns = Columns(read_table(source, wanted, notes))
    with columns.questions.all_at_once():
        if not columns.find("depth", DEPTH_UNITS):
            columns.require("depth")
        rows = pd.DataFrame(_depths(columns, "depth"), columns.table.cells.index)
        along, rows["distance"] = _distances(columns)
    return Measurements(
        rows.assign(id=_ids(columns)), along, columns.questions, columns.table.ledger
    )


def _ids(columns: Columns) -> pd.Series | None:
    columns.find_first("id")
    return as_text(columns.cells("id")) if "id" in columns.used else None


def _distances(columns: Columns) -> tuple[str, Floats]:
    if not columns.find("distance", METRES) and not columns.find_empty("distance"):
        columns.require("distance")
    is_named_so = _OF_THE_LINE & set(parse_header(columns.used.get("distance", "")).words)
    if columns.source.along == "odometer" or not (columns.source.along or is_named_so):
        return "along_m", read_quantity(columns, "distance", "m")
    stations = read_quantity(columns, "distance", "m", default=measure_unit(columns, "distance"))
    return "chainage_m", on_chainage(columns, {"distance": stations})["distance"].earliest


def _depths(columns: Columns, role: str) -> dict[str, Floats]:
    pct, mm = np.full((2, len(columns.table.cells)), np.nan)
    if role not in columns.used:
        return {"depth_pct": pct, "depth_mm": mm}
    numbers = columns.shown_numbers(columns.used[role])
    for unit, rows in rows_by_unit(columns, role, numbers, DEPTH_UNITS, UnitClue("%")).items():
        if unit in METRES:
            mm[rows] = numbers.values[rows] * factor(unit, "mm")
        else:
            pct[rows] = numbers.values[rows] * (100 if unit == "fraction" else 1)
    is_small = (pct > 0) & (pct < 1)
    if is_small.sum() > np.sum(pct >= 1) and role not in columns.source.units:
        columns.questions.require(
            f"{quoted(columns.used[role])} is headed as a percentage, but most of its values are "
            "under 1, as when a spreadsheet shows 0.35 as 35%.",
            units={role: "fraction"},
        )
    columns.doubt_unreadable(role, numbers.unreadable | (pct < 0) | (pct > 100) | (mm < 0))
    return {
        "depth_pct": np.where((pct >= 0) & (pct <= 100), pct, np.nan),
        "depth_mm": np.where(mm >= 0, mm, np.nan),
    }
