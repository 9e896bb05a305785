"""The rows that start a pipe joint, and the joint that each row lies in."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.shown_units import shown
from geocorr._core.units import METRES
from geocorr.errors import quoted
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.words.headers import parse_header
from geocorr.inputs.words.labels import UNKNOWN

LONGEST_JOINT_M = 40.0
JOINT_STEPS = (1, 2, 5, 10, 20, 100)  # between the numbers of neighbouring joints
_LEAST_WELDS_BY_LABEL = 3


def find_joint(columns: Columns) -> None:
    """Find the joint's number. "Upstream weld" is one if it has no unit, and counts upwards."""
    columns.find_first("joint")
    if "joint" in columns.used or "joint" in columns.source.columns:
        return
    for name in columns.firm_candidates("weld_offset"):
        header = parse_header(name)
        values = columns.numbers_if_plain(name).values
        values = values[np.isfinite(values)]
        is_bare = header.unit is None and set(header.words) <= {"upstream", "girth", "weld"}
        counts = (
            np.all(values % 1 == 0) and np.all(np.diff(values) >= 0) and np.any(np.diff(values))
        )
        if is_bare and counts and "weld_offset" not in columns.source.columns:
            columns.used.setdefault("joint", name)


def with_joint_starts(columns: Columns, rows: pd.DataFrame, is_sized: Bools) -> pd.DataFrame:
    """Add ``starts_joint``, and make welds of the rows that are a joint and nothing else."""
    is_first = _is_first_of_joint(columns)
    has_length = np.isfinite(columns.values("joint_length"))
    is_bare = is_first & ~is_sized & ~rows["is_given"].to_numpy()
    is_weld = (rows["kind"] == "girth_weld").to_numpy() | (is_bare & (rows["label"] == ""))
    if not is_weld.any():
        is_weld = is_bare & rows["label"].isin(_unknown_weld_labels(rows, is_bare, has_length))
    return rows.assign(
        kind=rows["kind"].mask(is_weld, "girth_weld"),
        # A joint may start at a row that is called something else, such as a valve's area.
        starts_joint=is_weld | (is_bare & has_length & _lacks_weld(columns, is_weld)),
    )


def _is_first_of_joint(columns: Columns) -> Bools:
    if "joint" not in columns.used:
        return np.isfinite(columns.values("joint_length"))
    names = columns.cells("joint")
    return (names.notna() & (names != names.ffill().shift()).fillna(True)).to_numpy(bool)


def _lacks_weld(columns: Columns, is_weld: Bools) -> Bools:
    if "joint" not in columns.used:
        return np.zeros(len(is_weld), bool)
    names = columns.cells("joint")
    return ~names.isin(names[is_weld].dropna().unique()).to_numpy(bool)


def _unknown_weld_labels(rows: pd.DataFrame, is_bare: Bools, has_length: Bools) -> list[str]:
    """Find a label that is not known, but stands at the start of most joints and nowhere else."""
    is_unknown = (rows["kind"] == UNKNOWN).to_numpy()
    by_label = pd.Series(is_bare)[is_unknown].groupby(rows["label"].to_numpy()[is_unknown])
    least = 1 if has_length.any() else _LEAST_WELDS_BY_LABEL
    is_weld_label = (by_label.mean() > 0.9) & (by_label.sum() >= max(least, is_bare.sum() / 2))
    return list(is_weld_label.index[is_weld_label])


def doubt_unknown_welds(columns: Columns, rows: pd.DataFrame) -> None:
    """In a listing with no welds, doubt an unknown label that recurs a joint apart."""
    unknown = rows[rows["kind"] == UNKNOWN]
    if rows["starts_joint"].any() or unknown.empty:
        return
    label = unknown["label"].mode()[0]
    steps = unknown["odometer_m"][unknown["label"] == label].dropna().sort_values().diff()
    if len(steps) >= _LEAST_WELDS_BY_LABEL and steps.median() < LONGEST_JOINT_M:
        columns.questions.doubt(
            "welds",
            f"Are the rows labelled {quoted(label)} girth welds? They lie about "
            f"{shown().distance(steps.median())} apart.",
            "They are not used as welds.",
            instead={"labels": {label: "girth_weld"}},
        )


def joint_texts(columns: Columns) -> pd.Series:
    """Return the column of joints as text. An export's "120.0" is joint 120."""
    names = as_text(columns.cells("joint"))
    if names.dropna().str.fullmatch(r"\d+(?:[.,]0)?").all():
        return names.str.replace(r"[.,]0$", "", regex=True)
    return names


def joint_names(columns: Columns, rows: pd.DataFrame, order: Floats) -> pd.Series:
    """Return the vendor's name for each row's joint: its own, or that of the weld before it."""
    if "joint" not in columns.used:
        return pd.Series(None, rows.index, object)
    columns.report("joint")
    names = joint_texts(columns)
    starts = np.flatnonzero(rows["starts_joint"].to_numpy() & np.isfinite(order))
    if not len(starts) or not names.hasnans:
        return names
    starts = starts[np.argsort(order[starts], kind="stable")]
    n_passed = np.searchsorted(order[starts], order, side="right")
    start = starts[n_passed - 1]
    odometer = rows["odometer_m"].to_numpy()
    is_inside = (
        (n_passed > 0) & np.isfinite(order) & ~(odometer - odometer[start] > LONGEST_JOINT_M)
    )
    return names.fillna(names.iloc[start].set_axis(rows.index).where(is_inside))


def joint_lengths(columns: Columns) -> Floats:
    """Return the joint length in metres that each row states. It may share the distance's unit."""
    unit = columns.stated_unit("joint_length") or columns.units.get("distance")
    return columns.values("joint_length") * METRES.get(unit or "", np.nan)


def implied_welds(rows: pd.DataFrame, lengths: Floats) -> pd.DataFrame:
    """Return the welds of a listing with a row for each joint, where a defect takes that row.

    Such a weld lies where the joint before it ends.
    """
    is_weld = rows["kind"] == "girth_weld"
    if not (is_weld & (rows["label"] == "")).any() or rows["joint_name"].isna().all():
        return rows[:0]
    first_rows = rows.assign(length=lengths).sort_values("odometer_m", kind="stable")
    joints = first_rows.dropna(subset="joint_name").drop_duplicates("joint_name")
    starts = joints["odometer_m"].where(joints["starts_joint"]).to_numpy(copy=True)
    places = joints["odometer_m"].to_numpy()
    joint_length = joints["length"].to_numpy()
    for joint in np.flatnonzero(np.isnan(starts[1:])) + 1:
        start = starts[joint - 1] + joint_length[joint - 1]
        if 0 <= places[joint] - start <= joint_length[joint]:
            starts[joint] = start
    is_implied = np.isfinite(starts) & ~joints["starts_joint"].to_numpy()
    kept = ["joint_name", "wall_mm", "smys_mpa", "smts_mpa"]
    return joints.loc[is_implied, kept].assign(odometer_m=starts[is_implied], kind="girth_weld")
