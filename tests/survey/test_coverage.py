import numpy as np
import pytest

from geocorr.survey.coverage import inspected_stretches

from reading import questions_for, told
from small_survey import placed_features, said, straight_route

DEFECTS = ["corrosion", "corrosion"]


def covered(at, kind="girth_weld", n_assessed=1, odometer=None, **settings):
    questions = questions_for(**settings)
    along = dict.fromkeys(("odometer_m", "along_m"), np.array(odometer or at, float))
    rows = placed_features(at, kind, is_loss=np.array(kind) == "corrosion", **along)
    stretches = inspected_stretches(rows, n_assessed, straight_route(2000), questions)
    return list(stretches.edges.round(6)), questions


def inspected(*rows, **settings):
    edges, questions = covered(*rows, **settings)
    return edges, told(questions)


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


def test_a_listing_with_no_welds_covers_the_joints_that_its_rows_span():
    edges, questions = covered([100, 1900], DEFECTS)
    assert edges == [87.995, 1912.005]
    assert 'inspected = [["0 m", "2000 m"]]' in said(questions.notes, "assumption")


@pytest.mark.parametrize(
    ("at", "expected"), [([505, 900], [499.995, 912.005]), ([900, 505], [492.995, 905.005])]
)
def test_no_tool_saw_the_pipe_before_its_odometers_zero(at, expected):
    assert inspected(at, DEFECTS, odometer=[5, 400])[0] == expected


def test_naming_the_gaps_says_that_the_rest_was_covered():
    assert inspected([100, 900], DEFECTS, gaps=[["1 km", "1.5 km"]])[0] == [0, 1000, 1500, 2000]


def test_the_project_can_say_what_was_inspected():
    stated = {"inspected": [["50 m", "3 km"]], "gaps": [["1 km", "1.5 km"]]}
    assert inspected([100, 200], **stated) == ([50, 1000, 1500, 2000], "")


def test_a_run_that_assesses_nothing_is_not_clean_until_the_user_says_so():
    edges, doubt = inspected([100, 200], n_assessed=0)
    assert edges == []
    assert 'inspected = [["100 m", "200 m"]]' in doubt
    for answer in ({"inspected": [["100 m", "200 m"]]}, {"confirmed": {"no_defects": True}}):
        assert inspected([100, 200], n_assessed=0, **answer) == ([100, 200], "")
