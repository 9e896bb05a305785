"""The chainage of a listing's rows: by control points, its own coordinates, or an offset."""

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr.errors import InputError
from geocorr.inputs.listing.positions import Coordinates
from geocorr.inputs.listing.reader import Listing
from geocorr.inputs.nesting import nested
from geocorr.inputs.side_tables.ranges import read_control_points, read_control_stations
from geocorr.project.sources import ControlPoints, Inspection
from geocorr.referencing.calibration import (
    OFF_LINE_M,
    Calibration,
    by_control_points,
    by_offset,
    fitted,
)
from geocorr.referencing.route import Route

_CONTROL_SPACING_M = 50.0  # between the listing's own coordinates that serve as control points
_SAME_OFFSET_M = 10.0
_END_SLACK_M = 1.0  # for a control point at an end of the line


def placed_rows(
    listing: Listing, source: Inspection, route: Route, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows with ``along_m`` and ``chainage_m``, and the control points, if any."""
    if not listing.has_odometer:
        return _by_coordinates_alone(listing, route), pd.DataFrame()
    odometer = listing.rows["odometer_m"]
    calibration = _calibration(listing, source, route, notes)
    calibration = fitted(calibration, route, odometer, listing.label, notes)
    chainage = calibration(odometer.to_numpy()).clip(route.start, route.end)
    return listing.rows.assign(along_m=odometer, chainage_m=chainage), calibration.points


def _calibration(listing: Listing, source: Inspection, route: Route, notes: Notes) -> Calibration:
    calibration = None
    if source.control_points is not None:
        calibration = _by_surveyed_points(source.control_points, source.reverse, route, notes)
    elif listing.coordinates is not None:
        calibration = _by_own_coordinates(listing, source.reverse, route, notes)
    if calibration is None:
        odometer = listing.rows["odometer_m"]
        return by_offset(route, odometer, source.offset, source.reverse, listing.label, notes)
    if source.offset:
        zero = calibration(np.zeros(1))[0]
        tell = notes.warn if abs(zero - source.offset) > _SAME_OFFSET_M else notes.assume
        tell(
            f"{listing.label} is placed by control points, which put odometer zero at chainage "
            f"{zero:,.0f} m. Its offset of {source.offset:,.0f} m is not used."
        )
    return calibration


def _by_surveyed_points(
    source: ControlPoints, reverse: bool, route: Route, notes: Notes
) -> Calibration:
    with nested("control_points", source, notes) as inner_notes:
        readings, points = _surveyed_points(source, route, inner_notes)
    calibration = by_control_points(route, readings, points, reverse, source.label, notes)
    if calibration is None:
        raise InputError(
            f"{source.label}: most control points are over {OFF_LINE_M:g} m off the line, or are "
            "not spaced along it as their odometer readings are. Check their crs, field and unit."
        )
    return calibration


def _surveyed_points(
    source: ControlPoints, route: Route, notes: Notes
) -> tuple[pd.Series, Coordinates]:
    """Return each control point's odometer reading and place, given by coordinates or chainage."""
    stations = read_control_stations(source, notes)
    if stations is None:
        return read_control_points(source, notes)
    readings, chainage = stations
    on_line = (chainage >= route.start - _END_SLACK_M) & (chainage <= route.end + _END_SLACK_M)
    x, y, *_ = np.where(on_line, route.coordinates(np.nan_to_num(chainage)).T, np.nan)
    return readings, Coordinates(x, y, route.crs)


def _by_own_coordinates(
    listing: Listing, reverse: bool, route: Route, notes: Notes
) -> Calibration | None:
    """Use a spread of the listing's rows as control points; None if they are of no use."""
    assert listing.coordinates is not None
    readings, points = _spread_out(listing.rows["odometer_m"], listing.coordinates)
    is_coarse = _is_coarse(listing.coordinates)
    fit_notes = Notes() if is_coarse else notes
    calibration = by_control_points(route, readings, points, reverse, listing.label, fit_notes)
    if calibration is None and len(readings):
        raise InputError(
            f"{listing.label}: most of its coordinates are over {OFF_LINE_M:g} m off the line, or "
            "do not follow its odometer. Check its crs and the centreline, or place it by offset "
            "alone:\n  use_coordinates = false"
        )
    if is_coarse:
        notes.warn(
            f"{listing.label}: its coordinates are rounded to 0.001° (about 100 m), too coarse to "
            "place it by, so they are not used. Check its offset and reverse."
        )
        return None
    return calibration


def _spread_out(odometer: pd.Series, points: Coordinates) -> tuple[pd.Series, Coordinates]:
    """Keep the first row with coordinates in each step of the odometer, and the very last."""
    readings = odometer.to_numpy()
    rows = np.flatnonzero(np.isfinite(points.x) & np.isfinite(readings))
    rows = rows[np.argsort(readings[rows], kind="stable")]
    keep = np.diff(readings[rows] // _CONTROL_SPACING_M, prepend=-np.inf) > 0
    keep[-1:] = True
    rows = rows[keep]
    return odometer.iloc[rows], Coordinates(points.x[rows], points.y[rows], points.crs)


def _is_coarse(points: Coordinates) -> bool:
    """Tell whether several points are all given to a thousandth of a degree."""
    degrees = np.r_[points.x, points.y]
    degrees = degrees[np.isfinite(degrees)]
    is_rounded = np.abs(degrees - degrees.round(3)) < 1e-9
    return bool(points.crs.is_geographic and len(degrees) > 2 and is_rounded.all())


def _by_coordinates_alone(listing: Listing, route: Route) -> pd.DataFrame:
    """Place each row of a listing that has no odometer at the nearest point of the line."""
    rows, points = listing.rows, listing.coordinates
    assert points is not None
    located, along, away = route.locate(np.column_stack([points.x, points.y]), points.crs)
    chainage = np.full(len(rows), np.nan)
    chainage[located] = np.where(away <= OFF_LINE_M, along, np.nan)
    off_line = rows["is_loss"] & rows["problem"].isna() & np.isnan(chainage)
    problem = rows["problem"].mask(off_line, f"over {OFF_LINE_M:g} m off the line")
    return rows.assign(along_m=chainage, chainage_m=chainage, problem=problem)
