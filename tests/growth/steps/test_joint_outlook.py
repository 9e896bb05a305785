import numpy as np
import pytest

from geocorr.growth.steps.joint_outlook import rank_joints

from small_outlook import assessed
from small_past import WELDS, compared, run
from small_survey import stretches


def ranked(*runs, pf=0.0, years=5, **settings):
    survey, past, growth, notes = compared(*runs, **settings)
    return rank_joints(survey, past, assessed(survey, pf), growth, years, notes)


def in_joint(number, size):
    return WELDS[number] + np.linspace(1, 8, size)


def test_joints_are_ranked_by_deep_corrosion_and_have_the_pf_of_all_their_defects():
    defects = run(
        [60.0, 55, 55, 55, 70, 90],
        np.r_[in_joint(3, 1), in_joint(8, 3), in_joint(20, 2)],
        kind=4 * ["corrosion"] + ["manufacturing", "corrosion"],
        repaired=5 * [False] + [True],
    )
    joints, columns = ranked(defects, pf=[0.1, 0.1, 0.2, 0.3, 0.4, 0])
    worst = joints.nsmallest(3, "rank")
    assert list(worst["from_m"]) == list(WELDS[[8, 3, 20]])
    assert list(worst["pf"]) == pytest.approx([1 - 0.9 * 0.8 * 0.7, 0.1, 0.4])
    assert list(worst["max_depth_pct"]) == [55, 60, 70]
    assert worst["expected_deep"].iloc[2] == 0
    assert joints["expected_new"].isna().all()
    assert sorted(joints["rank"]) == list(joints["joint_id"])
    assert list(columns["joint_id"]) == [4, 9, 9, 9, 21, 21]
    assert list(columns["next_depth_pct"].notna()) == 4 * [True] + 2 * [False]


def test_new_defects_keep_their_pace_and_go_where_they_went_before():
    old_places = np.r_[in_joint(10, 15), in_joint(100, 15)]
    new_places = np.sort(np.r_[old_places, old_places + 0.25])
    joints, _ = ranked(run([20.0] * 30, old_places), run([20.0] * 60, new_places), years=10)
    assert joints["expected_new"].sum() == pytest.approx(60, rel=0.01)
    assert joints["expected_new"].iloc[[10, 100]].sum() > 50
    assert (joints["expected_new"] > 0).all()


def test_pipe_that_the_earlier_run_missed_gets_its_share_of_new_defects():
    places = 5 + 9.0 * np.arange(200)
    inspected = [stretches((0, 900)), stretches((0, 1800))]
    joints, _ = ranked(run([20.0] * 50, places[:100:2]), run([20.0] * 200), inspected=inspected)
    assert joints["expected_new"].sum() == pytest.approx(100, rel=0.03)


def test_a_stated_rate_moves_the_next_reading():
    _, columns = ranked(run([20.0]), forecast={"rate": "0.4 mm/year"})
    assert columns["next_depth_pct"][0] == pytest.approx(45)
