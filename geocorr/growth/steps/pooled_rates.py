"""Each defect's rate by the pooled model."""

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.growth.rates import FEWEST_PAIRS, Population, in_classes
from geocorr.growth.steps.measured_rates import rate_text
from geocorr.growth.steps.past import Past
from geocorr.survey.runs import Run
from geocorr.survey.survey import Survey

_CLASS_WIDTH = 0.15  # in the log of the rate


def known_depth(run: Run) -> Floats:
    """Return each defect's depth as listed, or by the ditch or its profile if that is deeper."""
    depth = run.defects["depth_pct"]
    for table, column in ((run.field_digs, "field_depth_pct"), (run.profile_boxes, "peak_pct")):
        if len(table):
            depth = np.fmax(depth, table[column].groupby(level=0).max().reindex(depth.index))
    return depth.to_numpy()


def pooled_population(survey: Survey, past: Past, rows: Ints) -> Population:
    """Give some defects the line's rate times their depth, which is never shrunk."""
    depth_pct = np.maximum(past.levels.root**2, known_depth(survey.run))
    rates = past.rate.central * depth_pct / 100 * survey.run.defects["wall_mm"].to_numpy()
    cov = survey.project.forecast.rate_cov
    return Population(rows, *in_classes(rates[rows], _CLASS_WIDTH, cov))


def report_pooled(survey: Survey, past: Past, population: Population, notes: Notes) -> None:
    """Say what the line's rate is, and what it rests on."""
    mean = np.array([rate.mean for rate in population.rates])[population.classes].mean()
    rates = (
        f"Corrosion is expected to deepen by {past.rate.central:.1%} of its depth a year, which is "
        f"{rate_text(survey, mean)} on average. Digs are planned on a high case of "
        f"{past.rate.high:.1%}."
    )
    if past.is_measured:
        evidence = f"{past.history.n_pairs:,} matched defects in {len(past.history.years)} runs"
        notes.find(f"{rates} That rests on {evidence}, and on the prior.", "growth")
        return
    notes.find(f"{rates} That is the prior alone: no growth was measured on this line.", "growth")
    notes.find("The later ones rest on an assumed rate of growth.", "digs")
    tell = notes.warn if past.links else notes.assume
    example = shown().either("0.2 mm/year", "8 mil/year")
    tell(
        "Nothing shows how fast the corrosion grows, so the forecast assumes a usual rate (the "
        f"prior). To measure it takes two runs with {FEWEST_PAIRS} corrosion defects in common. Or "
        f'give a rate such as "{example}" under [forecast], or the year installed under '
        "[pipeline]."
    )
