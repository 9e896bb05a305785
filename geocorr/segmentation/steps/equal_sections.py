"""The line as equal sections, from which the length effect of Mustaffa et al. (2018) follows."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import bin_of
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.reliability.bounds import from_hazard, hazard
from geocorr.reliability.length_effect import Correlation, fit_correlation, length_effect
from geocorr.survey.survey import Survey

_SECTIONS = 128
_SHORTEST_SECTION_M = 50.0
_FEW_SECTIONS = 3
_LOST_IN_SUM = 1e-12  # a running sum of Pf resolves no less


def section_edges(survey: Survey) -> Floats:
    """Return the edges of equal sections over the inspected part of the line."""
    inspected = survey.run.inspected
    start = inspected.starts[0] if len(inspected) else survey.route.start
    end = inspected.ends[-1] if len(inspected) else survey.route.end
    usual_length = max((end - start) / _SECTIONS, _SHORTEST_SECTION_M)
    section_length = survey.project.reliability.section_length or usual_length
    n_sections = max(round((end - start) / section_length), 1)
    return np.linspace(start, end, n_sections + 1)


def depth_correlation(defects: pd.DataFrame, sections: Floats, notes: Notes) -> Correlation:
    """Fit how alike the mean depths of nearby sections are, and record the outcome."""
    spacing = sections[1] - sections[0]
    section = bin_of(sections, defects["chainage_m"].to_numpy())
    depths = defects["depth_pct"].groupby(section).mean().reindex(range(len(sections) - 1))
    correlation = fit_correlation(depths.to_numpy(), spacing)
    notes.assume(_in_words(correlation.distance, spacing))
    return correlation


def _in_words(distance: float | None, spacing: float) -> str:
    subject = f"Mean depths of {shown().distance(spacing)} sections"
    if distance is None:
        return f"{subject} show no correlation, so pf_eq8, pf_eq10 and pf_rice are NULL."
    text = f"{subject} have a correlation distance of {shown().distance(distance)}."
    if distance < _FEW_SECTIONS * spacing:
        text += " That is under three sections, so the length effect is rough."
    return text


def length_effect_columns(
    segments: pd.DataFrame,
    length: Floats,
    sections: Floats,
    section_pf: Floats,
    distance: float | None,
) -> dict[str, Floats]:
    """Return Pf by the length effect, from the mean Pf of the sections that each segment spans.

    Parameters
    ----------
    length
        The length that each segment's Pf stands for.
    sections, section_pf
        The edges of the sections, and the Pf of each.
    distance
        The correlation distance, if there is one.
    """
    spacing = float(sections[1] - sections[0])
    segment_pf = segments["pf"].to_numpy()
    running_pf = np.r_[0.0, np.cumsum(section_pf)]
    up_to_start = np.interp(segments["from_m"], sections, running_pf)
    up_to_end = np.interp(segments["to_m"], sections, running_pf)
    mean_pf = (up_to_end - up_to_start) * spacing / length

    # A sum over a few sections would take in the neighbours' defects.
    has_mean = (length > _FEW_SECTIONS * spacing) & (mean_pf > _LOST_IN_SUM)
    spread_evenly = from_hazard(hazard(segment_pf) * np.minimum(spacing / length, 1.0))
    pf_per_section = np.where(has_mean, np.minimum(mean_pf, segment_pf), spread_evenly)
    return length_effect(pf_per_section, length, spacing, distance)
