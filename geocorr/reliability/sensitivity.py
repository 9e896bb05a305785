"""What drives one defect's failure probability."""

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.limit_state import FAILURE, LimitState
from geocorr.reliability.model_error import strength_loss
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.variables import VARIABLES, Variable

_SHIFT = 0.25


@dataclass(frozen=True)
class _Shifted(Variable):
    """A variable moved along its standard normal score."""

    shift: float = 0.0

    def at(self, score: ArrayLike) -> Floats:
        return super().at(np.asarray(score) + self.shift)

    def score(self, value: ArrayLike) -> Floats:
        return super().score(value) - self.shift


def as_for(state: LimitState, flaw: Flaws) -> LimitState:
    """Return the variables as they stand for one flaw: its sizing errors and its model error."""
    return state.sized_as(flaw[0]).at_loss(float(strength_loss(state.model, flaw)[0]))


def importance(state: LimitState, flaw: Flaws) -> dict[str, float]:
    """Return each random variable's share of the uncertainty, largest first.

    The share is the square of how far a step in its normal score moves the reliability index. For a
    linear limit state in normal variables these are FORM's importance factors.
    """
    state = as_for(state, flaw)
    flaw = flaw.without_sizing()

    def beta(name: str, sign: int) -> float:
        shifted = _Shifted(**asdict(getattr(state.uncertainty, name)), shift=sign * _SHIFT)
        pf = failure_probabilities(state.with_changes(**{name: shifted}), flaw)
        return float(-special.ndtri(min(pf[FAILURE, 0], 1 - 1e-9)))

    random = [name for name in VARIABLES if not getattr(state.uncertainty, name).is_fixed]
    squares = {name: (beta(name, 1) - beta(name, -1)) ** 2 for name in random}
    total = sum(squares.values())
    ranked = sorted(squares.items(), key=lambda item: -item[1])
    return {name: square / total for name, square in ranked} if total > 1e-9 else {}


def against_pressure(state: LimitState, flaw: Flaws, pressures: Floats) -> Floats:
    """Return one flaw's Pf with each of some pressures in place of the MAOP."""
    copies = flaw[np.zeros(len(pressures), int)].with_changes(maop=pressures)
    return failure_probabilities(state, copies)[FAILURE]
