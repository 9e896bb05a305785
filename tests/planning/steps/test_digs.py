import numpy as np
import pandas as pd
import pytest

from geocorr._core.notes import Notes
from geocorr.planning.plan import Dig
from geocorr.planning.steps.digs import dig_list
from geocorr.planning.steps.kilometres import fixed_kilometres
from geocorr.planning.steps.schedule import Schedule

from small_outlook import assessed, line_of, outlook_of, said
from small_survey import placed_defects, placed_features, small_survey


def listed(defects, plan, hazards=None, columns=None, **settings):
    """Return the digs, each defect's dig or 0, and the notes."""
    notes = Notes()
    survey = small_survey(defects, **settings)
    flagged = assessed(survey).table.assign(
        **{"response": None, "criterion": None} | (columns or {})
    )
    outlook = outlook_of(hazards or [[0.1] * len(defects)])
    plans = {"planned": plan, "normal growth": plan[:1], "B31G alone": []}
    schedule = Schedule(plans, fixed_kilometres(survey, line_of(survey)), {})
    digs, planned = dig_list(survey, flagged, outlook, schedule, notes)
    assert "dig_id" not in flagged
    return digs, list(planned["dig_id"].fillna(0)), notes


def test_digs_come_earliest_and_then_worst_first_each_with_its_worst_defect():
    defects = placed_defects(
        [100, 104, 500, 900, 1500], depth_pct=[31, 32, 33, 34, 35], length_mm=[50, 200, 50, 50, 50],
        odometer_m=[1, 2, 3, 4, 5], clock_deg=[10, 20, 30, 40, 50],
    )  # fmt: skip
    digs, dig_ids, notes = listed(
        defects,
        [Dig(0, 2, 1), Dig(2, 3, 0), Dig(4, 5, 0)],
        hazards=[[0.02, 0.01, 0.1, 0, 0.2], [0.3, 0.4, 0.5, 0, 0.5]],
        hca=[(1500, 1600)],
        consequence={"targets": {"hca": 1e-4}},
    )
    expected = {
        "dig_id": [1, 2, 3], "year": [2020, 2020, 2021], "n_defects": [1, 1, 2],
        "from_m": [1499.5, 499.5, 99.5], "to_m": [1500.55, 500.55, 104.7], "hca_m": [0.55, 0, 0],
        "pf": 1 - np.exp([-0.2, -0.1, -0.7]), "defect_id": [5, 3, 2],
        "chainage_m": [1500, 500, 104], "odometer_m": [5, 3, 2], "clock_deg": [50, 30, 20],
        "depth_pct": [35, 33, 32], "length_mm": [50, 50, 200],
    }  # fmt: skip
    np.testing.assert_allclose(digs[list(expected)].T, list(expected.values()))
    assert dig_ids == [3, 3, 2, 0, 1]
    assert list(digs["reason"][[0, 2]]) == [
        "Its kilometre is over the target of 1.0e-4 today; the dig removes a Pf of 0.18",
        "Its kilometre would be over the target of 1.0e-3 by year 2021; "
        "the dig removes a Pf of 0.50",
    ]
    finding = (
        "It takes 3 digs to keep every km under the target for 1 year, 2 of them now; against 1 by "
        "normal growth and 0 by B31G alone."
    )
    assert notes.rows == [("growth", finding)]


def test_a_dig_stops_at_the_ends_of_the_line():
    digs, _, _ = listed(placed_defects([0.2, 1999.8]), [Dig(0, 2, 0)])
    assert (digs["from_m"].item(), digs["to_m"].item()) == (0, 2000)


def test_in_a_reversed_run_a_defect_reaches_back_along_the_chainage():
    defects = placed_defects([100, 900], along_m=[1900, 1100], length_mm=300.0)
    digs, _, _ = listed(defects, [Dig(0, 1, 0)])
    assert (digs["from_m"].item(), digs["to_m"].item()) == pytest.approx((99.2, 100.5))


