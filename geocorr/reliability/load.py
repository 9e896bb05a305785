"""The chance that the load exceeds a given capacity, tabulated once for all defects.

Pressure, strength, model error and diameter only scale the two sides of the limit state, so the
logarithms of their factors add. Their sum's distribution is a convolution on an even lattice.
All its terms are positive, which keeps the far tail exact to rounding.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr.reliability.variables import Uncertainty, Variable, cell_masses

TINY = 1e-300
_REACH = 13.0  # normal scores; the tail beyond is 6e-39
_SMALLEST_FACTOR = 0.02  # a normal factor can reach zero, where its logarithm has no lattice
_RATIO_KNOTS = 65


@dataclass(frozen=True)
class Lattice:
    """The distribution of a logarithm: `masses` at ``origin + step * k``."""

    origin: float
    step: float
    masses: Floats

    @classmethod
    def of(cls, variable: Variable, step: float, share: float = 1.0) -> Lattice:
        """Discretise ``log(share * variable + 1 - share)``."""
        lo, middle, hi = share * variable.at([-_REACH, 0.0, _REACH]) + 1 - share
        return cls.between(lo, middle, hi, step, lambda v: variable.score((v - 1 + share) / share))

    @classmethod
    def between(
        cls, lo: float, middle: float, hi: float, step: float, score: Callable[[Floats], Floats]
    ) -> Lattice:
        """Discretise the logarithm of a value from its normal scores; the ends take the tails."""
        below = int(np.log(1 / max(lo / middle, _SMALLEST_FACTOR)) / step)
        above = int(np.log(min(hi / middle, 1 / _SMALLEST_FACTOR)) / step)
        origin = np.log(middle) - below * step
        edges = np.exp(origin + step * (np.arange(below + above) + 0.5))
        return cls(origin, step, cell_masses(np.r_[-np.inf, score(edges), np.inf]))

    def __add__(self, other: Lattice) -> Lattice:
        return Lattice(
            self.origin + other.origin, self.step, np.convolve(self.masses, other.masses)
        )

    def __sub__(self, other: Lattice) -> Lattice:
        return self + Lattice(-other.values[-1], other.step, other.masses[::-1])

    @property
    def values(self) -> Floats:
        """The lattice's points."""
        return self.origin + self.step * np.arange(len(self.masses))

    def trimmed(self, low: float, high: float) -> Lattice:
        """Drop the tails that hold less than these probabilities."""
        above = np.cumsum(self.masses[::-1])[::-1]
        keep = np.flatnonzero((np.cumsum(self.masses) >= low) & (above >= high))
        return Lattice(self.values[keep[0]], self.step, self.masses[keep] / self.masses[keep].sum())

    def log_exceedance(self, at: Floats) -> Floats:
        """Return the logarithm of the chance of exceeding each value."""
        tail = np.log(np.maximum(np.r_[np.cumsum(self.masses[::-1])[::-1], 0.0], TINY))
        edges = self.origin + self.step * (np.arange(len(tail)) - 0.5)
        return np.minimum(np.interp(at, edges, tail), 0.0)


def log_spread(*variables: Variable) -> float:
    """Return roughly the standard deviation of the logarithm of a product of factors."""
    return float(np.sqrt(sum((v.sd / v.mean) ** 2 for v in variables if not v.is_fixed)))


class LoadTable:
    """Chances of burst and rupture, given those pressures at nominal strength over the MAOP."""

    def __init__(self, variables: Uncertainty, steel_share: float) -> None:
        spread = log_spread(
            variables.pressure, variables.strength, variables.model_error, variables.diameter
        )
        step = max(spread / 60, 1e-6)
        self._step = step
        demand = Lattice.of(variables.pressure, step) + Lattice.of(variables.diameter, step)
        demand -= Lattice.of(variables.model_error, step)
        self._demand = demand
        self._strength = variables.strength
        self._steel_share = steel_share
        burst = demand - Lattice.of(variables.strength, step, steel_share)
        self._origin = burst.origin - step / 2
        self._knots = self._origin + step * np.arange(len(burst.masses) + 1)
        self._burst = burst.log_exceedance(self._knots)

    @cached_property
    def _ratios(self) -> Floats:
        """The logs of rupture over burst pressure at which either limit may govern.

        A rupture needs both limits passed, and with a flow margin they scale differently with
        the steel.
        """
        strengths = np.maximum(self._strength.at([-9.0, 9.0]), _SMALLEST_FACTOR)
        lo, hi = np.sort(np.log(self._steel_share + (1 - self._steel_share) / strengths))
        return np.linspace(lo, hi, _RATIO_KNOTS if hi - lo > 1e-9 else 1)

    @cached_property
    def _both(self) -> Floats:
        """The log-chance of passing both limits, as ratios by knots."""
        loads = [
            self._demand - _governing(self._strength, self._steel_share, np.exp(ratio), self._step)
            for ratio in self._ratios
        ]
        return np.array([load.log_exceedance(self._knots) for load in loads])

    def _cell(self, log_capacity: Floats) -> tuple[Ints, Floats]:
        place = np.clip((log_capacity - self._origin) / self._step, 0, len(self._burst) - 1.000001)
        cell = place.astype(np.intp)
        return cell, place - cell

    def burst(self, log_burst: Floats) -> Floats:
        """Return the chance that the pressure exceeds the burst pressure."""
        return np.exp(_between(self._burst, *self._cell(log_burst)))

    def rupture(self, log_burst: Floats, log_rupture: Floats) -> Floats:
        """Return the chance that the pressure exceeds both the burst and the rupture pressure."""
        ratios = self._ratios
        width = self._both.shape[1]
        cell, part = self._cell(np.maximum(log_burst, log_rupture - ratios[-1]))
        if len(ratios) == 1:
            return np.exp(_between(self._both[0], cell, part))
        place = (log_rupture - log_burst - ratios[0]) / (ratios[1] - ratios[0])
        place = np.clip(place, 0, len(ratios) - 1.000001)
        row = place.astype(np.intp)
        first = _between(self._both.ravel(), row * width + cell, part)
        second = _between(self._both.ravel(), (row + 1) * width + cell, part)
        return np.exp(first + (second - first) * (place - row))


def _between(table: Floats, cell: Ints, part: Floats) -> Floats:
    left = table.take(cell)
    return left + (table[1:].take(cell) - left) * part


def _governing(strength: Variable, share: float, ratio: float, step: float) -> Lattice:
    """Discretise the greater of the burst factor and `ratio` times the strength factor."""
    values = strength.at([-_REACH, 0.0, _REACH])
    lo, middle, hi = np.maximum(share * values + 1 - share, ratio * values)
    return Lattice.between(
        lo,
        middle,
        hi,
        step,
        lambda v: strength.score(np.minimum((v - 1 + share) / share, v / ratio)),
    )


_cached_table = lru_cache(maxsize=64)(LoadTable)


def load_table(variables: Uncertainty, steel_share: float) -> LoadTable:
    """Return the table, which is made once whatever the wall and the sizing errors are."""
    of_load = Uncertainty(
        pressure=variables.pressure,
        strength=variables.strength,
        diameter=variables.diameter,
        model_error=variables.model_error,
    )
    return _cached_table(of_load, steel_share)
