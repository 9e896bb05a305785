"""Ways to cut the line. A method takes a `Line` and returns the chainages of its breaks.

To add one, write its module and add a line to `METHODS`.
"""

from collections.abc import Callable

from geocorr.segmentation.changepoint import changepoint
from geocorr.segmentation.crops import crops
from geocorr.segmentation.fixed import soil, static, valves, whole
from geocorr.segmentation.line import Cut, Line, Options
from geocorr.segmentation.risk import risk

METHODS: dict[str, Callable[[Line, Options], Cut]] = {
    "whole": whole,
    "soil": soil,
    "static": static,
    "changepoint": changepoint,
    "crops": crops,
    "risk": risk,
    "valves": valves,
}
