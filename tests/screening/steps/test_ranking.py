import numpy as np
import pytest
from scipy.stats import norm

from geocorr._core.notes import Notes
from geocorr.screening.condition import Condition
from geocorr.screening.steps.ranking import ranked_tables, screen_line
from geocorr.screening.steps.uninspected import uninspected_line

from small_survey import said, small_survey

SOILS = {"Clay": (0, 500), "Sand": (500, 2000)}
PIPE = {"installed": 2018, "smys": "358 MPa", "smts": "455 MPa"}
NEW_MPA = 21.627  # this pipe, with no loss. The burst pressure falls in step with the wall.
WALL = 6.35

# Two size classes at age 2. The second class has no flaws in the sand, so its depth is idle there.
DEPTH = np.array([[0.2, 0.1], [0.5, 0.9]])
FLAWS = np.array([[3.0, 2.0], [1.0, 0.0]])


def survey_of(**operation):
    return small_survey(
        soils=SOILS,
        hca=[(400, 700)],
        pipeline=PIPE,
        operation=operation,
        screening={"year": 2020},
        forecast={"years": 1},
    )


def ranked(depth=DEPTH, flaws=FLAWS, **operation):
    """Rank a line whose flaws grow evenly from none at age 0."""
    growth = np.arange(4)[:, None] / 2
    condition = Condition(
        loss_mm=WALL * np.array(depth)[:, None] * growth,
        flaws_per_km=np.array(flaws)[:, None] * growth,
        size_classes=(1, 2),
        widths_mm=np.full(2, np.inf),
        burst_cov=0.2,
        basis=["a", "b"],
        columns={"flaws_per_km": np.array([4.0, 2.0])},
    )
    survey = survey_of(**operation)
    notes = Notes()
    tables = ranked_tables(survey, uninspected_line(survey), condition, notes)
    return tables["segments_screening"], tables["screening_years"], notes


def pf_of(depth, pressure=10.34, sd=0.02 * 10.34):
    burst = NEW_MPA * (1 - depth)
    return norm.sf((burst - pressure) / np.hypot(0.2 * burst, sd))


def close(expected):
    return pytest.approx(expected, rel=5e-4)


def test_a_segment_shows_the_worst_class_that_has_flaws():
    segments, _, notes = ranked()
    layout = segments[["segment_id", "from_m", "to_m", "length_m", "soil", "hca_m", "basis"]]
    assert layout.to_numpy().tolist() == [
        [1, 0, 500, 500, "Clay", 100, "a"],
        [2, 500, 2000, 1500, "Sand", 200, "b"],
    ]
    assert list(segments["flaws_per_km"]) == [4, 2]
    assert list(segments["remaining_wall_mm"]) == close([0.5 * WALL, 0.9 * WALL])
    assert list(segments["burst_mpa"]) == close([0.5 * NEW_MPA, 0.9 * NEW_MPA])
    assert list(segments["pf_per_flaw"]) == close([pf_of(0.5), pf_of(0.1)])
    assert "2 years old in 2020" in said(notes, "assumption")
    assert "varies by 2%" in said(notes, "assumption")


def test_flaws_fail_independently():
    segments, _, _ = ranked()
    survival = ((1 - pf_of(DEPTH)) ** FLAWS).prod(axis=0)
    assert list(segments["pf_per_km"]) == close(1 - survival)
    assert list(segments["pf"]) == close(1 - survival ** np.array([0.5, 1.5]))
    assert list(segments["rank"]) == [1, 2]


def test_a_segment_with_no_flaws_is_as_new():
    clean = ranked(flaws=[[0.5, 0], [0, 0]])[0].iloc[1]
    assert list(clean[["remaining_wall_mm", "burst_mpa", "pf"]]) == close([WALL, NEW_MPA, 0])


@pytest.mark.parametrize(
    ("ends", "highest"), [(("7 MPa", "1 MPa"), [7, 37**0.5]), (("1 MPa", "7 MPa"), [13**0.5, 7])]
)
def test_a_segment_bears_the_higher_of_its_end_pressures(ends, highest):
    segments, _, notes = ranked(pressure=ends[0], end_pressure=ends[1], pressure_sd="1 MPa")
    assert list(segments["pf_per_flaw"]) == close(pf_of(np.array([0.5, 0.1]), highest, sd=1))
    assert "varies by" not in said(notes, "assumption")


def test_like_segments_share_a_rank_and_loss_past_the_wall_still_counts():
    ones = np.ones((2, 2))
    assert list(ranked([[0.001, 0.001 + 1e-16]] * 2, ones / 1000)[0]["rank"]) == [1, 1]
    segments, years, _ = ranked([[1.1, 1.2]] * 2, ones)
    assert list(segments["rank"]) == [2, 1]
    assert list(segments["remaining_wall_mm"]) == [0, 0]
    assert years["remaining_wall_mm"].min() == 0


def test_each_year_is_a_mean_by_length():
    _, years, _ = ranked()
    assert list(years["size_class"]) == [1] * 4 + [2] * 4
    assert list(years["year"]) == [2018, 2019, 2020, 2021] * 2
    assert list(years["is_now"]) == [False, False, True, False] * 2
    now = years.iloc[2]
    shares = np.array([0.25, 0.75])
    pf = pf_of(DEPTH[0])
    assert now["remaining_wall_mm"] == close(0.875 * WALL)
    assert now["burst_mpa"] == close(0.875 * NEW_MPA)
    assert now["flaws_per_km"] == close(2.25)
    assert now["pf_per_flaw"] == close(pf @ shares)
    assert now["pf_per_km"] == close(1 - np.prod((1 - pf) ** (FLAWS[0] * shares)))


def test_with_no_library_the_models_are_used():
    tables = screen_line(survey_of(), Notes())
    assert list(tables) == ["segments_screening", "screening_years"]
    assert tables["segments_screening"]["basis"][0] == "pit law for clay"
