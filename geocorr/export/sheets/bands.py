"""The bands of an alignment sheet, which all share one scale of chainage."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geocorr._core.arrays import Floats
from geocorr._core.units import factor
from geocorr.export.sheets.line_data import LineData, overlapping
from geocorr.export.sheets.page import RULE, SOFT, WHITE, Box, Document
from geocorr.report.display import title_of
from geocorr.report.factor_view import banded_factors, class_colours
from geocorr.report.palette import ALERT, BLUE, HCA, IMMEDIATE, INK, SIDE_COLOURS, UNKNOWN
from geocorr.schema.layers import SEGMENTS
from geocorr.schema.record import settings_of

_TICKS_APART_MM = 22
_NAME_SIZE = 6.5
_DEEP_PCT = 40  # from which a defect gets a large dot
_SMALLEST_NAME = 0.7  # of its usual size
_WASH = "#eef1f4"


@dataclass(frozen=True)
class Strip:
    """One band on one sheet. Its box spans `length` metres from `start`."""

    page: Document
    line: LineData
    box: Box
    start: float
    end: float
    length: float

    def x(self, chainage: ArrayLike) -> Floats:
        """Return how far across the page each chainage is."""
        return (
            self.box.left
            + (np.asarray(chainage, float) - self.start) / self.length * self.box.width
        )

    def y(self, share: ArrayLike) -> Floats:
        """Return how far down the page each share of the band's height is, from its bottom."""
        return self.box.bottom - 0.8 - np.asarray(share, float) * (self.box.height - 1.6)

    def span(self, start: float, end: float, least: float = 0.25) -> Box:
        """Return the band's part between two chainages, wide enough to print."""
        left, right = self.x([start, end])
        return Box(left, self.box.top, max(right, left + least), self.box.bottom)

    def scale(self, labels: dict[float, str]) -> None:
        """Label shares of the height, at the right."""
        for share, text in labels.items():
            y = float(np.clip(self.y(share), self.box.top + 1.2, self.box.bottom - 1.2))
            self.page.text(self.box.right + 1, y, text, 6, colour=SOFT, room=13)

    def ticks(self) -> Floats:
        """Return the round chainages."""
        return self.line.round_chainages(
            self.start, self.end, _TICKS_APART_MM / self.box.width * self.length
        )


class Band(NamedTuple):
    """A band's title, its share of the height, and how it is drawn."""

    title: str
    height: float
    draw: Callable[[Strip], None]


def bands_of(line: LineData) -> Iterator[Band]:
    """Yield the bands for which the result has something, from the top down."""
    layers = line.layers
    show = line.show
    yield Band(show.axis.title() if show.stations else "km", 7, _stations)
    if len(line.route.stationing.firsts) > 1:
        yield Band("Equations", 6, _equations)
    if "heights" in layers:
        yield Band(f"Height, {show.distance_unit}", 15, _heights)
    if "pipe_ranges" in layers:
        pipe = layers["pipe_ranges"]
        names = [
            f"{show.diameter(row.diameter_mm)} × {show.size(row.wall_mm)}, SMYS "
            f"{show.strength(row.smys_mpa)}, MAOP {show.pressure(row.maop_mpa)}"
            for row in pipe.itertuples()
        ]
        brief = pipe["wall_mm"].map(show.size)
        yield Band("Pipe", 7, partial(_classes, pipe.assign(name=names, brief=brief), {}))
    if "class_locations" in layers:
        classes = layers["class_locations"]
        brief = classes["location_class"].astype(str)
        yield Band(
            "Class", 6, partial(_classes, classes.assign(name="Class " + brief, brief=brief), {})
        )
    has_hca_data = settings_of(layers, "hca") or settings_of(layers, "buildings")
    yield Band("HCA", 6, _hcas if has_hca_data else _no_hca_data)
    if line.soil_colours:
        soils = layers["soil_ranges"].dropna(subset="soil").rename(columns={"soil": "name"})
        yield Band("Soil", 7, partial(_classes, soils, line.soil_colours))
    for number, (one, ranges) in enumerate(banded_factors(layers)):
        if one.kind == "classes":
            named = ranges.rename(columns={"class_name": "name"})
            yield Band(one.factor, 6, partial(_classes, named, class_colours(ranges, number)))
        else:
            unit = "" if pd.isna(one.unit) else f", {one.unit}"
            yield Band(f"{one.factor}{unit}", 12, partial(_numbers, ranges))
    yield Band("Defect depth, %", 24, _depths)
    yield Band("Defect clock", 18, _clocks)
    yield Band(f"Pf {show.per_length}, by {title_of(line.method).lower()}", 22, _pf)
    yield Band("Digs", 11, _digs)


