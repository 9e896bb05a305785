import numpy as np
import pandas as pd
import pytest

from helpers import defects
from reading import reading


def listing():
    """Twenty joints of 12 m, with a defect 5 m into each."""
    starts = 12.0 * np.arange(20)
    joints = {"joint": 10 * np.arange(1, 21)}
    welds = pd.DataFrame({"distance_m": starts, "kind": "Weld", "joint_length_m": 12.0, **joints})
    losses = defects(starts + 5, kind="ML", offset_m=-5.0, **joints)
    return pd.concat([welds, losses]).sort_values("distance_m", ignore_index=True)


@pytest.mark.parametrize("order", ["as it is", "backwards", "shuffled"])
def test_a_sound_listing_agrees_with_itself_in_any_order(order):
    rows = {"as it is": listing(), "backwards": listing()[::-1]}.get(order)
    result = reading(listing().sample(frac=1, random_state=1) if rows is None else rows)
    for name in ("joint numbers", "joint lengths", "weld offsets"):
        assert result.check(name).status == "agrees"
    assert not result.doubts


@pytest.mark.parametrize("left_out", [[], ["joint"]])
def test_an_odometer_that_starts_again_is_doubted(left_out):
    rows = listing().drop(columns=["offset_m", "joint_length_m", *left_out])
    rows.loc[20:, "distance_m"] -= 120
    (doubt,) = reading(rows).notes.doubts
    assert "At row 21 the odometer is out of step" in doubt.question
    assert doubt.n_defects == 10


def test_one_reading_out_of_order_is_doubted():
    at = 100.0 * np.arange(12)
    at[4] = 4000
    assert "4,000.0 m in row 5" in reading(defects(at)).doubts


def test_two_lists_one_after_the_other_are_no_doubt():
    assert not reading(defects(np.r_[100 * np.arange(8), 90 * np.arange(8)])).doubts


@pytest.mark.parametrize(
    ("column", "name"), [("joint_length_m", "joint lengths"), ("offset_m", "weld offsets")]
)
def test_lengths_and_offsets_that_do_not_fit_the_odometer_are_doubted(column, name):
    rows = listing()
    rows.loc[10:21, column] -= 2
    result = reading(rows)
    assert result.check(name).status == "differs"
    assert "Are the welds' odometer readings right?" in result.doubts


def test_defects_that_all_sit_on_their_welds_are_doubted():
    rows = listing().rename(columns={"offset_m": "Zork"})
    rows["distance_m"] = rows["distance_m"] // 12 * 12
    assert "Is the distance that of each defect's weld?" in reading(rows).doubts
    named = {"columns": {"weld_offset": "Zork"}}
    assert reading(rows, **named).column("odometer_m") == list(12 * np.arange(20) + 5)
