"""The inspected lines that resemble an uninspected one, and the condition that they point to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import ProjectError
from geocorr.project.screening import Screening
from geocorr.screening import store
from geocorr.screening.analogues import (
    PHYSICAL,
    RANGES,
    SIZE_LIMITS,
    SIZES,
    Trend,
    criteria_met,
    to_relax,
)
from geocorr.screening.condition import Condition
from geocorr.screening.steps.records import characteristics
from geocorr.screening.steps.uninspected import UninspectedLine
from geocorr.screening.strength import ANALOGUE_COV
from geocorr.survey.survey import Survey

_LEAST_SOIL_KM = 0.5  # a shorter stretch says too little about a soil
_ANY_SOIL = None
_RECORD_KEYS = ["record_id", "name", "age_years"]


@dataclass(frozen=True)
class _Fit:
    """The trends of ``depth_mm`` and ``flaws_per_km`` in each size class, and their basis."""

    trends: dict[str, list[Trend]]
    basis: str

    def at(self, quantity: str, ages: Floats) -> Floats:
        """Return a quantity as size classes by ages."""
        return np.array([trend(ages) for trend in self.trends[quantity]])


def condition_by_analogues(
    survey: Survey, line: UninspectedLine, notes: Notes
) -> tuple[Condition | None, dict[str, pd.DataFrame]]:
    """Return the line's condition, or None if no line matches, and tables that show the working."""
    settings = survey.project.screening
    if settings.library is None:
        return None, {}
    records, soil_records = store.load(settings.library)
    met = _criteria_met(survey, line, records)
    matched = records[met.all(axis=1)]
    _report_matches(records["name"], met, settings, notes)
    tables = {"screening_matches": _match_table(records, met)}
    if matched.empty:
        return None, tables

    soil_records = soil_records[soil_records["soil"].isin(survey.soils.names)]
    fits = _fits_by_soil(matched, soil_records, line.age, settings.min_matches)
    tables["screening_fits"] = _fit_table(fits)
    _report_fits(tables["screening_fits"], notes)
    return _condition(fits, line), tables


def _criteria_met(survey: Survey, line: UninspectedLine, records: pd.DataFrame) -> pd.DataFrame:
    project = survey.project
    this_line = characteristics(project.pipeline, project.operation, survey.route.length, line.pipe)
    for name in project.screening.criteria:
        column = PHYSICAL.get(name) or f"{RANGES[name]}_low"
        if np.isnan(this_line[column]):
            raise ProjectError(
                f'screening.criteria has "{name}", which the project does not give. '
                "Add it under [operation]."
            )
    return criteria_met(records, this_line, project.screening.criteria)


def _match_table(records: pd.DataFrame, met: pd.DataFrame) -> pd.DataFrame:
    """Say why each record matched or did not."""
    rows = met.to_numpy(bool)
    return records[_RECORD_KEYS].assign(
        matched=met.all(axis=1),
        meets=[", ".join(met.columns[row]) for row in rows],
        fails=[", ".join(met.columns[~row]) for row in rows],
    )


def _report_matches(names: pd.Series, met: pd.DataFrame, settings: Screening, notes: Notes) -> None:
    """Say how many lines match and, if too few do, how to find more."""
    n_matching = names[met.all(axis=1)].nunique()
    criteria = ", ".join(settings.criteria) or "no criteria"
    notes.find(
        f"Of the library's {count(names.nunique(), 'line')}, {n_matching} match on {criteria}."
    )
    if n_matching >= settings.min_matches:
        return
    if n_matching:
        outcome = "the estimate rests on very little"
    else:
        outcome = "corrosion models are used instead"
    to_drop, n_if_relaxed = to_relax(met, names, settings.min_matches)
    if n_if_relaxed > n_matching:
        fix = f"Relax {' and '.join(to_drop)}, and {n_if_relaxed} would."
    else:
        fix = "Add lines to the library."
    notes.warn(
        f"The library has {count(n_matching, 'matching line')}, "
        f"and {settings.min_matches} are wanted, so {outcome}. {fix}"
    )


def _fits_by_soil(
    matched: pd.DataFrame, soil_records: pd.DataFrame, age: int, min_matches: int
) -> dict[str | None, _Fit]:
    """Fit the matching lines as a whole, and in each soil that enough of them cross."""
    fits: dict[str | None, _Fit] = {_ANY_SOIL: _fit(matched, age, "")}
    is_too_short = soil_records["inspected_km"] < _LEAST_SOIL_KM  # a blank length passes
    usable = soil_records[~is_too_short].merge(matched[_RECORD_KEYS])
    for soil, rows in usable.groupby("soil"):
        if rows["name"].nunique() >= min_matches:
            fits[soil] = _fit(rows, age, ", in this soil")
    return fits


def _fit(records: pd.DataFrame, age: int, place: str) -> _Fit:
    names = records["name"]
    ages = records["age_years"]
    trends = {
        quantity: [Trend.of(names, ages, records[f"{quantity}_{size}"], age) for size in SIZES]
        for quantity in ("depth_mm", "flaws_per_km")
    }
    return _Fit(trends, basis=count(names.nunique(), "similar line") + place)


def _fit_table(fits: dict[str | None, _Fit]) -> pd.DataFrame:
    rows = []
    for soil, fit in fits.items():
        for quantity, trends in fit.trends.items():
            for size, trend in zip(SIZES, trends, strict=True):
                shape, scale = trend.weibull or (np.nan, np.nan)
                row = {
                    "soil": soil,
                    "size_class": size,
                    "quantity": quantity,
                    "slope_per_year": trend.slope,
                    "weibull_shape": shape,
                    "weibull_scale_years": scale,
                }
                rows.append(row)
    return pd.DataFrame(rows)


def _report_fits(fit_table: pd.DataFrame, notes: Notes) -> None:
    if not fit_table["slope_per_year"].any():
        notes.warn(
            "The matching lines have no flaws at all, so none are expected here. "
            "That is no proof of sound pipe."
        )
    elif fit_table["weibull_shape"].hasnans:
        notes.assume(
            "A Weibull fit needs two lines with different trends above zero. "
            "Where there are none, the mean trend runs on as a straight line."
        )


def _condition(fits: dict[str | None, _Fit], line: UninspectedLine) -> Condition:
    """Give each segment the trends of its soil, or else those of the lines as a whole."""
    by_segment = [fits.get(soil, fits[_ANY_SOIL]) for soil in line.soil]
    loss = np.dstack([fit.at("depth_mm", line.ages) for fit in by_segment])
    flaws_per_km = np.dstack([fit.at("flaws_per_km", line.ages) for fit in by_segment])
    return Condition(
        loss_mm=loss,
        flaws_per_km=flaws_per_km,
        size_classes=SIZES,
        widths_mm=SIZE_LIMITS,
        burst_cov=ANALOGUE_COV,
        basis=[fit.basis for fit in by_segment],
        columns={"flaws_per_km": flaws_per_km[:, line.age].sum(axis=0)},
    )
