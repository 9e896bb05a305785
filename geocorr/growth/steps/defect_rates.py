"""How fast each defect grows: as the user says, as two runs show, or by depth over age."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.units import DAYS_A_YEAR
from geocorr.errors import ProjectError
from geocorr.growth.rates import FEWEST_PAIRS, Fit, Rate, fit_rates, rate_classes
from geocorr.growth.steps.measured_rates import (
    Measured,
    hidden_rate,
    measure_rates,
    rate_text,
    years_between_runs,
)
from geocorr.survey.survey import Survey

_SHORT_YEARS = 1.0
_CLASS_WIDTH = 0.1  # in the log of the rate


@dataclass(frozen=True)
class Growth:
    """Each defect's class, the classes' rates, and what the comparison of runs adds to the result.

    Class 0 does not grow.
    """

    classes: Ints
    rates: list[Rate]
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def is_known(self) -> bool:
        """Whether anything shows how fast the corrosion grows."""
        return len(self.rates) > 1

    @property
    def mean(self) -> Floats:
        """Each defect's mean rate, in mm a year."""
        return np.array([rate.mean for rate in self.rates])[self.classes]

    @property
    def sd(self) -> Floats:
        """The standard deviation of each defect's rate."""
        return np.array([rate.sd for rate in self.rates])[self.classes]


class _Population(NamedTuple):
    """The rows of some defects, and the place of each one's rate among `rates`."""

    rows: Ints
    classes: Ints | int
    rates: list[Rate]


def growth_rates(survey: Survey, segment_edges: dict[str, Floats], notes: Notes) -> Growth:
    """Find every defect's rate. Measured rates are also fitted within each layer's segments."""
    if len(survey.runs) > 1:
        measured = measure_rates(survey, segment_edges, notes)
    else:
        measured = Measured(rates=np.empty(0), columns=pd.DataFrame(), tables={})
    classes = np.zeros(len(survey.run.defects), int)
    rates = [Rate(0.0, 0.0)]
    for population in _populations(survey, measured.rates, notes):
        classes[population.rows] = len(rates) + population.classes
        rates += population.rates
    return Growth(classes, rates, measured.columns, measured.tables)


def _populations(survey: Survey, measured: Floats, notes: Notes) -> list[_Population]:
    """Take the corrosion's rates from the best source that the project has."""
    corrosion = np.flatnonzero(survey.run.defects["kind"] == "corrosion")
    settings = survey.project.forecast
    if settings.rate is not None:
        notes.assume(
            f"Corrosion grows at the project's {rate_text(survey, settings.rate)}, with a COV of "
            f"{settings.rate_cov:g}."
        )
        return [_Population(corrosion, 0, [Rate(settings.rate, settings.rate * settings.rate_cov)])]
    if np.isfinite(measured).sum() >= FEWEST_PAIRS:
        return _from_runs(survey, corrosion, measured, notes)
    if survey.project.pipeline.installed is not None:
        return [_from_age(survey, corrosion, survey.project.pipeline.installed, notes)]
    tell = notes.warn if len(survey.runs) > 1 else notes.assume
    tell(
        "Nothing shows how fast the corrosion grows, so the forecast and the digs cover today "
        f"only. It takes two runs with {FEWEST_PAIRS} defects in common, a rate such as "
        '"0.2 mm/year" under [forecast], or the year installed under [pipeline].'
    )
    return []


def _from_runs(
    survey: Survey, corrosion: Ints, measured: Floats, notes: Notes
) -> list[_Population]:
    years = years_between_runs(survey)
    if years < _SHORT_YEARS:
        notes.warn(
            f"The latest two runs are only {count(round(DAYS_A_YEAR * years), 'day')} apart, so "
            "any difference between the tools becomes a large rate. Check both dates, or give a "
            "rate under [forecast]."
        )
    sides = survey.run.defects["side"].fillna("").iloc[corrosion]
    return [
        _of_side(survey, side, corrosion[rows], measured, notes)
        for side, rows in sides.groupby(sides).indices.items()
    ]


def _of_side(survey: Survey, side: str, rows: Ints, measured: Floats, notes: Notes) -> _Population:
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
    if not fit.above_noise:
        return _Population(rows, 0, [_cautious_rate(survey, fit, subject, evidence, notes)])
    notes.find(
        f"{subject} grows at {evidence}. One defect's rate carries sizing noise of "
        f"±{rate_text(survey, 2 * fit.noise_sd_mm_yr)}.",
        "growth",
    )
    return _Population(rows, *rate_classes(fit, measured[rows]))


def _cautious_rate(survey: Survey, fit: Fit, subject: str, evidence: str, notes: Notes) -> Rate:
    """Return the fastest growth that runs which show none could be hiding."""
    doubt = 2 * fit.mean_error_mm_yr + hidden_rate(survey)
    if fit.mean_mm_yr < -doubt:
        # Metal does not grow back: tools that disagree by this much could hide as much growth.
        rate = doubt - fit.mean_mm_yr
        notes.warn(
            f"{subject} reads shallower in the later run ({evidence}), so the dates are swapped or "
            f"the tools size differently. The forecast uses {rate_text(survey, rate)}, as large as "
            "that error. Check the dates, or give depth_bias or a rate under [forecast]."
        )
    else:
        rate = doubt + max(fit.mean_mm_yr, 0)
        notes.warn(
            f"{subject}: growth cannot be told from noise ({evidence}). The forecast uses "
            f"{rate_text(survey, rate)}, which noise and a small bias could hide. Give a rate "
            "under [forecast] if you know better."
        )
    return Rate(rate, rate)


def _from_age(survey: Survey, corrosion: Ints, installed: int, notes: Notes) -> _Population:
    date = survey.run.source.date
    if date is None or date.year <= installed:
        raise ProjectError(
            "pipeline.installed gives an age only with a later date under [[inspection]]. Add or "
            "correct it."
        )
    age = date.year - installed
    notes.assume(
        f"Each defect grows at its depth over the line's age of {age} years. That is too slow for "
        "one that started late, as under a coating that failed."
    )
    defects = survey.run.defects
    measured = survey.run.field_digs.reindex(index=defects.index, columns=["field_depth_pct"])
    depth_pct = np.fmax(defects["depth_pct"], measured["field_depth_pct"])
    rates = (depth_pct / 100 * defects["wall_mm"] / age).to_numpy()[corrosion]
    # Like rates share a class, since the forecast's work grows with the number of classes.
    _, classes = np.unique(np.ceil(np.log(rates) / _CLASS_WIDTH), return_inverse=True)
    means = np.bincount(classes, rates) / np.bincount(classes)
    cov = survey.project.forecast.rate_cov
    return _Population(corrosion, classes, [Rate(mean, mean * cov) for mean in means])
