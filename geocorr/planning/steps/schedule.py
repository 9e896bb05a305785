"""Which defects to dig in which year, and how many digs other views of growth would take."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr.growth.critical import critical_depth
from geocorr.growth.steps.defect_rates import Growth
from geocorr.growth.steps.outlook import Outlook
from geocorr.planning.plan import Dig, digs_to_reach, plan_digs, repair_years
from geocorr.planning.steps.kilometres import Kilometres, fixed_kilometres, kilometre_table
from geocorr.planning.steps.next_inspection import next_inspection
from geocorr.reliability.steps.defects import Assessed
from geocorr.segmentation.line import Line
from geocorr.survey.survey import Survey

_LEAST_RATE = 1e-12  # puts a defect that does not grow beyond any forecast


@dataclass(frozen=True)
class Schedule:
    """The digs under each view of growth, the one to plan by first, and the tables on them."""

    plans: dict[str, list[Dig]]
    kilometres: Kilometres
    tables: dict[str, pd.DataFrame]

    @property
    def digs(self) -> list[Dig]:
        """The planned digs, in chainage order."""
        return next(iter(self.plans.values()))

    @property
    def repair_years(self) -> Floats:
        """How many years from now each defect is repaired; infinite if it never is."""
        return repair_years(self.digs, len(self.kilometres.of_defect))


def schedule_digs(
    survey: Survey, line: Line, defects: Assessed, growth: Growth, outlook: Outlook, notes: Notes
) -> Schedule:
    """Plan the fewest digs that keep every kilometre under its target in every year."""
    dig_length = survey.project.forecast.dig_length
    kilometres = fixed_kilometres(survey, line)
    plans = {
        view: plan_digs(
            line.chainage, hazards, kilometres.of_defect, kilometres.allowed, dig_length
        )
        for view, hazards in outlook.views.items()
    }
    digs = next(iter(plans.values()))
    due_by_b31g = _due_by_b31g(defects, growth, outlook.years)
    plans["B31G alone"] = digs_to_reach(line.chainage, due_by_b31g, dig_length)

    pf_today = defects.table["pf"].to_numpy() * defects.active
    tables = {
        "plan_comparison": _plan_comparison(plans, outlook),
        "kilometres": kilometre_table(kilometres, pf_today),
    }
    if outlook.years:
        left_today = repair_years(digs, len(pf_today)) > 0
        used = [kilometres.share_used(of_year * left_today) for of_year in outlook.hazards]
        tables["next_inspection"] = next_inspection(survey, np.array(used), notes)
    return Schedule(plans, kilometres, tables)


def _due_by_b31g(defects: Assessed, growth: Growth, years: int) -> Floats:
    """Return the year in which each defect, at its mean rate, fails the original B31G check."""
    flaws = defects.flaws
    proof_pressure = flaws.maop / defects.table["design_factor"].to_numpy()
    room = critical_depth(flaws.with_changes(maop=proof_pressure)) - flaws.depth * flaws.wall
    whole_years_left = np.floor(room / np.maximum(growth.mean, _LEAST_RATE))
    due = np.where(room < 0, 0, whole_years_left + 1)
    return np.where(defects.active & (due <= years), due, np.nan)


def _plan_comparison(plans: dict[str, list[Dig]], outlook: Outlook) -> pd.DataFrame:
    counts = [
        (basis, year, sum(dig.year <= years_ahead for dig in digs))
        for basis, digs in plans.items()
        for years_ahead, year in enumerate(outlook.calendar)
    ]
    return pd.DataFrame(counts, columns=["basis", "year", "n_digs"])
