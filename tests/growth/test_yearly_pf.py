import numpy as np
import pytest
from scipy import stats

import geocorr
from geocorr.growth.critical import two_areas
from geocorr.growth.rates import Rate
from geocorr.growth.yearly_pf import DEPTHS, STEP, after_growth
from geocorr.reliability.sampling import outcomes
from geocorr.reliability.variables import VARIABLES

from helpers import defects, flaws, limit_state, project

TABLE = [
    (0.40, 3, 1.260e-5, 1.976e-3), (0.40, 5, 1.033e-3, 1.743e-2), (0.53, 1, 7.112e-6, 7.871e-4),
    (0.53, 3, 1.077e-3, 2.628e-2), (0.66, 1, 9.425e-3, 4.778e-2), (0.66, 5, 1.462e-1, 4.202e-1),
    (0.79, 3, 5.484e-1, None),
]  # fmt: skip


@pytest.mark.parametrize(("depth", "years", "exact", "areas"), TABLE)
def test_reference_table(depth, years, exact, areas):
    rate = Rate(0.2, 0.15)
    grown = after_growth(stats.norm.cdf(12.7 * DEPTHS, 10.5, 0.8), rate, years / 12.7)
    assert grown[round(depth / STEP)] == pytest.approx(exact, rel=0.005)
    figure = two_areas(*np.array([12.7 * depth, rate.shape, rate.scale * years, 10.5, 0.8]))
    assert figure == pytest.approx(areas, rel=0.005) if areas else figure > exact


def test_a_defects_future_agrees_with_simulation():
    rows, samples, rng = defects([100], 41, 137), 600_000, np.random.default_rng(0)
    result = geocorr.assess(
        project(rows, pipeline={"smys": "358 MPa"}, forecast={"rate": "0.15 mm/year", "years": 6})
    )
    state = limit_state("typical")
    draws = {
        name: getattr(state.uncertainty, name).at(rng.standard_normal(samples))
        for name in VARIABLES
    }
    draws["depth_error"] += 6 * rng.gamma(4, 0.15 / 4, samples) / 6.35
    assert result.defects["pf_final"][0] == pytest.approx(
        outcomes(state, flaws(0.41, 137), draws)[0].mean(), rel=0.02
    )


def test_the_forecast_starts_from_todays_segments_and_never_falls(demo):
    for method, rows in demo.layers["forecast"].groupby("method"):
        segments, pf = (
            demo.segments(method),
            rows.pivot(index="year", columns="segment_id", values="pf"),
        )
        np.testing.assert_allclose(pf.loc[2023], segments["pf"], rtol=1e-6)
        assert not (pf.diff() < -1e-12).any(axis=None)
        assert not (
            (rows["pf_lower"] > rows["pf"])
            | (rows["pf"] > rows["pf_upper"])
            | (rows["pf_after"] > rows["pf_upper"])
        ).any()
        assert list(segments["crosses_year"].fillna(0) == 2023) == list(
            segments["status"] == "above target"
        )


def one_defect(depth, length=50.0, **tables):
    return geocorr.assess(
        project(defects([1], depth, length), segmentation={"methods": "whole"}, **tables)
    )


def test_depth_over_age_and_no_rate_at_all():
    dated = {"pipeline": {"installed": 2000}, "inspection": {"date": "2020-01-01"}}
    aged = one_defect(40, forecast={"years": 1}, **dated)
    assert aged.defects["rate_mm_yr"][0] == pytest.approx(0.4 * 6.35 / 20)
    assert set(one_defect(40, forecast={"growth": "younsi"}).layers["forecast"]["years_ahead"]) == {
        0
    }


def test_the_two_area_option_is_labelled():
    result = one_defect(50, 80, forecast={"rate": "6 mpy", "method": "two_area", "years": 1})
    assert any("two-area" in text for text in result.warnings)
    assert result.layers["plan_comparison"]["basis"][0] == "two areas"
    steady = {"rate": "0.3 mm/year", "rate_cov": 0, "method": "two_area"}
    assert one_defect(50, 80, forecast=steady).defects["pf_final"][0] > 0.99
