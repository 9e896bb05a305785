"""The growth model against real runs that it has not seen, and against simulated truth.

Line A is the three runs of the TidalHack 2026 challenge, and line B the four of Yarveisy, Khan and
Abbassi (2021). Each printed line is one aim, with what was measured and whether that meets it.
Aim 9, that a hidden run changes nothing fitted, is in ``tests/growth/steps/test_backtest.py``.
"""

import logging
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import special

import geocorr
from geocorr._core.notes import Notes
from geocorr.comparison.scores import share_in_worst
from geocorr.growth import pooled
from geocorr.growth.rates import in_classes
from geocorr.growth.steps.backtest import back_test
from geocorr.growth.steps.defect_rates import growth_rates
from geocorr.growth.steps.joint_outlook import joint_outlook
from geocorr.growth.steps.links import is_corroding
from geocorr.growth.steps.past import compare_runs
from geocorr.survey.survey import read_survey
from geocorr.synthetic import terrain

from common import REAL_DATA, timed

logging.disable(logging.WARNING)
LINE = gpd.GeoDataFrame(
    geometry=[terrain.winding_line(20_000, 100, np.random.default_rng(0))], crs=terrain.CRS
)
RUNS = {
    "A": [
        {"path": REAL_DATA / "real/ILIDataV2.xlsx", "sheet": date[:4], "date": date}
        for date in ("2007-06-19", "2015-05-06", "2022-02-23")
    ],
    "B": [
        {
            "path": REAL_DATA / "listings/four_runs.parquet",
            "where": f"InspectionYear = {year}",
            "date": f"{2000 + year}-01-01",
        }
        for year in (1, 3, 5, 7)
    ],
}
# B's file does not describe its pipe. These figures enter only its digs.
PIPES = {
    "A": {"diameter": "24 in", "grade": "X65", "maop": "1025 psi"},
    "B": {"diameter": "508 mm", "grade": "X52", "maop": "5 MPa"},
}
# The line, the number of runs before the hidden one, and the most CRPS to allow.
TRIALS = {"A to 2022": ("A", 2, 5.1), "B to year 5": ("B", 2, 3.9), "B to year 7": ("B", 3, 1.25)}
# The share of fast defects, their rate in mm a year, when they start, and the sizing noise.
TRUTHS = {
    "1% at 0.6": (0.01, 0.6, 0.0, 7.8),
    "10% at 0.4": (0.1, 0.4, 0.0, 4.0),
    "all at a mean of 0.2": (1.0, None, 0.0, 4.0),
    "1% at 0.8, starting late": (0.01, 0.8, 2.5, 7.8),
}
WALL_MM = 8.0


def report(aim: str, measured: str, is_met: bool) -> None:
    print(f"{'met ' if is_met else 'MISS'}  {aim}: {measured}")


def project(line: str, n_runs: int, **forecast: object) -> geocorr.Project:
    """Return a line's first runs, with a tolerance of 10% and digs for the Pf target alone."""
    return geocorr.load_project(
        {
            "pipeline": PIPES[line],
            "centreline": {"data": LINE},
            "inspection": RUNS[line][:n_runs],
            "reliability": {"depth_error": {"tolerance": "10 %"}},
            "rules": {"code": "none"},
            "segmentation": {"methods": "whole"},
            "forecast": forecast,
        }
    )


def compared(settings: geocorr.Project):
    survey = read_survey(settings, Notes())
    return survey, compare_runs(survey, Notes())


