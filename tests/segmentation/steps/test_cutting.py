import numpy as np
import pandas as pd
import pytest

from geocorr._core.notes import Notes
from geocorr.segmentation.line import Cut
from geocorr.segmentation.method import Method
from geocorr.segmentation.registry import METHODS
from geocorr.segmentation.steps.cutting import cut_line

from closed_form import DEPTH_OF_PF, RANDOM_DEPTH, assessed
from small_survey import placed_defects, placed_features, small_survey


def cut(defects=None, notes=None, **survey):
    defects = placed_defects([]) if defects is None else defects
    survey = small_survey(defects, **survey)
    return cut_line(survey, assessed(defects, RANDOM_DEPTH), notes or Notes())


def breaks(cuts):
    return {name: list(edges[1:-1].round(6)) for name, edges in cuts.edges.items()}


def test_each_method_cuts_with_the_projects_options():
    cuts = cut(
        features=placed_features([300], "valve"),
        soils={"clay": (0, 700), "sand": (700, 2000)},
        segmentation={"methods": ["whole", "soil", "static", "valves"], "static_length": "800 m"},
    )
    assert breaks(cuts) == {"whole": [], "soil": [700], "static": [800, 1600], "valves": [300]}
    assert list(cuts.edges["whole"]) == [0, 2000]


def test_methods_are_given_each_live_defects_hazard_and_its_place_round_the_pipe():
    defects = placed_defects(
        [1, 2, 3],
        depth_pct=DEPTH_OF_PF[0.5],
        length_mm=5,
        clock_deg=[90, 180, np.nan],
        counted=[True, False, True],
        repaired=[False, False, True],
    )
    given = cut(defects).line.defects
    assert list(given["hazard"]) == pytest.approx([np.log(2), 0, 0], rel=0.01)
    assert list(given["girth_m"]) == pytest.approx([0.858] * 3, rel=1e-3)
    assert list(given["around_m"]) == pytest.approx([0.2145, 0.429, np.nan], rel=1e-3, nan_ok=True)


def test_extra_breaks_go_to_the_methods_that_ask_for_them():
    segmentation = {
        "methods": ["whole", "soil", "static"],
        "breaks": {"soil": ["valves", "wall"], "static": ["hca", "layer"]},
        "break_layer": {"data": pd.DataFrame({"distance_m": [1800]})},
    }
    cuts = cut(
        placed_defects([100, 200], wall_mm=[6, 8]),
        features=placed_features([300], "valve"),
        hca=[(400, 500)],
        segmentation=segmentation,
    )
    assert breaks(cuts) == {"whole": [], "soil": [150, 300], "static": [400, 500, 1000, 1800]}


def test_breaks_for_all_methods_leave_the_whole_line_whole():
    segmentation = {
        "methods": ["whole", "static"],
        "breaks": "hca",
        "break_layer": {"data": pd.DataFrame({"distance_m": [1800]})},
    }
    cuts = cut(hca=[(400, 500)], segmentation=segmentation)
    assert breaks(cuts) == {"whole": [], "static": [400, 500, 1000, 1800]}


@pytest.mark.parametrize(
    ("segmentation", "valves", "warns"),
    [
        ({"methods": ["static", "valves"]}, [], True),
        ({"methods": ["static"], "breaks": "valves"}, [], True),
        ({"methods": ["static"], "breaks": {"soil": "valves"}}, [], False),
        ({"methods": ["valves"]}, [300], False),
    ],
)
def test_missing_valves_are_reported_only_if_they_are_needed(segmentation, valves, warns):
    notes = Notes()
    cut(notes=notes, features=placed_features(valves, "valve"), segmentation=segmentation)
    assert any("has no valves" in text for _, text in notes.rows) == warns


def at_each_defect(line, options):
    shifted = line.chainage + options.static_length
    return Cut(shifted, {"internal": shifted[:1]}, {"working": line.defects[["chainage_m"]]})


def cut_by(monkeypatch, **hooks):
    monkeypatch.setitem(METHODS, "static", Method(at_each_defect, "", "sizes", **hooks))
    segmentation = {"methods": ["static"], "static_length": "8 m", "breaks": "hca"}
    return cut(placed_defects([100, 200, 300, 400]), hca=[(0, 50)], segmentation=segmentation)


def test_a_methods_sides_and_tables_are_kept(monkeypatch):
    cuts = cut_by(monkeypatch)
    assert breaks(cuts) == {"static": [50, 108, 208, 308, 408], "static_internal": [50, 108]}
    assert cuts.sides == {"static_internal": "internal"}
    assert list(cuts.tables["working"]["chainage_m"]) == [100, 200, 300, 400]


def test_cutting_again_uses_some_defects_and_the_options_that_the_method_chooses(monkeypatch):
    def scaled(options, tables, share):
        return options.model_copy(update={"static_length": share * len(tables["working"])})

    rows = np.array([False, True, False, False])
    assert list(cut_by(monkeypatch).again("static", rows)) == [0, 50, 208, 2000]
    cuts = cut_by(monkeypatch, options_for_subset=scaled)
    assert list(cuts.again("static", rows)) == [0, 50, 201, 2000]
