"""Metal-loss defects and the pipe around them, as arrays."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geocorr._core.arrays import Floats, Ints

_FEW_PRESSURES = 8
_PRESSURE_STEP = 0.02  # in its logarithm
_SIZING = ("depth_bias", "depth_sd", "length_sd")


def _not_given() -> Any:
    return field(default_factory=lambda: np.array(np.nan))


@dataclass(frozen=True)
class Flaws:
    """Arrays that broadcast together, in mm and MPa. `depth` is a share of `wall`.

    `maop` is the pressure at the flaw while the line is at its MAOP. The last three are the
    flaw's own sizing errors; where they are NaN, the limit state's apply.
    """

    depth: Floats
    length: Floats
    width: Floats
    diameter: Floats
    wall: Floats
    smys: Floats
    smts: Floats
    maop: Floats
    depth_bias: Floats = _not_given()  # noqa: RUF009
    depth_sd: Floats = _not_given()  # noqa: RUF009
    length_sd: Floats = _not_given()  # noqa: RUF009

    @classmethod
    def of(cls, **values: ArrayLike) -> Flaws:
        """Build one-dimensional arrays of equal length from arrays and scalars."""
        arrays = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(v, float)) for v in values.values())
        )
        return cls(**dict(zip(values, arrays, strict=True)))

    def __len__(self) -> int:
        return len(self.depth)

    def __getitem__(self, index: Any) -> Flaws:
        """Index every array that is not a scalar."""
        return Flaws(*(a[index] if np.ndim(a) else a for a in self._arrays()))

    def _arrays(self) -> list[Floats]:
        return list(vars(self).values())

    @property
    def sizing(self) -> list[Floats]:
        """The arrays that describe the sizing errors."""
        return [getattr(self, name) for name in _SIZING]

    def without_sizing(self) -> Flaws:
        """Return a copy with no sizing errors of its own."""
        return self.with_changes(**dict.fromkeys(_SIZING, np.nan))

    def with_changes(self, **values: ArrayLike) -> Flaws:
        """Return a copy with some arrays replaced."""
        return Flaws(**vars(self) | {name: np.asarray(v, float) for name, v in values.items()})

    def compact(self) -> Flaws:
        """Shrink the pipe's constant arrays to scalars, which makes the arithmetic cheaper."""
        pipe = {n: getattr(self, n) for n in ("width", "diameter", "wall", "smys", "smts", "maop")}
        return self.with_changes(
            **{n: a.flat[0] for n, a in pipe.items() if np.all(a == a.flat[0])}
        )

    def with_wall_factor(self, factor: Floats) -> Flaws:
        """Scale the wall while the depth in mm stays as it is."""
        factor = np.maximum(factor, 1e-3)
        return self.with_changes(wall=self.wall * factor, depth=self.depth / factor)

    def distinct(self) -> tuple[Flaws, Ints]:
        """Return the distinct flaws, and for each flaw its place among them."""
        first, inverse = distinct_rows(*self._arrays())
        return self[first], inverse


def distinct_rows(*columns: Floats) -> tuple[Ints, Ints]:
    """Return one index for each distinct row, and each row's group.

    This is ``np.unique(axis=0)``, many times faster because it hashes and does not sort.
    """
    size = max(np.size(column) for column in columns if np.ndim(column))
    inverse = np.zeros(size, np.intp)
    count = min(size, 1)
    for column in columns:
        if not size or not np.ndim(column) or np.all(column == column[0]):
            continue
        codes, values = pd.factorize(column, sort=True, use_na_sentinel=False)
        inverse, keys = pd.factorize(inverse * len(values) + codes, sort=True)
        count = len(keys)
    first = np.empty(count, np.intp)
    first[inverse] = np.arange(size)
    return first, inverse


def groups(*columns: Floats) -> list[Ints]:
    """Split row numbers into groups that agree in every column."""
    arrays = [column for column in columns if np.ndim(column)]
    if np.size(columns[0]) and all(np.all(array == array.flat[0]) for array in arrays):
        return [np.arange(max(map(np.size, columns)))]
    first, inverse = distinct_rows(*columns)
    order = np.argsort(inverse, kind="stable")
    return np.split(order, np.cumsum(np.bincount(inverse))[:-1]) if len(first) else []


def pressure_steps(pressure: Floats) -> tuple[Floats, Floats] | None:
    """Return the steps below and above each pressure; None if the pressures are few enough.

    Pf is tabulated for each pressure, and on a hilly liquid line no two defects have the same.
    """
    if len(pd.unique(np.ravel(pressure))) <= _FEW_PRESSURES:
        return None
    place = np.floor(np.log(pressure) / _PRESSURE_STEP)
    return np.exp(place * _PRESSURE_STEP), np.exp((place + 1) * _PRESSURE_STEP)


def in_few_pressures(flaws: Flaws) -> Flaws:
    """Round many pressures up to their steps."""
    steps = pressure_steps(flaws.maop)
    return flaws if steps is None else flaws.with_changes(maop=steps[1])
