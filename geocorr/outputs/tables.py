"""Tables for people, as headers and rows of text."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

from geocorr.outputs.display import Display, number, probability
from geocorr.outputs.schema import Layers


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
