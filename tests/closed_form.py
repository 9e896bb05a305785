"""Settings with one random variable, under which Pf can be worked out by hand."""

import numpy as np
from scipy import stats

from geocorr._core.notes import Notes
from geocorr.project.reliability import Reliability
from geocorr.reliability.steps.defects import assess_defects

from small_survey import small_survey

_FIXED = {"distribution": "fixed", "mean": 1}
_ONE_PIPE = {"preset": "amaya2020", "strength": _FIXED, "wall": _FIXED, "diameter": _FIXED}

# Each defect has its own error, so defects fail independently. A short one leaks before it bursts.
RANDOM_DEPTH = _ONE_PIPE | {"pressure": _FIXED, "depth_error": {"sd": 0.1}, "leak_depth": 0.8}
# All defects meet one pressure, so a set of them fails when its weakest does.
RANDOM_PRESSURE = _ONE_PIPE | {"pressure": {"distribution": "normal", "mean": 1, "sd": 0.2}}

SOUND_BURST_MPA = 2 * 6.35 / 273.1 * 1.1 * 358
DEPTH_OF_PF = {0.5: 80.0, 0.2: 71.584, 0.1: 67.184}  # under RANDOM_DEPTH, from the normal table


def netto_burst(depth_pct, length_mm):
    """Burst pressure in MPa on the pipe of `small_survey`, by Netto et al. (2005)."""
    loss = 0.9435 * (np.array(depth_pct) / 100) ** 1.6 * (np.array(length_mm) / 273.1) ** 0.4
    return SOUND_BURST_MPA * (1 - loss)


def chance_of_exceeding(pressure_mpa, maop=10.34):
    """Under RANDOM_PRESSURE."""
    return stats.norm.sf(pressure_mpa, maop, 0.2 * maop)


def assessed(defects, settings, notes=None, **changes):
    return assess_defects(
        small_survey(defects).run, Reliability(**settings | changes), notes or Notes()
    )
