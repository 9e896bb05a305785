import numpy as np
import pandas as pd
import pytest
from scipy import stats

from geocorr._core.notes import Notes
from geocorr.reliability.steps.defects import flaws_of

from closed_form import (
    DEPTH_OF_PF,
    RANDOM_DEPTH,
    RANDOM_PRESSURE,
    SOUND_BURST_MPA,
    assessed,
    chance_of_exceeding,
    netto_burst,
)
from small_survey import placed_defects


def close(expected, rel=2e-3):
    return pytest.approx(expected, rel=rel, abs=1e-12)


def test_flaws_are_in_shares_of_the_wall_and_a_missing_width_is_the_length():
    flaws = flaws_of(placed_defects([1, 2], depth_pct=[30, 45], width_mm=[20, np.nan]))
    assert list(flaws.depth) == [0.3, 0.45]
    assert list(flaws.width) == [20, 50]
    assert tuple(vars(flaws[0]).values())[:8] == (0.3, 50, 20, 273.1, 6.35, 358, 455, 10.34)


def test_burst_pressure_erf_and_pf():
    defects = placed_defects([1, 2], depth_pct=[30, 60], length_mm=[50, 200], maop_mpa=[10.34, 9])
    table = assessed(defects.assign(design_factor=[0.72, 0.5]), RANDOM_PRESSURE).table
    burst = netto_burst([30, 60], [50, 200])
    maop = np.array([10.34, 9])
    assert list(table["burst_mpa"]) == close(burst, 1e-9)
    assert list(table["erf"]) == close(maop / (burst * [0.72, 0.5]), 1e-9)
    assert list(table["pf"]) == close(chance_of_exceeding(burst, maop))
    assert list(table["beta"]) == close((burst - maop) / (0.2 * maop))
    assert list(table["pf_sound"]) == close(chance_of_exceeding(SOUND_BURST_MPA, maop))


def test_the_dnv_safe_pressure_has_its_own_factor():
    (row,) = assessed(placed_defects([1]), RANDOM_PRESSURE, model="dnv").table.itertuples()
    assert row.erf == close(10.34 / (0.72 * 0.9 * row.burst_mpa / 1.05), 1e-9)


def test_a_defect_with_no_strength_has_no_erf_and_one_with_little_has():
    defects = placed_defects([1, 5], depth_pct=[95, 100], length_mm=[2000, 300])
    table = assessed(defects, RANDOM_PRESSURE).table
    assert list(table["burst_mpa"]) == close([0, 0.3735], 0.01)
    assert list(table["erf"].isna()) == [True, False]


def test_class_and_range_of_validity():
    defects = placed_defects([1, 2, 3], depth_pct=[5, 30, 30], length_mm=[20, 100, 15])
    table = assessed(defects.assign(width_mm=[20, 20, 40]), RANDOM_PRESSURE).table
    assert list(table["in_range"]) == [False, True, True]
    assert list(table["dimension_class"].str[:5]) == ["pitti", "axial", "circu"]


def test_pf_is_split_into_leak_burst_and_rupture():
    pit = assessed(placed_defects([1], depth_pct=DEPTH_OF_PF[0.2], length_mm=5), RANDOM_DEPTH)
    modes = ["pf", "pf_leak", "pf_burst", "pf_rupture"]
    assert list(pit.table[modes].iloc[0]) == close([0.2, 0.2, 0, 0], 0.01)

    short = assessed(placed_defects([1], depth_pct=70, length_mm=30), RANDOM_PRESSURE)
    z = 30**2 / (273.1 * 6.35)
    runs_at = 2 * 6.35 / 273.1 * 0.9 * 455 / np.sqrt(1 + 0.6275 * z - 0.003375 * z**2)
    pf = chance_of_exceeding(netto_burst(70, 30))
    rupture = chance_of_exceeding(runs_at)
    assert list(short.table[modes].iloc[0]) == close([pf, 0, pf - rupture, rupture])
    assert list(short.chances[:, 0]) == close([pf, pf, rupture])


def test_sound_pipe_has_no_sizing_error():
    table = assessed(placed_defects([1]), RANDOM_DEPTH, depth_error={"sd": 0.4}).table
    assert table["pf"].iloc[0] > 0.1
    assert table["pf_sound"].iloc[0] < 1e-30


def test_a_repaired_defect_cannot_fail_and_only_live_counted_ones_are_active():
    defects = placed_defects([1, 2, 3], repaired=[False, True, False], counted=[True, True, False])
    result = assessed(defects, RANDOM_PRESSURE)
    pf = chance_of_exceeding(netto_burst(30, 50))
    assert list(result.table["pf"]) == close([pf, 0, pf])
    assert list(result.table["burst_mpa"]) == close([netto_burst(30, 50)] * 3)
    assert list(result.active) == [True, False, False]


def test_sampling_counts_failures_and_repeats_with_its_seed():
    def pf(seed):
        settings = RANDOM_DEPTH | {"method": "monte_carlo", "samples": 1000, "seed": seed}
        return assessed(placed_defects([1], depth_pct=80, length_mm=5), settings).table["pf"].item()

    assert pf(1) == pf(1) != pf(2)
    assert pf(1) == pytest.approx(0.5, abs=0.05)
    assert 1000 * pf(1) == pytest.approx(round(1000 * pf(1)))


def test_a_group_is_assessed_at_its_combined_size_and_the_given_frame_is_left_alone():
    defects = placed_defects([10, 10.06, 50], depth_pct=[30, 40, 30])
    before = defects.copy(deep=True)
    result = assessed(defects, RANDOM_PRESSURE, interaction="6t")
    burst = netto_burst([30, 40, 30], [50, 110, 50])
    assert list(result.table["burst_mpa"]) == close(burst)
    assert list(result.table["pf"]) == close(chance_of_exceeding(burst))
    assert list(result.active) == [False, True, True]
    pd.testing.assert_frame_equal(defects, before)


def test_a_repaired_defect_joins_no_group():
    defects = placed_defects([10, 10.06], repaired=[True, False])
    assert assessed(defects, RANDOM_PRESSURE, interaction="6t").table["group_id"].isna().all()


def test_a_shallower_dnv_group_keeps_the_leak_of_its_deepest_pit():
    defects = placed_defects([10, 10.01], depth_pct=[70, 60], length_mm=8, maop_mpa=5)
    table = assessed(defects, RANDOM_DEPTH, interaction="dnv").table
    assert table["group_depth_pct"].iloc[0] == close((70 + 60) * 8 / 18)
    assert table["pf"].iloc[0] == close(stats.norm.sf(1), 0.01)


def test_the_user_is_told_of_the_model_and_of_its_fit():
    notes = Notes()
    assessed(placed_defects([1], depth_pct=5), RANDOM_PRESSURE, notes)
    assert notes.rows[0][1].startswith("Burst model: Netto")
    assert "leaves out 1 defect (row 2)" in notes.rows[-1][1]


@pytest.mark.parametrize("rule", ["none", "6t"])
def test_a_run_with_no_defects(rule):
    result = assessed(placed_defects([]), RANDOM_PRESSURE, interaction=rule)
    assert result.chances.shape == (3, 0)
    assert result.table.empty
