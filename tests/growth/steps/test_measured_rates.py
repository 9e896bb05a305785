import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.growth.steps.measured_rates import (
    hidden_rate,
    measure_rates,
    rate_text,
)
from geocorr.growth.steps.past import compare_runs

from small_outlook import said
from small_survey import placed_defects, small_survey

FOUR_YEARS = ["2016-01-01", "2020-01-01"]  # with a wall of 8 mm, 1% is 0.02 mm a year


def run(depths, **columns):
    """Defects 20 m apart, with clocks that tell them apart."""
    numbers = np.arange(len(depths))
    usual = {"wall_mm": 8.0, "clock_deg": 77.0 * numbers % 360}
    return placed_defects(10 + 20 * numbers, depth_pct=depths, **usual | columns)


def measured(*runs, edges=None, dates=FOUR_YEARS, **settings):
    notes = Notes()
    survey = small_survey(*runs, dates=dates, **settings)
    return measure_rates(survey, compare_runs(survey, notes), edges or {}, notes), said(
        notes, "assumption"
    )


def test_a_rate_is_the_change_of_depth_over_the_years_between_the_latest_two_runs():
    dates = ["2001-01-01", *FOUR_YEARS]
    result, assumed = measured(run([1, 1]), run([20, 30]), run([25, 28, 40]), dates=dates)
    assert list(result.columns["match"]) == ["matched", "matched", "new"]
    assert result.columns["match_confidence"].between(0.9, 1).all()
    np.testing.assert_allclose(result.columns["previous_depth_pct"], [20, 30, np.nan])
    np.testing.assert_allclose(result.columns["measured_rate_mm_yr"], [0.1, -0.04, np.nan])
    np.testing.assert_allclose(result.rates, [0.1, -0.04, np.nan])
    assert list(result.tables) == [
        "weld_matches",
        "defect_matches",
        "earlier_readings",
        "growth_rates",
    ]
    assert "would move every rate by 0.020 mm a year" in assumed


def test_merged_defects_are_compared_by_the_deepest_and_a_split_off_one_by_none():
    old = placed_defects([5, 10, 10.12, 50], depth_pct=[9, 20, 30, 25], length_mm=[9, 40, 40, 200])
    new = placed_defects([1, 10, 50, 50.15], length_mm=[20, 170, 60, 40])
    result, _ = measured(old, new)
    assert list(result.columns["match"]) == ["new", "matched", "matched", "split"]
    np.testing.assert_allclose(result.columns["previous_depth_pct"], [np.nan, 30, 25, np.nan])
    matches = result.tables["defect_matches"]
    assert list(matches["chainage_m"]) == [1, 5, 10, 10, 50, 50.15]
    assert not {"old", "new"} & set(matches)


def test_only_live_counted_corrosion_is_fitted():
    new = run(
        [25] * 4,
        kind=["corrosion", "manufacturing", "corrosion", "corrosion"],
        repaired=[False, False, True, False],
        counted=[True, True, True, False],
    )
    result, _ = measured(run([20] * 4), new)
    np.testing.assert_allclose(result.rates, [0.1, np.nan, np.nan, np.nan])
    np.testing.assert_allclose(result.columns["measured_rate_mm_yr"], 0.1)


def test_a_pair_that_the_earlier_run_calls_a_mill_flaw_is_not_fitted():
    result, _ = measured(run([20, 20], kind=["corrosion", "manufacturing"]), run([25, 25]))
    np.testing.assert_allclose(result.rates, [0.1, np.nan])


def test_a_stated_bias_is_taken_off():
    result, assumed = measured(run([20]), run([25]), forecast={"depth_bias": 0.02})
    assert result.rates == pytest.approx([0.06])
    assert "reads +2.0% of the wall deeper, as the project says" in assumed


