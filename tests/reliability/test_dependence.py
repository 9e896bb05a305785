import numpy as np
import pytest

from geocorr.reliability.dependence import Dependence, Partition
from geocorr.reliability.length_effect import fit_correlation, length_effect
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.sampling import outcomes
from geocorr.reliability.variables import VARIABLES, Variable

from helpers import flaws, limit_state


def solved(state, flaw, joint, event=0, **options):
    sets = Dependence(joint, [Partition(np.zeros(len(joint), int), 1)])
    return sets.solve(state, flaw, failure_probabilities(state, flaw)[event], event, **options)[0]


def simulated(state, flaw, joint, samples):
    rng = np.random.default_rng(0)
    owner = dict.fromkeys(VARIABLES, np.arange(len(joint)))
    owner |= {"pressure": 0 * joint, "diameter": 0 * joint, "strength": joint, "wall": joint}
    draws = {
        name: getattr(state.uncertainty, name).at(rng.standard_normal((of.max() + 1, samples)))[of]
        for name, of in owner.items()
    }
    return outcomes(state, flaw[:, None], draws).any(axis=1).mean(axis=1)


@pytest.mark.parametrize(
    ("state", "maop", "depths"),
    [
        (limit_state("amaya2020"), 11.5, (0.1, 0.4)),
        (limit_state("typical"), 11.0, (0.3, 0.55)),
        (limit_state("typical"), 17.0, (0.1, 0.15)),
        (
            limit_state("typical", "cup").with_changes(model_error=Variable("lognormal", 1, 0.05)),
            14,
            (0.1, 0.3),
        ),
    ],
)
def test_agrees_with_a_simulation_of_the_same_dependence(state, maop, depths):
    rng, samples = np.random.default_rng(2), 60_000
    flaw = flaws(rng.uniform(*depths, 60), rng.uniform(20, 140, 60), maop=maop)
    joint = np.sort(rng.integers(0, 8, 60))
    for event, expected in enumerate(simulated(state, flaw, joint, samples)):
        found = solved(state, flaw, joint, event)
        assert found.lower <= found.pf <= found.upper
        assert found.pf[0] == pytest.approx(
            expected, abs=0.03 * expected + 3.5 * np.sqrt(expected / samples) + 2e-5
        )


def test_copies_of_a_defect_in_one_joint_fail_as_one():
    found = solved(limit_state("amaya2020"), flaws(np.full(50, 0.3), 60), np.zeros(50, int))
    assert found.pf == pytest.approx(found.lower)
    assert found.upper > 40 * found.lower


def test_joints_are_independent_under_a_fixed_pressure():
    state = limit_state("amaya2020").with_changes(pressure=Variable(), diameter=Variable())
    found = solved(state, flaws(np.linspace(0.3, 0.5, 20), 90), np.arange(20))
    assert found.pf == pytest.approx(found.upper)


@pytest.mark.parametrize("preset", ["amaya2020", "typical"])
def test_the_highest_pressure_meets_the_target(preset):
    state, joint = limit_state(preset), np.arange(30) // 3
    flaw = flaws(np.linspace(0.2, 0.45, 30), 300, maop=12)
    share = solved(state, flaw, joint, curve=True).highest_pressure(np.array([1e-3]))[0]
    assert 0.5 < share < 1
    lowered = solved(state, flaw.with_changes(maop=flaw.maop * share), joint)
    assert lowered.pf[0] == pytest.approx(1e-3, rel=0.1)


def test_no_pressure_stops_a_leak():
    found = solved(limit_state("typical"), flaws([0.75], 10), np.zeros(1, int), curve=True)
    assert np.isnan(found.highest_pressure(np.array([1e-3]))[0])


@pytest.mark.parametrize(
    ("p", "distance", "expected"),
    [
        (1.3499e-3, 85, (4.516e-3, 4.815e-3, 5.142e-3)),
        (1.3499e-3, 65, (5.460e-3, 5.881e-3, 6.308e-3)),
        (3.1671e-5, 85, (1.299e-4, 1.401e-4, 1.462e-4)),
        (1.3499e-3, 5, (1.750e-2, 6.025e-2, 6.581e-2)),
        (2.275e-2, 5, (0.282, 0.685, 0.808)),
    ],
)
def test_length_effect_table(p, distance, expected):
    found = length_effect(np.array(p), np.array(128.9), 128.9 / 13, distance)
    assert [found[name] for name in ("pf_eq8", "pf_eq10", "pf_rice")] == pytest.approx(
        expected, rel=2e-3
    )


def test_recovers_a_correlation_distance():
    # White noise under a Gaussian kernel of sd s has the autocorrelation exp(-(lag / 2s)^2).
    kernel = np.exp(-0.5 * (np.arange(-20, 21) / 4) ** 2)
    field = np.convolve(np.random.default_rng(0).normal(size=20_000), kernel, "valid")
    assert fit_correlation(field, 100).distance == pytest.approx(800, rel=0.06)


def test_finds_no_correlation_in_noise():
    found = [
        fit_correlation(np.random.default_rng(s).normal(size=128), 100).distance for s in range(40)
    ]
    assert sum(distance is not None for distance in found) <= 3
