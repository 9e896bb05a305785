"""One plan: the digs that the rules ask for, and then those that the Pf target needs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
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

    def plan(self, due_years: Floats, hazards: Floats) -> list[Dig]:
        """Plan for the findings' deadlines, and for the defects' hazards by year."""
        places = self.findings["chainage_m"].to_numpy()
        reach = self.findings[["reach_from_m", "reach_to_m"]].to_numpy()
        length = self.dig_length
        digs = with_whole_flaws(digs_to_reach(places, due_years, length), places, reach, length)
        of_defect = self.kilometres.of_defect
        allowed = self.kilometres.allowed
        # Today comes first, so that a guess at the later years cannot add to today's digs.
        for known in (hazards[:1], hazards):
            digs = plan_digs(self.chainage, known, of_defect, allowed, length, digs)
            digs = with_whole_flaws(digs, places, reach, length)
        return digs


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
    due_years = planner.findings["due_years"].to_numpy()
    plans = {view: planner.plan(due_years, hazards) for view, hazards in outlook.views.items()}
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
    counts = [
        (basis, year, sum(dig.due <= max(years_ahead, timeline.discovered) for dig in digs))
        for basis, digs in schedule.plans.items()
        for years_ahead, year in enumerate(outlook.calendar)
    ]
    return pd.DataFrame(counts, columns=["basis", "year", "n_digs"])
