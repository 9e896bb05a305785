"""Readings and drawn lines beside the route, as the stretches that they speak for."""

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import AGREES, DIFFERS
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.coordinates import read_coordinates
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.quantities import UnitClue, read_quantity
from geocorr.inputs.tables.stations import doubt_odometer, measure_unit, on_chainage
from geocorr.referencing.calibration import OFF_LINE_M
from geocorr.referencing.crs_checks import note_shift
from geocorr.referencing.route import Route
from geocorr.survey.claims import Claims
from geocorr.survey.surroundings import extent_of, shapes_of, why_missed

_REACH = 2.5  # usual spacings, beyond which a reading says nothing
_LONE_REACH_M = 50.0
_UNITS = ("m", "ft", "km", "mi")
_SCATTER_M = 10.0
_SMOOTHED_OVER_M = 500.0
_SAME_PLACE_M = 0.01
_PAST_AN_END_M = 1.0
_STATIONS_AGREE_M = 30.0
_MANY_REPEATS = 0.2
_ALONGSIDE = 0.7  # of a drawn line's length, that it must gain along the route


def place_readings(columns: Columns, route: Route) -> Floats:
    """Return each row's chainage by its coordinates or else its station; NaN if it has none."""
    with columns.questions.all_at_once():
        has_distance = columns.table.geometry is None or "distance" in columns.source.columns
        by_station = _by_station(columns, route) if has_distance else None
        by_coordinates = _by_coordinates(columns, route, needed=by_station is None)
        if by_station is None and by_coordinates is None and not columns.questions.is_stopped:
            columns.questions.require(
                "Say where its rows lie: by from and to, by a distance, or by x and y. The headers "
                f"are {listed(columns.table.cells, 40)}.",
                columns={"distance": "..."},
            )
    if by_coordinates is None or by_station is None:
        chainage = by_station if by_coordinates is None else by_coordinates
    else:
        chainage = _by_both(by_coordinates, by_station, columns)
    assert chainage is not None
    on_line = chainage.clip(route.start, route.end)
    return np.where(np.abs(chainage - on_line) <= _PAST_AN_END_M, on_line, np.nan)


def _by_station(columns: Columns, route: Route) -> Floats | None:
    if not columns.find("distance", METRES):
        return None
    highest = np.nanmax(columns.values("distance"), initial=1e-9)
    likeliest = min(
        _UNITS, key=lambda unit: abs(np.log(highest * METRES[unit] / max(route.end, 1)))
    )
    default = measure_unit(columns, "distance")
    stations = read_quantity(columns, "distance", "m", clue=UnitClue(likeliest), default=default)
    chainage = on_chainage(columns, {"distance": stations})["distance"].earliest
    doubt_odometer(columns, "distance")
    return chainage


def _by_coordinates(columns: Columns, route: Route, needed: bool) -> Floats | None:
    """Project the rows onto the line. One that is far from it gets an infinite chainage."""
    places = read_coordinates(columns, needed=needed)
    if places is None:
        return None
    note_shift(route, places.crs, columns.label, columns.notes)
    row, along, away = route.locate(np.column_stack([places.x, places.y]), places.crs)
    chainage = np.where(np.isfinite(places.x), np.inf, np.nan)
    chainage[row[away <= OFF_LINE_M]] = along[away <= OFF_LINE_M]
    return chainage


