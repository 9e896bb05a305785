"""A result in brief, for other programs."""

from typing import Any

import pandas as pd

from geocorr._version import FORMAT_VERSION, __version__
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.schema.record import name_of, notes_by_level

_SEGMENT_COLUMNS = [
    "segment_id", "rank", "from_m", "to_m", "n_defects", "max_depth_pct", "pf_lower", "pf",
    "pf_upper", "pf_per_km", "status", "soil", "hca_m",
]  # fmt: skip
_DEFECT_COLUMNS = ["defect_id", "source_row", "chainage_m", "depth_pct", "length_mm", "erf", "pf"]


def worst_segments(layers: Layers, method: str, size: int) -> pd.DataFrame:
    """Return the highest-ranked segments of one method."""
    return layers[SEGMENTS + method].dropna(subset="rank").sort_values("rank").head(size)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return rows as plain values, with None for NULL."""
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def summarise(layers: Layers) -> dict[str, Any]:
    """Return counts, the worst segments and defects, and the notes."""
    defects, line = layers["defects"], layers["centreline"].iloc[0]
    return {
        "geocorr_version": __version__,
        "format_version": FORMAT_VERSION,
        "name": name_of(layers),
        "length_m": float(line["length_m"]),
        "inspected_m": float(line["inspected_m"]),
        "n_defects": len(defects),
        "n_repaired": int(defects["repaired"].sum()),
        "n_rejected": len(layers["rejected"]),
        "segmentations": {
            method: {
                "n_segments": len(layers[SEGMENTS + method]),
                "n_above_target": int(
                    (layers[SEGMENTS + method]["status"] == "above target").sum()
                ),
                "worst": records(worst_segments(layers, method, 5)[_SEGMENT_COLUMNS]),
            }
            for method in methods_in(layers)
        },
        "worst_defects": records(defects[_DEFECT_COLUMNS].nlargest(10, "pf")),
        "n_digs": len(layers["digs"]),
        "first_digs": records(
            layers["digs"][["dig_id", "year", "from_m", "to_m", "reason"]].head(10)
        ),
        **notes_by_level(layers),
    }
