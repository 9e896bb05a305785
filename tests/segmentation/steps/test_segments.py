import numpy as np
import pandas as pd
import pytest
from scipy import stats

from geocorr._core.notes import Notes
from geocorr.reliability.dependence import SetProbability
from geocorr.segmentation.steps.cutting import Cuts
from geocorr.segmentation.steps.segment_pf import SegmentPf
from geocorr.segmentation.steps.segments import (
    aggregate,
    assessed_length,
    describe_segments,
    ranks,
    with_pf,
)

from closed_form import DEPTH_OF_PF, RANDOM_DEPTH, assessed
from small_survey import placed_defects, small_survey, stretches

EDGES = np.array([0.0, 500, 1500, 2000])
NAN = np.nan


def close(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, nan_ok=True)


def described(defects, **survey):
    return describe_segments(small_survey(defects, **survey), defects, EDGES)


def test_a_segment_has_its_place_surroundings_and_defects():
    defects = placed_defects(
        [100, 200, 300, 500],
        depth_pct=[10, 20, 60, 35],
        length_mm=[10, 20, 90, 70],
        width_mm=[15, NAN, 45, 25],
        repaired=[True, False, True, False],
    )
    table = described(
        defects,
        inspected=stretches((50, 1200)),
        soils={"clay": (0, 700), "sand": (700, 1600)},
        hca=[(1400, 1700)],
        consequence={"targets": {"hca": 1e-5}},
    )
    assert list(table["soil"][:2]) == ["clay", "sand"]
    assert table.drop(columns="soil").to_dict("list") == {
        "segment_id": [1, 2, 3],
        "from_m": [0, 500, 1500],
        "to_m": [500, 1500, 2000],
        "length_m": [500, 1000, 500],
        "inspected_m": [450, 700, 0],
        "hca_m": [0, 100, 200],
        "n_defects": [3, 1, 0],
        "n_repaired": [2, 0, 0],
        "max_depth_pct": close([60, 35, NAN]),
        "mean_depth_pct": close([30, 35, NAN]),
        "mean_length_mm": close([40, 70, NAN]),
        "mean_width_mm": close([30, 25, NAN]),
        "maop_mpa": [10.34] * 3,
        "target_per_km": [1e-3, 1e-5, 1e-5],
    }


def test_a_segment_has_the_lowest_maop_of_its_defects_and_its_sections():
    defects = placed_defects([100, 200, 600], maop_mpa=[10.34, 7, 10.34])
    sections = [
        {"from": "900 m", "to": "1100 m", "maop": "8 MPa"},
        {"from": "1900 m", "to": "1950 m", "maop": "9 MPa"},
    ]
    assert list(described(defects, pipeline={"section": sections})["maop_mpa"]) == [7, 8, 9]


def test_a_sliver_of_inspected_pipe_counts_as_none():
    table = described(placed_defects([]), inspected=stretches((499.9985, 1500.003)))
    assert list(table["inspected_m"]) == close([0, 1000, 0.003])


def segments_with(pf, inspected_m):
    """Segments of 4 km at 8 MPa, whose Pf is a hundred times lower at half the pressure."""
    pf = np.array(pf)
    segments = pd.DataFrame({"inspected_m": inspected_m}).assign(
        length_m=4000.0, n_defects=0, target_per_km=0.1, maop_mpa=8.0
    )
    failure = SetProbability(pf / 2, pf, pf * 1.1, np.array([0.5, 1]), np.c_[pf / 100, pf])
    return with_pf(segments, SegmentPf(failure, {"pf_leak": pf / 4}, pf / 10))


def test_pf_is_judged_per_km_of_inspected_pipe():
    table = segments_with([0.36, 0.3, 0.011, 0.009, 0], [2000, 500, 1000, 1000, 0])
    pf = np.array([0.36, 0.3, 0.011, 0.009, NAN])
    shares = {"pf_lower": 0.5, "pf": 1, "pf_upper": 1.1, "pf_leak": 0.25, "pf_sound": 0.1}
    for column, share in shares.items():
        assert list(table[column]) == close(share * pf)
    assert list(table["pf_per_km"]) == close([0.2, 0.51, 0.011, 0.009, NAN])
    assert list(table["beta"]) == close(stats.norm.isf(pf))
    assert list(table["rank"].fillna(0)) == [2, 1, 3, 4, 0]
    assert list(table["status"]) == [
        "above target", "above target", "near target", "below target", "not inspected",
    ]  # fmt: skip


def test_the_highest_pressure_meets_the_target_over_the_inspected_length():
    table = segments_with([0.19 * 10**0.4, 0.18, 0], [2000, 2000, 0])  # 2 km may have 1 - 0.9^2
    assert list(table["max_pressure_mpa"]) == close([0.9 * 8, 8, NAN])


def test_defects_outside_the_inspected_pipe_stand_for_their_whole_segment():
    segments = pd.DataFrame({"length_m": 100, "inspected_m": [0.5, 0, 0], "n_defects": [1, 1, 0]})
    assert list(assessed_length(segments)) == close([0.5, 100, NAN])


def test_ties_rank_in_order_along_the_line():
    assert list(ranks(np.array([1, 3, NAN, 3])).fillna(0)) == [3, 1, 0, 2]


def test_each_segmentation_gets_a_table_and_a_sides_table_still_covers_both_sides():
    defects = placed_defects(
        [110, 210, 310, 610],
        depth_pct=[DEPTH_OF_PF[pf] for pf in (0.2, 0.5, 0.1, 0.1)],
        length_mm=5,
        side=["internal", "external", "internal", "external"],
    )
    survey = small_survey(defects, inspected=stretches((0, 1000)))
    edges = {"a": EDGES[[0, -1]], "a_internal": EDGES}
    cuts = Cuts(None, None, {}, edges, sides={"a_internal": "internal"})
    tables = aggregate(survey, assessed(defects, RANDOM_DEPTH), cuts, Notes())
    assert list(tables) == ["segments_a", "segments_a_internal", "correlation"]

    whole = tables["segments_a"]
    assert whole["pf"].item() == close(1 - 0.8 * 0.5 * 0.9 * 0.9, 0.01)
    assert whole["pf_independent"].item() == close(1 - (1 - 0.9 / 20) ** 20, 0.01)
    assert "side_pf" not in whole

    by_side = tables["segments_a_internal"]
    assert list(by_side["pf"]) == close([1 - 0.8 * 0.5 * 0.9, 0.1, NAN], 0.01)
    assert list(by_side["side_defects"]) == [2, 0, 0]
    assert list(by_side["side_pf_lower"]) == close([0.2, 0, NAN], 0.01)
    assert list(by_side["side_pf"]) == close([0.28, 0, NAN], 0.01)
    assert list(by_side["side_pf_upper"]) == close([0.28, 0, NAN], 0.01)


def test_the_correlation_table_has_a_row_for_each_lag():
    defects = placed_defects(25 + 50 * np.arange(40), depth_pct=np.tile([20, 40], 20))
    cuts = Cuts(None, None, {}, {"a": EDGES})
    tables = aggregate(small_survey(defects), assessed(defects, RANDOM_DEPTH), cuts, Notes())
    assert tables["correlation"][:2].to_dict("list") == {
        "lag_m": [50, 100],
        "observed": close([-1, 1]),
        "fitted": close([NAN, NAN]),
    }
