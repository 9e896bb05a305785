import numpy as np
import pytest

from small_outlook import said
from small_past import compared, noisy_runs, run
from small_survey import placed_features


def test_a_chain_follows_each_defect_back_until_a_run_misses_it():
    first, second, third = (run(depth + np.arange(30.0)) for depth in (10, 15, 20))
    _, past, growth, _ = compared(first.iloc[1:], second.drop(second.index[5]), third)
    assert past.history.years == pytest.approx([0, -5, -10], abs=0.01)
    expected = [[20, 21, 25], [15, 16, np.nan], [np.nan, 11, np.nan]]
    np.testing.assert_array_equal(past.history.depths[:, [0, 1, 5]], expected)
    readings = growth.tables["earlier_readings"].query("defect_id in (2, 6)")
    assert readings[["date", "source_row", "depth_pct"]].to_numpy().tolist() == [
        ["2010-01-01", 3, 11],
        ["2015-01-01", 3, 16],
    ]


@pytest.mark.parametrize(("n_first", "n_runs"), [(20, 3), (19, 2)])
def test_the_chain_stops_at_a_link_with_under_twenty_pairs(n_first, n_runs):
    first, *later = noisy_runs(1, 1, 1, size=40)
    assert len(compared(first.iloc[:n_first], *later)[1].history.years) == n_runs


def test_mill_flaws_and_repairs_in_either_run_are_not_growth():
    old = run([20.0] * 24, kind=["manufacturing"] + 23 * ["corrosion"])
    new = run([25.0] * 24, kind=["corrosion", "manufacturing"] + 22 * ["corrosion"])
    old.loc[old.index[2], "repaired"] = new.loc[new.index[3], "repaired"] = True
    _, past, _, _ = compared(old, new)
    assert list(np.isfinite(past.history.depths[1])) == 4 * [False] + 20 * [True]


def test_a_stated_bias_is_not_growth():
    old, _ = noisy_runs(1, 1)
    alike = compared(old, old)[1].rate
    deeper = old.assign(depth_pct=old["depth_pct"] + 4)
    assert compared(old, deeper)[1].rate.central > 1.1 * alike.central
    assert compared(old, deeper, forecast={"depth_bias": "4 %"})[1].rate == alike


def test_unrelated_runs_say_that_they_cannot_be_matched():
    rng = np.random.default_rng(0)
    old, new = (
        run([depth] * 1500, np.sort(rng.uniform(0, 600, 1500)), clock_deg=np.nan)
        for depth in (10.0, 30.0)
    )
    _, past, growth, notes = compared(old, new, features=placed_features())
    assert "cannot be matched" in said(notes, "warning")
    assert not past.is_measured
    assert growth.tables["earlier_readings"].empty


def test_a_short_middle_run_gives_way_to_the_one_before():
    first, middle, last = noisy_runs(1, 1.2, 1.5)
    _, past, _, notes = compared(first, middle.iloc[:10], last)
    assert past.history.years == pytest.approx([0, -10], abs=0.01)
    assert "the run of 2015-01-01 is not used for growth" in said(notes, "warning")


def test_a_stretch_that_does_not_match_is_named():
    old, new = noisy_runs(1, 1)
    new["side"] = np.where(new["chainage_m"] > 1200, "internal", "external")
    assert "lacks 67 defects" in said(compared(old, new)[3], "warning")
