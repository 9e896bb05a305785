"""What a segmentation method is given, and what it gives back."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals, bin_of

SHORTEST_M = 1e-3
SIGNALS = {"depth": "depth_pct", "length": "length_mm", "width": "width_mm"}


@dataclass(frozen=True)
class Line:
    """The line as the methods see it.

    `defects` is in chainage order, with ``chainage_m``, ``side``, ``hazard``, the sizes, and
    ``around_m`` and ``girth_m``: the distance round the pipe from its top, and all the way round.
    `wants_tables` is false where only the breaks will be used, as when a method is scored.
    """

    start: float
    end: float
    defects: pd.DataFrame
    inspected: Intervals
    soil_edges: Floats = field(default_factory=lambda: np.empty(0))
    valves: Floats = field(default_factory=lambda: np.empty(0))
    wants_tables: bool = True

    @property
    def chainage(self) -> Floats:
        """The defects' chainages."""
        return self.defects["chainage_m"].to_numpy()

    @property
    def hazard(self) -> Floats:
        """The defects' hazards."""
        return self.defects["hazard"].to_numpy()

    def edges(self, breaks: Floats) -> Floats:
        """Turn breaks into the edges of segments that cover the line once."""
        is_inside = (breaks > self.start + SHORTEST_M) & (breaks < self.end - SHORTEST_M)
        inner = np.unique(breaks[is_inside])
        is_apart = np.diff(inner, prepend=-np.inf) > SHORTEST_M
        return np.r_[self.start, inner[is_apart], self.end]

    def stretches(self) -> Iterator[pd.DataFrame]:
        """Yield the defects of each inspected stretch."""
        stretch = bin_of(np.r_[self.inspected.starts, np.inf], self.chainage)
        for _, defects in self.defects.groupby(stretch):
            yield defects


def signal_name(column: str) -> str:
    """Return the name by which a project asks for a column of sizes."""
    return next(name for name, of_signal in SIGNALS.items() if of_signal == column)


def by_side(defects: pd.DataFrame) -> Iterator[tuple[str | None, pd.DataFrame]]:
    """Yield the defects of each wall side, and those with none."""
    for side, on_side in defects.groupby("side", dropna=False):
        yield (side if isinstance(side, str) else None), on_side


def midway(chainage: Floats, changes: Ints) -> Floats:
    """Return the chainage between the two defects on either side of each change."""
    return (chainage[changes - 1] + chainage[changes]) / 2


@dataclass(frozen=True)
class Cut:
    """A method's breaks, each wall side's own, and any tables that show how it found them."""

    breaks: Floats
    sides: dict[str, Floats] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
