"""The map on the report's first page: the line by its Pf, with the digs. It fetches nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from markupsafe import Markup

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals
from geocorr._core.units import METRES
from geocorr.report.answer import committed_digs
from geocorr.report.display import Display, round_step, title_of
from geocorr.report.html.along_line import chainage_axis
from geocorr.report.html.plots import PAGE_WIDTH, Figure
from geocorr.report.map.map_data import lonlat_route
from geocorr.report.palette import COLOURS, DARK_COLOURS, HCA, IMMEDIATE, INK, UNKNOWN
from geocorr.schema.layers import SEGMENTS, Layers

_HEIGHT = 300
_BORDER = 40
_METRES_PER_DEGREE = 111_200
_LEAST_PIXELS = 5  # so that a short stretch above the target shows
_MOST_NUMBERED = 9
_STROKE = Markup(
    '<path d="{}" stroke="{}" stroke-width="{}" stroke-linejoin="round" opacity="{}"/>'
)
_FLAG = Markup('<path d="{}" class="solid" color="{}"/>')
_TEXT = Markup('<text x="{:.0f}" y="{:.0f}" text-anchor="{}" class="{}">{}</text>')
_SVG = Markup(
    '<svg viewBox="0 0 {} {}" style="--share: 1" class="line_map" role="img" '
    'aria-label="Map of the line">{}</svg>'
)


@dataclass(frozen=True)
class _LineMap:
    layers: Layers
    method: str

    @cached_property
    def _chainage(self) -> Floats:
        return self.layers["vertices"]["chainage_m"].to_numpy()

    @cached_property
    def _metres(self) -> Floats:
        """The vertices, east and south of the middle of the line."""
        lonlat = lonlat_route(self.layers)
        middle = (lonlat.min(axis=0) + lonlat.max(axis=0)) / 2
        return (lonlat - middle) * _METRES_PER_DEGREE * [np.cos(np.radians(middle[1])), -1]

    @cached_property
    def _scale(self) -> float:
        """Pixels per metre."""
        room = np.array([PAGE_WIDTH, _HEIGHT]) - 2 * _BORDER
        return float(np.min(room / np.maximum(np.ptp(self._metres, axis=0), 1)))

    def _at(self, chainage: Floats | float) -> Floats:
        places = [np.interp(chainage, self._chainage, axis) for axis in self._metres.T]
        return np.stack(places, axis=-1) * self._scale + [PAGE_WIDTH / 2, _HEIGHT / 2]

    def _stroke(self, spans: Floats, colour: str, width: float, opacity: float = 1) -> Markup:
        steps = []
        for start, end in spans:
            first, last = np.searchsorted(self._chainage, [start, end])
            points = self._at(np.r_[start, self._chainage[first:last], end]).round(1)
            is_apart = np.r_[True, np.any(np.diff(points[:-1].round(), axis=0), axis=1), True]
            steps.append("M" + " ".join(f"{x},{y}" for x, y in points[is_apart]))
        return _STROKE.format("".join(dict.fromkeys(steps)), colour, width, opacity)

    def _spans(self, layer: str) -> Floats:
        return self.layers[layer][["from_m", "to_m"]].to_numpy(float)

    def _line(self) -> Iterator[Markup]:
        yield self._stroke(self._spans("hca_ranges"), HCA, 17, 0.3)
        yield self._stroke(self._spans("centreline"), UNKNOWN, 2)
        yield self._stroke(self._spans("inspected"), INK, 7.4, 0.6)
        scale = Display.of(self.layers).scale
        segments = self.layers[SEGMENTS + self.method].dropna(subset="pf_per_km")
        inspected = Intervals.union(*self._spans("inspected").T)
        for colour in COLOURS:
            rows = segments[segments["pf_per_km"].map(scale.colour) == colour]
            whole = Intervals.union(rows["from_m"], rows["to_m"])
            spans = (whole - (whole - inspected)).edges.reshape(-1, 2)
            if colour in DARK_COLOURS:
                spare = np.maximum(_LEAST_PIXELS / self._scale - np.diff(spans), 0) / 2
                spans = spans + spare * [-1, 1]
            yield self._stroke(spans, colour, 6)

    def _posts(self) -> Iterator[Markup]:
        axis = chainage_axis(self.layers)
        drawn_length = (axis.high - axis.low) * self._scale
        for chainage in axis.ticks(int(np.clip(drawn_length // 90, 2, 9))):
            dx, dy = self._at(chainage + 8 / self._scale) - self._at(chainage - 8 / self._scale)
            aside = np.sign(dx or 1) * np.array([-dy, dx]) / max(np.hypot(dx, dy), 1e-9)
            (x1, y1), (x2, y2), (x, y) = self._at(chainage) + np.outer([4, 11, 19], aside)
            yield _STROKE.format(f"M{x1:.1f},{y1:.1f} {x2:.1f},{y2:.1f}", INK, 1, 1)
            anchor = "middle" if abs(aside[0]) < 0.5 else "start" if aside[0] > 0 else "end"
            yield _TEXT.format(x, y + 4, anchor, "", axis.label(chainage))

    def _digs(self) -> Iterator[Markup]:
        digs = committed_digs(self.layers)
        is_immediate = digs["basis"] == "immediate"
        for rows, colour, size in (
            (digs[~is_immediate], INK, 3),
            (digs[is_immediate], IMMEDIATE, 6),
        ):
            places = np.unique(self._at(rows["chainage_m"].to_numpy(float)).round(), axis=0)
            flags = [f"M{x},{y - 5}l{size},{-2 * size}h{-2 * size}z" for x, y in places]
            yield _FLAG.format("".join(flags), colour)
        numbered: list[Floats] = []
        for dig in digs[is_immediate].head(_MOST_NUMBERED).itertuples():
            place = self._at(dig.chainage_m)
            if all(np.hypot(*(place - other)) > 34 for other in numbered):
                yield _TEXT.format(place[0], place[1] - 21, "middle", "title", f"Dig {dig.dig_id}")
                numbered.append(place)

    def _scale_bar(self) -> Iterator[Markup]:
        show = Display.of(self.layers)
        least = 60 / self._scale
        units = ("mi", "ft") if show.us else ("km", "m")
        unit = units[least < METRES[units[0]] / 2]
        length = round_step(least / METRES[unit])
        pixels = length * METRES[unit] * self._scale
        yield _STROKE.format(f"M14,{_HEIGHT - 18}v5h{pixels:.1f}v-5", INK, 1, 1)
        yield _TEXT.format(pixels + 20, _HEIGHT - 11, "start", "", f"{length:,g} {unit}")
        yield _TEXT.format(14, 22, "start", "title", "↑ North")

    def __html__(self) -> Markup:
        parts = [*self._line(), *self._posts(), *self._digs(), *self._scale_bar()]
        return _SVG.format(PAGE_WIDTH, _HEIGHT, Markup("").join(parts))


def line_map(layers: Layers, method: str) -> Figure:
    """Draw the line, coloured by one segmentation."""
    show = Display.of(layers)
    key = dict(zip(show.pf_labels, COLOURS, strict=True))
    caption = (
        f"Pf {show.per_length}, by {title_of(method).lower()}. Triangles are the committed digs, "
        "red if immediate. A blue halo is an HCA, and thin grey pipe was not inspected."
    )
    return Figure("", caption, [_LineMap(layers, method)], key)
