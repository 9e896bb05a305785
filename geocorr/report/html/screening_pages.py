"""The map, report and summary of a screening. They show ranks, in colours that no Pf ever has."""

from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.phrases import BLANK, probability
from geocorr._core.units import factor
from geocorr._version import FORMAT_VERSION, __version__
from geocorr.report.display import Display, number
from geocorr.report.html.figures import Figure
from geocorr.report.html.plots import Axis, Plot
from geocorr.report.map.overview import overview_page, paths
from geocorr.report.pages import render
from geocorr.report.palette import HCA, INK, RANK_COLOURS, RANK_LABELS, rank_class
from geocorr.report.summary import records
from geocorr.report.tables import TextTable
from geocorr.schema.layers import SCREENING, Layers
from geocorr.schema.record import name_of, notes_by_level

CAVEAT = "Screening: a ranking of pipe that was not inspected. It measures no defect."
_SIZE_NAMES = {
    1: "up to 1 in wide",
    2: "1 to 3 in",
    3: "3 to 6 in",
    4: "over 6 in",
    0: "modelled loss",
}
_SIZE_COLOURS = {1: "#7fcdbb", 2: "#2c9fb8", 3: "#225ea8", 4: INK, 0: "#225ea8"}


def _ranked(layers: Layers) -> pd.DataFrame:
    return layers[SCREENING].sort_values(["rank", "hca_m"], ascending=[True, False])


def ranking_table(layers: Layers) -> TextTable:
    """Show the segments, worst first."""
    show = Display.of(layers)
    return TextTable(
        ["Rank", "Stretch", "In HCA", "Wall left", "Pf index per km", "Soil", "Basis"],
        [
            [
                str(s.rank),
                show.span(s.from_m, s.to_m),
                show.length(s.hca_m) if s.hca_m else BLANK,
                show.size(round(s.remaining_wall_mm, 2)),
                probability(s.pf_per_km),
                s.soil if pd.notna(s.soil) else BLANK,
                s.basis,
            ]
            for s in _ranked(layers).itertuples()
        ],
    )


def screening_map(layers: Layers) -> str:
    """Return the map."""
    ranked = _ranked(layers)
    shapes: list[dict[str, Any]] = [
        {"path": path, "style": {"color": HCA, "opacity": 0.25, "weight": 22}}
        for path in paths(layers["hca_ranges"].geometry)
    ]
    for row, (path, level) in enumerate(
        zip(paths(ranked.geometry), rank_class(ranked["rank"]), strict=True)
    ):
        styles = (
            {"color": INK, "weight": 11, "opacity": 0.5},
            {"color": RANK_COLOURS[level], "weight": 9},
            {"color": "#fff", "weight": 2, "dashArray": "3 6"},
        )
        shapes += [{"path": path, "style": style, "row": row} for style in styles]
    legend = (
        "Rank, not inspected",
        [*zip(RANK_LABELS, RANK_COLOURS, strict=True), ("HCA", f"{HCA}44")],
    )
    return overview_page(
        name_of(layers),
        CAVEAT,
        ranking_table(layers),
        shapes,
        legend,
        warnings=notes_by_level(layers)["warnings"],
    )


def _plots(layers: Layers) -> Figure:
    table, us = layers["screening_years"], Display.of(layers).us
    table = table.assign(
        size=table["size_class"].fillna(0),
        wall=table["remaining_wall_mm"] * (factor("mm", "in") if us else 1),
    )
    table = table[table["year"] > table["year"].min()]
    years, now = (
        Axis(table["year"].min() - 1, table["year"].max(), "{:.0f}".format),
        table["year"][table["is_now"]].iloc[0],
    )
    titles = {
        "wall": f"Remaining wall, {'in' if us else 'mm'}",
        "flaws_per_km": "Flaws per km",
        "pf_per_flaw": "Pf index per flaw",
        "pf_per_km": "Total Pf index per km",
    }
    plots = []
    for column, title in titles.items():
        plot = Plot(
            title,
            years,
            y := Axis.around(table[column].clip(1e-9), log=column.startswith("pf")),
            height=200,
            columns=2,
        )
        for size, own in table.groupby("size"):
            plot.line(own["year"], own[column], _SIZE_COLOURS[size])
        plots.append(plot.line([now, now], [y.low, y.high], INK, "line dashed"))
    key = {_SIZE_NAMES[size]: _SIZE_COLOURS[size] for size in table["size"].unique()}
    return Figure(
        "Over the line's life",
        f"Means over the line, by size of flaw. The dashed line is {now}.",
        plots,
        key,
    )


def screening_report(layers: Layers) -> str:
    """Return the report."""
    matches = None
    if "screening_matches" in layers:
        rows = layers["screening_matches"].sort_values("matched", ascending=False, kind="stable")
        cells = [
            [
                r.name,
                number(r.age_years),
                "yes" if r.matched else "no",
                r.meets or BLANK,
                r.fails or BLANK,
            ]
            for r in rows.itertuples()
        ]
        matches = TextTable(["Line", "Age", "Matched", "Meets", "Fails"], cells)
    ranking = ranking_table(layers)
    return render(
        "screening.html.j2",
        layers=layers,
        name=name_of(layers),
        caveat=CAVEAT,
        ranking=TextTable(ranking.headers, ranking.rows[:40]),
        even=np.ptp(layers[SCREENING]["rank"]) == 0,
        plots=_plots(layers),
        matches=matches,
        **notes_by_level(layers),
    )


def screening_summary(layers: Layers) -> dict[str, Any]:
    """Return the summary."""
    worst = _ranked(layers)[
        ["segment_id", "rank", "from_m", "to_m", "soil", "hca_m", "pf", "basis"]
    ].head(10)
    head = {
        "geocorr_version": __version__,
        "format_version": FORMAT_VERSION,
        "name": name_of(layers),
    }
    return (
        head
        | {"caveat": CAVEAT, "n_segments": len(layers[SCREENING]), "worst": records(worst)}
        | notes_by_level(layers)
    )
