"""Two listings, from their rows to the rates."""

import numpy as np
import pytest

import geocorr
from geocorr._core.notes import Notes
from geocorr.growth.steps.defect_rates import growth_rates
from geocorr.growth.steps.past import compare_runs
from geocorr.schema.record import notes_of
from geocorr.survey.survey import read_survey
from geocorr.synthetic.repeat_runs import Truth, precision_and_recall, two_runs

from helpers import WHOLE_LINE, defects, project, real, straight
from small_outlook import said

EARLY, LATE = two_runs(2000, 300, np.random.default_rng(0), Truth())


def two_run_project(old, new, length=20_000, first="2015-01-01", gaps=(), **tables):
    runs = [{"data": old, "date": first, "gaps": gaps}, {"data": new, "date": "2020-01-01"}]
    return project(new, straight(length), **tables) | {"inspection": runs}


def growth_of(settings):
    notes = Notes()
    survey = read_survey(geocorr.load_project(settings), notes)
    return growth_rates(survey, compare_runs(survey, notes), {}, notes), notes


def compared(old, new, **settings):
    return growth_of(two_run_project(old, new, **settings))


def reading(notes, item):
    return [text for _, name, text in notes.readings if name == item][-1]


@pytest.mark.parametrize(
    ("kinds", "basis"),
    [
        (["weld", "marker"], "girth welds"),
        (["marker"], "valves and markers"),
        ([], "defect patterns"),
    ],
)
@pytest.mark.parametrize("turned", [False, True])
def test_synthetic_truth(kinds, basis, turned):
    runs = two_runs(19_000, 4000, np.random.default_rng(len(kinds)), Truth())
    old, new = (run[run["kind"].isin([*kinds, "corrosion"])].reset_index(drop=True) for run in runs)
    old["distance_m"] = 19_030 - old["distance_m"] if turned else old["distance_m"] + 41
    growth, notes = compared(old, new)
    assert reading(notes, "aligned by") == basis
    assert float(reading(notes, "clock offset").rstrip("°")) == pytest.approx(25, abs=2)
    assert min(precision_and_recall(growth.tables["defect_matches"], old, new)) >= 0.95
    assert ("the other way" in said(notes, "warning")) == turned
    line = growth.tables["growth_rates"].iloc[0]
    assert line["mean_mm_yr"] == pytest.approx(0.15, rel=0.1)
    assert line["growth_sd_mm_yr"] == pytest.approx(0.1, rel=0.15)


def test_unrelated_runs_are_not_aligned():
    old, new = (two_runs(9000, 600, np.random.default_rng(seed), Truth())[0] for seed in (1, 2))
    assert "share no sequence" in said(compared(old, new)[1], "warning")


def test_merged_split_new_and_gone():
    old = defects([10, 10.12, 50, 90], [20, 30, 25, 15], [40, 40, 200, 20], clock="3:00")
    new = defects([10, 50, 50.15, 130], [35, 27, 22, 12], [170, 60, 40, 20], clock="3:00")
    given = two_run_project(old, new)
    growth, _ = growth_of(given | {"inspection": [run | WHOLE_LINE for run in given["inspection"]]})
    assert growth.tables["defect_matches"]["status"].value_counts().to_dict() == {
        "matched": 2, "merged": 1, "split": 1, "new": 1, "not seen again": 1,
    }  # fmt: skip
    assert growth.columns["previous_depth_pct"][0] == 30


def test_no_growth_is_not_told_from_noise_and_bias_is_taken_off():
    old, new = two_runs(9000, 1500, np.random.default_rng(3), Truth(rate=1e-6, rate_sd=1e-6))
    new["depth_pct"] += 4
    growth, _ = compared(old, new)
    assert growth.tables["growth_rates"]["mean_mm_yr"][0] == pytest.approx(0.04 * 6.35 / 5, rel=0.1)
    for run in (old, new):
        run.loc[run["true_number"] % 3 == 0, "kind"] = "manufacturing metal loss"
    growth, notes = compared(old, new, forecast={"growth": "younsi"})
    assert abs(growth.tables["growth_rates"]["mean_mm_yr"][0]) < 0.008
    assert "cannot be told from noise" in said(notes, "warning")


def test_real_defects_beat_a_plain_gate():
    path = str(real("real/ILIDataV2.xlsx"))
    runs = [
        {"path": path, "sheet": date[:4], "date": date} for date in ("2015-05-06", "2022-02-23")
    ]
    pipeline = {"diameter": "24 in", "maop": "1025 psi"}
    settings = project(defects([]), straight(18_000), pipeline=pipeline)
    growth, _ = growth_of(settings | {"inspection": runs})
    assert (growth.columns["match"] == "matched").sum() > 640


@pytest.mark.parametrize("model", ["pooled", "younsi"])
def test_swapped_dates_are_pointed_out_and_are_not_read_as_growth(model):
    growth, notes = compared(LATE, EARLY, length=2100, forecast={"growth": model})
    assert "the dates are swapped" in said(notes, "warning")
    assert 0 < growth.mean.min() <= growth.mean.max() < Truth.rate


def test_runs_close_in_time_are_doubted():
    _, notes = compared(EARLY, LATE, length=2100, first="2019-12-20")
    assert "12 days apart" in said(notes, "warning")


def test_a_run_with_no_defects_gives_no_figure_for_bias():
    clean = LATE[LATE["depth_pct"].isna()]
    settings = two_run_project(EARLY, clean, 2100, segmentation={"methods": "static"})
    assert not any(
        "bias" in text for text in notes_of(geocorr.assess(settings).layers, "assumption")
    )


def test_rates_are_told_in_the_display_units():
    growth, notes = compared(
        EARLY, LATE, length=2100, output={"units": "us"}, forecast={"growth": "younsi"}
    )
    text = next(text for level, text in notes.rows if level == "growth")
    mean = growth.tables["growth_rates"].query("name == 'external'")["mean_mm_yr"].item()
    assert "mils a year" in text
    assert float(text.split()[4]) == pytest.approx(mean / 0.0254, abs=0.05)


def test_runs_from_one_file_are_told_apart_by_date():
    _, notes = compared(defects([100]), defects([700]), length=2100)
    warning = next(text for level, text in notes.rows if level == "warning")
    assert "data of 2015-01-01 and the inspection data of 2020-01-01" in warning


def test_walls_that_differ_between_runs_are_pointed_out():
    _, notes = compared(EARLY.assign(wall_mm=9.5), LATE, length=2100)
    assert "such as 9.5 and 6.35 mm" in said(notes, "warning")


@pytest.mark.parametrize("kinds", [["corrosion"], ["corrosion", "weld"]])
def test_defects_in_an_earlier_gap_are_not_new(kinds):
    old, new = (rows[rows["kind"].isin(kinds)] for rows in (EARLY, LATE))
    old = old[(old["distance_m"] < 1000) | (old["kind"] == "weld")]
    growth, _ = compared(old, new, length=2100, gaps=[["1 km", "2.1 km"]])
    chainage = np.sort(new["distance_m"][new["kind"] == "corrosion"])
    assert set(growth.columns["match"][chainage > 1020]) == {"not covered by both"}
    assert set(growth.columns["match"][chainage < 980]) == {"matched", "new"}
