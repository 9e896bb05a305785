"""Risk as it is shown: its unit, its colours, and the probability-consequence matrix."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.phrases import BLANK, probability
from geocorr.report.display import Display, amount, number
from geocorr.report.palette import COLOURS, Scale
from geocorr.report.tables import TextTable
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.schema.record import settings_of
from geocorr.segmentation.registry import (
    for_overview,
)

_COLUMNS = 4


@dataclass(frozen=True)
class Matrix:
    """Lengths of pipe by Pf per km (rows, highest first) and consequence, with colours."""

    method: str
    unit: str
    headers: list[str]
    rows: list[tuple[str, list[tuple[str, str, bool]]]]


def risk_unit(layers: Layers) -> str | None:
    """Name what risk is counted in; None if the result has none."""
    columns = layers["defects"].columns
    if "risk_cost" in columns:
        return settings_of(layers, "consequence")["costs"]["currency"] or "cost"
    return next(
        (f"{name} exposed" for name in ("people", "buildings") if f"risk_{name}" in columns), None
    )


def risk_scale(layers: Layers) -> Scale | None:
    """Return decades of risk per km, down from the highest. Risk has no target."""
    if risk_unit(layers) is None:
        return None
    highest = np.nanmax(
        [0, *(layers[SEGMENTS + m]["risk_per_km"].max() for m in methods_in(layers))]
    )
    return Scale(10 ** (np.floor(np.log10(highest)) - 2) if highest > 0 else 1e-3, ceiling=np.inf)


def matrix(layers: Layers) -> Matrix | None:
    """Sort the pipe of one segmentation by probability and by the consequence of a failure."""
    unit, scale, show, methods = (
        risk_unit(layers),
        risk_scale(layers),
        Display.of(layers),
        methods_in(layers),
    )
    if unit is None or scale is None:
        return None
    method = for_overview(methods)[0]
    s = layers[SEGMENTS + method].dropna(subset="pf")
    top = np.floor(np.log10(max(s["consequence"].fillna(0).max(), 1e-9)))
    limits = 10.0 ** np.arange(top - _COLUMNS + 2, top + 1)
    column = np.searchsorted(limits, s["consequence"].fillna(0), side="right")
    row = np.searchsorted(show.scale.breaks, s["pf_per_km"])
    typical = (
        np.r_[show.scale.breaks[0] / 3, 3 * np.array(show.scale.breaks)][:, None]
        * np.r_[limits[0] / 3, 3 * limits]
    )

    def cell(i: int, j: int) -> tuple[str, str, bool]:
        length, colour = (
            s["inspected_m"][(row == i) & (column == j)].sum(),
            scale.colour(typical[i, j]),
        )
        return show.length(length) if length else "", colour, colour in COLOURS[4:]

    rows = [
        (label, [cell(i, j) for j in range(_COLUMNS)]) for i, label in enumerate(show.scale.labels)
    ]
    return Matrix(
        method,
        unit,
        [f"under {amount(limits[0])}", *(f"from {amount(v)}" for v in limits)],
        rows[::-1],
    )


def risk_table(layers: Layers, method: str, size: int = 8) -> TextTable:
    """Show the segments with the highest risk per km."""
    show, s = Display.of(layers), layers[SEGMENTS + method]
    return TextTable(
        ["Stretch", "Risk per km", "Risk", "Pf", "Consequence", "Rank by Pf", "In HCA"],
        [
            [
                show.span(r.from_m, r.to_m),
                amount(r.risk_per_km),
                amount(r.risk),
                probability(r.pf),
                amount(r.consequence),
                number(r.rank),
                show.length(r.hca_m) if r.hca_m else BLANK,
            ]
            for r in s[s["risk"] > 0].nsmallest(size, "risk_rank").itertuples()
        ],
    )


def zone_table(layers: Layers, layer: str, columns: dict[str, str], size: int = 25) -> TextTable:
    """Show the first stretches of a layer, with some of its columns under given titles."""
    show, table = Display.of(layers), layers[layer].sort_values("from_m").head(size)
    return TextTable(
        ["Stretch", "Length", *columns.values()],
        [
            [
                show.span(row["from_m"], row["to_m"]),
                show.length(row["to_m"] - row["from_m"]),
                *(BLANK if pd.isna(row[c]) else str(row[c]) for c in columns),
            ]
            for _, row in table.iterrows()
        ],
    )
