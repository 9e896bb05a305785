"""Several runs of one synthetic line, for the steps that compare them."""

import numpy as np

from geocorr._core.notes import Notes
from geocorr.growth.steps.defect_rates import growth_rates
from geocorr.growth.steps.past import compare_runs

from small_survey import placed_defects, placed_features, small_survey

WELDS = np.r_[0, np.cumsum(np.random.default_rng(0).uniform(9, 13, 170))]


def run(depths, at=None, **columns):
    """Defects in an 8 mm wall, with clocks that tell them apart."""
    at = 5 + 9 * np.arange(len(depths)) if at is None else np.asarray(at)
    usual = {"wall_mm": 8.0, "clock_deg": 77.0 * at % 360}
    return placed_defects(at, depth_pct=depths, **usual | columns)


def noisy_runs(*factors, size=200, noise=2.0):
    """Runs, earliest first, that read the same true depths times some factors."""
    rng = np.random.default_rng(len(factors))
    true = rng.uniform(15, 40, size)
    return [run(factor * true + rng.normal(0, noise, size)) for factor in factors]


def compared(*runs, **settings):
    """Return the survey, its past, the growth and the notes, for runs five years apart."""
    notes = Notes(is_quiet=True)
    survey = small_survey(*runs, **{"features": placed_features(WELDS)} | settings)
    past = compare_runs(survey, notes)
    return survey, past, growth_rates(survey, past, {}, notes), notes
