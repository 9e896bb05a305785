"""What a listing says of where its rows lie: on a seam or weld, in a dent, and how high."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.units import METRES, factor
from geocorr.errors import listed, quoted
from geocorr.inputs.listing.clock import CLOCK_UNITS, parse_clock
from geocorr.inputs.listing.pipe_columns import along_joints
from geocorr.inputs.listing.positions import stated_offsets
from geocorr.inputs.listing.sizes import says_deeper
from geocorr.inputs.tables.cells import texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import plain_numbers
from geocorr.inputs.words.headers import parse_header
from geocorr.inputs.words.labels import places_in, whole_cell

AT_WELD_M = 0.05
_UNREAD = -1.0  # no clock position, so it can be carried along a joint with them
_TWO_POSITIONS = r"\d\s*(?:[/;&+|-]|,\s|and|to)\s*\d"
_TAGS = ("seam", "girth_weld", "dent", "ovality", "loss", "crossing")
_HEIGHT_UNITS = ("m", "ft", "usft")
_FAR_FROM_ZERO_M = 20


def read_places(columns: Columns, rows: pd.DataFrame) -> dict[str, Floats | Bools]:
    """Return the columns that the listing has evidence for."""
    said = _in_words(columns, rows)
    found: dict[str, Floats] = {}

    def mark(tag: str, is_so: Bools) -> None:
        if is_so.any():
            said[f"says_{tag}"] = is_so | said.get(f"says_{tag}", False)

    for name in columns.firm_candidates("seam"):
        codes, distinct = pd.factorize(columns.table.cells[name])
        answers = [whole_cell(cell) for cell in distinct]
        if set(answers) <= {"yes", "no"}:  # as under "On seam"
            mark("seam", np.array([*(answer == "yes" for answer in answers), False])[codes])
        elif "seam_deg" not in found:
            found["seam_deg"], is_unknown = _seam_clock(columns, name, rows)
            mark("seam", is_unknown)
    if not rows["starts_joint"].any():
        mark("girth_weld", _at_weld_by_offset(columns))
    mark("deeper", says_deeper(columns))
    to_seam = _metres(columns, "to_seam", tuple(METRES), columns.units.get("width"))
    if to_seam is not None:
        found["to_seam_mm"] = 1000 * np.abs(to_seam)
    along_unit = "ft" if columns.units.get("distance") in ("ft", "usft", "mi") else "m"
    heights = _metres(columns, "elevation", _HEIGHT_UNITS, along_unit)
    if heights is not None:
        found["height_m"] = _without_placeholders(heights)
    return {**said, **found}


def _in_words(columns: Columns, rows: pd.DataFrame) -> dict[str, Bools]:
    comments = [texts_of(columns.table.cells[name]) for name in columns.firm_candidates("comment")]
    found: dict[str, Bools] = {}
    for texts in (rows["label"], *comments):
        codes, distinct = pd.factorize(texts)
        places = [places_in(text) for text in distinct]
        for tag in (tag for tag in _TAGS if any(tag in tags for tags in places)):
            says = np.array([*(tag in tags for tags in places), False])[codes]
            found[f"says_{tag}"] = says | found.get(f"says_{tag}", False)
    return found


def _seam_clock(columns: Columns, name: str, rows: pd.DataFrame) -> tuple[Floats, Bools]:
    """Return where the seam is at each row, and where that is given in a way that is not read."""
    cells = columns.table.cells[name]
    unit = columns.source.units.get("seam") or parse_header(name).unit
    degrees, _ = parse_clock(cells, unit if unit in CLOCK_UNITS else None)
    columns.notes.read(columns.label, "seam", quoted(name))
    joints = rows["odometer_m"].to_numpy(), rows["starts_joint"].to_numpy()
    is_unread = np.isnan(degrees) & _holds_two_positions(cells)
    seam = along_joints(np.where(is_unread, _UNREAD, degrees), *joints)
    is_unknown = seam == _UNREAD
    n_defects = np.sum(is_unknown & rows["is_loss"])
    if n_defects:
        columns.questions.doubt(
            "seam_cells",
            f"Where is the seam in row {listed(cells.index[is_unread], 3)}? {quoted(name)} holds "
            f"{quoted(cells[is_unread].iloc[0])}. Give the one nearest to the defects.",
            "The repair rules take the defects of those joints to be on the seam.",
            n_defects,
        )
    return np.where(is_unknown, np.nan, seam), is_unknown


def _holds_two_positions(cells: pd.Series) -> Bools:
    if plain_numbers(cells) is not None:
        return np.zeros(len(cells), bool)
    return texts_of(cells).str.contains(_TWO_POSITIONS).to_numpy(bool, na_value=False)


def _at_weld_by_offset(columns: Columns) -> Bools:
    """Mark the rows that start at their upstream weld, unless zeros stand for blanks there."""
    offsets = stated_offsets(columns)
    has_false_zeros = np.sum(offsets == 0) > np.sum(offsets > 0)
    return (offsets <= AT_WELD_M) & ~((offsets == 0) & has_false_zeros)


def _metres(
    columns: Columns, role: str, units: tuple[str, ...], usual_unit: str | None
) -> Floats | None:
    """Read the first column for a role that is in one of some units."""
    for name in columns.firm_candidates(role):
        stated = columns.source.units.get(role) or parse_header(name).unit
        unit = stated or usual_unit
        if unit in units:
            columns.notes.read(columns.label, role.replace("_", " "), f"{quoted(name)} in {unit}")
            if not stated:
                columns.notes.assume(
                    f"{columns.label}: {quoted(name)} states no unit, and is read in {unit}. To "
                    f"change that, set units.{role}."
                )
            return columns.numbers_if_plain(name).values * factor(unit, "m")
    return None


def _without_placeholders(heights: Floats) -> Floats:
    """Blank the zeros and -9999s that stand for a height that was not measured."""
    heights = np.where((heights > -3000) & (heights < 6000), heights, np.nan)
    others = np.abs(heights[np.isfinite(heights) & (heights != 0)])
    if len(others) > 2 and others.min() > _FAR_FROM_ZERO_M and np.sum(heights == 0) > 1:
        return np.where(heights == 0, np.nan, heights)
    return heights
