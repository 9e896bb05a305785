"""The factors as columns of other layers, and what they say of each break and bad stretch."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals
from geocorr.factors.steps.judging import Factors
from geocorr.schema.layers import SEGMENTS, methods_in
from geocorr.segmentation.registry import method_of
from geocorr.survey.factors import LineFactor
from geocorr.survey.survey import Survey

Tables = dict[str, pd.DataFrame]

NOTHING = "nothing known"
_WORST = 20
_MOST_BREAKS = 2000
_AT_BREAK_M = 25.0
_BESIDE_BREAK_M = 200.0
_MOSTLY = 0.6  # of a stretch
_UNUSUAL = 0.11  # of the line
_FEWEST_AT_WELDS = 5
_AT_WELD_M = 0.3


def defect_columns(survey: Survey, factors: Factors) -> pd.DataFrame:
    """Return each defect's distances from a weld and the seam, and its factors."""
    chainage = survey.run.defects["chainage_m"].to_numpy()
    known = factors.places[["to_weld_m", "to_seam_mm"]].dropna(axis=1, how="all")
    return known.assign(**{one.column: one.at(chainage) for one in factors.along if one.column})


def with_factors(tables: Tables, survey: Survey, factors: Factors) -> Tables:
    """Return the joints, segments and breaks, with what the factors say of each."""
    along = _linked_first(factors)
    joints = tables["joints"]
    soil = survey.soils.at((joints["from_m"] + joints["to_m"]).to_numpy() / 2)
    described = {"joints": _with_columns(joints.assign(soil=soil), factors)}
    for method in methods_in(tables):
        segments = _with_columns(tables[SEGMENTS + method], factors)
        worst = segments[(segments["rank"] <= _WORST).fillna(False) & (segments["n_defects"] > 0)]
        if len(segments) > 1:
            segments["set_apart_by"] = _set_apart(worst, along, factors, survey)
        if method_of(method).by_condition:
            starts = segments[1:].nsmallest(_MOST_BREAKS, "rank")["from_m"]
            segments["changes_at_start"] = _changes(starts, starts, along, survey.run.inspected)
        described[SEGMENTS + method] = segments
    if "changepoint_breaks" in tables:
        breaks = tables["changepoint_breaks"].reset_index(drop=True)
        changes = _changes(breaks["from_m"], breaks["to_m"], along, survey.run.inspected)
        described["changepoint_breaks"] = breaks.assign(changes_here=changes)
    return described


def _linked_first(factors: Factors) -> list[LineFactor]:
    verdicts = factors.tables["factor_verdicts"]
    linked = set(verdicts["factor"][verdicts["explains"].astype(bool)])
    return sorted(factors.along, key=lambda factor: factor.name not in linked)


def _with_columns(stretches: pd.DataFrame, factors: Factors) -> pd.DataFrame:
    ends = stretches["from_m"].to_numpy(), stretches["to_m"].to_numpy()
    return stretches.assign(
        **{one.column: one.between(*ends) for one in factors.along if one.column}
    )


def _joined(remarks: list[list[str | None]], index: pd.Index) -> pd.Series:
    """Join what each factor says of each row."""
    by_row = zip(*remarks, strict=True) if remarks else [()] * len(index)
    return pd.Series(["; ".join(filter(None, row)) or NOTHING for row in by_row], index, object)


def _changes(
    starts: pd.Series, ends: pd.Series, along: list[LineFactor], inspected: Intervals
) -> pd.Series:
    """Name the factors that change between the two ends of each break's interval."""
    first = starts.to_numpy(float) - _AT_BREAK_M
    last = ends.to_numpy(float) + _AT_BREAK_M
    return _joined([list(_changes_of(one, first, last, inspected)) for one in along], starts.index)


