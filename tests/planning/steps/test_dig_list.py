import datetime

import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.planning.digs import Dig
from geocorr.planning.steps.dig_list import dig_list, with_commitment
from geocorr.planning.steps.schedule import Schedule
from geocorr.planning.steps.timeline import plan_timeline

from small_outlook import outlook_of, said
from small_plan import X60_COLUMNS, modified_b31g, planner_of
from small_survey import placed_defects, placed_features, small_survey


def listed(defects, plan, hazards=None, **settings):
    """Return the digs, each defect's dig or 0, and the notes."""
    notes = Notes()
    survey = small_survey(defects, **{"rules": {"code": "none"}} | settings)
    outlook = outlook_of(hazards or [[0.1] * len(defects)])
    plans = {"planned": plan, "normal growth": plan[:1], "B31G alone": []}
    timeline = plan_timeline(survey, outlook.years, notes)
    schedule = Schedule(plans, planner_of(survey))
    digs, dig_ids = dig_list(survey, outlook, schedule, timeline, notes)
    digs = with_commitment(digs, schedule, timeline, outlook.years, notes)
    return digs, list(dig_ids.reindex(defects.index, fill_value=0)), notes


def test_digs_come_earliest_and_then_worst_first_each_with_its_worst_defect():
    defects = placed_defects(
        [100, 104, 500, 900, 1500], depth_pct=[31, 32, 33, 34, 35], length_mm=[50, 200, 50, 50, 50],
        odometer_m=[1, 2, 3, 4, 5], clock_deg=[10, 20, 30, 40, 50],
    )  # fmt: skip
    digs, dig_ids, notes = listed(
        defects,
        [Dig(100, 104, 1), Dig(500, 500, 0), Dig(1500, 1500, 0)],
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
        "Its kilometre is over the target of 1.0e-4; the dig removes a Pf of 0.18",
        "Its kilometre would be over the target of 1.0e-3 by 2021-01-01; "
        "the dig removes a Pf of 0.50",
    ]
    assert said(notes, "growth") == (
        "It takes 3 digs to meet the repair rules and keep every km under the target for 1 year. "
        "The count under other views: normal growth 1, B31G alone 0."
    )


def test_a_dig_stops_at_the_ends_of_the_line():
    digs, _, _ = listed(placed_defects([0.2, 1999.8]), [Dig(0.2, 1999.8, 0)])
    assert (digs["from_m"].item(), digs["to_m"].item()) == (0, 2000)


def test_in_a_reversed_run_a_defect_reaches_back_along_the_chainage():
    defects = placed_defects([100, 900], along_m=[1900, 1100], length_mm=300.0)
    digs, _, _ = listed(defects, [Dig(100, 100, 0)])
    assert (digs["from_m"].item(), digs["to_m"].item()) == pytest.approx((99.2, 100.5))


def test_a_repaired_defect_is_no_part_of_a_dig():
    defects = placed_defects(
        [100, 101, 102], repaired=[False, True, False], counted=[True, False, True]
    )
    digs, dig_ids, _ = listed(defects, [Dig(100, 102, 0)])
    assert dig_ids == [1, 0, 1]
    assert digs["n_defects"].item() == 2


def test_immediate_digs_lead_whatever_their_pf_and_each_has_its_basis():
    defects = placed_defects(
        [100, 500, 900, 905, 1300], depth_pct=[79, 40, 55, 40, 85], length_mm=[8, 900, 900, 900, 8],
        **X60_COLUMNS,
    )  # fmt: skip
    plan = [Dig(100, 100, 0), Dig(500, 500, 2), Dig(900, 905, 0), Dig(1300, 1300, 0)]
    digs, dig_ids, _ = listed(defects, plan, [[2, 0, 0.1, 0, 3]], rules={"code": "us"})
    assert dig_ids == [3, 4, 1, 1, 2]
    assert list(digs["basis"]) == ["immediate", "immediate", "target", "rule"]
    assert list(digs["reduced_pressure_mpa"].fillna(0)) == pytest.approx(
        [modified_b31g(55, 900) / 1.1, 0.8 * 7, 0, 0]
    )
    assert [part.split(",")[0] for part in digs["criterion"][0].split("; ")] == [
        "immediate",
        "4.9 years",
    ]
    assert digs["reason"][1] == "Immediate repair: depth over 80% (85% deep)"
    assert "It is due sooner because its kilometre would be over" in digs["reason"][3]


def test_a_dig_is_overdue_before_as_of_and_committed_up_to_the_next_inspection():
    plan = [Dig(100, 100, 1), Dig(500, 500, 2), Dig(900, 900, 4), Dig(1300, 1300, 4.5)]
    defects = placed_defects([100, 500, 900, 1300])
    digs, _, notes = listed(defects, plan, [[0.1] * 4] * 5, forecast={"as_of": "2022-01-01"})
    assert list(digs["due"]) == ["2021-01-01", "2022-01-01", "2024-01-01", "2024-07-01"]
    assert list(digs["overdue"]) == [True, False, False, False]
    assert list(digs["committed"]) == [True, True, True, False]
    assert "over a year old as of 2022-01-01" in said(notes, "warning")


@pytest.mark.parametrize(("days_ago", "is_old"), [(300, False), (400, True)])
def test_an_old_run_is_pointed_out_with_no_as_of(days_ago, is_old):
    date = str(datetime.date.today() - datetime.timedelta(days_ago))
    _, _, notes = listed(placed_defects([99]), [Dig(99, 99, 0)], dates=[date])
    assert ("overdue by now, unless they were done: 1." in said(notes, "warning")) == is_old


@pytest.mark.parametrize(("numbers", "weld"), [({}, "b"), ({"joint_name": list("1234")}, "2")])
def test_the_nearest_weld_and_marker_are_given_with_offsets_to_the_defect(numbers, weld):
    features = placed_features(
        [108, 96, 40, 130],
        ["girth_weld", "girth_weld", "marker", "valve"],
        label=list("abcd"),
        odometer_m=[8, 6, 4, 3],
        **numbers,
    )
    digs, _, _ = listed(placed_defects([99]), [Dig(99, 99, 0)], features=features)
    assert digs.filter(regex="weld|marker").iloc[0].to_dict() == {
        "weld_name": weld, "weld_odometer_m": 6, "weld_offset_m": 3,
        "marker_name": "d", "marker_odometer_m": 3, "marker_offset_m": -31,
    }  # fmt: skip


@pytest.mark.parametrize("plan", [[], [Dig(99, 99, 0)]])
def test_years_with_no_date_are_explained_if_there_are_digs(plan):
    digs, _, notes = listed(placed_defects([99]), plan, inspection=[{"path": "run.csv"}])
    assert len(digs) == len(plan)
    assert digs.filter(regex="weld|marker").columns.empty
    assert ("as year 0" in said(notes, "assumption")) == bool(plan)
    assert "under the target today. The count" in said(notes, "growth")
