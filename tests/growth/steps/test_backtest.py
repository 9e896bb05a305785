import numpy as np
import pytest

from geocorr.growth.steps.backtest import back_test

from small_outlook import said
from small_past import compared, noisy_runs


def back_tested(*runs, **settings):
    survey, past, growth, notes = compared(*runs, **settings)
    return back_test(survey, past, growth, notes), notes


def test_steady_growth_beats_no_growth():
    tables, notes = back_tested(*noisy_runs(1, 1.25, 1.55))
    scores = tables["backtest"].set_index("model")
    assert set(scores["hidden_run"]) == {"2020-01-01"}
    assert set(scores["n_pairs"]) == {200}
    assert scores["found_growth_pct"].iloc[0] == pytest.approx(0.3 * 27.5, abs=0.6)
    assert scores["crps"]["one mean rate"] < scores["crps"]["pooled"] < scores["crps"]["no growth"]
    assert 'beat "no growth"' in said(notes, "backtest")
    assert not said(notes, "warning")


def test_where_no_growth_wins_it_is_said_of_the_model_in_use():
    runs = noisy_runs(1, 1, 1)
    assert '"No growth" wins' in said(back_tested(*runs)[1], "warning")
    tables, notes = back_tested(*runs, forecast={"rate": "0.32 mm/year"})
    stated = tables["backtest"].set_index("model").loc["stated rate"]
    assert stated.forecast_growth_pct == pytest.approx(20, rel=0.01)
    assert f"typical errors of {stated.crps:.2f}%" in said(notes, "warning")


def test_a_change_of_scale_raises_the_coverage_warning():
    assert "has poor coverage" in said(back_tested(*noisy_runs(1, 1, 2.2))[1], "warning")


def test_a_hidden_runs_depths_change_nothing_that_was_fitted():
    *known, hidden = noisy_runs(1, 1.1, 1.2)
    first, _ = back_tested(*known, hidden)
    second, _ = back_tested(*known, hidden.assign(depth_pct=1.5 * hidden["depth_pct"] + 3))
    for table, fitted, scored in (
        ("backtest", ["forecast_growth_pct"], "crps"),
        ("backtest_counts", ["expected", "low", "high"], "found"),
    ):
        np.testing.assert_array_equal(first[table][fitted], second[table][fitted])
        assert not np.array_equal(first[table][scored], second[table][scored])


def test_defects_repaired_meanwhile_are_left_out():
    *known, hidden = noisy_runs(1, 1.1, 1.2)
    tables, _ = back_tested(*known, hidden.assign(repaired=np.arange(200) < 50))
    assert set(tables["backtest"]["n_pairs"]) == {150}


@pytest.mark.parametrize(
    ("factors", "size", "words"), [((1, 1), 50, "untested"), ((1, 1, 1), 19, "cannot test")]
)
def test_too_little_to_test_is_said(factors, size, words):
    tables, notes = back_tested(*noisy_runs(*factors, size=size))
    assert not tables
    assert words in said(notes, "backtest")
