"""A dig's pipe, cut along its top and laid flat: downstream to the right, and the clock down."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.units import METRES
from geocorr.export.sheets.line_data import LineData, overlapping
from geocorr.export.sheets.page import RULE, SOFT, WHITE, Box, Document
from geocorr.report.display import clock, round_step
from geocorr.report.palette import BLUE, DEPTH_BREAKS, DEPTH_COLOURS, INK, UNKNOWN
from geocorr.report.unrolled import run_direction

DIG_COLOUR = "#dff3f8"
_BEYOND_M = 0.3
_REACH_M = 25.0  # of a longer dig, the pipe this near its worst defect is shown
_LONGEST_DEFECT_M = 25.0
_LEAST_MM = 1.0
_NO_CLOCK_MM = 4.0


@dataclass(frozen=True)
class UnrolledJoint:
    """The pipe from `start` to `end` in a box, with distances counted from `origin`."""

    line: LineData
    box: Box
    start: float
    end: float
    origin: float

    @classmethod
    def of(cls, line: LineData, box: Box, dig: Any, origin: float) -> "UnrolledJoint":
        """Take in the whole of each joint that a dig touches."""
        ends = np.clip([dig.from_m, dig.to_m], dig.chainage_m - _REACH_M, dig.chainage_m + _REACH_M)
        if "joints" in line.layers:
            joints = line.layers["joints"]
            touched = joints[(joints["to_m"] > ends[0]) & (joints["from_m"] < ends[1])]
            ends = np.r_[ends, touched["from_m"], touched["to_m"]]
        inner = Box(box.left + 14, box.top + 5, box.right - 2, box.bottom - 6 - _NO_CLOCK_MM)
        return cls(line, inner, ends.min() - _BEYOND_M, ends.max() + _BEYOND_M, origin)

    @cached_property
    def direction(self) -> int:
        """1 if downstream is the way of the chainage, and -1 if not."""
        return run_direction(self.line.layers)

    def x(self, chainage: float) -> float:
        """Return how far across the page a chainage is."""
        share = np.clip((chainage - self.start) / (self.end - self.start), 0, 1)
        share = share if self.direction > 0 else 1 - share
        return float(self.box.left + share * self.box.width)

    def y(self, degrees: float) -> float:
        """Return how far down the page a clock position is."""
        return self.box.top + degrees / 360 * self.box.height

    def draw(self, page: Document, dig: Any, numbered: pd.Series) -> None:
        """Draw the pipe. The defects that are `numbered` get their ``defect_id`` beside them."""
        page.box(self._across(dig.from_m, dig.to_m), DIG_COLOUR)
        for sleeve in self._rows("sleeves").itertuples():
            page.box(self._across(sleeve.from_m, sleeve.to_m), UNKNOWN, opacity=0.4)
        self._draw_axes(page)
        self._draw_welds(page)
        defects = self.line.defects_between(
            self.start - _LONGEST_DEFECT_M, self.end + _LONGEST_DEFECT_M
        )
        labels = []
        for defect in defects.sort_values("depth_pct").itertuples():
            colour = DEPTH_COLOURS[bisect_right(DEPTH_BREAKS, defect.depth_pct)]
            ends = sorted(
                [defect.chainage_m, defect.chainage_m + self.direction * defect.length_mm / 1000]
            )
            boxes = self._boxes(ends, defect, defect.diameter_mm, _LEAST_MM)
            for box in boxes:
                page.box(box, colour, INK, 0.1)
            if boxes and defect.defect_id in numbered.array:
                labels.append((boxes[0], str(defect.defect_id)))
        if len(defects):
            self._draw_earlier(page, defects["diameter_mm"].iloc[0])
        self._draw_findings(page)
        self._draw_labels(page, labels[::-1])
        page.box(self.box, outline=INK)

    def _rows(self, layer: str) -> pd.DataFrame:
        none = pd.DataFrame(columns=["from_m", "to_m"])
        return overlapping(self.line.layers.get(layer, none), self.start, self.end)

    def _across(self, start: float, end: float) -> Box:
        left, right = sorted(map(self.x, (start, end)))
        return Box(left, self.box.top, right, self.box.bottom)

    def _draw_axes(self, page: Document) -> None:
        box = self.box
        for degrees in range(0, 361, 90):
            page.line([(box.left, self.y(degrees)), (box.right, self.y(degrees))], RULE, 0.1)
            page.text(box.left - 1.5, self.y(degrees), clock(degrees), 7, "right")
        unit = self.line.show.distance_unit
        step = round_step((self.end - self.start) / METRES[unit] / 20)
        first, last = (np.array([self.start, self.end]) - self.origin) / METRES[unit] / step
        for distance in step * np.arange(np.ceil(first), last) + 0.0:
            x = self.x(self.origin + distance * METRES[unit])
            page.line([(x, box.top), (x, box.bottom)], RULE, 0.1)
            page.text(
                x,
                box.bottom + _NO_CLOCK_MM + 2,
                f"{self.direction * distance + 0.0:.6g} {unit}",
                7,
                "centre",
            )

    def _draw_welds(self, page: Document) -> None:
        for weld in self.line.welds[
            self.line.welds["chainage_m"].between(self.start, self.end)
        ].itertuples():
            x = self.x(weld.chainage_m)
            page.line([(x, self.box.top - 2), (x, self.box.bottom)], INK, 0.7)
        for joint in self._rows("joints").itertuples():
            span = self._across(joint.from_m, joint.to_m)
            if pd.notna(joint.joint_name) and span.width > 20:
                page.text(
                    span.middle[0],
                    span.top - 2.5,
                    f"Joint {joint.joint_name}",
                    7,
                    "centre",
                    room=span.width,
                )
            if pd.notna(getattr(joint, "seam_deg", None)):
                y = self.y(joint.seam_deg)
                page.line([(span.left, y), (span.right, y)], SOFT, 0.35, dash=(2.5, 1.2))

    def _boxes(self, ends: list[float], defect: Any, diameter: float, least: float) -> list[Box]:
        """Return a defect's box: two if it crosses the top, and none if it is out of view."""
        if ends[1] < self.start or ends[0] > self.end:
            return []
        left, right = sorted(map(self.x, ends))
        spare = max(least - (right - left), 0) / 2
        left, right = left - spare, right + spare
        if pd.isna(defect.clock_deg):
            return [Box(left, self.box.bottom + 1, right, self.box.bottom + _NO_CLOCK_MM - 1)]
        arc = np.nan_to_num(360 * defect.width_mm / (np.pi * diameter))
        half = np.clip(arc, 360 * least / self.box.height, 360) / 2
        pieces = [
            np.clip(defect.clock_deg + turn + np.array([-half, half]), 0, 360)
            for turn in (0, -360, 360)
        ]
        return [
            Box(left, self.y(top), right, self.y(bottom)) for top, bottom in pieces if bottom > top
        ]

    def _draw_earlier(self, page: Document, diameter: float) -> None:
        """Outline what the run before saw."""
        earlier = self.line.run_before
        for defect in earlier[
            earlier["from_m"].between(self.start - _LONGEST_DEFECT_M, self.end)
        ].itertuples():
            ends = [defect.from_m, defect.from_m + defect.length_mm / 1000]
            for box in self._boxes(ends, defect, diameter, 2 * _LEAST_MM):
                page.box(box, outline=BLUE, width=0.15)

    def _draw_findings(self, page: Document) -> None:
        findings = self.line.findings
        for row in findings[findings["chainage_m"].between(self.start, self.end)].itertuples():
            x = self.x(row.chainage_m)
            y = (
                self.box.bottom + _NO_CLOCK_MM / 2
                if pd.isna(row.clock_deg)
                else self.y(row.clock_deg)
            )
            page.shape([[(x - 1.5, y), (x, y - 1.5), (x + 1.5, y), (x, y + 1.5)]], None, INK, 0.4)
            if x < self.box.middle[0]:
                page.text(x + 2.2, y, row.label, 7, is_bold=True, room=60)
            else:
                page.text(x - 2.2, y, row.label, 7, "right", is_bold=True, room=60)

    def _draw_labels(self, page: Document, labels: list[tuple[Box, str]]) -> None:
        """Put each label above its box, or below it if that place is taken."""
        taken: list[tuple[float, float]] = []
        for box, text in labels:
            x = box.middle[0]
            for y in (box.top - 1.8, box.bottom + 1.8, box.top - 4.4):
                if all(
                    abs(x - other_x) > 9 or abs(y - other_y) > 2.4 for other_x, other_y in taken
                ):
                    half = page.width_of(text, 6.5, is_bold=True) / 2 + 0.3
                    page.box(Box(x - half, y - 1.2, x + half, y + 1.2), WHITE, opacity=0.85)
                    page.text(x, y, text, 6.5, "centre", is_bold=True)
                    taken.append((x, y))
                    break
