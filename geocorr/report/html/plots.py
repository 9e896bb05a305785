"""Small SVG plots for the report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from geocorr._core.arrays import Floats
from geocorr.report.palette import INK

WIDTH = 860
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 14, 20, 22


@dataclass(frozen=True)
class Axis:
    """A range, how to write its ticks, and the unit in which those are round."""

    low: float
    high: float
    label: Callable[[float], str] = "{:,g}".format
    log: bool = False
    unit: float = 1.0

    @classmethod
    def around(cls, values: ArrayLike, *, log: bool = False) -> "Axis":
        """Return an axis that holds some values with a little room."""
        known = np.asarray(values, float)
        known = known[np.isfinite(known) & ((known > 0) | (not log))]
        low, high = (known.min(), known.max()) if len(known) else (1.0, 1.0)
        if log:
            return cls(
                low / 1.3,
                high * 1.3,
                ("{:,.10g}" if low >= 0.01 else "{:.0e}" if high > 12 * low else "{:.1e}").format,
                log=True,
            )
        room = 0.06 * (high - low) or 0.5
        return cls(low - room, high + room)

    def share(self, values: ArrayLike) -> Floats:
        """Return how far along the axis each value is, held within its ends."""
        held = np.clip(np.asarray(values, float), self.low, self.high)
        scale = np.log if self.log else np.asarray
        return (scale(held) - scale(self.low)) / (scale(self.high) - scale(self.low))

    def ticks(self, most: int) -> Floats:
        """Return round values within the range."""
        if self.log and self.high > 12 * self.low:
            powers = np.arange(np.floor(np.log10(self.high)), np.log10(self.low) - 1e-9, -1)
            return 10 ** powers[:: 1 + (len(powers) - 1) // most]
        least = (self.high - self.low) / self.unit / most
        decade = 10 ** np.floor(np.log10(least))
        step = next(f * decade for f in (1, 2, 5, 10) if f * decade >= least * 0.999) * self.unit
        return step * np.arange(np.ceil(self.low / step - 1e-9), self.high / step + 1e-9) + 0.0


class Plot:
    """A framed plot. Each drawing method returns the plot, so that calls chain."""

    def __init__(
        self, title: str, x: Axis, y: Axis, *, height: int = 130, columns: int = 1
    ) -> None:
        self._title, self._x, self._y = title, x, y
        self._width, self._height = WIDTH // columns, height
        self._marks: list[Markup] = []

    def _across(self, values: ArrayLike) -> Floats:
        return (_LEFT + self._x.share(values) * (self._width - _LEFT - _RIGHT)).round(1)

    def _down(self, values: ArrayLike) -> Floats:
        return (_TOP + (1 - self._y.share(values)) * (self._height - _TOP - _BOTTOM)).round(1)

    def _path(self, steps: Iterable[str], style: str, colour: str, tip: str = "") -> Self:
        if data := "".join(dict.fromkeys(step for step in steps if "nan" not in step)):
            title = Markup("<title>{}</title>").format(tip) if tip else ""
            mark = Markup('<path d="{}" class="{}" color="{}">{}</path>')
            self._marks.append(mark.format(data, style, colour, title))
        return self

    def line(self, x: ArrayLike, y: ArrayLike, colour: str = INK, style: str = "line") -> Self:
        """Join points; NaN leaves a gap."""
        points = np.column_stack([self._across(x), self._down(y)])
        runs = np.split(points, np.flatnonzero(np.isnan(points).any(axis=1)))
        pieces = (" ".join(f"{a},{b}" for a, b in run if not np.isnan(a + b)) for run in runs)
        return self._path((f"M{piece}" for piece in pieces if piece), style, colour)

    def level(self, y: float, colour: str) -> Self:
        """Draw a dashed line across the plot."""
        return self.line([self._x.low, self._x.high], [y, y], colour, "line dashed")

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str = INK, style: str = "dots") -> Self:
        """Mark points."""
        points = zip(self._across(x), self._down(y), strict=True)
        return self._path((f"M{a},{b}h0" for a, b in points), style, colour)

    def boxes(
        self, x: tuple[ArrayLike, ArrayLike], y: tuple[ArrayLike, ArrayLike] | None, colour: str,
        style: str = "solid", tip: str = "",
    ) -> Self:  # fmt: skip
        """Fill ranges of x between ranges of y, or over the whole height."""
        low, high = y or (self._y.low, self._y.high)
        edges = np.broadcast_arrays(*map(self._across, x), self._down(low), self._down(high))
        return self._path(
            (
                f"M{a},{d - 0.8:.1f}H{max(b, a + 1.5):.1f}V{c + 0.8:.1f}H{a}z"
                for a, b, c, d in zip(*map(np.atleast_1d, edges), strict=True)
            ),
            style, colour, tip,
        )  # fmt: skip

    def __html__(self) -> Markup:
        right, bottom = self._width - _RIGHT, self._height - _BOTTOM
        xs, ys = self._x.ticks(self._width // 80), self._y.ticks(max((bottom - _TOP) // 22, 2))
        grid = "".join(f"M{_LEFT},{y}H{right}" for y in self._down(ys))
        grid += "".join(f"M{x},{bottom}v4" for x in self._across(xs))
        label = Markup('<text x="{}" y="{}" text-anchor="{}">{}</text>').format
        labels: Sequence[Markup] = [
            *(label(self._across(x), bottom + 16, "middle", self._x.label(x)) for x in xs),
            *(label(_LEFT - 6, self._down(y) + 4, "end", self._y.label(y)) for y in ys),
        ]
        return Markup(
            '<svg viewBox="0 0 {0} {1}" style="--share: {2:.4f}" role="img" aria-label="{3}">'
            '<text class="title" x="{4}" y="12">{3}</text><path class="grid" d="{5}M{4},{6}H{7}"/>'
            '{8}</svg>'
        ).format(
            self._width, self._height, self._width / WIDTH, self._title, _LEFT, grid, bottom, right,
            Markup("").join([*self._marks, *labels]),
        )  # fmt: skip


@dataclass(frozen=True)
class Figure:
    """Plots that belong together, with a key of names and colours."""

    title: str
    caption: str
    plots: list[Plot]
    key: dict[str, str] = field(default_factory=dict)
