"""Each defect's failure probability over the years.

Pf after growth is today's Pf at a greater depth, averaged over the growth (Eq 18). So Pf is
tabulated once against depth and length, and every year is one more weighted sum down that table.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geocorr._core.arrays import Floats, Ints
from geocorr.growth.rates import Rate
from geocorr.reliability.bounds import from_hazard, hazard
from geocorr.reliability.flaws import Flaws, groups, in_few_pressures
from geocorr.reliability.fragility import rounded
from geocorr.reliability.limit_state import FAILURE, LimitState
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.quadrature import log_of

STEP = 0.0025  # of the wall
DEPTHS = STEP * np.arange(561)  # far enough past the wall that any sizing error leaves it failed
_ALL_ROWS = np.arange(len(DEPTHS))
_LENGTH_STEP = 0.05  # in the log of the length
_LENGTH_OFFSET_MM = 20  # added before the log, so that very short defects need few columns
_ALL_BUT_CERTAIN = 0.999  # the tables cannot resolve what a year adds beyond this
_MOST_WALLS = 8  # more are rounded, to keep the tables few


def after_growth(
    pf: Floats, rate: Rate, walls_per_mm: float, family: str = "gamma", rows: Ints = _ALL_ROWS
) -> Floats:
    """Average Pf, tabulated at `DEPTHS` down its first axis, over the growth in some years.

    `walls_per_mm` is those years over the wall thickness, and `rows` are the depths to start from.
    """
    masses, beyond = _growth_in_steps(rate, walls_per_mm, family)
    size = len(DEPTHS)
    weights = sliding_window_view(np.r_[np.zeros(size), masses], size)[size - rows]
    weights[:, -1] = beyond[size - 1 - rows]
    return np.minimum(weights @ pf, 1.0)


@lru_cache(maxsize=4096)
def _growth_in_steps(rate: Rate, walls_per_mm: float, family: str) -> tuple[Floats, Floats]:
    """Return the chance of growing by each number of steps, and by at least so many.

    Growth is shared between neighbouring steps so that its mean stays exact; a normal rate below
    zero counts as none.
    """
    steps = STEP * np.arange(len(DEPTHS) + 1)
    excess = rate.excess(steps / walls_per_mm, family) * walls_per_mm / STEP
    beyond = np.r_[1.0, np.clip(-np.diff(excess), 0, 1)]
    masses = -np.diff(beyond)
    return np.where(masses > 1e-100, masses, 0.0), beyond


@dataclass(frozen=True)
class _Table:
    """The chances of each event by depth and length on one pipe, and where some flaws lie in it.

    Each flaw is `down` and `across` of the way from the cell at `row` and `column` to the next.
    """

    wall: float
    chances: Floats
    flaws: Ints
    row: Ints
    column: Ints
    down: Floats
    across: Floats

    def grown(
        self, members: Ints, rate: Rate, years: Iterable[int], family: str, event: int
    ) -> Iterator[Floats]:
        """Yield the chance of an event for some of the table's flaws, after each time in years."""
        rows, row = _with_next(self.row[members])
        columns, column = _with_next(self.column[members])
        down = self.down[members]
        across = self.across[members]
        pf = self.chances[event][:, columns]
        for year in years:
            grown = after_growth(pf, rate, year / self.wall, family, rows) if year else pf[rows]
            log_pf = log_of(grown)
            shorter = log_pf[row, column] * (1 - down) + log_pf[row + 1, column] * down
            longer = log_pf[row, column + 1] * (1 - down) + log_pf[row + 1, column + 1] * down
            yield np.exp(shorter + (longer - shorter) * across)


def _with_next(indices: Ints) -> tuple[Ints, Ints]:
    """Return the distinct indices and those just after them, and where each index is among them."""
    is_used = np.bincount(np.r_[indices, indices + 1]) > 0
    return np.flatnonzero(is_used), np.cumsum(is_used)[indices] - 1


def _tabulated(state: LimitState, flaws: Flaws, rows: Ints) -> _Table:
    """Tabulate Pf for some flaws that differ only in depth and length."""
    down = flaws.depth[rows] / STEP
    across = np.log(flaws.length[rows] + _LENGTH_OFFSET_MM) / _LENGTH_STEP
    nodes = np.union1d(np.floor(across), np.floor(across) + 1)
    lengths = np.maximum(np.exp(nodes * _LENGTH_STEP) - _LENGTH_OFFSET_MM, 0)
    depth, length = np.meshgrid(DEPTHS, lengths, indexing="ij")
    pipe = flaws[np.full(depth.size, rows[0])]
    grid = pipe.with_changes(depth=depth.ravel(), length=length.ravel())
    return _Table(
        wall=float(flaws.wall[rows[0]]),
        chances=failure_probabilities(state, grid).reshape(3, *depth.shape),
        flaws=rows,
        row=down.astype(np.intp),
        column=np.searchsorted(nodes, np.floor(across)),
        down=down % 1,
        across=across % 1,
    )


class Forecast:
    """Tables of Pf for some flaws, ready to be grown at any rates."""

    def __init__(self, state: LimitState, flaws: Flaws) -> None:
        has_many_walls = len(np.unique(flaws.wall)) > _MOST_WALLS
        wall = rounded(flaws.wall, 0.02, 0) if has_many_walls else flaws.wall
        width = rounded(flaws.width, 0.7, 100) if state.model.uses_width else np.zeros(len(flaws))
        flaws = in_few_pressures(flaws).with_changes(wall=wall, width=width)
        pipes = groups(
            flaws.diameter, wall, flaws.smys, flaws.smts, flaws.maop, width, *flaws.sizing
        )
        self._tables = [_tabulated(state, flaws, rows) for rows in pipes]

    def pf(
        self, today: Floats, classes: Ints, rates: Sequence[Rate], years: int, family: str = "gamma"
    ) -> Floats:
        """Return Pf as years by flaws. Year 0 is `today`, and Pf never falls after it."""
        pf = np.tile(today, (years + 1, 1))
        for table, members, rate in self._growing(classes, rates):
            by_year = table.grown(members, rate, range(1, years + 1), family, FAILURE)
            for year, grown in enumerate(by_year, 1):
                pf[year, table.flaws[members]] = grown
        return np.maximum.accumulate(pf, axis=0, out=pf)

    def in_year(
        self, year: int, classes: Ints, rates: Sequence[Rate], event: int, family: str = "gamma"
    ) -> Floats:
        """Return the chance of an event in the year that starts so many years ahead.

        It is that of a flaw which has held until then, and 0 for one that does not grow.
        """
        chance = np.zeros(len(classes))
        for table, members, rate in self._growing(classes, rates):
            before, after = map(hazard, table.grown(members, rate, (year, year + 1), family, event))
            is_certain = before >= hazard(np.array(_ALL_BUT_CERTAIN))
            added = from_hazard(np.maximum(after - before, 0))
            chance[table.flaws[members]] = np.where(is_certain, 1.0, added)
        return chance

    def _growing(self, classes: Ints, rates: Sequence[Rate]) -> Iterator[tuple[_Table, Ints, Rate]]:
        """Yield each table's flaws that grow at one rate."""
        for table in self._tables:
            for members in groups(classes[table.flaws].astype(float)):
                rate = rates[classes[table.flaws[members[0]]]]
                if rate.mean > 0:
                    yield table, members, rate
