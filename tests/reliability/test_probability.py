import numpy as np
import openturns as ot
import pytest
from scipy import stats

from geocorr.reliability.bounds import modes
from geocorr.reliability.burst import MODELS
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.sampling import sampled_probabilities
from geocorr.reliability.sensitivity import against_pressure, importance
from geocorr.reliability.variables import PRESETS, Uncertainty, Variable

import brute_force
from helpers import flaws, limit_state

MONOTONE = ["b31g", "modified_b31g", "cps", "cup", "dnv", "netto", "zhu", "pcorrc"]


def test_reference_values():
    flaw = flaws([0.1, 0.2, 0.35, 0.5, 0.75], [20, 20, 60, 100, 300])
    expected = [1.490947e-4, 2.289616e-4, 1.366557e-3, 1.960455e-2, 0.947040]
    assert failure_probabilities(limit_state("amaya2020"), flaw)[0] == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("preset", ["typical", "amaya2020"])
def test_against_a_brute_force_integral(preset, model):
    flaw = flaws(
        [0.2, 0.31, 0.22, 0.45, 0.33, 0.7], [20, 45, 170, 90, 400, 186],
        maop=[5.0, 4.0, 10.34, 10.34, 9.0, 7.0] if preset == "amaya2020" else 10.34,
    )  # fmt: skip
    state = limit_state(preset, model)
    expected = np.array([getattr(brute_force, preset)(state.model, flaw[i]) for i in range(6)])
    assert expected.min() < 1e-7
    np.testing.assert_allclose(
        failure_probabilities(state, flaw)[0], expected, rtol=0.01, atol=1e-13
    )


@pytest.mark.parametrize("model", ["modified_b31g", "b31g", "cup"])
def test_a_defect_gets_the_same_pf_in_any_company(model):
    rng = np.random.default_rng(1)
    many = flaws(
        rng.uniform(0.1, 0.8, 1500), rng.lognormal(4, 1, 1500), rng.lognormal(4, 0.6, 1500),
        wall=rng.uniform(6.2, 6.6, 1500) if model == "modified_b31g" else 6.35,
    )  # fmt: skip
    state = limit_state("typical", model)
    alone = [failure_probabilities(state, many[[i]])[0, 0] for i in range(12)]
    np.testing.assert_allclose(
        failure_probabilities(state, many)[0, :12], alone, rtol=0.01, atol=1e-13
    )


@pytest.mark.parametrize(("depth", "length"), [(0.2, 20), (0.35, 60), (0.5, 100)])
def test_against_openturns(depth, length):
    burst = f"2*t/D*1.1*Sy*(1-0.9435*({depth}*6.35/t)^1.6*({length}/D)^0.4)"
    margin = ot.SymbolicFunction(["p", "Sy", "t", "D"], [f"{burst}-p"])
    inputs = ot.JointDistribution(
        [
            ot.GumbelMuSigma(10.34, 0.08 * 10.34).getDistribution(),
            ot.LogNormalMuSigmaOverMu(358, 0.09).getDistribution(),
            ot.LogNormalMuSigmaOverMu(6.35, 0.07).getDistribution(),
            ot.Normal(273.1, 0.2731),
        ]
    )
    event = ot.ThresholdEvent(
        ot.CompositeRandomVector(margin, ot.RandomVector(inputs)), ot.Less(), 0
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(inputs.getMean())
    form = ot.FORM(solver, event)
    form.run()
    ot.RandomGenerator.SetSeed(0)
    sampling = ot.PostAnalyticalImportanceSampling(form.getResult())
    sampling.setMaximumOuterSampling(200)
    sampling.setBlockSize(1000)
    sampling.setMaximumCoefficientOfVariation(0)
    sampling.run()

    state, flaw = limit_state("amaya2020"), flaws(depth, length)
    expected = sampling.getResult().getProbabilityEstimate()
    assert failure_probabilities(state, flaw)[0, 0] == pytest.approx(expected, rel=0.02)
    shares = importance(state, flaw)
    ours = [shares[name] for name in ("pressure", "strength", "wall", "diameter")]
    assert ours == pytest.approx(list(form.getResult().getImportanceFactors()), abs=0.04)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"model_error": Variable("lognormal", 1.05, 0.1), "diameter": Variable("normal", 1, 0.003)},
        {"pressure": Variable("weibull", 1, 0.1), "strength": Variable("normal", 1.1, 0.05)},
        {"pressure": Variable(), "strength": Variable(), "wall": Variable()},
        {"depth_error": Variable("gumbel", 0.02, 0.05), "length_error": Variable(mean=0)},
        {"depth_error": Variable(mean=0), "wall": Variable("weibull", 1, 0.06)},
        {
            "depth_error": Variable(mean=0),
            "length_error": Variable(mean=0),
            "wall": Variable("normal", 1, 0.05),
        },
    ],
)
def test_every_mode_agrees_with_sampling(changes):
    state, samples = limit_state("typical").with_changes(**changes), 400_000
    flaw = flaws([0.6, 0.75, 0.72, 0.55], [150, 20, 66, 500], maop=11.5)
    sampled = sampled_probabilities(state, flaw, samples, seed=3)
    exact = failure_probabilities(state, flaw)
    assert np.all(np.abs(sampled - exact) <= 4 * np.sqrt((exact + 1e-6) / samples) + 0.01 * exact)


