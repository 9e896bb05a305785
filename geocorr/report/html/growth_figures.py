"""The report's figures of measured growth and of the years ahead."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from geocorr._core.arrays import Floats
from geocorr.report.display import Display
from geocorr.report.html.along_line import probability_axis
from geocorr.report.html.plots import Axis, Figure, Plot
from geocorr.report.palette import ALERT, BLUE, INK, UNKNOWN
from geocorr.schema.layers import Layers
from geocorr.segmentation.registry import for_overview

_PLAN_COLOURS = (ALERT, BLUE, UNKNOWN, INK, "#e69f00")
_FIT_COLOURS = {"gamma": ALERT, "normal": BLUE}
_MOST_BARS = 30


def measured_rates(layers: Layers) -> Figure:
    """Draw the measured rates, with the gamma and normal fits."""
    show = Display.of(layers)
    defects = layers["defects"]
    growing = defects[(defects["kind"] == "corrosion") & ~defects["repaired"]]
    fits = layers["growth_rates"]
    by_side = fits[fits["grouped_by"] == "side"]
    drawn_fits = by_side if len(by_side) else fits.head(1)
    plots = []
    for fit in drawn_fits.itertuples():
        group = growing if fit.name == "all" else growing[growing["side"] == fit.name]
        plots.append(_histogram(group["measured_rate_mm_yr"].dropna(), fit, show))
    caption = (
        "Share of matched defects by measured rate. Negative rates are sizing noise, and are kept "
        "in the fit."
    )
    return Figure("Measured growth rates", caption, plots, _FIT_COLOURS)


def _histogram(rates: pd.Series, fit: Any, show: Display) -> Plot:
    edges, width = _bar_edges(rates)
    shares = np.histogram(rates, edges)[0] / len(rates)
    gamma_cdf = special.gammainc(fit.gamma_shape, np.maximum(edges, 0) * fit.gamma_rate)
    normal_cdf = special.ndtr((edges - fit.mean_mm_yr) / max(fit.sd_mm_yr, 1e-9))

    shown_edges = edges * show.rate_factor
    middles = (edges[:-1] + width / 2) * show.rate_factor
    x = Axis(shown_edges[0], shown_edges[-1])
    y = Axis(0, 1.2 * shares.max(), "{:.0%}".format)
    plot = Plot(f"{fit.name.title()}, {show.rate_unit}", x, y, height=170, columns=2)
    plot.boxes((shown_edges[:-1], shown_edges[1:]), (0, shares), UNKNOWN, "half")
    plot.line(middles, np.diff(gamma_cdf), _FIT_COLOURS["gamma"])
    plot.line(middles, np.diff(normal_cdf), _FIT_COLOURS["normal"])
    return plot


def _bar_edges(rates: pd.Series) -> tuple[Floats, float]:
    """Return the bars' edges and their width.

    Depths are rounded, so a bar must hold a whole number of the steps between rates.
    """
    low, high = np.quantile(rates, [0.002, 0.995])
    commonest = rates.round(6).value_counts().index[:8].sort_values()
    step = float(np.median(np.diff(commonest))) if len(commonest) > 1 else 0.01
    steps_per_bar = max(np.ceil((high - low) / step / _MOST_BARS), 1)
    width = step * steps_per_bar
    return np.arange(low - step / 2, high + width, width), width


def over_the_years(layers: Layers) -> Figure:
    """Draw the worst segment's Pf, and the digs needed, year by year."""
    years = layers["forecast"]["year"]
    x = Axis(years.min(), years.max(), _whole_year)
    plans = layers["plan_comparison"]
    key = dict(zip(plans["basis"].unique(), _PLAN_COLOURS, strict=False))
    plots = [_worst_pf_plot(layers, x), _digs_plot(plans, x, key)]
    has_high_case = "central case" in key
    caption = "Left: with no digs (black), with the plan (red), and the target (dashed)."
    if has_high_case:
        caption += " Both are on the high case, as are the digs under gamma and normal growth."
    caption += " Right: the plan under each view of growth."
    return Figure("The years ahead", caption, plots, key)


def _whole_year(year: float) -> str:
    return f"{year:.0f}" if year % 1 == 0 else ""


def _worst_pf_plot(layers: Layers, x: Axis) -> Plot:
    show = Display.of(layers)
    forecast = layers["forecast"]
    method = for_overview(forecast["method"].unique())[0]
    by_year = forecast[forecast["method"] == method].groupby("year")
    column = "pf_per_km_high" if "pf_per_km_high" in forecast else "pf_per_km"
    worst = by_year[[column, f"{column}_after"]].max()
    title = f"Highest Pf {show.per_length} of any {method} segment"
    plot = Plot(title, x, probability_axis(layers), height=190, columns=2)
    plot.line(worst.index, show.pf_per_length(worst[column]), INK)
    plot.line(worst.index, show.pf_per_length(worst[f"{column}_after"]), ALERT)
    plot.level(show.pf_per_length(show.scale.target), INK)
    return plot


def _digs_plot(plans: pd.DataFrame, x: Axis, colours: dict[str, str]) -> Plot:
    y = Axis(0, 1.1 * max(plans["n_digs"].max(), 4))
    plot = Plot("Digs so far", x, y, height=190, columns=2)
    for basis, colour in colours.items():
        plan = plans[plans["basis"] == basis]
        plot.line(plan["year"], plan["n_digs"], colour)
    return plot
