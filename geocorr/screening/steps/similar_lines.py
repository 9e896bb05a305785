"""The inspected lines that resemble an uninspected one, and their trends."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import ProjectError
from geocorr.screening import store as library
from geocorr.screening.analogues import PHYSICAL, RANGES, SIZES, Trend, criteria_met, to_relax
from geocorr.screening.steps.records import characteristics
from geocorr.survey.survey import Survey

_LEAST_SOIL_KM = 0.5


@dataclass
class Analogues:
    """Trends per size class, and their basis: by soil, and under None for any soil."""

    age: int
    lines: int = 0
    trends: dict[str | None, dict[str, list[Trend]]] = field(default_factory=dict)
    basis: dict[str | None, str] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def fit(self, soil: str | None, records: pd.DataFrame) -> None:
        """Fit the trends of some records."""
        self.trends[soil] = {
            name: [
                Trend.of(records["name"], records["age_years"], records[f"{name}_{size}"], self.age)
                for size in SIZES
            ]
            for name in ("depth_mm", "flaws_per_km")
        }
        self.basis[soil] = count(records["name"].nunique(), "similar line") + (
            ", in this soil" if soil else ""
        )


def find_analogues(survey: Survey, pipe: pd.DataFrame, age: int, notes: Notes) -> Analogues:
    """Match the line against the library, and say why each record matched or did not."""
    project, settings, found = survey.project, survey.project.screening, Analogues(age)
    if settings.library is None:
        return found
    records, soils = library.load(settings.library)
    own = characteristics(project.pipeline, project.operation, survey.route.length, pipe)
    for name in settings.criteria:
        if np.isnan(own[PHYSICAL.get(name) or f"{RANGES[name]}_low"]):
            raise ProjectError(
                f'screening.criteria has "{name}", which the project does not give. Add it under '
                "[operation]."
            )
    met = criteria_met(records, own, settings.criteria)
    matched = records[met.all(axis=1)]
    found.lines = matched["name"].nunique()
    found.tables["screening_matches"] = records[["record_id", "name", "age_years"]].assign(
        matched=met.all(axis=1),
        meets=[", ".join(met.columns[row]) for row in met.to_numpy(bool)],
        fails=[", ".join(met.columns[~row]) for row in met.to_numpy(bool)],
    )
    total = records["name"].nunique()
    notes.find(
        f"Of the library's {count(total, 'line')}, {found.lines} match on "
        f"{', '.join(settings.criteria) or 'no criteria'}."
    )
    if found.lines < settings.min_matches:
        dropped, then = to_relax(met, records["name"], settings.min_matches)
        fix = (
            f"Relax {' and '.join(dropped)}, and {then} would."
            if then > found.lines
            else "Add lines to the library."
        )
        fallback = (
            "so the estimate rests on very little"
            if found.lines
            else "so corrosion models are used instead"
        )
        notes.warn(
            f"The library has {count(found.lines, 'matching line')}, and {settings.min_matches} "
            f"are wanted, {fallback}. {fix}"
        )
    if not found.lines:
        return found

    found.fit(None, matched)
    in_soils = soils[~(soils["inspected_km"] < _LEAST_SOIL_KM)].merge(
        matched[["record_id", "name", "age_years"]]
    )
    for soil, rows in in_soils[in_soils["soil"].isin(survey.soils.names)].groupby("soil"):
        if rows["name"].nunique() >= settings.min_matches:
            found.fit(soil, rows)
    fits = [
        (soil, size, name, trend.slope, *(trend.weibull or (np.nan, np.nan)))
        for soil, trends in found.trends.items()
        for name, by_size in trends.items()
        for size, trend in zip(SIZES, by_size, strict=True)
    ]
    table = pd.DataFrame(
        fits,
        columns=[
            "soil",
            "size_class",
            "quantity",
            "slope_per_year",
            "weibull_shape",
            "weibull_scale_years",
        ],
    )
    found.tables["screening_fits"] = table
    if not table["slope_per_year"].any():
        notes.warn(
            "The matching lines have no flaws at all, so none are expected here. That is no proof "
            "of sound pipe."
        )
    elif table["weibull_shape"].isna().any():
        notes.assume(
            "A Weibull fit needs two lines with different trends above zero. Where there are none, "
            "the mean trend runs on as a straight line."
        )
    return found
