"""The failure probability of a set of defects, between its two bounds.

All defects meet one pressure, and those in one joint share its steel and wall. That model is
solved on a lattice, together with its own two bounds. Its place between those is then carried over
to the exact bounds, so that the lattice's error all but cancels and the bounds always hold.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import bin_of, consecutive
from geocorr._core.threads import threaded
from geocorr.reliability.bounds import at_place, from_hazard, hazard, place_between
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.fragility import FlawTypes, fragilities, sliding
from geocorr.reliability.limit_state import FAILURE, LimitState
from geocorr.reliability.load import TINY, Lattice, log_spread

LOWEST_PRESSURE = 0.25  # as a share of the MAOP
_BLOCK = 400_000  # values at a time


@dataclass(frozen=True)
class Partition:
    """The segment of each defect, which never falls along the defects, and how many there are."""

    segment: Ints
    size: int

    @classmethod
    def between(cls, edges: Floats, chainage: Floats) -> "Partition":
        """Put defects into the segments between some edges."""
        return cls(bin_of(edges, chainage), len(edges) - 1)

    @cached_property
    def _starts(self) -> Ints:
        return np.searchsorted(self.segment, np.arange(self.size + 1))

    def extremes(self, values: Floats) -> Floats:
        """Return each segment's largest value and its sum: for hazards, the two bounds."""
        largest = np.zeros(self.size)
        total = np.zeros(self.size)
        filled = np.diff(self._starts) > 0
        if filled.any():
            starts = self._starts[:-1][filled]
            largest[filled] = np.maximum.reduceat(values, starts)
            total[filled] = np.add.reduceat(values, starts)
        return np.array([largest, total])


@dataclass(frozen=True)
class SetProbability:
    """Pf per segment. `curve` is Pf per segment at each of `pressures`, as shares of the MAOP."""

    lower: Floats
    pf: Floats
    upper: Floats
    pressures: Floats
    curve: Floats

    def highest_pressure(self, allowed: Floats) -> Floats:
        """Return the share of the MAOP, at most 1, that keeps Pf within `allowed`; else NaN."""
        meets = (self.curve <= allowed[:, None]).sum(axis=1)
        low = np.clip(meets - 1, 0, len(self.pressures) - 2)
        rows = np.arange(len(meets))
        below, above = (np.log(np.maximum(self.curve[rows, at], TINY)) for at in (low, low + 1))
        share = (np.log(np.maximum(allowed, TINY)) - below) / np.maximum(above - below, 1e-12)
        pressure = self.pressures[low] + np.diff(self.pressures)[low] * np.clip(share, 0, 1)
        return np.where(meets == len(self.pressures), 1.0, np.where(meets > 0, pressure, np.nan))


