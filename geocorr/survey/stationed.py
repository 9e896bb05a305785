"""Placing a run by its distances: as stations, by stations beside them, or from an offset."""

import numpy as np
import pandas as pd

from geocorr._core.notes import AGREES, DIFFERS
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.inputs.listing.listed_stations import PAST_AN_END_M
from geocorr.inputs.listing.reader import Listing
from geocorr.inputs.side_tables.repair_table import RepairTable
from geocorr.project.sources import Inspection
from geocorr.referencing.calibration import Calibration, by_offset
from geocorr.referencing.control import agreeing
from geocorr.referencing.route import Route

_SAME_PLACE_M = 10.0
_KNOT_SPACING_M = 10.0
_KNOTS_THAT_SHOW_ROUNDING = 5


def by_distances(listing: Listing, odometer: pd.Series, route: Route) -> Calibration:
    """Place a run that has no coordinates or control points."""
    source = listing.questions.source
    assert isinstance(source, Inspection)
    if listing.positions.is_stationed:
        return _as_stations(source, route)
    if calibration := _by_stations_beside(listing, source, route):
        return calibration
    is_open = listing.positions.is_unsure and source.offset is None and not source.reverse
    if is_open and _doubt_may_be_stations(listing, odometer, route):
        return _as_stations(source, route)
    return by_offset(route, odometer, source.offset, source.reverse, listing.questions)


def _as_stations(source: Inspection, route: Route) -> Calibration:
    if source.reverse:
        return Calibration(np.zeros(1), np.array([route.end]), -1.0)
    return Calibration(np.zeros(1), np.zeros(1), 1.0)


def _doubt_may_be_stations(listing: Listing, odometer: pd.Series, route: Route) -> bool:
    """Doubt a plain "distance" whose values are all stations of the line, and could be either.

    Returns whether it is taken as stations, which is only where it cannot be an odometer.
    """
    lowest = route.start - PAST_AN_END_M
    if lowest <= 0 or not odometer.between(lowest, route.end + PAST_AN_END_M).any():
        return False
    if odometer.min() < lowest:
        return False
    is_too_long = odometer.max() > route.length + PAST_AN_END_M
    are_stations = bool(is_too_long and route.stationing.is_chainage)
    taken, other = ("station", "odometer") if are_stations else ("odometer", "station")
    listing.questions.doubt(
        "along",
        "Are its distances an odometer, or the line's stations? The line starts at "
        f"{route.stationing.text(route.start)}, and none of them is lower. The other answer is "
        f'along = "{other}".',
        "They are read as stations, since an odometer would run off the line."
        if are_stations
        else "They are read as an odometer from the line's start.",
        listing.rows["is_loss"].sum(),
        answer={"along": taken},
    )
    return are_stations


def _by_stations_beside(listing: Listing, source: Inspection, route: Route) -> Calibration | None:
    """Tie the odometer to the listing's own stations, where the two keep step."""
    stations = listing.positions.stations
    if stations is None or not route.stationing.is_stated:
        return None
    questions = listing.questions
    knots = pd.DataFrame({"odometer": listing.rows["odometer_m"], "chainage": stations}).dropna()
    knots = knots.sort_values("odometer", kind="stable")
    knots = knots[~(knots["odometer"] // _KNOT_SPACING_M).duplicated()]
    if knots.empty:
        return None
    is_on_line = knots["chainage"].between(route.start - PAST_AN_END_M, route.end + PAST_AN_END_M)
    odometer, chainage = knots[is_on_line].to_numpy().T
    agreed = agreeing(odometer, chainage, 0 * odometer, source.reverse) if len(odometer) else None
    if agreed is None or abs(agreed.scale) != 1 or len(agreed.chosen) < 0.8 * len(knots):
        finding = "Its stations lie off the line, or do not keep step with its odometer."
        questions.check("stations", DIFFERS, finding)
        questions.doubt(
            "stations",
            f"Are its stations those of this line? {finding}",
            "The run is placed by its odometer and offset alone.",
            answer={"columns": {"chainage": ""}},
        )
        return None
    calibration = Calibration(odometer[agreed.chosen], chainage[agreed.chosen], agreed.scale)
    tens = route.stationing.stations(chainage) / 10
    if len(tens) >= _KNOTS_THAT_SHOW_ROUNDING and np.allclose(tens, tens.round(), rtol=0):
        calibration = calibration.smoothed()
    detail = f"The odometer keeps step with its stations at {count(len(agreed.chosen), 'place')}."
    questions.check("stations", AGREES, detail)
    zero = float(calibration(np.zeros(1))[0])
    if source.offset is not None and abs(zero - source.offset) > _SAME_PLACE_M:
        questions.doubt(
            "offset",
            "Is the offset right? Its own stations put odometer zero at "
            f"{route.stationing.text(zero)}.",
            "The stations are used.",
            answer={"offset": route.stationing.as_setting(zero, us=shown().us)},
        )
    return calibration


def doubt_stations_against(calibration: Calibration, listing: Listing, route: Route) -> None:
    """Doubt listed stations that are not those of the places where their rows have been put."""
    questions = listing.questions
    stations = _listed_stations(listing, route)
    if stations is None or questions.has_doubt("stations"):
        return
    apart = stations - calibration(listing.rows["odometer_m"].to_numpy())
    rounding = apart.quantile(0.75) - apart.quantile(0.25)
    if apart.notna().any() and abs(apart.median()) > _SAME_PLACE_M + rounding:
        first = route.stationing.as_setting(round(route.start + apart.median(), 1), us=shown().us)
        questions.doubt(
            "stations",
            "Are the line's stations right? The listing's lie about "
            f"{shown().distance(apart.abs().median())} from those of the places where its rows "
            "are put.",
            "The rows stay there, and take the line's stations.",
            centreline=None if route.stationing.is_stated else {"first_station": first},
        )


def _listed_stations(listing: Listing, route: Route) -> pd.Series | None:
    """Return each row's chainage by its station, unless that may only be the odometer."""
    source = listing.questions.source
    assert isinstance(source, Inspection)
    positions = listing.positions
    odometer = listing.rows["odometer_m"]
    if positions.is_stationed:
        may_be_odometer = positions.is_unsure and not route.stationing.is_stated
        chainage = _as_stations(source, route)(odometer.to_numpy())
        return None if may_be_odometer else pd.Series(chainage)
    if positions.stations is None or not (positions.stations - odometer).abs().max() > 1:
        return None
    return pd.Series(positions.stations)


def usable_repairs(table: RepairTable | None, listing: Listing) -> RepairTable | None:
    """Give no credit for repairs along an odometer that a listing of stations does not have."""
    source = listing.questions.source
    assert isinstance(source, Inspection)
    is_plain = source.line.stationing.is_chainage and not source.reverse
    if table is None or table.along != "odometer" or not listing.positions.is_stationed or is_plain:
        return table
    listing.questions.doubt(
        "repairs_along",
        "Are the repairs given in stations? The listing has no odometer. If so, give them along = "
        '"station".',
        "They earn no credit.",
    )
    return None
