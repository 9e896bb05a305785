"""A listing's joints and offsets, compared with its odometer."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import AGREES, DIFFERS, NOT_POSSIBLE
from geocorr._core.phrases import count
from geocorr._core.shown_units import Units, shown
from geocorr._core.units import factor
from geocorr.errors import listed
from geocorr.inputs.listing.joint_rows import LONGEST_JOINT_M
from geocorr.inputs.questions import Questions

_SLACK_M = 1.0  # a position that is out by less than this still leads a crew to the defect
_LEAST_ROWS_IN_ORDER = 10
_AS_LISTED = "Every row is placed by its odometer reading as listed."


def check_odometer(
    questions: Questions, rows: pd.DataFrame, lengths: Floats, offsets: Floats, unit: str | None
) -> None:
    """Make each comparison. `lengths` and `offsets` are in metres, and NaN where a row has none."""
    rows = rows[["odometer_m", "joint_name", "starts_joint", "is_loss"]]
    rows = rows.assign(length=lengths, offset=offsets).dropna(subset="odometer_m")
    as_listed = shown().as_written(unit)
    _check_order(questions, rows, as_listed)
    _doubt_strays(questions, rows["odometer_m"], as_listed)
    _check_lengths(questions, rows)
    _check_offsets(questions, rows)


def _check_order(questions: Questions, rows: pd.DataFrame, as_listed: Units) -> None:
    """Find where the odometer falls back while the joints go on."""
    codes, names = pd.factorize(rows["joint_name"])
    numbers = pd.Series(names, dtype=object).astype(str).str.extract(r"(\d+(?:\.\d+)?)")[0]
    numbered = rows.assign(number=np.r_[numbers.astype(float), np.nan][codes])
    numbered = numbered.dropna(subset="number")
    if numbered["number"].nunique() > 1:
        steps = numbered["odometer_m"].diff()
        joint_steps = numbered["number"].diff()
        direction = np.sign(np.sign(steps * joint_steps).sum()) or 1
        is_back = (steps < -LONGEST_JOINT_M) & (direction * joint_steps > 0)
        # A long way on in the same joint is as wrong, and shows a slip in one row.
        is_back |= (steps.abs() > 5 * LONGEST_JOINT_M) & (joint_steps == 0)
    else:
        steps = rows["odometer_m"][rows["starts_joint"]].diff()
        is_back = (steps < -LONGEST_JOINT_M) & ((steps > 0).mean() > 0.8)
        if not is_back.any():
            questions.check("joint numbers", NOT_POSSIBLE, "The listing numbers no joints.")
            return
    if not is_back.any():
        n_joints = count(numbered["number"].nunique(), "joint")
        questions.check("joint numbers", AGREES, f"Its {n_joints} follow the odometer's order.")
        return
    row = is_back.idxmax()
    after = rows["odometer_m"][row]
    before = (after - steps[row]) * factor("m", as_listed.distance_unit)
    finding = (
        f"At row {listed(is_back.index[is_back], 3)} the odometer is out of step with the joints: "
        f"it goes from {before:,.0f} to {as_listed.distance(after)}."
    )
    questions.check("joint numbers", DIFFERS, finding)
    questions.doubt(
        "odometer",
        f"Does the odometer start again, or is a reading wrong? {finding} If so, correct the file.",
        _AS_LISTED,
        rows["is_loss"].loc[row:].sum(),
    )


def _doubt_strays(questions: Questions, odometer: pd.Series, as_listed: Units) -> None:
    """In a listing that is otherwise in order, doubt a reading that breaks it."""
    readings = odometer.to_numpy()
    falls = np.flatnonzero(np.diff(readings) < -_SLACK_M)
    if len(falls) != 1 or len(readings) < _LEAST_ROWS_IN_ORDER or questions.has_doubt("odometer"):
        return
    for stray in (falls[0], falls[0] + 1):
        if np.all(np.diff(np.delete(readings, stray)) >= -_SLACK_M):
            questions.doubt(
                "odometer",
                f"Is the reading of {as_listed.distance(readings[stray], ',.1f')} in row "
                f"{odometer.index[stray]} right? All the other rows are in the odometer's order.",
                _AS_LISTED,
            )
            return


def _at_most(misfit: pd.Series) -> str:
    unit = shown().distance_unit
    hundredths = np.ceil(100 * misfit.max() * factor("m", unit))
    return f"{max(hundredths, 1) / 100:.2f} {unit}"


def _check_lengths(questions: Questions, rows: pd.DataFrame) -> None:
    starts = rows[rows["starts_joint"]].sort_values("odometer_m", kind="stable")
    spacing = -starts["odometer_m"].diff(-1)
    # Some vendors give the length of the joint that ends at a weld.
    misfit = np.fmin(
        (spacing - starts["length"]).abs(), (spacing - starts["length"].shift(-1)).abs()
    )
    misfit = misfit[
        spacing < 1.5 * starts["length"].max()
    ].dropna()  # elsewhere, joints are missing
    if misfit.empty:
        questions.check(
            "joint lengths", NOT_POSSIBLE, "It has no neighbouring joints with lengths."
        )
        return
    is_wrong = misfit > _SLACK_M
    if is_wrong.mean() < 0.1:
        detail = (
            f"Joint lengths match the odometer within {_at_most(misfit[~is_wrong])} on "
            f"{(~is_wrong).sum():,} of {count(len(misfit), 'joint')}."
        )
        questions.check("joint lengths", AGREES, detail)
        return
    finding = (
        f"{is_wrong.sum():,} of {count(len(misfit), 'joint')} are over "
        f"{shown().distance(_SLACK_M, 'g')} longer or shorter than the odometer says (row "
        f"{listed(misfit.index[is_wrong], 3)})."
    )
    questions.check("joint lengths", DIFFERS, finding)
    questions.doubt("welds", f"Are the welds' odometer readings right? {finding}", _AS_LISTED)


def _check_offsets(questions: Questions, rows: pd.DataFrame) -> None:
    """Compare the weld that each defect's offset points to with the others' in its joint."""
    defects = rows[rows["is_loss"]].dropna(subset="offset")
    implied = defects["odometer_m"] - defects["offset"]
    welds = np.sort(rows["odometer_m"][rows["starts_joint"]].to_numpy())
    if len(welds) > 1:
        after = np.searchsorted(welds, implied).clip(1, len(welds) - 1)
        misfit = np.minimum((implied - welds[after]).abs(), (implied - welds[after - 1]).abs())
        misfit = misfit[implied >= welds[0] - _SLACK_M]
    else:
        by_joint = implied.groupby(defects["joint_name"])
        misfit = (implied - by_joint.transform("median")).abs()[by_joint.transform("size") > 1]
    if misfit.empty:
        questions.check("weld offsets", NOT_POSSIBLE, "It has no offsets that can be compared.")
        return
    is_wrong = misfit > _SLACK_M
    if not is_wrong.any():
        detail = (
            f"Offsets from the welds match the odometer within {_at_most(misfit)} on "
            f"{count(len(misfit), 'defect')}."
        )
        questions.check("weld offsets", AGREES, detail)
        return
    finding = (
        f"{is_wrong.sum():,} of {count(len(misfit), 'defect')} lie over "
        f"{shown().distance(_SLACK_M, 'g')} from where their offset from the weld puts them (row "
        f"{listed(misfit.index[is_wrong], 3)})."
    )
    questions.check("weld offsets", DIFFERS, finding)
    question = f"Are the welds' odometer readings right? {finding}"
    questions.doubt("welds", question, _AS_LISTED, is_wrong.sum())
