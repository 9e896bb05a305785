import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.survey.joints import joint_numbers

from small_survey import placed_defects, placed_features


def joints(at, welds=(), **columns):
    notes = Notes()
    numbers = joint_numbers(placed_defects(at, **columns), placed_features(welds), "run", notes)
    return list(numbers), len(notes.rows)


@pytest.mark.parametrize(
    ("at", "welds", "expected"),
    [
        ([1, 17, 18, 19, 35], [0, 18, 36], [0, 0, 1, 1, 1]),
        ([1, 17], [0, 18], [0, 0]),
        # The 40 m between two listed welds hold joints of 12 m, counted from the first.
        ([21, 31, 33, 45, 59, 61], [0, 10, 20, 60, 70], [0, 0, 1, 2, 3, 4]),
        ([80, 90, 99, 101, 121, 133], [100, 110, 120], [0, 1, 1, 2, 3, 4]),
    ],
)
def test_welds_mark_the_joints(at, welds, expected):
    assert joints(at, welds) == (expected, 0)


def test_the_vendors_numbers_serve_where_there_are_no_welds():
    assert joints([1, 2, 17], joint_name=["70", "80", "80"]) == ([0, 1, 1], 0)


@pytest.mark.parametrize(
    "given", [{}, {"welds": [5]}, {"welds": [0, 31, 62]}, {"joint_name": ["1", None, "1"]}]
)
def test_otherwise_joints_are_assumed_to_be_twelve_metres(given):
    assert joints([1, 11.9, 12], **given) == ([0, 0, 1], 1)


def test_no_defects_need_no_assumption():
    assert joints(np.empty(0)) == ([], 0)
