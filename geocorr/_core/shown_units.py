"""Quantities as a person reads them, in metric or US units.

Every method takes metres, mm or MPa. A ``spec`` formats the metric number; the US one gets as many
digits as suit its unit.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.phrases import BLANK, number, probability
from geocorr._core.stationing import Side, Stationing
from geocorr._core.units import factor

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
        return f"{feet:{spec}} ft" if spec.endswith("f") else f"{_three_digits(feet)} ft"

    def long_distance(self, metres: float, spec: str = ",.0f") -> str:
        """Show a distance in kilometres or miles."""
        value = metres * factor("m", self.long_unit)
        return f"{_three_digits(value)} mi" if self.us else f"{value:{spec}} km"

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
        return f"{_three_digits(mm * factor('mm', 'in'))} in" if self.us else f"{mm:{spec}} mm"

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
    def per_length(self) -> str:
        """The words after a count or a Pf that is scaled to a length of pipe."""
        return "per mile" if self.us else "per km"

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

    def either(self, metric: str, us: str) -> str:
        """Choose between two wordings, such as of an example for the project file."""
        return us if self.us else metric


def _three_digits(value: float) -> str:
    """Write three significant digits, or all the whole ones, and never an exponent.

    >>> [_three_digits(value) for value in (0.25, 0.37402, 164.04, 32808.4, 0.00001234, 0)]
    ['0.25', '0.374', '164', '32,808', '0.0000123', '0']
    """
    if not value or not math.isfinite(value):
        return f"{value:g}"
    decimals = max(2 - math.floor(math.log10(abs(value))), 0)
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
