"""Tables for people, as headers and rows of text."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

from geocorr._core.phrases import BLANK, probability
from geocorr.report.display import Display, clock, number, percent, title_of
from geocorr.schema.layers import Layers


class TextTable(NamedTuple):
    """Headers, and rows of cells that are ready to show."""

    headers: list[str]
    rows: list[list[str]]


def soil_table(layers: Layers) -> TextTable:
    """Show the inspected soil classes, most corroded first."""
    show, classes = Display.of(layers), layers["soil_classes"]

    def ranged(row: pd.Series, name: str, form: Callable[[float], str]) -> str:
        low, high = row[f"{name}_low"], row[f"{name}_high"]
        return form(row[name]) + ("" if pd.isna(low) else f" ({form(low)} to {form(high)})")

    return TextTable(
        ["Soil", "Inspected", "Defects per km", "Mean depth, %", "Pf per km"],
        [
            [
                row["soil"],
                show.length(row["inspected_m"]),
                ranged(row, "defects_per_km", number),
                ranged(row, "mean_depth_pct", partial(number, digits=1)),
                ranged(row, "pf_per_km", probability),
            ]
            for _, row in classes[classes["inspected_m"] > 0].iterrows()
        ],
    )


def segment_table(layers: Layers, segments: pd.DataFrame) -> TextTable:
    """Show some segments."""
    show = Display.of(layers)
    return TextTable(
        [
            show.axis.title() if show.us else "km",
            "Pf per km",
            "Length",
            "In HCA",
            "Defects",
            "Deepest",
            "Pf (bounds)",
            "Meets target at",
            "Soil",
        ],
        [
            [
                f"{show.chainage(s.from_m)} to {show.chainage(s.to_m)}",
                probability(s.pf_per_km),
                show.length(s.length_m),
                show.length(s.hca_m) if s.hca_m else BLANK,
                number(s.n_defects),
                percent(s.max_depth_pct / 100),
                f"{probability(s.pf)} ({probability(s.pf_lower)} to {probability(s.pf_upper)})",
                "MAOP"
                if s.status != "above target"
                else "none"
                if pd.isna(s.max_pressure_mpa)
                else show.pressure(s.max_pressure_mpa),
                _text(s.soil),
            ]
            for s in segments.itertuples()
        ],
    )


def defect_table(layers: Layers, size: int) -> TextTable:
    """Show the defects with the highest Pf."""
    show, defects = Display.of(layers), layers["defects"]
    worst = defects.loc[defects["pf"][~defects["repaired"]].nlargest(size).index]
    return TextTable(
        ["Defect", "Row", show.axis, "Side", "Clock", "Depth", "Length", "Burst", "ERF", "Pf",
         "HCA"],
        [
            [
                str(d.defect_id), str(d.source_row), show.chainage(d.chainage_m), _text(d.side),
                clock(d.clock_deg), percent(d.depth_pct / 100), show.size(d.length_mm),
                show.pressure(d.burst_mpa), number(d.erf, 2), probability(d.pf), _text(d.hca),
            ]
            for d in worst.itertuples()
        ],
    )  # fmt: skip


def score_table(layers: Layers) -> TextTable:
    """Show how each method performs."""
    show = Display.of(layers)
    return TextTable(
        [
            "Method",
            "Segments",
            "Shortest",
            "Median",
            "Longest",
            "Above target",
            "Failures in worst 10%",
            "Held-out R²",
        ],
        [
            [
                title_of(s.method),
                number(s.n_segments),
                *map(
                    show.length,
                    (s.min_length_m, s.median_length_m, s.max_length_m, s.above_target_m),
                ),
                percent(s.worst_tenth_share),
                number(s.held_out_r2, 3),
            ]
            for s in layers["method_scores"].itertuples()
        ],
    )


def hidden_table(layers: Layers, size: int = 10) -> TextTable:
    """Show the worst stretches that a method averages away."""
    show = Display.of(layers)
    return TextTable(
        ["Stretch", "Found by", "Pf per km", "Hidden by", "Pf per km"],
        [
            [
                show.span(h.from_m, h.to_m),
                h.found_by,
                probability(h.found_pf_per_km),
                h.hidden_by,
                probability(h.hidden_pf_per_km),
            ]
            for h in layers["hidden"].nlargest(size, "found_pf_per_km").itertuples()
        ],
    )


def length_effect_table(layers: Layers) -> TextTable:
    """Show the whole line's Pf under each view of how its sections depend on each other."""
    line = layers["segments_whole"].iloc[0]
    views = {
        "Lower bound": "pf_lower", "Estimate": "pf", "Upper bound": "pf_upper",
        "Independent sections": "pf_independent", "Eq 8": "pf_eq8", "Eq 10": "pf_eq10",
        "Rice's bound": "pf_rice",
    }  # fmt: skip
    return TextTable(list(views), [[probability(line[column]) for column in views.values()]])


def _text(value: object) -> str:
    return BLANK if pd.isna(value) else str(value)
