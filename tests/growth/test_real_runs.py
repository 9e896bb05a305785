"""The growth model on real runs. ``benchmarks/backtest.py`` has the slower checks."""

import pandas as pd
import pytest

import geocorr
from geocorr._core.notes import Notes
from geocorr.growth.steps.backtest import back_test
from geocorr.growth.steps.defect_rates import growth_rates
from geocorr.growth.steps.past import compare_runs
from geocorr.survey.survey import read_survey

from helpers import defects, project, real, straight
from small_outlook import said


def compared(runs, length, **pipeline):
    notes = Notes(is_quiet=True)
    settings = project(defects([]), straight(length), pipeline=pipeline) | {"inspection": runs}
    survey = read_survey(geocorr.load_project(settings), notes)
    return survey, compare_runs(survey, notes), notes


def check_back_test(layers, date, most_crps):
    scores = layers["backtest"].query("hidden_run == @date").set_index("model")
    counts = layers["backtest_counts"].query("hidden_run == @date").set_index("defects")
    assert scores["crps"]["pooled"] == scores["crps"].min() <= most_crps
    deep, new = counts.loc["deep, seen before"], counts.loc["new"]
    assert deep.low <= deep.found <= deep.high
    assert 0.5 <= new.expected / new.found <= 2
    return scores.loc["pooled"]


def test_the_real_project_with_all_three_runs():
    settings = geocorr.load_project(real("real/project.toml"))
    (latest,) = settings.inspection
    earlier = [
        latest.model_copy(update={"sheet": date[:4], "date": pd.Timestamp(date).date()})
        for date in ("2007-06-19", "2015-05-06")
    ]
    settings = settings.model_copy(update={"inspection": (*earlier, latest), "soil": None})
    layers = geocorr.assess(settings.with_changes("segmentation", methods=("static",))).layers

    pooled = check_back_test(layers, "2022-02-23", 5.1)
    assert 0.88 <= pooled.coverage <= 0.99
    assert pooled.forecast_growth_pct == pytest.approx(pooled.found_growth_pct, abs=2)
    shares = layers["ranking_backtest"].set_index(["method", "ranked_by"])["deep_share"]
    assert shares["joints", "expected deep readings"] >= 0.75 > 0.55 > shares["static", "Pf"]
    assert layers["digs"].query("committed and basis == 'target'")["depth_pct"].min() >= 20
    by_name = layers["defects"].groupby("joint_name").size()
    assert layers["joints"].set_index("joint_name")["n_defects"][by_name.index].eq(by_name).all()


def test_four_runs_of_which_one_reads_half_as_deep():
    path = real("listings/four_runs.parquet")
    runs = [
        {"path": path, "where": f"InspectionYear = {year}", "date": f"{2000 + year}-01-01"}
        for year in (1, 3, 5, 7)
    ]
    survey, past, notes = compared(runs, 20_000, diameter="508 mm", maop="5 MPa")
    tables = back_test(survey, past, growth_rates(survey, past, {}, notes), notes)
    check_back_test(tables, "2005-01-01", 3.9)
    last = check_back_test(tables, "2007-01-01", 1.25)
    assert 0.88 <= last.coverage <= 0.99
    assert last.forecast_growth_pct < 0.5
    warnings = said(notes, "warning")
    assert "2005-01-01 from the runs before it has poor coverage" in warnings
    assert "read shallower in the later run" in warnings


@pytest.mark.parametrize(
    ("names", "fewest"), [(("L103_2008", "L103_2014"), 200), (("ML2_2005", "ML2_2011"), 1700)]
)
def test_runs_that_list_only_defects_match(names, fewest):
    reading = {
        "columns": {"distance": "wheel", "clock": "degrees"},
        "units": {"distance": "ft", "depth": "%", "length": "in", "wall": "in", "clock": "deg"},
    }
    runs = [
        {"path": real(f"listings/{name}.csv"), "date": f"{name[-4:]}-01-01", **reading}
        for name in names
    ]
    _, past, notes = compared(runs, 75_000, diameter="22 in", maop="4 MPa")
    (link,) = past.links
    assert link.runs.alignment.basis == "defect patterns"
    assert past.history.n_pairs > fewest
    assert "cannot be matched" not in said(notes, "warning")
    if names[0].startswith("ML2"):  # both vendors give each defect's distance from its weld
        pairs = link.pairs.query("status == 'matched'")
        old, new = (pd.read_csv(run["path"])["dist_US_weld"].to_numpy() for run in runs)
        apart_ft = old[pairs["previous_source_row"].astype(int) - 2]
        apart_ft = apart_ft - new[pairs["source_row"].astype(int) - 2]
        assert (abs(apart_ft) < 1).mean() > 0.95
