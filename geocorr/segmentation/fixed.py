"""Methods that do not look at the defects."""

import numpy as np

from geocorr.errors import ProjectError
from geocorr.segmentation.line import Cut, Line, Options

MAX_SEGMENTS = 200_000


def whole(line: Line, options: Options) -> Cut:
    """Leave the line in one piece."""
    return Cut(np.empty(0))


def soil(line: Line, options: Options) -> Cut:
    """Cut wherever the soil changes."""
    return Cut(line.soil_edges)


def static(line: Line, options: Options) -> Cut:
    """Cut at every multiple of a fixed length; the last segment takes what is left."""
    step = options.static_length
    if (size := (line.end - line.start) / step) > MAX_SEGMENTS:
        raise ProjectError(
            f"segmentation.static_length of {step:g} m makes {size:,.0f} segments, over the limit "
            f"of {MAX_SEGMENTS:,}. Choose a longer one."
        )
    return Cut(step * np.arange(np.ceil(line.start / step), line.end / step))


def valves(line: Line, options: Options) -> Cut:
    """Cut at every valve."""
    return Cut(line.valves)
