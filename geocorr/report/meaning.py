"""What Pf means, and how much the plan rests on its assumptions."""

import pandas as pd

from geocorr._core.phrases import BLANK, probability
from geocorr.report.display import Display, number
from geocorr.report.tables import TextTable
from geocorr.schema.layers import Layers
from geocorr.schema.record import settings_of


def pf_in_words(layers: Layers) -> str:
    """Say which event Pf is the chance of."""
    limit = settings_of(layers, "used").get("leak_depth")
    if not limit:
        return "Pf is the chance that a defect bursts at the MAOP."
    text = f"Pf is the chance that a defect bursts at the MAOP, or is truly over {limit:.0%} deep."
    return text if limit == 1 else f"{text} That depth is a repair limit, and not yet a leak."


def rates_in_words(layers: Layers) -> str:
    """Give the yearly rates of real failures, beside those of US lines."""
    if "failure_rates" not in layers:
        return ""
    show = Display.of(layers)
    rates = layers["failure_rates"]
    reported = show.count_per_length(rates["us_per_km_year"].max())
    in_us = (
        f"For comparison, US gas lines report {probability(reported)} corrosion incidents "
        f"{show.per_length} and year."
    )
    leaks, bursts = show.count_per_length(rates["per_km_year"]).iloc[:2]
    if pd.isna(leaks):
        return f"Yearly rates of leaks and bursts need a rate of growth. {in_us}"
    return (
        f"With no digs, expect {_rate(leaks)} through-wall leaks and {_rate(bursts)} bursts "
        f"{show.per_length} in the coming year. {in_us}"
    )


def _rate(value: float) -> str:
    return number(value, 1) if value > 0.99 else probability(value)


def failure_rate_table(layers: Layers) -> TextTable:
    """Show the failures per km, or mile, and year."""
    show = Display.of(layers)
    headers = [
        f"Per {show.unit_length} and year",
        "With no digs",
        "After the digs due now",
        "US gas lines",
    ]
    rows = [
        [
            rate.event.capitalize(),
            *(
                _rate(show.count_per_length(value))
                for value in (rate.per_km_year, rate.after_digs_per_km_year, rate.us_per_km_year)
            ),
        ]
        for rate in layers["failure_rates"].itertuples()
    ]
    return TextTable(headers, rows)


def sensitivity_table(layers: Layers) -> TextTable:
    """Show how the count of digs moves."""
    rows = [
        [
            case.assumption.capitalize(),
            case.value or BLANK,
            number(case.n_digs),
            number(case.n_immediate),
        ]
        for case in layers["dig_sensitivity"].fillna({"value": ""}).itertuples()
    ]
    return TextTable(["Assumption", "Changed to", "Digs", "Of them immediate"], rows)
