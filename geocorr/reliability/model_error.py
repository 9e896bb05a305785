"""How far real burst pressures lie from a model's.

On intact pipe a model is good to about 6%, and on a deep, long defect to about 30%. So the error
grows with the strength that is lost. Putting a defect's error on all pipe would make the shallow
defects, by their number, drive a kilometre's Pf.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geocorr._core.arrays import Floats
from geocorr.reliability.burst import BurstModel
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.load import LoadTable, load_table, log_spread
from geocorr.reliability.quadrature import log_of
from geocorr.reliability.variables import ErrorGrowth, Uncertainty, Variable

_LOSSES = np.array([0.0, 0.1, 0.25, 0.6])  # at which the load is tabulated


class ErrorFit(NamedTuple):
    """The logarithm of measured over predicted pressure: on intact pipe, and per loss."""

    intact_mean: float
    intact_sd: float
    bias: float
    spread: float

    def mean_and_sd(self, loss: Floats) -> tuple[Floats, Floats]:
        """Return the logarithm's mean and standard deviation at some losses of strength."""
        return self.intact_mean + self.bias * loss, np.hypot(self.intact_sd, self.spread * loss)


# Fitted by `fit_error` to 90 of the burst tests that Cai et al. (2022) compiled.
FITS = {
    "b31g": ErrorFit(0.122, 0.063, 0.523, 0.509),
    "modified_b31g": ErrorFit(0.058, 0.057, 0.335, 0.564),
    "cps": ErrorFit(-0.040, 0.064, 0.408, 0.455),
    "cup": ErrorFit(-0.023, 0.068, 0.469, 0.413),
    "dnv": ErrorFit(-0.094, 0.069, 0.441, 0.405),
    "netto": ErrorFit(0.122, 0.063, 0.134, 0.637),
    "zhu": ErrorFit(-0.099, 0.063, 0.461, 0.404),
    "ma": ErrorFit(-0.099, 0.063, 0.567, 0.383),
    "pcorrc": ErrorFit(-0.023, 0.068, 0.451, 0.391),
    "chen": ErrorFit(-0.045, 0.069, 0.580, 0.390),
    "choi": ErrorFit(0.083, 0.068, 0.460, 0.407),
    "modified_b31g_2012": ErrorFit(0.122, 0.063, 0.308, 0.591),
}


def strength_loss(model: BurstModel, flaws: Flaws) -> Floats:
    """Return the share of intact pipe's burst pressure that each flaw takes away."""
    intact = model(flaws.with_changes(depth=0.0, length=0.0))
    return np.clip(1 - model(flaws) / intact, 0.0, 1.0)


def fit_error(ratio: Floats, loss: Floats) -> ErrorFit:
    """Fit measured over predicted pressures: the intact pipes, then the rest by likelihood."""
    from scipy import optimize

    logs = np.log(ratio)
    mean = float(logs[loss == 0].mean())
    sd = float(logs[loss == 0].std(ddof=1))

    def misfit(per_loss: Floats) -> float:
        means, sds = ErrorFit(mean, sd, *per_loss).mean_and_sd(loss)
        return float(np.sum(np.log(sds) + ((logs - means) / sds) ** 2 / 2))

    bias, spread = optimize.minimize(misfit, [0.0, 0.3], method="Nelder-Mead").x
    return ErrorFit(mean, sd, float(bias), abs(float(spread)))


def with_measured_error(variables: Uncertainty, model_name: str) -> Uncertainty:
    """Return the variables with the error that the burst tests show for a model."""
    if model_name not in FITS:
        raise ValueError(f'no model error was fitted for {model_name}. Use preset = "typical"')
    fit = FITS[model_name]
    return replace(
        variables,
        model_error=_lognormal(fit.intact_mean, fit.intact_sd),
        error_growth=ErrorGrowth(fit.bias, fit.spread),
    )


def at_loss(variables: Uncertainty, loss: float) -> Uncertainty:
    """Return the variables with a growing model error fixed at one loss of strength."""
    growth = variables.error_growth
    if growth is None:
        return variables
    intact = variables.model_error
    variance = np.log1p((intact.sd / intact.mean) ** 2)
    mean = np.log(intact.mean) - variance / 2 + growth.bias * loss
    sd = np.sqrt(variance + (growth.spread * loss) ** 2)
    return replace(variables, model_error=_lognormal(mean, sd), error_growth=None)


def _lognormal(log_mean: float, log_sd: float) -> Variable:
    mean = float(np.exp(log_mean + log_sd**2 / 2))
    return Variable("lognormal", mean, mean * float(np.sqrt(np.expm1(log_sd**2))))


class GrowingErrorTable:
    """Chances of burst and rupture for flaws that each have their own loss of strength.

    The load is tabulated at a few losses. Its logarithm is nearly normal, so a flaw is looked up
    in the two nearest tables at as many standard deviations as it lies from its own mean.
    """

    def __init__(self, variables: Uncertainty, steel_share: float, loss: Floats) -> None:
        growth = variables.error_growth
        assert growth is not None
        self._tables = [load_table(at_loss(variables, at), steel_share) for at in _LOSSES]
        strength = steel_share * variables.strength.mean + 1 - steel_share
        centre = np.log(variables.pressure.mean / strength / variables.model_error.mean)
        intact_sd = log_spread(variables.pressure, variables.strength, variables.model_error)
        fit = ErrorFit(float(centre), intact_sd, -growth.bias, growth.spread)
        self._mean, self._sd = fit.mean_and_sd(loss)
        self._table_means, self._table_sds = fit.mean_and_sd(_LOSSES)
        # What sets the tables apart is the intact pipe's share of the variance.
        shares = (intact_sd / self._table_sds) ** 2
        self._place = np.interp(-((intact_sd / self._sd) ** 2), -shares, np.arange(len(shares)))

    def burst(self, log_burst: Floats) -> Floats:
        """Return the chance that the pressure exceeds the burst pressure."""
        return self._looked_up(LoadTable.burst, log_burst)

    def rupture(self, log_burst: Floats, log_rupture: Floats) -> Floats:
        """Return the chance that the pressure exceeds both the burst and the rupture pressure."""
        return self._looked_up(LoadTable.rupture, log_burst, log_rupture)

    def _looked_up(self, chance: Callable[..., Floats], *log_capacities: Floats) -> Floats:
        scores = [(capacity - self._mean) / self._sd for capacity in log_capacities]
        place, *scores = np.broadcast_arrays(self._place, *scores)
        log_chance = np.zeros(place.shape)
        for number, table in enumerate(self._tables):
            weight = 1 - np.abs(place - number)
            near = weight > 0
            mean, sd = self._table_means[number], self._table_sds[number]
            found = chance(table, *(mean + sd * score[near] for score in scores))
            log_chance[near] += weight[near] * log_of(found)
        return np.exp(log_chance)
