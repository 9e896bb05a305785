"""The US repair criterion that each defect meets."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr.growth.welds import nearest
from geocorr.planning.criteria import repair_criteria
from geocorr.schema.frames import FLAGGED_DEFECTS
from geocorr.survey.survey import Survey

_AT_WELD_M = 0.05


def with_criteria(survey: Survey, defects: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Add each defect's ``response`` and the ``criterion`` behind it."""
    product = survey.project.pipeline.product
    if product == "gas" and survey.project.buildings is None:
        notes.assume(
            "With no buildings layer, the US repair criteria take the whole line as Class 1."
        )
    chainage = defects["chainage_m"].to_numpy()
    facts = defects.assign(
        in_hca=survey.any_hca.contains(chainage),
        location_class=survey.zones.class_at(chainage),
        at_weld=_at_weld(defects, survey.run.positions("girth_weld", "along_m")),
    )
    return FLAGGED_DEFECTS.checked(defects.assign(**repair_criteria(facts, product)))


def _at_weld(defects: pd.DataFrame, welds: Floats) -> Bools:
    if not len(welds):
        return np.zeros(len(defects), bool)
    half_length = defects["length_mm"].to_numpy() / 2000
    centre = defects["along_m"].to_numpy() + half_length
    to_weld = np.abs(welds[nearest(welds, centre)] - centre)
    return to_weld <= half_length + _AT_WELD_M
