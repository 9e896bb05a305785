"""From listings to the forecast, the plan and the pages."""

import numpy as np
import pandas as pd
import pytest

import geocorr

from helpers import WHOLE_LINE, defects, project
from small_plan import X60, on_x60

PLACES = np.sort(np.random.default_rng(0).uniform(10, 1900, 60)).round(2)


def of_runs(*listings, **tables):
    runs = [
        {"data": rows, "date": f"{2020 - 5 * back}-01-01", **WHOLE_LINE}
        for back, rows in enumerate(reversed(listings))
    ]
    settings = project(listings[-1], pipeline=X60, segmentation={"methods": "whole"}, **tables)
    return geocorr.assess(settings | {"inspection": runs})


@pytest.mark.parametrize("model", ["pooled", "younsi"])
@pytest.mark.parametrize("later_label", ["mill anomaly metal loss", "corrosion"])
def test_mill_flaws_read_deeper_by_a_second_tool_get_no_growth_and_no_digs(later_label, model):
    rng = np.random.default_rng(1)
    old = defects(PLACES, rng.uniform(10, 28, 60), 20, kind="mill anomaly metal loss")
    new = old.assign(depth_pct=old["depth_pct"] + rng.normal(4, 1.5, 60), kind=later_label)
    result = of_runs(old, new, forecast={"growth": model})
    assert not result.defects.get("rate_mm_yr", pd.Series([0])).any()
    assert result.layers["digs"].empty


def test_digs_follow_the_high_case_and_the_forecast_the_central_one():
    rows = defects([500], 38, 20)
    pooled = on_x60(rows)
    for column, pf in (("rate_mm_yr", "pf_final"), ("rate_high_mm_yr", "pf_final_high")):
        stated = on_x60(rows, forecast={"rate": f"{pooled.defects[column][0]} mm/year"})
        assert pooled.defects[pf][0] == pytest.approx(stated.defects["pf_final"][0])
    assert pooled.layers["digs"]["due"].item() == stated.layers["digs"]["due"].item()
    (segment,) = pooled.segments("whole").itertuples()
    assert segment.crosses_year_high < segment.crosses_year


def test_the_chosen_inspection_sets_the_committed_digs_and_the_headline():
    rows = defects([100, 1500], [45, 30], 20)
    result = on_x60(rows, forecast={"next_inspection": "2030-01-15"})
    digs = result.layers["digs"]
    assert list(digs["committed"]) == list(digs["due"] <= "2030-01-15") == [True, False]
    assert "0 now, 1 more by the next inspection (2030-01-15)." in result.summary()["answer"][1]
    assert "rest on an assumed rate" in result.summary()["answer"][1]
    dates = result.layers["inspection_dates"]
    assert list(dates["n_digs"]) == [(digs["due"] <= date).sum() for date in dates["date"]]
    assert dates["date"][dates["is_planned"]].item() == "2030-01-15"


def test_an_early_inspection_does_not_restart_a_rules_period():
    forecast = {"next_inspection": "2027-06-01", "target": 0.5}
    result = on_x60(defects([500], 30, 400), pipeline={"class_location": 3}, forecast=forecast)
    (dig,) = result.layers["digs"].itertuples()
    assert (dig.due, dig.committed) == ("2028-06-01", True)
    assert "1 after it by a repair rule's deadline" in result.summary()["answer"][1]
    assert set(result.layers["inspection_dates"]["n_digs"]) == {1}


def test_a_watched_defect_that_would_outrun_its_dig_is_a_warning():
    depths = np.random.default_rng(2).uniform(10, 20, 60)
    later = np.where(np.arange(60) == 30, 42, depths)
    result = of_runs(
        defects(PLACES, depths, 20), defects(PLACES, later, 20), forecast={"target": 0.5}
    )
    assert any("would pass 80% of the wall before" in text for text in result.warnings)
    assert "It is on the watch list" in geocorr.explain(result, 31)


def test_a_chosen_inspection_never_passes_the_legal_interval():
    liquid = {"product": "liquid"}
    result = on_x60(defects([100]), pipeline=liquid, forecast={"next_inspection": "2035-01-01"})
    assert result.layers["next_inspection"]["date"].iloc[-1] == "2031-06-01"
    assert any("is later than the interval in 49 CFR 195.452" in text for text in result.warnings)
    assert result.layers["inspection_dates"]["is_allowed"].sum() == 5


def test_the_plan_inspects_again_before_it_would_dig_a_shallow_defect():
    result = on_x60(defects([100], 18, 20, depth_tolerance_pct=22))
    (dig,) = result.layers["digs"].itertuples()
    assert not dig.committed
    assert result.layers["next_inspection"]["years_ahead"].iloc[-1] == dig.due_years - 1


def test_a_shallow_defect_that_is_over_the_target_today_is_still_dug():
    (dig,) = on_x60(defects([100], 18, 20, depth_tolerance_pct=35)).layers["digs"].itertuples()
    assert (dig.committed, dig.due_years) == (True, 0)


def test_a_defects_readings_and_band_are_in_explain_and_on_the_map(tmp_path, visit):
    depths = np.random.default_rng(2).integers(10, 25, 60)
    depths[30] = 40
    names = [f"<b>{number}</b>" for number in (PLACES // 12).astype(int)]
    result = of_runs(*(defects(PLACES, depths + more, joint=names) for more in (0, 3, 7)))
    defect = result.defects.iloc[30]
    final = f"{47 + 100 * 10 * defect.rate_mm_yr / 8:.0f}%"
    text = " ".join(geocorr.explain(result, 31).split())
    assert "2010-01-01 40% row 31" in text
    assert "2015-01-01 43% row 31" in text
    assert f"2030 {final} from" in text

    map_page, report = result.write(tmp_path, only=["map", "report"])
    page = visit(map_page)
    page.click("#joints summary")
    page.click("#joint_rows tr")
    assert f"Joint {defect.joint_name} · rank 1" in page.inner_text(".popup")
    page.evaluate(
        """async () => {
            const { defectCard } = await import("geocorr/popups.js");
            document.querySelector(".popup").replaceWith(defectCard(30));
        }"""
    )
    assert "40% in 2010, 43% in 2015, 47% in 2020" in page.inner_text(".popup")
    assert f"{final} (" in page.inner_text(".popup")
    assert page.locator(".history circle").count() == 3
    assert page.locator(".history polygon").count() == 1
    growth = visit(report).inner_text("#growth")
    assert "The back-test" in growth
    assert "When to inspect again" in growth