def _by_both(by_coordinates: Floats, by_station: Floats, columns: Columns) -> Floats:
    """Trust the coordinates. A row without them is placed by its station, between the others."""
    has_both = np.isfinite(by_coordinates + by_station)
    if not has_both.any():
        columns.questions.doubt(
            "coordinates",
            "Are its coordinates right? None lies on the line.",
            "Its rows are placed by their distances.",
            answer={"columns": {"x": "", "y": ""}},
        )
        return by_station
    order = np.argsort(by_station[has_both])
    stations = by_station[has_both][order]
    shifts = by_coordinates[has_both][order] - stations
    apart = np.median(np.abs(shifts))
    detail = (
        f"Its distances lie about {shown().distance(apart)} from its coordinates, which are used."
    )
    columns.questions.check("stations", AGREES if apart <= _STATIONS_AGREE_M else DIFFERS, detail)
    columns.questions.withdraw("odometer")
    columns.questions.withdraw("along")
    blocks = (
        pd.DataFrame({"at": stations, "by": shifts}).groupby(stations // _SMOOTHED_OVER_M).median()
    )
    drift = np.interp(by_station, blocks["at"], blocks["by"])
    if np.median(np.abs(by_coordinates - by_station - drift)[has_both]) > _SCATTER_M:
        columns.notes.assume(
            f"{columns.label}: its coordinates are rough, so they correct only the drift of its "
            "distances."
        )
        return np.where(np.isinf(by_coordinates), np.inf, by_station + drift)
    between = by_station + np.interp(by_station, stations, shifts)
    return np.where(np.isnan(by_coordinates), between, by_coordinates)


def claims_of_readings(
    columns: Columns, chainage: Floats, values: pd.Series, route: Route
) -> Claims:
    """Let each reading hold halfway to the next, but not across a gap in the survey."""
    is_placed = np.isfinite(chainage)
    has_value = values.notna().to_numpy()
    _report_unplaced(columns, ~is_placed)
    columns.table.ledger.record("no value", np.sum(is_placed & ~has_value))
    places = _SAME_PLACE_M * np.round(chainage[is_placed] / _SAME_PLACE_M)
    at_each_place = values[is_placed].groupby(places)
    _report_repeats(columns, at_each_place.nunique())
    by_place = at_each_place.mean() if values.dtype == float else at_each_place.first()

    places = by_place.index.to_numpy(float)
    reach = _REACH * _usual_spacing(places) if len(places) > 1 else _LONE_REACH_M
    halfway = (places[:-1] + places[1:]) / 2
    starts = np.maximum(np.r_[route.start, halfway][: len(places)], places - reach)
    ends = np.minimum(np.r_[halfway, route.end][: len(places)], places + reach)
    why_none = f"The line runs from {extent_of(route)}. Check the rows' places, units and crs."
    return Claims(starts, ends, by_place.reset_index(drop=True), ends - starts, why_none)


def _usual_spacing(places: Floats) -> float:
    """Return the spacing of all but the widest gaps, since readings often come in bunches."""
    return float(np.quantile(np.diff(places), 0.9, method="lower"))


def _report_unplaced(columns: Columns, is_unplaced: Bools) -> None:
    rows = columns.table.cells.index[is_unplaced]
    columns.table.ledger.record("off the line", len(rows))
    if 0 < len(rows) < len(is_unplaced):
        columns.notes.warn(
            f"{columns.label}: {count(len(rows), 'row')} with no place on the line left out "
            f"(row {listed(rows, 3)})."
        )


def _report_repeats(columns: Columns, n_values: pd.Series) -> None:
    n_repeated = np.sum(n_values > 1)
    taken = "Each place takes the mean of its numbers, or the first of its classes."
    if n_repeated > _MANY_REPEATS * len(n_values):
        question = (
            f"Does it hold several surveys or lines? {count(n_repeated, 'place')} have different "
            "readings. If so, pick one with where."
        )
        columns.questions.doubt("repeated_readings", question, taken)
    elif n_repeated:
        columns.notes.assume(
            f"{columns.label}: readings differ at {count(n_repeated, 'place')}. {taken}"
        )


def claims_of_lines(columns: Columns, values: pd.Series, route: Route) -> Claims:
    """Place lines that are drawn along the route by their ends."""
    table = columns.table
    assert table.geometry is not None
    shapes, owners = shapes_of(table, route, columns.notes)
    is_line = shapely.get_dimensions(shapes) == 1
    points, line = shapely.get_coordinates(shapes[is_line], return_index=True)
    point, along, away = route.locate(points, table.geometry.crs)
    near = pd.Series(along[away <= OFF_LINE_M]).groupby(line[point[away <= OFF_LINE_M]])
    extents = near.agg(["min", "max", "size"])
    flat = route.into_plane(points, table.geometry.crs)
    drawn_lengths = shapely.length(shapely.linestrings(flat, indices=line))[extents.index]
    lengths = extents["max"] - extents["min"]
    is_all_near = extents["size"] == np.bincount(line)[extents.index]
    is_along = (lengths > _ALONGSIDE * drawn_lengths) | (~is_all_near & (lengths > OFF_LINE_M))
    extents = extents[is_along]
    rows = owners[is_line][extents.index]
    if not len(rows):
        raise InputError(f"{table.label}: no line runs along the route. {why_missed(table, route)}")
    _report_unplaced(columns, ~np.isin(np.arange(len(table.cells)), rows))
    starts, ends = extents["min"].to_numpy(), extents["max"].to_numpy()
    return Claims(starts, ends, values.iloc[rows], ends - starts, "")
