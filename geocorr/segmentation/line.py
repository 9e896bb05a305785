"""What a segmentation method is given, and what it gives back."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geocorr._typing import Floats, Ints
from geocorr.intervals import Intervals, bin_of

SHORTEST_M = 1e-3
SIGNALS = {"depth": "depth_pct", "length": "length_mm", "width": "width_mm"}


@dataclass(frozen=True)
class Line:
    """The line as the methods see it.

    `defects` is in chainage order, with ``chainage_m``, ``side``, ``hazard`` and the sizes.
    """

    start: float
    end: float
    defects: pd.DataFrame
    inspected: Intervals
    soil_edges: Floats = field(default_factory=lambda: np.empty(0))
    valves: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def chainage(self) -> Floats:
        """The defects' chainages."""
        return self.defects["chainage_m"].to_numpy()

    def edges(self, breaks: Floats) -> Floats:
        """Turn breaks into the edges of segments that cover the line once."""
        inner = np.unique(
            breaks[(breaks > self.start + SHORTEST_M) & (breaks < self.end - SHORTEST_M)]
        )
        return np.r_[self.start, inner[np.diff(inner, prepend=-np.inf) > SHORTEST_M], self.end]

    def stretches(self) -> list[Ints]:
        """Return the defects' row numbers for each inspected stretch."""
        stretch = bin_of(np.r_[self.inspected.starts, np.inf], self.chainage)
        return np.split(
            np.arange(len(stretch)), np.searchsorted(stretch, range(1, len(self.inspected)))
        )


@dataclass(frozen=True)
class Options:
    """The user's settings for the methods."""

    static_length: float = 1000.0
    min_defects: int = 30


@dataclass(frozen=True)
class Cut:
    """A method's breaks, and any tables that show how it found them."""

    breaks: Floats
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