def test_leak_alone_has_a_closed_form():
    state = LimitState(
        MODELS["dnv"], Uncertainty(depth_error=Variable("normal", 0, 0.08), leak_depth=0.8)
    )
    depths = np.array([0.3, 0.5, 0.8])
    pf = failure_probabilities(state, flaws(depths, 5, maop=0.1))[0]
    assert pf == pytest.approx(stats.norm.sf(0.8, depths, 0.08), rel=0.005)


@pytest.mark.parametrize("model", MONOTONE)
@pytest.mark.parametrize("preset", PRESETS)
def test_pf_never_falls_as_depth_or_pressure_rises(preset, model):
    state, length = limit_state(preset, model), np.random.default_rng(len(model)).uniform(10, 400)
    by_depth = failure_probabilities(state, flaws(np.linspace(0.01, 1, 100), length))[0]
    by_pressure = against_pressure(state, flaws(0.4, length), np.linspace(2, 22, 9))
    for pf in (by_depth, by_pressure):
        assert np.all(np.diff(pf) >= -1e-4 * pf[:-1] - 1e-18)
        assert pf[-1] > pf[0]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("preset", PRESETS)
def test_modes_add_up_and_nothing_is_nan(preset, model):
    rng = np.random.default_rng(5)
    flaw = flaws(np.r_[1e-6, 1, rng.random(30)], np.r_[1e6, 1e-3, 10 ** rng.uniform(0, 4, 30)])
    chances = failure_probabilities(limit_state(preset, model), flaw)
    parts = np.array(list(modes(chances).values()))
    assert np.all((parts >= 0) & (parts <= 1))
    assert parts.sum(axis=0) == pytest.approx(chances[0])


@pytest.mark.parametrize("family", ["normal", "lognormal", "gumbel", "weibull"])
def test_a_variable_has_the_mean_and_sd_it_was_given(family):
    scores, weights = np.polynomial.hermite_e.hermegauss(60)
    values, weights = Variable(family, 3.0, 0.4).at(scores), weights / weights.sum()
    assert (weights @ values, np.sqrt(weights @ (values - 3) ** 2)) == pytest.approx((3, 0.4))


def test_sampling_repeats_with_its_seed():
    runs = [
        sampled_probabilities(limit_state("amaya2020"), flaws(0.6, 150), 1000, s) for s in (1, 1, 2)
    ]
    assert runs[0][0] == runs[1][0] != runs[2][0]
