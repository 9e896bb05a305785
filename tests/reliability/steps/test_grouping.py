import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.reliability.burst import MODELS
from geocorr.reliability.steps.defects import boxes_of
from geocorr.reliability.steps.grouping import group_defects

from small_survey import placed_defects


def grouped(defects, notes=None):
    active = defects["counted"].to_numpy()
    model = MODELS["modified_b31g"]
    return group_defects(boxes_of(defects), active, "6t", model, notes or Notes())  # 38.1 mm


def test_a_group_is_carried_by_its_deepest_member():
    defects = placed_defects(
        [5, 10, 10.06, 10.12, 50],
        depth_pct=[20, 30, 40, 35, 60],
        clock_deg=[90, 90, 100, 90, 90],
        counted=[False, True, True, True, True],
    )
    notes = Notes()
    groups = grouped(defects, notes)
    width = 30 + np.pi * 273.1 * 10 / 360
    assert list(groups.leads) == [2]
    assert list(groups.flaws.depth) == [0.2, 0.3, 0.4, 0.35, 0.6]
    assert list(groups.flaws.length) == pytest.approx([50, 50, 170, 50, 50])
    assert list(groups.flaws.width) == pytest.approx([30, 30, width, 30, 30])

    table = defects.assign(**groups.columns)
    sizes = table[["group_depth_pct", "group_length_mm", "group_width_mm"]].dropna(how="all")
    assert list(groups.counts) == [True, False, True, False, True]
    assert list(table["group_id"].fillna(0)) == [0, 3, 3, 3, 0]
    assert list(sizes.itertuples()) == [pytest.approx((table.index[2], 40, 170, width))]
    assert "6t rule, 3 defects interact in 1 group." in notes.rows[0][1]


def test_a_pair_is_a_group_and_gaps_are_measured_by_the_odometer():
    defects = placed_defects([10, 11, 11.01], along_m=[10, 10.088, 10.177])
    assert list(grouped(defects).columns["group_id"].fillna(0)) == [1, 1, 0]


def test_an_inactive_defect_links_no_others():
    defects = placed_defects([10, 10.06, 10.12], counted=[True, False, True])
    assert not len(grouped(defects).leads)
