"""Measured growth and the dig plan, as tables of text."""

from geocorr._core.phrases import BLANK, probability
from geocorr.report.display import Display, clock, number, percent
from geocorr.report.tables import TextTable
from geocorr.schema.layers import SEGMENTS, Layers


def dig_table(layers: Layers, size: int = 12) -> TextTable:
    """Show the first digs."""
    show = Display.of(layers)
    headers = [
        "Dig", "Year", show.axis, "Length", "Defects", "Worst: depth", "Clock", "Pf removed", "HCA",
        "US criteria",
    ]  # fmt: skip
    rows = [
        [
            str(dig.dig_id),
            str(dig.year),
            show.chainage(dig.chainage_m),
            show.length(dig.to_m - dig.from_m),
            number(dig.n_defects),
            percent(dig.depth_pct / 100),
            clock(dig.clock_deg),
            probability(dig.pf),
            "yes" if dig.hca_m else BLANK,
            dig.criterion.split(",")[0] if isinstance(dig.criterion, str) else BLANK,
        ]
        for dig in layers["digs"].head(size).itertuples()
    ]
    return TextTable(headers, rows)


def rate_table(layers: Layers) -> TextTable:
    """Show the measured rates by side, depth and soil."""
    show = Display.of(layers)
    fits = layers["growth_rates"]
    fits = fits[~fits["grouped_by"].str.startswith(SEGMENTS)]
    headers = [
        "Group", "Pairs", f"Mean, {show.rate_unit}", "± (95%)", "Growth sd", "Noise sd", "χ² gamma",
        "χ² normal", "Above noise",
    ]  # fmt: skip
    rows = [
        [
            f"{fit.grouped_by}: {fit.name}",
            number(fit.n_pairs),
            show.rate(fit.mean_mm_yr),
            show.rate(2 * fit.mean_error_mm_yr),
            show.rate(fit.growth_sd_mm_yr),
            show.rate(fit.noise_sd_mm_yr),
            number(fit.chi2_gamma),
            number(fit.chi2_normal),
            "yes" if fit.above_noise else "no",
        ]
        for fit in fits.itertuples()
    ]
    return TextTable(headers, rows)
