"""Which defect each depth from the ditch belongs to."""

from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr.errors import listed
from geocorr.inputs.side_tables.measurements import Measurements, read_field_digs
from geocorr.project.sources import FieldDigs
from geocorr.reliability.interaction import arc_between

_NEAR_M = 0.5
_SAME_M = 0.006  # the rounding of a distance that is copied from the listing
_NEAR_DEG = 30.0


def matched_digs(
    source: FieldDigs | None, defects: pd.DataFrame, is_assessed: bool, notes: Notes
) -> pd.DataFrame:
    """Return the measurements by the row of their defect. Of several, the deepest is kept.

    One that could belong to several defects goes to the deepest, with ``is_sure`` false.
    """
    if source is None:
        return pd.DataFrame()
    measured = read_field_digs(source, notes)
    if not is_assessed:
        notes.warn(
            f"{measured.questions.label} belongs to an earlier run, and is not used. Only the "
            "latest run's field_digs correct its depths."
        )
        measured.ledger.remainder = "of an earlier run"
        return pd.DataFrame()
    rows = measured.rows.dropna(subset=["depth_pct", "depth_mm"], how="all")
    measured.ledger.record("not measured", len(measured.rows) - len(rows))

    candidates = [_candidates(row, defects, measured.along) for row in rows.itertuples()]
    n_candidates = np.array([len(found) for found in candidates], int)
    depths = defects["depth_pct"].to_numpy()
    chosen = defects.iloc[[found[depths[found].argmax()] for found in candidates if len(found)]]
    _report(measured, rows, n_candidates)

    rows = rows[n_candidates > 0]
    of_wall = 100 * rows["depth_mm"] / chosen["wall_mm"].to_numpy()
    pairs = pd.DataFrame(
        {
            "field_row": rows.index,
            "field_depth_pct": rows["depth_pct"].fillna(of_wall).to_numpy(),
            "field_length_mm": rows["length_mm"].where(rows["length_mm"] > 0).to_numpy(),
            "is_sure": n_candidates[n_candidates > 0] == 1,
        },
        chosen.index,
    )
    pairs = _without_impossible(pairs, measured).sort_values("field_depth_pct", kind="stable")
    is_repeat = pairs.index.duplicated(keep="last")
    measured.ledger.record("shallower than another of the same defect", is_repeat.sum())
    return pairs[~is_repeat]


def _candidates(row: Any, defects: pd.DataFrame, along: str) -> Ints:
    """Return the positions of the defects that a measurement could belong to."""
    start: Floats = defects[along].to_numpy()
    away = np.abs(start - row.distance)
    if not np.isnan(row.listing_row):
        return np.flatnonzero((defects.index == row.listing_row) & ~(away > _NEAR_M))

    length = defects["length_mm"].to_numpy() / 1000
    found = np.flatnonzero(
        (away <= _NEAR_M) | (np.abs(start + length / 2 - row.distance) <= length / 2)
    )
    near = defects.iloc[found]
    half_arc = np.degrees(near["width_mm"].fillna(0) / near["diameter_mm"])
    found = found[~(arc_between(near["clock_deg"], row.clock_deg) > half_arc + _NEAR_DEG)]
    preferences = [away <= _SAME_M, defects["counted"].to_numpy()]
    if "id_key" in defects and pd.notna(row.id):
        preferences.insert(0, (defects["id_key"] == row.id).to_numpy(bool, na_value=False))
    for is_preferred in preferences:
        if is_preferred[found].any():
            found = found[is_preferred[found]]
    return found


def _report(measured: Measurements, rows: pd.DataFrame, n_candidates: Ints) -> None:
    lost = rows.index[n_candidates == 0]
    measured.ledger.record("matches no defect", len(lost))
    if len(lost):
        measured.questions.doubt(
            "unmatched",
            f"Which defect was measured in row {listed(lost, 3)}? The listing has none within "
            f"{_NEAR_M:g} m at that clock position, so the distance is wrong or the tool missed "
            "it.",
            "Those measurements are not used. Add a defect that the tool missed to the listing.",
            len(lost),
        )
    unsure = rows.index[n_candidates > 1]
    if len(unsure):
        measured.questions.doubt(
            "ambiguous",
            f"Which of several defects was measured in row {listed(unsure, 3)}? Give the listing's "
            "own distance, or add a column of clock positions or of listing rows.",
            "Such a measurement can only deepen the deepest of them, and does not test the tool.",
            len(unsure),
        )


def _without_impossible(pairs: pd.DataFrame, measured: Measurements) -> pd.DataFrame:
    too_deep = pairs["field_depth_pct"] > 100
    measured.ledger.record("deeper than the wall", too_deep.sum())
    if too_deep.any():
        measured.questions.doubt(
            "field_depth_unit",
            f"What is the unit of the field depth? Row {listed(pairs['field_row'][too_deep], 3)} "
            "is deeper than the wall.",
            "Those measurements are not used.",
            too_deep.sum(),
        )
    return pairs[~too_deep]
