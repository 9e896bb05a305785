"""Which defects share a pipe joint, and so its steel and wall."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown

ASSUMED_JOINT_M = 12.0
LONGEST_JOINT_M = 30.0


def listed_welds(features: pd.DataFrame) -> Floats:
    """Return the welds' readings, or none if they are too sparse to show the joints."""
    welds = np.sort(features["along_m"][features["starts_joint"]].to_numpy())
    shows_joints = len(welds) > 1 and np.median(np.diff(welds)) < LONGEST_JOINT_M
    return welds if shows_joints else welds[:0]


def joint_numbers(defects: pd.DataFrame, features: pd.DataFrame, label: str, notes: Notes) -> Ints:
    """Number the joints that hold defects, from 0 and in chainage order."""
    welds = listed_welds(features)
    along = defects["along_m"].to_numpy()
    if len(welds):
        keys = _by_welds(along, welds)
    elif len(defects) and defects["joint_name"].notna().all():
        keys, _ = pd.factorize(defects["joint_name"])
    else:
        keys = along // ASSUMED_JOINT_M
        if len(defects):
            notes.assume(
                f"{label} lists no joints, so they are taken to be "
                f"{shown().distance(ASSUMED_JOINT_M, 'g')} long."
            )
    return np.cumsum(np.diff(keys, prepend=keys[:1]) != 0)


def _by_welds(along: Floats, welds: Floats) -> Floats:
    """Return where each defect's joint starts.

    Where welds are missing from the list, the stretch between two still holds many joints.
    """
    welds_passed = np.searchsorted(welds, along, side="right")
    last_weld = np.r_[welds[0], welds][welds_passed]
    is_long = np.r_[np.inf, np.diff(welds), np.inf][welds_passed] > LONGEST_JOINT_M
    unlisted_joints = np.where(is_long, (along - last_weld) // ASSUMED_JOINT_M, 0)
    return last_weld + ASSUMED_JOINT_M * unlisted_joints
