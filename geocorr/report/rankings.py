"""The ranking of a screening's stretches, and that of a network's lines, as tables of text."""

from typing import Any

import pandas as pd

from geocorr._core.phrases import BLANK, probability
from geocorr._core.shown_units import Units
from geocorr.report.display import Display, number, text_or_blank
from geocorr.report.tables import TextTable
from geocorr.schema.layers import SCREENING, Layers

SCREENING_CAVEAT = "Screening: a ranking of pipe that was not inspected. It measures no defect."


def ranked_stretches(layers: Layers) -> pd.DataFrame:
    """Return a screening's segments, worst first; of equal ones, that with more HCA first."""
    return layers[SCREENING].sort_values(["rank", "hca_m"], ascending=[True, False])


def screening_table(layers: Layers, size: int | None = None) -> TextTable:
    """Show a screening's segments, worst first."""
    show = Display.of(layers)
    headers = [
        "Rank",
        "Stretch",
        "In HCA",
        "Wall left",
        f"Pf index {show.per_length}",
        "Soil",
        "Basis",
    ]
    rows = [
        [
            str(segment.rank),
            show.span(segment.from_m, segment.to_m),
            show.length_or_blank(segment.hca_m),
            show.size(round(segment.remaining_wall_mm, 2)),
            show.pf(segment.pf_per_km),
            text_or_blank(segment.soil),
            segment.basis,
        ]
        for segment in ranked_stretches(layers)[:size].itertuples()
    ]
    return TextTable(headers, rows)


def network_units(lines: pd.DataFrame) -> Units:
    """Show US units if every assessed line asks for them."""
    return Units(set(lines.reindex(columns=["units"])["units"].dropna()) == {"us"})


def network_table(lines: pd.DataFrame) -> TextTable:
    """Show a network's lines in the order given."""
    show = network_units(lines)
    worst = show.either("Worst km, Pf", "Worst 0.62 mi, Pf")
    headers = ["Rank", "Line", worst, "Above target", "Inspected", "Defects", "All digs"]
    return TextTable(headers, [_line_row(line, show) for line in lines.itertuples()])


def _line_row(line: Any, show: Units) -> list[str]:
    if line.status == "failed":
        return [BLANK, line.line, "failed", BLANK, BLANK, BLANK, BLANK]
    return [
        number(line.rank),
        line.line,
        probability(line.worst_km_pf),
        show.length(line.above_target_m),
        show.length(line.inspected_m),
        number(line.n_defects),
        number(line.n_digs),
    ]