def _stations(strip: Strip) -> None:
    for chainage in strip.ticks():
        text = strip.line.show.chainage(chainage)
        half = strip.page.width_of(text, 7) / 2 + 0.5
        x = float(np.clip(strip.x(chainage), strip.box.left + half, strip.box.right - half))
        strip.page.text(x, strip.box.middle[1], text, 7, "centre")


def _equations(strip: Strip) -> None:
    show = strip.line.show
    for at in strip.line.route.stationing.edges[1:-1]:
        if strip.start <= at <= strip.end:
            strip.page.box(strip.span(at, at, least=0.5), ALERT)
            text = f"{show.chainage(at, 'left')} = {show.chainage(at)}"
            x = float(strip.x(at))
            is_left = x < strip.box.middle[0]
            strip.page.text(
                x + (1.5 if is_left else -1),
                strip.box.middle[1],
                text,
                7,
                "left" if is_left else "right",
            )


def _heights(strip: Strip) -> None:
    rows = strip.line.layers["heights"]
    rows = rows[rows["chainage_m"].between(strip.start, strip.end)]
    heights = rows["height_m"] * factor("m", strip.line.show.distance_unit)
    if heights.notna().any():
        low, high = np.floor(heights.min()), np.floor(heights.max()) + 1
        shares = (heights - low) / (high - low)
        strip.page.line(np.column_stack([strip.x(rows["chainage_m"]), strip.y(shares)]), INK, 0.3)
        strip.scale({0: f"{low:,.0f}", 1: f"{high:,.0f}"})


def _classes(ranges: pd.DataFrame, colours: dict[str, str], strip: Strip) -> None:
    """Draw named ranges. A name that does not fit gives way to any ``brief`` form."""
    for row in overlapping(ranges, strip.start, strip.end).itertuples():
        box = strip.span(row.from_m, row.to_m)
        strip.page.box(box, colours.get(row.name, _WASH), SOFT, 0.1)
        for text in (row.name, getattr(row, "brief", row.name)):
            if _SMALLEST_NAME * strip.page.width_of(text, _NAME_SIZE) < box.width - 1:
                strip.page.text(*box.middle, text, _NAME_SIZE, "centre", room=box.width - 1)
                break


def _no_hca_data(strip: Strip) -> None:
    strip.page.text(
        *strip.box.middle, "No HCA layer or buildings were given", 7, "centre", colour=SOFT
    )


def _hcas(strip: Strip) -> None:
    ranges = overlapping(strip.line.layers["hca_ranges"], strip.start, strip.end)
    for row in ranges.itertuples():
        strip.page.box(strip.span(row.from_m, row.to_m), HCA, opacity=0.3)
    reached = strip.box.left
    for row in ranges.sort_values("from_m").itertuples():
        left = max(float(strip.x(row.from_m)), reached) + 0.8
        room = strip.box.right - left
        width = strip.page.width_of(row.name, _NAME_SIZE)
        if left < strip.x(row.to_m) + 1 and _SMALLEST_NAME * width < room:
            strip.page.text(left, strip.box.middle[1], row.name, _NAME_SIZE, room=room)
            reached = left + width + 2


def _numbers(ranges: pd.DataFrame, strip: Strip) -> None:
    low, high = ranges["value"].min(), ranges["value"].max()
    rows = overlapping(ranges, strip.start, strip.end)
    y = strip.y((rows["value"] - low) / (high - low or 1))
    meets_next = rows["to_m"] == rows["from_m"].shift(-1)
    ends = strip.x(rows["to_m"])
    steps = np.column_stack(
        [strip.x(rows["from_m"]), y, ends, y, ends, np.where(meets_next, y, np.nan)]
    )
    strip.page.line(steps, BLUE, 0.3)
    strip.scale({0: f"{low:.4g}", 1: f"{high:.4g}"})


