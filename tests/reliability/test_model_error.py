import numpy as np
import pandas as pd
import pytest

import geocorr
from geocorr.project.reliability import Reliability
from geocorr.reliability.burst import MODELS, MODIFIED_B31G_2012
from geocorr.reliability.model_error import FITS, fit_error, strength_loss
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.sampling import sampled_probabilities

from helpers import defects, flaws, real
from small_plan import on_x60

MEASURED = Reliability(preset="measured").limit_state


def burst_tests(model):
    """Measured over predicted pressure, the loss of strength, and the source of each test."""
    tests = pd.read_csv(real("reference/burst_tests.csv"))
    tests = tests[tests["kind"].isin(("intact", "natural", "machined"))]
    pipe = {
        "diameter": "diameter_mm",
        "wall": "wall_mm",
        "smys": "yield_mpa",
        "smts": "tensile_mpa",
    }
    flaw = flaws(
        tests["depth_mm"] / tests["wall_mm"],
        tests["length_mm"],
        tests["width_mm"].fillna(tests["length_mm"]),
        **{name: tests[column] for name, column in pipe.items()},
    )
    loss = np.where(tests["kind"] == "intact", 0, np.maximum(strength_loss(model, flaw), 1e-6))
    return tests["burst_mpa"].to_numpy() / model(flaw), loss, tests["source"].to_numpy()


@pytest.mark.parametrize("name", FITS)
def test_the_stored_fit_is_that_of_the_tests_and_holds_for_a_source_left_out(name):
    ratio, loss, sources = burst_tests(MODELS.get(name, MODIFIED_B31G_2012))
    assert fit_error(ratio, loss) == pytest.approx(FITS[name], abs=1e-3)
    is_within = np.zeros(len(ratio), bool)
    for held in (sources == source for source in set(sources)):
        mean, sd = fit_error(ratio[~held], loss[~held]).mean_and_sd(loss[held])
        is_within[held] = np.abs(np.log(ratio[held]) - mean) <= 1.645 * sd
    assert 0.80 <= is_within.mean() <= 0.97


def test_the_fit_recovers_simulated_truth():
    rng = np.random.default_rng(1)
    loss = np.r_[np.zeros(2000), rng.uniform(0, 0.6, 4000)]
    logs = rng.normal(0.05, 0.06, 6000) + loss * rng.normal(0.3, 0.5, 6000)
    assert fit_error(np.exp(logs), loss) == pytest.approx((0.05, 0.06, 0.3, 0.5), abs=0.025)


def test_the_integral_agrees_with_sampling():
    flaw = flaws([0.3, 0.45, 0.6, 0.7], [400, 150, 100, 40], maop=12)
    sampled = sampled_probabilities(MEASURED, flaw, 1_000_000, seed=1)
    assert failure_probabilities(MEASURED, flaw) == pytest.approx(sampled, rel=0.04, abs=5e-5)


@pytest.mark.parametrize("length", [10, 50, 150])
def test_ten_thousand_shallow_defects_keep_a_kilometre_under_the_target(length):
    pipe = {"diameter": 609.6, "wall": 8.738, "smys": 448.2, "smts": 531, "maop": 7.067}
    assert 10_000 * failure_probabilities(MEASURED, flaws(0.1, length, **pipe))[0, 0] < 1e-3


def test_a_long_flat_defect_at_the_pressure_that_burst_it_is_dug():
    pipeline = {"diameter": "323.9 mm", "wall": "9.74 mm", "maop": "11.3 MPa"}
    settings = {"preset": "measured", "depth_error": {"sd": 0.005}}
    rows = defects([500], 68.5, 527.8)
    result = on_x60(rows, pipeline=pipeline, reliability=settings, rules={"code": "none"})
    assert 0.03 < result.defects["pf"].item() < 0.3
    assert len(result.layers["digs"]) == 1
    assert "model error   lognormal, mean 1.3" in geocorr.explain(result, 1)


def test_a_model_error_of_the_users_own_does_not_grow():
    state = Reliability(preset="measured", model_error={"mean": 1.1, "cov": 0.1}).limit_state
    assert state.uncertainty.error_growth is None
