import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocorr.survey.joint_spans import joint_names, joint_spans

from small_survey import placed_defects, placed_features, small_survey, stretches


def spans_of(defects, features=None, inspected=(0, 100)):
    survey = small_survey(defects, length=100, features=features, inspected=stretches(inspected))
    spans = joint_spans(survey.run, survey.route)
    return spans, joint_names(survey.run, spans)


def test_joints_run_from_weld_to_weld_and_a_long_stretch_holds_several():
    welds = placed_features([0, 11, 23, 34, 70, 82], joint_name=list("abcdef"))
    spans, names = spans_of(placed_defects([11, 50]), welds, inspected=(0, 82))
    assert list(spans.edges) == [0, 11, 23, 34, 46, 58, 70, 82]
    assert list(spans.has_welds) == [True, True, True, False, False, False, True]
    assert list(names.fillna("")) == ["a", "b", "c", "d", "", "", "e"]
    assert list(spans.holding(np.array([11, 50]))) == [1, 4]


def test_a_reversed_run_names_each_joint_by_the_weld_that_it_met_first():
    along = np.array([0.0, 10, 22])
    welds = placed_features(90 - along, along_m=along, joint_name=list("abc"))
    spans, names = spans_of(placed_defects([75], along_m=15.0), welds, inspected=(68, 90))
    assert list(zip(names, spans.start, spans.end, strict=True)) == [("a", 80, 90), ("b", 68, 80)]


def test_with_names_and_no_welds_each_name_keeps_its_defects():
    defects = placed_defects([20, 29, 31, 70], joint=[0, 0, 1, 2], joint_name=["7", "7", "8", "11"])
    spans, names = spans_of(defects)
    assert list(names[spans.holding(defects["along_m"].to_numpy())]) == ["7", "7", "8", "11"]
    assert not spans.has_welds.any()


places = st.lists(st.integers(-200, 1200).map(lambda dm: dm / 10), max_size=20, unique=True)


@given(places.map(sorted), places.map(sorted))
def test_joints_cover_the_inspected_line_once_and_hold_their_defects(along, weld_readings):
    defects = placed_defects(np.clip(along, 0, 100), along_m=np.array(along, float))
    welds = placed_features(np.clip(weld_readings, 0, 100), along_m=np.array(weld_readings, float))
    spans, _ = spans_of(defects, welds)
    assert spans.inspected.sum() == pytest.approx(100, abs=0.02)
    assert (spans.end > spans.start).all()
    joint = spans.holding(defects["along_m"].to_numpy())
    assert defects["chainage_m"].between(spans.start[joint] - 0.02, spans.end[joint] + 0.02).all()
