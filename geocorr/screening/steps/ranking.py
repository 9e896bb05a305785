"""The segments of an uninspected line, ranked by the flaws that they are expected to have."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr.reliability.bounds import from_hazard
from geocorr.reliability.flaws import Flaws
from geocorr.schema.frames import SCREENED_SEGMENTS
from geocorr.screening.condition import Condition
from geocorr.screening.steps.modelled_loss import condition_by_models
from geocorr.screening.steps.similar_lines import condition_by_analogues
from geocorr.screening.steps.uninspected import (
    UninspectedLine,
    operating_pressure,
    uninspected_line,
)
from geocorr.screening.strength import flaw_hazard, groove_burst
from geocorr.survey.survey import Survey

_PRESSURE_COV = 0.02


@dataclass(frozen=True)
class _Strength:
    """One flaw's burst pressure and ``-ln(1 - Pf)``, as size classes by ages by segments."""

    burst_mpa: Floats
    hazard: Floats


def screen_line(survey: Survey, notes: Notes) -> dict[str, pd.DataFrame]:
    """Return ``segments_screening``, and the tables behind it."""
    line = uninspected_line(survey)
    condition, library_tables = condition_by_analogues(survey, line, notes)
    if condition is None:
        condition = condition_by_models(survey, line, notes)
    return ranked_tables(survey, line, condition, notes) | library_tables


def ranked_tables(
    survey: Survey, line: UninspectedLine, condition: Condition, notes: Notes
) -> dict[str, pd.DataFrame]:
    """Return the segments as they are now, and the whole line year by year."""
    notes.assume(
        f"The line is {line.age} years old in {line.installed + line.age}. Burst pressure is a "
        "reconstruction of the PIMPIS report's lost Eq 5, with the report's COV of "
        f"{condition.burst_cov:.0%}. That COV sets a floor under every Pf, "
        "so use them to rank only."
    )
    burst = _burst_pressures(line, condition)
    pressure, pressure_sd = _segment_pressures(survey, line.edges, notes)
    strength = _Strength(burst, flaw_hazard(burst, condition.burst_cov, pressure, pressure_sd))
    return {
        "segments_screening": _segment_table(survey, line, condition, strength),
        "screening_years": _year_table(line, condition, strength),
    }


def _burst_pressures(line: UninspectedLine, condition: Condition) -> Floats:
    wall = line.pipe["wall_mm"].to_numpy()
    grooves = Flaws(
        depth=condition.loss_mm / wall,
        length=np.array(np.nan),  # a long groove's strength does not depend on it
        width=condition.widths_mm[:, None, None],
        diameter=line.pipe["diameter_mm"].to_numpy(),
        wall=wall,
        smys=line.pipe["smys_mpa"].to_numpy(),
        smts=line.pipe["smts_mpa"].to_numpy(),
        maop=line.pipe["maop_mpa"].to_numpy(),
    )
    return groove_burst(grooves)


def _segment_pressures(
    survey: Survey, edges: Floats, notes: Notes
) -> tuple[Floats, Floats | float]:
    """Return the higher of the pressures at each segment's ends, and its standard deviation."""
    at_edges = operating_pressure(survey, edges)
    pressure = np.maximum(at_edges[:-1], at_edges[1:])
    stated_sd = survey.project.operation.pressure_sd
    if stated_sd is not None:
        return pressure, stated_sd
    notes.assume(
        f"The operating pressure varies by {_PRESSURE_COV:.0%}, as no pressure_sd is given."
    )
    return pressure, _PRESSURE_COV * pressure


def _segment_table(
    survey: Survey, line: UninspectedLine, condition: Condition, strength: _Strength
) -> pd.DataFrame:
    """Describe each segment by the worst of the size classes in which it has flaws."""
    starts = line.edges[:-1]
    ends = line.edges[1:]
    lengths = ends - starts
    flaws_per_km = condition.flaws_per_km[:, line.age]
    hazard = strength.hazard[:, line.age]
    has_flaws = flaws_per_km > 0
    hazard_per_km = (hazard * flaws_per_km).sum(axis=0)
    deepest = np.where(has_flaws, condition.loss_mm[:, line.age], 0).max(axis=0)
    burst_when_new = strength.burst_mpa[:, 0]
    burst = np.where(has_flaws, strength.burst_mpa[:, line.age], burst_when_new)
    columns = {
        "segment_id": np.arange(1, len(lengths) + 1),
        "from_m": starts,
        "to_m": ends,
        "length_m": lengths,
        "soil": line.soil,
        "hca_m": survey.any_hca.overlap(starts, ends),
        "basis": condition.basis,
        "remaining_wall_mm": np.maximum(line.pipe["wall_mm"].to_numpy() - deepest, 0),
        "burst_mpa": burst.min(axis=0),
        "pf_per_flaw": from_hazard((hazard * has_flaws).max(axis=0)),
        "pf_per_km": from_hazard(hazard_per_km),
        "pf": from_hazard(hazard_per_km * lengths / 1000),
        **condition.columns,
        "rank": _ranks(hazard_per_km, deepest),
    }
    return SCREENED_SEGMENTS.checked(pd.DataFrame(columns))


def _ranks(hazard_per_km: Floats, deepest: Floats) -> pd.Series:
    """Rank by hazard, and then by loss, which still grows once the wall is gone.

    Segments of which the same is known share a rank, so rounding errors must not part them.
    """
    keys = zip(-hazard_per_km.round(14), -deepest.round(9), strict=True)
    return pd.Series(list(keys)).rank(method="min")


def _year_table(line: UninspectedLine, condition: Condition, strength: _Strength) -> pd.DataFrame:
    """Return a row for each size class in each year, with means along the line."""

    def along_line(by_segment: Floats) -> Floats:
        return np.average(by_segment, axis=-1, weights=np.diff(line.edges)).ravel()

    n_classes = len(condition.size_classes)
    remaining_wall = np.maximum(line.pipe["wall_mm"].to_numpy() - condition.loss_mm, 0)
    columns = {
        "size_class": np.repeat(condition.size_classes, len(line.ages)),
        "year": np.tile(line.installed + line.ages, n_classes),
        "is_now": np.tile(line.ages == line.age, n_classes),
        "remaining_wall_mm": along_line(remaining_wall),
        "flaws_per_km": along_line(condition.flaws_per_km),
        "burst_mpa": along_line(strength.burst_mpa),
        "pf_per_flaw": along_line(from_hazard(strength.hazard)),
        "pf_per_km": from_hazard(along_line(strength.hazard * condition.flaws_per_km)),
    }
    return pd.DataFrame(columns)
