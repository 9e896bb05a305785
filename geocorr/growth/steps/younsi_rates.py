"""Each defect's rate by Younsi et al. (2013): its side's, updated by its own change of depth."""

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr.growth.rates import FEWEST_PAIRS, Population, Rate, fit_rates, rate_classes
from geocorr.growth.steps.measured_rates import hidden_rate, is_shrinking, rate_text
from geocorr.growth.steps.past import Past
from geocorr.growth.steps.pooled_rates import pooled_population
from geocorr.survey.survey import Survey


def younsi_populations(
    survey: Survey, past: Past, rows: Ints, measured: Floats, notes: Notes
) -> list[Population]:
    """Fit the `measured` rates, and give some defects theirs, by wall side."""
    sides = survey.run.defects["side"].fillna("").iloc[rows]
    return [
        _of_side(survey, past, side, rows[of_side], measured, notes)
        for side, of_side in sides.groupby(sides).indices.items()
    ]


def _of_side(
    survey: Survey, past: Past, side: str, rows: Ints, measured: Floats, notes: Notes
) -> Population:
    """Fit one wall side's rates. A side with too few pairs takes the fit of all sides."""
    is_measured = np.isfinite(measured)
    has_enough = is_measured[rows].sum() >= FEWEST_PAIRS
    fitted = rows[is_measured[rows]] if has_enough else np.flatnonzero(is_measured)
    fit = fit_rates(measured[fitted], survey.run.defects["joint"].to_numpy()[fitted])

    subject = f"{side} corrosion".strip().capitalize()
    mean = rate_text(survey, fit.mean_mm_yr, fit.mean_error_mm_yr)
    evidence = f"{mean}, from {fit.n_pairs:,} matched defects"
    if not has_enough:
        evidence += " of any side"
    if fit.above_noise:
        notes.find(
            f"{subject} grows at {evidence}. One defect's rate carries sizing noise of "
            f"±{rate_text(survey, 2 * fit.noise_sd_mm_yr)}.",
            "growth",
        )
        return Population(rows, *rate_classes(fit, measured[rows]))

    link = past.links[-1]
    if is_shrinking(fit, link):
        notes.warn(
            f"{subject} reads shallower in the later run ({evidence}), which says nothing of its "
            f"growth. It takes the pooled rate, {past.rate.central:.1%} of its depth a year."
        )
        return pooled_population(survey, past, rows)
    rate = max(fit.mean_mm_yr, 0) + 2 * fit.mean_error_mm_yr + hidden_rate(link)
    notes.warn(
        f"{subject}: growth cannot be told from noise ({evidence}). The forecast uses "
        f"{rate_text(survey, rate)}, which noise and a small bias could hide. Give a rate under "
        "[forecast] if you know better."
    )
    return Population(rows, np.zeros(len(rows), int), [Rate(rate, rate)])
