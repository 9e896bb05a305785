"""Methods that do not look at the defects."""

from typing import Annotated

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.fields import Metres, Settings, within
from geocorr._core.shown_units import shown
from geocorr.errors import ProjectError
from geocorr.segmentation.line import Cut, Line
from geocorr.segmentation.method import Method, Priority

MAX_SEGMENTS = 200_000


class StaticOptions(Settings):
    """The length of the segments."""

    static_length: Annotated[Metres, within(1, 1e7, "m")] = 1000.0


def whole(line: Line, options: Settings) -> Cut:
    """Leave the line in one piece."""
    return Cut(np.empty(0))


def soil(line: Line, options: Settings) -> Cut:
    """Cut wherever the soil changes."""
    return Cut(line.soil_edges)


def static(line: Line, options: StaticOptions) -> Cut:
    """Cut at every multiple of a fixed length; the last segment takes what is left."""
    step = options.static_length
    size = (line.end - line.start) / step
    if size > MAX_SEGMENTS:
        raise ProjectError(
            f"segmentation.static_length of {shown().distance(step, 'g')} makes {size:,.0f} "
            f"segments, over the limit of {MAX_SEGMENTS:,}. Choose a longer one."
        )
    return Cut(multiples(step, line.start, line.end))


def multiples(step: float, start: float, end: float) -> Floats:
    """Return the multiples of a length that lie between two chainages.

    >>> multiples(1000, 500, 3000)
    array([1000., 2000.])
    """
    return step * np.arange(np.ceil(start / step), end / step)


def valves(line: Line, options: Settings) -> Cut:
    """Cut at every valve."""
    return Cut(line.valves)


WHOLE = Method(whole, "Whole line", "nothing", by_default=True)
SOIL = Method(
    soil, "Soil", "layout", Priority(worst_spots=10, overview=50), needs="soil", by_default=True
)
STATIC = Method(
    static,
    "Fixed length",
    "layout",
    Priority(worst_spots=40, overview=60),
    StaticOptions,
    by_default=True,
)
VALVES = Method(valves, "Valve to valve", "layout", Priority(overview=10), needs="valves")
