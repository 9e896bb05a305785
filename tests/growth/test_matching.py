import numpy as np
import pandas as pd
import pytest

import geocorr
from geocorr.growth.alignment import Trace, align
from geocorr.synthetic.listings import girth_welds
from geocorr.synthetic.repeat_runs import Truth, two_runs

from helpers import defects, project, real, straight

NONE = np.empty(0)


def compared(old, new, length=20_000, first=None, **tables):
    settings = project(
        new,
        straight(length),
        inspection={"date": "2020-01-01"},
        segmentation={"methods": "whole"},
        **tables,
    )
    settings["inspection"].append({"data": old, "date": "2015-01-01"} | (first or {}))
    return geocorr.assess({"forecast": {"years": 1}} | settings)


def scores(result, old, new):
    pairs = result.layers["defect_matches"].query("status == 'matched'")
    before, after = (
        run["true_number"].to_numpy()[pairs[row] - 1]
        for run, row in ((old, "previous_source_row"), (new, "source_row"))
    )
    common = np.intersect1d(old["true_number"].dropna(), new["true_number"].dropna())
    return np.mean(before == after), np.sum(before == after) / len(common)


def reading(result, item):
    return result.layers["inputs"].query("item == @item")["reading"].iloc[-1]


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
    result = compared(old, new)
    assert reading(result, "aligned by") == basis
    assert float(reading(result, "clock offset").rstrip("°")) == pytest.approx(25, abs=2)
    assert min(scores(result, old, new)) >= 0.95
    assert any("the other way" in text for text in result.warnings) == turned
    line = result.layers["growth_rates"].iloc[0]
    assert line["mean_mm_yr"] == pytest.approx(0.15, rel=0.1)
    assert line["growth_sd_mm_yr"] == pytest.approx(0.1, rel=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_replaced_pipe(seed):
    rng = np.random.default_rng(seed)
    welds = girth_welds(8000, rng)
    fresh = welds[300] + girth_welds(welds[340] - welds[300] + 17, rng)[1:-1]
    old, new = welds * 1.004, np.r_[welds[:301], fresh, welds[340:] + 17] + 250
    new = new + rng.normal(0, 0.02, len(new))
    i, j = align(Trace(old, NONE), Trace(new, NONE)).welds.T
    right = np.where(i <= 300, i == j, (i >= 340) & (len(old) - i == len(new) - j))
    assert right.sum() == len(welds) - 39
    assert (~right).sum() <= 8  # new joints of the same length can fall in step by chance


def test_joints_all_alike_are_placed_by_markers():
    welds, marks = np.arange(0, 6000, 12.0), np.array([310.0, 1777, 2950, 5400])
    found = align(
        Trace(welds, NONE, {"marker": marks}),
        Trace(welds * 1.003 + 30, NONE, {"marker": marks * 1.003 + 30}),
    )
    assert found.welds.tolist() == [[n, n] for n in range(500)]


def test_unrelated_runs_are_not_aligned():
    old, new = (two_runs(9000, 600, np.random.default_rng(seed), Truth())[0] for seed in (1, 2))
    assert any("share no sequence" in text for text in compared(old, new).warnings)


def test_merged_split_new_and_gone():
    old = defects([10, 10.12, 50, 90], [20, 30, 25, 15], [40, 40, 200, 20], clock="3:00")
    new = defects([10, 50, 50.15, 130], [35, 27, 22, 12], [170, 60, 40, 20], clock="3:00")
    result = compared(old, new)
    assert result.layers["defect_matches"]["status"].value_counts().to_dict() == {
        "matched": 2, "merged": 1, "split": 1, "new": 1, "not seen again": 1,
    }  # fmt: skip
    assert result.defects["previous_depth_pct"][0] == 30


def test_no_growth_is_not_told_from_noise_and_bias_is_taken_off():
    old, new = two_runs(9000, 1500, np.random.default_rng(3), Truth(rate=1e-6, rate_sd=1e-6))
    new["depth_pct"] += 4
    assert compared(old, new).layers["growth_rates"]["mean_mm_yr"][0] == pytest.approx(
        0.04 * 6.35 / 5, rel=0.1
    )
    for run in (old, new):
        run.loc[run["true_number"] % 3 == 0, "kind"] = "manufacturing metal loss"
    result = compared(old, new)
    assert abs(result.layers["growth_rates"]["mean_mm_yr"][0]) < 0.008
    assert any("cannot be told from noise" in text for text in result.warnings)


def real_welds(sheet):
    table = pd.read_excel(real("real/ILIDataV2.xlsx"), sheet, engine="calamine")
    event, distance = (
        table.filter(regex=f"(?i)^({name})").iloc[:, 0] for name in ("event", "log dist|ILI wheel")
    )
    welds = event.str.replace(" ", "") == "GirthWeld"
    return distance[welds].to_numpy() * 0.3048, table.iloc[:, 0][welds].to_numpy()


@pytest.mark.parametrize("sheets", [("2007", "2015"), ("2015", "2022")])
def test_real_welds_with_joint_numbers_hidden(sheets):
    rng, runs = np.random.default_rng(0), []
    for at, number in map(real_welds, sheets):
        keep = rng.random(len(at)) > 0.03
        runs.append((at[keep], number[keep]))
    (old, old_numbers), (new, new_numbers) = runs
    i, j = align(Trace(old, NONE), Trace(new, NONE)).welds.T
    right = np.sum(old_numbers[i] == new_numbers[j])
    assert right >= 0.99 * len(np.intersect1d(old_numbers, new_numbers))


def test_real_defects_beat_a_plain_gate():
    path, settings = (
        str(real("real/ILIDataV2.xlsx")),
        project(defects([]), straight(18_000), pipeline={"diameter": "24 in", "maop": "1025 psi"}),
    )
    settings["inspection"] = [
        {"path": path, "sheet": d[:4], "date": d} for d in ("2015-05-06", "2022-02-23")
    ]
    result = geocorr.assess(settings)
    assert (result.defects["match"] == "matched").sum() > 640
