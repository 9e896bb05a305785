"""An operator's stations, and the chainage that each stands for.

Chainage rises along the pipe with no break. Stations are names for places on it: they may fall,
skip some values at an equation, or repeat them. Both are held in metres.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.positions import AHEAD, Position
from geocorr._core.units import METRES

Side = Literal["left", "right"]

_SAME_M = 0.002  # stations are written to about this
_OUT_OF_ORDER_M = 1.0
_STEPS_THAT_SHOW_ORDER = 5  # by chance, six rows are in order once in 360 times
_PLAIN = ("m", "cm", "mm", "km")


def station_unit(unit: str) -> str:
    """Return what stations count, where measures are in some unit.

    >>> station_unit("km"), station_unit("mi"), station_unit("usft")
    ('m', 'ft', 'usft')
    """
    return "m" if unit in _PLAIN else "usft" if unit == "usft" else "ft"


@dataclass(frozen=True)
class Readings:
    """The first and last chainage that each station can mean, and which stations do not exist."""

    earliest: Floats
    latest: Floats
    is_skipped: Bools

    @property
    def is_ambiguous(self) -> Bools:
        """Which stations could mean two places."""
        return self.latest - self.earliest > _SAME_M


@dataclass(frozen=True, eq=False)
class Stationing:
    """Series of stations, with an equation where one ends and the next starts.

    Attributes
    ----------
    edges
        The chainage at which each series starts, and at which the last ends.
    firsts, directions
        Each series' first station, and 1 or -1 for whether its stations rise with the chainage.
    unit
        What a written station counts: ``m`` as in 1+250, or ``ft`` or ``usft`` as in 12+50.
    origin
        Where the operator's stations come from. With none, a station is its chainage.
    measure_unit
        The unit of the centreline's own measures, if it has any.

    Examples
    --------
    >>> stations = Stationing.of(0, 5000, 0, [(2000, 1800)])
    >>> list(stations.texts([500, 1900, 2100, 4500.25]))
    ['0+500', '1+900 BK', '1+900 AH', '4+300.25']
    """

    edges: Floats = field(default_factory=lambda: np.array([0.0, 0.0]))
    firsts: Floats = field(default_factory=lambda: np.zeros(1))
    directions: Floats = field(default_factory=lambda: np.ones(1))
    unit: str = "m"
    origin: Literal["measures", "fields", "project", "result"] | None = None
    measure_unit: str | None = None

    @classmethod
    def of(
        cls,
        start: float,
        end: float,
        first: float,
        equations: list[tuple[float, float]],
        unit: str = "m",
    ) -> Stationing:
        """Make rising stations from the first, and the back and ahead station of each equation."""
        backs, aheads = np.reshape(equations, (-1, 2)).T
        firsts = np.r_[first, aheads]
        edges = np.r_[start, start + np.cumsum(backs - firsts[:-1]), end]
        return cls(edges, firsts, np.ones(len(firsts)), unit, "project")

    @property
    def is_stated(self) -> bool:
        """Whether these are the operator's stations."""
        return self.origin is not None

    @property
    def is_chainage(self) -> bool:
        """Whether every station is equal to its chainage."""
        return len(self.firsts) == 1 and self.directions[0] > 0 and self.firsts[0] == self.edges[0]

    @property
    def lasts(self) -> Floats:
        """Each series' last station."""
        return self.firsts + self.directions * np.diff(self.edges)

    def shown_in(self, units: str) -> Stationing:
        """Write stations in the ``us`` or ``metric`` way, unless the operator has its own."""
        return self if self.is_stated else replace(self, unit="ft" if units == "us" else "m")

    def stations(self, chainage: ArrayLike, side: Side = "right") -> Floats:
        """Return the station at each chainage. At an equation, ``left`` gives the back one."""
        chainage = np.asarray(chainage, float)
        series = self._series_at(chainage, side)
        return self.firsts[series] + self.directions[series] * (chainage - self.edges[series])

    def _series_at(self, chainage: Floats, side: Side) -> Ints:
        return np.searchsorted(self.edges[1:-1], chainage, side)

    def _in_series(self, stations: Floats, series: int) -> Floats:
        """Return the chainage of each station in one series; NaN where it is not in it."""
        start, end = self.edges[series : series + 2]
        chainage = start + self.directions[series] * (stations - self.firsts[series])
        is_inside = (chainage >= start - _SAME_M) & (chainage <= end + _SAME_M)
        return np.where(is_inside, chainage.clip(start, end), np.nan)

    def readings(self, stations: ArrayLike, marks: ArrayLike = 0) -> Readings:
        """Find the places that some stations can mean.

        A mark of n picks a station's nth place, `AHEAD` its last, and 0 leaves it open. One that
        is past an end of the line runs on from it, and one that is skipped is put at its equation.
        """
        stations = np.asarray(stations, float)
        if self.is_chainage:
            return Readings(stations, stations, np.zeros(len(stations), bool))
        marks = np.broadcast_to(marks, len(stations))
        earliest = np.full(len(stations), np.nan)
        latest = earliest.copy()
        marked = earliest.copy()
        n_places = np.zeros(len(stations), int)
        for series in range(len(self.firsts)):
            chainage = self._in_series(stations, series)
            n_places += np.isfinite(chainage)
            earliest = np.fmin(earliest, chainage)
            latest = np.fmax(latest, chainage)
            np.copyto(marked, chainage, where=np.isfinite(chainage) & (n_places == marks))
        marked[marks == AHEAD] = latest[marks == AHEAD]
        is_lost = np.isfinite(stations) & (n_places == 0)
        is_skipped = np.zeros(len(stations), bool)
        marked[is_lost], is_skipped[is_lost] = self._nearest(stations[is_lost])
        is_settled = np.isfinite(marked)
        earliest[is_settled] = latest[is_settled] = marked[is_settled]
        return Readings(earliest, latest, is_skipped)

    def _nearest(self, stations: Floats) -> tuple[Floats, Bools]:
        """Place stations that are in no series, and tell which lie between two."""
        ends = np.column_stack([self.firsts, self.lasts]).ravel()
        nearest = np.abs(stations[:, None] - ends).argmin(axis=1)
        series = nearest // 2
        is_outer = (nearest == 0) | (nearest == len(ends) - 1)
        beyond = self.directions[series] * (stations - ends[nearest])
        return self.edges[(nearest + 1) // 2] + np.where(is_outer, beyond, 0), ~is_outer

    def in_order(self, stations: Floats, readings: Readings) -> Readings:
        """Narrow down repeated stations by their neighbours, if the others are in order."""
        is_open = readings.is_ambiguous
        steps = np.diff(readings.earliest[~is_open & np.isfinite(stations)])
        if not is_open.any() or np.count_nonzero(steps) < _STEPS_THAT_SHOW_ORDER:
            return readings
        sign = np.sign(np.sign(steps).sum())
        if not sign or np.mean(sign * steps < -_OUT_OF_ORDER_M) > 0.02:
            return readings
        rows = np.flatnonzero(np.isfinite(stations))[:: int(sign)]
        places = {int(row): self._places(stations[row]) for row in np.flatnonzero(is_open)}
        earliest = readings.earliest.copy()
        latest = readings.latest.copy()
        earliest[rows] = _soonest(readings.earliest, places, rows)
        turned = {row: -chainage for row, chainage in places.items()}
        latest[rows[::-1]] = -_soonest(-readings.latest, turned, rows[::-1])
        fits = earliest <= latest
        earliest = np.where(fits, earliest, readings.earliest)
        return replace(readings, earliest=earliest, latest=np.where(fits, latest, readings.latest))

    def within(self, stations: Floats, readings: Readings, extents: Floats) -> Readings:
        """Narrow down repeated stations by the two chainages that each must lie between."""
        earliest = readings.earliest.copy()
        latest = readings.latest.copy()
        for row in np.flatnonzero(readings.is_ambiguous & np.isfinite(extents[:, 0])):
            places = self._places(stations[row])
            places = places[np.abs(places - places.clip(*extents[row])) < _OUT_OF_ORDER_M]
            if len(places):
                earliest[row], latest[row] = places.min(), places.max()
        return replace(readings, earliest=earliest, latest=latest)

    def _places(self, station: float) -> Floats:
        chainage = self.edges[:-1] + self.directions * (station - self.firsts)
        is_inside = (chainage >= self.edges[:-1] - _SAME_M) & (chainage <= self.edges[1:] + _SAME_M)
        return chainage[is_inside]

    def scale_from(self, unit: str | None) -> float:
        """Return what mends a station that was read in feet, if this line counts survey feet."""
        return METRES["usft"] / METRES["ft"] if (unit, self.unit) == ("ft", "usft") else 1.0

    def chainage_of(self, position: Position) -> float:
        """Return the one place that a setting names."""
        found = self.readings([position * self.scale_from(position.unit)], position.mark)
        if found.is_skipped[0]:
            raise ValueError(f"{position.text} is no station of this line: an equation skips it")
        if found.is_ambiguous[0]:
            either = " or ".join(
                f'"{text}"' for text in self.texts([*found.earliest, *found.latest])
            )
            raise ValueError(f"{position.text} occurs twice on this line. Write {either}")
        return float(found.earliest[0])

    def as_setting(self, chainage: float, *, us: bool = False) -> str:
        """Write a place as a project file takes it. The operator's own metres stay metres."""
        if not self.is_chainage:
            return self.text(chainage, whole=False)
        own_unit = self.unit if self.is_stated else "ft"
        unit = own_unit if us else "m"
        value = re.sub(r"\.?0+$", "", f"{chainage / METRES[unit]:.3f}")
        return f"{value} {'m' if unit == 'm' else 'ft'}"

    def text(self, chainage: float, side: Side = "right", *, whole: bool = True) -> str:
        """Write the station at one chainage."""
        return str(self.texts([chainage], side, whole=whole)[0])

    def texts(self, chainage: ArrayLike, side: Side = "right", *, whole: bool = False) -> pd.Series:
        """Write the station at each chainage, marked where it occurs more than once."""
        chainage = np.asarray(chainage, float)
        is_known = np.isfinite(chainage)
        chainage = np.nan_to_num(chainage)
        stations = self.stations(chainage, side)
        parts = _written(stations / METRES[self.unit], 3 if self.unit == "m" else 2, whole)
        if len(self.firsts) > 1:
            parts.append(self._marks(stations, self._series_at(chainage, side)))
        texts = pc.if_else(is_known, pc.binary_join_element_wise(*parts, ""), None)
        return pd.Series(pd.array(texts, pd.StringDtype("pyarrow", na_value=np.nan)))

    def _marks(self, stations: Floats, own_series: Ints) -> pa.Array:
        n_before, n_after = np.zeros((2, len(stations)), int)
        for series in range(len(self.firsts)):
            is_there = np.isfinite(self._in_series(stations, series))
            n_before += is_there & (series < own_series)
            n_after += is_there & (series > own_series)
        names = ["", " BK", " AH", *(f" ({number})" for number in range(2, len(self.firsts)))]
        choices = [n_before + n_after == 0, n_before == 0, n_after == 0]
        return pa.array(names).take(np.select(choices, [0, 1, 2], 2 + n_before))

    def round_chainages(self, step: float, start: float, end: float) -> Floats:
        """Return where stations are multiples of a step, leaving room after each equation."""
        found = []
        for series, (first, last) in enumerate(zip(self.firsts, self.lasts, strict=True)):
            low, high = sorted((first, last))
            multiples = step * np.arange(np.ceil(low / step - 1e-9), high / step + 1e-9)
            chainage = np.sort(self._in_series(multiples, series))
            found.append(chainage[self._series_at(chainage + _SAME_M, "right") == series])
        kept: list[float] = []
        for chainage in np.concatenate(found):
            if start <= chainage <= end and (not kept or chainage - kept[-1] > 0.9 * step):
                kept.append(chainage)
        return np.array(kept)


def _soonest(known: Floats, places: dict[int, Floats], rows: Ints) -> Floats:
    """Go through rows, giving each that has several places the first that is not behind."""
    chainage = known[rows]
    for step in np.flatnonzero(np.isin(rows, list(places))):
        reached = chainage[step - 1] - _OUT_OF_ORDER_M if step else -np.inf
        ahead = places[rows[step]][places[rows[step]] >= reached]
        chainage[step] = ahead.min(initial=np.inf)
    return chainage


def _written(values: Floats, n_digits: int, whole: bool) -> list[pa.Array | str]:
    """Return the parts of stations with `n_digits` after the plus sign, and as many decimals."""
    base = 10**n_digits
    sizes = np.abs(values)
    fine = np.rint((np.rint(sizes) if whole else sizes) * base).astype(np.int64)

    def padded(numbers: Ints) -> pa.Array:
        return pc.utf8_lpad(pa.array(numbers).cast(pa.string()), n_digits, "0")

    signs = pc.if_else((values < 0) & (fine > 0), "-", "")
    decimals = pc.utf8_rtrim(pc.binary_join_element_wise(".", padded(fine % base), ""), ".0")
    hundreds = pa.array(fine // base**2).cast(pa.string())
    return [signs, hundreds, "+", padded(fine // base % base), decimals]
