"""What the map needs to unroll a joint, and to draw the factors' bands."""

from typing import Any

import numpy as np
import pandas as pd

from geocorr.report.display import title_of
from geocorr.report.factor_view import banded_factors, class_colours
from geocorr.report.map.packing import packed
from geocorr.report.palette import DEPTH_BREAKS, DEPTH_COLOURS
from geocorr.report.unrolled import girth_welds, joint_diameters, run_direction
from geocorr.schema.layers import Layers

_EARLIER_COLUMNS = {
    "from_m": 0.01, "clock_deg": 2, "depth_pct": 0.5, "length_mm": 1, "width_mm": 1,
}  # fmt: skip


def pipe_data(layers: Layers) -> dict[str, Any] | None:
    """Return every joint, with the welds, the sleeves and the earlier runs' defects."""
    if "joints" not in layers or layers["joints"].empty:
        return None
    joints = layers["joints"]
    names = joints["joint_name"]
    earlier = layers["earlier_defects"].groupby("date") if "earlier_defects" in layers else ()
    return {
        "direction": run_direction(layers),
        "depths": {"breaks": DEPTH_BREAKS, "colours": DEPTH_COLOURS},
        "joints": {
            "from_m": packed(joints["from_m"], 0.01),
            "to_m": packed(joints["to_m"], 0.01),
            "seam_deg": packed(joints.get("seam_deg", np.full(len(joints), np.nan)), 2),
            "diameter_mm": packed(joint_diameters(layers), 1),
            "has_welds": packed(joints["has_welds"], 1),
            "names": names.fillna("").tolist() if names.notna().any() else [],
        },
        "welds": {"chainage_m": packed(girth_welds(layers), 0.01)},
        "sleeves": spans(layers.get("sleeves")),
        "earlier": [
            {
                "date": date,
                **{name: packed(rows[name], step) for name, step in _EARLIER_COLUMNS.items()},
            }
            for date, rows in earlier
        ],
    }


def spans(stretches: pd.DataFrame | None) -> list[list[float]]:
    """Return the two ends of each stretch."""
    return [] if stretches is None else stretches[["from_m", "to_m"]].round(3).to_numpy().tolist()


def factor_bands(layers: Layers) -> list[dict[str, Any]]:
    """Return each factor's ranges, with a number or the number of a class for each."""
    bands: list[dict[str, Any]] = []
    for factor, ranges in banded_factors(layers):
        colours = class_colours(ranges, len(bands))
        numbers = {name: number for number, name in enumerate(colours)}
        bands.append(
            {
                "name": factor.factor,
                "unit": "" if pd.isna(factor.unit) else factor.unit,
                "classes": list(colours),
                "colours": list(colours.values()),
                "from_m": packed(ranges["from_m"], 0.01),
                "to_m": packed(ranges["to_m"], 0.01),
                "value": packed(ranges["class_name"].map(numbers), 1)
                if colours
                else packed(ranges["value"]),
            }
        )
    return bands


def disagreements(layers: Layers) -> dict[str, Any] | None:
    """Return where one of two segmentations is above the target and the other is far lower."""
    if "overlay" not in layers:
        return None
    pieces = layers["overlay"].dropna(subset="worse_under")
    if pieces.empty:
        return None
    a, b = (title_of(pieces[column].iloc[0]) for column in ("a_method", "b_method"))
    return {
        "label": f"{a} and {b.lower()} disagree",
        "spans": spans(pieces),
        "worse": [title_of(method) for method in pieces["worse_under"]],
    }
