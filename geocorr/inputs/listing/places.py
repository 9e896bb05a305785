"""What a listing says of where its rows lie: on a seam or weld, in a dent, and how high."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.units import METRES, factor
from geocorr.errors import quoted
from geocorr.inputs.listing.clock import CLOCK_UNITS, parse_clock
from geocorr.inputs.listing.pipe_columns import along_joints
from geocorr.inputs.tables.cells import texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.words.headers import parse_header
from geocorr.inputs.words.labels import places_in, whole_cell

_TAGS = ("seam", "girth_weld", "dent", "ovality", "loss", "crossing")
_HEIGHT_UNITS = ("m", "ft", "usft")
_FAR_FROM_ZERO_M = 20


def read_places(columns: Columns, rows: pd.DataFrame) -> dict[str, Floats | Bools]:
    """Return the columns that the listing has evidence for."""
    found: dict[str, Floats | Bools] = {**_in_words(columns, rows)}
    for name in columns.firm_candidates("seam"):
        cells = columns.table.cells[name]
        codes, distinct = pd.factorize(cells)
        answers = [whole_cell(cell) for cell in distinct]
        if set(answers) <= {"yes", "no"}:  # as under "On seam"
            is_yes = np.array([*(answer == "yes" for answer in answers), False])[codes]
            found["says_seam"] = is_yes | found.get("says_seam", False)
        elif "seam_deg" not in found:
            found["seam_deg"] = _seam_clock(columns, name, rows)
    to_seam = _metres(columns, "to_seam", tuple(METRES), columns.units.get("width"))
    if to_seam is not None:
        found["to_seam_mm"] = 1000 * np.abs(to_seam)
    along_unit = "ft" if columns.units.get("distance") in ("ft", "usft", "mi") else "m"
    heights = _metres(columns, "elevation", _HEIGHT_UNITS, along_unit)
    if heights is not None:
        found["height_m"] = _without_placeholders(heights)
    return found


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


def _seam_clock(columns: Columns, name: str, rows: pd.DataFrame) -> Floats:
    unit = columns.source.units.get("seam") or parse_header(name).unit
    degrees, _ = parse_clock(columns.table.cells[name], unit if unit in CLOCK_UNITS else None)
    columns.notes.read(columns.label, "seam", quoted(name))
    return along_joints(degrees, rows["odometer_m"].to_numpy(), rows["starts_joint"].to_numpy())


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
