from itertools import combinations

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import geocorr
from geocorr.growth.critical import critical_depth, two_areas
from geocorr.growth.rates import Rate, fit_rates
from geocorr.growth.yearly_pf import DEPTHS, STEP, after_growth
from geocorr.planning.plan import plan_digs, repair_years
from geocorr.reliability.burst import MODELS
from geocorr.reliability.sampling import outcomes
from geocorr.reliability.variables import VARIABLES
from geocorr.synthetic.listings import girth_welds, plain_defects

from helpers import defects, flaws, limit_state, project, straight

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


def test_critical_depth():
    flaw = flaws(0.1, [50, 200, 500, 520], diameter=1016, wall=12.7, smys=410, maop=6.9)
    depth = critical_depth(flaw, cap=2)
    assert depth == pytest.approx([17.168, 11.001, 8.703, 4.928], abs=1e-3)
    assert MODELS["b31g"](flaw.with_changes(depth=depth / 12.7))[1:] == pytest.approx(6.9)


def test_chi_square_prefers_the_true_family():
    rng = np.random.default_rng(0)
    gamma, normal = (
        fit_rates(r, np.arange(3000))
        for r in (rng.gamma(2, 0.1, 3000), rng.normal(0.2, 0.08, 3000))
    )
    assert gamma.chi2_gamma < stats.chi2.ppf(0.999, gamma.chi2_dof) < gamma.chi2_normal
    assert normal.chi2_normal < normal.chi2_gamma
    assert (gamma.gamma_shape, gamma.gamma_rate) == pytest.approx((2, 10), rel=0.1)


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


@pytest.mark.parametrize("seed", range(25))
def test_as_few_digs_as_an_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    chainage, hazards = (
        np.sort(rng.uniform(0, 70, 11)),
        np.cumsum(rng.lognormal(0, 1.5, (4, 11)), axis=0),
    )
    allowed = rng.uniform(0.05, 0.6) * hazards[-1].sum()
    digs = plan_digs(chainage, hazards, np.zeros(11, int), np.array([allowed]), 10)
    assert np.all(
        (hazards * (repair_years(digs, 11) > np.arange(4)[:, None])).sum(axis=1) <= allowed
    )
    assert all(chainage[dig.stop - 1] - chainage[dig.first] <= 10 for dig in digs)

    def enough(starts):
        dug = np.any([(chainage >= a) & (chainage <= a + 10) for a in starts], axis=0)
        return hazards[-1, ~dug].sum() <= allowed

    assert len(digs) == next(n for n in range(1, 12) if any(map(enough, combinations(chainage, n))))


def test_after_the_plan_every_km_is_under_the_target_in_every_year():
    rng = np.random.default_rng(4)
    rows = plain_defects(girth_welds(3000, rng), 500, rng).rename(
        columns={"chainage_m": "distance_m"}
    )
    settings = {
        "forecast": {"rate": "0.1 mm/yr", "years": 6},
        "segmentation": {"methods": "static"},
    }
    result = geocorr.assess(
        project(rows, straight(3000), inspection={"date": "2020-05-01"}, **settings)
    )
    digs, forecast = result.layers["digs"], result.layers["forecast"]
    assert digs["year"].nunique() > 1
    assert forecast["pf_upper"].max() > 1e-3 >= forecast["pf_upper_after"].max()
    for year in (2020, 2023, 2026):
        due = digs[digs["year"] <= year]
        dug = [((due["from_m"] <= at) & (at <= due["to_m"])).any() for at in rows["distance_m"]]
        left = geocorr.assess(project(rows[~np.array(dug)], straight(3000), **settings)).layers[
            "forecast"
        ]
        assert left["pf_upper"][left["years_ahead"] == year - 2020].max() <= 1e-3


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


def test_depth_over_age_and_no_rate_at_all():
    aged = geocorr.assess(
        project(defects([1], 40), pipeline={"installed": 2000}, inspection={"date": "2020-01-01"})
    )
    assert aged.defects["rate_mm_yr"][0] == pytest.approx(0.4 * 6.35 / 20)
    assert set(geocorr.assess(project(defects([1], 40))).layers["forecast"]["years_ahead"]) == {0}


