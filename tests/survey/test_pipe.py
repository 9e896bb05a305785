import numpy as np
import pytest

from geocorr import InputError
from geocorr.project.pipeline import Pipeline
from geocorr.survey.pipe import pipe_at, with_pipe

from helpers import PIPELINE
from reading import questions_for
from small_survey import placed_features

X42, X52, X70 = (289.6, 413.7), (358.5, 455.1), (482.6, 565.4)  # SMYS and SMTS, by API 5L
BARE = {"diameter": "273.1 mm", "maop": "10 MPa"}


def completed(pipeline=PIPELINE, **columns):
    questions = questions_for()
    rows = placed_features([100, 200], "corrosion", **{"depth_pct": 30.0} | columns)
    defects = with_pipe(rows, Pipeline.model_validate(pipeline), questions)
    questions.notes.announce_doubts()
    return defects, " ".join(text for _, text in questions.notes.rows)


def test_a_section_holds_both_its_ends_unless_a_later_one_starts_there():
    sections = [
        {"from": "200 m", "to": "300 m", "maop": "6 MPa", "grade": "X70"},
        {"from": "100 m", "to": "200 m", "maop": "8 MPa"},
    ]
    pipeline = Pipeline.model_validate(PIPELINE | {"section": sections})
    pipe = pipe_at(pipeline, np.array([99, 100, 200, 300, 301.0]))
    assert list(pipe["maop_mpa"]) == [10.34, 8, 6, 6, 10.34]
    assert list(pipe["smts_mpa"]) == [X52[1], X52[1], X70[1], X70[1], X52[1]]


def test_what_the_project_leaves_out_is_blank():
    pipe = pipe_at(Pipeline.model_validate(BARE), np.zeros(1))
    assert pipe[["wall_mm", "smys_mpa", "smts_mpa"]].isna().all(axis=None)


def test_the_listings_wall_comes_first_and_a_depth_in_mm_is_a_share_of_it():
    defects, said = completed(wall_mm=[8, np.nan], depth_pct=np.nan, depth_mm=[2, 1.27])
    assert list(defects["wall_mm"]) == [8, 6.35]
    assert list(defects["depth_pct"]) == [25, 20]
    assert "1 defect take the project's wall" in said
    assert "own wall is used, and differs from the project's at 1 defect." in said


@pytest.mark.parametrize(("nearby", "taken"), [(4.8, 4.8), (9.5, 6.35)])
def test_a_blank_wall_is_the_thinner_of_its_neighbours_and_the_projects(nearby, taken):
    defects, said = completed(wall_mm=[nearby, np.nan], nearby_wall_mm=[np.nan, nearby])
    assert list(defects["wall_mm"]) == [nearby, taken]
    assert ("What is the wall in row 3?" in said) == (nearby < 6.35)


def test_a_defect_before_the_first_wall_takes_it_with_no_doubt():
    defects, said = completed(wall_mm=[np.nan, 4.8], nearby_wall_mm=[4.8, np.nan])
    assert list(defects["wall_mm"]) == [4.8, 4.8]
    assert "takes that of the nearest joint" in said
    assert "?" not in said


@pytest.mark.parametrize(("wall", "differs"), [(6.45, False), (6.52, True)])
def test_walls_within_two_percent_are_the_same(wall, differs):
    assert ("differs" in completed(wall_mm=wall)[1]) == differs


def test_another_steel_never_takes_the_projects_tensile_strength():
    defects, said = completed(
        PIPELINE | {"grade": "X70", "smts": "600 MPa"}, smys_mpa=[X42[0], 485]
    )
    assert list(defects["smts_mpa"]) == [X42[1], 600]
    assert "API 5L pairs" in said


def test_a_tensile_strength_under_the_yield_strength_is_replaced():
    defects, _ = completed(smys_mpa=X70[0], smts_mpa=[400, 590])
    assert list(defects["smts_mpa"]) == [X70[1], 590]


def test_a_tensile_strength_is_assumed_aloud_and_only_when_needed():
    defects, said = completed(BARE | {"wall": "6 mm", "smys": "358.5 MPa"})
    assert list(defects["smts_mpa"]) == [X52[1]] * 2
    assert "API 5L pairs" in said
    assert "API 5L pairs" not in completed()[1]


@pytest.mark.parametrize(
    ("pipeline", "columns", "message"),
    [
        (BARE, {"wall_mm": [5, np.nan]}, r"no wall for 1 defect \(row 3\)"),
        (BARE, {"wall_mm": 5.0}, "no steel for 2 defects"),
        (PIPELINE, {"wall_mm": [6, 69]}, "over a quarter of the diameter"),
    ],
)
def test_pipe_that_is_unknown_or_impossible_is_refused(pipeline, columns, message):
    with pytest.raises(InputError, match=message):
        completed(pipeline, **columns)


def test_a_wall_just_under_a_quarter_of_the_diameter_is_kept():
    assert list(completed(wall_mm=68.0)[0]["wall_mm"]) == [68, 68]
