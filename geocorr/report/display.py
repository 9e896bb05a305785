"""Numbers as they are shown to people, in metric or US units."""

import math
from dataclasses import dataclass

import pandas as pd

from geocorr._core.phrases import BLANK, probability
from geocorr._core.stationing import Side, Stationing
from geocorr._core.units import factor
from geocorr.report.palette import Scale
from geocorr.schema.layers import Layers
from geocorr.schema.record import settings_of
from geocorr.schema.stations import stationing_of
from geocorr.segmentation.registry import method_of, name_and_side


def title_of(method: str) -> str:
    """Name a segmentation for a reader.

    >>> title_of("changepoint_external")
    'Changepoints, external'
    """
    _, side = name_and_side(method)
    title = method_of(method).title
    return f"{title}, {side}" if side else title


def number(value: float | None, digits: int = 0) -> str:
    """Show a number with thousands separators."""
    return BLANK if value is None or pd.isna(value) else f"{value:,.{digits}f}"


def text_or_blank(value: object) -> str:
    """Show a name or a label that may be missing."""
    return BLANK if pd.isna(value) else str(value)


def amount(value: float) -> str:
    """Show a quantity of any size to about two digits.

    >>> [amount(value) for value in (1234.5, 2.5, 0.031, 4e-6)]
    ['1,234', '2.5', '0.031', '4.0e-6']
    """
    if pd.isna(value) or value < 0.01:
        return probability(value)
    return number(value) if value >= 9.95 else f"{value:.2g}"


def round_step(least: float) -> float:
    """Round up to 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(least))
    steps = [multiple * decade for multiple in (1, 2, 5, 10)]
    return min(step for step in steps if step >= least * 0.999)


def percent(share: float) -> str:
    """Show a share."""
    return BLANK if pd.isna(share) else f"{share:.0%}"


def clock(degrees: float) -> str:
    """Show a position round the pipe as on a clock face.

    >>> clock(217.5), clock(359.9)
    ('7:15', '12:00')
    """
    if pd.isna(degrees):
        return BLANK
    hours, minutes = divmod(round(degrees * 2) % 720, 60)
    return f"{hours or 12}:{minutes:02}"


@dataclass(frozen=True)
class Display:
    """The units and colour scale of one result."""

    us: bool
    scale: Scale
    stationing: Stationing | None = None  # only the operator's own

    @classmethod
    def of(cls, layers: Layers) -> "Display":
        """Follow the project file that made a result."""
        us = settings_of(layers, "output").get("units") == "us"
        stationing = stationing_of(layers) if "stationing" in layers else None
        return cls(us, Scale(settings_of(layers, "forecast")["target"]), stationing)

    @property
    def stations(self) -> Stationing | None:
        """How positions are written as stations; None if they are shown as kilometres."""
        return self.stationing or (Stationing(unit="ft") if self.us else None)

    def chainage(self, metres: float, side: Side = "right") -> str:
        """Show a position as a kilometre or a station.

        >>> Display(False, Scale(1e-3)).chainage(1234.4), Display(True, Scale(1e-3)).chainage(1000)
        ('1.234', '32+81')
        """
        return self.stations.text(metres, side) if self.stations else f"{metres / 1000:.3f}"

    @property
    def axis(self) -> str:
        """What a position is called."""
        return "station" if self.stations else "km"

    @property
    def distance_unit(self) -> str:
        """The unit of a short distance along the line."""
        return "ft" if self.us else "m"

    @property
    def size_unit(self) -> str:
        """The unit of a defect's size or a wall."""
        return "in" if self.us else "mm"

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

    def span(self, start: float, end: float) -> str:
        """Show a stretch."""
        return f"{self.axis} {self.chainage(start)} to {self.chainage(end, 'left')}"

    def length(self, metres: float) -> str:
        """Show a length of pipe."""
        short, long = ("ft", "mi") if self.us else ("m", "km")
        in_long_unit = metres * factor("m", long)
        if in_long_unit >= 1:
            return f"{in_long_unit:,.2f} {long}"
        digits = 1 if 0 < metres < 10 else 0
        return f"{number(metres * factor('m', short), digits)} {short}"

    def length_or_blank(self, metres: float) -> str:
        """Show a length of pipe, unless it is zero."""
        return self.length(metres) if metres else BLANK

    def size(self, mm: float) -> str:
        """Show a defect's size or a wall."""
        if pd.isna(mm):
            return BLANK
        return f"{mm * factor('mm', 'in'):.3g} in" if self.us else f"{mm:.4g} mm"

    def pressure(self, mpa: float) -> str:
        """Show a pressure."""
        if pd.isna(mpa):
            return BLANK
        return f"{mpa * factor('mpa', 'psi'):,.0f} psi" if self.us else f"{mpa:.2f} MPa"

    def pressure_limit(self, mpa: float) -> str:
        """Show a pressure that must not be passed, rounded down."""
        step = factor("psi", "mpa") if self.us else 0.01
        return self.pressure(step * math.floor(mpa / step + 1e-6))
