"""The chainage of a listing's rows: by control points, its own coordinates, or an offset."""

import numpy as np
import pandas as pd

from geocorr._core.notes import AGREES, DIFFERS, NOT_POSSIBLE, Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.listing.coordinates import Coordinates
from geocorr.inputs.listing.reader import Listing
from geocorr.inputs.questions import Questions, Settings
from geocorr.inputs.side_tables.control_points import SurveyedPoints
from geocorr.project.sources import Inspection
from geocorr.referencing.calibration import (
    OFF_LINE_M,
    Calibration,
    by_control_points,
    fitted,
)
from geocorr.referencing.crs_checks import doubt_all_aside, note_shift
from geocorr.referencing.earth import WGS84
from geocorr.referencing.route import Route
from geocorr.survey.stationed import by_distances, doubt_stations_against

_CONTROL_SPACING_M = 50.0  # between the listing's own coordinates that serve as control points
_SAME_OFFSET_M = 10.0
_END_SLACK_M = 1.0  # for a control point at an end of the line


def placed_rows(
    listing: Listing, surveyed: SurveyedPoints | None, route: Route
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows with ``along_m`` and ``chainage_m``, and the control points, if any.

    The rows include the welds that have no row of their own in the listing.
    """
    if not listing.positions.has_odometer:
        return _by_coordinates_alone(listing, route), pd.DataFrame()
    rows = listing.rows
    if len(listing.more_welds):
        rows = pd.concat([rows, listing.more_welds.dropna(axis=1, how="all")])
    odometer = rows["odometer_m"]
    calibration = _calibration(listing, odometer, surveyed, route)
    doubt_stations_against(calibration, listing, route)
    calibration = fitted(calibration, route, odometer, listing.questions)
    chainage = calibration(odometer.to_numpy()).clip(route.start, route.end)
    return rows.assign(along_m=odometer, chainage_m=chainage), calibration.points


def _calibration(
    listing: Listing, odometer: pd.Series, surveyed: SurveyedPoints | None, route: Route
) -> Calibration:
    questions = listing.questions
    source = questions.source
    assert isinstance(source, Inspection)
    calibration = None
    if surveyed is not None:
        calibration = _by_surveyed_points(surveyed, source.reverse, route, questions)
    elif listing.positions.coordinates is not None:
        calibration = _by_own_coordinates(
            listing, listing.positions.coordinates, source.reverse, route
        )
    else:
        questions.check("coordinates", NOT_POSSIBLE, "It has no coordinates or control points.")
        if source.use_coordinates:
            _doubt_unread_coordinates(listing, route)
    if calibration is None:
        return by_distances(listing, odometer, route)
    _record_agreement(calibration.points, questions)
    if source.offset is not None:
        _report_unused_offset(calibration, source.offset, surveyed is None, questions)
    return calibration


def _report_unused_offset(
    calibration: Calibration, offset: float, is_own: bool, questions: Questions
) -> None:
    """Say that points overrule an offset. The listing's own may be on a datum that it omits."""
    zero = calibration(np.zeros(1))[0]
    is_same = abs(zero - offset) <= _SAME_OFFSET_M
    finding = f"put odometer zero at {shown().place(zero, named=True)}"
    taken = f"Its offset of {shown().place(offset)} is not used."
    if is_own and not is_same:
        question = f"Is the offset right, or the coordinates and their crs? They {finding}."
        questions.doubt("offset", question, taken, instead={"use_coordinates": False})
    elif offset:
        tell = questions.notes.assume if is_same else questions.notes.warn
        tell(f"{questions.label} is placed by control points, which {finding}. {taken}")


def _record_agreement(points: pd.DataFrame, questions: Questions) -> None:
    residuals = points["residual_m"][points["used"]].abs().dropna()
    if residuals.empty:
        questions.check("coordinates", NOT_POSSIBLE, "One point alone cannot test the odometer.")
        return
    detail = (
        f"The odometer keeps step with {len(residuals):,} of {count(len(points), 'point')} on the "
        f"ground, within {shown().distance(residuals.max(), '.1f')}."
    )
    if questions.has_doubt("odometer_scale"):
        questions.check("coordinates", DIFFERS, f"Only once scaled: {detail}")
    else:
        questions.check("coordinates", AGREES, detail)


def _by_surveyed_points(
    surveyed: SurveyedPoints, reverse: bool, route: Route, questions: Questions
) -> Calibration:
    points = surveyed.places
    if not isinstance(points, Coordinates):
        on_line = (points >= route.start - _END_SLACK_M) & (points <= route.end + _END_SLACK_M)
        x, y, *_ = np.where(on_line, route.coordinates(np.nan_to_num(points)).T, np.nan)
        points = Coordinates(x, y, route.crs)
    label = surveyed.label
    calibration = by_control_points(route, surveyed.readings, points, reverse, label, questions)
    if calibration is None:
        raise InputError(
            f"{label}: most control points are over {shown().distance(OFF_LINE_M, 'g')} off the "
            "line, or are not spaced along it as their odometer readings are. Check their crs, "
            "field and unit."
        )
    if isinstance(surveyed.places, Coordinates):
        _check_coordinates(calibration, surveyed.readings, points, route, label, questions)
    n_unused = len(surveyed.readings) - calibration.points["used"].sum()
    surveyed.ledger.record("off the line or out of step", n_unused)
    return calibration


def _by_own_coordinates(
    listing: Listing, given: Coordinates, reverse: bool, route: Route
) -> Calibration | None:
    """Use a spread of the listing's rows as control points; None if they are of no use."""
    questions = listing.questions
    readings, points = _spread_out(_own_readings(listing, given), given)
    is_coarse = _is_rounded(given, 3)
    of_fit = Questions(questions.source, Notes(is_quiet=True)) if is_coarse else questions
    calibration = by_control_points(route, readings, points, reverse, questions.label, of_fit)
    if calibration is not None and not is_coarse:
        _check_coordinates(calibration, readings, points, route, questions.label, questions)
    if calibration is None and len(readings):
        finding = (
            f"Most of its coordinates are over {shown().distance(OFF_LINE_M, 'g')} off the line, "
            "or do not follow its odometer."
        )
        questions.check("coordinates", DIFFERS, finding)
        questions.doubt(
            "coordinates",
            f"Is this the right line, and are both crs right? {finding}",
            "The run is placed by its odometer and offset alone.",
            listing.rows["is_loss"].sum(),
            answer=_mended_axes(points, route, questions) or {"use_coordinates": False},
        )
    elif is_coarse:
        step = shown().either("100 m", "300 ft")
        finding = (
            f"Its coordinates are rounded to 0.001° (about {step}), too coarse to place it by."
        )
        questions.check("coordinates", NOT_POSSIBLE, finding)
        questions.notes.warn(f"{questions.label}: {finding} Check its offset and reverse.")
    elif calibration is not None and _is_rounded(given, 4):
        step = shown().either("10 m", "30 ft")
        text = f"its coordinates are rounded to about {step}, so they are averaged along the run."
        questions.notes.warn(f"{questions.label}: {text}")
        calibration = calibration.smoothed()
    return None if is_coarse else calibration


def _mended_axes(points: Coordinates, route: Route, questions: Questions) -> Settings | None:
    """Return the setting that swaps x and y, if that would put the points on the line."""
    _, _, away = route.locate(np.column_stack([points.y, points.x]), points.crs)
    is_mended = np.sum(away <= OFF_LINE_M) > len(points.x) / 2
    return {"swap_axes": not questions.source.swap_axes} if is_mended else None


def _check_coordinates(
    calibration: Calibration,
    readings: pd.Series,
    points: Coordinates,
    route: Route,
    label: str,
    questions: Questions,
) -> None:
    note_shift(route, points.crs, label, questions.notes)
    used = calibration.points[calibration.points["used"]]
    xy = np.column_stack([points.x, points.y])[readings.index.get_indexer(used["source_row"])]
    sides = route.sides(xy, points.crs, used["chainage_m"].to_numpy())
    is_own = label == questions.label
    settings = {"use_coordinates": False} if is_own else None
    doubt_all_aside(sides * used["off_line_m"].to_numpy(), label, questions, settings)


def _own_readings(listing: Listing, given: Coordinates) -> pd.Series:
    """Return the odometer, less the rows that may only repeat the coordinates of their weld."""
    rows = listing.rows
    odometer = rows["odometer_m"]
    places = odometer.groupby(given.x + 1j * given.y)
    is_repeated = odometer - places.transform("min") > 1
    if is_repeated.sum() < max(2, 0.05 * len(rows)) or _is_rounded(given, 4):
        return odometer
    if rows["starts_joint"].any():
        return odometer.where(rows["starts_joint"])
    listing.questions.doubt(
        "weld_coordinates",
        f"Are its coordinates those of each row's weld? Row {listed(rows.index[is_repeated], 3)} "
        f"has those of another row, over {shown().either('a metre', '3 ft')} away.",
        "They are used, so positions may be up to a joint's length too far upstream.",
        rows["is_loss"].sum(),
        instead={"use_coordinates": False},
    )
    return odometer.mask(is_repeated)


def _doubt_unread_coordinates(listing: Listing, route: Route) -> None:
    """Doubt two columns whose numbers lie where the line does, though their headers say nothing."""
    for crs, corners in ((WGS84, route.wgs84), (route.crs, route.vertices[:, :2])):
        low = corners.min(axis=0)
        high = corners.max(axis=0)
        slack = np.max(high - low) / 20
        x_names, y_names = (
            [name for name, values in listing.spare.items() if _is_between(values, *limits)]
            for limits in zip(low - slack, high + slack, strict=True)
        )
        pairs = [(x, y) for x in x_names for y in y_names if x != y]
        # Near the origin of a local grid, any two columns of small numbers would do.
        if pairs and np.all(np.abs(low) > 20 * slack):
            x, y = pairs[0]
            listing.questions.doubt(
                "coordinates",
                f"Are {quoted(x)} and {quoted(y)} its coordinates? They lie on the line.",
                "They are not used, and the run is placed by its odometer and offset.",
                listing.rows["is_loss"].sum(),
                instead={"columns": {"x": x, "y": y}, "crs": crs.to_string()},
            )
            return


def _is_between(values: pd.Series, low: float, high: float) -> bool:
    return bool(values.notna().any() and values.dropna().between(low, high).mean() > 0.9)


def _spread_out(odometer: pd.Series, points: Coordinates) -> tuple[pd.Series, Coordinates]:
    """Keep the first row with coordinates in each step of the odometer, and the very last."""
    readings = odometer.to_numpy()
    rows = np.flatnonzero(np.isfinite(points.x) & np.isfinite(readings))
    rows = rows[np.argsort(readings[rows], kind="stable")]
    keep = np.diff(readings[rows] // _CONTROL_SPACING_M, prepend=-np.inf) > 0
    keep[-1:] = True
    rows = rows[keep]
    return odometer.iloc[rows], Coordinates(points.x[rows], points.y[rows], points.crs)


def _is_rounded(points: Coordinates, n_decimals: int) -> bool:
    """Tell whether several points are all given in degrees with few decimals."""
    degrees = np.r_[points.x, points.y]
    degrees = degrees[np.isfinite(degrees)]
    is_rounded = np.abs(degrees - degrees.round(n_decimals)) < 1e-9
    return bool(points.crs.is_geographic and len(degrees) > 2 and is_rounded.all())


def _by_coordinates_alone(listing: Listing, route: Route) -> pd.DataFrame:
    """Place each row of a listing that has no odometer at the nearest point of the line."""
    rows, points = listing.rows, listing.positions.coordinates
    assert points is not None
    xy = np.column_stack([points.x, points.y])
    located, along, away = route.locate(xy, points.crs)
    questions = listing.questions
    note_shift(route, points.crs, questions.label, questions.notes)
    sides = route.sides(xy[located], points.crs, along)
    doubt_all_aside((sides * away)[away <= OFF_LINE_M], questions.label, questions, None)
    chainage = np.full(len(rows), np.nan)
    chainage[located] = np.where(away <= OFF_LINE_M, along, np.nan)
    off_line = rows["is_loss"] & rows["problem"].isna() & np.isnan(chainage)
    reach = shown().distance(OFF_LINE_M, "g")
    problem = rows["problem"].mask(off_line, f"over {reach} off the line")
    return rows.assign(along_m=chainage, chainage_m=chainage, problem=problem)
