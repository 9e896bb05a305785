from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from geocorr._core.notes import Notes
from geocorr.reliability.steps.defects import assess_defects
from geocorr.reliability.validation import share_bounds, validate

from small_survey import placed_defects, said, small_survey

Z_80 = 1.28155


def assessed(depth, field=None, is_sure=True, reliability=None, **columns):
    """Pits under so little pressure that only their depth can fail them."""
    at = 10 * np.arange(len(depth))
    defects = placed_defects(at, depth_pct=depth, length_mm=5.0, maop_mpa=1.0, **columns)
    inspection = [{"path": "run.csv", "field_digs": {"path": "digs.csv"}}]
    settings = {"wall": {"distribution": "fixed"}} | (reliability or {})
    survey = small_survey(defects, inspection=inspection, reliability=settings)
    run = survey.run
    if field is not None:
        columns = {"field_depth_pct": field, "field_length_mm": np.nan, "is_sure": is_sure}
        digs = pd.DataFrame(columns, defects.index[: len(field)])
        run = replace(run, field_digs=digs.assign(field_row=digs.index))
    notes = Notes(is_quiet=True)
    return assess_defects(run, survey.project.reliability, notes), notes


def past_80(depth, sd):
    return pytest.approx(stats.norm.sf(80, depth, sd), rel=0.01)


@pytest.mark.parametrize(
    ("within", "pairs", "bounds"),
    [(8, 10, (0.533, 0.94)), (5, 10, (0.269, 0.731)), (29, 30, (0.854, 1))],
)
def test_agresti_coull_bounds(within, pairs, bounds):
    assert share_bounds(within, pairs) == pytest.approx(bounds, abs=5e-4)


@pytest.mark.parametrize(
    ("within", "pairs", "verdict"),
    [(8, 10, "not disproved"), (5, 10, "rejected"), (29, 30, "exceeded")],
)
def test_the_verdict_counts_pairs_within_the_combined_tolerance(within, pairs, verdict):
    errors = np.where(np.arange(pairs) < within, -12.9, 13.1)
    found = validate(errors, np.full(pairs, 12), field_tolerance=5)
    assert (found.within, found.verdict) == (within, verdict)


def test_over_many_runs_a_shallow_tool_is_caught_and_a_true_one_seldom():
    errors = np.random.default_rng(0).normal(0, 10 / Z_80, (1000, 30))

    def rejected(bias):
        return np.mean([validate(run + bias, 10, 1).verdict == "rejected" for run in errors])

    assert rejected(0) <= 0.1
    assert rejected(8) >= 0.8


def test_each_row_has_its_own_tolerance_and_a_blank_takes_the_usual_one_of_the_listing():
    found, notes = assessed([52, 72, 60, 60], depth_tolerance_pct=[20, 20, 8, np.nan])
    assert list(found.table["pf"]) == past_80([52, 72, 60, 60], np.array([20, 20, 8, 20]) / Z_80)
    assert "tolerance of 8 to 20% of the wall" in said(notes, "assumption")


def test_many_tolerances_are_rounded_up_to_a_few():
    listed = np.linspace(10, 20, 40)
    used = assessed([50] * 40, depth_tolerance_pct=listed)[0].table["depth_tolerance_pct"]
    assert used.nunique() <= 6
    assert np.all((used >= listed - 0.01) & (used <= 1.2 * listed + 0.01))


def test_the_project_overrides_the_listing_and_is_told_if_that_is_kinder():
    settings = {"depth_error": {"tolerance": 0.12}}
    found, notes = assessed([60], depth_tolerance_pct=20, reliability=settings)
    assert found.table["pf"].item() == past_80(60, 12 / Z_80)
    assert "the listing states a larger one for 1 defect" in said(notes, "warning")


def test_a_bias_alone_leaves_the_listings_tolerance():
    found, _ = assessed([60], depth_tolerance_pct=20, reliability={"depth_error": {"mean": 0.05}})
    assert found.table["pf"].item() == past_80(65, 20 / Z_80)


def test_from_ten_pairs_the_runs_own_errors_replace_the_tolerance():
    errors = np.array([2, 14, 5, 11, 8, 8, 0, 16, 4, 12.0])
    found, notes = assessed([30] * 10 + [55], 30 + errors, depth_tolerance_pct=5)
    sd = errors.std(ddof=1) * np.sqrt(9 / stats.chi2.ppf(0.1, 9) * 1.1)
    assert found.table["pf"].iloc[-1] == past_80(55 + 8, sd)
    (verdict,) = found.tables["tool_validation"].itertuples()
    assert (verdict.n_pairs, verdict.bias_pct, verdict.within) == (10, 8, 4)
    assert "reject the tool's stated tolerance" in said(notes, "warning")


def test_with_nine_pairs_only_the_measured_defects_change():
    found, _ = assessed([30] * 9 + [55], [40.0] * 8 + [79])
    table = found.table
    assert list(table["pf"].iloc[-2:]) == past_80([79, 55], np.array([1, 10]) / Z_80)
    assert list(table["reported_depth_pct"].fillna(0)) == [30] * 9 + [0]


def test_a_measurement_that_may_be_of_another_defect_can_only_deepen():
    found, _ = assessed([50, 50], [20.0, 60], is_sure=False)
    assert list(found.table["pf"]) == past_80([50, 60], 10 / Z_80)
    assert not found.tables
