"""The report's figures of Pf, sizes and position: those of the papers, drawn for this line."""

from geocorr._core.units import METRES, factor
from geocorr.report.display import Display, title_of
from geocorr.report.html.along_line import (
    SIZES,
    chainage_axis,
    extents,
    probability_axis,
    shade_uninspected,
    size_label,
)
from geocorr.report.html.plots import Axis, Figure, Plot
from geocorr.report.palette import ALERT, COLOURS, HCA, INK, soil_colours
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.segmentation.registry import for_overview, method_of, without_sides

_BOUNDS_COLOUR = COLOURS[3]
_ESTIMATE_COLOUR = COLOURS[6]


def overview(layers: Layers, method: str) -> Figure:
    """Draw Pf per km, or per mile, along the line."""
    show = Display.of(layers)
    segments = layers[SEGMENTS + method].dropna(subset="pf_per_km")
    colours = segments["pf_per_km"].map(show.scale.colour)
    y = probability_axis(layers)
    title = f"Pf {show.per_length}, by {title_of(method).lower()}"
    plot = Plot(title, chainage_axis(layers), y, height=190)
    plot.boxes(extents(layers["hca_ranges"]), None, HCA, "wash")
    for colour in COLOURS:
        bars = segments[colours == colour]
        plot.boxes(extents(bars), (y.low, show.pf_per_length(bars["pf_per_km"])), colour)
    shade_uninspected(plot, layers)
    plot.level(show.pf_per_length(show.scale.target), INK)
    caption = (
        "The dashed line is the target. Blue stretches are HCAs, and grey ones were not inspected."
    )
    return Figure("", caption, [plot])


def bounds(layers: Layers) -> Figure:
    """Draw each segmentation's Pf between its bounds."""
    plots = [_bounds_plot(layers, method) for method in without_sides(methods_in(layers))]
    caption = (
        f"Pf of each whole segment, not {Display.of(layers).per_length}. A longer segment holds "
        "more defects, so its bounds lie further apart."
    )
    key = {"lower to upper bound": _BOUNDS_COLOUR, "estimate": _ESTIMATE_COLOUR}
    return Figure("Pf bounds under each segmentation", caption, plots, key)


def _bounds_plot(layers: Layers, method: str) -> Plot:
    segments = layers[SEGMENTS + method].dropna(subset="pf")
    between_bounds = (segments["pf_lower"], segments["pf_upper"])
    plot = Plot(title_of(method), chainage_axis(layers), probability_axis(layers), height=118)
    plot.boxes(extents(segments), between_bounds, _BOUNDS_COLOUR, "half")
    plot.boxes(extents(segments), (segments["pf"], segments["pf"]), _ESTIMATE_COLOUR)
    shade_uninspected(plot, layers)
    return plot


def sizes_over_soils(layers: Layers) -> Figure:
    """Draw the mean size in each segment, over the soils."""
    methods = for_overview(methods_in(layers))
    by_size = [name for name in methods if method_of(name).follows == "sizes"]
    method = (by_size or methods)[0]
    segments = layers[SEGMENTS + method]
    soils = layers["soil_ranges"]
    colours = soil_colours(layers)
    plots = []
    for column in SIZES:
        label, to_unit = size_label(layers, column)
        means = segments[f"mean_{column}"] * to_unit
        if means.isna().all():
            continue
        plot = Plot(f"Mean {label}", chainage_axis(layers), Axis.around(means))
        for soil, ranges in soils.groupby("soil"):
            plot.boxes(extents(ranges), None, colours[soil], "half", soil)
        plot.boxes(extents(segments), (means, means), INK)
        plots.append(plot)
    caption = (
        f"Segments by {title_of(method).lower()}. If soil ruled the corrosion, the steps would "
        "fall where the colour changes."
    )
    key = {soil: colours[soil] for soil in soils["soil"].dropna()}
    return Figure("Mean defect size per segment, over the soils", caption, plots, key)


def correlation(layers: Layers) -> Figure:
    """Draw the fit of the correlation distance."""
    lags = layers["correlation"]
    if lags.empty:
        return Figure("Correlation distance", "Too few sections hold defects to fit one.", [])
    show = Display.of(layers)
    x = Axis(0, lags["lag_m"].max(), show.length, unit=METRES[show.distance_unit])
    plot = Plot("Autocorrelation of section mean depths, by lag", x, Axis(-0.6, 1), height=170)
    plot.dots(lags["lag_m"], lags["observed"])
    plot.line(lags["lag_m"], lags["fitted"], ALERT)
    if lags["fitted"].notna().any():
        caption = "The curve is exp(−(lag/dc)²), fitted by least squares."
    else:
        caption = "The data show no correlation, so no curve is fitted."
    return Figure("Correlation distance", caption, [plot])


def calibration(layers: Layers) -> Figure | None:
    """Draw how far the odometer strays from the chainage; None without control points."""
    if "control_points" not in layers:
        return None
    points = layers["control_points"]
    used = points[points["used"]].sort_values("chainage_m")
    unit = Display.of(layers).distance_unit
    chainage = used["chainage_m"]
    by_odometer = (used["odometer_m"] - used["odometer_m"].iloc[0]).abs()
    drift = (chainage - chainage.iloc[0] - by_odometer) * factor("m", unit)
    residual = used["residual_m"] * factor("m", unit)

    x = chainage_axis(layers)
    drift_plot = Plot(f"Chainage less odometer, {unit}", x, Axis.around(drift), height=110)
    drift_plot.line(chainage, drift)
    drift_plot.dots(chainage, drift)
    residual_plot = Plot(f"Residual, {unit}", x, Axis.around(residual), height=110)
    residual_plot.dots(chainage, residual, ALERT)
    caption = (
        f"{len(used):,} of {len(points):,} control points are used. A residual is the error at a "
        "point when it is left out, and so shows the error to expect between points."
    )
    return Figure("Calibration", caption, [drift_plot, residual_plot])
