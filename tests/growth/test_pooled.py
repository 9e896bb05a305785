import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from geocorr.growth.new_defects import candidate_shares, mixture_weights, share_from
from geocorr.growth.pooled import History, Levels, LineRate, NextReading, Prior, levels, line_rate
from geocorr.growth.scoring import SHARES, score, with_noise

DEPTHS = np.random.default_rng(0).lognormal(3, 0.4, 5000)


def history(*factors, years=5):
    """Runs that read `DEPTHS` times some factors, the latest first."""
    return History(-years * np.arange(len(factors)), np.outer(factors, DEPTHS), DEPTHS.min())


def test_the_prior_alone_is_a_lognormal():
    rate = line_rate(history(1), Prior())
    prior = stats.lognorm(1, scale=0.02)
    assert (rate.central, rate.high) == pytest.approx((prior.mean(), prior.ppf(0.9)), rel=0.015)


def test_two_runs_give_the_posterior_of_a_plain_integral():
    def weight(rate):  # the difference of two runs' scale errors has an sd of 0.2 root 2
        fit = stats.norm.pdf(np.log(1.4), 5 * rate, 0.2 * 2**0.5)
        return stats.lognorm.pdf(rate, 1, scale=0.02) * fit

    total, moment = (integrate.quad(lambda g, n=n: g**n * weight(g), 0, 1)[0] for n in (0, 1))
    rate = line_rate(history(1.4, 1), Prior())
    assert rate.central == pytest.approx(moment / total, rel=1e-3)
    assert integrate.quad(weight, 0, rate.high)[0] / total == pytest.approx(0.9, abs=1e-3)


def test_tools_that_size_alike_give_the_rate_that_they_show():
    rate = line_rate(history(*np.exp([0, -0.4, -0.8])), Prior(scale_error=0.01))
    assert rate.central == pytest.approx(0.08, rel=0.01)


@given(st.floats(0.2, 5), st.floats(1.01, 2), st.floats(0.1, 30))
def test_deeper_readings_never_lower_the_rate_and_it_is_never_negative(factor, more, years):
    lower, higher = (
        line_rate(history(f, 1, years=years), Prior()) for f in (factor, factor * more)
    )
    assert 0 < lower.central <= higher.central <= higher.high


def test_levels_come_closer_to_the_truth_than_the_readings_whatever_each_runs_scale():
    rng = np.random.default_rng(1)
    true = rng.normal(5, 0.7, 20_000)
    roots = (true + rng.normal(0, 0.5, (4, len(true)))) * np.array([[1], [1], [0.6], [1.3]])
    fitted = levels(History(-np.arange(3.0), roots[1:] ** 2, 1.0))
    assert np.std(fitted.root - true) < 0.7 * np.std(roots[1] - true)
    assert np.std(roots[0] - fitted.root) == pytest.approx(fitted.root_sd.mean(), rel=0.05)
    assert fitted.stands_out(roots[1] ** 2, fitted.previous_root).mean() < 0.003


def test_the_next_reading_is_students_t_on_the_root():
    now = Levels(np.array([5.0]), np.array([0.6]), np.array([np.nan]), 1.0)
    reading = NextReading.after(4, now, LineRate(0.05, 0.025, 0.1), Prior(), floor=10)
    mean = 5 * 1.2**0.5
    sd = np.hypot(0.6, mean * 0.3 / 2)
    root = stats.t(5, mean, sd * 0.6**0.5)
    assert reading.chance_from(40) == pytest.approx([root.sf(40**0.5)])
    assert reading.chance_from(10) == [1]
    quantiles = reading.quantiles(np.array([1e-4, 0.95, 1 - 1e-6]))
    assert quantiles.ravel() == pytest.approx([10, root.ppf(0.95) ** 2, 100])


@pytest.mark.parametrize("z", [0, 0.7, -2, 4])
def test_crps_is_the_closed_form_for_a_normal(z):
    exact = 3 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    found = score(with_noise(np.array([20.0]), 3), np.array([20 + 3 * z]))
    assert found.crps == pytest.approx(exact, rel=0.005)
    assert found.coverage == (abs(z) < 1.645)
    assert np.isclose(SHARES, 0.05).any()


def test_the_mixture_finds_the_weights_that_placed_the_new_defects():
    rng = np.random.default_rng(2)
    counts = rng.poisson(5, 2000) * (rng.random(2000) < 0.1) * (np.arange(2000) % 400 < 200)
    shares = candidate_shares(counts.astype(float), rng.uniform(6, 13, 2000))
    found = rng.multinomial(20_000, np.array([0.6, 0.3, 0.1]) @ shares)
    assert shares.sum(axis=1) == pytest.approx(1)
    assert mixture_weights(shares, found) == pytest.approx([0.6, 0.3, 0.1], abs=0.02)


def test_new_depths_have_an_exponential_tail():
    depths = 10 + stats.expon.ppf((np.arange(5000) + 0.5) / 5000, scale=6)
    for depth in (15, 40, 90):
        assert share_from(depth, depths) == pytest.approx(np.exp(-(depth - 10) / 6), rel=0.03)
