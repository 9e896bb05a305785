import numpy as np
import pandas as pd
import pytest

import geocorr
from geocorr._core.intervals import Intervals, bin_of
from geocorr.comparison.scores import held_out_r2
from geocorr.comparison.side_by_side import boundary_agreement
from geocorr.comparison.soil import Soils, by_class
from geocorr.factors.levels import of_classes
from geocorr.factors.verdicts import judged, verdicts_along

from helpers import WHOLE_LINE, defects, project, straight

LENGTH = 30_000
ALL = Intervals.union([0], [LENGTH])


def soils_and_defects(seed, layout, cluster_m, density=1.0, deeper=0.0):
    rng = np.random.default_rng(seed)
    if layout == "even":
        edges, codes = np.linspace(0, LENGTH, 21), np.arange(20) % 2
    else:
        edges = np.r_[0, np.sort(rng.uniform(0, LENGTH, 39)), LENGTH]
        codes = (
            rng.integers(0, 4, 40)
            if layout == "random"
            else np.arange(40) // 14 + rng.integers(0, 2, 40)
        )
    parents = rng.uniform(0, LENGTH, 4000 if not cluster_m else 40 if cluster_m > 500 else 300)
    own = rng.integers(0, len(parents), 4000)
    chainage = (parents[own] + rng.normal(0, cluster_m, 4000)) % LENGTH
    bad = codes[bin_of(edges, chainage)] == 1
    depth = 20 + rng.normal(0, 2, len(parents))[own] + rng.normal(0, 4, 4000) + deeper * bad
    rows = pd.DataFrame({"chainage_m": chainage, "depth_pct": depth.round(), "hazard": 1e-6})
    return Soils(edges, codes, np.array(list("abcd"))), rows[bad | (rng.random(4000) < 1 / density)]


def claims(*arguments, **options):
    soils, rows = soils_and_defects(*arguments, **options)
    levels = of_classes(soils.edges, soils.codes, list(soils.names), ALL)
    return judged(verdicts_along({"soil": levels}, "external", ALL, rows))["explains"].item()


@pytest.mark.parametrize("layout", ["random", "even", "regional"])
@pytest.mark.parametrize("cluster_m", [0, 20, 800])
def test_no_soil_effect_is_claimed_where_there_is_none(layout, cluster_m):
    assert sum(claims(seed, layout, cluster_m) for seed in range(60)) <= 6


@pytest.mark.parametrize("layout", ["random", "even"])
@pytest.mark.parametrize("effect", [{"density": 3}, {"deeper": 4}])
def test_a_planted_soil_effect_is_found(layout, effect):
    assert sum(claims(seed, layout, 20, **effect) for seed in range(20)) >= 18


def test_class_intervals_cover_the_truth_despite_clusters():
    rows = pd.concat(
        by_class(s, ALL, d) for s, d in (soils_and_defects(n, "random", 20) for n in range(40))
    )
    true = 4000 / 30
    assert (
        (rows["defects_per_km_low"] <= true) & (true <= rows["defects_per_km_high"])
    ).mean() > 0.88


def test_boundary_agreement_against_chance():
    rng = np.random.default_rng(0)
    a = np.sort(rng.uniform(0, LENGTH, 20))
    same, other = (
        boundary_agreement(a, b, ALL) for b in (a + 30, np.sort(rng.uniform(0, LENGTH, 20)))
    )
    assert same.share == 1
    assert same.p_value < 0.02
    assert other.p_value > 0.05
    assert other.by_chance == pytest.approx(20 * 200 / LENGTH, rel=0.15)


def test_held_out_r2_is_the_share_of_variance_between_segments():
    chainage = np.arange(20_000.0)
    depth = np.random.default_rng(0).normal(size=20_000) + 2 * (chainage >= 10_000)
    rows = pd.DataFrame(
        {"chainage_m": chainage, "depth_pct": depth, "joint": np.arange(20_000) // 10, "side": None}
    )
    assert held_out_r2(rows, lambda _: np.array([0, 10_000, 20_000])) == pytest.approx(
        0.5, abs=0.02
    )


def test_a_bad_spot_that_soil_averages_away_is_hidden():
    soil = {"data": pd.DataFrame({"from_m": [0], "to_m": [20_000], "soil": ["clay"]})}
    rows = defects([3000, 7500], [12, 58], 30)
    tables = {"soil": soil, "segmentation": {"methods": ["soil", "static"]}}
    result = geocorr.assess(project(rows, straight(20_000), inspection=WHOLE_LINE, **tables))
    found = geocorr.compare(result, "soil", "static")
    assert found.hidden[["from_m", "to_m", "hidden_by"]].to_numpy().tolist() == [
        [7000, 8000, "soil"]
    ]
    assert found.hidden.geometry.iloc[0].length == pytest.approx(1000)
    assert list(found.scores["worst_tenth_share"]) == pytest.approx([0.1, 1])
