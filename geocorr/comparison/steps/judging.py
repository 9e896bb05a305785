"""The comparison of segmentations that is part of every run."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr.comparison import verdict
from geocorr.comparison.scores import concentration, held_out_r2
from geocorr.comparison.side_by_side import boundary_agreement, hidden_stretches, overlay
from geocorr.comparison.soil import Soils, by_class, soil_evidence
from geocorr.segmentation.registry import (
    for_overview,
    method_of,
)
from geocorr.segmentation.steps.cutting import Cuts
from geocorr.survey.survey import Survey


def compare_methods(
    survey: Survey, cuts: Cuts, tables: dict[str, pd.DataFrame], notes: Notes
) -> dict[str, pd.DataFrame]:
    """Score each method, set soil against condition, and record the verdict."""
    segments = {
        method: tables[f"segments_{method}"] for method in survey.project.segmentation.methods
    }
    chainage, hazard = cuts.line.chainage, cuts.line.defects["hazard"].to_numpy()
    found = _soil_classes(survey, cuts.line.defects, notes)
    found["method_scores"] = pd.DataFrame(
        {
            "method": method,
            "n_segments": len(table),
            **{
                f"{name}_length_m": table["length_m"].agg(name) for name in ("min", "median", "max")
            },
            "above_target_m": table["inspected_m"][table["status"] == "above target"].sum(),
            "worst_tenth_share": concentration(table, chainage, hazard),
            "held_out_r2": held_out_r2(cuts.line.defects, partial(cuts.again, method)),
        }
        for method, table in segments.items()
    )
    if text := verdict.on_methods(found["method_scores"]):
        notes.find(text)

    base = _layout_method(segments, has_soil=survey.project.soil is not None)
    others = [method for method in for_overview(segments) if method_of(method).by_condition]
    if base is None or not others:
        return found
    pieces = [overlay({base: segments[base], m: segments[m]}, chainage, hazard) for m in others]
    agreed = [
        boundary_agreement(cuts.edges[base], cuts.edges[m], cuts.line.inspected) for m in others
    ]
    found["overlay"] = pieces[0]
    found["hidden"] = pd.concat(map(hidden_stretches, pieces), ignore_index=True)
    found["boundary_agreement"] = pd.DataFrame(agreed).assign(a_method=base, b_method=others)
    if method_of(base).needs == "soil":
        notes.find(verdict.on_boundaries(base, others[0], agreed[0]))
    return found


def _layout_method(methods: Iterable[str], has_soil: bool) -> str | None:
    """Choose what to set condition against: the soils, or else a layout that any line has."""
    by_layout = [name for name in for_overview(methods) if method_of(name).follows == "layout"]
    by_soil = [name for name in by_layout if has_soil and method_of(name).needs == "soil"]
    on_any_line = [name for name in by_layout if method_of(name).needs is None]
    return next(iter(by_soil + on_any_line), None)


def _soil_classes(survey: Survey, defects: pd.DataFrame, notes: Notes) -> dict[str, pd.DataFrame]:
    if not np.any(survey.soils.codes >= 0):
        return {}
    defects, subject = (
        defects[defects["kind"] == "corrosion"],
        "corrosion, whose wall side is not given",
    )
    if defects["side"].notna().any():
        defects, subject = defects[defects["side"] == "external"], "external corrosion"
    soils = Soils(survey.soils.edges, survey.soils.codes, survey.soils.names)
    classes = by_class(soils, survey.run.inspected, defects)
    notes.find(
        verdict.on_soil(soil_evidence(soils, survey.run.inspected, defects), classes, subject)
    )
    return {"soil_classes": classes}
