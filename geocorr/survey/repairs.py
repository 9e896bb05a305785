"""Which defects lie under a sleeve or wrap. Credit is given only where there is no doubt."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import listed
from geocorr.inputs.listing.repair_notes import doubt_repair_words
from geocorr.inputs.questions import Questions
from geocorr.inputs.side_tables.repair_table import LONGEST_SLEEVE_M, RepairTable
from geocorr.inputs.words.labels import places_in

_ROUNDING_M = 0.001
_BESIDE_M = 0.1
_COVERS = {"steel_sleeve", "composite"}


def repaired(
    defects: pd.DataFrame,
    features: pd.DataFrame,
    table: RepairTable | None,
    direction: int,
    questions: Questions,
) -> Bools:
    """Tell which defects are repaired, by the listing's sleeves and notes and the user's table.

    `direction` is 1 if the odometer rises with the chainage, and -1 if it falls.
    """
    length = defects["length_mm"].to_numpy() / 1000
    start = defects["along_m"].to_numpy()
    sleeves = listed_sleeves(features[features["kind"] == "sleeve"], questions)
    covers = [(sleeves, start, start + length)]
    if table is not None:
        start = defects[f"{table.along}_m"].to_numpy()
        sign = direction if table.along == "chainage" else 1
        covers.append((_closed(table.starts, table.ends), start, start + sign * length))

    is_covered, starts_under, is_beside = np.zeros((3, len(defects)), bool)
    for stretches, start, end in covers:
        at_start = stretches.index(start)
        starts_under |= at_start >= 0
        is_covered |= (at_start >= 0) & (at_start == stretches.index(end))
        reach = np.minimum(start, end) - _BESIDE_M, np.maximum(start, end) + _BESIDE_M
        is_beside |= stretches.overlap(*reach) > 0
    is_noted = defects["noted_repair"].to_numpy()
    # Where a sleeve's ends are known, they are better evidence than a note on the defect.
    is_repaired = is_covered | (is_noted & ~is_beside)
    overhangs = ~is_repaired & (starts_under | is_noted)
    _doubt_overhang(defects.index[overhangs], questions)
    if questions.is_confirmed("overhang"):
        is_repaired |= starts_under
    unclear = defects["unclear_note"][~is_repaired & ~overhangs].dropna().sort_index()
    doubt_repair_words(questions, unclear, len(unclear))
    questions.notes.read(questions.label, "repaired", count(is_repaired.sum(), "defect"))
    return is_repaired


def leaks_through_repair(
    defects: pd.DataFrame, features: pd.DataFrame, questions: Questions
) -> Bools:
    """Mark the internal corrosion whose repair is no steel sleeve, and would not hold a leak."""
    is_corroding = defects["repaired"] & (defects["kind"] == "corrosion")
    is_internal = (is_corroding & (defects["side"] == "internal")).to_numpy()
    if not is_internal.any():
        return is_internal
    sleeves = features[features["kind"] == "sleeve"]
    is_steel = [places_in(label) & _COVERS == {"steel_sleeve"} for label in sleeves["label"]]
    unheard = Questions(questions.source, Notes(is_quiet=True))
    steel = listed_sleeves(sleeves[np.array(is_steel, bool)], unheard)
    can_leak = is_internal & ~steel.contains(defects["along_m"].to_numpy())
    if can_leak.any():
        questions.notes.warn(
            f"{questions.label}: a wrap does not stop internal corrosion. The forecast lets the "
            f"repaired metal loss in row {listed(defects.index[can_leak], 3)} grow through the "
            "wall."
        )
    if (is_internal & ~can_leak).any():
        questions.notes.warn(
            f"{questions.label}: the internal corrosion under the sleeve in row "
            f"{listed(defects.index[is_internal & ~can_leak], 3)} goes on growing. Its Pf stays 0, "
            "which holds only for a sleeve with welded ends."
        )
    return can_leak


def _doubt_overhang(rows: pd.Index, questions: Questions) -> None:
    if len(rows):
        questions.doubt(
            "overhang",
            "Does the sleeve or wrap cover these defects? By its position and length, each reaches "
            f"past an end of it (row {listed(rows)}).",
            "They are assessed as unrepaired. If you confirm it, those that start under it count "
            "as repaired.",
            len(rows),
            gives_credit=True,
        )


def _closed(starts: Floats, ends: Floats) -> Intervals:
    return Intervals.union(starts - _ROUNDING_M, ends + _ROUNDING_M)


def listed_sleeves(rows: pd.DataFrame, questions: Questions) -> Intervals:
    """Return the stretches of the odometer that a listing's rows of sleeves cover."""
    spans = []
    unpaired = []
    opened: list[tuple[int, float]] = []
    rows = rows.dropna(subset="along_m").sort_values("along_m", kind="stable")
    for row, at, edge, length in rows[["along_m", "edge", "length_mm"]].itertuples():
        if edge == "start":
            opened.append((row, at))
        elif edge == "end" and opened and at - opened[-1][1] <= LONGEST_SLEEVE_M:
            spans.append((opened.pop()[1], at))
        elif edge != "end" and 0 < length <= 1000 * LONGEST_SLEEVE_M:
            spans.append((at, at + length / 1000))
            text = "a sleeve on one row runs from its distance for its length."
            questions.notes.assume(f"{questions.label}: {text}")
        else:
            unpaired.append(row)
    unpaired = sorted([*unpaired, *(row for row, _ in opened)])
    if unpaired:
        questions.notes.warn(
            f"{questions.label}: the sleeve in row {listed(unpaired)} has no start and end within "
            f"{shown().distance(LONGEST_SLEEVE_M, 'g')} of each other, so nothing under it counts "
            "as repaired. List it in a repairs table."
        )
    return _closed(*np.reshape(spans, (-1, 2)).T)