@pytest.mark.parametrize(
    ("bias", "rate", "verdict"),
    [(2.1, 0.158, "is taken off the"), (-2.1, 0.242, "is taken off the"), (1.9, 0.2, "no clear")],
)
def test_a_bias_on_mill_flaws_is_taken_off_if_over_twice_its_error(bias, rate, verdict):
    changes = np.r_[10, bias + np.tile([-3, 3], 5)]  # ten controls, with a standard error of 1
    kinds = ["corrosion"] + 10 * ["manufacturing"]
    result, assumed = measured(run([20] * 11, kind=kinds), run(20 + changes, kind=kinds))
    assert result.rates[0] == pytest.approx(rate)
    assert "On 10 defects that cannot grow" in assumed
    assert f"{bias:+.1f} ± 2.0%" in assumed
    assert verdict in assumed


@pytest.mark.parametrize(
    ("size", "before", "after", "side", "are_controls"),
    [
        (10, True, True, "external", True),
        (9, True, True, "external", False),
        (10, False, True, "external", False),
        (10, True, False, "external", False),
        (10, True, True, "internal", False),
    ],
)
def test_ten_external_defects_sleeved_in_both_runs_show_the_bias(
    size, before, after, side, are_controls
):
    old = run([20] * size, repaired=before, side=side)
    result, _ = measured(old, run([23] * size, repaired=after, side=side))
    assert result.columns["measured_rate_mm_yr"][0] == pytest.approx(0 if are_controls else 0.06)


def test_an_unpaired_mill_flaw_is_no_control():
    _, assumed = measured(run([20]), run([20] * 12, kind="manufacturing"))
    assert "too few mill flaws" in assumed


def test_with_no_pairs_nothing_is_said_of_bias():
    assert measured(run([20]), run([]))[1] == ""


def test_rates_are_fitted_for_each_group_of_twenty():
    # By the mean of the two depths, twenty are in the second class and the rest in the third.
    sides = 20 * ["external"] + 20 * ["internal"] + [None]
    old = run(20 * [18] + 21 * [39], side=sides)
    new = run(20 * [41] + 21 * [44], side=sides)
    edges = dict.fromkeys(
        ("whole", "changepoint_internal", "static"), np.array([0, 400, 780, 2000])
    )
    result, _ = measured(old, new, edges=edges, soils={"clay": (0, 2000)})
    table = result.tables["growth_rates"][["grouped_by", "name", "n_pairs", "mean_mm_yr"]]
    assert table.round(3).to_numpy().tolist() == [
        ["line", "all", 41, 0.276],
        ["side", "external", 20, 0.46],
        ["side", "internal", 20, 0.1],
        ["depth", "20 to 40%", 20, 0.46],
        ["depth", "40 to 60%", 21, 0.1],
        ["soil", "clay", 21, 0.443],
        ["segments_static", "1", 20, 0.46],
    ]


@pytest.mark.parametrize(("depth", "name"), [(19, "0 to 20%"), (61, "60 to 100%")])
def test_the_outer_depth_classes(depth, name):
    result, _ = measured(run([depth] * 20), run([depth] * 20))
    assert name in set(result.tables["growth_rates"]["name"])


def test_the_hidden_rate_is_a_hundredth_of_the_usual_wall_over_the_interval():
    survey = small_survey(run([]), run([1, 1, 1], wall_mm=[6, 8, 20]), dates=FOUR_YEARS)
    (link,) = compare_runs(survey, Notes()).links
    assert link.years == 4
    assert hidden_rate(link) == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("units", "error", "expected"),
    [
        ("si", None, "0.254 mm a year"),
        ("si", 0.0127, "0.254 ± 0.025 mm a year"),
        ("si", 0, "0.254 ± 0.001 mm a year"),
        ("us", 0.0127, "10.0 ± 1.0 mils a year"),
        ("us", 0, "10.0 ± 0.1 mils a year"),
    ],
)
def test_rates_are_shown_in_the_display_units_with_two_errors(units, error, expected):
    output = {"units": "us"} if units == "us" else {}
    assert rate_text(small_survey(run([]), output=output), 0.254, error) == expected
