"""The two ways in which growth ends: a defect fails, or it corrodes through the whole wall."""

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr.growth.steps.defect_rates import Growth, can_leak
from geocorr.growth.yearly_pf import Forecast
from geocorr.reliability.burst import MODELS
from geocorr.reliability.limit_state import BURST, FAILURE, LimitState
from geocorr.reliability.steps.defects import Assessed, flaws_of

_LEAK_DEPTH = 0.8  # of the wall
# A pipe that no pressure can burst, which leaves the depth as the only way to fail.
_UNBURSTABLE = {"length": 1, "diameter": 500, "smys": 400, "smts": 500, "maop": 1e-3}


@dataclass(frozen=True)
class Forecasts:
    """The tables of both, and the growth of the defects to which each applies."""

    failure: Forecast
    through_wall: Forecast
    unrepaired: Growth
    wrapped: Growth

    @classmethod
    def of(cls, defects: Assessed, growth: Growth, notes: Notes) -> "Forecasts":
        """Tabulate both for the assessed defects."""
        table = defects.table
        leak_state = LimitState(
            MODELS["modified_b31g"], defects.state.uncertainty, tells_rupture=False
        )
        leak_state = leak_state.with_changes(leak_depth=1.0, error_growth=None)
        pits = flaws_of(table).with_changes(
            length_sd=np.nan,
            **{name: np.full(len(table), value) for name, value in _UNBURSTABLE.items()},
        )
        return cls(
            failure=Forecast(_with_leaks(defects.state, notes).without_rupture(), defects.flaws),
            through_wall=Forecast(leak_state, pits),
            unrepaired=Growth(np.where(table["repaired"], 0, growth.classes), growth.rates),
            wrapped=Growth(np.where(can_leak(table), growth.classes, 0), growth.rates),
        )

    def pf(self, today: Floats, years: int, family: str, factor: float = 1.0) -> Floats:
        """Return Pf as years by defects, at `factor` times the expected rates."""
        rates = self.unrepaired.times(factor).rates
        pf = self.failure.pf(today, self.unrepaired.classes, rates, years, family)
        if not self.wrapped.classes.any():
            return pf
        return np.maximum(
            pf, self.through_wall.pf(today, self.wrapped.classes, rates, years, family)
        )

    def yearly_rates(self, year: int, family: str) -> dict[str, Floats]:
        """Return each defect's chances of a leak and of a burst within one year."""
        rates = self.unrepaired.rates
        corroding = self.unrepaired.classes + self.wrapped.classes
        return {
            "leak_per_year": self.through_wall.in_year(year, corroding, rates, FAILURE, family),
            "burst_per_year": self.failure.in_year(
                year, self.unrepaired.classes, rates, BURST, family
            ),
        }


def _with_leaks(state: LimitState, notes: Notes) -> LimitState:
    if state.uncertainty.leak_depth is not None:
        return state
    notes.assume(
        f"In future years a depth past {_LEAK_DEPTH:.0%} of the wall also fails, or a pit could "
        "grow through unnoticed."
    )
    return state.with_changes(leak_depth=_LEAK_DEPTH)
