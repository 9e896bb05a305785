"""Planning from start to end: the rules, the digs, the next inspection, and what they rest on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr.growth.steps.defect_rates import Growth
from geocorr.growth.steps.outlook import Outlook
from geocorr.planning.steps.deadlines import with_deadlines
from geocorr.planning.steps.dig_list import committed_from, dig_list, with_commitment
from geocorr.planning.steps.failure_rates import failure_rates
from geocorr.planning.steps.judge import Judge
from geocorr.planning.steps.kilometres import fixed_kilometres, kilometre_table
from geocorr.planning.steps.next_inspection import (
    before_shallow_digs,
    inspection_dates,
    next_inspection,
    warn_of_watched,
)
from geocorr.planning.steps.schedule import Planner, plan_comparison, schedule_digs
from geocorr.planning.steps.timeline import plan_timeline
from geocorr.planning.steps.what_if import dig_sensitivity
from geocorr.reliability.steps.defects import Assessed
from geocorr.schema.frames import PLANNED_DEFECTS
from geocorr.segmentation.line import Line
from geocorr.survey.survey import Survey

_ASKED = ["response", "criterion", "dig_id"]
_JUDGED = ["rule_depth_pct", "rule_burst_mpa", "burst_effective_mpa"]


@dataclass(frozen=True)
class Plan:
    """What planning adds to the result.

    Attributes
    ----------
    defects
        The defects with their repair criteria and digs.
    other_findings
        The same for the features and rejected rows, by their row in the listing.
    repair_years
        How many years after the run each defect is repaired; infinite if it never is.
    next_run_years
        How many years after it the next run is expected.
    """

    defects: pd.DataFrame
    other_findings: pd.DataFrame
    repair_years: Floats
    next_run_years: float
    tables: dict[str, pd.DataFrame]


def make_plan(
    survey: Survey, line: Line, defects: Assessed, growth: Growth, outlook: Outlook, notes: Notes
) -> Plan:
    """Plan the immediate repairs, then the rules' deadlines, then the digs for the Pf target."""
    timeline = plan_timeline(survey, outlook.years, notes)
    judge = Judge(survey, defects)
    findings = with_deadlines(survey, defects, judge, growth, timeline, notes)
    kilometres = fixed_kilometres(survey, line)
    planner = Planner(findings, line.chainage, kilometres, survey.project.forecast.dig_length)
    schedule = schedule_digs(planner, defects, growth, outlook)
    digs, dig_ids = dig_list(survey, outlook, schedule, timeline, notes)
    if outlook.has_high_case and survey.project.forecast.next_inspection is None:
        timeline = before_shallow_digs(timeline, digs, notes)
    digs = with_commitment(digs, schedule, timeline, outlook.years, notes)

    repair_years = schedule.repair_years
    if "watch_list" in growth.tables:
        warn_of_watched(growth.tables["watch_list"], defects.table, repair_years, timeline, notes)
    is_left = repair_years > timeline.now
    tables = {
        "digs": digs,
        "plan_comparison": plan_comparison(schedule, outlook, timeline),
        "kilometres": kilometre_table(kilometres, defects.table["pf"].to_numpy() * defects.active),
        "dig_sensitivity": dig_sensitivity(
            schedule, defects, judge, survey.project.reliability, timeline.discovered
        ),
        "failure_rates": failure_rates(defects, outlook, kilometres, is_left),
    }
    if timeline.reason:
        used = [kilometres.share_used(of_year * is_left) for of_year in outlook.hazards]
        tables["next_inspection"] = next_inspection(timeline, np.array(used), notes)
        if outlook.years:
            times = committed_from(digs)
            tables["inspection_dates"] = inspection_dates(timeline, times, outlook.years)

    findings = findings.assign(dig_id=dig_ids)
    planned = PLANNED_DEFECTS.checked(defects.table.join(findings[_ASKED + _JUDGED]))
    others = findings.loc[findings["defect_id"].isna(), _ASKED]
    return Plan(planned, others, repair_years, max(timeline.next_inspection, timeline.now), tables)
