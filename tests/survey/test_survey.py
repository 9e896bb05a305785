import numpy as np
import pytest
import shapely

from geocorr import ProjectError, load_project
from geocorr._core.notes import Notes
from geocorr.survey.survey import read_survey

from helpers import defects, layer, project
from small_survey import placed_defects, small_survey

# 50 houses beside chainage 4,000 m: Class 3 there, and Class 1 over a mile away.
VILLAGE = {"data": layer(*shapely.points(np.linspace(3950, 4050, 50), np.full(50, 30)))}
LINE = layer(shapely.LineString([(0, 0), (6000, 0)]))


def surveyed(listing, **tables):
    return read_survey(load_project(project(listing, LINE, **tables)), Notes())


def test_the_latest_run_is_the_one_assessed():
    survey = small_survey(placed_defects([1]), placed_defects([2]), placed_defects([3]))
    assert list(survey.run.defects["chainage_m"]) == [3]


@pytest.mark.parametrize(("in_hca", "expected"), [(1e-5, [1e-3, 1e-5, 1e-3]), (0.1, [1e-3] * 3)])
def test_a_segment_that_touches_an_hca_takes_the_stricter_target(in_hca, expected):
    consequence = {"targets": {"hca": in_hca}}
    survey = small_survey(
        placed_defects([]), hca=[(600, 610), (1900, 2000)], consequence=consequence
    )
    assert list(survey.target_between(np.array([0, 500, 1000, 1500.0]))) == expected


@pytest.mark.parametrize(("stated", "expected"), [(0.72, [0.72, 0.5]), (0.4, [0.4, 0.4])])
def test_class_locations_set_targets_and_only_ever_lower_the_design_factor(stated, expected):
    survey = surveyed(
        defects([100, 4000]),
        pipeline={"design_factor": stated},
        buildings=VILLAGE,
        consequence={"design_factor_by_class": True, "targets": {"class_3": 1e-6}},
    )
    assert list(survey.run.defects["design_factor"]) == expected
    assert list(survey.target_between(np.array([0, 1000, 6000.0]))) == [1e-3, 1e-6]


@pytest.mark.parametrize(("start", "end"), [("7 km", "8 km"), ("-2 km", "0 m")])
def test_a_section_off_the_line_is_refused(start, end):
    sections = [{"from": "1 km", "to": "2 km"}, {"from": start, "to": end}]
    with pytest.raises(ProjectError, match=r"section\[2\] lies off the line"):
        surveyed(defects([100]), pipeline={"section": sections})
