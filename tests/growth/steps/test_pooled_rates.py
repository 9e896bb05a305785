import numpy as np
import pytest

from small_outlook import said
from small_past import compared, noisy_runs, run


def test_one_run_grows_by_the_prior_and_says_so():
    _, _, growth, notes = compared(run([20.0, 50.0]))
    assert growth.mean == pytest.approx(0.033 * 8 * np.array([0.2, 0.5]), rel=0.02)
    assert growth.high.mean == pytest.approx(0.071 * 8 * np.array([0.2, 0.5]), rel=0.02)
    assert growth.sd == pytest.approx(growth.mean / 2)
    assert "the prior alone" in said(notes, "growth")


def test_the_prior_is_a_setting_and_the_users_rate_comes_first():
    narrow = {"prior_rate": "10 %", "prior_spread": 0.1}
    assert compared(run([50.0]), forecast=narrow)[2].mean == pytest.approx([0.4], rel=0.01)
    _, _, growth, _ = compared(*noisy_runs(1, 1.5), forecast=narrow | {"rate": "0.1 mm/year"})
    assert set(growth.mean) == set(growth.high.mean) == {0.1}


def test_a_deep_reading_is_never_shrunk_for_its_rate():
    old, new = noisy_runs(1, 1.2, noise=6)
    _, past, growth, _ = compared(old, new)
    least = past.rate.central * new["depth_pct"] / 100 * 8
    assert (growth.mean > least * np.exp(-0.15)).all()


def test_the_watch_list_has_the_fast_defect_and_the_deep_new_one_and_changes_no_rate():
    old, new = noisy_runs(1, 1.1)
    old.loc[old.index[7], "depth_pct"] = 15
    new.loc[new.index[[7, 50, 60]], "depth_pct"] = [55, 65, 16]
    new.loc[new.index[8], "depth_pct"] = old.loc[old.index[8], "depth_pct"] = 55
    _, _, growth, _ = compared(old.drop(old.index[[50, 60]]), new)
    listed = growth.tables["watch_list"].set_index("defect_id")
    assert set(listed.index) == {8, 51}
    assert listed["own_rate_mm_yr"][8] == pytest.approx(0.4 * 8 / 5, rel=1e-3)
    assert growth.mean[7] == growth.mean[8]


def test_a_side_that_outruns_the_plan_is_pointed_out():
    sides = {"side": ["internal"] * 25 + ["external"] * 175}
    old, new = (rows.assign(**sides) for rows in noisy_runs(1, 1))
    assert not said(compared(old, new)[3], "warning")
    new["depth_pct"] += 25 * (new["side"] == "internal")
    assert "show internal corrosion growing by as much as 0.39" in said(
        compared(old, new)[3], "warning"
    )


@pytest.mark.parametrize("model", ["pooled", "younsi"])
def test_a_relabelled_mill_flaw_grows_only_if_it_is_deep_or_much_deeper(model):
    old, new = noisy_runs(1, 1.2)
    old.loc[old.index[:3], ["kind", "depth_pct"]] = [["manufacturing", d] for d in (20, 15, 50)]
    new.loc[new.index[:3], "depth_pct"] = [24, 35, 50]
    _, _, growth, notes = compared(old, new, forecast={"growth": model})
    assert list(growth.mean[:3] > 0) == [False, True, True]
    assert "lists 1 mill flaw where" in said(notes, "warning")


def test_a_repaired_defect_grows_only_if_it_can_leak():
    defects = run([30.0] * 3, repaired=[True, True, False], can_leak=[False, True, False])
    assert list(compared(defects)[2].mean > 0) == [False, True, True]


def test_corrosion_that_the_later_run_calls_a_mill_flaw_grows_if_it_has_deepened():
    new = run([41.0, 24.0], kind="manufacturing")
    _, _, growth, notes = compared(run([7.0, 20.0]), new)
    assert list(growth.mean > 0) == [True, False]
    assert "the forecast lets them grow" in said(notes, "warning")


def test_a_fast_stretch_is_pointed_out():
    old, new = noisy_runs(1, 1)
    new["depth_pct"] += 25 * new["chainage_m"].between(900, 1260)
    assert "corrosion at chainage 905 to 1,257 m growing" in said(compared(old, new)[3], "warning")


def test_after_a_clean_run_the_lines_age_is_doubted_and_deep_new_defects_are_watched():
    _, _, growth, notes = compared(run([]), run([12.0, 50.0]), pipeline={"installed": 1970})
    assert "new since the run before: 2" in said(notes, "warning")
    assert list(growth.tables["watch_list"]["defect_id"]) == [2]
