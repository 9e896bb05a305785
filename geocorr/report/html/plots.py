"""Small SVG plots for the report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from geocorr._core.arrays import Floats
from geocorr.report.display import round_step
from geocorr.report.palette import INK

PAGE_WIDTH = 860
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 14, 20, 22  # margins
_X_TICK_SPACING = 80
_Y_TICK_SPACING = 22
_WIDE_RATIO = 12  # a log axis that spans more has its ticks at powers of ten
# Every box stays visible, however short or flat it is.
_BOX_WIDTH = 1.5
_BOX_OVERHANG = 0.8

_PATH = Markup('<path d="{steps}" class="{style}" color="{colour}">{tip}</path>')
_LABEL = Markup('<text x="{}" y="{}" text-anchor="{}">{}</text>')
_SVG = Markup(
    '<svg viewBox="0 0 {width} {height}" style="--share: {share:.4f}" role="img" '
    'aria-label="{title}"><text class="title" x="{left}" y="12">{title}</text>'
    '<path class="grid" d="{grid}"/>{content}</svg>'
)


@dataclass(frozen=True)
class Axis:
    """A range, how to write its ticks, and the unit in which those are round.

    Given a step and the range, `multiples` finds the ticks where labels are not the values.
    """

    low: float
    high: float
    label: Callable[[float], str] = "{:,g}".format
    log: bool = False
    unit: float = 1.0
    multiples: Callable[[float, float, float], Floats] | None = None

    @classmethod
    def around(cls, values: ArrayLike, *, log: bool = False) -> "Axis":
        """Return an axis that holds some values with a little room."""
        known = np.asarray(values, float)
        known = known[np.isfinite(known)]
        if log:
            known = known[known > 0]
        low, high = (known.min(), known.max()) if len(known) else (1.0, 1.0)
        if log:
            return cls(low / 1.3, high * 1.3, _log_label(low, high), log=True)
        room = 0.06 * (high - low) or 0.5
        return cls(low - room, high + room)

    def share(self, values: ArrayLike) -> Floats:
        """Return how far along the axis each value is, held within its ends."""
        held = np.clip(np.asarray(values, float), self.low, self.high)
        scale = np.log if self.log else np.asarray
        return (scale(held) - scale(self.low)) / (scale(self.high) - scale(self.low))

    def ticks(self, most: int) -> Floats:
        """Return round values within the range."""
        if self.log and self.high > _WIDE_RATIO * self.low:
            powers = np.arange(np.floor(np.log10(self.high)), np.log10(self.low) - 1e-9, -1)
            stride = 1 + (len(powers) - 1) // most
            return 10 ** powers[::stride]
        step = round_step((self.high - self.low) / self.unit / most) * self.unit
        if self.multiples:
            return self.multiples(step, self.low, self.high)
        multiples = np.arange(np.ceil(self.low / step - 1e-9), self.high / step + 1e-9)
        return step * multiples + 0.0  # the sum turns -0 into 0


def _log_label(low: float, high: float) -> Callable[[float], str]:
    if low >= 0.01:
        return "{:,.10g}".format
    return "{:.0e}".format if high > _WIDE_RATIO * low else "{:.1e}".format


class Plot:
    """A framed plot, `columns` of which fit across the page. Later marks cover earlier ones."""

    def __init__(
        self, title: str, x: Axis, y: Axis, *, height: int = 130, columns: int = 1
    ) -> None:
        self._title = title
        self._x = x
        self._y = y
        self._width = PAGE_WIDTH // columns
        self._height = height
        self._marks: list[Markup] = []

    def line(self, x: ArrayLike, y: ArrayLike, colour: str = INK, style: str = "line") -> None:
        """Join points; NaN leaves a gap."""
        pieces: list[list[str]] = [[]]
        for across, down in zip(self._across(x), self._down(y), strict=True):
            if np.isnan(across) or np.isnan(down):
                pieces.append([])
            else:
                pieces[-1].append(f"{across},{down}")
        self._add_path([f"M{' '.join(piece)}" for piece in pieces if piece], style, colour)

    def level(self, y: float, colour: str) -> None:
        """Draw a dashed line across the plot."""
        self.line([self._x.low, self._x.high], [y, y], colour, "line dashed")

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str = INK, style: str = "dots") -> None:
        """Mark points."""
        points = zip(self._across(x), self._down(y), strict=True)
        self._add_path([f"M{across},{down}h0" for across, down in points], style, colour)

    def boxes(
        self,
        x: tuple[ArrayLike, ArrayLike],
        y: tuple[ArrayLike, ArrayLike] | None,
        colour: str,
        style: str = "solid",
        tip: str = "",
    ) -> None:
        """Fill ranges of x between ranges of y, or over the whole height."""
        starts, ends = x
        lows, highs = y or (self._y.low, self._y.high)
        lefts = self._across(starts)
        rights = np.maximum(self._across(ends), lefts + _BOX_WIDTH)
        tops = self._down(highs) - _BOX_OVERHANG
        bottoms = self._down(lows) + _BOX_OVERHANG
        steps = [
            f"M{left},{top:.1f}H{right:.1f}V{bottom:.1f}H{left}z"
            for left, right, top, bottom in np.broadcast(lefts, rights, tops, bottoms)
        ]
        self._add_path(steps, style, colour, tip)

    def __html__(self) -> Markup:
        right = self._width - _RIGHT
        bottom = self._height - _BOTTOM
        x_ticks = self._x.ticks(self._width // _X_TICK_SPACING)
        y_ticks = self._y.ticks(max((bottom - _TOP) // _Y_TICK_SPACING, 2))
        grid = [f"M{_LEFT},{down}H{right}" for down in self._down(y_ticks)]
        grid += [f"M{across},{bottom}v4" for across in self._across(x_ticks)]
        grid.append(f"M{_LEFT},{bottom}H{right}")
        x_labels = [
            _LABEL.format(self._across(x), bottom + 16, "middle", self._x.label(x)) for x in x_ticks
        ]
        y_labels = [
            _LABEL.format(_LEFT - 6, self._down(y) + 4, "end", self._y.label(y)) for y in y_ticks
        ]
        return _SVG.format(
            width=self._width,
            height=self._height,
            share=self._width / PAGE_WIDTH,
            title=self._title,
            left=_LEFT,
            grid="".join(grid),
            content=Markup("").join([*self._marks, *x_labels, *y_labels]),
        )

    def _across(self, values: ArrayLike) -> Floats:
        return (_LEFT + self._x.share(values) * (self._width - _LEFT - _RIGHT)).round(1)

    def _down(self, values: ArrayLike) -> Floats:
        return (_TOP + (1 - self._y.share(values)) * (self._height - _TOP - _BOTTOM)).round(1)

    def _add_path(self, steps: Iterable[str], style: str, colour: str, tip: str = "") -> None:
        """Add the steps that have no unknown value in them, each once."""
        distinct = "".join(dict.fromkeys(step for step in steps if "nan" not in step))
        if distinct:
            title = Markup("<title>{}</title>").format(tip) if tip else ""
            self._marks.append(_PATH.format(steps=distinct, style=style, colour=colour, tip=title))


class HasHTML(Protocol):
    """A picture that a template can write."""

    def __html__(self) -> Markup: ...


@dataclass(frozen=True)
class Figure:
    """Plots that belong together, with a key of names and colours."""

    title: str
    caption: str
    plots: Sequence[HasHTML]
    key: dict[str, str] = field(default_factory=dict)
