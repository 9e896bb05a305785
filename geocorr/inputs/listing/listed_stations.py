"""Listings that give the operator's stations, in place of an odometer or beside it."""

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.units import METRES
from geocorr.errors import quoted
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.quantities import read_quantity
from geocorr.inputs.tables.stations import is_written_as_stations, measure_unit, on_chainage
from geocorr.inputs.words.headers import fit, parse_header
from geocorr.project.sources import Inspection

PAST_AN_END_M = 50.0  # launcher and receiver


def as_chainage(columns: Columns, distances: Floats) -> Floats | None:
    """Return the rows' chainages if their distances are stations; None if they are an odometer."""
    if not _holds_stations(columns, distances):
        return None
    role = "distance" if "distance" in columns.used else "weld_distance"
    columns.notes.read(columns.label, "positions", "stations of the line")
    return on_chainage(columns, {role: distances})[role].earliest


def _holds_stations(columns: Columns, distances: Floats) -> bool:
    """Go by what the user and the column say. How the rows would fit decides nothing in silence."""
    source = columns.source
    assert isinstance(source, Inspection)
    role = next((role for role in ("distance", "weld_distance") if role in columns.used), None)
    if source.along or role is None:
        return source.along not in (None, "odometer")
    name = columns.used[role]
    if names_an_odometer(name):
        return False
    is_station = is_written_as_stations(columns, role)
    if not is_station and fit(name, "chainage") is None:
        return False
    steps = np.diff(distances[np.isfinite(distances)])
    if source.reverse and np.sum(steps > 0) >= np.sum(steps < 0):
        _doubt_odometer(columns, name, "The run is reversed, yet its values rise from row to row.")
        return False
    stationing = source.line.stationing
    lowest = min(*stationing.firsts, *stationing.lasts)
    is_vague = is_called_chainage(columns)
    if is_vague and stationing.is_stated and np.any(distances < lowest - PAST_AN_END_M):
        if not source.offset:
            _doubt_odometer(columns, name, "It starts below the line's lowest station.")
        return False
    if not source.offset:
        return True
    if stationing.is_stated and abs(source.offset - stationing.edges[0]) < 1:  # the line's start
        return True
    if not is_vague:
        _doubt_odometer(columns, name, "The run has an offset, which stations do not need.")
    return False


def is_called_chainage(columns: Columns) -> bool:
    """Tell whether only that word says what the distance is. Some vendors call an odometer so."""
    name = columns.used.get("distance")
    if name is None or columns.source.along or "chainage" not in parse_header(name).words:
        return False
    return not is_written_as_stations(columns, "distance")


def names_an_odometer(header: str) -> bool:
    """Tell whether a header says outright that it is the tool's own count."""
    return bool({"odometer", "log", "wheel"} & set(parse_header(header).words)) or (
        fit(header, "distance") == 0 and fit(header, "chainage") is None
    )


def _doubt_odometer(columns: Columns, name: str, reason: str) -> None:
    columns.questions.doubt(
        "along",
        f'Is {quoted(name)} the odometer, or the line\'s stations (along = "station")? {reason}',
        "It is read as the odometer.",
        answer={"along": "odometer"},
    )


def stations_beside(columns: Columns) -> Floats | None:
    """Return the chainage by a column of stations that stands beside the odometer, if any does."""

    def has_numbers(name: str) -> bool:  # "Station" may also name a compressor's
        numbers = columns.numbers_if_plain(name)
        return bool(np.isfinite(numbers.values).sum() > 10 * numbers.unreadable.sum())

    if not columns.find("chainage", METRES, has_numbers, firm=True, settle=lambda names: names[:1]):
        return None
    unit = measure_unit(columns, "chainage") or columns.units.get("distance")
    stations = read_quantity(columns, "chainage", "m", default=unit)
    found = on_chainage(columns, {"chainage": stations})["chainage"]
    columns.questions.withdraw("repeated_stations")  # the odometer places those rows
    return np.where(found.is_ambiguous, np.nan, found.earliest)
