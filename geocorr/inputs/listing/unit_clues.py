"""What a listing's own numbers show of their units."""

import numpy as np
import pandas as pd
from pyproj import Geod

from geocorr._core.arrays import Bools, Floats
from geocorr._core.shown_units import shown
from geocorr._core.units import METRES, factor
from geocorr.inputs.listing.coordinates import Coordinates
from geocorr.inputs.listing.joint_rows import JOINT_STEPS
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.quantities import UnitClue, is_imperial
from geocorr.inputs.words.headers import parse_header

ENOUGH_ROWS = 20  # for a range of values to say what a unit is not

_DISTANCE_UNITS = ("m", "ft", "mm", "km", "cm", "mi")
_JOINT_M = (5.0, 30.0)  # from single to double joints
_USUAL_JOINT_M = (10.5, 13.0)
_TYPICAL_LENGTH_MM = (3.0, 2000.0)  # limits on a listing's median
_SHALLOWEST_LISTED_PCT = 10.0  # the usual reporting threshold


def distance_clue(
    columns: Columns, starts_joint: Bools, points: Coordinates | None, line_length: float
) -> UnitClue:
    """Measure the distance column against everything else that says how long the pipe is."""
    raw = columns.values("distance")
    scales = {
        "it then keeps step with the offsets from the welds": _scale_by_offsets(columns, raw),
        "the welds then lie a joint length apart": _scale_by_joints(columns, raw, starts_joint),
        "it then keeps step with the coordinates": _scale_by_coordinates(raw, points),
    }
    for evidence, scale in scales.items():
        for unit in _DISTANCE_UNITS:
            if abs(scale / METRES[unit] - 1) < 0.08:
                return UnitClue(unit, evidence, set(_DISTANCE_UNITS) - {unit})

    spacing, n_joints = _joint_spacing(columns, raw, starts_joint)
    by_spacing = [unit for unit in _DISTANCE_UNITS if _within(spacing * METRES[unit], _JOINT_M)]
    if len(by_spacing) == 1:
        metres = spacing * METRES[by_spacing[0]]
        is_sure = n_joints >= ENOUGH_ROWS and _within(metres, _USUAL_JOINT_M)
        ruled_out = set(_DISTANCE_UNITS) - set(by_spacing) if is_sure else set()
        return UnitClue(
            by_spacing[0], f"the joints are then {shown().distance(metres, '.1f')} long", ruled_out
        )

    known = raw[np.isfinite(raw)]
    span = np.ptp(known) if len(known) else 0.0
    for unit in _DISTANCE_UNITS:
        if len(known) >= ENOUGH_ROWS and abs(span * METRES[unit] / line_length - 1) < 0.015:
            return UnitClue(unit, "the run is then as long as the line")
    order = ("ft", *_DISTANCE_UNITS) if _looks_imperial(columns) else _DISTANCE_UNITS
    fitting = [unit for unit in order if span * METRES[unit] < 1.1 * line_length]
    return UnitClue(next(iter(fitting), order[0]))


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _median(values: Floats, least: int = 1) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) >= least else np.nan


def _in_metres(columns: Columns, role: str) -> Floats | None:
    """Return a role's column if it has a unit of its own."""
    for name in columns.firm_candidates(role):
        unit = columns.source.units.get(role) or parse_header(name).unit
        if unit in METRES:
            return columns.numbers_if_plain(name).values * METRES[unit]
    return None


def _ratios(metres: Floats, raw: Floats) -> Floats:
    is_step = (metres > 0) & (raw > 0)
    return metres[is_step] / raw[is_step]


def _scale_by_offsets(columns: Columns, raw: Floats) -> float:
    offsets = _in_metres(columns, "weld_offset")
    if offsets is None:
        return np.nan
    both = np.isfinite(offsets + raw)
    ratios = _ratios(np.diff(np.abs(offsets[both])), np.diff(raw[both]))
    # Neighbours in one joint all give the same ratio, which is the largest; others give less.
    highest = float(np.quantile(ratios, 0.9)) if len(ratios) >= 5 else np.nan
    return highest if np.sum(np.abs(ratios / highest - 1) < 0.02) >= len(ratios) / 4 else np.nan


def _scale_by_joints(columns: Columns, raw: Floats, starts_joint: Bools) -> float:
    lengths = _in_metres(columns, "joint_length")
    if lengths is None:
        return np.nan
    ratios = _ratios(lengths[starts_joint][:-1], np.diff(raw[starts_joint]))
    middle = _median(ratios, 2)
    return middle if np.sum(np.abs(ratios / middle - 1) < 0.02) > len(ratios) / 2 else np.nan


