"""A result in brief, for other programs."""

from typing import Any

import pandas as pd

from geocorr._version import FORMAT_VERSION, __version__
from geocorr.report.answer import answer_of, digs_of
from geocorr.report.rankings import SCREENING_CAVEAT, ranked_stretches
from geocorr.report.trust import stored_table
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.schema.record import name_of, notes_by_level

_SEGMENT_COLUMNS = [
    "segment_id", "rank", "from_m", "to_m", "n_defects", "max_depth_pct", "pf_lower", "pf",
    "pf_upper", "pf_per_km", "status", "soil", "hca_m",
]  # fmt: skip
_DEFECT_COLUMNS = ["defect_id", "source_row", "chainage_m", "depth_pct", "length_mm", "erf", "pf"]
_DIG_COLUMNS = [
    "dig_id",
    "year",
    "from_m",
    "to_m",
    "reason",
    "basis",
    "due",
    "committed",
    "reduced_pressure_mpa",
]
_SCREENING_COLUMNS = ["segment_id", "rank", "from_m", "to_m", "soil", "hca_m", "pf", "basis"]
_SEGMENTS_PER_METHOD = 5
_ROWS = 10


def assessment_summary(layers: Layers) -> dict[str, Any]:
    """Return counts, the worst segments and defects, the first digs, and the notes."""
    line = layers["centreline"].iloc[0]
    defects = layers["defects"]
    digs = digs_of(layers)
    answer = answer_of(layers)
    return {
        **_heading(layers),
        "answer": [answer.immediate, answer.digs_due, answer.target],
        "n_immediate": answer.n_immediate,
        "length_m": float(line["length_m"]),
        "inspected_m": float(line["inspected_m"]),
        "n_defects": len(defects),
        "n_repaired": int(defects["repaired"].sum()),
        "n_rejected": len(layers["rejected"]),
        "segmentations": {method: _segmentation(layers, method) for method in methods_in(layers)},
        "worst_defects": _with_stations(defects.nlargest(_ROWS, "pf"), _DEFECT_COLUMNS),
        "n_digs": len(digs),
        "n_committed": int(digs["committed"].sum()),
        "first_digs": _with_stations(digs.head(_ROWS), _DIG_COLUMNS),
        **notes_by_level(layers),
    }


def screening_summary(layers: Layers) -> dict[str, Any]:
    """Return the worst stretches, and the notes."""
    stretches = ranked_stretches(layers)
    return {
        **_heading(layers),
        "caveat": SCREENING_CAVEAT,
        "n_segments": len(stretches),
        "worst": _with_stations(stretches.head(_ROWS), _SCREENING_COLUMNS),
        **notes_by_level(layers),
    }


def worst_segments(layers: Layers, method: str, size: int) -> pd.DataFrame:
    """Return the highest-ranked segments of one method."""
    segments = layers[SEGMENTS + method]
    return segments.loc[segments["rank"].dropna().sort_values().index[:size]]


def _with_stations(table: pd.DataFrame, columns: list[str]) -> list[dict[str, Any]]:
    """Return some columns of each row, and its stations, unless the result is too old for them."""
    stations = [name for name in ("station", "from_station", "to_station") if name in table]
    return records(table[columns + stations])


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return rows as plain values, with None for NULL."""
    plain = table.astype(object).where(table.notna(), None)
    return list(plain.to_dict("records"))


def _heading(layers: Layers) -> dict[str, Any]:
    return {
        "geocorr_version": __version__,
        "format_version": FORMAT_VERSION,
        "name": name_of(layers),
        "doubts": records(stored_table(layers, "doubts")),
    }


def _segmentation(layers: Layers, method: str) -> dict[str, Any]:
    segments = layers[SEGMENTS + method]
    worst = worst_segments(layers, method, _SEGMENTS_PER_METHOD)
    return {
        "n_segments": len(segments),
        "n_above_target": int((segments["status"] == "above target").sum()),
        "worst": _with_stations(worst, _SEGMENT_COLUMNS),
    }
