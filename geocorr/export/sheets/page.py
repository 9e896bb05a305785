"""Drawing on a landscape page, in millimetres from its top left corner."""

import io
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A3, TABLOID, landscape
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from geocorr._version import __version__
from geocorr.export.marks import marked_pdf
from geocorr.export.sheets.fonts import Fonts
from geocorr.report.palette import INK
from geocorr.schema.layers import Layers
from geocorr.schema.record import name_of, settings_of

WHITE = "#ffffff"
SOFT = "#586573"
RULE = "#c2cad2"
_MARGIN = 10.0
_LINE_SPACING = 1.3
_SHARE_TO_THE_LEFT = {"left": 0.0, "centre": 0.5, "right": 1.0}

Align = Literal["left", "centre", "right"]
_colour = cache(HexColor)


@dataclass(frozen=True)
class Box:
    """A rectangle of the page."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        """Its width."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """Its height."""
        return self.bottom - self.top

    @property
    def middle(self) -> tuple[float, float]:
        """Its centre."""
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def cut_top(self, height: float, gap: float = 0.0) -> tuple["Box", "Box"]:
        """Return a strip from its top, and what is left."""
        edge = self.top + height
        return Box(self.left, self.top, self.right, edge), Box(
            self.left, edge + gap, self.right, self.bottom
        )

    def cut_left(self, width: float, gap: float = 0.0) -> tuple["Box", "Box"]:
        """Return a strip from its left, and what is left."""
        edge = self.left + width
        return Box(self.left, self.top, edge, self.bottom), Box(
            edge + gap, self.top, self.right, self.bottom
        )

    def inset(self, by: float) -> "Box":
        """Return a smaller box inside it."""
        return Box(self.left + by, self.top + by, self.right - by, self.bottom - by)


class Document:
    """A PDF that is drawn a page at a time. `frame` is the page inside its margins."""

    def __init__(self, layers: Layers, title: str) -> None:
        output = settings_of(layers, "output")
        paper = output.get("paper") or ("tabloid" if output.get("units") == "us" else "a3")
        size = landscape(TABLOID if paper == "tabloid" else A3)
        self._file = io.BytesIO()
        self._canvas = Canvas(self._file, size, invariant=True, pageCompression=True)
        self._canvas.setTitle(f"{name_of(layers)}: {title}")
        self._canvas.setCreator(f"geocorr {__version__}")
        self._fonts = Fonts()
        self._height = size[1] / mm
        self.frame = Box(0, 0, size[0] / mm, self._height).inset(_MARGIN)

    def end_page(self) -> None:
        """Go on to the next page."""
        self._canvas.showPage()

    def save(self, path: Path) -> None:
        """Write the file, and warn of any letter that has no font."""
        self._canvas.save()
        path.write_bytes(marked_pdf(self._file.getvalue()))
        self._fonts.warn_of_missing(path.name)

    def width_of(self, text: str, size: float, is_bold: bool = False) -> float:
        """Return the width of a text whose size is in points."""
        return float(
            sum(stringWidth(part, font, size) for font, part in self._fonts.runs(text, is_bold))
            / mm
        )

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 7,
        align: Align = "left",
        *,
        colour: str = INK,
        is_bold: bool = False,
        room: float = np.inf,
    ) -> None:
        """Write one line, centred on `y`. One that is wider than its `room` is made smaller."""
        width = self.width_of(text, size, is_bold)
        if width > room:
            size *= room / width
            width = room
        start = x - width * _SHARE_TO_THE_LEFT[align]
        line = self._canvas.beginText(start * mm, (self._height - y) * mm - 0.36 * size)
        line.setFillColor(_colour(colour))
        for font, part in self._fonts.runs(text, is_bold):
            line.setFont(font, size)
            line.textOut(part)
        self._canvas.drawText(line)

    def paragraph(self, box: Box, text: str, size: float = 8, *, colour: str = INK) -> float:
        """Wrap a text into a box, smaller if it must be, and return where it ends."""
        lines = self._wrapped(text, size, box.width)
        spacing = _LINE_SPACING * size / mm
        if len(lines) * spacing > box.height and size > 3:
            return self.paragraph(box, text, 0.9 * size, colour=colour)
        for number, line in enumerate(lines):
            y = box.top + (number + 0.5) * spacing
            self.text(box.left, y, line, size, colour=colour, room=box.width)
        return box.top + len(lines) * spacing

    def _wrapped(self, text: str, size: float, width: float) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            if lines and self.width_of(f"{lines[-1]} {word}", size) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines

    def line(
        self, points: ArrayLike, colour: str = INK, width: float = 0.2, dash: Iterable[float] = ()
    ) -> None:
        """Join points. An unknown one leaves a gap."""
        self._set_stroke(colour, width, dash)
        self._canvas.drawPath(self._path([np.asarray(points, float)], is_closed=False))

    def shape(
        self,
        rings: Iterable[ArrayLike],
        fill: str | None,
        outline: str | None = None,
        width: float = 0.2,
        opacity: float = 1.0,
    ) -> None:
        """Draw a polygon from its outer ring and any holes."""
        path = self._path([np.asarray(ring, float) for ring in rings], is_closed=True)
        self._set_stroke(outline or INK, width, ())
        self._canvas.saveState()
        self._canvas.setFillColor(_colour(fill or WHITE), alpha=opacity)
        self._canvas.drawPath(path, stroke=outline is not None, fill=fill is not None)
        self._canvas.restoreState()

    def box(
        self,
        box: Box,
        fill: str | None = None,
        outline: str | None = None,
        width: float = 0.2,
        opacity: float = 1.0,
    ) -> None:
        """Draw a rectangle."""
        corners = [
            (box.left, box.top),
            (box.right, box.top),
            (box.right, box.bottom),
            (box.left, box.bottom),
        ]
        self.shape([corners], fill, outline, width, opacity)

    def dots(self, points: ArrayLike, colour: str, size: float) -> None:
        """Mark points. Those that would print on top of each other are drawn once."""
        places = np.reshape(points, (-1, 2))
        places = np.unique(np.round(places[np.isfinite(places).all(axis=1)] * 5) / 5, axis=0)
        self._set_stroke(colour, size, ())
        self._canvas.setLineCap(1)
        starts = self._in_points(places)
        self._canvas.lines([(x, y, x + 0.01, y) for x, y in starts.tolist()])
        self._canvas.setLineCap(0)

    @contextmanager
    def clipped_to(self, box: Box) -> Iterator[None]:
        """Hide whatever is drawn outside a box."""
        self._canvas.saveState()
        path = self._canvas.beginPath()
        path.rect(box.left * mm, (self._height - box.bottom) * mm, box.width * mm, box.height * mm)
        self._canvas.clipPath(path, stroke=0)
        yield
        self._canvas.restoreState()

    def _set_stroke(self, colour: str, width: float, dash: Iterable[float]) -> None:
        self._canvas.setStrokeColor(_colour(colour))
        self._canvas.setLineWidth(width * mm)
        self._canvas.setLineJoin(1)
        self._canvas.setDash([length * mm for length in dash])

    def _in_points(self, places: np.ndarray) -> np.ndarray:
        return np.round(np.column_stack([places[:, 0], self._height - places[:, 1]]) * mm, 2)

    def _path(self, parts: list[np.ndarray], is_closed: bool) -> object:
        path = self._canvas.beginPath()
        path.moveTo(0, 0)  # so that a path with no known point is still valid
        for part in parts:
            is_drawing = False
            for x, y in self._in_points(part.reshape(-1, 2)).tolist():
                is_known = not math.isnan(x + y)
                if is_known:
                    (path.lineTo if is_drawing else path.moveTo)(x, y)
                is_drawing = is_known
            if is_closed:
                path.close()
        return path
