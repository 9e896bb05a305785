"""Tables for people, as headers and rows of text."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from geocorr._core.phrases import probability
from geocorr.errors import listed
from geocorr.report.display import Display, clock, number, percent, text_or_blank, title_of
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.segmentation.registry import method_of

_DIGS_NAMED = 3
_EFFECTIVE_AREA = {"By area": "burst_effective_mpa", "Vendor's, by area": "vendor_effective_mpa"}
_LENGTH_EFFECT_VIEWS = {
    "Lower bound": "pf_lower",
    "Estimate": "pf",
    "Upper bound": "pf_upper",
    "Independent sections": "pf_independent",
    "Eq 8": "pf_eq8",
    "Eq 10": "pf_eq10",
    "Rice's bound": "pf_rice",
}


class TextTable(NamedTuple):
    """Headers, and rows of cells that are ready to show."""

    headers: list[str]
    rows: list[list[str]]


def soil_table(layers: Layers) -> TextTable:
    """Show the inspected soil classes, most corroded first."""
    show = Display.of(layers)
    classes = layers["soil_classes"]
    per = show.per_length
    headers = ["Soil", "Inspected", f"Defects {per}", "Mean depth, %", f"Pf {per}"]
    rows = [
        [
            soil["soil"],
            show.length(soil["inspected_m"]),
            _with_interval(soil, "defects_per_km", lambda n: number(show.count_per_length(n))),
            _with_interval(soil, "mean_depth_pct", partial(number, digits=1)),
            _with_interval(soil, "pf_per_km", show.pf),
        ]
        for _, soil in classes[classes["inspected_m"] > 0].iterrows()
    ]
    return TextTable(headers, rows)


def _with_interval(row: pd.Series, column: str, as_text: Callable[[float], str]) -> str:
    low, high = row[f"{column}_low"], row[f"{column}_high"]
    if pd.isna(low):
        return as_text(row[column])
    return f"{as_text(row[column])} ({as_text(low)} to {as_text(high)})"


def segment_table(layers: Layers, segments: pd.DataFrame) -> TextTable:
    """Show some segments."""
    show = Display.of(layers)
    headers = [
        "Station" if show.stations else "km", f"Pf {show.per_length}", "Length", "In HCA",
        "Defects", "Deepest", "Pf (bounds)", "Remedy", "Soil", "Set apart by",
    ]  # fmt: skip
    rows = [
        [
            f"{show.chainage(segment.from_m)} to {show.chainage(segment.to_m, 'left')}",
            show.pf(segment.pf_per_km),
            show.length(segment.length_m),
            show.length_or_blank(segment.hca_m),
            number(segment.n_defects),
            percent(segment.max_depth_pct / 100),
            _pf_with_bounds(segment),
            _remedy(segment, layers["digs"], show),
            text_or_blank(segment.soil),
            text_or_blank(getattr(segment, "set_apart_by", None)),
        ]
        for segment in segments.itertuples()
    ]
    return TextTable(headers, rows)


def _pf_with_bounds(segment: Any) -> str:
    bounds = f"{probability(segment.pf_lower)} to {probability(segment.pf_upper)}"
    return f"{probability(segment.pf)} ({bounds})"


def _remedy(segment: Any, digs: pd.DataFrame, show: Display) -> str:
    """Name a segment's first digs, and any lower pressure that would also meet the target."""
    inside = digs["dig_id"][digs["chainage_m"].between(segment.from_m, segment.to_m, "left")]
    if inside.empty:
        return "no dig needed"
    text = f"dig {listed(inside, _DIGS_NAMED)}"
    if segment.status == "above target" and pd.notna(segment.max_pressure_mpa):
        text += f"; meets target at {show.pressure_limit(segment.max_pressure_mpa)}"
    return text


def defect_table(layers: Layers, size: int) -> TextTable:
    """Show the unrepaired defects with the highest Pf."""
    show = Display.of(layers)
    defects = layers["defects"]
    worst = defects.loc[~defects["repaired"], "pf"].nlargest(size).index
    by_area = {title: name for title, name in _EFFECTIVE_AREA.items() if name in defects}
    by_area = {title: name for title, name in by_area.items() if defects[name][worst].notna().any()}
    headers = [
        "Defect", "Row", show.axis, "Side", "Clock", "Depth", "Length", "Burst", *by_area, "ERF",
        "Pf", "HCA",
    ]  # fmt: skip
    rows = [
        [
            str(defect.defect_id),
            str(defect.source_row),
            show.chainage(defect.chainage_m),
            text_or_blank(defect.side),
            clock(defect.clock_deg),
            percent(defect.depth_pct / 100),
            show.size(defect.length_mm),
            show.pressure(defect.burst_mpa),
            *(show.pressure(getattr(defect, name)) for name in by_area.values()),
            number(defect.erf, 2),
            probability(defect.pf),
            text_or_blank(defect.hca),
        ]
        for defect in defects.loc[worst].itertuples()
    ]
    return TextTable(headers, rows)


def score_table(layers: Layers) -> TextTable:
    """Show how each method performs."""
    show = Display.of(layers)
    headers = [
        "Method", "Segments", "Shortest", "Median", "Longest", "Above target",
        "Failures in worst 10%", "Held-out R²",
    ]  # fmt: skip
    rows = [
        [
            title_of(score.method),
            number(score.n_segments),
            show.length(score.min_length_m),
            show.length(score.median_length_m),
            show.length(score.max_length_m),
            show.length(score.above_target_m),
            percent(score.worst_tenth_share),
            number(score.held_out_r2, 3),
        ]
        for score in layers["method_scores"].itertuples()
    ]
    return TextTable(headers, rows)


def hidden_table(layers: Layers, size: int = 10) -> TextTable:
    """Show the worst stretches that a method averages away."""
    show = Display.of(layers)
    rows = [
        [
            show.span(stretch.from_m, stretch.to_m),
            stretch.found_by,
            show.pf(stretch.found_pf_per_km),
            stretch.hidden_by,
            show.pf(stretch.hidden_pf_per_km),
        ]
        for stretch in layers["hidden"].nlargest(size, "found_pf_per_km").itertuples()
    ]
    pf = f"Pf {show.per_length}"
    return TextTable(["Stretch", "Found by", pf, "Hidden by", pf], rows)


def length_effect_table(layers: Layers) -> TextTable | None:
    """Show the whole line's Pf under each view of how its sections depend on each other."""
    uncut = [name for name in methods_in(layers) if not method_of(name).makes_breaks]
    if not uncut:
        return None
    line = layers[SEGMENTS + uncut[0]].iloc[0]
    row = [probability(line[column]) for column in _LENGTH_EFFECT_VIEWS.values()]
    return TextTable(list(_LENGTH_EFFECT_VIEWS), [row])