def test_the_two_area_option_is_labelled():
    result = geocorr.assess(
        project(defects([1], 50, 80), forecast={"rate": "6 mpy", "method": "two_area"})
    )
    assert any("two-area" in text for text in result.warnings)
    assert result.layers["plan_comparison"]["basis"][0] == "two areas"
    steady = {"rate": "0.3 mm/year", "rate_cov": 0, "method": "two_area"}
    assert (
        geocorr.assess(project(defects([1], 50, 80), forecast=steady)).defects["pf_final"][0] > 0.99
    )


def test_the_next_inspection():
    # A short pit under a light load can only leak, so its Pf is a normal tail.
    settings = {
        "forecast": {"rate": "0.127 mm/year", "rate_cov": 0},
        "inspection": {"date": "2020-01-01"},
    }
    found = geocorr.assess(
        project(defects([1], 45, 5), pipeline={"maop": "1 MPa"}, **settings)
    ).layers["next_inspection"]
    years = (0.8 - stats.norm.isf(1e-3) * np.hypot(0.07803, 0.8 * 0.015) - 0.45) / 0.02
    assert list(found["years_ahead"]) == pytest.approx([years, 10], abs=0.03)
    assert found["date"][0].startswith("2025-04")


@pytest.mark.parametrize(
    ("product", "expected"),
    [
        ("gas", ["immediate", "", "immediate", "", "2 years"]),
        ("liquid", ["immediate", "", "immediate", "180 days", "180 days"]),
    ],
)
def test_us_repair_criteria(product, expected):
    loss = defects(
        [5, 15, 25, 35, 48], [81, 80, 75, 55, 55], [5, 5, 300, 120, 120], kind="corrosion"
    )
    rows = pd.concat([loss, pd.DataFrame({"distance_m": [0, 48.1], "kind": "weld"})])
    assert (
        list(
            geocorr.assess(project(rows, pipeline={"product": product}))
            .defects["response"]
            .fillna("")
        )
        == expected
    )


def test_the_dig_sheet(tmp_path):
    marks = pd.DataFrame({"distance_m": [96, 108, 40], "kind": ["weld", "weld", "AGM 7"]})
    rows = pd.concat([defects([99, 104], [70, 60], 100, kind="corrosion", clock="4:30"), marks])
    result = geocorr.assess(project(rows))
    header, values = openpyxl.load_workbook(result.write(tmp_path, only="digs")[0])["Digs"].values
    dig = dict(zip(header, values, strict=True))
    assert [
        dig[n]
        for n in (
            "Defects",
            "Clock",
            "Offset from weld, m",
            "Nearest marker",
            "Offset from marker, m",
        )
    ] == [2, "4:30", 3, "AGM 7", 59]
    assert (dig["Latitude"], dig["Longitude"]) == pytest.approx((45, 9 + 99 / 78_846.8), abs=1e-6)


@pytest.mark.parametrize(("reverse", "ends"), [(False, [99.5, 102.88]), (True, [1897.12, 1900.5])])
def test_a_dig_covers_the_whole_of_an_interacting_group(reverse, ends):
    depths = [20, 20, 20, 50, 20, 20, 20, 20]
    rows = defects(100 + 0.3 * np.arange(8), depths, 280, width_mm=40, clock="3:00")
    result = geocorr.assess(
        project(rows, inspection={"reverse": reverse}, reliability={"interaction": "6t"})
    )
    (dig,) = result.layers["digs"].itertuples()
    assert [dig.from_m, dig.to_m] == pytest.approx(ends, abs=0.01)
    assert (dig.n_defects, dig.depth_pct) == (8, 50)
    assert list(result.defects["dig_id"]) == [1] * 8


@pytest.mark.parametrize("reverse", [False, True])
def test_a_dig_lists_the_members_of_its_cluster(reverse):
    kinds = ["cluster", "corrosion", "corrosion", "corrosion"]
    rows = defects([100, 100.1, 100.4, 300], [85, 85, 30, 10], [600, 50, 50, 20], kind=kinds)
    result = geocorr.assess(project(rows, inspection={"reverse": reverse}))
    assert list(result.defects.sort_values("odometer_m")["dig_id"].fillna(0)) == [1, 1, 1, 0]
    assert not any("leave out" in text for text in result.warnings)


def test_the_dig_sheet_says_what_year_0_is(tmp_path):
    path = geocorr.assess(project(defects([99], 70, 100))).write(tmp_path, only="digs")[0]
    notes = [row[0] for row in openpyxl.load_workbook(path)["Notes"].values]
    assert any("year 0 is due now" in text for text in notes)