def _scatter(strip: Strip, share_of: Callable[[pd.DataFrame], pd.Series]) -> None:
    _shade_uninspected(strip)
    defects = strip.line.defects_between(strip.start, strip.end)
    colours = defects["side"].map(SIDE_COLOURS).fillna(INK).mask(defects["repaired"], UNKNOWN)
    for colour, rows in sorted(defects.groupby(colours), key=lambda group: -len(group[1])):
        places = np.column_stack([strip.x(rows["chainage_m"]), strip.y(share_of(rows))])
        strip.page.dots(places, colour, 0.7)
        strip.page.dots(places[rows["depth_pct"] >= _DEEP_PCT], colour, 1.6)


def _depths(strip: Strip) -> None:
    deepest = 20 * np.ceil(
        strip.line.layers["defects"]["depth_pct"].to_numpy().max(initial=20) / 20
    )
    _scatter(strip, lambda defects: defects["depth_pct"] / deepest)
    strip.scale({0: "0", 0.5: f"{deepest / 2:g}", 1: f"{deepest:g}"})


def _clocks(strip: Strip) -> None:
    _scatter(strip, lambda defects: 1 - defects["clock_deg"] / 360)
    strip.scale({0: "12:00", 0.5: "6:00", 1: "12:00"})


def _pf(strip: Strip) -> None:
    show = strip.line.show
    scale = show.scale
    lowest = scale.breaks[0] / 100

    def share(per_km: float) -> float:
        pf = show.pf_per_length(per_km)
        return float(1 - np.log(max(pf, lowest)) / np.log(lowest))

    segments = overlapping(strip.line.layers[SEGMENTS + strip.line.method], strip.start, strip.end)
    for row in segments.dropna(subset="pf_per_km").itertuples():
        span = strip.span(row.from_m, row.to_m, least=0.5)
        top = float(strip.y(share(row.pf_per_km)))
        strip.page.box(
            Box(span.left, top, span.right, span.bottom), scale.colour(row.pf_per_km), WHITE, 0.1
        )
        target = float(strip.y(share(getattr(row, "target_per_km", scale.target))))
        strip.page.line([(span.left, target), (span.right, target)], ALERT, 0.25, dash=(1.2, 0.8))
        if span.width > 11:
            y = top - 1.6 if top - span.top > 3.2 else top + 1.8
            colour = INK if y < top else WHITE
            strip.page.text(span.middle[0], y, show.pf(row.pf_per_km), 6, "centre", colour=colour)
    _shade_uninspected(strip)
    strip.scale({0: f"{lowest:.0e}".replace("e-0", "e-"), share(scale.target): "target", 1: "1"})


def _shade_uninspected(strip: Strip) -> None:
    for start, end in overlapping(strip.line.uninspected, strip.start, strip.end).to_numpy():
        box = strip.span(start, end)
        strip.page.box(box, "#dfe3e8")
        if box.width > 22:
            strip.page.text(*box.middle, "not inspected", 7, "centre", colour=SOFT)


def _digs(strip: Strip) -> None:
    """Draw every dig, and number the committed ones in two rows while there is room."""
    digs = overlapping(strip.line.digs, strip.start, strip.end)
    bar, numbers = strip.box.cut_top(0.3 * strip.box.height)
    for dig in digs[::-1].itertuples():
        span = strip.span(dig.from_m, dig.to_m, least=0.6)
        strip.page.box(
            Box(span.left, bar.top, span.right, bar.bottom), _dig_colour(dig.basis, dig.committed)
        )
    taken: list[tuple[int, float]] = []
    for dig in digs[digs["committed"].astype(bool)].itertuples():
        x = float(np.clip(strip.x((dig.from_m + dig.to_m) / 2), bar.left + 2.5, bar.right - 2.5))
        for row in (0, 1):
            if all(row != other_row or abs(x - other_x) > 5 for other_row, other_x in taken):
                y = numbers.top + (row + 0.5) * numbers.height / 2
                strip.page.text(
                    x, y, str(dig.dig_id), 6.5, "centre", colour=_dig_colour(dig.basis, True)
                )
                taken.append((row, x))
                break


def _dig_colour(basis: str, is_committed: bool) -> str:
    return IMMEDIATE if basis == "immediate" else INK if is_committed else RULE