def _scale_by_coordinates(raw: Floats, points: Coordinates | None) -> float:
    if points is None:
        return np.nan
    rows = np.flatnonzero(np.isfinite(points.x + points.y + raw))
    rows = rows[np.argsort(raw[rows])][:: 1 + len(rows) // 500]
    x = points.x[rows]
    y = points.y[rows]
    if points.crs.is_geographic:
        steps = np.array(Geod(ellps="WGS84").line_lengths(x, y)) if len(rows) > 1 else np.zeros(0)
    else:
        steps = np.hypot(np.diff(x), np.diff(y)) * points.crs.axis_info[0].unit_conversion_factor
    return _median(_ratios(steps, np.diff(raw[rows])), 3)


def _joint_spacing(columns: Columns, raw: Floats, starts_joint: Bools) -> tuple[float, int]:
    """Return the distance from one joint to the next, and the number of joints that show it."""
    if starts_joint.sum() > 3:
        steps = np.diff(np.unique(raw[starts_joint & np.isfinite(raw)]))
        middle = _median(steps, 3)
        is_regular = np.sum(np.abs(steps / middle - 1) < 0.25) > len(steps) / 2
        return (middle if is_regular else np.nan), len(steps)
    places = pd.Series(raw).groupby(columns.values("joint")).median().dropna()
    if len(places) < ENOUGH_ROWS:
        return np.nan, 0
    numbers = places.index.to_numpy()
    per_joint = max((step for step in JOINT_STEPS if np.mean(numbers % step == 0) > 0.8), default=1)
    return per_joint * _median(np.abs(np.diff(places) / np.diff(numbers))), 0


def _looks_imperial(columns: Columns) -> bool:
    """Guess at feet and inches, for a suggestion and nothing more."""
    if is_imperial(columns) is not None:
        return bool(is_imperial(columns))
    walls = [columns.numbers_if_plain(name).values for name in columns.firm_candidates("wall")]
    return any(_median(wall) < 1.5 for wall in walls) or _are_inches(columns.values("length"))


def _are_inches(lengths: Floats) -> bool:
    return _within(_median(lengths), (0.3, 8.0)) and bool(np.any(lengths % 1 > 0))


def wall_clue(columns: Columns, raw: Floats, project_wall: float | None) -> UnitClue:
    """Tell a wall's unit by its size."""
    middle = _median(raw[raw > 0])
    for unit in ("mm", "in", "mil"):
        if project_wall and abs(middle * factor(unit, "mm") / project_wall - 1) < 0.2:
            return UnitClue(unit, "it is then close to the project's wall")
    evidence = "no pipe has such a wall in any other"
    if _within(middle, (0.1, 1.5)):
        return UnitClue("in", "" if is_imperial(columns) is False else evidence)
    if _within(middle, (2.5, 40.0)):
        return UnitClue("mm", evidence)
    return UnitClue("mil" if is_imperial(columns) else "mm/10")


def depth_clue(columns: Columns, raw: Floats, wall: float) -> UnitClue:
    """Tell the unit of metal-loss depths by their range, in a wall of about `wall` mm."""
    raw = raw[raw > 0]
    if not len(raw):
        return UnitClue("%")
    deepest = float(np.quantile(raw, 0.99, method="higher"))
    percent = {unit: 100 * deepest * factor(unit, "mm") / wall for unit in ("mm", "in", "mil")}
    percent |= {"%": deepest, "fraction": 100 * deepest}
    possible = [unit for unit in percent if _SHALLOWEST_LISTED_PCT <= percent[unit] <= 100]
    is_users = columns.stated_unit("depth") != parse_header(columns.used["depth"]).unit
    ruled_out = set(percent) - set(possible) if is_users or len(raw) >= ENOUGH_ROWS else set()
    if deepest <= 1:
        if "in" in possible and is_imperial(columns):  # of the two readings, the deeper
            return UnitClue("in", "", ruled_out - {"fraction"})
        is_sure = len(raw) >= ENOUGH_ROWS and (percent["in"] > 100 or is_imperial(columns) is False)
        return UnitClue("fraction", "its values stay under 1" if is_sure else "", ruled_out)
    passes_wall = np.median(raw) > wall or (len(raw) >= ENOUGH_ROWS and raw.max() > wall)
    if "%" in possible and passes_wall:
        # Thousandths of an inch would give the same range, and a shallower defect.
        return UnitClue("%", "its values pass the wall's thickness and stay under 100", ruled_out)
    return UnitClue(
        next((unit for unit in ("%", "mm", "mil") if unit in possible), "%"), "", ruled_out
    )


def length_clue(columns: Columns, raw: Floats) -> UnitClue:
    """Tell the unit of metal-loss lengths by their size and the listing's other units."""
    raw = raw[raw > 0]
    middle = _median(raw)
    is_enough = len(raw) >= ENOUGH_ROWS
    ruled_out = {
        unit
        for unit in METRES
        if len(raw) > 1 and not _within(middle * factor(unit, "mm"), _TYPICAL_LENGTH_MM)
    }
    if is_enough and _are_inches(raw) and np.mean(raw % 1 > 0) > 0.5:
        ruled_out.add("mm")
    if _are_inches(raw) or (is_imperial(columns) and middle < 8):
        is_sure = is_enough and is_imperial(columns) is not False
        return UnitClue("in", _as_evidence(25.4 * middle) if is_sure else "", ruled_out)
    if middle < 0.3:
        return UnitClue("ft" if is_imperial(columns) else "m", "", ruled_out)
    may_be_cm = middle < 20 and np.mean(raw % 1 > 0) > 0.5
    is_sure = (
        is_enough and _within(middle, (6.0, 1000.0)) and not (is_imperial(columns) or may_be_cm)
    )
    return UnitClue("mm", _as_evidence(middle) if is_sure else "", ruled_out)


def _as_evidence(typical_mm: float) -> str:
    return f"a typical defect is then {shown().size(typical_mm, '.0f')} long"


def looks_like_joints(columns: Columns, name: str) -> bool:
    """Tell a column of joint lengths, which are all near 12 m or 40 ft, from one of defects."""
    values = columns.numbers_if_plain(name).values
    values = values[values > 0]
    if parse_header(name).unit in ("mm", "in") or len(np.unique(values)) < 2:
        return False
    is_near = [np.abs(values / usual - 1) < 0.12 for usual in (12.0, 40.0)]
    return bool(np.any(values % 1 > 0) and np.max(np.mean(is_near, axis=1)) > 0.7)
