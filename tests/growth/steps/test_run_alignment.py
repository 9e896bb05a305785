import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.growth.steps.run_alignment import align_runs, weld_matches

from small_outlook import said
from small_survey import placed_defects, placed_features, small_survey

WELDS = np.cumsum(np.random.default_rng(0).uniform(6, 13, 100))
NO_DEFECTS = placed_defects([])


def aligned(old_features, new_features):
    notes = Notes()
    survey = small_survey(NO_DEFECTS, NO_DEFECTS, features=[old_features, new_features])
    return align_runs(*survey.runs, notes), notes


def test_each_later_weld_gets_its_earlier_reading():
    listed = np.delete(WELDS, 50)
    runs, notes = aligned(
        placed_features(listed + 100, along_m=listed + 40),
        placed_features(WELDS + 100, along_m=WELDS),
    )
    table = weld_matches(runs)
    assert list(table["odometer_m"]) == list(WELDS)
    assert list(table["chainage_m"]) == pytest.approx(WELDS + 100)
    expected = np.where(np.arange(100) == 50, np.nan, WELDS + 40)
    np.testing.assert_allclose(table["previous_odometer_m"], expected)
    label = "run 2015-01-01.csv and run 2020-01-01.csv"
    assert notes.readings == [
        (label, "aligned by", "girth welds"),
        (label, "welds", "99 of 100 matched"),
    ]
    assert not notes.rows


@pytest.mark.parametrize("kind", ["valve", "marker"])
def test_landmarks_serve_where_there_are_no_welds(kind):
    places = np.array([100.0, 470, 1300])
    runs, _ = aligned(placed_features(places + 9, kind), placed_features(places, kind))
    assert runs.alignment.basis == "valves and markers"
    assert runs.alignment(np.array([209.0])) == pytest.approx([200])


@pytest.mark.parametrize("old_way", [1, -1])
@pytest.mark.parametrize("new_way", [1, -1])
def test_runs_that_share_nothing_stay_where_the_project_puts_them(old_way, new_way):
    old_places = np.array([500.0, 600])
    new_places = np.array([700.0, 950])
    runs, notes = aligned(
        placed_features(old_places, "bend", along_m=3000 + old_way * old_places),
        placed_features(new_places, "bend", along_m=5000 + new_way * new_places),
    )
    assert runs.alignment(3000 + old_way * old_places) == pytest.approx(5000 + new_way * old_places)
    assert "share no sequence" in said(notes, "warning")


def test_a_run_that_went_the_other_way_is_pointed_out():
    _, notes = aligned(placed_features(1000 - WELDS), placed_features(WELDS))
    assert "girth welds, run 2015-01-01.csv runs the other way" in said(notes, "warning")


@pytest.mark.parametrize(("apart", "warns"), [(104, False), (106, True), (-106, True)])
def test_placements_may_differ_by_100_m_and_half_a_percent(apart, warns):
    assert 800 < np.ptp(WELDS) < 1200
    _, notes = aligned(placed_features(WELDS + 200 + apart), placed_features(WELDS + 200))
    assert ("about 106 m apart" in said(notes, "warning")) == warns
    assert len(notes.rows) == warns


def test_runs_from_one_file_are_told_apart_by_date():
    sources = [{"path": "runs.csv", "date": date} for date in ("2015-01-01", "2020-01-01")]
    runs = align_runs(*small_survey(NO_DEFECTS, NO_DEFECTS, inspection=sources).runs, Notes())
    assert runs.label == "runs.csv of 2015-01-01 and runs.csv of 2020-01-01"


def test_replaced_pipe_is_pointed_out_and_the_welds_at_its_ends_are_uncertain():
    fresh = np.linspace(WELDS[40], WELDS[50] + 15, 8)[1:-1]
    later = np.r_[WELDS[:41], fresh, WELDS[50:] + 15]
    runs, notes = aligned(placed_features(WELDS), placed_features(later))
    assert list(np.flatnonzero(~weld_matches(runs)["is_certain"])) == list(range(40, 48))
    assert f"(at {WELDS[40]:.0f} to {WELDS[50] + 15:.0f} m on the later" in said(notes, "warning")
