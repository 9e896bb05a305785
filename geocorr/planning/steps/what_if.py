"""How the count of digs moves with the three assumptions that it rests on most."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr.planning.digs import Dig, rows_in
from geocorr.planning.rules.conditions import IMMEDIATE
from geocorr.planning.steps.judge import Judge
from geocorr.planning.steps.schedule import Schedule
from geocorr.project.reliability import Reliability
from geocorr.reliability.bounds import hazard
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.limit_state import FAILURE, LimitState
from geocorr.reliability.model_error import FITS, with_measured_error
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.steps.defects import Assessed
from geocorr.reliability.variables import TOLERANCE_IN_SDS, Variable

_TOLERANCE_CHANGE = 5.0  # percent of the wall
_LEAST_SD = 0.008  # of the wall
_DEPTH_LIMITS = (0.7, 0.8, 1.0)


class _Case(NamedTuple):
    assumption: str
    value: str
    state: LimitState
    flaws: Flaws
    wider_tolerance: float = 0.0


def dig_sensitivity(
    schedule: Schedule, defects: Assessed, judge: Judge, settings: Reliability, discovered: float
) -> pd.DataFrame:
    """Count the digs that are due on the day of the run, changing one assumption at a time."""
    planner = schedule.planner
    findings = planner.findings
    places = findings["chainage_m"].to_numpy()
    as_assessed = (findings["response"] == IMMEDIATE).to_numpy()

    def counts(digs: list[Dig], is_immediate: Bools) -> tuple[int, int]:
        due = [dig for dig in digs if dig.due <= discovered]
        number, rows = rows_in(due, places)
        return len(due), len(np.unique(number[is_immediate[rows]]))

    def replanned(pf: Floats, wider_tolerance: float) -> tuple[int, int]:
        is_immediate = as_assessed
        if wider_tolerance and len(judge.near_immediate):
            verdicts = judge.verdicts(judge.near_immediate, wider_tolerance=wider_tolerance)
            is_immediate = findings.index.isin(verdicts.index[verdicts["years"] == 0])
        due = np.where(
            is_immediate, discovered, findings["due_years"].mask(as_assessed, discovered + 1)
        )
        return counts(planner.for_today(due, hazard(pf) * defects.active), is_immediate)

    rows = [("as assessed", "", *counts(schedule.digs, as_assessed))]
    # Pf is tabulated for each tolerance, and the one on length hardly moves it.
    flaws = defects.flaws
    flaws = flaws.with_changes(length_sd=np.median(flaws.length_sd)) if len(flaws) else flaws
    if not defects.state.model.uses_width:
        flaws = flaws.with_changes(width=0.0)
    distinct, of_defect = flaws.distinct()
    for case in _cases(defects.state.without_rupture(), distinct, settings):
        pf = failure_probabilities(case.state, case.flaws)[FAILURE, of_defect]
        rows.append((case.assumption, case.value, *replanned(pf, case.wider_tolerance)))
    return pd.DataFrame(rows, columns=["assumption", "value", "n_digs", "n_immediate"])


def _cases(state: LimitState, flaws: Flaws, settings: Reliability) -> Iterator[_Case]:
    variables = state.uncertainty
    error = variables.depth_error
    sd = np.where(np.isnan(flaws.depth_sd) | error.is_fixed, error.sd, flaws.depth_sd)
    for change in (-_TOLERANCE_CHANGE, _TOLERANCE_CHANGE):
        if error.is_fixed and change < 0:
            continue
        changed = flaws.with_changes(
            depth_sd=np.maximum(sd + change / 100 / TOLERANCE_IN_SDS, _LEAST_SD)
        )
        uncertain = (
            state.with_changes(depth_error=Variable("normal", error.mean, 1.0))
            if error.is_fixed
            else state
        )
        value = f"{abs(change):g}% of the wall {'more' if change > 0 else 'less'}"
        yield _Case("depth tolerance", value, uncertain, changed, change)

    if not variables.model_error.is_fixed:
        exact = state.with_changes(model_error=Variable(), error_growth=None)
        yield _Case("model error", "none", exact, flaws)
    if variables.error_growth is None and settings.formula_name in FITS:
        measured = replace(state, uncertainty=with_measured_error(variables, settings.formula_name))
        yield _Case("model error", "as in burst tests", measured, flaws)

    for limit in (limit for limit in _DEPTH_LIMITS if limit != variables.leak_depth):
        yield _Case(
            "depth limit", f"{limit:.0%} of the wall", state.with_changes(leak_depth=limit), flaws
        )
