from dataclasses import replace

import numpy as np
import pytest

from geocorr._core.intervals import Intervals
from geocorr.project.segmentation import Segmentation
from geocorr.segmentation.crops import elbow
from geocorr.segmentation.penalty_path import Solution
from geocorr.segmentation.registry import METHODS
from geocorr.synthetic.signals import f1_score, known_changes


def breaks(method, line, **options):
    return line.edges(METHODS[method].cut(line, Segmentation(**options)).breaks)[1:-1]


@pytest.mark.parametrize(
    ("size", "correlation"), [(10_000, 0), (10_000, 0.3), (100, 0), (400, 0.3)]
)
def test_changepoint_leaves_noise_alone(size, correlation):
    rng = np.random.default_rng(1)
    assert (
        sum(
            len(breaks("changepoint", known_changes(size, 0, correlation, rng)[0])) > 0
            for _ in range(20)
        )
        <= 1
    )


@pytest.mark.parametrize("correlation", [0, 0.3])
def test_changepoint_finds_true_shifts_within_its_intervals(correlation):
    rng, scores, covered = np.random.default_rng(2), [], []
    for _ in range(12):
        line, true = known_changes(10_000, 15, correlation, rng)
        table = METHODS["changepoint"].cut(line, Segmentation()).tables["changepoint_breaks"]
        scores.append(f1_score(table["chainage_m"].to_numpy(), true))
        covered += list(Intervals.union(table["from_m"], table["to_m"]).contains(true))
    assert np.mean(scores) >= 0.95
    assert np.mean(covered) >= 0.9


def test_a_break_says_what_changed():
    line, _ = known_changes(2000, 0, 0, np.random.default_rng(0))
    line.defects.loc[1200:, "length_mm"] *= 2
    (found,) = (
        METHODS["changepoint"].cut(line, Segmentation()).tables["changepoint_breaks"].itertuples()
    )
    assert found.changed == "length up"
    assert found.after_length_mm / found.before_length_mm == pytest.approx(2, rel=0.1)
    assert not len(breaks("changepoint", line, signals=("depth", "width")))
    assert len(breaks("changepoint", line, sensitivity=5)) > 1


def test_crops_also_cuts_noise_but_keeps_its_rule_of_30():
    line, _ = known_changes(3000, 0, 0, np.random.default_rng(0))
    found = breaks("crops", line)
    assert len(found) > 3
    assert np.diff(np.r_[0, found, 3000]).min() > 30
    shifted, true = known_changes(3000, 2, 0, np.random.default_rng(0), shift=1.5)
    assert breaks("crops", shifted, crops_changes=2, signals=("depth",)) == pytest.approx(
        true, abs=15
    )
    assert not len(breaks("crops", line, crops_penalty=1e9))


def test_the_elbow_is_where_the_cost_stops_falling():
    path = [
        Solution(1, np.arange(n - 1), max(1e4 / n**2, 1e4 / 64 * (8 / n) ** 0.1))
        for n in range(1, 200)
    ]
    # A spline rounds the corner at 8, and bends most on its flatter side.
    assert len(elbow(path).changes) + 1 in (8, 9)


def test_risk_isolates_a_short_bad_stretch_and_leaves_an_even_line_whole():
    line, _ = known_changes(10_000, 0, 0, np.random.default_rng(0))
    line.defects["hazard"] = 1e-7
    assert not len(breaks("risk", line))
    line.defects.loc[4200:4249, "hazard"] = 1e-3
    assert list(breaks("risk", line)) == [4200, 4250]


@pytest.mark.parametrize("method", ["changepoint", "crops", "risk"])
def test_condition_methods_never_span_a_gap(method):
    line, _ = known_changes(1000, 0, 0, np.random.default_rng(0))
    kept = line.defects[~line.defects["chainage_m"].between(400, 600)].assign(hazard=1e-6)
    line = replace(line, defects=kept, inspected=Intervals.union([0, 600], [400, 1000]))
    found = breaks(method, line)
    assert list(found[(found >= 400) & (found <= 600)]) == [400, 600]
