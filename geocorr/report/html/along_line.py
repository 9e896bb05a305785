"""The axes, colours and shading that the report's figures share."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geocorr._core.units import METRES, factor
from geocorr.report.display import Display
from geocorr.report.html.plots import Axis, Plot
from geocorr.report.palette import UNKNOWN
from geocorr.schema.layers import Layers

SIZES = ("depth_pct", "length_mm", "width_mm")


def chainage_axis(layers: Layers) -> Axis:
    """Return the axis that every plot along the line shares."""
    show = Display.of(layers)
    line = layers["centreline"].iloc[0]
    if stations := show.stations:
        multiples = None if stations.is_chainage else stations.round_chainages
        unit = METRES[stations.unit]
        return Axis(line["from_m"], line["to_m"], show.chainage, unit=unit, multiples=multiples)
    return Axis(line["from_m"], line["to_m"], lambda metres: f"{metres / 1000:g} km")


def probability_axis(layers: Layers) -> Axis:
    """Return a log axis from well below the target up to 1."""
    lowest = Display.of(layers).scale.breaks[0] / 100
    return Axis(lowest, 1.0, _power_of_ten, log=True)


def _power_of_ten(probability: float) -> str:
    return f"1e{np.log10(probability):.0f}" if probability < 1 else "1"


def extents(stretches: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Return where some stretches start, and where they end."""
    return stretches["from_m"], stretches["to_m"]


def shade_uninspected(plot: Plot, layers: Layers) -> None:
    """Grey out the pipe that no tool saw."""
    line = layers["centreline"].iloc[0]
    inspected = layers["inspected"]
    starts = np.r_[line["from_m"], inspected["to_m"]]
    ends = np.r_[inspected["from_m"], line["to_m"]]
    is_gap = ends > starts
    plot.boxes((starts[is_gap], ends[is_gap]), None, UNKNOWN, "unknown", "Not inspected")


def size_label(layers: Layers, column: str) -> tuple[str, float]:
    """Return a size's name with its display unit, and the factor to that unit."""
    name, stored_unit = column.split("_")
    if stored_unit == "pct":
        return f"{name}, %", 1.0
    unit = Display.of(layers).size_unit
    return f"{name}, {unit}", factor(stored_unit, unit)


def by_side(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Group rows by wall side, keeping those whose side is not known."""
    yield from table.groupby(table["side"].fillna("unknown side"))
