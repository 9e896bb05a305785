"""Defects that lie close enough to fail as one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.reliability.burst import BurstModel
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.interaction import Boxes, interact


@dataclass(frozen=True)
class Groups:
    """What an interaction rule makes of the defects. A group's lead is its deepest member.

    Attributes
    ----------
    flaws
        Every defect, with each group's combined size in place of its lead's own.
    leads
        The position of each group's lead among the defects.
    columns
        The ``group_`` columns.
    counts
        False for a member whose lead stands for it in a segment's Pf.
    """

    flaws: Flaws
    leads: Ints
    columns: dict[str, ArrayLike]
    counts: Bools


def group_defects(
    boxes: Boxes, active: Bools, rule: str, model: BurstModel, notes: Notes
) -> Groups:
    """Merge the `active` defects under an interaction rule."""
    merged = interact(rule, model, boxes[active])
    flaws = boxes.flaws
    flaws = flaws.with_changes(
        depth=_replaced(flaws.depth, active, merged.flaws.depth),
        length=_replaced(flaws.length, active, merged.flaws.length),
        width=_replaced(flaws.width, active, merged.flaws.width),
    )

    position = np.arange(len(boxes))
    lead = _replaced(position, active, position[active][merged.lead])
    in_group = np.bincount(lead)[lead] > 1
    in_group |= flaws.depth > boxes.flaws.depth  # one that loss from the other side has deepened
    is_lead = in_group & (lead == position)
    columns = {
        "group_id": pd.array(np.where(in_group, lead + 1, np.nan), "Int32"),  # the lead's defect_id
        "group_depth_pct": np.where(is_lead, 100 * flaws.depth, np.nan),
        "group_length_mm": np.where(is_lead, flaws.length, np.nan),
        "group_width_mm": np.where(is_lead, flaws.width, np.nan),
    }
    if is_lead.any():
        notes.assume(
            f"Under the {rule} rule, {count(in_group.sum(), 'defect')} interact in "
            f"{count(is_lead.sum(), 'group')}. A group's size and Pf are on its deepest member."
        )
    # This rule applies unasked, so it must never lower a Pf.
    counts = (lead == position) | (rule == "touching")
    return Groups(flaws, position[is_lead], columns, counts)


def _replaced(values: np.ndarray, rows: Bools, new_values: Floats | Ints) -> np.ndarray:
    copy = values.copy()
    copy[rows] = new_values
    return copy
