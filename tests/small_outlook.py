"""What the look-ahead steps are given, built by hand so that every figure is known."""

import numpy as np
import pandas as pd

from geocorr.growth.rates import Rate
from geocorr.growth.steps.defect_rates import Growth
from geocorr.growth.steps.outlook import Outlook
from geocorr.reliability.steps.defects import Assessed, flaws_of
from geocorr.schema.frames import ASSESSED_DEFECTS
from geocorr.segmentation.line import Line


def assessed(survey, pf=0.0, **columns):
    """The latest run's defects as `assess_defects` hands them on, with the Pf that is given."""
    usual = dict.fromkeys(("pf_leak", "pf_burst", "pf_rupture", "pf_sound", "beta"), 0.0)
    usual |= {"burst_mpa": 20.0, "erf": 0.7, "in_range": True, "dimension_class": "pitting"}
    usual |= dict.fromkeys(("depth_tolerance_pct", "length_tolerance_mm", "depth_bias_pct"), np.nan)
    table = ASSESSED_DEFECTS.checked(survey.run.defects.assign(pf=pf, **usual | columns))
    state = survey.project.reliability.limit_state
    active = (table["counted"] & ~table["repaired"]).to_numpy()
    return Assessed(table, state, flaws_of(table), np.tile(table["pf"], (3, 1)), active)


def line_of(survey):
    return Line(survey.route.start, survey.route.end, survey.run.defects, survey.run.inspected)


def growing(*rates):
    """A growth with one (mean, sd) for each defect."""
    return Growth(1 + np.arange(len(rates)), [Rate(0.0, 0.0), *(Rate(*rate) for rate in rates)])


def outlook_of(hazards, **other_views):
    """An outlook from 2020 on, from hazards as years by defects."""
    views = {
        name: np.array(view, float) for name, view in {"planned": hazards, **other_views}.items()
    }
    return Outlook(2020 + np.arange(len(hazards)), views, pd.DataFrame(), {})


def said(notes, level):
    return " ".join(text for kind, text in notes.rows if kind == level)
