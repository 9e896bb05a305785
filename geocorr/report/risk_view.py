"""Risk as it is shown: its unit, its colours, and the probability-consequence matrix."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.phrases import probability
from geocorr.report.display import Display, amount, number, text_or_blank
from geocorr.report.palette import DARK_COLOURS, Scale
from geocorr.report.tables import TextTable
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.schema.record import settings_of
from geocorr.segmentation.registry import for_overview

_MATRIX_COLUMNS = 4


class Cell(NamedTuple):
    """A length of pipe in the matrix, on the colour of its risk."""

    text: str
    colour: str
    is_dark: bool


@dataclass(frozen=True)
class Matrix:
    """Lengths of pipe by Pf per km (rows, highest first) and consequence, with colours."""

    method: str
    unit: str
    headers: list[str]
    rows: list[tuple[str, list[Cell]]]
    per_length: str


def risk_unit(layers: Layers) -> str | None:
    """Name what risk is counted in; None if the result has none."""
    columns = layers["defects"].columns
    if "risk_cost" in columns:
        return settings_of(layers, "consequence")["costs"]["currency"] or "cost"
    for name in ("people", "buildings"):
        if f"risk_{name}" in columns:
            return f"{name} exposed"
    return None


def risk_scale(layers: Layers) -> Scale | None:
    """Return decades of risk per km, down from the highest. Risk has no target."""
    if risk_unit(layers) is None:
        return None
    highest_by_method = [
        layers[SEGMENTS + name]["risk_per_km"].max() for name in methods_in(layers)
    ]
    highest = np.nanmax([0, *highest_by_method])
    if highest <= 0:
        return Scale(1e-3, ceiling=np.inf)
    # The darkest colour starts two decades above a scale's target.
    return Scale(10 ** (np.floor(np.log10(highest)) - 2), ceiling=np.inf)


def matrix(layers: Layers) -> Matrix | None:
    """Sort the pipe of one segmentation by probability and by the consequence of a failure."""
    unit = risk_unit(layers)
    scale = risk_scale(layers)
    if unit is None or scale is None:
        return None
    show = Display.of(layers)
    method = for_overview(methods_in(layers))[0]
    segments = layers[SEGMENTS + method].dropna(subset="pf")
    consequence = segments["consequence"].fillna(0)
    limits = _consequence_limits(consequence)
    row_of = np.searchsorted(show.scale.breaks, segments["pf_per_km"])
    column_of = np.searchsorted(limits, consequence, side="right")
    typical_risk = np.outer(_middles(np.array(show.scale.breaks)), _middles(limits))

    def cell(row: int, column: int) -> Cell:
        length = segments["inspected_m"][(row_of == row) & (column_of == column)].sum()
        colour = scale.colour(typical_risk[row, column])
        return Cell(show.length(length) if length else "", colour, colour in DARK_COLOURS)

    headers = [f"under {amount(limits[0])}", *(f"from {amount(limit)}" for limit in limits)]
    rows = [
        (label, [cell(row, column) for column in range(_MATRIX_COLUMNS)])
        for row, label in enumerate(show.pf_labels)
    ]
    return Matrix(method, unit, headers, rows[::-1], show.per_length)


def _consequence_limits(consequence: pd.Series) -> Floats:
    """Return the powers of ten between the columns. The last column holds the highest."""
    top_power = np.floor(np.log10(max(consequence.max(), 1e-9)))
    return 10.0 ** np.arange(top_power - _MATRIX_COLUMNS + 2, top_power + 1)


def _middles(limits: Floats) -> Floats:
    """Return about the middle, on a log scale, of each decade that the limits mark off."""
    return np.r_[limits[0] / 3, 3 * limits]


def risk_table(layers: Layers, method: str, size: int = 8) -> TextTable:
    """Show the segments with the highest risk per km."""
    show = Display.of(layers)
    segments = layers[SEGMENTS + method]
    riskiest = segments[segments["risk"] > 0].nsmallest(size, "risk_rank")
    headers = [
        "Stretch",
        f"Risk {show.per_length}",
        "Risk",
        "Pf",
        "Consequence",
        "Rank by Pf",
        "In HCA",
    ]
    rows = [
        [
            show.span(segment.from_m, segment.to_m),
            amount(show.count_per_length(segment.risk_per_km)),
            amount(segment.risk),
            probability(segment.pf),
            amount(segment.consequence),
            number(segment.rank),
            show.length_or_blank(segment.hca_m),
        ]
        for segment in riskiest.itertuples()
    ]
    return TextTable(headers, rows)


def zone_table(layers: Layers, layer: str, titles: dict[str, str], size: int = 25) -> TextTable:
    """Show the first stretches of a layer, with some of its columns under given titles."""
    show = Display.of(layers)
    zones = layers[layer].sort_values("from_m").head(size)
    rows = [
        [
            show.span(zone["from_m"], zone["to_m"]),
            show.length(zone["to_m"] - zone["from_m"]),
            *(text_or_blank(zone[column]) for column in titles),
        ]
        for _, zone in zones.iterrows()
    ]
    return TextTable(["Stretch", "Length", *titles.values()], rows)
