from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from geocorr._core.notes import Notes
from geocorr.growth.rates import Rate
from geocorr.growth.steps.defect_rates import Growth
from geocorr.growth.steps.outlook import look_ahead

from small_outlook import assessed, growing, said
from small_survey import placed_defects, small_survey

STEADY = (0.127, 0.0)  # 2% of the wall a year


def pits(depths, **columns):
    """Short pits under a light load, which can only leak."""
    at = 10 * np.arange(len(depths))
    return placed_defects(at, depth_pct=depths, length_mm=5.0, maop_mpa=1.0, **columns)


def leak_pf(depth_pct):
    return stats.norm.sf(0.8, np.array(depth_pct) / 100, np.hypot(0.07803, 0.8 * 0.015))


def outlook_for(defects, growth, pf=0.0, **forecast):
    notes = Notes()
    survey = small_survey(defects, forecast={"years": 2} | forecast)
    return look_ahead(survey, assessed(survey, pf), growth, notes), notes


def test_a_pit_fails_as_one_that_is_deeper_by_its_growth():
    outlook, notes = outlook_for(pits([60]), growing(STEADY), pf=0.005)
    expected = np.r_[0.005, leak_pf([62, 64])]
    assert outlook.years == 2
    assert list(outlook.calendar) == [2020, 2021, 2022]
    assert list(outlook.views) == ["gamma growth", "normal growth"]
    assert outlook.hazards[:, 0] == pytest.approx(-np.log1p(-expected), rel=0.005)
    assert outlook.columns.iloc[0].drop(
        ["leak_per_year", "burst_per_year"]
    ).to_dict() == pytest.approx(
        {
            "critical_depth_pct": 80,
            "rate_mm_yr": 0.127,
            "rate_sd_mm_yr": 0,
            **dict.fromkeys(("rate_high_mm_yr", "slowest_mm_yr", "fastest_mm_yr"), 0.127),
            **dict.fromkeys(("pf_final", "pf_final_high"), expected[2]),
        },
        rel=0.005,
    )
    assert list(outlook.tables["defect_forecast"]["pf"]) == pytest.approx(expected, rel=0.005)
    assert not notes.rows


@pytest.mark.parametrize("method", ["exact", "two_area"])
def test_a_repaired_defect_does_not_grow(method):
    defects = pits([75, 75], repaired=[True, False])
    outlook, _ = outlook_for(defects, growing(STEADY, STEADY), method=method)
    assert outlook.columns["pf_final"][0] == 0
    assert outlook.columns["pf_final"][1] > 0.1
    assert set(outlook.tables["defect_forecast"]["defect_id"]) == {2}


def test_a_defect_that_is_not_counted_has_a_pf_but_adds_no_hazard():
    outlook, _ = outlook_for(pits([60], counted=False), growing(STEADY), pf=0.005)
    assert outlook.columns["pf_final"][0] == pytest.approx(leak_pf(64), rel=0.005)
    assert not np.any(list(outlook.views.values()))


def test_with_no_known_growth_or_date_the_outlook_is_year_0():
    survey = small_survey(pits([60]), inspection=[{"path": "run.csv"}])
    unknown = Growth(np.zeros(1, int), [Rate(0.0, 0.0)])
    outlook = look_ahead(survey, assessed(survey, 0.5), unknown, Notes())
    assert list(outlook.calendar) == [0]
    assert list(outlook.views) == ["Pf today"]
    assert outlook.hazards.item() == pytest.approx(np.log(2))
    assert list(outlook.columns) == ["critical_depth_pct"]
    assert not outlook.tables


def test_the_projects_distribution_is_the_one_to_plan_by():
    outlook, _ = outlook_for(pits([40]), growing((0.2, 0.2)), distribution="normal", years=1)
    assert list(outlook.views) == ["normal growth", "gamma growth"]
    assert outlook.hazards[1, 0] < outlook.views["gamma growth"][1, 0] / 2  # the lighter tail


def test_a_model_with_no_leaks_gets_them_for_future_years():
    notes = Notes()
    survey = small_survey(pits([76]), forecast={"years": 2})
    defects = assessed(survey)
    defects = replace(defects, state=defects.state.with_changes(leak_depth=None))
    outlook = look_ahead(survey, defects, growing(STEADY), notes)
    assert outlook.columns["pf_final"][0] == pytest.approx(0.5, rel=0.005)
    assert "a depth past 80% of the wall also fails" in said(notes, "assumption")


def test_depths_are_listed_by_year_for_defects_within_a_thousandth_of_the_target():
    growth = growing((0, 0), (0, 0), (1.27, 1.27))
    outlook, _ = outlook_for(pits([10, 20, 30]), growth, pf=[0.9e-6, 1.1e-6, 0])
    table = outlook.tables["defect_forecast"]
    assert list(table["defect_id"]) == [2, 2, 2, 3, 3, 3]
    assert list(table["year"]) == [2020, 2021, 2022] * 2
    assert list(table["pf"][:4]) == [1.1e-6, 1.1e-6, 1.1e-6, 0]
    # A rate whose sd is its mean is exponential: here with a mean of 20% of the wall a year.
    low, high = -20 * np.log([0.95, 0.05])
    assert list(table["depth_pct"]) == pytest.approx([20, 20, 20, 30, 50, 70])
    assert list(table["depth_low_pct"]) == pytest.approx([20, 20, 20, 30, 30 + low, 30 + 2 * low])
    assert list(table["depth_high_pct"]) == pytest.approx([20, 20, 20, 30, 30 + high, 100])


def test_the_band_of_depths_is_that_of_the_gamma():
    outlook, _ = outlook_for(pits([60]), growing((0.127, 0.0635)), years=1)
    expected = 60 + stats.gamma.ppf(0.95, 4, scale=0.5)
    assert outlook.tables["defect_forecast"]["depth_high_pct"][1] == pytest.approx(expected)


@pytest.mark.parametrize(("sd", "shape"), [(0.3, 4), (0.0, 10_000)])
def test_the_two_area_figure_is_the_tails_beyond_where_the_densities_cross(sd, shape):
    depth = stats.gamma(shape, loc=0.55 * 6.35, scale=2 * 0.6 / shape)
    critical = stats.norm(0.8 * 6.35, 0.8 * 6.35 * 0.015)
    crossing = optimize.brentq(lambda x: depth.logpdf(x) - critical.logpdf(x), depth.mean(), 5.08)
    outlook, notes = outlook_for(pits([55]), growing((0.6, sd)), method="two_area")
    assert list(outlook.views) == ["two areas", "gamma growth", "normal growth"]
    expected = depth.sf(crossing) + critical.cdf(crossing)
    assert outlook.columns["pf_final"][0] == pytest.approx(expected, rel=1e-4)
    assert 0 == outlook.hazards[0, 0] < outlook.hazards[1, 0] < outlook.hazards[2, 0]
    assert "Do not plan by it" in said(notes, "warning")


def test_the_two_area_figure_never_falls_below_todays_pf():
    outlook, _ = outlook_for(pits([30]), growing(STEADY), pf=0.01, method="two_area")
    assert outlook.columns["pf_final"][0] == 0.01