def readings(name: str, tables: dict[str, pd.DataFrame], date: str, most_crps: float) -> None:
    scores = tables["backtest"].query("hidden_run == @date").set_index("model")
    counts = tables["backtest_counts"].query("hidden_run == @date").set_index("defects")
    print(scores[["n_pairs", "crps", "coverage"]].round(2).to_string())
    ours = scores.loc["pooled"]
    rivals = scores["crps"][["younsi", "no growth"]].min()
    report(f"1. CRPS to {most_crps}", f"{ours.crps:.2f}", ours.crps <= min(most_crps, rivals))
    if name == "B to year 5":
        report("2. coverage low enough to warn", f"{ours.coverage:.0%}", ours.coverage < 0.8)
    else:
        report("2. coverage of 88 to 99%", f"{ours.coverage:.0%}", 0.88 <= ours.coverage <= 0.99)
        expected, found = ours.forecast_growth_pct, ours.found_growth_pct
        is_met = abs(expected - found) <= 2 if name == "A to 2022" else expected < 0.5
        report("3. central growth", f"{expected:.2f}% against {found:.2f}% found", is_met)
    deep = counts.loc["deep, seen before"]
    text = f"{deep.found} found, {deep.expected:.0f} expected ({deep.low:.0f} to {deep.high:.0f})"
    report("4. deep readings in range", text, deep.low <= deep.found <= deep.high)
    new = counts.loc["new"]
    text = f"{new.found} found, {new.expected:.0f} expected"
    report("5. new defects within a factor of 2", text, 0.5 <= new.expected / new.found <= 2)


def ranking(survey, past, n_known: int, only_listed_joints: bool) -> None:
    link = past.links[n_known - 1]
    outlook = joint_outlook(past.first(n_known), survey.route, link.years)
    spans = outlook.spans
    later = link.runs.new.defects
    at = link.runs.alignment.back(later["along_m"].to_numpy())
    is_live = is_corroding(later)
    depth = later["depth_pct"].to_numpy()
    lengths = spans.inspected
    if only_listed_joints:  # the harder test: joints with no defect in either run earn no credit
        listed = np.r_[at, link.runs.old.defects["along_m"]]
        lengths = lengths * (spans.total(listed) > 0)

    per_metre = outlook.new / (spans.end - spans.start)
    share = share_in_worst(per_metre, lengths, spans.total(at[link.is_new]))
    report("5. worst tenth holds 40% of the new", f"{share:.0%}", share >= 0.4)
    is_deep = is_live & (depth >= np.quantile(depth[is_live], 0.95))
    share = share_in_worst(outlook.deep, lengths, spans.total(at[is_deep]))
    report("6. and 75% of the deepest defects", f"{share:.0%}", share >= 0.75)
    deepest = pd.Series(depth[is_live]).groupby(spans.holding(at[is_live])).max()
    worst = deepest.nlargest(round(0.01 * np.sum(lengths > 0))).index
    share = share_in_worst(outlook.deep, lengths, np.bincount(worst, minlength=len(spans)))
    report("6. and 80% of the deepest joints", f"{share:.0%}", share >= 0.8)


def digs(past_of_a) -> None:
    for line, n_runs in (("A", 3), ("B", 4), ("B", 3)):
        plans = geocorr.assess(project(line, n_runs)).layers["plan_comparison"]
        gamma, normal = plans.groupby("basis")["n_digs"].last()[["gamma growth", "normal growth"]]
        is_met = gamma <= 1.7 * normal and ((line, n_runs) != ("B", 3) or gamma < 40)
        report(f"7. {line}, {n_runs} runs: gamma and normal digs", f"{gamma}, {normal}", is_met)

    planned = geocorr.assess(project("A", 2)).layers["digs"].query("year <= 2022")
    needed = geocorr.assess(project("A", 3, years=0)).layers["digs"]
    link = past_of_a.links[-1]
    start, end = (
        link.runs.old.chainage_at(
            link.runs.alignment.back(link.runs.new.along_at(needed[side].to_numpy()))
        )
        for side in ("from_m", "to_m")
    )
    overlaps = (planned[["from_m"]].to_numpy() < end) & (planned[["to_m"]].to_numpy() > start)
    n_covered = overlaps.any(axis=0).sum()
    text = f"{len(planned)} digs cover {n_covered} of {len(needed)} sites"
    report("7. A from 2015", text, len(planned) <= 80 and n_covered >= 14)


