"""Numbers as they are shown to people, in metric or US units."""

import math
from dataclasses import dataclass, field

import pandas as pd

from geocorr._core.phrases import BLANK, probability
from geocorr._core.phrases import number as number
from geocorr._core.shown_units import Units
from geocorr._core.units import factor
from geocorr.report.palette import Scale, class_labels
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
class Display(Units):
    """The units and colour scale of one result."""

    scale: Scale = field(kw_only=True)

    @classmethod
    def of(cls, layers: Layers) -> "Display":
        """Follow the project file that made a result."""
        us = settings_of(layers, "output").get("units") == "us"
        stationing = stationing_of(layers) if "stationing" in layers else None
        scale = Scale(settings_of(layers, "forecast")["target"])
        return cls(us, scale=scale, stationing=stationing)

    @property
    def pf_labels(self) -> list[str]:
        """What each colour of a segment stands for, as a Pf for `per_length`."""
        return class_labels([self.pf_per_length(limit) for limit in self.scale.breaks])

    def length_or_blank(self, metres: float) -> str:
        """Show a length of pipe, unless it is zero."""
        return self.length(metres) if metres else BLANK

    def strength(self, mpa: float) -> str:
        """Show a steel's strength. US grades are whole hundreds of psi."""
        step = 100 * factor("psi", "mpa")
        return self.pressure(step * round(mpa / step) if self.us and mpa > 0 else mpa)

    def rounded_down(self, mpa: float) -> float:
        """Round a pressure in MPa down to the last digit that is shown."""
        step = factor("psi", "mpa") if self.us else 0.01
        return step * math.floor(mpa / step + 1e-6)

    def pressure_limit(self, mpa: float) -> str:
        """Show a pressure that must not be passed, rounded down."""
        return self.pressure(self.rounded_down(mpa))
