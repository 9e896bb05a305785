"""The one colour scale of the map, the report and the GIS styles."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle, pairwise

import pandas as pd

from geocorr.schema.layers import Layers

# Lightness falls steadily from safe to critical, so the order survives any colour blindness and a
# grey printer. No colour is green: a low Pf is not a promise.
COLOURS = ("#faf0be", "#f5dc78", "#f6bb4e", "#ee913c", "#d03a3c", "#8c1c68", "#35104f")
UNKNOWN = "#8b949e"
HCA = "#1f8fd6"
# A screening ranks pipe that nobody has measured, so it shares no colour with Pf.
RANK_COLOURS = ("#0c2c84", "#1d7fb8", "#5fc0b4", "#d5eec6")
RANK_LABELS = ("worst quarter", "second", "third", "best quarter")
INK = "#1c2530"
BLUE = "#17608f"
IMMEDIATE = "#d7191c"
DISAGREE = "#00897b"
ALERT = COLOURS[4]  # the first colour above the target
DARK_COLOURS = COLOURS[4:]  # text on these is white
SIDE_COLOURS = {"external": "#b12f5d", "internal": BLUE, "unknown side": INK}
DEPTH_BREAKS = (20, 30, 40, 60, 80)  # percent of the wall, at which the next colour starts
DEPTH_COLOURS = COLOURS[1:]
CLASS_COLOURS = ("#a9cce3", "#d7bde2", "#f5cba7", "#a9dfbf", "#f1b5b5", "#e5e0a3", "#c5ccd3")

_SOILS = (
    "#c9b79c",
    "#9fb8a0",
    "#b9c2cf",
    "#b3abc9",
    "#c7a79d",
    "#94b7bd",
    "#bcc596",
    "#cbb0c1",
    "#aaa595",
)
_DECADES_ABOVE_TARGET = 2


def soil_colours(layers: Layers) -> dict[str, str]:
    """Give soils muted colours, which repeat when there are many."""
    names: list[str] = []
    for layer in ("soil_ranges", "soil_areas"):
        if layer in layers:
            names += layers[layer]["soil"].dropna().tolist()
    return dict(zip(dict.fromkeys(names), cycle(_SOILS)))


def rank_class(ranks: pd.Series) -> pd.Series:
    """Return the quarter, from 0, that each rank lies in."""
    return (ranks - 1) * len(RANK_COLOURS) // len(ranks)


@dataclass(frozen=True)
class Scale:
    """Decades of probability, with the target on a boundary."""

    target: float
    ceiling: float = 0.5

    @property
    def breaks(self) -> list[float]:
        """The boundaries between the colours."""
        highest = min(self.target * 10**_DECADES_ABOVE_TARGET, self.ceiling)
        top_power = math.floor(math.log10(highest / self.target) + 1e-9)
        n_breaks = len(COLOURS) - 1
        powers = range(top_power - n_breaks + 1, top_power + 1)
        return [float(f"{self.target * 10.0**power:.6g}") for power in powers]

    @property
    def labels(self) -> list[str]:
        """What each colour stands for."""
        return class_labels(self.breaks)

    def colour(self, value: float) -> str:
        """Return the colour of a probability; NaN is unknown.

        >>> [Scale(1e-3).colour(p) == COLOURS[at] for p, at in ((0, 0), (1e-3, 3), (2e-3, 4))]
        [True, True, True]
        """
        if math.isnan(value):
            return UNKNOWN
        return COLOURS[bisect_left(self.breaks, value)]


def _short_scientific(value: float) -> str:
    return f"{value:.1e}".replace(".0e", "e").replace("e-0", "e-").replace("e+0", "e")


def class_labels(
    breaks: list[float], as_text: Callable[[float], str] = _short_scientific
) -> list[str]:
    """Name the classes that some boundaries mark off."""
    ends = [as_text(value) for value in breaks]
    between = [f"{low} to {high}" for low, high in pairwise(ends)]
    return [f"up to {ends[0]}", *between, f"over {ends[-1]}"]
