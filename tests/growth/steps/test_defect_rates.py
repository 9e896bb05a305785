import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.errors import ProjectError
from geocorr.growth.steps.defect_rates import growth_rates
from geocorr.growth.steps.past import compare_runs

from small_outlook import said
from small_survey import placed_defects, placed_features, small_survey

FOUR_YEARS = ["2016-01-01", "2020-01-01"]  # with a wall of 8 mm, 1% is 0.02 mm a year


def rates_of(*runs, **settings):
    notes = Notes()
    forecast = {"growth": "younsi"} | settings.pop("forecast", {})
    survey = small_survey(*runs, forecast=forecast, **settings)
    return growth_rates(survey, compare_runs(survey, notes), {}, notes), notes


def from_changes(changes, dates=FOUR_YEARS, columns=None, **settings):
    """The rates from two runs of defects, each in its own joint, whose depths change by so much."""
    numbers = np.arange(len(changes))
    old = placed_defects(
        10 + 20 * numbers, wall_mm=8.0, clock_deg=77.0 * numbers % 360, **columns or {}
    )
    new = old.assign(depth_pct=30.0 + np.array(changes))
    markers = placed_features([5, 300, 1100], "marker")
    return rates_of(old, new, dates=dates, features=markers, **settings)


def test_a_stated_rate_holds_for_corrosion_alone():
    defects = placed_defects([10, 20], kind=["manufacturing", "corrosion"])
    growth, notes = rates_of(defects, forecast={"rate": "0.2 mm/year", "rate_cov": 0.25})
    assert growth.is_known
    assert list(growth.mean) == [0, 0.2]
    assert list(growth.sd) == [0, 0.05]
    assert "0.200 mm a year, with a COV of 0.25" in said(notes, "assumption")


def test_a_stated_rate_comes_before_measured_ones_which_are_still_reported():
    growth, _ = from_changes([5] * 20, forecast={"rate": "0.3 mm/year"})
    assert set(growth.mean) == {0.3}
    assert growth.tables["growth_rates"]["mean_mm_yr"][0] == pytest.approx(0.1)
    assert growth.columns["measured_rate_mm_yr"][0] == pytest.approx(0.1)


@pytest.mark.parametrize(("n_pairs", "rate"), [(20, 0.1), (19, 0.28)])
def test_twenty_pairs_come_before_the_lines_age(n_pairs, rate):
    growth, _ = from_changes([5] * n_pairs, pipeline={"installed": 2010})
    assert growth.mean == pytest.approx(rate, rel=0.01)


def test_with_no_source_nothing_grows_and_two_runs_make_that_a_warning():
    growth, notes = rates_of(placed_defects([10]))
    assert not growth.is_known
    assert list(growth.mean) == [0]
    assert "Nothing shows how fast" in said(notes, "assumption")
    assert "Nothing shows how fast" in said(from_changes([5])[1], "warning")


def test_each_side_has_its_own_rate_and_one_with_few_pairs_takes_that_of_all():
    columns = {
        "kind": ["manufacturing"] + 41 * ["corrosion"],
        "side": 21 * ["external"] + 20 * ["internal"] + [None],
    }
    growth, notes = from_changes([0] + 20 * [5] + 20 * [15] + [10], columns=columns)
    assert growth.mean[:41] == pytest.approx([0] + 20 * [0.1] + 20 * [0.3], rel=0.01)
    assert growth.mean[41] == pytest.approx(0.2, rel=0.1)
    text = said(notes, "growth")
    assert "External corrosion grows at 0.100 ± 0.001 mm a year, from 20 matched defects. " in text
    assert "Corrosion grows at 0.200 ± 0.031 mm a year, from 41 matched defects of any side" in text
    assert not said(notes, "warning")


def test_a_defect_that_grew_more_gets_a_higher_rate_and_the_noise_is_told():
    growth, notes = from_changes([3, 7] * 10)
    assert 0.06 < growth.mean[0] < 0.1 < growth.mean[1] < 0.14
    noise = growth.tables["growth_rates"]["noise_sd_mm_yr"][0]
    assert f"sizing noise of ±{2 * noise:.3f} mm a year" in said(notes, "growth")


@pytest.mark.parametrize(
    ("mean_change", "rate", "words"),
    [
        (1, 0.08, "cannot be told from noise"),
        (-2.5, 0.06, "cannot be told from noise"),
    ],
)
def test_growth_that_does_not_show_is_taken_as_large_as_could_hide(mean_change, rate, words):
    # The mean's error is 6% over the root of 36, or 0.02 mm a year, and a bias hides 0.02 more.
    growth, notes = from_changes(mean_change + np.tile([-6, 6], 18))
    assert growth.mean == pytest.approx(rate)
    assert growth.sd == pytest.approx(rate)
    assert words in said(notes, "warning")
    assert f"The forecast uses {rate:.3f} mm a year" in said(notes, "warning")


def test_shrinkage_is_not_read_as_growth():
    by_change = [from_changes(change + np.tile([-6, 6], 18)) for change in (-3.5, -12)]
    (slight, _), (strong, notes) = by_change
    prior_rate = 0.033 * 0.30 * 8
    assert 0 < strong.mean.mean() < slight.mean.mean() < prior_rate
    assert "read shallower in the later run, by 12.0% of the wall" in said(notes, "warning")
    assert "It takes the pooled rate" in said(notes, "warning")


@pytest.mark.parametrize(("first", "warns"), [("2019-02-01", True), ("2018-12-01", False)])
def test_runs_under_a_year_apart_are_doubted(first, warns):
    _, notes = from_changes([5] * 20, dates=[first, "2020-01-01"])
    assert ("only 334 days apart" in said(notes, "warning")) == warns
    assert bool(said(notes, "warning")) == warns


def test_depth_over_age_with_like_rates_in_one_class():
    defects = placed_defects(
        [10, 20, 30, 40, 50],
        depth_pct=[50, 42, 43, 47, 10],
        wall_mm=8.0,
        kind=["manufacturing"] + 4 * ["corrosion"],
    )
    growth, notes = rates_of(defects, pipeline={"installed": 2000})
    assert growth.mean == pytest.approx([0, 0.17, 0.17, 0.188, 0.04])
    assert growth.sd == pytest.approx(growth.mean / 2)
    assert "age of 20 years" in said(notes, "assumption")


@pytest.mark.parametrize("source", [{"path": "run.csv"}, {"path": "run.csv", "date": "2000-06-01"}])
def test_an_age_needs_a_later_date(source):
    with pytest.raises(ProjectError, match="only with a later date"):
        rates_of(placed_defects([10]), pipeline={"installed": 2000}, inspection=[source])
