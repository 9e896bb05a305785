"""The method of Amaya-Gómez et al. (2020), in full.

Its moving average makes neighbouring values alike, so it also finds changes in pure noise.
"""

import math
from collections import defaultdict
from functools import partial
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from geocorr._core.arrays import Floats, Ints
from geocorr._core.fields import within
from geocorr._core.threads import threaded
from geocorr.segmentation.line import Cut, Line, by_side, midway, signal_name
from geocorr.segmentation.method import Method, Priority
from geocorr.segmentation.moran import Neighbours
from geocorr.segmentation.options import SizeOptions
from geocorr.segmentation.penalty_path import Signal, Solution

PENALTIES = (1.0, 10_000.0)
_MOST_MORAN_POINTS = 1001


class CropsOptions(SizeOptions):
    """A penalty or a number of changes, to use in place of the elbow."""

    crops_penalty: Annotated[float, within(1e-6, 1e12)] | None = None
    crops_changes: Annotated[int, within(0, 10_000)] | None = None

    @model_validator(mode="after")
    def _penalty_or_changes(self) -> Self:
        if self.crops_penalty is not None and self.crops_changes is not None:
            raise ValueError("give crops_penalty or crops_changes, not both")
        return self


def crops(line: Line, options: CropsOptions) -> Cut:
    """Segment each filtered signal of each wall side, and merge the breaks."""
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    gaps = line.inspected.edges
    sides = {}
    for side, defects in by_side(line.defects):
        sizes = defects[options.columns].dropna(axis=1, how="all")
        if len(defects) < max(2 * options.min_defects, window(0)):
            continue
        chainage = defects["chainage_m"].to_numpy()
        averages = sizes.rolling(window(len(sizes)), center=True, min_periods=1).mean()
        filtered = averages.ffill().bfill()
        signals = [Signal(values.to_numpy()) for _, values in filtered.items()]
        solved = threaded(partial(_changes, options=options), signals)
        breaks = []
        for column, (changes, costs) in zip(filtered, solved, strict=True):
            breaks.append(midway(chainage, changes))
            tables["crops_costs"].append(costs.assign(side=side, signal=signal_name(column)))
        sides[side] = merged(np.concatenate([[], *breaks]), gaps, chainage, options.min_defects)
        if line.wants_tables:
            tables["crops_signals"].append(filtered.assign(side=side, chainage_m=chainage))
            tables["crops_moran"].append(_moran(defects, sizes).assign(side=side))
    both = merged(np.concatenate([[], *sides.values()]), gaps, line.chainage, options.min_defects)
    return Cut(
        both,
        {side: breaks for side, breaks in sides.items() if side},
        {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()},
    )


def window(size: int) -> int:
    """Return the moving average's width: 1% of the defects, at least 31, and odd.

    >>> window(100), window(43_399)
    (31, 435)
    """
    return max(31, math.ceil(size / 100)) | 1


def _changes(signal: Signal, options: CropsOptions) -> tuple[Ints, pd.DataFrame]:
    if options.crops_changes is not None:
        path = [signal.with_changes(options.crops_changes)]
    elif options.crops_penalty is not None:
        path = [signal.solve(options.crops_penalty)]
    else:
        path = signal.path(*PENALTIES)
    chosen = elbow(path)
    rows = [(step.penalty, len(step.changes), step.cost, step is chosen) for step in path]
    return chosen.changes, pd.DataFrame(rows, columns=["penalty", "n_changes", "cost", "is_elbow"])


def elbow(path: list[Solution]) -> Solution:
    """Return the solution at the greatest curvature of log cost against log segment count."""
    from scipy.interpolate import make_smoothing_spline

    x = np.log([len(s.changes) + 1 for s in path])
    y = np.log([s.cost + 1e-9 * (path[0].cost + 1) for s in path])
    if len(path) < 3:
        return path[-1] if y[-1] < y[0] - np.log(2) else path[0]
    # Most of the path crowds into its far end, so the spline is fitted on an even grid.
    grid = np.linspace(x[0], x[-1], 60)
    spline = make_smoothing_spline(grid, np.interp(grid, x, y), lam=1e-5 * np.ptp(x) ** 3)
    curvature = spline(x, 2) / (1 + spline(x, 1) ** 2) ** 1.5
    bends = curvature if curvature[1:-1].max() > 0 else -curvature
    return path[1 + int(np.argmax(bends[1:-1]))]


def merged(breaks: Floats, fixed: Floats, chainage: Floats, fewest: int) -> Floats:
    """Drop breaks until no segment has `fewest` defects or fewer. `fixed` ones stay.

    A segment that is too small joins the shorter of its neighbours.

    >>> merged(np.array([39.5, 45.5]), np.array([0.0, 99.0]), np.arange(100.0), 30)
    array([ 0. , 45.5, 99. ])
    """
    edges = np.unique(np.r_[breaks, fixed])
    while len(edges) > 2:
        loose = ~np.isin(edges, fixed)
        counts = np.diff(np.searchsorted(chainage, edges)).astype(float)
        counts[~(loose[:-1] | loose[1:])] = np.inf
        smallest = int(counts.argmin())
        if counts[smallest] > fewest:
            break
        lengths = np.r_[np.inf, np.diff(edges), np.inf]
        backwards = loose[smallest] and (
            not loose[smallest + 1] or lengths[smallest] <= lengths[smallest + 2]
        )
        edges = np.delete(edges, smallest if backwards else smallest + 1)
    return edges


def _moran(defects: pd.DataFrame, sizes: pd.DataFrame) -> pd.DataFrame:
    """Return Moran's I in successive windows, with distances in metres over the pipe's surface."""
    width = window(len(defects))
    along, around, girth = defects[["chainage_m", "around_m", "girth_m"]].to_numpy().T
    signals = {signal_name(column): values.to_numpy() for column, values in sizes.items()}

    def in_window(first: int) -> list[dict[str, object]]:
        sample = slice(first, first + width, math.ceil(width / _MOST_MORAN_POINTS))
        axial = along[sample] - along[sample, None]
        arc = np.nan_to_num(np.abs(around[sample] - around[sample, None]), copy=False)
        neighbours = Neighbours(np.sqrt(axial**2 + np.minimum(arc, girth[sample] - arc) ** 2))
        span = {"from_m": along[first], "to_m": along[first + width - 1]}
        return [
            span | {"signal": name} | neighbours.moran(_filled(values[sample]))._asdict()
            for name, values in signals.items()
        ]

    windows = threaded(in_window, range(0, len(defects) - width + 1, width))
    return pd.DataFrame([row for rows in windows for row in rows])


def _filled(values: Floats) -> Floats:
    """Put the mean in place of blanks."""
    is_blank = np.isnan(values)
    return values if is_blank.all() else np.where(is_blank, values[~is_blank].mean(), values)


def _at_elbow_penalty(
    options: CropsOptions, tables: dict[str, pd.DataFrame], share: float
) -> CropsOptions:
    """Keep the elbow's penalty per defect, since the whole path again would double the time."""
    is_chosen = options.crops_changes is not None or options.crops_penalty is not None
    if is_chosen or "crops_costs" not in tables:
        return options
    penalties = tables["crops_costs"].query("is_elbow")["penalty"]
    return options.model_copy(update={"crops_penalty": float(penalties.median() * share)})


METHOD = Method(
    crops,
    "CROPS",
    "sizes",
    Priority(worst_spots=20, overview=20),
    CropsOptions,
    options_for_subset=_at_elbow_penalty,
)
