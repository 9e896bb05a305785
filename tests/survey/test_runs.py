import numpy as np
import pandas as pd
import pytest

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import Inspection
from geocorr.survey.runs import place_run

from helpers import PIPELINE, defects
from small_survey import straight_route


def run_of(listing, **settings):
    notes = Notes()
    source = Inspection.model_validate({"data": listing, **settings})
    run = place_run(source, Pipeline.model_validate(PIPELINE), straight_route(), notes)
    notes.announce_doubts()
    return run, " ".join(text for level, text in notes.rows if level != "assumption")


def test_a_reversed_run_is_sorted_by_chainage_and_keeps_its_row_numbers():
    kinds = ["weld", "corrosion", "valve", "corrosion", "weld", "valve"]
    depths = [None, 20, None, 40, None, None]
    run, said = run_of(defects([0, 5, 7, 9, 12, None], depths, kind=kinds), reverse=True)
    assert run.defects["chainage_m"].to_dict() == {4: 1991, 2: 1995}
    assert list(run.features.index) == [1, 3, 5]
    assert list(run.positions("girth_weld")) == [1988, 2000]
    assert list(run.positions("girth_weld", "along_m")) == [0, 12]
    assert np.array(run.placement).tolist() == [[0, 5, 7, 9, 12], [2000, 1995, 1993, 1991, 1988]]
    assert run.defects["counted"].all()
    assert "not inspected" not in said


@pytest.mark.parametrize("at", [[], [5], [5, 9]])
@pytest.mark.parametrize(("reverse", "direction"), [(False, 1), (True, -1)])
def test_the_direction_of_a_run_with_any_number_of_rows(at, reverse, direction):
    run, _ = run_of(defects(np.array(at, float)), reverse=reverse)
    assert run.direction == direction
    assert len(run.placement[0]) == len(run.placement[1]) == max(len(at), 1)


def test_a_depth_past_the_wall_is_rejected_and_one_equal_to_it_is_not():
    listing = pd.DataFrame({"distance_m": [1, 2, 3], "depth_mm": [6.35, 6.4, None], "length_mm": 9})
    run, said = run_of(listing)
    assert list(run.defects["depth_pct"]) == [100]
    assert run.rejected.to_dict() == {2: "depth over 100% of the wall: 6.4 mm", 3: "no depth"}
    assert "depth over 100% of the wall (row 2); no depth (row 3)" in said


def test_many_rejected_rows_and_none_kept_is_an_error():
    with pytest.raises(InputError, match="none of its 5 metal-loss rows"):
        run_of(defects(range(5), depth=130))
    assert len(run_of(defects(range(6), depth=[130] * 5 + [20]))[0].rejected) == 5


@pytest.mark.parametrize(
    ("clock", "warns"), [("3:00", True), (["3:00", "4:00"], False), (None, False)]
)
def test_an_exact_copy_of_a_defect_is_pointed_out(clock, warns):
    assert ("row 2 repeats" in run_of(defects([5, 5], clock=clock))[1]) == warns


def test_a_defect_in_a_gap_is_kept_and_pointed_out():
    run, said = run_of(defects([5, 500]), gaps=[["400 m", "600 m"]])
    assert len(run.defects) == 2
    assert "1 defect lie in stretches that count as not inspected (row 2)" in said
