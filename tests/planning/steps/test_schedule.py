import numpy as np
import pandas as pd
import pytest

from geocorr._core.notes import Notes
from geocorr.planning.digs import Dig
from geocorr.planning.steps.schedule import schedule_digs
from geocorr.planning.steps.whole_plan import make_plan

from small_outlook import assessed, growing, line_of, outlook_of
from small_plan import planner_of
from small_survey import placed_defects, small_survey, stretches

NO_RULES = {"rules": {"code": "none"}}


def scheduled(defects, outlook, rates=None, columns=None, **settings):
    survey = small_survey(defects, **NO_RULES | settings)
    growth = growing(*rates or [(0, 0)] * len(defects))
    return schedule_digs(planner_of(survey, **columns or {}), assessed(survey), growth, outlook)


def whole_plan(defects, outlook, pf=0.0):
    survey = small_survey(defects, **NO_RULES)
    growth = growing(*[(0, 0)] * len(defects))
    return make_plan(survey, line_of(survey), assessed(survey, pf), growth, outlook, Notes())


@pytest.mark.parametrize(("inspected_to", "digs"), [(1000, []), (400, [Dig(100, 100, 0)])])
def test_a_partly_inspected_kilometre_is_allowed_only_its_part_of_the_target(inspected_to, digs):
    inspected = stretches((0, inspected_to))
    assert scheduled(placed_defects([100]), outlook_of([[5e-4]]), inspected=inspected).digs == digs


def test_each_view_has_its_plan_and_the_first_is_followed():
    hazards = [[0.1, 1e-5, 1e-5], [0.1, 1e-4, 1e-5], [0.1, 1e-2, 1e-5]]
    outlook = outlook_of(hazards, worse=[[0.1, 0.1, 0], [0.1, 0.1, 0.1], [0.1, 0.1, 0.1]])
    schedule = whole_plan(placed_defects([100, 500, 1500]), outlook)
    assert list(schedule.repair_years) == [0, 2, np.inf]
    counts = schedule.tables["plan_comparison"]
    assert list(counts["basis"]) == 3 * ["planned"] + 3 * ["worse"] + 3 * ["B31G alone"]
    assert list(counts["year"]) == [2020, 2021, 2022] * 3
    assert list(counts["n_digs"]) == [1, 1, 2, 2, 3, 3, 0, 0, 0]
    # With today's dig only, the second defect goes from a tenth of the target to ten times it.
    assert list(schedule.tables["next_inspection"]["years_ahead"]) == pytest.approx(
        [1.5, 2], abs=1e-3
    )


@pytest.mark.parametrize(("dig_length", "n_digs"), [("12 m", 2), ("20 m", 1)])
def test_a_dig_is_no_longer_than_the_project_says(dig_length, n_digs):
    defects = placed_defects([100, 115], depth_pct=90)
    schedule = scheduled(defects, outlook_of([[0.1, 0.1]]), forecast={"dig_length": dig_length})
    assert [len(digs) for digs in schedule.plans.values()] == [n_digs, n_digs]


def test_today_alone_has_no_next_inspection_and_counts_only_active_defects():
    defects = placed_defects([100, 200], counted=[True, False])
    tables = whole_plan(defects, outlook_of([[0.1, 0]]), pf=[0.1, 0.5]).tables
    assert "next_inspection" not in tables
    assert list(tables["kilometres"]["pf_upper"]) == pytest.approx([0.1, 0])


def test_b31g_digs_in_the_first_whole_year_past_the_critical_depth():
    # The hoop stress at MAOP over the design factor is 200 MPa, and the flow stress is 440 MPa.
    # A long defect may then be 1 - 200 / 440 = 54.5% deep. These grow by 2% a year, or not at all.
    defects = placed_defects(
        100 * np.arange(7), depth_pct=[90, 54, 51, 49, 48, 54, 90], counted=6 * [True] + [False],
        length_mm=1000, diameter_mm=500, wall_mm=10, smys_mpa=400, maop_mpa=4, design_factor=0.5,
    )  # fmt: skip
    rates = 5 * [(0.2, 0.1)] + 2 * [(0, 0)]
    schedule = scheduled(defects, outlook_of(np.zeros((4, 7))), rates)
    assert schedule.plans["B31G alone"] == [Dig(100 * row, 100 * row, row) for row in range(4)]


def test_a_dig_takes_the_whole_group_of_a_row_that_carries_its_pf():
    defects = placed_defects([90, 100, 110, 130], counted=[False, True, False, True])
    groups = {"group_id": pd.array([2, 2, 2, None], "Int32")}
    assert scheduled(defects, outlook_of([[0, 0.1, 0, 0]]), columns=groups).digs == [
        Dig(90, 110, 0)
    ]


def test_a_dig_takes_the_members_of_its_cluster():
    defects = placed_defects([99.98, 100, 100.4, 101], cluster_row=[3, np.nan, 3, np.nan])
    assert scheduled(defects, outlook_of([[0, 0.1, 0, 0]])).digs == [Dig(99.98, 100.4, 0)]


def test_the_target_uses_the_dig_that_a_rule_asks_for():
    # Either defect's repair meets the target, and the lesser is over 80% deep.
    defects = placed_defects([100, 500], depth_pct=[85, 10], length_mm=5.0)
    schedule = scheduled(defects, outlook_of([[6e-4, 9e-4]]), rules={"code": "us"})
    assert schedule.digs == [Dig(100, 100, 0)]
