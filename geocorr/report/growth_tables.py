"""Measured growth, as a table of text."""

from geocorr.report.display import Display, number
from geocorr.report.tables import TextTable
from geocorr.schema.layers import SEGMENTS, Layers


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
