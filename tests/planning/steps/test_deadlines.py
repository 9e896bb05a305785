from dataclasses import replace

import numpy as np
import pytest

from geocorr._core.notes import Notes

from small_outlook import said
from small_plan import X60, X60_COLUMNS, modified_b31g, planner_of
from small_survey import placed_defects, placed_features, small_survey

LIQUID = {"product": "liquid"}


def with_ratio(ratio, at=(100,), **columns):
    """Defects 30% deep, at the pressure that gives them some ratio of failure to local pressure."""
    maop = modified_b31g(30, 200) / np.array(ratio)
    return placed_defects(at, **X60_COLUMNS | {"length_mm": 200.0, "maop_mpa": maop} | columns)


def judged(defects, pipeline=None, rates=None, notes=None, columns=None, **settings):
    survey = small_survey(defects, pipeline=X60 | (pipeline or {}), **settings)
    return planner_of(survey, rates, notes=notes, **columns or {}).findings


def responses(*arguments, **settings):
    return list(judged(*arguments, **settings)["response"].fillna(""))


@pytest.mark.parametrize(
    ("ratio", "location_class", "columns", "outside", "in_hca"),
    [
        (1.1, 2, {}, "immediate", "immediate"),
        (1.11, 2, {}, "2 years", "1 year"),
        (1.389, 2, {}, "2 years", "1 year"),
        (1.39, 2, {}, "", ""),
        (1.499, 3, {}, "2 years", "1 year"),
        (1.499, 4, {}, "2 years", "1 year"),
        (1.5, 4, {}, "", ""),
        (1.249, 1, {"says_seam": True}, "immediate", "immediate"),
        (1.25, 1, {"says_seam": True}, "2 years", "1 year"),
        (1.4, 1, {"says_seam": True}, "monitor", "monitor"),
        (1.45, 2, {"says_seam": True}, "2 years", "1 year"),
        (1.38, 1, {"says_girth_weld": True}, "2 years", "1 year"),
        (1.45, 1, {"says_girth_weld": True}, "", ""),
        (1.45, 2, {"says_crossing": True}, "2 years", "1 year"),
        (1.45, 2, {"width_mm": 500.0}, "2 years", "1 year"),
        (1.45, 2, {"width_mm": 450.0}, "", ""),
        (2, 1, {"says_dent": True, "clock_deg": 118}, "immediate", "immediate"),
        (2, 1, {"says_dent": True, "clock_deg": np.nan}, "immediate", "immediate"),
        (2, 1, {"says_dent": True, "clock_deg": 125}, "2 years", "1 year"),
        (1.2, 1, {}, "3.4 years", "3.4 years"),
        (1.12, 1, {"says_girth_weld": True}, "0.6 years", "0.6 years"),
    ],
)
def test_the_gas_criteria(ratio, location_class, columns, outside, in_hca):
    defects = with_ratio(ratio, [100, 600], **columns)
    found = responses(defects, {"class_location": location_class}, hca=[(500, 700)])
    assert found == [outside, in_hca]


@pytest.mark.parametrize(
    ("ratio", "columns", "response"),
    [
        (0.99, {}, "immediate"),
        (1.0, {}, "180 days"),
        (1.38, {}, "180 days"),
        (1.39, {}, ""),
        (3, {"depth_pct": 80.5}, "immediate"),
        (3, {"depth_pct": 51}, "180 days"),
        (3, {"depth_pct": 50}, ""),
        (3, {"depth_pct": 51, "width_mm": np.nan}, "180 days"),
        (3, {"depth_pct": 80, "width_mm": 20.0}, ""),
        (3, {"depth_pct": 51, "width_mm": 20.0, "says_girth_weld": True}, "180 days"),
        (3, {"depth_pct": 51, "width_mm": 20.0, "says_crossing": True}, "180 days"),
        (3, {"depth_pct": 53, "length_mm": 25.0, "width_mm": 1900.0}, "180 days"),
        (3, {"says_seam": True}, "180 days"),
        (3, {"says_seam": True, "kind": "manufacturing"}, ""),
        (3, {"says_dent": True, "clock_deg": 0}, "immediate"),
        (3, {"says_dent": True, "clock_deg": 180}, "60 days"),
    ],
)
def test_the_liquid_criteria(ratio, columns, response):
    assert responses(with_ratio(ratio, **columns), LIQUID) == [response]


