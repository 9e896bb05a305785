import numpy as np
import pandas as pd
import pytest

from geocorr._core.intervals import Intervals
from geocorr.factors.in_joint import Zone
from geocorr.factors.levels import of_classes, of_numbers
from geocorr.factors.verdicts import judged, verdict_in_joint, verdicts_along
from geocorr.synthetic import causes
from geocorr.synthetic.causes import Clusters

LENGTH = 30_000
LINE = Intervals.union([0], [LENGTH])


def levels_of(table):
    if "distance_m" in table:
        return of_numbers(np.r_[table["distance_m"], LENGTH], table["value"].to_numpy(), "", LINE)
    codes, names = pd.factorize(table["value"], sort=True)
    return of_classes(np.r_[table["from_m"], LENGTH], codes, list(names), LINE)


def corrosion(rng, clusters=Clusters(), worse=None, times=2.0):  # noqa: B008
    rows = causes.clustered_listing(LENGTH, 3000, clusters, rng, worse, times)
    return rows[rows["side"] == "external"].rename(columns={"distance_m": "chainage_m"})


def verdicts(tables, rows):
    levels = {name: levels_of(table) for name, table in tables.items()}
    return judged(verdicts_along(levels, "external", LINE, rows)).set_index("factor")


def planted(seed, names=("cause", "decoy"), times=2.0):
    rng = np.random.default_rng(seed)
    tables = causes.eight_factors(LENGTH, rng)
    rows = corrosion(rng, worse=tables["cause"].query("value == 'B'"), times=times)
    return {name: tables[name] for name in names}, rows


@pytest.mark.parametrize(
    "clusters",
    [Clusters(), Clusters(3, 2, 0.8, 2000), Clusters(2, 2, 0.1, n_bad_stretches=3)],
    ids=["small", "swell", "stretches"],
)
def test_clustering_alone_seldom_passes(clusters):
    rngs = map(np.random.default_rng, range(25))
    found = [verdicts(causes.eight_factors(LENGTH, rng), corrosion(rng, clusters)) for rng in rngs]
    assert sum(table["explains"].any() for table in found) <= 3


def test_a_doubling_is_found_and_measured_and_outranks_its_decoy():
    found = [verdicts(*planted(seed)) for seed in range(30)]
    cause, decoy = (pd.DataFrame([one.loc[name] for one in found]) for name in ("cause", "decoy"))
    assert cause["explains"].mean() >= 0.8
    assert (cause["worse_in"] == "B").all()
    assert ((cause["effect_low"] < 2) & (cause["effect_high"] > 2)).mean() >= 0.85
    assert (cause["effect_high"] / cause["effect_low"]).median() < 1.8
    assert np.mean(cause["rank"].to_numpy() < decoy["rank"].to_numpy()) >= 0.8
    assert decoy["explains"].mean() <= 0.2
    assert cause["held_out_gain"].median() > 0.05 > decoy["held_out_gain"].median()


def test_an_effect_of_the_detectable_size_is_usually_found_and_a_far_smaller_one_is_not():
    size = np.median(
        [verdicts(*planted(seed, times=1)).loc["cause", "detectable"] for seed in range(9)]
    )

    def power(times):
        return np.mean(
            [verdicts(*planted(n, times=times)).loc["cause", "explains"] for n in range(20)]
        )

    assert power(size) >= 0.7
    assert power(size ** (1 / 3)) <= 0.3


def test_the_effect_is_the_ratio_of_plain_counts():
    tables, rows = planted(0)
    worse = tables["cause"].query("value == 'B'")
    length = (worse["to_m"] - worse["from_m"]).sum()
    n = sum(rows["chainage_m"].between(a, b, "left").sum() for a, b, _ in worse.to_numpy())
    ratio = (n / length) / ((len(rows) - n) / (LENGTH - length))
    assert verdicts(tables, rows).loc["cause", "effect"] == pytest.approx(ratio)


