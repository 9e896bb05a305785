"""A map of a stretch of the line: turned to lie along the page, or with north at the top."""

from dataclasses import dataclass

import numpy as np
import shapely

from geocorr._core.arrays import Floats, Objects
from geocorr._core.units import METRES
from geocorr.export.sheets.line_data import LineData, overlapping
from geocorr.export.sheets.page import RULE, SOFT, WHITE, Box, Document
from geocorr.referencing.ticks import bearings
from geocorr.report.display import round_step
from geocorr.report.palette import HCA, IMMEDIATE, INK, UNKNOWN
from geocorr.report.unrolled import run_direction
from geocorr.schema.layers import SEGMENTS

_TICKS_APART_MM = 24
_LINE_MM = 1.8
_BORDER_MM = 14


@dataclass(frozen=True)
class PlanView:
    """Carries points of the route's plane onto the page. `turn` is in radians, anticlockwise."""

    line: LineData
    box: Box
    start: float
    end: float
    centre: Floats
    turn: float
    north: float
    mm_per_m: float

    @classmethod
    def of(
        cls, line: LineData, box: Box, start: float, end: float, *, along: float | None
    ) -> "PlanView":
        """Fit a stretch into a box. With a length `along` the box, it is turned to lie that way."""
        vertices = line.flat_stretch(start, end)
        north = _north(line, (start + end) / 2)
        chord = vertices[-1] - vertices[0]
        turn = -np.arctan2(chord[1], chord[0]) if along else np.pi / 2 - north
        turned = _turned(vertices, turn)
        low, high = turned.min(axis=0), turned.max(axis=0)
        room = np.array([box.width - 2 * _BORDER_MM * (not along), box.height - 2 * _BORDER_MM])
        mm_per_m = min(*room / np.maximum(high - low, 1), box.width / (along or 1))
        centre = (low + high) / 2
        if along:  # a last sheet that is short starts at the left, as its bands do
            centre[0] += (along - (end - start)) / 2
        return cls(line, box, start, end, centre, float(turn), north, float(mm_per_m))

    def place(self, flat: Floats) -> Floats:
        """Return the places on the page of some points of the plane."""
        return (_turned(flat, self.turn) - self.centre) * self.mm_per_m * [1, -1] + self.box.middle

    def at(self, chainage: float) -> Floats:
        """Return the place on the page of a chainage."""
        return self.place(self.line.flat(np.array([chainage])))[0]

    def left_at(self, chainage: float) -> Floats:
        """Return the direction on the page that is to the left of the line."""
        reach = 3 / self.mm_per_m
        dx, dy = self.at(chainage + reach) - self.at(chainage - reach)
        return np.array([dy, -dx]) / max(np.hypot(dx, dy), 1e-9)

    def draw(self, page: Document) -> None:
        """Draw the surroundings, the line by its Pf, and the marks along it."""
        with page.clipped_to(self.box):
            self._draw_surroundings(page)
            self._draw_line(page)
            self._draw_stations(page)
            self._draw_features(page)
        self._draw_north_and_scale(page)
        page.box(self.box, outline=INK)

    def _in_view(self, layer: str) -> tuple[Objects, Floats]:
        """Return the parts of a layer's shapes that are in the box, and the row of each."""
        shapes = self.line.flat_shapes.get(layer, np.empty(0, object))
        reach = np.hypot(self.box.width, self.box.height) / 2 / self.mm_per_m
        x, y = _turned(self.centre, -self.turn)
        west, south, east, north = shapely.bounds(shapes).reshape(-1, 4).T
        rows = np.flatnonzero(
            (west < x + reach) & (east > x - reach) & (south < y + reach) & (north > y - reach)
        )
        near = shapely.clip_by_rect(shapes[rows], x - reach, y - reach, x + reach, y + reach)
        parts, owner = shapely.get_parts(shapely.transform(near, self.place), return_index=True)
        return parts, rows[owner]

    def _draw_surroundings(self, page: Document) -> None:
        for polygon, row in zip(*self._in_view("soil_areas"), strict=True):
            colour = self.line.soil_colours.get(
                self.line.layers["soil_areas"]["soil"].iloc[row], RULE
            )
            page.shape(_rings(polygon), colour, WHITE, opacity=0.35)
        for polygon in self._in_view("hca_areas")[0]:
            page.shape(_rings(polygon), HCA, HCA, opacity=0.12)
        for polygon in self._in_view("pir_corridor")[0]:
            for ring in _rings(polygon):
                page.line(ring, UNKNOWN, dash=(1, 1))
        page.dots(shapely.get_coordinates(self._in_view("buildings")[0]), SOFT, 1.1)

    def _draw_line(self, page: Document) -> None:
        line = self.line
        beyond = self.box.width / self.mm_per_m
        page.line(
            self.place(line.flat_stretch(self.start - beyond, self.end + beyond)), UNKNOWN, 0.5
        )
        page.line(self.place(line.flat_stretch(self.start, self.end)), INK, _LINE_MM + 0.4)
        segments = overlapping(line.layers[SEGMENTS + line.method], self.start, self.end)
        for start, end, pf in segments[["from_m", "to_m", "pf_per_km"]].to_numpy():
            page.line(
                self.place(line.flat_stretch(start, end)), line.show.scale.colour(pf), _LINE_MM
            )
        for start, end in overlapping(line.uninspected, self.start, self.end).to_numpy():
            page.line(self.place(line.flat_stretch(start, end)), WHITE, _LINE_MM)

    def _draw_stations(self, page: Document) -> None:
        line = self.line
        for chainage in line.round_chainages(self.start, self.end, _TICKS_APART_MM / self.mm_per_m):
            place, right = self.at(chainage), -self.left_at(chainage)
            page.line([place + 1.2 * right, place + 3.5 * right])
            text = line.show.chainage(chainage)
            half_width = page.width_of(text, 6.5) / 2
            x, y = place + right * [4.5 + half_width, 5.5]
            x = np.clip(x, self.box.left + half_width + 1, self.box.right - half_width - 1)
            page.text(x, y, text, 6.5, "centre")

    def _draw_features(self, page: Document) -> None:
        markers = self.line.markers
        for feature in markers[markers["chainage_m"].between(self.start, self.end)].itertuples():
            n_corners = 4 if feature.kind == "valve" else 3
            angles = np.arange(n_corners) * 2 * np.pi / n_corners
            corners = self.at(feature.chainage_m) + 1.9 * np.column_stack(
                [np.sin(angles), -np.cos(angles)]
            )
            page.shape([corners], WHITE, INK, 0.3)

    def flag(
        self, page: Document, chainage: float, text: str, is_immediate: bool, height: float = 6
    ) -> None:
        """Point at a dig from the left of the line."""
        place, left = self.at(chainage), self.left_at(chainage)
        colour = IMMEDIATE if is_immediate else INK
        page.line([place + 1.1 * left, place + height * left], colour, 0.3)
        reach = [height + 1 + page.width_of(text, 7, True) / 2, height + 1.8]
        x, y = place + left * reach
        page.text(x, y, text, 7, "centre", colour=colour, is_bold=True)

    def point_downstream(self, page: Document, chainage: float) -> None:
        """Draw an arrow beside the line, the way that the tool ran."""
        left = self.left_at(chainage)
        ahead = run_direction(self.line.layers) * left[::-1] * [-1, 1]
        tip = self.at(chainage) + 6 * ahead - 13 * left
        page.line([tip - 12 * ahead, tip], width=0.4)
        page.shape([tip + np.array([1.2 * left, 3 * ahead, -1.2 * left])], INK)
        x, y = tip - 4 * ahead - left * [11, 4]
        page.text(x, y, "downstream", 7, "centre")

    def _draw_north_and_scale(self, page: Document) -> None:
        angle = self.north + self.turn
        up = np.array([np.cos(angle), -np.sin(angle)])
        aside = up[::-1] * [1, -1]
        middle = np.array([self.box.right - 10, self.box.top + 10])
        page.shape(
            [middle + np.array([4 * up, -3 * up + 1.8 * aside, -1.5 * up, -3 * up - 1.8 * aside])],
            INK,
        )
        x, y = middle + 6.5 * up
        page.text(x, y, "N", 8, "centre", is_bold=True)

        unit = self.line.show.distance_unit
        length = round_step(18 / self.mm_per_m / METRES[unit])
        left, y = self.box.left + 4, self.box.bottom - 4
        right = left + length * METRES[unit] * self.mm_per_m
        page.line([(left, y - 1.2), (left, y), (right, y), (right, y - 1.2)], width=0.3)
        page.text(right + 2, y - 0.6, f"{length:,g} {unit}")


def _turned(points: Floats, angle: float) -> Floats:
    cos, sin = np.cos(angle), np.sin(angle)
    return points @ np.array([[cos, sin], [-sin, cos]])


def _north(line: LineData, chainage: float) -> float:
    """Return the angle of true north in the plane, anticlockwise from its x axis."""
    dx, dy = np.diff(line.flat(chainage + np.array([-20.0, 20.0])), axis=0)[0]
    return float(np.arctan2(dy, dx) + np.radians(bearings(line.route, np.array([chainage]))[0]))


def _rings(polygon: shapely.Polygon) -> list[Floats]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
