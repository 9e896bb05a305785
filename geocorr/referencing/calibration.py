"""From a tool's odometer to chainage."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.positions import Coordinates
from geocorr.referencing.control import agreeing
from geocorr.referencing.route import Route

OFF_LINE_M = 100.0
_END_SLACK_M = 50.0  # launcher and receiver
_MOST_STRETCH = 0.01
_LOOP_SLACK_M = 30.0
_UNIT_SLIPS = {
    0.3048: "feet taken for metres", 1 / 0.3048: "metres taken for feet",
    1e-3: "a unit 1,000 times too large", 1e3: "a unit 1,000 times too small",
}  # fmt: skip


@dataclass(frozen=True)
class Calibration:
    """A mapping that is linear between knots, and runs on at `scale` beyond them."""

    odometer: Floats
    chainage: Floats
    scale: float
    points: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __call__(self, odometer: Floats) -> Floats:
        """Return the chainage at odometer readings."""
        beyond = odometer - np.clip(odometer, self.odometer[0], self.odometer[-1])
        return np.interp(odometer, self.odometer, self.chainage) + self.scale * beyond


def by_offset(
    route: Route, odometer: pd.Series, offset: float | None, reverse: bool, label: str, notes: Notes
) -> Calibration:
    """Place a run by the chainage of its odometer's zero."""
    if reverse and not offset:
        offset = route.end
        notes.assume(f"{label} runs against the chainage, starting at the line's far end.")
    elif offset is None:
        # A line whose M values start at km 12 may come with a listing in the same stations.
        same_stations = route.start > 0 and odometer.min() >= route.start - _END_SLACK_M
        offset = 0.0 if same_stations and odometer.max() > route.length else route.start
        notes.assume(
            f"{label}: odometer zero is at chainage {offset:,.0f} m, as no offset is given."
        )
    covered = (odometer.max() - odometer.min()) / route.length
    if slip := _unit_slip(1 / covered if covered > 0 and len(odometer) > 30 else 0, 0.015):
        notes.warn(
            f"{label} covers {covered:.1%} of the line, which suggests {slip}. Check its units."
        )
    return Calibration(np.zeros(1), np.array([offset]), -1.0 if reverse else 1.0)


def by_control_points(
    route: Route, odometer: pd.Series, points: Coordinates, reverse: bool, label: str, notes: Notes
) -> Calibration | None:
    """Place a run through points of known odometer reading; None if most of them disagree."""
    order = np.argsort(odometer.to_numpy(), kind="stable")
    readings, xy = odometer.to_numpy()[order], np.column_stack([points.x, points.y])[order]
    point, chainage, away = route.locate(xy, points.crs, _LOOP_SLACK_M)
    near = (away <= OFF_LINE_M) & np.isfinite(readings[point])
    if not near.any():
        return None
    agreed = agreeing(readings[point][near], chainage[near], away[near], reverse)
    chosen = np.flatnonzero(near)[agreed.chosen]
    if 2 * len(chosen) <= len(np.unique(readings[point])):
        return None
    calibration = Calibration(readings[point[chosen]], chainage[chosen], agreed.scale)

    table = pd.DataFrame(
        {"source_row": odometer.index[order][point], "odometer_m": readings[point]}
    )
    table = table.assign(chainage_m=chainage, off_line_m=away)
    table["used"] = np.isin(np.arange(len(table)), chosen)
    table["residual_m"] = chainage - calibration(readings[point])
    table.loc[chosen, "residual_m"] = _left_out_residuals(calibration)
    stretch = np.diff(calibration.chainage) / np.diff(calibration.odometer) / np.sign(agreed.scale)
    table.loc[chosen, "stretch_pct"] = np.r_[np.nan, 100 * (stretch - 1)]
    table = table.sort_values(["used", "off_line_m"], ascending=[False, True])
    table = table.drop_duplicates("source_row").sort_index()
    _report(table, len(odometer), agreed.scale, reverse, label, notes)
    return replace(calibration, points=table)


def _left_out_residuals(calibration: Calibration) -> Floats:
    """Return how far each knot lies from where the others would put it."""
    odometer, chainage = calibration.odometer, calibration.chainage
    if len(odometer) < 2:
        return np.full(1, np.nan)
    share = (odometer[1:-1] - odometer[:-2]) / (odometer[2:] - odometer[:-2])
    inner = chainage[1:-1] - chainage[:-2] - share * (chainage[2:] - chainage[:-2])
    drift = np.diff(chainage) - calibration.scale * np.diff(odometer)
    return np.r_[-drift[0], inner, drift[-1]]