def test_a_repaired_defect_is_no_part_of_a_dig():
    defects = placed_defects(
        [100, 101, 102], repaired=[False, True, False], counted=[True, False, True]
    )
    digs, dig_ids, _ = listed(defects, [Dig(0, 3, 0)])
    assert dig_ids == [1, 0, 1]
    assert digs["n_defects"].item() == 2


def test_a_dig_takes_in_the_uncounted_members_that_lie_within_its_defects():
    defects = placed_defects(
        [99.985, 99.995, 100, 100.2, 100.4, 100.605, 100.615],
        length_mm=[5, 5, 600, 5, 5, 5, 5],
        counted=[False, False, True, True, False, False, False],
    )
    assert listed(defects, [Dig(2, 3, 0)])[1] == [0, 1, 1, 0, 1, 1, 0]


def test_a_member_within_reach_of_two_digs_is_in_one():
    defects = placed_defects([100, 100.2, 100.3], length_mm=500.0, counted=[True, True, False])
    digs, _, _ = listed(defects, [Dig(0, 1, 0), Dig(1, 2, 0)])
    assert list(digs["n_defects"]) == [2, 1]


def test_a_group_goes_with_its_deepest_member():
    defects = placed_defects([90, 100, 110, 112, 130], counted=[False, True, False, False, True])
    groups = pd.array([2, 2, 2, 5, 5], "Int32")
    digs, dig_ids, _ = listed(defects, [Dig(1, 4, 0)], columns={"group_id": groups})
    assert dig_ids == [1, 1, 1, 1, 0]
    assert digs["from_m"].item() == 89.5
    assert listed(defects, [Dig(1, 2, 0)], columns={"group_id": groups})[1] == [1, 1, 1, 0, 0]


def test_a_dig_names_its_criteria_and_those_left_out_today_are_counted():
    flags = {
        "response": ["immediate", "immediate", None, "1 year", "1 year", "1 year", None],
        "criterion": ["deep", "deep", None, "weak", "weak", "weak", None],
    }
    defects = placed_defects([1, 2, 3, 4, 500, 700, 900])
    plan = [Dig(0, 4, 0), Dig(4, 5, 1), Dig(6, 7, 0)]
    digs, _, notes = listed(defects, plan, [[0.1] * 7] * 2, flags)
    assert list(digs["criterion"].fillna("none")) == [
        "immediate, deep; 1 year, weak",
        "none",
        "1 year, weak",
    ]
    assert "apply to 2 defects that today's digs leave out (1 year: 2)" in said(notes, "warning")


@pytest.mark.parametrize(("numbers", "weld"), [({}, "b"), ({"joint_name": list("1234")}, "2")])
def test_the_nearest_weld_and_marker_are_given_with_offsets_to_the_defect(numbers, weld):
    features = placed_features(
        [108, 96, 40, 130],
        ["girth_weld", "girth_weld", "marker", "valve"],
        label=list("abcd"),
        odometer_m=[8, 6, 4, 3],
        **numbers,
    )
    digs, _, _ = listed(placed_defects([99]), [Dig(0, 1, 0)], features=features)
    assert digs.filter(regex="weld|marker").iloc[0].to_dict() == {
        "weld_name": weld, "weld_odometer_m": 6, "weld_offset_m": 3,
        "marker_name": "d", "marker_odometer_m": 3, "marker_offset_m": -31,
    }  # fmt: skip


@pytest.mark.parametrize("plan", [[], [Dig(0, 1, 0)]])
def test_years_with_no_date_are_explained_if_there_are_digs(plan):
    digs, _, notes = listed(placed_defects([99]), plan, inspection=[{"path": "run.csv"}])
    assert len(digs) == len(plan)
    assert digs.filter(regex="weld|marker").columns.empty
    assert ("as year 0" in said(notes, "assumption")) == bool(plan)
    assert "under the target today; against" in said(notes, "growth")
