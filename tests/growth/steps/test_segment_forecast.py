import numpy as np
import pandas as pd
import pytest

from geocorr.growth.steps.segment_forecast import forecast_segments
from geocorr.schema.frames import SEGMENT_ROWS
from geocorr.segmentation.steps.cutting import Cuts

from small_outlook import line_of, outlook_of
from small_survey import placed_defects, small_survey

# Four defects in the first segment and one in the second. The third was not inspected.
HAZARDS = [[0.01] * 4 + [0.001], [0.01, 0.01, 0.01, 0.015, 0.002], [0.01, 0.01, 0.01, 0.5, 0.004]]


def pf_of(*hazards):
    return 1 - np.exp(-np.array(hazards))


def forecast(repair_years=(np.inf,) * 5, targets=0.1):
    survey = small_survey(placed_defects([10, 20, 30, 40, 700]))
    edges = np.array([0.0, 500, 1500, 2000])
    known = {
        "segment_id": [1, 2, 3], "from_m": edges[:-1], "to_m": edges[1:],
        "length_m": np.diff(edges), "inspected_m": [500, 250, 0], "n_defects": [4, 1, 0],
        "target_per_km": targets, "status": "any",
        "pf_lower": pf_of(0.01, 0.001, np.nan),
        "pf": pf_of(0.02, 0.001, np.nan),  # halfway between its bounds, on a log scale
        "pf_upper": pf_of(0.04, 0.001, np.nan),
    }  # fmt: skip
    others = dict.fromkeys(SEGMENT_ROWS.complete, 0) | dict.fromkeys(SEGMENT_ROWS.nullable)
    tables = {"segments_static": pd.DataFrame(others | known)}
    cuts = Cuts(line_of(survey), survey.project.segmentation, {}, edges={"static": edges})
    result = forecast_segments(tables, cuts, outlook_of(HAZARDS), np.array(repair_years))
    assert "crosses_year" not in tables["segments_static"]
    return result


def test_there_is_a_row_for_each_year_and_segment():
    table = forecast()["forecast"]
    assert set(table["method"]) == {"static"}
    assert list(table["segment_id"]) == [1, 2, 3] * 3
    assert list(table["year"]) == [2020] * 3 + [2021] * 3 + [2022] * 3
    assert list(table["years_ahead"]) == [0] * 3 + [1] * 3 + [2] * 3
    assert table.query("segment_id == 3").filter(like="pf").isna().all(axis=None)


def test_growth_adds_to_todays_hazard_within_the_bounds():
    first = forecast()["forecast"].query("segment_id == 1")
    assert list(first["pf_lower"]) == pytest.approx(pf_of(0.01, 0.015, 0.5))
    assert list(first["pf"]) == pytest.approx(pf_of(0.02, 0.025, 0.51))
    assert list(first["pf_upper"]) == pytest.approx(pf_of(0.04, 0.045, 0.53))
    assert list(first["pf_per_km"]) == pytest.approx(pf_of(0.04, 0.05, 1.02))
    assert list(first["pf_after"]) == list(first["pf"])


def test_a_dig_removes_its_defects_from_its_year_on():
    table = forecast(repair_years=[np.inf, np.inf, np.inf, 1, 0])["forecast"]
    first = table.query("segment_id == 1")
    halfway = np.sqrt(0.01 * 0.03)
    assert list(first["pf_lower_after"]) == pytest.approx(pf_of(0.01, 0.01, 0.01))
    assert list(first["pf_after"]) == pytest.approx(pf_of(0.02, halfway, halfway))
    assert list(first["pf_upper_after"]) == pytest.approx(pf_of(0.04, 0.03, 0.03))
    second = table.query("segment_id == 2")
    assert list(second["pf_per_km"]) == pytest.approx(pf_of(0.004, 0.008, 0.016))
    assert list(second["pf_per_km_after"]) == [0, 0, 0]


@pytest.mark.parametrize(
    ("targets", "years"),
    [([0.045, 0.001, 0.001], [2021, 2020, np.nan]), ([0.1, 0.1, 0.1], [2022, np.nan, np.nan])],
)
def test_a_segment_crosses_its_own_target_in_the_first_year_over_it_with_no_digs(targets, years):
    segments = forecast(np.zeros(5), targets)["segments_static"]
    np.testing.assert_array_equal(segments["crosses_year"], years)
