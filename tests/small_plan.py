"""The planning steps on a few rows: with a real assessment, or with hazards that are given."""

import numpy as np

import geocorr
from geocorr._core.notes import Notes
from geocorr.planning.steps.deadlines import with_deadlines
from geocorr.planning.steps.judge import Judge
from geocorr.planning.steps.kilometres import fixed_kilometres
from geocorr.planning.steps.schedule import Planner
from geocorr.planning.steps.timeline import plan_timeline

from helpers import WHOLE_LINE, project
from small_outlook import assessed, growing, line_of

# 24 in X60. At 7 MPa its hoop stress is 65% of SMYS.
X60 = {"diameter": "610 mm", "wall": "8 mm", "grade": "X60", "maop": "7 MPa"}
X60_COLUMNS = {"diameter_mm": 610, "wall_mm": 8, "smys_mpa": 413.7, "smts_mpa": 517, "maop_mpa": 7}
DATED = WHOLE_LINE | {"date": "2026-06-01"}


def modified_b31g(depth_pct, length, diameter=610, wall=8, smys=413.7):
    """The formula of Kiefner and Vieth, written out."""
    z = length**2 / (diameter * wall)
    folias = np.sqrt(1 + 0.6275 * z - 0.003375 * z**2) if z <= 50 else 3.3 + 0.032 * z
    lost = 0.85 * depth_pct / 100
    return 2 * wall / diameter * (smys + 69) * (1 - lost) / (1 - lost / folias)


def planner_of(survey, rates=None, years=10, notes=None, **columns):
    """A planner whose findings have the deadlines that the survey's rules give them."""
    notes = notes or Notes(is_quiet=True)
    defects = assessed(survey, **columns)
    growth = growing(*rates or [(0, 0)] * len(defects.table))
    timeline = plan_timeline(survey, years, notes)
    findings = with_deadlines(survey, defects, Judge(survey, defects), growth, timeline, notes)
    line = line_of(survey)
    length = survey.project.forecast.dig_length
    return Planner(findings, line.chainage, fixed_kilometres(survey, line), length)


def on_x60(rows, line=None, pipeline=None, inspection=None, **tables):
    """Assess a listing on `X60`, with the whole line inspected on 2026-06-01."""
    tables = {"segmentation": {"methods": "whole"}} | tables
    tables["forecast"] = {"as_of": "2026-06-01"} | tables.get("forecast", {})
    pipeline = X60 | (pipeline or {})
    return geocorr.assess(
        project(rows, line, pipeline=pipeline, inspection=DATED | (inspection or {}), **tables)
    )
