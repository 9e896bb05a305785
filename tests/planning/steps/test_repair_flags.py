from dataclasses import replace

import pytest

from geocorr._core.notes import Notes
from geocorr.planning.steps.repair_flags import with_criteria
from geocorr.referencing.classes import Classes

from small_outlook import assessed, said
from small_survey import placed_defects, placed_features, small_survey, stretches


def flagged(survey, burst_over_maop):
    notes = Notes()
    defects = assessed(survey, burst_mpa=10.34 * burst_over_maop).table
    result = with_criteria(survey, defects, notes)
    assert "response" not in defects
    return result.fillna({"response": ""}), notes


def test_a_defect_within_50_mm_of_a_weld_by_the_odometer_is_at_it():
    along = [99.74, 99.76, 100.04, 100.06]
    defects = placed_defects([1, 2, 3, 4], along_m=along, length_mm=200.0)
    welds = placed_features([500, 600, 700], along_m=[88, 100, 112])
    result, _ = flagged(small_survey(defects, features=welds), 1.3)
    assert list(result["response"]) == ["", "2 years", "2 years", ""]
    assert "at a girth weld" in result["criterion"].iloc[1]


def test_with_no_welds_no_defect_is_at_one():
    assert list(flagged(small_survey(placed_defects([0])), 1.3)[0]["response"]) == [""]


def test_class_and_hca_are_those_at_the_defect():
    defects = placed_defects([100, 600, 800, 900], repaired=[False, False, False, True])
    survey = small_survey(defects, hca=[(700, 1000)])
    classes = Classes.layered(0, 2000, {"3": stretches((500, 1000))})
    survey = replace(survey, zones=replace(survey.zones, classes=classes))
    assert list(flagged(survey, 1.45)[0]["response"]) == ["", "2 years", "1 year", ""]


@pytest.mark.parametrize(
    ("settings", "response", "assumes"),
    [
        ({}, "immediate", True),
        ({"buildings": {"path": "houses.gpkg"}}, "immediate", False),
        ({"pipeline": {"product": "liquid"}}, "", False),
    ],
)
def test_the_product_picks_the_rules_and_gas_needs_buildings(settings, response, assumes):
    result, notes = flagged(small_survey(placed_defects([100]), **settings), 1.05)
    assert list(result["response"]) == [response]
    assert ("Class 1" in said(notes, "assumption")) == assumes
