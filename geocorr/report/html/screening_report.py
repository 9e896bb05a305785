"""The report of a screening."""

import pandas as pd

from geocorr._core.phrases import BLANK
from geocorr._core.units import factor
from geocorr.report.display import Display, number
from geocorr.report.html.plots import Axis, Figure, Plot
from geocorr.report.pages import render
from geocorr.report.palette import INK
from geocorr.report.rankings import SCREENING_CAVEAT, screening_table
from geocorr.report.tables import TextTable
from geocorr.report.trust import trust_of
from geocorr.schema.layers import SCREENING, Layers
from geocorr.schema.record import name_of, notes_by_level

_RANKING_ROWS = 40
_MODELLED = 0  # in place of a size class, for loss that comes from a model and not from flaws
_SIZE_NAMES = {
    1: "up to 1 in wide",
    2: "1 to 3 in",
    3: "3 to 6 in",
    4: "over 6 in",
    _MODELLED: "modelled loss",
}
_SIZE_COLOURS = {1: "#7fcdbb", 2: "#2c9fb8", 3: "#225ea8", 4: INK, _MODELLED: "#225ea8"}


def screening_report(layers: Layers) -> str:
    """Return the page."""
    has_matches = "screening_matches" in layers
    return render(
        "screening.html.j2",
        layers=layers,
        name=name_of(layers),
        caveat=SCREENING_CAVEAT,
        ranking=screening_table(layers, _RANKING_ROWS),
        all_tied=layers[SCREENING]["rank"].nunique() == 1,
        over_life=_over_life(layers),
        matches=_match_table(layers["screening_matches"]) if has_matches else None,
        trust=trust_of(layers),
        **notes_by_level(layers),
    )


def _match_table(matches: pd.DataFrame) -> TextTable:
    matched_first = matches.sort_values("matched", ascending=False, kind="stable")
    rows = [
        [
            line.name,
            number(line.age_years),
            "yes" if line.matched else "no",
            line.meets or BLANK,
            line.fails or BLANK,
        ]
        for line in matched_first.itertuples()
    ]
    return TextTable(["Line", "Age", "Matched", "Meets", "Fails"], rows)


def _over_life(layers: Layers) -> Figure:
    show = Display.of(layers)
    unit = show.size_unit
    years = layers["screening_years"]
    # A new line has next to no flaws, which would stretch the log axis over 30 decades.
    years = years[years["year"] > years["year"].min()]
    years = years.assign(
        size_class=years["size_class"].fillna(_MODELLED),
        wall=years["remaining_wall_mm"] * factor("mm", unit),
        flaws=show.count_per_length(years["flaws_per_km"]),
        pf_total=show.pf_per_length(years["pf_per_km"]),
    )
    now = years.loc[years["is_now"], "year"].iloc[0]
    titles = {
        "wall": f"Remaining wall, {unit}",
        "flaws": f"Flaws {show.per_length}",
        "pf_per_flaw": "Pf index per flaw",
        "pf_total": f"Total Pf index {show.per_length}",
    }
    plots = [_yearly_plot(years, column, title, now) for column, title in titles.items()]
    key = {_SIZE_NAMES[size]: _SIZE_COLOURS[size] for size in years["size_class"].unique()}
    caption = f"Means over the line, by size of flaw. The dashed line is {now}."
    return Figure("Over the line's life", caption, plots, key)


def _yearly_plot(years: pd.DataFrame, column: str, title: str, now: int) -> Plot:
    x = Axis(years["year"].min() - 1, years["year"].max(), "{:.0f}".format)
    y = Axis.around(years[column].clip(lower=1e-9), log=column.startswith("pf"))
    plot = Plot(title, x, y, height=200, columns=2)
    for size, rows in years.groupby("size_class"):
        plot.line(rows["year"], rows[column], _SIZE_COLOURS[size])
    plot.line([now, now], [y.low, y.high], INK, "line dashed")
    return plot
