"""One depth tolerance for each defect, where a listing states it twice."""

import numpy as np
import pandas as pd

from geocorr._core.notes import AGREES, DIFFERS
from geocorr._core.phrases import count
from geocorr.errors import quoted
from geocorr.inputs.listing.vendor_figures import Figures
from geocorr.inputs.questions import Questions
from geocorr.survey.vendor_pressures import reproduces

_ROUNDING_PCT = 1.0


def with_settled_tolerance(
    defects: pd.DataFrame, figures: list[Figures], questions: Questions
) -> pd.DataFrame:
    """Compare the column of tolerances with the one of depth plus tolerance.

    The larger holds, unless the vendor's own pressures show that it assessed with the other.
    """
    if "added_tolerance_pct" not in defects:
        return defects
    added = defects["added_tolerance_pct"]
    if "depth_tolerance_pct" not in defects:
        return defects.assign(depth_tolerance_pct=added)
    stated = defects["depth_tolerance_pct"]
    is_larger = stated > added + _ROUNDING_PCT
    larger = defects.assign(
        depth_tolerance_pct=stated.mask(added > stated + _ROUNDING_PCT).fillna(added)
    )
    if not is_larger.any():
        questions.check(
            "depth tolerance", AGREES, "None is larger than the vendor added to a depth."
        )
        return larger

    finding = (
        f"The column of depth tolerances gives {stated[is_larger].median():g}% on most of "
        f"{count(is_larger.sum(), 'row')} to whose depth the vendor added "
        f"{added[is_larger].median():g}%."
    )
    questions.check("depth tolerance", DIFFERS, finding)
    deeper = defects.assign(depth_pct=np.minimum(defects["depth_pct"] + added, 100))[is_larger]
    proofs = [found for found in figures if found.role == "burst_with_tolerance"]
    if proofs and reproduces(deeper, proofs[0]):
        questions.notes.warn(
            f"{questions.label}: {finding} The smaller is used, since it gives the vendor's "
            f'{quoted(proofs[0].column)}. For the larger, add columns.depth_with_tolerance = "".'
        )
        return defects.assign(depth_tolerance_pct=added.fillna(stated))
    questions.doubt(
        "depth_tolerance",
        f"What is the depth tolerance? {finding}",
        "The larger is used.",
        is_larger.sum(),
        answer={"columns": {"depth_with_tolerance": ""}},
        otherwise={"columns": {"depth_tolerance": ""}},
    )
    return larger
