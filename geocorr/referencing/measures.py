"""When a centreline's Z and M values can be trusted, and in what unit."""

import numpy as np
from pyproj import CRS

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr._core.units import METRES
from geocorr.errors import InputError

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
    span = float(np.ptp(m))
    unit = setting if isinstance(setting, str) else _unit(span, along[-1], crs)
    problem = _problem_with(m, known, along, unit)
    if problem and isinstance(setting, str):
        raise InputError(f"{label}: its M values {problem}. Mend them, or set measures = false.")
    if problem:
        notes.warn(
            f"{label}: its M values {problem}, so chainage is measured along the ground instead. "
            "To confirm, add measures = false under [centreline]."
        )
        return None
    chainage = np.maximum.accumulate(m) * METRES[str(unit)]
    _warn_of_jumps(chainage, along, label, notes)
    notes.assume(
        f"{label}: its M values, read in {unit}, set the chainage: {chainage[0]:,.1f} to "
        f"{chainage[-1]:,.1f} m, where the ground length is {along[-1]:,.1f} m."
    )
    return chainage


def _problem_with(m: Floats, known: Bools, along: Floats, unit: str | None) -> str | None:
    """Say why M values cannot be a chainage."""
    if not (known[0] and known[-1]):
        return "are missing at an end"
    steps = np.diff(m)
    span = float(np.ptp(m))
    slack = 1e-9 * span
    if steps.max() <= slack:
        return "fall along the line (reverse, under [centreline], turns it round)"
    stalled_length = np.diff(along)[steps <= 0].sum()
    if steps.min() < -slack or stalled_length > 0.01 * along[-1] + 30:
        return "do not rise along the whole line"
    if not unit:
        return f"span {span:,.6g} over {along[-1]:,.0f} m, which fits no unit"
    return None


def _warn_of_jumps(chainage: Floats, along: Floats, label: str, notes: Notes) -> None:
    ground = np.diff(along)
    excess = np.diff(chainage) - ground
    jumps = excess > 10 + 0.25 * ground
    if jumps.any():
        notes.warn(
            f"{label}: its M values gain {excess[jumps].sum():,.0f} m on the ground length after "
            f"chainage {chainage[:-1][jumps][0]:,.0f} m, as at a station equation. An odometer "
            "does not, so rows beyond may be misplaced. To measure along the ground, add "
            "measures = false under [centreline]."
        )


def _unit(span: float, length: float, crs: CRS) -> str | None:
    """Return the unit in which a span of M values is about the line's length."""
    uses_survey_feet = "survey" in crs.axis_info[0].unit_name.lower()
    foot = "usft" if uses_survey_feet else "ft"
    for unit in ("m", "km", "mi", foot):
        if 0.9 < span * METRES[unit] / length < 1.1:
            return unit
    return None
