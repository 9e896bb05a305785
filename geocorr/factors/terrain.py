"""Slopes and low points, from heights at equal steps along the line."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats

_SLOPE_OVER_M = 60.0
_RISE_M = 1.0
_RISE_WITHIN_M = 500.0
_POOL_DEPTH_M = 0.5
_POOL_WITHIN_M = 100.0


def slopes(heights: Floats, step: float) -> Floats:
    """Return the steepness in percent, up or down, over about 60 m.

    >>> slopes(np.arange(5.0), 20)
    array([5., 5., 5., 5., 5.])
    """
    reach = _steps(_SLOPE_OVER_M / 2, step)
    places = np.arange(len(heights))
    behind = np.maximum(places - reach, 0)
    ahead = np.minimum(places + reach, len(heights) - 1)
    return 100 * np.abs(heights[ahead] - heights[behind]) / np.maximum(ahead - behind, 1) / step


def low_points(heights: Floats, step: float) -> Bools:
    """Mark where water would lie: within 0.5 m of the bottom of a dip that rises 1 m each way.

    >>> low_points(np.array([9, 5, 1, 1.2, 4, 3.9, 2]), 50).astype(int)
    array([0, 0, 1, 1, 0, 0, 0])
    """
    profile = pd.Series(heights)
    far = _steps(_RISE_WITHIN_M, step) + 1
    behind = profile.rolling(far, min_periods=1).max()
    ahead = profile[::-1].rolling(far, min_periods=1).max()[::-1]
    near = 2 * _steps(_POOL_WITHIN_M, step) + 1
    bottom = profile.rolling(near, min_periods=1, center=True).min()
    is_held_in = np.minimum(behind, ahead) - profile >= _RISE_M
    return np.asarray(is_held_in & (profile - bottom <= _POOL_DEPTH_M))


def _steps(length: float, step: float) -> int:
    return max(round(length / step), 1)