@pytest.mark.parametrize(
    ("hoop_share", "slope", "longest"), [(0.6, 0.029, 10), (0.4, 0.06, 15), (0.2, 0.11, 20)]
)
def test_the_b31_8s_schedule_follows_the_hoop_stress(hoop_share, slope, longest):
    maop = hoop_share * 413.7 * 16 / 610
    depths = np.arange(10, 81, 5)
    defects = placed_defects(
        100 * np.arange(15), depth_pct=depths, length_mm=2000.0, **X60_COLUMNS | {"maop_mpa": maop}
    )
    years = np.maximum((modified_b31g(depths, 2000) / maop - 1.1) / slope, 0)
    expected = np.where(years < longest, years, np.nan)
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(judged(defects)["due_years"], expected)


def test_the_unconfirmed_slopes_are_marked_and_can_be_changed():
    (found,) = judged(with_ratio(1.2), rules={"schedule_slopes": [0.05, 0.06, 0.11]}).itertuples()
    assert found.due_years == pytest.approx(2)
    assert "unconfirmed" in found.criterion


def test_with_no_class_a_low_design_factor_implies_one():
    defects = with_ratio([1.45, 1.45, 1.12], [100, 200, 300], design_factor=[0.5, 0.6, 0.5])
    notes = Notes()
    assert responses(defects, notes=notes) == ["2 years", "", "0.6 years"]
    assert "up to Class 3, by its design factor" in said(notes, "assumption")
    assert responses(defects, {"class_location": 1}) == ["", "", "0.6 years"]


def test_a_section_has_its_own_class():
    sections = [{"from": "500 m", "to": "700 m", "class_location": 3}]
    assert responses(with_ratio(1.45, [100, 600]), {"section": sections}) == ["", "2 years"]


def test_a_defect_within_50_mm_of_a_weld_by_the_odometer_is_at_it():
    along = [99.74, 199.76, 300.04, 400.06]
    welds = placed_features([500, 600, 700, 800], along_m=[100, 200, 300, 400])
    found = responses(with_ratio(1.38, [1, 20, 40, 60], along_m=along), features=welds)
    assert found == ["9.6 years", "2 years", "2 years", "9.6 years"]


def test_the_seam_is_found_by_its_clock_or_its_distance_and_may_not_be_susceptible():
    # The defect's edge is 15 mm from its centre, and a degree is 5.3 mm.
    defects = with_ratio(
        1.2, [100, 200, 300, 400], clock_deg=2, seam_deg=[357, 356, np.nan, np.nan],
        to_seam_mm=[np.nan, np.nan, 27, 29],
    )  # fmt: skip
    assert responses(defects) == ["immediate", "3.4 years", "immediate", "3.4 years"]
    assert set(responses(defects, rules={"susceptible_seam": False})) == {"3.4 years"}


def test_a_crossing_comes_from_the_listing_or_the_project():
    crossing = placed_features([100], "other", says_crossing=True)
    found = responses(
        with_ratio(1.38, [104, 300, 504]), features=crossing, rules={"crossings": ["500 m"]}
    )
    assert found == ["2 years", "9.6 years", "2 years"]


def test_loss_is_in_a_dent_only_where_the_two_overlap():
    dents = placed_features(
        [100, 200, 300, 400, 500], "dent", length_mm=300.0, width_mm=200.0,
        clock_deg=[0, 0, 180, 135, 0], says_ovality=[False, False, False, False, True],
    )  # fmt: skip
    defects = with_ratio(
        2, [99.61, 100.36, 200.1, 300.1, 400.1, 500.1], clock_deg=[0, 0, 90, 180, 140, 0]
    )
    assert responses(defects, features=dents) == ["immediate", "", "", "2 years", "immediate", ""]


def test_a_repaired_defect_meets_no_rule():
    assert responses(with_ratio(0.9, repaired=True)) == [""]


def test_a_stated_tolerance_and_any_bias_are_added_unless_the_defect_was_measured():
    defects = placed_defects([100, 200, 300], depth_pct=72, length_mm=30.0, **X60_COLUMNS)
    columns = {
        "depth_tolerance_pct": [10, 5, 10], "depth_bias_pct": [0, 2, 0], "length_tolerance_mm": 20,
        "is_measured": [False, False, True],
    }  # fmt: skip
    found = judged(defects, columns=columns)
    assert list(found["rule_depth_pct"]) == pytest.approx([82, 79, 72])
    expected = [modified_b31g(82, 50), modified_b31g(79, 50), modified_b31g(72, 30)]
    assert list(found["rule_burst_mpa"]) == pytest.approx(expected)
    assert list(found["response"].fillna("")) == ["immediate", "", ""]
    without = judged(defects, columns=columns, rules={"add_tolerance": False})
    assert list(without["rule_depth_pct"]) == pytest.approx([72, 74, 72])


