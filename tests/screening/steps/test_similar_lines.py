import numpy as np
import pandas as pd
import pytest

from geocorr import ProjectError
from geocorr._core.notes import Notes
from geocorr.screening import store
from geocorr.screening.steps.ranking import screen_line
from geocorr.screening.steps.similar_lines import condition_by_analogues
from geocorr.screening.steps.uninspected import uninspected_line

from small_survey import said, small_survey

SOILS = {"Clay": (0, 500), "Sand": (500, 2000)}


def lines(depths, **columns):
    """Lines A, B and so on at age 10, with 3 flaws per km of class 2 for each mm of depth."""
    names = list("ABCD"[: len(depths)])
    rows = {"record_id": names, "name": names, "age_years": 10, "diameter_mm": 273.1, "wall_mm": 6}
    flaws = {"depth_mm_2": depths, "flaws_per_km_2": 3 * np.array(depths)}
    return pd.DataFrame(dict.fromkeys(store.NUMBER_COLUMNS, np.nan) | rows | flaws | columns)


@pytest.fixture
def survey_with(monkeypatch):
    """Make a survey of a line aged 20, whose library holds these records."""

    def make(records, by_soil=None, **screening):
        by_soil = lines([], soil="", inspected_km=0) if by_soil is None else by_soil
        by_soil = by_soil[["record_id", "soil", "inspected_km", *store.FLAW_COLUMNS]]
        monkeypatch.setattr(
            store, "load", lambda path: (records, by_soil.astype({"record_id": str}))
        )
        screening |= {"year": 2020, "library": "library.gpkg"}
        return small_survey(soils=SOILS, pipeline={"installed": 2000}, screening=screening)

    return make


def matched(survey):
    notes = Notes()
    return *condition_by_analogues(survey, uninspected_line(survey), notes), notes


def test_like_lines_give_a_straight_trend_and_others_are_left_out(survey_with):
    survey = survey_with(lines([1, 1, 1, 5], wall_mm=[6, 6, 6, 9]))
    condition, tables, notes = matched(survey)
    assert condition.loss_mm[:, 20].round(9).tolist() == [[0, 0], [2, 2], [0, 0], [0, 0]]
    assert condition.flaws_per_km[1, 5] == pytest.approx([1.5, 1.5])
    assert condition.columns["flaws_per_km"] == pytest.approx([6, 6])
    assert condition.basis == ["3 similar lines"] * 2
    assert (condition.burst_cov, condition.size_classes) == (0.2, (1, 2, 3, 4))
    matches = tables["screening_matches"].to_numpy().tolist()
    assert matches[2:] == [
        ["C", "C", 10, True, "diameter, wall", ""],
        ["D", "D", 10, False, "diameter", "wall"],
    ]
    assert said(notes, "finding") == "Of the library's 4 lines, 3 match on diameter, wall."
    assert "straight line" in said(notes, "assumption")
    assert said(notes, "warning") == ""
    screened = screen_line(survey, Notes())
    assert list(screened["segments_screening"]["basis"]) == condition.basis
    assert list(screened)[2:] == ["screening_matches", "screening_fits"]


def test_lines_that_differ_are_fitted_by_a_weibull(survey_with):
    records = lines([1, 3], **{name: [1, 3] for name in store.FLAW_COLUMNS})
    _, tables, notes = matched(survey_with(records, min_matches=2, criteria=[]))
    # The lines reach the mean at ages 40/3 and 40, which have median ranks 0.7/2.4 and 1.7/2.4.
    early, late = -np.log(1 - np.array([0.7, 1.7]) / 2.4)
    shape = np.log(late / early) / np.log(3)
    fit = tables["screening_fits"].iloc[5]
    assert list(fit[["size_class", "quantity"]]) == [2, "flaws_per_km"]
    assert list(fit.iloc[3:]) == pytest.approx([0.2, shape, 40 / late ** (1 / shape)])
    assert notes.rows == [("finding", "Of the library's 2 lines, 2 match on no criteria.")]


@pytest.mark.parametrize(("km", "in_clay"), [(0.5, 4), (np.nan, 4), (0.49, 2)])
def test_a_soil_has_its_own_trend_if_enough_lines_cross_enough_of_it(survey_with, km, in_clay):
    clay = lines([2, 2, 2], soil="Clay", inspected_km=[5, 5, km])
    elsewhere = lines([9, 9, 9], soil="Peat", inspected_km=5)
    condition, tables, _ = matched(survey_with(lines([1, 1, 1]), pd.concat([clay, elsewhere])))
    assert condition.loss_mm[1, 20] == pytest.approx([in_clay, 2])
    assert condition.basis[0].endswith(", in this soil") == (in_clay == 4)
    assert "Peat" not in set(tables["screening_fits"]["soil"])


@pytest.mark.parametrize(
    ("walls", "warning"),
    [
        ([6], "1 matching line, and 3 are wanted, so the estimate rests on very little. Add lines"),
        ([6, 9, 9], "rests on very little. Relax wall, and 3 would."),
        ([9, 9], "corrosion models are used instead. Relax wall and diameter, and 2 would."),
    ],
)
def test_too_few_matches_are_pointed_out_with_a_fix(survey_with, walls, warning):
    condition, tables, notes = matched(survey_with(lines([1] * len(walls), wall_mm=walls)))
    assert warning in said(notes, "warning")
    assert (condition is not None) == (6 in walls)
    assert len(tables["screening_matches"]) == len(walls)


def test_flawless_lines_are_no_proof(survey_with):
    _, _, notes = matched(survey_with(lines([0, 0, 0])))
    assert "no flaws at all" in said(notes, "warning")


@pytest.mark.parametrize("criterion", ["ph", "pressure_sd"])
def test_a_criterion_that_the_project_lacks_is_refused(survey_with, criterion):
    with pytest.raises(ProjectError, match=f'has "{criterion}", which the project does not give'):
        matched(survey_with(lines([1]), criteria=["wall", criterion]))