def simulated(truth, rng):
    """Return two listings five years apart, and which of the later one's will pass 80% deep."""
    share, fast_rate, start, noise = truth
    size = 4000
    depth = np.minimum(rng.lognormal(np.log(14), 0.5, size), 55)
    ordinary = rng.gamma(2, (0.03 if fast_rate else 0.2) / 2, size)
    is_fast = (rng.random(size) < share) & bool(fast_rate)
    place = pd.DataFrame({"distance_m": 2 + 4.9 * np.arange(size) + rng.uniform(0, 2, size)})
    place = place.assign(length_mm=20.0, clock_deg=rng.uniform(0, 360, size))

    def true_depth(years):
        if_fast = ordinary * min(years, start) + (fast_rate or 0) * max(years - start, 0)
        return depth + 100 * np.where(is_fast, if_fast, ordinary * years) / WALL_MM

    listings = []
    for years in (0, 5):
        read = true_depth(years) * rng.lognormal(0, 0.1) + rng.normal(0, noise, size)
        is_seen = (read >= 10) & (rng.random(size) > 0.1)
        listings.append(place.assign(depth_pct=read.round().clip(max=100))[is_seen])
    will_pass = (true_depth(10) > 80) & (true_depth(5) <= 80)
    return listings, will_pass[listings[-1].index]


def is_flagged(depth, growth):
    """Tell which defects have over a 0.001 chance of passing 80% within five years."""
    shares = np.linspace(0, 1, 4001)[1:-1]
    flagged = np.zeros(len(depth), bool)
    for number, rate in enumerate(growth.rates):
        rows = growth.classes == number
        grown = depth[rows, None] + 500 * rate.quantile(shares) / WALL_MM
        flagged[rows] = special.ndtr((grown - 80) / 7.8).mean(axis=1) > 0.001
    return flagged


def simulations() -> None:
    pipe = {"diameter": "610 mm", "wall": f"{WALL_MM} mm", "grade": "X60", "maop": "5 MPa"}
    for name, truth in TRUTHS.items():
        caught = {"pooled": [], "younsi": []}
        for seed in range(20):
            listings, will_pass = simulated(truth, np.random.default_rng(seed))
            runs = [
                {"data": rows, "date": f"{year}-01-01"}
                for rows, year in zip(listings, (2015, 2020), strict=True)
            ]
            settings = {"pipeline": pipe, "centreline": {"data": LINE}, "inspection": runs}
            survey, past = compared(geocorr.load_project(settings))
            for model, shares in caught.items():
                chosen = survey.project.with_changes("forecast", growth=model)
                growth = growth_rates(replace(survey, project=chosen), past, {}, Notes()).high
                flagged = is_flagged(listings[-1]["depth_pct"].to_numpy(), growth)
                shares.append(flagged[will_pass].mean())
        ours, theirs = (np.mean(shares) for shares in caught.values())
        report(
            f"8. {name}", f"{ours:.0%} caught, and {theirs:.0%} by younsi", ours >= theirs - 0.03
        )


def speed() -> None:
    rng = np.random.default_rng(0)
    depths = rng.lognormal(3, 0.4, 1_000_000) * rng.lognormal(0, 0.2, (3, 1_000_000))
    history = pooled.History(np.array([0.0, -5, -10]), depths, 5.0)

    def fit() -> None:
        rate = pooled.line_rate(history, pooled.Prior())
        levels = pooled.levels(history)
        pooled.NextReading.after(5, levels, rate, pooled.Prior(), 5.0).chance_from(40)
        in_classes(rate.high * np.maximum(levels.root**2, depths[0]), 0.15, 0.5)
        levels.stands_out(depths[0], levels.previous_root)

    seconds = timed(fit)
    ratio = seconds / timed(lambda: np.argsort(depths, axis=1))
    text = f"{seconds:.2f} s, {ratio:.1f} times a sort of the readings"
    report("10. a million defects in three runs, in 2 s", text, seconds < 2)


lines = {line: compared(project(line, len(runs))) for line, runs in RUNS.items()}
for name, (line, n_known, most_crps) in TRIALS.items():
    survey, past = lines[line]
    tables = back_test(survey, past, growth_rates(survey, past, {}, Notes()), Notes())
    print(f"\n{name}")
    readings(name, tables, RUNS[line][n_known]["date"], most_crps)
    ranking(survey, past, n_known, only_listed_joints=line == "B")
print()
digs(lines["A"][1])
simulations()
speed()
