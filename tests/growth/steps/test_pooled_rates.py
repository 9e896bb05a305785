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
    assert "show internal corrosion growing at 0.39" in said(compared(old, new)[3], "warning")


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