def test_two_names_for_one_thing_cannot_be_told_apart():
    tables, rows = planted(0, ["cause"])
    found = verdicts(tables | {"twin": tables["cause"]}, rows)
    assert found["verdict"].tolist() == ["cannot be told apart"] * 2
    assert found["other_factor"].to_dict() == {"cause": "twin", "twin": "cause"}


def test_two_separate_causes_are_both_linked():
    rng = np.random.default_rng(0)
    tables = {name: causes.ranges(LENGTH, 40, 2, rng) for name in "ab"}
    worse = pd.concat(tables.values()).query("value == 'B'")
    found = verdicts(tables, corrosion(rng, worse=worse, times=2.5))
    assert found["verdict"].tolist() == ["linked", "linked"]


def test_a_smooth_reading_that_drives_the_density_is_found():
    rng = np.random.default_rng(0)
    table = causes.readings(LENGTH, 1000, rng)
    rows = corrosion(rng, Clusters(1, 0, 0))
    value = np.interp(rows["chainage_m"], table["distance_m"], table["value"])
    found = verdicts({"cp": table}, rows[rng.random(len(rows)) < np.exp(-0.5 * value - 1)])
    assert found["explains"].item()
    assert found["worse_in"].item().startswith("up to")


def test_a_trend_is_not_put_down_to_the_one_change_of_a_factor():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {"chainage_m": np.sort(rng.triangular(0, 0, LENGTH, 3000)), "depth_pct": 20}
    )
    halves = pd.DataFrame({"from_m": [0, LENGTH / 2], "value": ["A", "B"]})
    found = verdicts({"halves": halves}, rows)
    assert not found["explains"].item()
    assert np.isnan(found["detectable"].item())


def test_a_short_class_that_repeats_evenly_is_found():
    rng = np.random.default_rng(0)
    starts = np.arange(1000, LENGTH, 3000)
    dips = pd.DataFrame(
        {"from_m": np.sort(np.r_[0, starts, starts + 100]), "value": [*"AB" * 10, "A"]}
    )
    worse = pd.DataFrame({"from_m": starts, "to_m": starts + 100})
    assert verdicts({"dips": dips}, corrosion(rng, Clusters(2, 2, 0), worse, 6))["explains"].item()


def test_one_huge_cluster_is_not_put_down_to_the_short_class_that_holds_it():
    rng = np.random.default_rng(0)
    places = np.sort(np.r_[rng.uniform(0, LENGTH, 500), rng.normal(10_025, 1, 400)])
    short = pd.DataFrame({"from_m": [0, 10_000, 10_060], "value": list("ABA")})
    found = verdicts({"short": short}, pd.DataFrame({"chainage_m": places, "depth_pct": 20}))
    assert found["effect"].item() > 100
    assert not found["explains"].item()


@pytest.mark.parametrize("n_defects", [0, 29])
def test_a_few_defects_are_not_testable(n_defects):
    tables, rows = planted(0, ["cause"])
    found = verdicts(tables, rows[:: len(rows) // 29][:n_defects])
    assert found["verdict"].item() == "not testable"
    assert np.isnan(found["p"].item())


def at_the_bottom(rows):
    holds = rows["clock_deg"].between(135, 225).to_numpy()
    zones = [Zone("bottom", holds, np.full(len(rows), 0.25))]
    return judged([verdict_in_joint("clock", zones, "external", LINE, rows)]).iloc[0]


def test_clusters_that_share_a_clock_position_seldom_pass():
    lines = [corrosion(np.random.default_rng(seed), Clusters(30, 100, 0)) for seed in range(60)]
    assert sum(at_the_bottom(rows)["explains"] for rows in lines) <= 6


def test_a_doubling_at_the_bottom_is_found_and_measured():
    found = []
    for rng in map(np.random.default_rng, range(30)):
        rows = corrosion(rng)
        found.append(
            at_the_bottom(rows[rows["clock_deg"].between(135, 225) | (rng.random(len(rows)) < 0.5)])
        )
    found = pd.DataFrame(found)
    assert found["explains"].all()
    assert ((found["effect_low"] < 2) & (found["effect_high"] > 2)).mean() >= 0.85
