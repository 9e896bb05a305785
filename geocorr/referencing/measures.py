"""When a centreline's Z and M values can be trusted, and in what unit."""

import numpy as np
from pyproj import CRS

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.units import METRES
from geocorr.errors import InputError

_STEEPEST = 1.5  # rise over run; anything steeper over more than a riser's length is bad data
_M_UNITS = ("m", "km", "mi", "usft", "ft")


def real_heights(
    z: Floats, ground: Floats, crs: CRS, setting: bool | str, label: str, notes: Notes
) -> Floats | None:
    """Return heights in metres, if the line has real ones. `ground` is each edge's length."""
    if setting is False or not np.isfinite(z).any() or np.nanmax(z) == np.nanmin(z):
        return None
    axis = crs.axis_info[-1]
    has_unit = crs.is_projected or len(crs.axis_info) > 2
    scale = axis.unit_conversion_factor if has_unit else 1.0
    heights = z * (METRES[setting] if isinstance(setting, str) else scale)
    rise = np.abs(np.diff(heights))
    cliffs = (rise > 30) & ((rise > _STEEPEST * ground) | (z[:-1] == 0) | (z[1:] == 0))
    missing = not np.all((heights > -5000) & (heights < 6000))
    if missing or (setting is True and cliffs.any()):
        notes.warn(
            f"{label} has heights with gaps or sudden jumps, so chainage ignores slope. "
            "To confirm, add heights = false under [centreline]."
        )
        return None
    extra = np.hypot(ground, rise).sum() - ground.sum()
    unit = setting if isinstance(setting, str) else axis.unit_name if has_unit else "metre"
    notes.assume(
        f"{label}: heights (unit: {unit}) add {extra:,.1f} m of slope to the length. "
        'To change that, set heights = "m", "ft" or false under [centreline].'
    )
    return heights


def measured_chainage(
    m: Floats, along: Floats, crs: CRS, setting: bool | str, label: str, notes: Notes
) -> Floats | None:
    """Return M values in metres, if they are a chainage. `along` is the running ground length."""
    known = np.isfinite(m) & (m > -1e30)  # shapefiles write "no data" as a huge negative
    if setting is False or not known.any() or np.ptp(m[known]) == 0:
        if isinstance(setting, str):
            raise InputError(f"{label} has no M values. Remove measures from [centreline].")
        return None
    m = np.where(known, m, np.interp(along, along[known], m[known]))
    steps, ground = np.diff(m), np.diff(along)
    span = float(np.ptp(m))
    slack = 1e-9 * span
    problem = None
    if not (known[0] and known[-1]):
        problem = "are missing at an end"
    elif steps.max() <= slack:
        problem = "fall along the line (reverse, under [centreline], turns it round)"
    elif steps.min() < -slack or ground[steps <= 0].sum() > 0.01 * along[-1] + 30:
        problem = "do not rise along the whole line"
    elif not (unit := setting if isinstance(setting, str) else _unit(span, along[-1], crs)):
        problem = f"span {span:,.6g} over {along[-1]:,.0f} m, which fits no unit"
    if problem and isinstance(setting, str):
        raise InputError(f"{label}: its M values {problem}. Mend them, or set measures = false.")
    if problem:
        notes.warn(
            f"{label}: its M values {problem}, so chainage is measured along the ground instead. "
            "To confirm, add measures = false under [centreline]."
        )
        return None
    chainage = np.maximum.accumulate(m) * METRES[str(unit)]
    excess = np.diff(chainage) - ground
    if (jumps := excess > 10 + 0.25 * ground).any():
        notes.warn(
            f"{label}: its M values gain {excess[jumps].sum():,.0f} m on the ground length after "
            f"chainage {chainage[:-1][jumps][0]:,.0f} m, as at a station equation. An odometer "
            "does not, so rows beyond may be misplaced. To measure along the ground, add "
            "measures = false under [centreline]."
        )
    notes.assume(
        f"{label}: its M values, read in {unit}, set the chainage: {chainage[0]:,.1f} to "
        f"{chainage[-1]:,.1f} m, where the ground length is {along[-1]:,.1f} m."
    )
    return chainage


def _unit(span: float, length: float, crs: CRS) -> str | None:
    survey_feet = "survey" in crs.axis_info[0].unit_name.lower()
    units = [unit for unit in _M_UNITS if unit != ("ft" if survey_feet else "usft")]
    return next((unit for unit in units if 0.9 < span * METRES[unit] / length < 1.1), None)