def _changes_of(
    factor: LineFactor, first: Floats, last: Floats, inspected: Intervals
) -> Iterator[str | None]:
    start, end = factor.ranges.edges[[0, -1]]
    first, last = np.clip([first, last], start + 1e-3, end - 1e-3)
    befores = factor.between(np.maximum(first - _BESIDE_BREAK_M, start), first)
    afters = factor.between(last, np.minimum(last + _BESIDE_BREAK_M, end))
    if not factor.is_numeric:
        is_there = (befores == factor.at(first)) & (afters == factor.at(last))
        is_change = is_there & pd.notna(befores) & pd.notna(afters) & (befores != afters)
        for before, after, changes in zip(befores, afters, is_change, strict=True):
            yield f"{factor.name}: {before} to {after}" if changes else None
        return
    # A quantity that drifts must move by its own standard deviation, and do so at the break.
    steps = np.abs(factor.at(last) - factor.at(first))
    spread = _spread(factor, inspected)
    for before, after, step in zip(befores, afters, steps, strict=True):
        changes = abs(after - before) > spread > 0 and step > abs(after - before) / 2
        text = f"{factor.name}: {_rounded(before)} to {_rounded(after)} {factor.unit}".strip()
        yield text if changes else None


def _spread(factor: LineFactor, inspected: Intervals) -> float:
    edges = factor.ranges.edges
    lengths = inspected.overlap(edges[:-1], edges[1:]) * np.isfinite(factor.values)
    if not lengths.any():
        return np.nan
    values = np.nan_to_num(factor.values)
    mean = np.average(values, weights=lengths)
    return float(np.sqrt(np.average((values - mean) ** 2, weights=lengths)))


def _rounded(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _set_apart(
    worst: pd.DataFrame, along: list[LineFactor], factors: Factors, survey: Survey
) -> pd.Series:
    """Name what most of each stretch has, and most of the line has not."""
    starts, ends = worst["from_m"].to_numpy(), worst["to_m"].to_numpy()
    remarks = [_unusual(one.name, factors, starts, ends, survey.run.inspected) for one in along]
    return _joined([*remarks, _at_welds(factors, survey, starts, ends)], worst.index)


def _unusual(
    name: str, factors: Factors, starts: Floats, ends: Floats, inspected: Intervals
) -> list[str | None]:
    levels = factors.levels[name]
    verdicts = factors.tables["factor_verdicts"]
    linked = verdicts[(verdicts["factor"] == name) & verdicts["explains"].astype(bool)]
    known_to_be_worse = set(linked["worse_in"])
    parts = {one.label: one.members for one in levels.contrasts}
    if levels.is_ordered or len(levels.labels) == 2:
        parts |= {one.opposite: ~one.members for one in levels.contrasts if one.opposite}
    lengths = levels.lengths(inspected)
    share_of_line = {label: lengths[part].sum() / lengths.sum() for label, part in parts.items()}

    remarks: list[str | None] = [None] * len(starts)
    for label in sorted(parts, key=lambda label: -share_of_line[label]):  # the rarest stays
        if share_of_line[label] <= _UNUSUAL or label in known_to_be_worse:
            is_in = np.r_[parts[label], False][levels.codes]
            covered = Intervals.union(levels.edges[:-1][is_in], levels.edges[1:][is_in])
            for row in np.flatnonzero(covered.overlap(starts, ends) >= _MOSTLY * (ends - starts)):
                remarks[row] = f"{name}: {label}"
    return remarks


def _at_welds(factors: Factors, survey: Survey, starts: Floats, ends: Floats) -> list[str | None]:
    chainage = survey.run.defects["chainage_m"].to_numpy()
    at_welds = chainage[factors.places["to_weld_m"].to_numpy() < _AT_WELD_M]
    n_all, n_at_welds = (
        np.searchsorted(places, ends) - np.searchsorted(places, starts)
        for places in (chainage, at_welds)
    )
    is_so = (n_at_welds >= _FEWEST_AT_WELDS) & (n_at_welds > n_all / 2)
    return ["most defects are at girth welds" if so else None for so in is_so]
