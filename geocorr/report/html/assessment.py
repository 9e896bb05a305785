"""The report: one HTML file that opens with the answer and prints well."""

from geocorr._core.phrases import probability
from geocorr.report import risk_view, tables
from geocorr.report.display import Display, title_of
from geocorr.report.html import figures, growth_figures
from geocorr.report.pages import render
from geocorr.report.summary import worst_segments
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.schema.record import name_of, notes_of, settings_of
from geocorr.segmentation.registry import for_worst_spots

_ROWS = 8


def report_page(layers: Layers) -> str:
    """Return the page."""
    methods = methods_in(layers)
    method = for_worst_spots(methods)[0]
    segments = layers[SEGMENTS + method]
    ranked = worst_segments(layers, method, len(segments))
    ranked = ranked[ranked["pf"] > 0]
    above = segments[segments["status"] == "above target"]
    runs = settings_of(layers, "inspection").values()
    return render(
        "report.html.j2",
        layers=layers,
        name=name_of(layers),
        show=Display.of(layers),
        probability=probability,
        line=layers["centreline"].iloc[0],
        date=max(run.get("date", "") for run in runs),
        method=title_of(method).lower(),
        above=above,
        targets=settings_of(layers, "consequence").get("targets", {}),
        over_erf=int((~layers["defects"]["repaired"] & ~(layers["defects"]["erf"] <= 1)).sum()),
        first=next(ranked.itertuples(), None),
        worst=tables.segment_table(layers, ranked.head(_ROWS)),
        worst_in_hca=tables.segment_table(layers, ranked[ranked["hca_m"] > 0].head(_ROWS)),
        overview=figures.overview(layers, method),
        tables=tables,
        figures=figures,
        risk=risk_view,
        sharpest=method,
        on_risk=notes_of(layers, "risk"),
        growth=growth_figures,
        on_growth=notes_of(layers, "growth"),
        **{f"{level}s": notes_of(layers, level) for level in ("finding", "warning", "assumption")},
    )
