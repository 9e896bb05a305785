"""The report's figures and tables on growth and the dig plan."""

import numpy as np
from scipy import special

from geocorr._core.phrases import BLANK, probability
from geocorr._core.units import factor
from geocorr.report.display import Display, clock, number, percent
from geocorr.report.html.figures import ALERT, SIDES, probability_axis
from geocorr.report.html.plots import Axis, Figure, Plot
from geocorr.report.palette import INK, UNKNOWN
from geocorr.report.tables import TextTable
from geocorr.schema.layers import Layers
from geocorr.segmentation.registry import (
    for_overview,
)

_PLAN_COLOURS = (ALERT, SIDES["internal"], UNKNOWN, INK)


def _rate_unit(layers: Layers) -> tuple[str, float, int]:
    return (
        ("mils a year", factor("mm", "mil"), 1) if Display.of(layers).us else ("mm a year", 1.0, 3)
    )


def dig_table(layers: Layers, size: int = 12) -> TextTable:
    """Show the first digs."""
    show = Display.of(layers)
    return TextTable(
        [
            "Dig",
            "Year",
            show.axis,
            "Length",
            "Defects",
            "Worst: depth",
            "Clock",
            "Pf removed",
            "HCA",
            "US criteria",
        ],
        [
            [
                str(d.dig_id),
                str(d.year),
                show.chainage(d.chainage_m),
                show.length(d.to_m - d.from_m),
                number(d.n_defects),
                percent(d.depth_pct / 100),
                clock(d.clock_deg),
                probability(d.pf),
                "yes" if d.hca_m else BLANK,
                d.criterion.split(",")[0] if isinstance(d.criterion, str) else BLANK,
            ]
            for d in layers["digs"].head(size).itertuples()
        ],
    )


def rate_table(layers: Layers) -> TextTable:
    """Show the measured rates by side, depth and soil."""
    (unit, scale, digits), fits = _rate_unit(layers), layers["growth_rates"]
    return TextTable(
        [
            "Group",
            "Pairs",
            f"Mean, {unit}",
            "± (95%)",
            "Growth sd",
            "Noise sd",
            "χ² gamma",
            "χ² normal",
            "Above noise",
        ],
        [
            [
                f"{f.grouped_by}: {f.name}",
                number(f.n_pairs),
                *(
                    number(scale * value, digits)
                    for value in (
                        f.mean_mm_yr,
                        2 * f.mean_error_mm_yr,
                        f.growth_sd_mm_yr,
                        f.noise_sd_mm_yr,
                    )
                ),
                number(f.chi2_gamma),
                number(f.chi2_normal),
                "yes" if f.above_noise else "no",
            ]
            for f in fits[~fits["grouped_by"].str.startswith("segments_")].itertuples()
        ],
    )


def measured_rates(layers: Layers) -> Figure:
    """Draw the measured rates, with the gamma and normal fits."""
    (unit, scale, _), defects, fits = _rate_unit(layers), layers["defects"], layers["growth_rates"]
    defects = defects[(defects["kind"] == "corrosion") & ~defects["repaired"]]
    by_side, plots = fits[fits["grouped_by"] == "side"], []
    for fit in (by_side if len(by_side) else fits[:1]).itertuples():
        rates = defects["measured_rate_mm_yr"][
            (defects["side"] == fit.name) | (fit.name == "all")
        ].dropna()
        low, high = np.quantile(rates, [0.002, 0.995])
        # Depths are rounded, so a bar must hold a whole number of the steps between rates.
        step = (
            np.median(np.diff(rates.round(6).value_counts().index[:8].sort_values()))
            if rates.round(6).nunique() > 1
            else 0.01
        )
        width = step * max(np.ceil((high - low) / step / 30), 1)
        edges = np.arange(low - step / 2, high + width, width)
        seen = np.histogram(rates, edges)[0] / len(rates)
        plot = Plot(
            f"{fit.name.title()}, {unit}",
            Axis(edges[0] * scale, edges[-1] * scale),
            Axis(0, 1.2 * seen.max(), "{:.0%}".format),
            height=170,
            columns=2,
        )
        plot.boxes((edges[:-1] * scale, edges[1:] * scale), (0, seen), UNKNOWN, "half")
        middles = (edges[:-1] + width / 2) * scale
        plot.line(
            middles,
            np.diff(special.gammainc(fit.gamma_shape, np.maximum(edges, 0) * fit.gamma_rate)),
            ALERT,
        )
        plots.append(
            plot.line(
                middles,
                np.diff(special.ndtr((edges - fit.mean_mm_yr) / max(fit.sd_mm_yr, 1e-9))),
                SIDES["internal"],
            )
        )
    caption = (
        "Share of matched defects by measured rate. Negative rates are sizing noise, and are kept "
        "in the fit."
    )
    return Figure(
        "Measured growth rates", caption, plots, {"gamma": ALERT, "normal": SIDES["internal"]}
    )


def over_the_years(layers: Layers) -> Figure:
    """Draw the worst segment's Pf, and the digs needed, year by year."""
    forecast, counts = layers["forecast"], layers["plan_comparison"]
    method = for_overview(forecast["method"].unique())[0]
    worst = (
        forecast[forecast["method"] == method]
        .groupby("year")[["pf_per_km", "pf_per_km_after"]]
        .max()
    )
    years = Axis(
        worst.index[0], worst.index[-1], lambda year: f"{year:.0f}" if year % 1 == 0 else ""
    )
    pf = Plot(
        f"Highest Pf per km of any {method} segment",
        years,
        probability_axis(layers),
        height=190,
        columns=2,
    )
    pf.line(worst.index, worst["pf_per_km"], INK).line(worst.index, worst["pf_per_km_after"], ALERT)
    digs = Plot(
        "Digs so far", years, Axis(0, 1.1 * max(counts["n_digs"].max(), 4)), height=190, columns=2
    )
    key = dict(zip(counts["basis"].unique(), _PLAN_COLOURS, strict=False))
    for basis, colour in key.items():
        own = counts[counts["basis"] == basis]
        digs.line(own["year"], own["n_digs"], colour)
    caption = (
        "Left: with no digs (black), with the plan (red), and the target (dashed). Right: the plan "
        "under each view of growth."
    )
    return Figure(
        "The years ahead", caption, [pf.level(Display.of(layers).scale.target, INK), digs], key
    )
