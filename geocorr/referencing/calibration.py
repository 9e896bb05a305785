"""From a tool's odometer to chainage."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.coordinates import Coordinates
from geocorr.inputs.listing.listed_stations import PAST_AN_END_M
from geocorr.inputs.questions import Questions
from geocorr.referencing.control import agreeing
from geocorr.referencing.route import Route

OFF_LINE_M = 100.0
_MOST_STRETCH = 0.01
_LOOP_SLACK_M = 30.0
_SMOOTHED_KNOTS = 41
_UNIT_SLIPS = {
    0.3048: "feet taken for metres",
    1 / 0.3048: "metres taken for feet",
    1e-3: "a unit 1,000 times too large",
    1e3: "a unit 1,000 times too small",
}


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

    def smoothed(self) -> "Calibration":
        """Average the drift over neighbouring knots, whose places are only roughly known."""
        drift = pd.Series(self.chainage - self.scale * self.odometer)
        mean = drift.rolling(_SMOOTHED_KNOTS, min_periods=1, center=True).mean()
        return replace(self, chainage=self.scale * self.odometer + mean.to_numpy())


def by_offset(
    route: Route, odometer: pd.Series, offset: float | None, reverse: bool, questions: Questions
) -> Calibration:
    """Place a run by the chainage of its odometer's zero."""
    label = questions.label
    notes = questions.notes
    if reverse and not offset:
        offset = route.end
        notes.assume(f"{label} runs against the chainage, starting at the line's far end.")
    elif offset is None:
        offset = route.start
        notes.assume(
            f"{label}: odometer zero is at {shown().place(offset, named=True)}, as no offset is "
            "given."
        )
    _doubt_unit_slip(route, odometer, questions)
    return Calibration(np.zeros(1), np.array([offset]), -1.0 if reverse else 1.0)


def _doubt_unit_slip(route: Route, odometer: pd.Series, questions: Questions) -> None:
    covered = (odometer.max() - odometer.min()) / route.length
    can_tell = covered > 0 and len(odometer) > 30
    slip = _unit_slip(1 / covered, 0.015) if can_tell else None
    if slip and not questions.has_doubt("distance_unit"):
        questions.doubt(
            "odometer_scale",
            f"Is the distance's unit right? The run covers {covered:.1%} of the line, which "
            f"suggests {slip}. If not, give the true one in units.",
            "The distances are used as read.",
        )


def by_control_points(
    route: Route,
    odometer: pd.Series,
    points: Coordinates,
    reverse: bool,
    label: str,
    questions: Questions,
) -> Calibration | None:
    """Place a run through points of known odometer reading; None if most of them disagree.

    `label` names the points, and `questions` are the run's.
    """
    order = np.argsort(odometer.to_numpy(), kind="stable")
    odometer = odometer.iloc[order]
    xy = np.column_stack([points.x, points.y])[order]
    # A point beside a loop of the line gives several candidates.
    point, chainage, away = route.locate(xy, points.crs, _LOOP_SLACK_M)
    readings = odometer.to_numpy()[point]
    near = (away <= OFF_LINE_M) & np.isfinite(readings)
    if not near.any():
        return None
    agreed = agreeing(readings[near], chainage[near], away[near], reverse)
    chosen = np.flatnonzero(near)[agreed.chosen]
    if 2 * len(chosen) <= len(np.unique(readings)):
        return None
    calibration = Calibration(readings[chosen], chainage[chosen], agreed.scale)

    candidates = pd.DataFrame(
        {
            "source_row": odometer.index[point],
            "odometer_m": readings,
            "chainage_m": chainage,
            "off_line_m": away,
        }
    )
    table = _point_table(candidates, chosen, calibration)
    questions.notes.read(label, "calibration", _quality(table, len(odometer)))
    _warn_of_left_out(table, len(odometer), label, questions.notes)
    _doubt_scale(agreed.scale, reverse, questions)
    return replace(calibration, points=table)


def _point_table(candidates: pd.DataFrame, chosen: Ints, calibration: Calibration) -> pd.DataFrame:
    """Return one row for each control point, with how well it fits."""
    table = candidates.copy()
    table["used"] = table.index.isin(chosen)
    table["residual_m"] = table["chainage_m"] - calibration(table["odometer_m"].to_numpy())
    table.loc[chosen, "residual_m"] = _left_out_residuals(calibration)
    slopes = np.diff(calibration.chainage) / np.diff(calibration.odometer)
    stretch = slopes / np.sign(calibration.scale) - 1
    table.loc[chosen, "stretch_pct"] = np.r_[np.nan, 100 * stretch]
    best_first = table.sort_values(["used", "off_line_m"], ascending=[False, True])
    return best_first.drop_duplicates("source_row").sort_index()


def _left_out_residuals(calibration: Calibration) -> Floats:
    """Return how far each knot lies from where the others would put it."""
    odometer = calibration.odometer
    chainage = calibration.chainage
    if len(odometer) < 2:
        return np.full(1, np.nan)
    share = (odometer[1:-1] - odometer[:-2]) / (odometer[2:] - odometer[:-2])
    inner = chainage[1:-1] - chainage[:-2] - share * (chainage[2:] - chainage[:-2])
    drift = np.diff(chainage) - calibration.scale * np.diff(odometer)
    return np.r_[-drift[0], inner, drift[-1]]


