"""The rows that have no Pf, and that a repair rule may still condemn."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr._core.notes import Notes
from geocorr.inputs.questions import Questions
from geocorr.inputs.side_tables.repair_table import RepairTable
from geocorr.project.sources import Inspection
from geocorr.survey.repairs import repaired

_LONGEST_MM = 1e6


def says(rows: pd.DataFrame, tag: str) -> Bools:
    """Mark the rows whose label or comment names something, such as a "dent"."""
    column = rows.get(f"says_{tag}")
    return np.zeros(len(rows), bool) if column is None else column.eq(True).to_numpy()


def other_findings(
    rows: pd.DataFrame,
    rejected: pd.Series,
    features: pd.DataFrame,
    repairs: RepairTable | None,
    direction: int,
    source: Inspection,
) -> pd.DataFrame:
    """Return the rejected metal loss, the gouges, and the dents that are said to hold either."""
    is_rejected = rows.index.isin(rejected.index) & ~(
        rows["depth_pct"].fillna(rows["depth_mm"]) <= 0
    )
    holds_loss = (rows["kind"] == "dent") & says(rows, "loss")
    findings = rows[
        (is_rejected | holds_loss | (rows["kind"] == "gouge")) & rows["chainage_m"].notna()
    ]
    length = findings["length_mm"]
    findings = findings.assign(length_mm=length.where((length > 0) & (length <= _LONGEST_MM)))
    # What there is to say of the sleeves has been said of them for the defects.
    unheard = Questions(source, Notes(is_quiet=True))
    as_points = findings.fillna({"length_mm": 0.0})
    return findings.assign(repaired=repaired(as_points, features, repairs, direction, unheard))
