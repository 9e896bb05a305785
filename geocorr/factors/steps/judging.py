"""The verdict on every factor of a line, for each wall side."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.factors import wording
from geocorr.factors.levels import Contrast, Levels, of_classes, of_numbers
from geocorr.factors.steps.built_in import line_factors
from geocorr.factors.steps.on_pipe import places_on_pipe, ways_to_place
from geocorr.factors.verdicts import judged, verdict_in_joint, verdicts_along
from geocorr.factors.wording import SOIL
from geocorr.project.model import factor_sources
from geocorr.schema.layers import column_names
from geocorr.survey.factors import LineFactor
from geocorr.survey.survey import Survey

_MEAN_OVER_M = 100.0
_BLANKS_IN_A_ROW = 10


@dataclass(frozen=True)
class Factors:
    """A line's factors, their levels by name, each defect's place on its joint, and the tables."""

    along: list[LineFactor]
    levels: dict[str, Levels]
    places: pd.DataFrame
    tables: dict[str, pd.DataFrame]

    def breaks(self) -> dict[str, Floats]:
        """Return the breaks of each factor that asks for segments, by its column."""
        return {
            str(factor.column): self._breaks_of(factor)
            for factor in self.along
            if factor.has_segments
        }

    def _breaks_of(self, factor: LineFactor) -> Floats:
        levels = self.levels[factor.name]
        if not levels.is_ordered:
            return factor.ranges.edges
        # Readings flicker about a threshold, so the level is taken from their mean over a length.
        start, end = levels.edges[[0, -1]]
        edges = np.union1d(np.arange(start, end, _MEAN_OVER_M), end)
        means = factor.between(edges[:-1], edges[1:])
        codes = np.where(np.isnan(means), -1, np.searchsorted(levels.splits, means))
        return edges[1:-1][np.diff(codes) != 0]


def judge_factors(survey: Survey, notes: Notes) -> Factors:
    """Test what the corrosion goes with, and record the answer."""
    run = survey.run
    along = line_factors(survey)
    levels = {factor.name: levels_of(factor, run.inspected) for factor in along}
    places = places_on_pipe(run)
    defects = run.defects[["chainage_m", "kind", "side", "depth_pct", "length_mm", "clock_deg"]]
    defects = defects.assign(**{name: column.array for name, column in places.items()})

    corrosion = defects[defects["kind"] == "corrosion"]
    has_stray_blanks = _has_stray_blanks(corrosion["side"])
    compared = (
        run.inspected - _without_sides(corrosion, notes) if has_stray_blanks else run.inspected
    )

    verdicts = []
    counts = []
    histograms = []
    for side, on_side in corrosion.groupby(corrosion["side"].fillna(wording.NO_SIDE)):
        ways = list(ways_to_place(on_side, survey.project.output.units))
        histograms += [
            way.bins.assign(factor=way.name, side=side) for way in ways if way.bins is not None
        ]
        if has_stray_blanks and side == wording.NO_SIDE:
            continue
        counts += [_counts(name, one, side, compared, on_side) for name, one in levels.items()]
        verdicts += verdicts_along(levels, side, compared, on_side)
        for way in (way for way in ways if way.name not in levels):
            verdicts.append(verdict_in_joint(way.name, way.zones, side, compared, way.defects))
    tables = {
        "factor_verdicts": judged(verdicts).reindex(columns=column_names("factor_verdicts")),
        "factor_levels": _stacked("factor_levels", counts),
        "factor_histograms": _stacked("factor_histograms", histograms),
        **_descriptions(along, survey),
    }
    _report(tables["factor_verdicts"], along, survey, notes)
    return Factors(along, levels, places, tables)


def levels_of(factor: LineFactor, inspected: Intervals) -> Levels:
    """Cut a factor into the levels that are compared."""
    ranges = factor.ranges
    if factor.is_numeric:
        return of_numbers(ranges.edges, factor.values, factor.unit, inspected)
    levels = of_classes(ranges.edges, ranges.codes, list(ranges.names), inspected)
    if factor.suspect and levels.contrasts:
        name, words = factor.suspect
        return replace(levels, contrasts=(Contrast(np.array(levels.labels) == name, words),))
    return levels


def _has_stray_blanks(sides: pd.Series) -> bool:
    """Tell gaps in the column of wall sides from a listing that names only one side, or none."""
    return bool(sides.isna().any() and (sides.nunique() > 1 or sides.isna().mean() < 0.5))


def _without_sides(corrosion: pd.DataFrame, notes: Notes) -> Intervals:
    """Find the stretches where no defect has a wall side, in which each side would seem clean."""
    is_blank = corrosion["side"].isna()
    chainage = corrosion["chainage_m"]
    neighbours = pd.DataFrame({"before": chainage.shift(), "after": chainage.shift(-1)})
    runs = neighbours.fillna({"before": chainage, "after": chainage})[is_blank]
    runs = runs.groupby((~is_blank).cumsum()).filter(lambda run: len(run) >= _BLANKS_IN_A_ROW)
    stretches = Intervals.union(runs["before"], runs["after"])
    length = shown().distance(stretches.length)
    left_out = f", and the {length} where none has one" if len(stretches) else ""
    notes.assume(
        f"The tests of factors leave out {count(is_blank.sum(), 'corrosion defect')} with no wall "
        f"side{left_out}."
    )
    return stretches


def _counts(
    name: str, levels: Levels, side: str, inspected: Intervals, defects: pd.DataFrame
) -> pd.DataFrame:
    defects = defects[inspected.contains(defects["chainage_m"].to_numpy())]
    depths = defects["depth_pct"].groupby(levels.at(defects["chainage_m"].to_numpy()))
    codes = range(len(levels.labels))
    table = pd.DataFrame(
        {
            "factor": name,
            "side": side,
            "level": levels.labels,
            "inspected_m": levels.lengths(inspected),
            "n_defects": depths.size().reindex(codes, fill_value=0),
            "mean_depth_pct": depths.mean().reindex(codes),
        }
    )
    table = table[table["inspected_m"] > 0]
    return table.assign(defects_per_km=1000 * table["n_defects"] / table["inspected_m"])


def _stacked(layer: str, parts: list[pd.DataFrame]) -> pd.DataFrame:
    parts = [part for part in parts if len(part)]
    return pd.concat(parts) if parts else pd.DataFrame(columns=column_names(layer))


def _descriptions(along: list[LineFactor], survey: Survey) -> dict[str, pd.DataFrame]:
    """Return the list of factors, and their ranges. The soil has a layer of its own."""
    listed = [
        (
            one.name,
            one.column,
            "numbers" if one.is_numeric else "classes",
            one.unit or None,
            one.source,
            all(one is not given for given in survey.factors),
        )
        for one in along
    ]
    ranges = [
        pd.DataFrame(
            {
                "factor": one.name,
                "from_m": one.ranges.edges[:-1],
                "to_m": one.ranges.edges[1:],
                "value" if one.is_numeric else "class_name": one.values,
            }
        ).dropna()
        for one in along
        if one.name != SOIL or one.column
    ]
    columns = ["factor", "from_m", "to_m", "class_name", "value"]
    return {
        "factors": pd.DataFrame(listed, columns=column_names("factors")),
        "factor_ranges": _stacked("factor_ranges", ranges).reindex(columns=columns),
    }


def _report(verdicts: pd.DataFrame, along: list[LineFactor], survey: Survey, notes: Notes) -> None:
    soil = next((one for one in along if one.name == SOIL and one.column is None), None)
    given = survey.project.soil
    of_soil = [
        source.title
        for source in factor_sources(survey.project)
        if given
        and (source.origins, source.layer) == (given.origins, given.layer)
        and source.data is given.data
    ]
    if soil:
        notes.find(wording.on_soil(verdicts, of_soil))
    for sentence in wording.answer(verdicts, soil is not None, of_soil):
        notes.find(sentence, "causes")
