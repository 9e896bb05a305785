"""The comparison of segmentations that is part of every run."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr.comparison import verdict
from geocorr.comparison.scores import concentration, held_out_r2
from geocorr.comparison.side_by_side import boundary_agreement, hidden_stretches, overlay
from geocorr.comparison.soil import Soils, by_class
from geocorr.segmentation.registry import by_soil, for_overview, is_by_factor, method_of
from geocorr.segmentation.steps.cutting import Cuts
from geocorr.survey.survey import Survey

Tables = dict[str, pd.DataFrame]


def compare_methods(survey: Survey, cuts: Cuts, tables: Tables, notes: Notes) -> Tables:
    """Score each method, set soil against condition, and record the verdict."""
    segments = {name: tables[f"segments_{name}"] for name in survey.project.segmentation.methods}
    by_factor = {name: tables[f"segments_{name}"] for name in cuts.edges if is_by_factor(name)}
    return {
        **_soil_classes(survey, cuts.line.defects),
        "method_scores": _method_scores(segments | by_factor, cuts, notes),
        **_layout_against_condition(survey, segments, cuts, notes),
    }


def _soil_classes(survey: Survey, defects: pd.DataFrame) -> Tables:
    """Describe the external corrosion in each soil; or all of it, where no wall side is given."""
    if not np.any(survey.soils.codes >= 0):
        return {}
    corrosion = defects[defects["kind"] == "corrosion"]
    if corrosion["side"].notna().any():
        corrosion = corrosion[corrosion["side"] == "external"]
    soils = Soils(survey.soils.edges, survey.soils.codes, survey.soils.names)
    return {"soil_classes": by_class(soils, survey.run.inspected, corrosion)}


def _method_scores(segments: Tables, cuts: Cuts, notes: Notes) -> pd.DataFrame:
    line = cuts.line
    scores = pd.DataFrame(
        {
            "method": name,
            "n_segments": len(table),
            "min_length_m": table["length_m"].min(),
            "median_length_m": table["length_m"].median(),
            "max_length_m": table["length_m"].max(),
            "above_target_m": table.loc[table["status"] == "above target", "inspected_m"].sum(),
            "worst_tenth_share": concentration(table, line.chainage, line.hazard),
            "held_out_r2": held_out_r2(line.defects, partial(cuts.again, name)),
        }
        for name, table in segments.items()
    )
    finding = verdict.on_methods(scores)
    if finding:
        notes.find(finding)
    return scores


def _layout_against_condition(survey: Survey, segments: Tables, cuts: Cuts, notes: Notes) -> Tables:
    """Lay each method that follows the defects over one that follows the line's layout."""
    line = cuts.line
    layout = _layout_method(segments, has_soil=survey.project.soil is not None)
    by_condition = [name for name in for_overview(segments) if method_of(name).by_condition]
    if layout is None or not by_condition:
        return {}

    overlays = []
    agreements = []
    for name in by_condition:
        pair = {layout: segments[layout], name: segments[name]}
        overlays.append(overlay(pair, line.chainage, line.hazard))
        agreements.append(boundary_agreement(cuts.edges[layout], cuts.edges[name], line.inspected))
    if layout in by_soil(segments):
        notes.find(verdict.on_boundaries(layout, by_condition[0], agreements[0]))
    agreement_table = pd.DataFrame(agreements).assign(a_method=layout, b_method=by_condition)
    return {
        "overlay": overlays[0],
        "hidden": pd.concat(map(hidden_stretches, overlays), ignore_index=True),
        "boundary_agreement": agreement_table,
    }


def _layout_method(methods: Iterable[str], has_soil: bool) -> str | None:
    """Choose what to set condition against: the soils, or else a layout that any line has."""
    by_layout = [name for name in for_overview(methods) if method_of(name).follows == "layout"]
    on_this_line = by_soil(by_layout) if has_soil else []
    on_any_line = [name for name in by_layout if method_of(name).needs is None]
    return next(iter(on_this_line + on_any_line), None)
