"""Failure of a defect whose true size is known."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from geocorr._core.arrays import Floats, Ints
from geocorr.reliability.burst import BurstModel
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import rupture_pressure
from geocorr.reliability.load import LoadTable, load_table
from geocorr.reliability.model_error import GrowingErrorTable, at_loss, strength_loss
from geocorr.reliability.quadrature import log_of, normal_mean
from geocorr.reliability.variables import Uncertainty, Variable

# Probabilities are carried for three nested events, in this order along the first axis.
FAILURE, BURST, RUPTURE = range(3)


@dataclass(frozen=True)
class LimitState:
    """What failure means, and what is random about it.

    Telling a rupture from another burst is half of the work. Without `tells_rupture`, every burst
    counts as one.
    """

    model: BurstModel
    uncertainty: Uncertainty
    tells_rupture: bool = True

    def without_rupture(self) -> "LimitState":
        """Return a copy for when only the chances of failure and burst are wanted."""
        return replace(self, tells_rupture=False)

    def with_changes(self, **changes: Any) -> "LimitState":
        """Return a copy with some variables replaced."""
        return replace(self, uncertainty=replace(self.uncertainty, **changes))

    def sized_exactly(self) -> "LimitState":
        """Return a copy with no sizing errors."""
        return self.with_changes(depth_error=Variable(mean=0.0), length_error=Variable(mean=0.0))

    def sized_as(self, flaw: Flaws) -> "LimitState":
        """Return a copy with one flaw's own sizing errors. Exact sizing stays exact."""
        return self.with_changes(
            depth_error=_overridden(self.uncertainty.depth_error, flaw.depth_bias, flaw.depth_sd),
            length_error=_overridden(self.uncertainty.length_error, np.nan, flaw.length_sd),
        )

    def at_loss(self, loss: float) -> "LimitState":
        """Return a copy whose model error stays at that of one loss of strength."""
        return replace(self, uncertainty=at_loss(self.uncertainty, loss))

    def log_capacities(self, flaws: Flaws, wall_factor: Floats) -> tuple[Floats, Floats]:
        """Return the logs of burst and rupture pressure over the MAOP, at nominal strength."""
        true = flaws.with_wall_factor(wall_factor)
        return log_of(self.model(true) / flaws.maop), np.log(rupture_pressure(true) / flaws.maop)

    def given_size(self, flaws: Flaws) -> Floats:
        """Return the chances of failure, burst and rupture for true sizes on one steel."""
        wall = self.uncertainty.wall
        leak_depth = self.uncertainty.leak_depth
        flaws = flaws.compact()
        steel_share = float(self.model.steel_share(flaws.smys).flat[0])

        def bursts(rows: Ints, scores: Floats) -> Floats:
            true = flaws[rows, None].with_wall_factor(wall.at(scores))
            table = self._table(steel_share, true)
            burst = log_of(self.model(true) / true.maop)
            if not self.tells_rupture:
                return table.burst(burst)[None]
            rupture = np.log(rupture_pressure(true) / true.maop)
            return np.array([table.burst(burst), table.rupture(burst, rupture)])

        if wall.is_fixed:
            chances = bursts(np.arange(len(flaws)), np.zeros(1))[..., 0]
        else:
            chances = normal_mean(bursts, len(flaws))
        burst, rupture = chances[0], chances[-1]
        if leak_depth is None:
            return np.array([burst, burst, rupture])

        # The leak limit is a step in the wall, so integrate over the walls thin enough to leak.
        thin = wall.cdf(flaws.depth / leak_depth + 1e-12)
        failure = np.maximum(burst, thin)
        mixed = np.flatnonzero((np.minimum(burst, thin) > 1e-4 * failure) & (failure < 1 - 1e-6))

        def holds(rows: Ints, scores: Floats) -> Floats:
            factor = wall.at(special.ndtri(thin[mixed[rows], None] * special.ndtr(scores)))
            thinned = flaws[mixed[rows], None].with_wall_factor(factor)
            burst = log_of(self.model(thinned) / thinned.maop)
            table = self._table(steel_share, thinned)
            return np.array([np.ones_like(burst), 1 - table.burst(burst)])

        if len(mixed):
            failure[mixed] = burst[mixed] + thin[mixed] * normal_mean(holds, len(mixed))[1]
        return np.minimum([failure, burst, rupture], 1.0)

    def _table(self, steel_share: float, true: Flaws) -> LoadTable | GrowingErrorTable:
        if self.uncertainty.error_growth is None:
            return load_table(self.uncertainty, steel_share)
        return GrowingErrorTable(self.uncertainty, steel_share, strength_loss(self.model, true))


def _overridden(error: Variable, mean: Floats | float, sd: Floats) -> Variable:
    if error.is_fixed:
        return error
    return replace(
        error,
        mean=error.mean if np.isnan(mean) else float(mean),
        sd=error.sd if np.isnan(sd) else float(sd),
    )
