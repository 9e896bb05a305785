"""The report's figures: those of the papers, drawn for this line."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geocorr._core.units import METRES, factor
from geocorr.report.display import Display, title_of
from geocorr.report.html.plots import Axis, Figure, Plot
from geocorr.report.palette import COLOURS, HCA, INK, UNKNOWN, soil_colours
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.segmentation.registry import (
    for_overview,
    method_of,
    name_and_side,
)

SIDES = {"external": "#b12f5d", "internal": "#17608f", "unknown side": INK}
ALERT = COLOURS[4]
_SIZES = ("depth_pct", "length_mm", "width_mm")
_MOST_POINTS = 1500


def chainage_axis(layers: Layers) -> Axis:
    """Return the axis that every plot along the line shares."""
    show, line = Display.of(layers), layers["centreline"].iloc[0]
    if show.us:
        return Axis(line["from_m"], line["to_m"], show.chainage, unit=METRES["ft"])
    return Axis(line["from_m"], line["to_m"], lambda metres: f"{metres / 1000:g} km")


def probability_axis(layers: Layers) -> Axis:
    """Return a log axis from well below the target up to 1."""
    low = Display.of(layers).scale.breaks[0] / 100
    return Axis(low, 1.0, lambda p: f"1e{np.log10(p):.0f}" if p < 1 else "1", log=True)


def _with_gaps(plot: Plot, layers: Layers) -> Plot:
    line, seen = layers["centreline"].iloc[0], layers["inspected"]
    starts, ends = np.r_[line["from_m"], seen["to_m"]], np.r_[seen["from_m"], line["to_m"]]
    return plot.boxes(
        (starts[ends > starts], ends[ends > starts]), None, UNKNOWN, "unknown", "Not inspected"
    )


def _size(layers: Layers, column: str) -> tuple[str, float]:
    """Return a size's name with its display unit, and the factor to that unit."""
    name, unit = column.split("_")
    if unit == "pct":
        return f"{name}, %", 1.0
    return (f"{name}, in", factor("mm", "in")) if Display.of(layers).us else (f"{name}, mm", 1.0)