def _quality(table: pd.DataFrame, n_given: int) -> str:
    used = table[table["used"]]
    tally = f"{len(used):,} of {count(n_given, 'point')} used"
    if len(used) < 2:
        return tally
    residuals = used["residual_m"].abs()
    stretch = used["stretch_pct"]
    return (
        f"{tally}; residual median {shown().distance(residuals.median(), '.1f')}, largest "
        f"{shown().distance(residuals.max(), '.1f')}; stretch {stretch.min():+.2f}% to "
        f"{stretch.max():+.2f}%"
    )


def _warn_of_left_out(table: pd.DataFrame, n_given: int, label: str, notes: Notes) -> None:
    fits = (table["residual_m"].abs() < 5) & (table["off_line_m"] < OFF_LINE_M)
    wrong = table[~table["used"] & ~fits]
    n_unplaced = n_given - len(table)
    if len(wrong) or n_unplaced:
        rows = f" (row {listed(wrong['source_row'])})" if len(wrong) else ""
        notes.warn(
            f"{label}: left out {count(len(wrong) + n_unplaced, 'control point')} with no "
            f"position, far off the line, or out of step with the rest{rows}."
        )


def _doubt_scale(scale: float, reverse: bool, questions: Questions) -> None:
    if (scale < 0) != reverse:
        questions.doubt(
            "direction",
            "Which way did the tool run? The run seems reversed from what the project says.",
            "It is placed as its control points show.",
            answer={"reverse": bool(scale < 0)},
        )
    if abs(scale) != 1:
        slip = _unit_slip(abs(scale), 0.05) or "a wrong unit"
        one = shown().either("metre", "foot")
        questions.doubt(
            "odometer_scale",
            f"Are the units of the listing and its control points right? One {one} of odometer "
            f"spans {abs(scale):.4g} {shown().distance_unit} of line, which suggests {slip}.",
            "It is scaled to fit.",
        )


def _unit_slip(scale: float, tolerance: float) -> str | None:
    for slip_scale, description in _UNIT_SLIPS.items():
        if abs(scale / slip_scale - 1) < tolerance:
            return description
    return None


def fitted(
    calibration: Calibration, route: Route, odometer: pd.Series, questions: Questions
) -> Calibration:
    """Deal with rows past the line's ends: leave a few metres, stretch a little, refuse more."""
    if odometer.isna().all():
        return calibration
    extremes = np.array([odometer.min(), odometer.max()])
    placed = calibration(extremes)
    beyond = placed - np.clip(placed, route.start, route.end)
    far = np.abs(beyond) > PAST_AN_END_M
    overshoot = np.abs(beyond[far]).sum()
    both_past_one_end = beyond[0] * beyond[1] > 0
    if overshoot > _MOST_STRETCH * route.length or (both_past_one_end and far.any()):
        worst_row = odometer.idxmax() if abs(beyond[1]) > abs(beyond[0]) else odometer.idxmin()
        raise InputError(
            f"{questions.label} {_why_no_fit(route, placed, worst_row)}{_hint(route, calibration)}"
        )
    slight = np.abs(beyond[~far])
    if np.any(slight > 0.05):
        questions.notes.warn(
            f"{questions.label}: rows up to {shown().distance(slight.max(), '.1f')} past an end of "
            "the line are placed at that end."
        )
    if not far.any():
        return calibration
    questions.doubt(
        "overshoot",
        f"Is the centreline whole, and the offset right? The run overshoots the line by "
        f"{shown().distance(overshoot)}. Control points would settle its positions.",
        "It is stretched to fit, so positions may be out by as much.",
    )
    return _stretched(calibration, route, extremes, np.where(far, placed - beyond, placed))


def _why_no_fit(route: Route, placed: Floats, worst_row: int) -> str:
    run_length = float(np.ptp(placed))
    slip = _unit_slip(route.length / max(run_length, 1e-9), 0.1)
    hint = f"This suggests {slip}. " if slip else ""
    return (
        f"does not fit on the line. It is {shown().distance(run_length)} long and would run from "
        f"{shown().between(placed[0], placed[1], named=True)} (row {worst_row}), but the line is "
        f"{shown().distance(route.length)} long, from {shown().between(route.start, route.end)}. "
        f"{hint}Check the distance's unit, offset and reverse, and that the centreline is whole."
    )


def _hint(route: Route, calibration: Calibration) -> str:
    if len(calibration.points):
        return " It is placed by points on the ground, so check their crs too."
    if not route.stationing.is_stated:
        return ' If it lists stations, give the line its first_station, such as "1+000".'
    return ' Say what its distances are with along = "odometer" or along = "station".'


def _stretched(
    calibration: Calibration, route: Route, end_readings: Floats, end_chainages: Floats
) -> Calibration:
    """Pin the first and last reading, and keep the knots between them that are on the line."""
    odometer = calibration.odometer
    chainage = calibration(odometer)
    is_inner = (odometer > end_readings[0]) & (odometer < end_readings[1])
    is_on_line = (chainage >= route.start) & (chainage <= route.end)
    kept = is_inner & is_on_line
    return replace(
        calibration,
        odometer=np.r_[end_readings[0], odometer[kept], end_readings[1]],
        chainage=np.r_[end_chainages[0], chainage[kept], end_chainages[1]],
    )
