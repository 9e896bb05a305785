"""Why a metal-loss row cannot be assessed."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.shown_units import shown
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns

_LONGEST_MM = 1e6


def row_problems(columns: Columns, rows: pd.DataFrame, is_placed: Bools) -> pd.Series:
    """Give each such row its first problem, with the cell at fault; missing for other rows."""
    depth: Floats = rows["depth_pct"].fillna(rows["depth_mm"]).to_numpy()
    length: Floats = rows["length_mm"].to_numpy()
    longest = shown().long_distance(_LONGEST_MM / 1000)
    checks = [
        ("distance", ~is_placed, "no position"),
        ("depth", np.isnan(depth), "no depth"),
        ("depth", depth <= 0, "depth of zero or less"),
        ("depth", (rows["depth_pct"] > 100).to_numpy(), "depth over 100% of the wall"),
        ("length", np.isnan(length), "no length"),
        ("length", length <= 0, "length of zero or less"),
        ("length", length > _LONGEST_MM, f"length over {longest}"),
    ]
    problems = pd.Series(None, rows.index, object)
    for role, has_failed, reason in reversed(checks):
        has_failed = has_failed & rows["is_loss"].to_numpy()
        if has_failed.any():
            problems[has_failed] = reason
            if role in columns.used:
                cell = ': "' + as_text(columns.cells(role)[has_failed]) + '"'
                problems[has_failed] = (reason + cell.fillna("")).to_numpy(object)
    return problems
