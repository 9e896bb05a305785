"""The report's pictures of what the corrosion goes with."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from geocorr._core.units import factor
from geocorr.factors.effects import LEVEL
from geocorr.factors.verdicts import FOLLOWS, LINKED
from geocorr.factors.wording import CLOCK, WELD, subject
from geocorr.report.display import Display, clock
from geocorr.report.factor_view import tested_verdicts, verdict_text
from geocorr.report.html.plots import PAGE_WIDTH, Axis, Figure, Plot
from geocorr.report.palette import ALERT, COLOURS, INK, SIDE_COLOURS, UNKNOWN
from geocorr.schema.layers import Layers

_FOLLOWS_COLOUR = COLOURS[3]
_MISSED_COLOUR = "#e3e7eb"
_ROW = 21  # pixels
_TOP = 24
_LONGEST_LABEL = 30
_NAMES_END = 185
_VERDICTS_START = 680
_TEXT = Markup('<text x="{:.1f}" y="{}" text-anchor="{}" class="{}">{}</text>')
_MARK = Markup('<path d="{}" class="{}" color="{}"/>')
_SVG = Markup('<svg viewBox="0 0 {} {}" style="--share: 1" role="img" aria-label="{}">{}</svg>')


@dataclass(frozen=True)
class _Panel:
    """The ratios of one measure, between two pixels."""

    title: str
    measure: str
    prefix: str
    axis: Axis
    ticks: tuple[float, ...]
    left: float
    right: float

    def x(self, ratio: float) -> float:
        return round(self.left + float(self.axis.share(ratio)) * (self.right - self.left), 1)


_PANELS = (
    _Panel("Times as dense", "density", "", Axis(0.5, 10, log=True), (0.5, 1, 2, 5, 10), 200, 460),
    _Panel("Times as deep", "depth", "depth_", Axis(0.8, 2, log=True), (0.8, 1, 1.5, 2), 495, 665),
)


@dataclass(frozen=True)
class _Ranking:
    """One wall side's factors, best first, each with its ratios and their intervals."""

    title: str
    verdicts: pd.DataFrame

    def __html__(self) -> Markup:
        bottom = _TOP + _ROW * len(self.verdicts)
        parts = [_TEXT.format(0, 14, "start", "title", self.title)]
        for number, row in enumerate(self.verdicts.itertuples()):
            parts += _row(row, _TOP + _ROW * number + _ROW // 2)
        for panel in _PANELS:
            parts += _frame(panel, bottom)
        return _SVG.format(PAGE_WIDTH, bottom + 24, self.title, Markup("").join(parts))


def _frame(panel: _Panel, bottom: int) -> Iterator[Markup]:
    yield _TEXT.format(panel.x(1), 14, "start", "", panel.title)
    yield _MARK.format(f"M{panel.left},{bottom}H{panel.right}", "grid", INK)
    yield _MARK.format(f"M{panel.x(1)},{_TOP}V{bottom}", "line dashed", UNKNOWN)
    for tick in panel.ticks:
        yield _TEXT.format(panel.x(tick), bottom + 14, "middle", "", f"{tick:g}")


def _row(row: Any, y: int) -> Iterator[Markup]:
    style = "title" if row.explains else ""
    yield _TEXT.format(_NAMES_END, y + 4, "end", style, _shortened(row.factor))
    worse_in = row.worse_in if row.density_p <= LEVEL else row.depth_worse_in
    remark = f"worse: {worse_in}" if row.verdict == LINKED else verdict_text(row)
    yield _TEXT.format(_VERDICTS_START, y + 4, "start", "", _shortened(remark))
    for panel in _PANELS:
        names = ("effect", "effect_low", "effect_high", "detectable")
        ratio, low, high, detectable = (getattr(row, panel.prefix + name) for name in names)
        if pd.isna(ratio):
            continue
        colour = _FOLLOWS_COLOUR if row.verdict == FOLLOWS else ALERT
        if getattr(row, f"{panel.measure}_p") > LEVEL:
            colour = UNKNOWN
            end = panel.right if pd.isna(detectable) else panel.x(detectable)
            band = f"M{panel.x(1)},{y - 7}H{end}v14H{panel.x(1)}z"
            yield _MARK.format(band, "solid", _MISSED_COLOUR)
        yield _MARK.format(f"M{panel.x(low)},{y}H{panel.x(high)}", "line", colour)
        yield _MARK.format(f"M{panel.x(ratio)},{y}h0", "dots large", colour)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"


def ranking(layers: Layers) -> Figure | None:
    """Rank the factors, for each wall side."""
    by_side = tested_verdicts(layers).groupby("side")
    plots = [_Ranking(subject(str(side)).capitalize(), rows) for side, rows in by_side]
    key = {
        "linked": ALERT,
        "only follows another factor": _FOLLOWS_COLOUR,
        "no evidence": UNKNOWN,
        "an effect this small could be missed": _MISSED_COLOUR,
    }
    caption = (
        "Each dot sets the suspect part of a factor against the rest, with its 95% interval. A "
        "grey dot may lie well above 1 by luck: defects cluster, and many splits were tried."
    )
    return Figure("The factors, ranked", caption, plots, key) if plots else None


def histograms(layers: Layers) -> Figure | None:
    """Count the corrosion by distance from a weld and by clock position."""
    unit = Display.of(layers).distance_unit
    plots = []
    for (side, name), bins in layers["factor_histograms"].groupby(["side", "factor"], sort=False):
        lows = bins["low"].to_numpy()
        if name == CLOCK:
            x = Axis(0, 360, _hour, multiples=lambda *_: np.arange(0, 361, 90.0))
            plots.append(_histogram(f"{side.title()}, by clock position", x, lows, bins, side))
        elif name == WELD:
            lows = lows * factor("m", unit)
            x = Axis(0, lows[-1] + lows[1])
            title = f"{side.title()}, by distance to the nearer weld, {unit}"
            plots.append(_histogram(title, x, lows, bins, side))
    caption = (
        "Corrosion defects, repaired or not. The dashed line is an even spread over the pipe. The "
        "last bar of distance also holds all that lie further off."
    )
    return Figure("Where on the joint it lies", caption, plots) if plots else None


def _hour(degrees: float) -> str:
    return clock(degrees).removesuffix(":00")


def _histogram(title: str, x: Axis, lows: np.ndarray, bins: pd.DataFrame, side: str) -> Plot:
    highs = np.r_[lows[1:], x.high]
    highest = max(bins["n_defects"].max(), bins["n_if_even"].max(), 4)
    plot = Plot(title, x, Axis(0, 1.08 * highest), height=150, columns=2)
    gap = 0.06 * (highs - lows)
    counts = bins["n_defects"].where(bins["n_defects"] > 0)
    plot.boxes((lows + gap, highs - gap), (0, counts), SIDE_COLOURS.get(side, INK), "half")
    steps = np.column_stack([lows, highs]).ravel()
    plot.line(steps, bins["n_if_even"].repeat(2), INK, "line dashed")
    return plot
