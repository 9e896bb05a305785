"""A column of the operator's stations, turned into chainage."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.positions import mark_of
from geocorr._core.stationing import Readings
from geocorr.errors import listed, quoted
from geocorr.inputs.tables.cells import texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.events import holds
from geocorr.inputs.words.headers import parse_header

_STATION_WORDS = {"station", "engineering", "kp", "pk", "milepost", "progresiva", "progressiva"}


def is_written_as_stations(columns: Columns, role: str) -> bool:
    """Tell whether a column's cells look like 12+345."""
    units = columns.numbers(columns.used[role]).units
    return units is not None and any(str(unit).startswith("station_") for unit in set(units))


def measure_unit(columns: Columns, role: str) -> str | None:
    """Return the unit of the centreline's measures, if a header says that it holds them."""
    words = set(parse_header(columns.used.get(role, "")).words)
    has_measures = "measure" in words or "station" in words
    return columns.source.line.stationing.measure_unit if has_measures else None


def on_chainage(columns: Columns, values: dict[str, Floats]) -> dict[str, Readings]:
    """Find the places that some columns of stations mean. The values are in metres, by role."""
    stationing = columns.source.line.stationing
    stations = np.column_stack(
        [metres * stationing.scale_from(columns.units.get(role)) for role, metres in values.items()]
    ).ravel()
    first_role = next(iter(values))
    if stationing.is_chainage or _is_continuous(columns, first_role):
        found = Readings(stations, stations, np.zeros(len(stations), bool))
    else:
        marks = np.column_stack([_marks(columns, role) for role in values]).ravel()
        extents = np.stack([_extents(columns, role) for role in values], axis=1).reshape(-1, 2)
        found = stationing.within(stations, stationing.readings(stations, marks), extents)
        found = stationing.in_order(stations, found)
        _doubt_places(columns, found, len(values))
        if np.any(np.abs(found.earliest - stations) > 1):
            _doubt_kind_of_distance(columns, first_role)
    if first_role == "from":
        doubt_odometer(columns, first_role)
    step = len(values)
    return {
        role: Readings(found.earliest[n::step], found.latest[n::step], found.is_skipped[n::step])
        for n, role in enumerate(values)
    }


def _is_continuous(columns: Columns, role: str) -> bool:
    along = columns.source.along
    is_headed_so = "continuous" in parse_header(columns.used.get(role, "")).words
    return along == "continuous" or (along is None and is_headed_so)


def _extents(columns: Columns, role: str) -> Floats:
    """Return the start and end chainage of each row's own route, in a chain of several."""
    cells = columns.table.cells
    extents = np.full((len(cells), 2), np.nan)
    names = [*columns.table.routes, *(columns.firm_candidates("to_route") if role == "to" else ())]
    for name in names:
        for route, start, end in columns.source.line.extents:
            extents[holds(cells[name], (route,))] = start, end
    return extents


def doubt_odometer(columns: Columns, role: str) -> None:
    """Doubt a table of the line's surroundings that is measured along one run's odometer."""
    name = columns.used.get(role, "")
    is_odometer = columns.source.along == "odometer" or "odometer" in parse_header(name).words
    if is_odometer and not columns.source.line.is_odometer:
        columns.questions.withdraw("along")
        columns.questions.doubt(
            "odometer",
            f"Does {quoted(name)} hold a run's odometer? If so, convert the table to stations.",
            "It is read as the line's stations, which are not the odometer.",
        )


def _marks(columns: Columns, role: str) -> Ints:
    if role not in columns.used:
        return np.zeros(len(columns.table.cells), int)
    codes, distinct = pd.factorize(texts_of(columns.cells(role)))
    return np.array([*map(mark_of, distinct), 0])[codes]


def _doubt_places(columns: Columns, found: Readings, n_columns: int) -> None:
    rows = columns.table.cells.index
    repeated = rows[found.is_ambiguous.reshape(-1, n_columns).any(axis=1)]
    if len(repeated):
        columns.questions.doubt(
            "repeated_stations",
            f"Which place is meant in row {listed(repeated, 3)}? Its station occurs on both sides "
            "of an equation. Write BK or AH after it.",
            "A point is put at the first. A range takes in both, and a repair neither.",
            len(repeated) if n_columns == 1 else None,
        )
    skipped = rows[found.is_skipped.reshape(-1, n_columns).any(axis=1)]
    if len(skipped):
        columns.questions.doubt(
            "skipped_stations",
            f"Is row {listed(skipped, 3)} in this line's stations? An equation skips that station.",
            "It is put at the equation.",
            instead={"along": "continuous"},
        )


def _doubt_kind_of_distance(columns: Columns, role: str) -> None:
    """Doubt a column that does not say it holds stations, where that would move its rows."""
    if columns.source.along or role not in columns.used or is_written_as_stations(columns, role):
        return
    name = columns.used[role]
    if not (_STATION_WORDS & set(parse_header(name).words) or measure_unit(columns, role)):
        columns.questions.doubt(
            "along",
            f"Does {quoted(name)} hold stations? On this line they are not the distance along "
            'the pipe, which is along = "continuous".',
            "It is read as stations.",
            answer={"along": "station"},
        )