def _by_side(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    yield from table.groupby(table["side"].fillna("unknown side"))


def overview(layers: Layers, method: str) -> Figure:
    """Draw Pf per km along the line."""
    scale, segments = Display.of(layers).scale, layers[SEGMENTS + method].dropna(subset="pf_per_km")
    y, areas = probability_axis(layers), layers["hca_ranges"]
    plot = Plot(f"Pf per km, by {title_of(method).lower()}", chainage_axis(layers), y, height=190)
    plot.boxes((areas["from_m"], areas["to_m"]), None, HCA, "wash")
    colours = segments["pf_per_km"].map(scale.colour)
    for colour in COLOURS:
        own = segments[colours == colour]
        plot.boxes((own["from_m"], own["to_m"]), (y.low, own["pf_per_km"]), colour)
    _with_gaps(plot, layers).level(scale.target, INK)
    caption = (
        "The dashed line is the target. Blue stretches are HCAs, and grey ones were not inspected."
    )
    return Figure("", caption, [plot])


def bounds(layers: Layers) -> Figure:
    """Draw each segmentation's Pf between its bounds."""
    plots = []
    for method in methods_in(layers):
        if name_and_side(method)[1] is None:
            s = layers[SEGMENTS + method].dropna(subset="pf")
            plot = Plot(
                title_of(method), chainage_axis(layers), probability_axis(layers), height=118
            )
            plot.boxes((s["from_m"], s["to_m"]), (s["pf_lower"], s["pf_upper"]), COLOURS[3], "half")
            plots.append(
                _with_gaps(
                    plot.boxes((s["from_m"], s["to_m"]), (s["pf"], s["pf"]), COLOURS[6]), layers
                )
            )
    caption = (
        "Pf of each whole segment, not per km. A longer segment holds more defects, so its bounds "
        "lie further apart."
    )
    return Figure(
        "Pf bounds under each segmentation",
        caption,
        plots,
        {"lower to upper bound": COLOURS[3], "estimate": COLOURS[6]},
    )


def sizes_over_soils(layers: Layers) -> Figure:
    """Draw the mean size in each segment, over the soils."""
    methods = methods_in(layers)
    ranked = for_overview(methods)
    method = next((name for name in ranked if method_of(name).follows == "sizes"), ranked[0])
    s, ranges, colours, plots = (
        layers[SEGMENTS + method],
        layers["soil_ranges"],
        soil_colours(layers),
        [],
    )
    for column in _SIZES:
        name, scale = _size(layers, column)
        if (values := s[f"mean_{column}"] * scale).notna().any():
            plot = Plot(f"Mean {name}", chainage_axis(layers), Axis.around(values))
            for soil, own in ranges.groupby("soil"):
                plot.boxes((own["from_m"], own["to_m"]), None, colours[soil], "half", soil)
            plots.append(plot.boxes((s["from_m"], s["to_m"]), (values, values), INK))
    caption = (
        f"Segments by {title_of(method).lower()}. If soil ruled the corrosion, the steps would "
        "fall where the colour changes."
    )
    return Figure(
        "Mean defect size per segment, over the soils",
        caption,
        plots,
        {n: colours[n] for n in ranges["soil"].dropna()},
    )


def crops_diagnostics(layers: Layers) -> list[Figure]:
    """Draw the filtered signals, Moran's I and the cost curves."""
    if "crops_signals" not in layers:
        return []
    signals, along = layers["crops_signals"], chainage_axis(layers)
    key = {side: SIDES[side] for side, _ in _by_side(signals)}
    filtered, moran, costs = [], [], []
    for column in (name for name in _SIZES if name in signals):
        (name, scale), signal = _size(layers, column), column.split("_")[0]
        plot = Plot(f"Filtered {name}", along, Axis.around(signals[column] * scale))
        for side, own in _by_side(signals):
            own = own.iloc[:: 1 + len(own) // _MOST_POINTS]
            leap = own["chainage_m"].diff() > (along.high - along.low) / 25
            plot.line(own["chainage_m"], own[column].mask(leap) * scale, SIDES[side])
        filtered.append(_with_gaps(plot, layers))
        windows = layers["crops_moran"][layers["crops_moran"]["signal"] == signal]
        plot = Plot(f"Moran's I of {signal}", along, Axis.around(windows["moran_i"]), height=110)
        for side, own in _by_side(windows):
            for chosen, style in (
                (own["p_value"] >= 0.05, "dots faint"),
                (own["p_value"] < 0.05, "dots"),
            ):
                plot.dots(
                    own[chosen][["from_m", "to_m"]].mean(axis=1),
                    own["moran_i"][chosen],
                    SIDES[side],
                    style,
                )
        moran.append(_with_gaps(plot, layers))
    for side, own in _by_side(layers["crops_costs"]):
        for signal, path in own.groupby("signal"):
            x, y, elbow = path["n_changes"] + 1, path["cost"], path["is_elbow"]
            axes = Axis.around(x, log=True), Axis.around(y, log=True)
            plot = Plot(
                f"{signal.title()}, {side}: {x[elbow].iloc[0]} segments",
                *axes,
                height=150,
                columns=3,
            )
            costs.append(plot.line(x, y, SIDES[side]).dots(x[elbow], y[elbow], INK, "dots large"))
    return [
        Figure(
            "Filtered signals",
            "The moving averages that CROPS cuts. Averaging makes noise look like structure.",
            filtered,
            key,
        ),
        Figure("Spatial autocorrelation", "One dot per window; solid where p < 0.05.", moran, key),
        Figure(
            "Cost curves",
            "Residual sum of squares against the number of segments. The dot is the elbow.",
            costs,
        ),
    ]


def correlation(layers: Layers) -> Figure:
    """Draw the fit of the correlation distance."""
    table, show = layers["correlation"], Display.of(layers)
    if table.empty:
        return Figure("Correlation distance", "Too few sections hold defects to fit one.", [])
    x = Axis(0, table["lag_m"].max(), show.length, unit=METRES["ft"] if show.us else 1)
    plot = Plot("Autocorrelation of section mean depths, by lag", x, Axis(-0.6, 1), height=170)
    plot.dots(table["lag_m"], table["observed"]).line(table["lag_m"], table["fitted"], ALERT)
    fitted = table["fitted"].notna().any()
    caption = (
        "The curve is exp(−(lag/dc)²), fitted by least squares."
        if fitted
        else "The data show no correlation, so no curve is fitted."
    )
    return Figure("Correlation distance", caption, [plot])


def calibration(layers: Layers) -> list[Figure]:
    """Draw how far the odometer strays from the chainage."""
    if "control_points" not in layers:
        return []
    points = layers["control_points"]
    used = points[points["used"]].sort_values("chainage_m")
    unit = "ft" if Display.of(layers).us else "m"
    run = (used["odometer_m"] - used["odometer_m"].iloc[0]).abs()
    drift = (used["chainage_m"] - used["chainage_m"].iloc[0] - run) * factor("m", unit)
    residual = used["residual_m"] * factor("m", unit)
    along = chainage_axis(layers)
    plots = [
        Plot(f"Chainage less odometer, {unit}", along, Axis.around(drift), height=110)
        .line(used["chainage_m"], drift)
        .dots(used["chainage_m"], drift),
        Plot(f"Residual, {unit}", along, Axis.around(residual), height=110).dots(
            used["chainage_m"], residual, ALERT
        ),
    ]
    caption = (
        f"{len(used):,} of {len(points):,} control points are used. A residual is the error "
        "at a point "
        "when it is left out, and so shows the error to expect between points."
    )
    return [Figure("Calibration", caption, plots)]
