from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import geocorr
from geocorr.planning.digs import Dig, repair_times
from geocorr.planning.plan import plan_digs
from geocorr.synthetic.listings import girth_welds, plain_defects

from helpers import WHOLE_LINE, defects, project, straight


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
        (hazards * (repair_times(digs, chainage) > np.arange(4)[:, None])).sum(axis=1) <= allowed
    )
    assert all(dig.end - dig.start <= 10 for dig in digs)

    def enough(starts):
        dug = np.any([(chainage >= a) & (chainage <= a + 10) for a in starts], axis=0)
        return hazards[-1, ~dug].sum() <= allowed

    assert len(digs) == next(n for n in range(1, 12) if any(map(enough, combinations(chainage, n))))


@pytest.mark.parametrize(("due", "expected"), [(0.5, 0.5), (2.5, 2)])
def test_a_dig_that_is_already_due_is_used_and_brought_forward_only_if_need_be(due, expected):
    # Either of the two defects can go, and the second is the worse.
    hazards = np.outer([0.1, 0.4, 0.55, 0.6], [1, 1.2])
    already = [Dig(100, 100, due)]
    digs = plan_digs(np.array([100.0, 500]), hazards, np.zeros(2, int), np.ones(1), 10, already)
    assert digs == [Dig(100, 100, expected)]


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
        until_then = settings | {"forecast": {"rate": "0.1 mm/yr", "years": year - 2020}}
        after_digs = project(rows[~np.array(dug)], straight(3000), **until_then)
        left = geocorr.assess(after_digs).layers["forecast"]
        assert left["pf_upper"][left["years_ahead"] == year - 2020].max() <= 1e-3


def test_the_next_inspection():
    # A short pit under a light load can only leak, so its Pf is a normal tail.
    settings = {
        "forecast": {"rate": "0.127 mm/year", "rate_cov": 0},
        "inspection": WHOLE_LINE | {"date": "2020-01-01"},
    }
    found = geocorr.assess(
        project(defects([1], 45, 5), pipeline={"maop": "1 MPa"}, **settings)
    ).layers["next_inspection"]
    years = (0.8 - stats.norm.isf(1e-3) * np.hypot(0.07803, 0.8 * 0.015) - 0.45) / 0.02
    assert list(found["years_ahead"]) == pytest.approx([years, 10], abs=0.03)
    assert found["date"][0].startswith("2025-04")


@pytest.mark.parametrize("n_needed", [128, 129, 256, 257, 400])
def test_hundreds_of_digs_in_one_section(n_needed):
    # No dig reaches two defects, so the fewest digs are those of the worst defects.
    chainage = 2.0 * np.arange(450)
    hazard = np.random.default_rng(1).uniform(1, 2, 450)
    worst = np.argsort(-hazard)[:n_needed]
    allowed = hazard.sum() - hazard[worst].sum() + 1e-6
    digs = plan_digs(chainage, hazard[None], np.zeros(450, int), np.array([allowed]), 1)
    assert [dig.start for dig in digs] == sorted(chainage[worst])


def test_the_last_digit_of_pf_does_not_choose_between_equal_defects():
    rng = np.random.default_rng(3)
    chainage = np.sort(rng.uniform(0, 1000, 300))
    size = rng.integers(0, 6, 300)
    growth = np.arange(1, 6)[:, None]
    plans = set()
    for _ in range(20):
        of_size = 1.1e-6 * 3.0 ** np.arange(6) * (1 + rng.normal(0, 1e-15, 6))
        digs = plan_digs(chainage, growth * of_size[size], np.zeros(300, int), np.array([0.02]), 1)
        plans.add(tuple(digs))
    assert len(plans) == 1
