"""The report: one HTML file that opens with the answer and prints well.

Each function gives the template what one section of it shows. None leaves a part out.
"""

from typing import Any

from geocorr._core.phrases import probability
from geocorr.report import factor_view, growth_tables, meaning, risk_view, tables
from geocorr.report.answer import answer_of, committed_digs, dig_table
from geocorr.report.display import Display, title_of
from geocorr.report.html import factor_figures, figures, growth_figures
from geocorr.report.html.crops_figures import crops_figures
from geocorr.report.html.line_map import line_map
from geocorr.report.html.unity_plot import unity_plot
from geocorr.report.pages import render
from geocorr.report.summary import worst_segments
from geocorr.report.trust import trust_of
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.schema.record import name_of, notes_of, run_date, settings_of
from geocorr.segmentation.registry import for_worst_spots

_DIG_ROWS = 12
_SEGMENT_ROWS = 8
_DEFECT_ROWS = 10
_JOINT_ROWS = 10
_ZONE_TABLES = {
    "hca_ranges": ("High-consequence areas", {"name": "Name", "source": "Source", "reason": "Why"}),
    "hca_differences": ("Where derived and supplied HCAs differ", {"only_in": "Only in"}),
    "class_locations": ("Class locations", {"location_class": "Class", "reason": "Why"}),
    "crossings": ("Crossings", {"name": "Layer", "kind": "Kind"}),
}


def report_page(layers: Layers) -> str:
    """Return the page."""
    method = for_worst_spots(methods_in(layers))[0]
    return render(
        "report.html.j2",
        layers=layers,
        name=name_of(layers),
        show=Display.of(layers),
        probability=probability,
        trust=trust_of(layers),
        assumptions=notes_of(layers, "assumption"),
        answer=answer_of(layers),
        line=_line(layers),
        line_map=line_map(layers, method),
        digs=dig_table(layers, _DIG_ROWS),
        n_committed=len(committed_digs(layers)),
        meaning=_meaning(layers),
        worst=_worst_stretches(layers, method),
        causes=_causes(layers),
        risk=_risk(layers, method),
        growth=_growth(layers),
        joints=_joints(layers),
        details=_details(layers),
        figures=_figures(layers),
    )


def _has_rows(layers: Layers, name: str) -> bool:
    return name in layers and len(layers[name]) > 0


def _line(layers: Layers) -> dict[str, Any]:
    line = layers["centreline"].iloc[0]
    defects = layers["defects"]
    passes_erf = defects["erf"] <= 1  # false for NULL, which means a burst pressure of 0
    return {
        "date": run_date(layers),
        "length_m": line["length_m"],
        "inspected_m": line["inspected_m"],
        "uninspected_m": line["length_m"] - line["inspected_m"],
        "n_defects": len(defects),
        "n_repaired": defects["repaired"].sum(),
        "n_over_erf": (~defects["repaired"] & ~passes_erf).sum(),
        "targets": settings_of(layers, "consequence").get("targets", {}),
    }


def _meaning(layers: Layers) -> dict[str, Any]:
    is_planned_by_rules = "failure_rates" in layers  # a result of version 0.1.0 has neither table
    return {
        "text": f"{meaning.pf_in_words(layers)} {meaning.rates_in_words(layers)}",
        "rates": meaning.failure_rate_table(layers) if is_planned_by_rules else None,
        "sensitivity": meaning.sensitivity_table(layers) if is_planned_by_rules else None,
        "tool": notes_of(layers, "tool"),
        "unity_plot": unity_plot(layers) if "field_pairs" in layers else None,
    }


def _worst_stretches(layers: Layers, method: str) -> dict[str, Any]:
    ranked = worst_segments(layers, method, len(layers[SEGMENTS + method]))
    ranked = ranked[ranked["pf"] > 0]
    in_hca = ranked[ranked["hca_m"] > 0]
    return {
        "method": title_of(method).lower(),
        "first": next(ranked.itertuples(), None),
        "overview": figures.overview(layers, method),
        "anywhere": tables.segment_table(layers, ranked.head(_SEGMENT_ROWS)),
        "in_hca": tables.segment_table(layers, in_hca.head(_SEGMENT_ROWS)),
        "findings": notes_of(layers, "finding"),
    }


def _causes(layers: Layers) -> dict[str, Any] | None:
    if "factor_verdicts" not in layers:
        return None
    return {
        "answer": notes_of(layers, "causes"),
        "ranking": factor_figures.ranking(layers),
        "histograms": factor_figures.histograms(layers),
        "verdicts": factor_view.verdict_table(layers),
        "untested": factor_view.untested(layers),
        "breaks": factor_view.break_table(layers),
    }


def _risk(layers: Layers, method: str) -> dict[str, Any]:
    matrix = risk_view.matrix(layers)
    radii = layers["pir_corridor"]["pir_m"] if "pir_corridor" in layers else ()
    return {
        "findings": notes_of(layers, "risk"),
        "radii": [Display.of(layers).length(radius) for radius in sorted(set(radii))],
        "matrix": matrix,
        "ranking": risk_view.risk_table(layers, method) if matrix else None,
        "zones": _zone_tables(layers),
    }


def _zone_tables(layers: Layers) -> list[tuple[str, tables.TextTable]]:
    titled = []
    for name, (title, columns) in _ZONE_TABLES.items():
        if not _has_rows(layers, name):
            continue
        table = risk_view.zone_table(layers, name, columns)
        if len(table.rows) < len(layers[name]):
            title += f": the first {len(table.rows)} of {len(layers[name])}"
        titled.append((title, table))
    return titled


def _growth(layers: Layers) -> dict[str, Any]:
    looks_ahead = bool(layers["forecast"]["years_ahead"].max())
    has_rates = _has_rows(layers, "growth_rates")
    is_watching = _has_rows(layers, "watch_list")
    return {
        "findings": notes_of(layers, "growth"),
        "years_ahead": growth_figures.over_the_years(layers) if looks_ahead else None,
        "rate_figure": growth_figures.measured_rates(layers) if has_rates else None,
        "rates": growth_tables.rate_table(layers) if has_rates else None,
        "verdicts": notes_of(layers, "backtest"),
        "backtest": growth_tables.backtest_table(layers) if "backtest" in layers else None,
        "counts": growth_tables.count_table(layers) if "backtest" in layers else None,
        "dates": growth_tables.inspection_table(layers) if "inspection_dates" in layers else None,
        "watched": growth_tables.watch_table(layers, _DEFECT_ROWS) if is_watching else None,
    }


def _joints(layers: Layers) -> dict[str, Any]:
    has_test = "ranking_backtest" in layers
    return {
        "findings": notes_of(layers, "joints"),
        "worst": growth_tables.joint_table(layers, _JOINT_ROWS) if "joints" in layers else None,
        "rankings": growth_tables.ranking_table(layers) if has_test else None,
    }


def _details(layers: Layers) -> dict[str, Any]:
    has_defects = _has_rows(layers, "defects")
    return {
        "defects": tables.defect_table(layers, _DEFECT_ROWS) if has_defects else None,
        "scores": tables.score_table(layers),
        "hidden": tables.hidden_table(layers) if _has_rows(layers, "hidden") else None,
        "soils": tables.soil_table(layers) if "soil_classes" in layers else None,
    }


def _figures(layers: Layers) -> dict[str, Any]:
    return {
        "calibration": figures.calibration(layers),
        "bounds": figures.bounds(layers),
        "sizes": figures.sizes_over_soils(layers),
        "crops": crops_figures(layers),
        "correlation": figures.correlation(layers),
        "length_effect": tables.length_effect_table(layers),
    }
