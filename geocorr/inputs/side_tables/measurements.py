"""Tables of measured depths: those taken in the ditch, and river-bottom profiles."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.ledger import Ledger
from geocorr._core.notes import Notes
from geocorr._core.units import METRES, factor
from geocorr.errors import listed, quoted
from geocorr.inputs.listing.sides import read_sides
from geocorr.inputs.listing.sizes import DEPTH_UNITS, depth_numbers, read_clock, says_deeper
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
_DEEPEST_MM = 25
_JUST_OVER = 1.0001  # for a depth such as ">80"


@dataclass(frozen=True)
class Measurements:
    """Rows with a ``distance`` in metres, and a ``depth_pct`` or ``depth_mm`` or both.

    A depth that ``is_unsure`` is a lower bound, or a guess at what a cell means.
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
        no_sides = pd.Series(None, rows.index, object)
        rows["side"] = read_sides(columns, np.ones(len(rows), bool), no_sides)
        is_listed = rows["listing_row"].notna().all()
        if is_listed and all(map(_is_of_the_line, columns.candidates("distance"))):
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


def _is_of_the_line(header: str) -> bool:
    return bool(_OF_THE_LINE & set(parse_header(header).words))


def _distances(columns: Columns) -> tuple[str, Floats]:
    if not columns.find("distance", METRES) and not columns.find_empty("distance"):
        columns.require("distance")
    is_named_so = _is_of_the_line(columns.used.get("distance", ""))
    if columns.source.along == "odometer" or not (columns.source.along or is_named_so):
        return "along_m", read_quantity(columns, "distance", "m")
    stations = read_quantity(columns, "distance", "m", default=measure_unit(columns, "distance"))
    return "chainage_m", on_chainage(columns, {"distance": stations})["distance"].earliest


def _depths(columns: Columns, role: str) -> dict[str, Floats | Bools]:
    pct, mm = np.full((2, len(columns.table.cells)), np.nan)
    is_unsure = says_deeper(columns, role)
    if role in columns.used:
        numbers = depth_numbers(columns, role)
        values = numbers.values * np.where(is_unsure, _JUST_OVER, 1)
        clue = UnitClue(_deepest_reading(values))
        for unit, rows in rows_by_unit(columns, role, numbers, DEPTH_UNITS, clue).items():
            if unit in METRES:
                mm[rows] = values[rows] * factor(unit, "mm")
            else:
                pct[rows] = values[rows] * (100 if unit == "fraction" else 1)
        is_fraction = _are_fractions(columns, role, pct)
        pct[is_fraction] *= 100
        is_unsure = is_unsure | is_fraction
        columns.doubt_unreadable(role, numbers.unreadable | (pct < 0) | (pct > 100) | (mm < 0))
    _add_other_columns(columns, role, pct, mm)
    return {
        "depth_pct": np.where((pct >= 0) & (pct <= 100), pct, np.nan),
        "depth_mm": np.where(mm >= 0, mm, np.nan),
        "is_unsure": is_unsure,
    }


def _deepest_reading(values: Floats) -> str:
    """Return the unit, of those that some depths could be in, that makes them deepest."""
    largest = np.nanmax(values, initial=0)
    if largest <= 1:
        return "in"
    return "mm" if largest <= _DEEPEST_MM else "%"


def _are_fractions(columns: Columns, role: str, pct: Floats) -> Bools:
    """Mark the odd field depths under 1% among larger ones. If most are so, ask for the unit."""
    is_small = (pct > 0) & (pct < 1) & (role not in columns.source.units)
    name = quoted(columns.used[role])
    if is_small.sum() > np.sum(pct >= 1):
        columns.questions.require(
            f"{name} is headed as a percentage, but most of its values are under 1, as when a "
            "spreadsheet shows 0.35 as 35%.",
            units={role: "fraction"},
        )
    elif is_small.any() and role == "field_depth":
        columns.questions.doubt(
            "small_depths",
            f"In {name}, what is {pct[is_small][0]:g} (row "
            f"{listed(columns.table.cells.index[is_small], 3)})? No crew measures under 1%.",
            "It is read as a fraction, so 0.35 is 35%, and it can only deepen its defect.",
            is_small.sum(),
            otherwise={"units": {role: "%"}},
        )
        return is_small
    return np.zeros(len(pct), bool)


def _add_other_columns(columns: Columns, role: str, pct: Floats, mm: Floats) -> None:
    """Take the deeper, where a table gives depths in more than one unit."""
    for name in columns.firm_candidates(role):
        unit = str(parse_header(name).unit)
        if (
            name != columns.used.get(role)
            and role not in columns.source.columns
            and unit in ("%", "mm", "in", "mil")
        ):
            target, scale = (pct, 1.0) if unit == "%" else (mm, factor(unit, "mm"))
            np.fmax(target, columns.shown_numbers(name).values * scale, out=target)
            columns.notes.read(columns.label, "depth, where this is deeper", quoted(name))
