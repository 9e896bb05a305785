"""What a picture of the unrolled pipe shows besides the defects."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr.schema.layers import Layers


def run_direction(layers: Layers) -> int:
    """Return 1 if a defect reaches from its listed place up the chainage, and -1 if down it."""
    return int(layers["centreline"].iloc[0].get("run_direction", 1))


def girth_welds(layers: Layers) -> Floats:
    """Return the chainage of every weld that the listing gives, in order."""
    features = layers["features"]
    places = [features["chainage_m"][features["kind"] == "girth_weld"]]
    if "joints" in layers:
        welded = layers["joints"][layers["joints"]["has_welds"]]
        places += [welded["from_m"], welded["to_m"]]
    return np.unique(np.concatenate(places).round(3))


def joint_diameters(layers: Layers) -> pd.Series:
    """Return each joint's diameter in mm: that of its own defects, or of a neighbour's."""
    of_defects = layers["defects"].groupby("joint_id")["diameter_mm"].first()
    return of_defects.reindex(layers["joints"]["joint_id"]).ffill().bfill()
