"""Each defect's failure probability over the years.

Pf after growth is today's Pf at a greater depth, averaged over the growth (Eq 18). So Pf is
tabulated once against depth and length, and every year is one more weighted sum down that table.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr.growth.rates import Rate
from geocorr.reliability.flaws import Flaws, groups
from geocorr.reliability.fragility import rounded
from geocorr.reliability.limit_state import FAILURE, LimitState
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.quadrature import log_of

STEP = 0.0025  # of the wall
DEPTHS = STEP * np.arange(561)  # far enough past the wall that any sizing error leaves it failed
_LENGTH_STEP = 0.05


def after_growth(pf: Floats, rate: Rate, walls_per_mm: float, family: str = "gamma") -> Floats:
    """Average Pf, tabulated at `DEPTHS` down its first axis, over the growth in some years.

    `walls_per_mm` is those years over the wall thickness. Growth is shared between neighbouring
    depths so that its mean stays exact; a normal rate below zero counts as none.
    """
    size = len(DEPTHS)
    excess = rate.excess(STEP * np.arange(size + 1) / walls_per_mm, family) * walls_per_mm / STEP
    beyond = np.r_[1.0, np.clip(-np.diff(excess), 0, 1)]
    masses = np.maximum(-np.diff(beyond), 0.0)
    ahead = np.arange(size) - np.arange(size)[:, None]
    weights = np.where((ahead >= 0) & (masses[ahead] > 1e-100), masses[ahead], 0.0)
    weights[:, -1] = beyond[size - 1 - np.arange(size)]
    return np.minimum(weights @ pf, 1.0)


@dataclass(frozen=True)
class _Table:
    rows: Ints
    wall: float
    pf: Floats
    corner: tuple[Ints, Ints]
    share: tuple[Floats, Floats]


class Forecast:
    """Tables of Pf for some flaws, ready to be grown at any rates."""

    def __init__(self, state: LimitState, flaws: Flaws) -> None:
        self._size, self._tables = len(flaws), []
        wall = rounded(flaws.wall, 0.02, 0) if len(np.unique(flaws.wall)) > 8 else flaws.wall
        width = rounded(flaws.width, 0.7, 100) if state.model.uses_width else np.zeros(len(flaws))
        flaws = flaws.with_changes(wall=wall, width=width)
        for rows in groups(flaws.diameter, wall, flaws.smys, flaws.smts, flaws.maop, width):
            across = np.log(flaws.length[rows] + 20) / _LENGTH_STEP
            nodes = np.union1d(np.floor(across), np.floor(across) + 1)
            depth, length = np.meshgrid(
                DEPTHS, np.maximum(np.exp(nodes * _LENGTH_STEP) - 20, 0), indexing="ij"
            )
            grid = flaws[np.full(depth.size, rows[0])].with_changes(
                depth=depth.ravel(), length=length.ravel()
            )
            pf = failure_probabilities(state, grid)[FAILURE].reshape(depth.shape)
            down = flaws.depth[rows] / STEP
            corner = down.astype(np.intp), np.searchsorted(nodes, np.floor(across))
            self._tables.append(
                _Table(rows, float(wall[rows[0]]), pf, corner, (down % 1, across % 1))
            )

    def pf(
        self, today: Floats, classes: Ints, rates: Sequence[Rate], years: int, family: str = "gamma"
    ) -> Floats:
        """Return Pf as years by flaws. Year 0 is `today`, and Pf never falls after it."""
        found = np.tile(today, (years + 1, 1))
        for table in self._tables:
            for at in groups(classes[table.rows].astype(float)):
                rate, (row, column) = (
                    rates[classes[table.rows[at[0]]]],
                    (c[at] for c in table.corner),
                )
                down, across = (share[at] for share in table.share)
                for year in range(1, years + 1) if rate.mean > 0 else ():
                    grown = log_of(after_growth(table.pf, rate, year / table.wall, family))
                    left, right = (
                        grown[row, c] * (1 - down) + grown[row + 1, c] * down
                        for c in (column, column + 1)
                    )
                    found[year, table.rows[at]] = np.exp(left + (right - left) * across)
        return np.maximum.accumulate(found, axis=0)
