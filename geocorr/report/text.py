"""What the command line says of a result. It is all that ``cli/`` takes beside the public API.

Tables come by title, in the order in which to print them.
"""

from typing import Any

import pandas as pd

from geocorr._core.phrases import count, probability
from geocorr.report.answer import answer_of, committed_digs, dig_table
from geocorr.report.display import Display, number
from geocorr.report.meaning import pf_in_words, rates_in_words
from geocorr.report.rankings import SCREENING_CAVEAT, network_table, screening_table
from geocorr.report.summary import worst_segments
from geocorr.report.tables import TextTable, hidden_table, score_table, soil_table
from geocorr.report.trust import trust_of
from geocorr.schema.layers import Layers, methods_in
from geocorr.schema.record import conclusions_of, name_of, notes_of
from geocorr.segmentation.registry import by_soil, without_sides

__all__ = [
    "TextTable",
    "answer_of",
    "assessment_tables",
    "closing_words",
    "comparison_tables",
    "conclusions_of",
    "headline",
    "library_table",
    "network_tables",
    "screening_tables",
    "trust_of",
]

_DIGS = 5
_SCREENED_STRETCHES = 10


def headline(layers: Layers) -> str:
    """Say how long an assessed line is, and how many defects it has."""
    show = Display.of(layers)
    line = layers["centreline"].iloc[0]
    defects = layers["defects"]
    return (
        f"{name_of(layers)}: {show.length(line.length_m)}, "
        f"{show.length(line.inspected_m)} inspected, "
        f"{count(len(defects), 'defect')} ({defects['repaired'].sum():,} repaired), "
        f"{len(layers['rejected']):,} rejected"
    )


def assessment_tables(layers: Layers) -> dict[str, TextTable]:
    """Show the first digs, and the worst segment of each method."""
    n_digs = len(committed_digs(layers))
    tables = {}
    if n_digs:
        title = f"The first {_DIGS} of {n_digs:,} digs" if n_digs > _DIGS else "Digs"
        tables[title] = dig_table(layers, _DIGS, in_full=False)
    show = Display.of(layers)
    headers = ["segment", "from", "to", "defects", "lower", "Pf", "upper"]
    rows = [
        _segment_row(method, segment, show)
        for method in without_sides(methods_in(layers))
        for segment in worst_segments(layers, method, 1).itertuples()
    ]
    return tables | {f"Worst segments, by {show.axis}": TextTable(headers, rows)}


def closing_words(layers: Layers) -> list[str]:
    """Say what Pf means, what the field digs and back-test show, and whether soil matters."""
    meaning = f"{pf_in_words(layers)} {rates_in_words(layers)}".strip()
    verdict = notes_of(layers, "backtest")[-1:] if "backtest" in layers else []
    prefers_ranking = "ranking_backtest" in layers and "soil_classes" not in layers
    finding = notes_of(layers, "joints" if prefers_ranking else "finding")[:1]
    causes = [" ".join(notes_of(layers, "causes"))] if _has_link(layers) else []
    return [meaning, *notes_of(layers, "tool"), *verdict, *finding, *causes]


def _segment_row(method: str, segment: Any, show: Display) -> list[str]:
    return [
        f"{method}:{segment.segment_id}",
        show.chainage(segment.from_m),
        show.chainage(segment.to_m, "left"),
        number(segment.n_defects),
        probability(segment.pf_lower),
        probability(segment.pf),
        probability(segment.pf_upper),
    ]


def comparison_tables(
    layers: Layers, scores: pd.DataFrame, hidden: pd.DataFrame
) -> dict[str, TextTable]:
    """Show the scores of two methods, the stretches that they hide, and the soils."""
    compared = {**layers, "method_scores": scores, "hidden": hidden}
    tables = {"Methods": score_table(compared)}
    if len(hidden):
        tables["Hidden stretches, worst first"] = hidden_table(compared)
    if "soil_classes" in layers and by_soil(scores["method"]):
        tables["External corrosion by soil, with 95% intervals"] = soil_table(layers)
    return tables


def screening_tables(layers: Layers) -> dict[str, TextTable]:
    """Show the worst stretches of a screening."""
    return {SCREENING_CAVEAT: screening_table(layers, _SCREENED_STRETCHES)}


def network_tables(lines: pd.DataFrame) -> dict[str, TextTable]:
    """Show the ranking across lines."""
    return {"Lines, worst first": network_table(lines)}


def library_table(records: pd.DataFrame) -> TextTable:
    """Show a library's records, with the flaws of all sizes added up."""
    records = records.assign(flaws=records.filter(like="flaws_per_km").sum(axis=1))
    headers = ["Line", "Record", "Age", "Diameter, mm", "Wall, mm", "Flaws per km"]
    rows = [
        [
            record.name,
            record.record_id,
            number(record.age_years),
            number(record.diameter_mm, 1),
            number(record.wall_mm, 1),
            number(record.flaws, 1),
        ]
        for record in records.itertuples()
    ]
    return TextTable(headers, rows)


def _has_link(layers: Layers) -> bool:
    return "factor_verdicts" in layers and bool(layers["factor_verdicts"]["explains"].any())