@pytest.mark.parametrize(("depth", "level"), [(72, "warning"), (68, "assumption")])
def test_with_no_stated_tolerance_what_the_usual_one_would_change_is_pointed_out(depth, level):
    notes = Notes(is_quiet=True)
    defects = placed_defects([100], depth_pct=depth, length_mm=10.0, **X60_COLUMNS)
    assert responses(defects, notes=notes) == [""]
    assert "so the repair rules add none" in said(notes, level)


def test_the_rules_allow_for_interaction_even_where_pf_does_not():
    defects = placed_defects([100, 100.24], depth_pct=[50, 20], length_mm=200.0, **X60_COLUMNS)
    found = judged(defects, reliability={"interaction": "none"})
    assert list(found["rule_burst_mpa"]) == pytest.approx([modified_b31g(50, 440)] * 2)
    assert list(found["reach_to_m"]) == [100.24, 100.24]
    apart = judged(defects, rules={"interaction": "3t"})
    assert apart["rule_burst_mpa"].iloc[0] == pytest.approx(modified_b31g(50, 200))


def test_in_an_hca_a_defect_is_dug_before_it_grows_into_a_condition():
    # At 2.5% of the wall a year, 70% passes 80% after four years.
    defects = placed_defects([100, 600, 650], depth_pct=[70, 70, 60], length_mm=10.0, **X60_COLUMNS)
    found = judged(defects, rates=[(0.2, 0.1)] * 3, hca=[(500, 700)])
    np.testing.assert_array_equal(found["due_years"], [np.nan, 4, np.nan])
    assert "depth over 80%, after growth" in found["criterion"].iloc[1]


def test_periods_run_from_discovery_which_is_at_most_180_days_after_the_run():
    defects = with_ratio([1.0, 1.38], [100, 200], says_girth_weld=True)
    for discovered, days in (("2020-03-01", 60), ("2021-01-01", 180)):
        found = judged(defects, rules={"discovered": discovered})
        assert list(found["due_years"]) == pytest.approx(days / 365.25 + np.array([0, 2]))


def test_the_reduced_pressure_of_a_liquid_is_the_safe_one_less_the_static_head():
    defects = with_ratio(1.2)
    defects = defects.assign(pressure_mpa=defects["maop_mpa"] + 2.5)
    (found,) = judged(defects, LIQUID).itertuples()
    assert found.reduced_pressure_mpa == pytest.approx(0.72 * modified_b31g(30, 200) - 2.5)


def test_rows_with_no_pf_are_judged_by_what_is_known_of_them():
    survey = small_survey(placed_defects([]), pipeline=X60 | LIQUID)
    others = placed_features(
        [100, 200, 300, 400, 500, 600],
        ["corrosion", "corrosion", "gouge", "gouge", "dent", "corrosion"],
        depth_pct=[90, 40, 13, 12, 2, 90], clock_deg=180.0,
    ).assign(repaired=[False] * 5 + [True])  # fmt: skip
    survey = replace(survey, runs=[replace(survey.run, findings=others)])
    found = planner_of(survey).findings
    assert list(found["response"].fillna("")) == ["immediate", "", "180 days", "", "60 days"]


def test_dnv_part_a_condemns_what_cannot_bear_the_incidental_pressure():
    # The worked example allows 17.08 MPa.
    pipe = {"diameter_mm": 812.8, "wall_mm": 19.1, "smys_mpa": 450, "smts_mpa": 530.9}
    defects = placed_defects(
        [100, 200], depth_pct=25, length_mm=200.0, maop_mpa=[15.5, 15.6], **pipe
    )
    rules = {"code": "dnv", "derating": "15 MPa"}
    found = judged(defects, columns={"depth_tolerance_pct": 8 * 1.28155}, rules=rules)
    assert list(found["rule_burst_mpa"]) == pytest.approx([17.08] * 2, abs=0.01)
    assert list(found["response"].fillna("")) == ["", "immediate"]
    assert found["reduced_pressure_mpa"].iloc[1] == pytest.approx(17.08 / 1.1, abs=0.01)
