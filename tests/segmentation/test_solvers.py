from itertools import combinations, permutations

import numpy as np
import pytest
import ruptures

from geocorr.segmentation.compiled import pelt
from geocorr.segmentation.moran import Neighbours
from geocorr.segmentation.penalty_path import Signal
from geocorr.segmentation.solvers import _totals, mean_changes, rate_changes


def steps(seed, size=600, columns=1):
    rng = np.random.default_rng(seed)
    levels = rng.normal(0, 1.2, (12, columns))[np.sort(rng.integers(0, 12, size))]
    return levels + rng.normal(size=(size, columns))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("penalty", [0.5, 8, 200])
def test_fpop_equals_ruptures(seed, penalty):
    values = np.convolve(steps(seed)[:, 0], np.ones(1 + 10 * (seed % 2)), "same")
    expected = ruptures.KernelCPD("linear", min_size=1).fit(values).predict(pen=penalty)[:-1]
    assert list(Signal(values).solve(penalty).changes) == expected


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("size", "min_size"), [(4500, 30), (1999, 30), (300, 1), (700, 97)])
def test_pelt_equals_ruptures(seed, size, min_size):
    values = steps(seed, size, 3)
    expected = ruptures.KernelCPD("linear", min_size=min_size).fit(values).predict(pen=25)[:-1]
    assert list(mean_changes(values, 25, min_size)) == expected


@pytest.mark.parametrize("seed", range(3))
def test_narrowing_the_places_loses_no_optimum_of_the_path(seed):
    signal = Signal(np.convolve(steps(seed, 3000)[:, 0], np.ones(31) / 3, "same"))
    path = signal.path(1, 10_000)
    assert len(path) > 200
    for penalty in np.geomspace(1, 10_000, 300):
        direct = signal.solve(penalty)
        best = min(step.cost + penalty * len(step.changes) for step in path)
        assert best == pytest.approx(direct.cost + penalty * len(direct.changes), rel=1e-10)


def test_the_narrowed_search_finds_the_same_weak_changes():
    values = np.random.default_rng(0).normal(size=(30_000, 3))
    values[11_000:19_000] += 0.12
    totals = _totals(np.ones(len(values)), values)
    exact, narrowed = (pelt(totals, 31.0, 30, False, most) for most in (10**9, 2000))
    assert len(exact) == 2
    assert np.abs(exact - narrowed).max() <= 30


@pytest.mark.parametrize("seed", range(3))
def test_the_crops_path_equals_a_sweep(seed):
    values = steps(seed, 120)[:, 0]
    solver = ruptures.KernelCPD("linear", min_size=1).fit(values)
    path = Signal(values).path(1, 10_000)
    swept = {
        tuple(solver.predict(pen=p)[:-1])
        for p in (*np.geomspace(1, 10_000, 1500), *(s.penalty for s in path))
    }
    assert {tuple(s.changes) for s in path} == swept


@pytest.mark.parametrize("size", [0, 1, 4, 7, 20])
def test_a_fixed_number_of_changes(size):
    assert len(Signal(steps(1)[:, 0]).with_changes(size).changes) == size


@pytest.mark.parametrize("seed", range(5))
def test_rate_changes_equal_an_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    amounts, lengths = rng.lognormal(0, 2, 10), rng.uniform(1, 5, 10)

    def cost(changes):
        mass, size = (np.add.reduceat(x, [0, *changes]) for x in (amounts, lengths))
        return 1.5 * len(changes) - np.sum(mass * np.log(mass / size))

    best = min((c for n in range(10) for c in combinations(range(1, 10), n)), key=cost)
    assert tuple(rate_changes(amounts, lengths, 1.5)) == best


def test_morans_moments_equal_those_over_all_permutations():
    at, values = np.array([0.0, 1, 3, 4, 8, 9]), np.array([10.0, 12, 11, 15, 22, 25])
    near = Neighbours(np.abs(at - at[:, None]))
    every = [near.moran(np.array(order)).moran_i for order in permutations(values)]
    assert near.moran(values)[1:3] == pytest.approx((np.mean(every), np.var(every)))