class Dependence:
    """Defects in chainage order, with the joint of each, and several ways to group them."""

    def __init__(self, joint: Ints, partitions: Sequence[Partition]) -> None:
        self._partitions = partitions
        self._size = len(joint)
        # A piece is a run of defects in one joint and one segment. Most are whole joints, and so
        # are common to every partition.
        keys = []
        for partition in partitions:
            new = (np.diff(joint, prepend=-1) != 0) | (np.diff(partition.segment, prepend=-1) != 0)
            starts = np.flatnonzero(new)
            ends = np.r_[starts, len(joint)][1:]
            keys.append(starts * (len(joint) + 1) + ends)
        distinct = np.unique(np.concatenate(keys))
        self._starts, self._ends = np.divmod(distinct, len(joint) + 1)
        self._pieces = [np.searchsorted(distinct, of_partition) for of_partition in keys]

    def solve(
        self,
        state: LimitState,
        flaws: Flaws,
        pf: Floats,
        event: int = FAILURE,
        *,
        curve: bool = False,
    ) -> list[SetProbability]:
        """Return each partition's probabilities of an event, given each defect's `pf` of it."""
        if not self._size:
            zeros = [np.zeros(partition.size) for partition in self._partitions]
            return [SetProbability(z, z, z, np.array([0.5, 1]), np.c_[z, z]) for z in zeros]
        grid = _Grid(state, float(np.median(state.model.steel_share(flaws.smys))), curve)
        kinds = FlawTypes.among(flaws, state.model.uses_width)
        table = fragilities(state, kinds, event, grid.walls, grid.loads)
        # Single precision halves the work, and only the place between the bounds is kept.
        table = np.where(table > 1e-26, table, 0).astype(np.float32)
        alone = hazard(grid.given_pressure(table) @ grid.over_pressure[:, -1])[kinds.of]
        hazards = hazard(pf)
        of_pieces = self._of_pieces(grid, kinds, table)

        results = []
        for partition, pieces in zip(self._partitions, self._pieces, strict=True):
            segment = partition.segment[self._starts[pieces]]
            shape = (partition.size, len(self._starts))
            members = sparse.csr_array((np.ones(len(pieces)), (segment, pieces)), shape=shape)
            together = hazard(from_hazard(members @ of_pieces) @ grid.over_pressure)
            lattice_bounds = partition.extremes(alone)
            exact_bounds = partition.extremes(hazards)
            placed = at_place(place_between(together[:, -1], *lattice_bounds), *exact_bounds)
            lower = partition.extremes(pf)[0]
            upper = np.maximum(from_hazard(exact_bounds[1]), lower)
            value = np.clip(from_hazard(placed), lower, upper)
            falls = np.where(together[:, -1:] > 0, together / np.maximum(together[:, -1:], TINY), 1)
            scaled = from_hazard(falls * hazard(value)[:, None])
            results.append(SetProbability(lower, value, upper, grid.shares, scaled))
        return results

    def _of_pieces(self, grid: "_Grid", kinds: FlawTypes, table: Floats) -> Floats:
        """Return the hazard of each piece at each pressure."""
        sizes = self._ends - self._starts
        piece, defect = consecutive(self._starts, sizes)
        counts = sparse.csr_array((np.ones(len(piece), np.float32), (piece, kinds.of[defect])))
        flat = table.reshape(len(table), -1)
        step = max(_BLOCK // table[0].size, 1)
        result = np.empty((len(sizes), len(grid.over_pressure)))

        def fill(at: int) -> None:
            total = (counts[at : at + step] @ flat).reshape(-1, *table.shape[1:])
            result[at : at + step] = hazard(grid.given_pressure(total))

        threaded(fill, range(0, len(sizes), step))
        return result


class _Grid:
    """The lattices of wall, steel and pressure."""

    def __init__(self, state: LimitState, steel_share: float, curve: bool) -> None:
        variables = state.uncertainty
        spread = log_spread(
            variables.pressure, variables.strength, variables.diameter, variables.model_error
        )
        step = max(max(spread, log_spread(variables.wall)) / 4, 0.004)
        pressure = Lattice.of(variables.pressure, step) + Lattice.of(variables.diameter, step)
        self._pressure = pressure.trimmed(1e-7, 1e-15)
        self._steel = Lattice.of(variables.strength, step, steel_share).trimmed(1e-13, 1e-6)
        below = int(np.ceil(-np.log(LOWEST_PRESSURE) / step)) if curve else 0
        self.shares = np.exp(step * np.arange(-below, 1))
        self.over_pressure = sliding(self._pressure.masses, below + 1)
        first = self._pressure.origin - below * step - self._steel.values[-1]
        self.loads = first + step * np.arange(max(len(self._over_steel), 2))

        scores = np.zeros(1)
        if not variables.wall.is_fixed:
            scores = np.arange(
                -5.5, 3.6, np.clip(0.5 * spread / log_spread(variables.wall), 0.3, 1.0)
            )
        self.walls = np.maximum(variables.wall.at(scores), 0.01)
        self._wall_masses = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()

    @cached_property
    def _over_steel(self) -> Floats:
        return sliding(self._steel.masses[::-1], len(self.over_pressure))

    def given_pressure(self, hazards: Floats) -> Floats:
        """Average hazards by wall and load over a joint's wall and steel, as probabilities."""
        chance = -self._wall_masses.astype(hazards.dtype) @ np.expm1(-hazards)
        return chance[:, : len(self._over_steel)].astype(float) @ self._over_steel
