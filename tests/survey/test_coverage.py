import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.project.sources import Inspection
from geocorr.survey.coverage import inspected_stretches

from small_survey import placed_features, straight_route


def inspected(at, kind="girth_weld", **settings):
    notes = Notes()
    rows = placed_features(at, kind, is_loss=np.array(kind) == "corrosion")
    source = Inspection(path="run.csv", **settings)
    stretches = inspected_stretches(rows, source, straight_route(2000), "run", notes)
    return list(stretches.edges.round(6)), " ".join(text for _, text in notes.rows)


def test_a_run_covers_its_rows_and_no_long_silence():
    assert inspected([100, 299, 500, 600]) == ([100, 299, 500, 600], "")
    assert inspected([100, 299, 500, 600], longest_silence="250 m")[0] == [100, 600]


def test_a_defect_at_either_end_of_a_run_is_inside_it():
    kinds = ["corrosion", "girth_weld", "girth_weld", "corrosion"]
    assert inspected([95, 100, 110, 115], kinds)[0] == [94.995, 115.005]


@pytest.mark.parametrize(("short", "expected"), [(0.9, [0, 2000]), (1.1, [1.1, 1998.9])])
def test_a_run_within_a_metre_of_an_end_reaches_it(short, expected):
    assert inspected([short, 2000 - short], longest_silence="3 km")[0] == expected


def test_gaps_are_taken_out_and_one_off_the_line_is_reported():
    assert inspected([100, 200], gaps=[["120 m", "150 m"]]) == ([100, 120, 150, 200], "")
    for gap in (["2 km", "3 km"], ["-5 m", "0 m"]):
        assert "wholly off the line" in inspected([100, 200], gaps=[gap])[1]


@pytest.mark.parametrize(
    ("n_stretches", "length", "warns"),
    [(5, 10, True), (4, 10, False), (5, 150, True), (5, 190, False)],
)
def test_a_listing_of_only_some_joints_is_pointed_out(n_stretches, length, warns):
    starts = 2 + 400 * np.arange(n_stretches)
    _, said = inspected(np.r_[starts, starts + length])
    assert ("only some of its joints" in said) == warns


def test_a_listing_with_no_welds_is_taken_to_cover_the_line():
    edges, said = inspected([100, 1900], ["corrosion", "girth_weld"])
    assert edges == [0, 2000]
    assert "whole line" in said
