import numpy as np
import pandas as pd
import pytest

from geocorr._core.notes import Notes
from geocorr.comparison.steps.judging import compare_methods
from geocorr.segmentation.line import Line
from geocorr.segmentation.steps.cutting import Cuts

from small_survey import placed_defects, small_survey

SOILS = {"clay": (0, 1000), "sand": (1000, 2000)}
# One defect, at 150 m, holds all the hazard. The target is 0.1 per km.
ONE_BAD_SPOT = placed_defects([150]).assign(hazard=0.05)
EDGES = {
    "whole": [0, 2000],
    "soil": [0, 1000, 2000],
    "static": [0, 800, 1600, 2000],
    "valves": [0, 2000],
    "changepoint": [0, 400, 1020, 2000],
    "risk": [0, 100, 200, 2000],
}


def segments(edges):
    table = pd.DataFrame({"from_m": edges[:-1], "to_m": edges[1:], "length_m": np.diff(edges)})
    is_bad = (table["from_m"] < 150) & (table["to_m"] > 150)
    pf_per_km = is_bad * 0.05 * 1000 / table["length_m"]
    return table.assign(
        segment_id=table.index + 1,
        inspected_m=table["length_m"] / 2,
        pf_per_km=pf_per_km,
        rank=pf_per_km.rank(method="first", ascending=False),
        target_per_km=0.1,
        status=np.where(pf_per_km > 0.1, "above target", "below target"),
    )


def compared(*methods, defects=ONE_BAD_SPOT, soils=None):
    survey = small_survey(defects, soils=soils, segmentation={"methods": methods})
    edges = {name: np.array(EDGES[name], float) for name in methods}
    line = Line(0, 2000, defects, survey.run.inspected)
    cuts = Cuts(line, survey.project.segmentation, dict.fromkeys(methods, np.empty(0)), edges)
    tables = {f"segments_{name}": segments(edges[name]) for name in methods}
    notes = Notes()
    return compare_methods(survey, cuts, tables, notes), [text for _, text in notes.rows]


def test_each_method_is_scored():
    tables, (finding,) = compared("whole", "static", "risk")
    assert tables["method_scores"].drop(columns="held_out_r2").to_dict("list") == {
        "method": ["whole", "static", "risk"],
        "n_segments": [1, 3, 3],
        "min_length_m": [2000, 400, 100],
        "median_length_m": [2000, 800, 100],
        "max_length_m": [2000, 800, 1800],
        "above_target_m": [0, 0, 50],
        "worst_tenth_share": pytest.approx([0.1, 0.25, 1]),
    }
    assert "of the length: risk 100%, static 25%. That is not a prediction" in finding


def test_a_method_whose_segments_each_have_one_depth_predicts_every_depth():
    defects = placed_defects(np.arange(10, 2000, 20), depth_pct=np.repeat([20, 40], [40, 60]))
    tables, findings = compared("whole", "static", defects=defects.assign(hazard=1e-4))
    assert list(tables["method_scores"]["held_out_r2"]) == pytest.approx([0, 1])
    assert findings == []


def test_soil_is_set_against_each_method_that_follows_the_defects():
    tables, findings = compared("static", "risk", "changepoint", "soil", soils=SOILS)
    overlay = tables["overlay"]
    assert list(overlay["to_m"]) == [400, 1000, 1020, 2000]
    assert set(overlay["a_method"] + " " + overlay["b_method"]) == {"soil changepoint"}

    hidden = tables["hidden"][["from_m", "to_m", "hidden_by", "found_by"]]
    assert list(hidden.itertuples()) == [
        (0, 0, 400, "soil", "changepoint"),
        (1, 100, 200, "soil", "risk"),
    ]

    agreement = tables["boundary_agreement"][["a_method", "b_method", "n_breaks", "share"]]
    assert agreement.to_numpy().tolist() == [
        ["soil", "changepoint", 2, 0.5],
        ["soil", "risk", 2, 0],
    ]
    assert findings[-1].startswith("Of the 2 changepoint breaks, 50% lie within 100 m of a soil")


def test_fixed_lengths_stand_in_where_the_project_has_no_soil():
    tables, findings = compared("soil", "static", "risk")
    assert list(tables) == ["method_scores", "overlay", "hidden", "boundary_agreement"]
    assert set(tables["overlay"]["a_method"]) == {"static"}
    assert not any("breaks" in finding for finding in findings)


@pytest.mark.parametrize("methods", [("soil", "static"), ("whole", "soil", "valves", "risk")])
def test_there_is_no_overlay_without_a_layout_and_a_condition(methods):
    assert list(compared(*methods)[0]) == ["method_scores"]


@pytest.mark.parametrize(
    ("sides", "counts"),
    [
        (["external", "internal", None, "external", "external"], [1, 1]),
        ([None, None, None, None, "external"], [3, 1]),
    ],
)
def test_soil_is_judged_by_the_corrosion_that_it_can_reach(sides, counts):
    kinds = ["corrosion"] * 4 + ["manufacturing"]
    defects = placed_defects([100, 200, 300, 1500, 1600], side=sides, kind=kinds)
    tables, _ = compared("whole", defects=defects.assign(hazard=0.0), soils=SOILS)
    classes = tables["soil_classes"].sort_values("soil")
    assert list(classes["n_defects"]) == counts


def test_one_soil_on_part_of_the_line_is_enough_for_a_table():
    tables, _ = compared("whole", soils={"clay": (0, 500)})
    assert tables["soil_classes"][["soil", "defects_per_km"]].to_numpy().tolist() == [["clay", 2]]
