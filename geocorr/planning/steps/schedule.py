"""One plan: the digs that the rules ask for, and then those that the Pf target needs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.progress import counted
from geocorr.growth.critical import critical_depth
from geocorr.growth.steps.defect_rates import Growth
from geocorr.growth.steps.outlook import Outlook
from geocorr.planning.digs import Dig, digs_to_reach, repair_times, with_whole_flaws
from geocorr.planning.plan import plan_digs
from geocorr.planning.steps.kilometres import Kilometres
from geocorr.planning.steps.timeline import Timeline
from geocorr.reliability.steps.defects import Assessed

_LEAST_RATE = 1e-12  # puts a defect that does not grow beyond any forecast


@dataclass(frozen=True)
class Planner:
    """What stays the same from one plan to another. `chainage` is the defects'."""

    findings: pd.DataFrame
    chainage: Floats
    kilometres: Kilometres
    dig_length: float

    def for_today(self, due_years: Floats, hazards: Floats) -> list[Dig]:
        """Plan for the findings' deadlines, and for the defects' hazards today."""
        by_rule = digs_to_reach(self.findings["chainage_m"].to_numpy(), due_years, self.dig_length)
        return self.extended(self._whole(by_rule), hazards[None])

    def extended(self, digs: list[Dig], hazards: Floats) -> list[Dig]:
        """Add the digs that the defects' hazards, by year, call for."""
        of_defect = self.kilometres.of_defect
        allowed = self.kilometres.allowed
        return self._whole(
            plan_digs(self.chainage, hazards, of_defect, allowed, self.dig_length, digs)
        )

    def _whole(self, digs: list[Dig]) -> list[Dig]:
        places = self.findings["chainage_m"].to_numpy()
        reach = self.findings[["reach_from_m", "reach_to_m"]].to_numpy()
        return with_whole_flaws(digs, places, reach, self.dig_length)


@dataclass(frozen=True)
class Schedule:
    """The digs under each view of growth, the one to plan by first."""

    plans: dict[str, list[Dig]]
    planner: Planner

    @property
    def digs(self) -> list[Dig]:
        """The planned digs, in chainage order."""
        return next(iter(self.plans.values()))

    @property
    def repair_years(self) -> Floats:
        """How many years after the run each defect is repaired; infinite if it never is."""
        return repair_times(self.digs, self.planner.chainage)


def schedule_digs(
    planner: Planner, defects: Assessed, growth: Growth, outlook: Outlook
) -> Schedule:
    """Meet every deadline, and add the fewest digs that keep every kilometre under its target."""
    # Today comes first, so that a guess at the later years cannot add to today's digs.
    today = planner.for_today(planner.findings["due_years"].to_numpy(), outlook.hazards[0])
    plans = {
        view: planner.extended(today, hazards) if outlook.years else today
        for view, hazards in counted(outlook.views.items())
    }
    due_by_b31g = _due_by_b31g(defects, growth, outlook.years)
    plans["B31G alone"] = digs_to_reach(planner.chainage, due_by_b31g, planner.dig_length)
    return Schedule(plans, planner)


def _due_by_b31g(defects: Assessed, growth: Growth, years: int) -> Floats:
    """Return the year in which each defect, at its mean rate, fails the original B31G check."""
    flaws = defects.flaws
    proof_pressure = flaws.maop / defects.table["design_factor"].to_numpy()
    room = critical_depth(flaws.with_changes(maop=proof_pressure)) - flaws.depth * flaws.wall
    whole_years_left = np.floor(room / np.maximum(growth.mean, _LEAST_RATE))
    due = np.where(room < 0, 0, whole_years_left + 1)
    return np.where(defects.active & (due <= years), due, np.nan)


def plan_comparison(schedule: Schedule, outlook: Outlook, timeline: Timeline) -> pd.DataFrame:
    """Count each plan's digs up to each year of the forecast."""
    limits = np.maximum(np.arange(len(outlook.calendar)), timeline.discovered)
    counts = []
    for basis, digs in schedule.plans.items():
        n_digs = np.searchsorted(np.sort([dig.due for dig in digs]), limits, side="right")
        counts += [(basis, *row) for row in zip(outlook.calendar, n_digs, strict=True)]
    return pd.DataFrame(counts, columns=["basis", "year", "n_digs"])
