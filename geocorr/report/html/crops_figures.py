"""The figures that show how CROPS came to its segments."""

import pandas as pd

from geocorr.report.html.along_line import (
    SIZES,
    by_side,
    chainage_axis,
    shade_uninspected,
    size_label,
)
from geocorr.report.html.plots import Axis, Figure, Plot
from geocorr.report.palette import INK, SIDE_COLOURS
from geocorr.schema.layers import Layers

_MOST_POINTS = 1500
_GAPS_PER_LINE = 25  # a signal is not drawn across a gap of more than this part of the line
_SIGNIFICANT = 0.05


def crops_figures(layers: Layers) -> list[Figure]:
    """Draw the filtered signals, Moran's I and the cost curves; none if CROPS was not run."""
    if "crops_signals" not in layers:
        return []
    signals = layers["crops_signals"]
    columns = [column for column in SIZES if column in signals]
    key = {side: SIDE_COLOURS[side] for side, _ in by_side(signals)}
    filtered = Figure(
        "Filtered signals",
        "The moving averages that CROPS cuts. Averaging makes noise look like structure.",
        [_signal_plot(layers, column) for column in columns],
        key,
    )
    autocorrelation = Figure(
        "Spatial autocorrelation",
        f"One dot per window; solid where p < {_SIGNIFICANT}.",
        [_moran_plot(layers, column.split("_")[0]) for column in columns],
        key,
    )
    costs = Figure(
        "Cost curves",
        "Residual sum of squares against the number of segments. The dot is the elbow.",
        [
            _cost_plot(curve, signal, side)
            for side, curves in by_side(layers["crops_costs"])
            for signal, curve in curves.groupby("signal")
        ],
    )
    return [filtered, autocorrelation, costs]


def _signal_plot(layers: Layers, column: str) -> Plot:
    signals = layers["crops_signals"]
    label, to_unit = size_label(layers, column)
    x = chainage_axis(layers)
    plot = Plot(f"Filtered {label}", x, Axis.around(signals[column] * to_unit))
    for side, points in by_side(signals):
        stride = 1 + len(points) // _MOST_POINTS
        drawn = points.iloc[::stride]
        after_gap = drawn["chainage_m"].diff() > (x.high - x.low) / _GAPS_PER_LINE
        plot.line(drawn["chainage_m"], drawn[column].mask(after_gap) * to_unit, SIDE_COLOURS[side])
    shade_uninspected(plot, layers)
    return plot


def _moran_plot(layers: Layers, signal: str) -> Plot:
    windows = layers["crops_moran"]
    windows = windows[windows["signal"] == signal]
    windows = windows.assign(middle_m=windows[["from_m", "to_m"]].mean(axis=1))
    y = Axis.around(windows["moran_i"])
    plot = Plot(f"Moran's I of {signal}", chainage_axis(layers), y, height=110)
    for side, of_side in by_side(windows):
        faint = of_side[of_side["p_value"] >= _SIGNIFICANT]
        solid = of_side[of_side["p_value"] < _SIGNIFICANT]
        plot.dots(faint["middle_m"], faint["moran_i"], SIDE_COLOURS[side], "dots faint")
        plot.dots(solid["middle_m"], solid["moran_i"], SIDE_COLOURS[side])
    shade_uninspected(plot, layers)
    return plot


def _cost_plot(curve: pd.DataFrame, signal: str, side: str) -> Plot:
    n_segments = curve["n_changes"] + 1
    cost = curve["cost"]
    elbow = curve["is_elbow"]
    title = f"{signal.title()}, {side}: {n_segments[elbow].iloc[0]} segments"
    x, y = Axis.around(n_segments, log=True), Axis.around(cost, log=True)
    plot = Plot(title, x, y, height=150, columns=3)
    plot.line(n_segments, cost, SIDE_COLOURS[side])
    plot.dots(n_segments[elbow], cost[elbow], INK, "dots large")
    return plot
