import numpy as np
import pytest
from scipy import stats

from geocorr.growth.rates import fit_rates


def test_chi_square_prefers_the_true_family():
    rng = np.random.default_rng(0)
    gamma, normal = (
        fit_rates(r, np.arange(3000))
        for r in (rng.gamma(2, 0.1, 3000), rng.normal(0.2, 0.08, 3000))
    )
    assert gamma.chi2_gamma < stats.chi2.ppf(0.999, gamma.chi2_dof) < gamma.chi2_normal
    assert normal.chi2_normal < normal.chi2_gamma
    assert (gamma.gamma_shape, gamma.gamma_rate) == pytest.approx((2, 10), rel=0.1)
