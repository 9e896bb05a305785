import datetime

import numpy as np
import pytest

from geocorr import ProjectError
from geocorr.screening.steps.uninspected import operating_pressure, uninspected_line

from small_survey import small_survey

SECTION = {"from": "300 m", "to": "700 m", "wall": "9 mm", "maop": "5 MPa"}


def line_of(year=2020, pipeline=None, **tables):
    pipeline = {"installed": 2000} | (pipeline or {})
    return uninspected_line(small_survey(pipeline=pipeline, screening={"year": year}, **tables))


def test_with_no_soils_the_line_is_cut_by_length_and_by_pipe():
    line = line_of(pipeline={"section": [SECTION]})
    assert list(line.edges) == [0, 300, 700, 1000, 2000]
    assert list(line.pipe["wall_mm"]) == [6.35, 9, 6.35, 6.35]
    assert list(line.soil) == [None] * 4


def test_soils_take_the_place_of_the_fixed_length():
    line = line_of(soils={"Clay": (0, 1300), "Sand": (1300, 2000)})
    assert list(line.edges) == [0, 1300, 2000]
    assert list(line.soil) == ["Clay", "Sand"]


def test_ages_run_from_new_to_the_end_of_the_forecast():
    line = line_of(forecast={"years": 5})
    assert (line.installed, line.age) == (2000, 20)
    assert list(line.ages) == list(range(26))
    assert line_of(year=None).age == datetime.date.today().year - 2000


@pytest.mark.parametrize("change", [{"installed": None}, {"installed": 2020}, {"wall": None}])
def test_an_unknown_age_or_pipe_is_refused(change):
    with pytest.raises(ProjectError, match="a past year"):
        line_of(pipeline=change)


@pytest.mark.parametrize(
    ("product", "end", "expected"),
    [("gas", "1 MPa", [7, 5, 1]), ("liquid", "1 MPa", [7, 4, 1]), ("gas", None, [7, 7, 7])],
)
def test_the_pressure_profile(product, end, expected):
    operation = {"pressure": "7 MPa", "end_pressure": end}
    survey = small_survey(pipeline={"product": product}, operation=operation)
    assert operating_pressure(survey, np.array([0, 1000, 2000.0])) == pytest.approx(expected)


def test_with_no_pressure_the_maop_holds():
    survey = small_survey(pipeline={"section": [SECTION]})
    assert operating_pressure(survey, np.array([[100.0], [500]])).tolist() == [[10.34], [5]]
