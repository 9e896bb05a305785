"""When a centreline's Z values can be trusted, and in what unit."""

import numpy as np
from pyproj import CRS

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr._core.units import METRES

_STEEPEST = 1.5  # rise over run; anything steeper over more than a riser's length is bad data
_RISER_M = 30


def real_heights(
    z: Floats, ground: Floats, crs: CRS, setting: bool | str, label: str, notes: Notes
) -> Floats | None:
    """Return heights in metres, if the line has real ones. `ground` is each edge's length."""
    if setting is False or not np.isfinite(z).any() or np.nanmax(z) == np.nanmin(z):
        return None
    axis = crs.axis_info[-1]
    has_unit = crs.is_projected or len(crs.axis_info) > 2
    if isinstance(setting, str):
        unit = setting
        heights = z * METRES[setting]
    elif has_unit:
        unit = axis.unit_name
        heights = z * axis.unit_conversion_factor
    else:
        unit = "metre"
        heights = z
    rise = np.abs(np.diff(heights))
    too_steep = rise > _STEEPEST * ground
    touches_zero = (z[:-1] == 0) | (z[1:] == 0)
    jumps = (rise > _RISER_M) & (too_steep | touches_zero)
    has_gaps = not np.all((heights > -5000) & (heights < 6000))
    if has_gaps or (setting is True and jumps.any()):
        notes.warn(
            f"{label} has heights with gaps or sudden jumps, so chainage ignores slope. "
            "To confirm, add heights = false under [centreline]."
        )
        return None
    extra = np.hypot(ground, rise).sum() - ground.sum()
    notes.assume(
        f"{label}: heights (unit: {unit}) add {shown().distance(extra, ',.1f')} of slope to the "
        'length. To change that, set heights = "m", "ft" or false under [centreline].'
    )
    return heights