def _report(
    table: pd.DataFrame, given: int, scale: float, reverse: bool, label: str, notes: Notes
) -> None:
    used = table[table["used"]]
    quality = f"{len(used):,} of {count(given, 'point')} used"
    if len(used) > 1:
        residuals, stretch = used["residual_m"].abs(), used["stretch_pct"]
        quality += (
            f"; residual median {residuals.median():.1f} m, largest {residuals.max():.1f} m; "
            f"stretch {stretch.min():+.2f}% to {stretch.max():+.2f}%"
        )
    notes.read(label, "calibration", quality)
    wrong = table[
        ~table["used"] & ~((table["residual_m"].abs() < 5) & (table["off_line_m"] < OFF_LINE_M))
    ]
    if len(wrong) or given > len(table):
        rows = f" (row {listed(wrong['source_row'])})" if len(wrong) else ""
        notes.warn(
            f"{label}: left out {count(len(wrong) + given - len(table), 'control point')} with no "
            f"position, far off the line, or out of step with the rest{rows}."
        )
    if (scale < 0) != reverse:
        notes.warn(
            f"{label}: the run seems reversed from what the project says, and is placed as its "
            f"control points show. To confirm, set reverse = {str(scale < 0).lower()}."
        )
    if abs(scale) != 1:
        slip = _unit_slip(abs(scale), 0.05) or "a wrong unit"
        notes.warn(
            f"{label}: one metre of odometer spans {abs(scale):.4g} m of line, which suggests "
            f"{slip}. It is scaled to fit; check the units of the listing and the control points."
        )


def _unit_slip(scale: float, tolerance: float) -> str | None:
    return next((text for s, text in _UNIT_SLIPS.items() if abs(scale / s - 1) < tolerance), None)


def fitted(
    calibration: Calibration, route: Route, odometer: pd.Series, label: str, notes: Notes
) -> Calibration:
    """Deal with rows past the line's ends: leave a few metres, stretch a little, refuse more."""
    if odometer.isna().all():
        return calibration
    extremes = np.array([odometer.min(), odometer.max()])
    placed = calibration(extremes)
    beyond = placed - np.clip(placed, route.start, route.end)
    far = np.abs(beyond) > _END_SLACK_M
    if (
        np.abs(beyond[far]).sum() > _MOST_STRETCH * route.length
        or beyond[0] * beyond[1] > 0 < far.sum()
    ):
        slip = _unit_slip(route.length / max(float(np.ptp(placed)), 1e-9), 0.1)
        worst = odometer.idxmax() if abs(beyond[1]) > abs(beyond[0]) else odometer.idxmin()
        raise InputError(
            f"{label} does not fit on the line. It is {np.ptp(placed):,.0f} m long and would run "
            f"from chainage {placed[0]:,.0f} to {placed[1]:,.0f} m (row {worst}), but the line is "
            f"{route.length:,.0f} m long, from {route.start:,.0f} to {route.end:,.0f} m. "
            + (f"This suggests {slip}. " if slip else "")
            + "Check the distance's unit, offset and reverse, and that the centreline is whole."
        )
    if np.any((np.abs(beyond) > 0.05) & ~far):
        notes.warn(
            f"{label}: rows up to {np.abs(beyond[~far]).max():.1f} m past an end of the line are "
            "placed at that end."
        )
    if not far.any():
        return calibration
    notes.warn(
        f"{label} overshoots the line by {np.abs(beyond[far]).sum():,.0f} m and is "
        "stretched to fit, "
        "so positions may be out by as much. Control points would settle them."
    )
    inner = calibration.odometer[
        (calibration.odometer > extremes[0]) & (calibration.odometer < extremes[1])
    ]
    inner = inner[(calibration(inner) >= route.start) & (calibration(inner) <= route.end)]
    ends = np.where(far, placed - beyond, placed)
    knots = np.r_[extremes[0], inner, extremes[1]]
    return replace(
        calibration, odometer=knots, chainage=np.r_[ends[0], calibration(inner), ends[1]]
    )
