"""Quantities as a person reads them, in metric or US units.

Every method takes metres, mm or MPa. A ``spec`` formats the metric number; the US one gets as many
digits as suit its unit.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geocorr._core.arrays import Floats
from geocorr._core.phrases import BLANK, number, probability
from geocorr._core.stationing import Side, Stationing, station_unit
from geocorr._core.units import factor
from geocorr.errors import listed

_Values = TypeVar("_Values", float, Floats, pd.Series)


@dataclass(frozen=True)
class Units:
    """The units of one project's text, and the operator's own stations if the line has them."""

    us: bool = False
    stationing: Stationing | None = field(default=None, kw_only=True)

    @property
    def stations(self) -> Stationing | None:
        """How positions are written as stations; None if they are shown as kilometres."""
        return self.stationing or (Stationing(unit="ft") if self.us else None)

    @property
    def axis(self) -> str:
        """What a position is called."""
        return "station" if self.stations else "km"

    def chainage(self, metres: float, side: Side = "right") -> str:
        """Show a position as a kilometre or a station.

        >>> Units().chainage(1234.4), Units(us=True).chainage(1000)
        ('1.234', '32+81')
        """
        return self.stations.text(metres, side) if self.stations else f"{metres / 1000:.3f}"

    def span(self, start: float, end: float) -> str:
        """Show a stretch in kilometres or stations."""
        return f"{self.axis} {self.chainage(start)} to {self.chainage(end, 'left')}"

    def place(self, metres: float, *, named: bool = False) -> str:
        """Show a position in a sentence, in metres or as a station.

        >>> Units().place(1000), Units().place(1000, named=True), Units(us=True).place(1000)
        ('1,000 m', 'chainage 1,000 m', 'station 32+81')
        """
        if self.stations:
            return f"station {self.chainage(metres)}"
        return f"{'chainage ' if named else ''}{metres:,.0f} m"

    def between(self, start: float, end: float, *, named: bool = False) -> str:
        """Show a stretch in a sentence, in metres or stations.

        >>> Units().between(0, 1000), Units(us=True).between(0, 1000)
        ('0 to 1,000 m', 'station 0+00 to 32+81')
        """
        if self.stations:
            return self.span(start, end)
        return f"{'chainage ' if named else ''}{start:,.0f} to {end:,.0f} m"

    @property
    def distance_unit(self) -> str:
        """The unit of a short distance along the line."""
        return "ft" if self.us else "m"

    @property
    def long_unit(self) -> str:
        """The unit of a long distance."""
        return "mi" if self.us else "km"

    def distance(self, metres: float, spec: str = ",.0f") -> str:
        """Show a distance in metres or feet, however long it is.

        >>> Units().distance(1500), Units(us=True).distance(1500), Units(us=True).distance(0.5, "g")
        ('1,500 m', '4,921 ft', '1.64 ft')
        """
        if not self.us:
            return f"{metres:{spec}} m"
        feet = metres * factor("m", "ft")
        return f"{feet:{spec}} ft" if spec.endswith("f") else f"{_digits(feet)} ft"

    def long_distance(self, metres: float, spec: str = ",.0f") -> str:
        """Show a distance in kilometres or miles."""
        value = metres * factor("m", self.long_unit)
        return f"{_digits(value)} mi" if self.us else f"{value:{spec}} km"

    def length(self, metres: float) -> str:
        """Show a length of pipe, in the short or the long unit."""
        in_long_unit = metres * factor("m", self.long_unit)
        if in_long_unit >= 1:
            return f"{in_long_unit:,.2f} {self.long_unit}"
        digits = 1 if 0 < metres < 10 else 0
        return f"{number(metres * factor('m', self.distance_unit), digits)} {self.distance_unit}"

    @property
    def size_unit(self) -> str:
        """The unit of a defect's size or a wall."""
        return "in" if self.us else "mm"

    def size(self, mm: float, spec: str = ".4g") -> str:
        """Show a defect's size or a wall."""
        if pd.isna(mm):
            return BLANK
        return f"{_digits(mm * factor('mm', 'in'))} in" if self.us else f"{mm:{spec}} mm"

    def diameter(self, mm: float, spec: str = ".4g") -> str:
        """Show a diameter, which in inches needs a digit more than a wall.

        >>> Units(us=True).diameter(273.1)
        '10.75 in'
        """
        return f"{mm * factor('mm', 'in'):.4g} in" if self.us else f"{mm:{spec}} mm"

    @property
    def pressure_unit(self) -> str:
        """The unit of a pressure or a stress."""
        return "psi" if self.us else "MPa"

    def pressure(self, mpa: float, spec: str = ".2f") -> str:
        """Show a pressure or a stress."""
        if pd.isna(mpa):
            return BLANK
        sign = "+" if spec.startswith("+") else ""
        return f"{mpa * factor('mpa', 'psi'):{sign},.0f} psi" if self.us else f"{mpa:{spec}} MPa"

    @property
    def rate_unit(self) -> str:
        """The unit of a rate of growth."""
        return "mils a year" if self.us else "mm a year"

    @property
    def rate_factor(self) -> float:
        """What turns mm a year into `rate_unit`."""
        return factor("mm", "mil") if self.us else 1.0

    def rate(self, mm_per_year: float) -> str:
        """Show a rate of growth, without its unit."""
        return number(mm_per_year * self.rate_factor, digits=1 if self.us else 3)

    @property
    def unit_length(self) -> str:
        """The length of pipe to which a count or a Pf is scaled."""
        return "mile" if self.us else "km"

    @property
    def per_length(self) -> str:
        """The words after such a count or Pf."""
        return f"per {self.unit_length}"

    def count_per_length(self, per_km: _Values) -> _Values:
        """Scale something that adds up along the line, such as defects or risk, to `per_length`."""
        return per_km * factor(self.long_unit, "km")

    def pf_per_length(self, per_km: _Values) -> _Values:
        """Scale a Pf or a target to `per_length`. Hazards add up, and probabilities do not.

        >>> round(float(Units(us=True).pf_per_length(0.5)), 4)
        0.6723
        """
        if not self.us:
            return per_km
        with np.errstate(divide="ignore"):
            scaled: _Values = -np.expm1(np.log1p(-per_km) * factor("mi", "km"))
        return scaled

    def pf(self, per_km: float) -> str:
        """Show a Pf or a target as it is for `per_length`, without those words."""
        return BLANK if pd.isna(per_km) else probability(self.pf_per_length(per_km))

    @property
    def kilometre(self) -> str:
        """What to call one of the kilometres that are each held to the target."""
        return "0.62-mile stretch" if self.us else "kilometre"

    @property
    def kilometres(self) -> str:
        """The plural of `kilometre`."""
        return "0.62-mile stretches" if self.us else "kilometres"

    def several(self, values: ArrayLike, unit: str, most: int) -> str:
        """List the distinct walls, diameters or pressures among some in ``mm`` or ``MPa``.

        >>> Units(us=True).several([9.525, 6.35, 6.35], "mm", 4)
        '0.25, 0.375 in'
        """
        scale, name = self._in_place_of(unit)
        known = np.asarray(values, float)
        distinct = np.unique(known[np.isfinite(known)]) * scale
        texts = (_digits(value, 4) if self.us else f"{value:.4g}" for value in distinct)
        return f"{listed(texts, most)} {name}"

    def setting(self, value: float, unit: str, digits: int = 5) -> str:
        """Write a quantity in ``mm`` or ``MPa`` as a project file takes it.

        >>> Units().setting(609.6, "mm"), Units(us=True).setting(9.9285, "MPa", 4)
        ('609.6 mm', '1440 psi')
        """
        scale, name = self._in_place_of(unit)
        return f"{_digits(value * scale, digits).replace(',', '')} {name}"

    def _in_place_of(self, unit: str) -> tuple[float, str]:
        name = {"mm": self.size_unit, "MPa": self.pressure_unit}[unit]
        return factor(unit.lower(), name.lower()), name

    def reach_setting(self, metres: float) -> str:
        """Write a reach for a project file. It is rounded up, so that it takes in no less.

        >>> Units().reach_setting(15), Units(us=True).reach_setting(15)
        ('15 m', '49.22 ft')
        """
        if not self.us:
            return f"{metres:g} m"
        return f"{math.ceil(100 * metres * factor('m', 'ft')) / 100:.10g} ft"

    def as_written(self, unit: str | None) -> "Units":
        """Return the units in which to quote a column of distances, which may itself be metric."""
        return replace(self, us=self.us and station_unit(unit or "ft") != "m")

    def model_name(self, title: str) -> str:
        """Name a burst model. The code itself gives the margin of Modified B31G in both ways."""
        return title.replace("69 MPa", "10 ksi") if self.us else title

    def either(self, metric: str, us: str) -> str:
        """Choose between two wordings, such as of an example for the project file."""
        return us if self.us else metric


def _digits(value: float, n_digits: int = 3) -> str:
    """Write some significant digits, or all the whole ones, and never an exponent.

    >>> [_digits(value) for value in (0.25, 0.37402, 164.04, 32808.4, 0.00001234, 0)]
    ['0.25', '0.374', '164', '32,808', '0.0000123', '0']
    """
    if not value or not math.isfinite(value):
        return f"{value:g}"
    decimals = max(n_digits - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


_METRIC = Units()
_CURRENT: ContextVar[Units] = ContextVar("units", default=_METRIC)


def shown() -> Units:
    """Return the units to word a message in: those of the project at hand, or else metric."""
    return _CURRENT.get()


@contextmanager
def showing(units: Units) -> Iterator[None]:
    """Word messages in some units until the block ends. A new thread does not inherit them."""
    token = _CURRENT.set(units)
    try:
        yield
    finally:
        _CURRENT.reset(token)
