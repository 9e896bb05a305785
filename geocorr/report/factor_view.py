"""The factors of a result, as pages show them. A result from version 0.1.0 has none."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import Any

import pandas as pd

from geocorr._core.phrases import BLANK
from geocorr.factors.effects import LEVEL
from geocorr.factors.verdicts import ALIKE, FOLLOWS, LINKED, UNTESTED
from geocorr.factors.wording import times
from geocorr.report.display import Display, percent, text_or_blank
from geocorr.report.palette import CLASS_COLOURS
from geocorr.report.tables import TextTable
from geocorr.schema.layers import Layers

_MOST_BREAKS = 15
_NEARLY_ALL = 0.8


def tested_verdicts(layers: Layers) -> pd.DataFrame:
    """Return the verdicts for which there was enough to test, with the share of the line known."""
    verdicts = layers["factor_verdicts"]
    lengths = layers["factor_levels"].groupby(["factor", "side"])["inspected_m"].sum()
    shares = lengths.groupby("factor").max() / layers["centreline"]["inspected_m"].iloc[0]
    tested = verdicts[verdicts["verdict"] != UNTESTED]
    return tested.assign(known_share=tested["factor"].map(shares))


def untested(layers: Layers) -> list[str]:
    """Name, by wall side, the factors for which there was too little to test."""
    verdicts = layers["factor_verdicts"]
    by_side = verdicts[verdicts["verdict"] == UNTESTED].groupby("side")["factor"]
    return [f"{', '.join(names)} ({side} side)" for side, names in by_side]


def banded_factors(layers: Layers) -> Iterator[tuple[Any, pd.DataFrame]]:
    """Yield the project's factors, and any other that is linked, each with its ranges."""
    if "factors" not in layers:
        return
    verdicts = layers["factor_verdicts"]
    linked = set(verdicts["factor"][verdicts["explains"]])
    ranges = layers["factor_ranges"]
    for factor in layers["factors"].itertuples():
        own = ranges[ranges["factor"] == factor.factor]
        if len(own) and (not factor.built_in or factor.factor in linked):
            yield factor, own


def class_colours(ranges: pd.DataFrame, band: int) -> dict[str, str]:
    """Give a factor's classes their colours. Each band starts with another one."""
    colours = islice(cycle(CLASS_COLOURS), 2 * band, None)
    return dict(zip(sorted(ranges["class_name"].dropna().unique()), colours, strict=False))


def verdict_table(layers: Layers) -> TextTable:
    """Show each verdict with its figures."""
    headers = [
        "Factor", "Side", "Verdict", "Density", "Depth", "p", "Adds when held out",
        "Could have shown",
    ]  # fmt: skip
    rows = [
        [
            row.factor,
            row.side,
            verdict_text(row),
            _effect(row.worse_in, row.effect, row.effect_low, row.effect_high),
            _effect(
                row.depth_worse_in, row.depth_effect, row.depth_effect_low, row.depth_effect_high
            ),
            "<0.001" if row.p < 0.001 else f"{row.p:.2g}",
            percent(row.held_out_gain) if row.held_out_gain >= 0.005 else "nothing",
            f"{_size(row.detectable)} / {_size(row.depth_detectable)}",
        ]
        for row in tested_verdicts(layers).itertuples()
    ]
    return TextTable(headers, rows)


def verdict_text(row: Any) -> str:
    """Say a verdict in a few words."""
    p_values = {"density": row.density_p, "depth": row.depth_p}
    texts = {
        LINKED: "linked to " + " and ".join(name for name, p in p_values.items() if p <= LEVEL),
        ALIKE: f"linked, but cannot be told apart from {row.other_factor}",
        FOLLOWS: f"only follows {row.other_factor}",
    }
    partly = f" (known on {percent(row.known_share)})" if row.known_share < _NEARLY_ALL else ""
    return f"{texts.get(row.verdict, row.verdict)}{partly}"


def _effect(where: str, ratio: float, low: float, high: float) -> str:
    if pd.isna(ratio):
        return BLANK
    return f"{where}: {times(ratio)}× ({times(low)} to {times(high)})"


def _size(ratio: float) -> str:
    return f"{times(ratio)}×" if pd.notna(ratio) else BLANK


def break_table(layers: Layers) -> TextTable | None:
    """Show the largest changes of condition along the line, and what else changes at each."""
    breaks = layers.get("changepoint_breaks")
    if breaks is None or "changes_here" not in breaks or breaks.empty:
        return None
    show = Display.of(layers)
    largest = breaks.nlargest(_MOST_BREAKS, "shift_sd").sort_values("chainage_m")
    rows = [
        [show.chainage(row.chainage_m), text_or_blank(row.side), row.changed, row.changes_here]
        for row in largest.itertuples()
    ]
    return TextTable([show.axis, "Side", "The defects", "What else changes there"], rows)
