"""Which defect each depth from the ditch belongs to."""

from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.errors import listed
from geocorr.inputs.side_tables.measurements import Measurements, read_field_digs
from geocorr.project.sources import FieldDigs
from geocorr.reliability.interaction import arc_between

_NEAR_M = 0.5
_SAME_M = 0.006  # the rounding of a distance that is copied from the listing
_NEAR_DEG = 30.0
_FAR_PCT = 25.0  # over three standard deviations of a usual tool


def matched_digs(
    source: FieldDigs | None, defects: pd.DataFrame, is_assessed: bool, notes: Notes
) -> pd.DataFrame:
    """Return the measurements by the row of their defect. Of several, the deepest is kept.

    One that could belong to several defects goes to the deepest. It has ``is_sure`` false, as has
    one that disagrees with its defect, or whose depth is unsure.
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
    rows = measured.rows.dropna(subset=["depth_pct", "depth_mm", "length_mm"], how="all")
    measured.ledger.record("not measured", len(measured.rows) - len(rows))

    matches = [_candidates(row, defects, measured.along) for row in rows.itertuples()]
    n_candidates = np.array([len(found) for found, _ in matches], int)
    disagrees = np.array([not agrees for _, agrees in matches], bool) & (n_candidates > 0)
    depths = defects["depth_pct"].to_numpy()
    chosen = defects.iloc[[found[depths[found].argmax()] for found, _ in matches if len(found)]]
    _report(measured, rows, n_candidates, disagrees)

    is_sure = (n_candidates == 1) & ~disagrees & ~rows["is_unsure"]
    rows = rows.assign(is_sure=is_sure)[n_candidates > 0]
    of_wall = 100 * rows["depth_mm"] / chosen["wall_mm"].to_numpy()
    pairs = pd.DataFrame(
        {
            "field_row": rows.index,
            "field_depth_pct": np.fmax(rows["depth_pct"], of_wall).to_numpy(),
            "field_length_mm": rows["length_mm"].where(rows["length_mm"] > 0).to_numpy(),
            "is_sure": rows["is_sure"].to_numpy(),
        },
        chosen.index,
    )
    pairs = _deepest_of_each(_without_impossible(pairs, measured), measured)
    _warn_of_far_shallower(pairs, defects, measured)
    return pairs


def _candidates(row: Any, defects: pd.DataFrame, along: str) -> tuple[Ints, bool]:
    """Return the defects that a measurement could be of, and whether its other columns agree."""
    is_named_row = defects.index == row.listing_row
    has_place = not np.isnan(row.distance)
    found = _at_place(row, defects, along) if has_place else np.flatnonzero(is_named_row)
    if not np.isnan(row.listing_row) and not is_named_row[found].any():
        return found[:0], False

    is_alike = np.ones(len(defects), bool)
    if pd.notna(row.side):
        is_alike &= (defects["side"].isna() | (defects["side"] == row.side)).to_numpy()
    if "id_key" in defects and pd.notna(row.id):
        is_alike &= (defects["id_key"].fillna(row.id) == row.id).to_numpy(bool)
    is_exact = (defects[along] - row.distance).abs().to_numpy() <= _SAME_M
    for is_preferred in (is_alike, is_exact, is_named_row, defects["counted"].to_numpy()):
        if is_preferred[found].any():
            found = found[is_preferred[found]]
    fits_row = np.isnan(row.listing_row) or is_named_row[found].all()
    return found, bool(fits_row and is_alike[found].all())


def _at_place(row: Any, defects: pd.DataFrame, along: str) -> Ints:
    start: Floats = defects[along].to_numpy()
    length = defects["length_mm"].to_numpy() / 1000
    is_within = np.abs(start + length / 2 - row.distance) <= length / 2
    found = np.flatnonzero((np.abs(start - row.distance) <= _NEAR_M) | is_within)
    near = defects.iloc[found]
    half_arc = np.degrees(near["width_mm"].fillna(0) / near["diameter_mm"])
    is_aside = arc_between(near["clock_deg"], row.clock_deg) > half_arc + _NEAR_DEG
    # A crew may find a defect that the listing names at another clock position.
    return found[~is_aside | (near.index == row.listing_row)]


def _deepest_of_each(pairs: pd.DataFrame, measured: Measurements) -> pd.DataFrame:
    longest = pairs["field_length_mm"].groupby(level=0).transform("max")
    pairs = pairs.assign(field_length_mm=longest.to_numpy())
    pairs = pairs.sort_values("field_depth_pct", kind="stable", na_position="first")
    is_repeat = pairs.index.duplicated(keep="last")
    measured.ledger.record("shallower than another of the same defect", is_repeat.sum())
    return pairs[~is_repeat]


def _warn_of_far_shallower(
    pairs: pd.DataFrame, defects: pd.DataFrame, measured: Measurements
) -> None:
    listed_depth = defects["depth_pct"][pairs.index]
    far = pairs[pairs["is_sure"] & (listed_depth - pairs["field_depth_pct"] > _FAR_PCT)]
    if len(far):
        measured.questions.notes.warn(
            f"{measured.questions.label}: row {listed(sorted(far['field_row']), 3)} is far "
            f"shallower than the listing, such as {far['field_depth_pct'].iloc[0]:.0f}% against "
            f"{listed_depth[far.index[0]]:.0f}%. The measurement is used. Check that the crew "
            "found the same defect, and on the same side of the wall."
        )


def _report(
    measured: Measurements, rows: pd.DataFrame, n_candidates: Ints, disagrees: Bools
) -> None:
    lost = rows.index[n_candidates == 0]
    measured.ledger.record("matches no defect", len(lost))
    if len(lost):
        measured.questions.doubt(
            "unmatched",
            f"Which defect was measured in row {listed(lost, 3)}? The listing has none within "
            f"{shown().distance(_NEAR_M, 'g')} at that clock position, so the distance is wrong "
            "or the tool missed it.",
            "Those measurements are not used. Add a defect that the tool missed to the listing.",
            len(lost),
        )
    if disagrees.any():
        measured.questions.doubt(
            "disagreeing",
            f"Which defect was measured in row {listed(rows.index[disagrees], 3)}? The one at that "
            "distance has another side, ID or listing row.",
            "Such a measurement can only deepen that defect, and does not test the tool.",
            disagrees.sum(),
        )
    unsure = rows.index[(n_candidates > 1) & ~disagrees]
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
