"""Which defects share a pipe joint, and so its steel and wall."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes

_ASSUMED_JOINT_M = 12.0
_LONGEST_JOINT_M = 30.0


def joint_numbers(defects: pd.DataFrame, features: pd.DataFrame, label: str, notes: Notes) -> Ints:
    """Number the joints that hold defects, from 0 and in chainage order."""
    welds = np.sort(features["along_m"][features["starts_joint"]].to_numpy())
    along = defects["along_m"].to_numpy()
    if len(welds) > 1 and np.median(np.diff(welds)) < _LONGEST_JOINT_M:
        keys = _by_welds(along, welds)
    elif len(defects) and defects["joint_name"].notna().all():
        keys, _ = pd.factorize(defects["joint_name"])
    else:
        keys = along // _ASSUMED_JOINT_M
        if len(defects):
            notes.assume(
                f"{label} lists no joints, so they are taken to be {_ASSUMED_JOINT_M:g} m long."
            )
    return np.cumsum(np.diff(keys, prepend=keys[:1]) != 0)


def _by_welds(along: Floats, welds: Floats) -> Floats:
    """Return where each defect's joint starts.

    Where welds are missing from the list, the stretch between two still holds many joints.
    """
    welds_passed = np.searchsorted(welds, along, side="right")
    last_weld = np.r_[welds[0], welds][welds_passed]
    is_long = np.r_[np.inf, np.diff(welds), np.inf][welds_passed] > _LONGEST_JOINT_M
    unlisted_joints = np.where(is_long, (along - last_weld) // _ASSUMED_JOINT_M, 0)
    return last_weld + _ASSUMED_JOINT_M * unlisted_joints
