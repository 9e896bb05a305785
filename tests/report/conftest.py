"""A map in Chromium, as its reader meets it."""

import pytest

COLOUR_AT = """([x, y]) => {
    const canvas = document.querySelector("#map_a canvas");
    const { left, top } = canvas.getBoundingClientRect();
    return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
}"""
# Leaflet's own projection, so that a fault in the page's cannot hide itself.
PIXEL_OF = """([lat, lon]) => {
    const { left, top } = map_a.getContainer().getBoundingClientRect();
    const { x, y } = map_a.project([lat, lon]).subtract(map_a.getPixelBounds().min);
    return [left + x, top + y];
}"""


class MapReader:
    def __init__(self, page):
        self.page = page

    def settle(self):
        self.page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def module(self, name, expression):
        """Evaluate an expression in which `m` is one of the map's modules."""
        self.settle()
        return self.page.evaluate(f'import("geocorr/{name}.js").then(m => {expression})')

    def drawn(self, expression):
        """Evaluate a property of the first map's drawing."""
        return self.module("navigation", f"m.panes[0].drawing.{expression}")

    def zoom_to(self, start, end):
        self.module("navigation", f"m.zoomTo({start}, {end})")

    def pixel_of(self, point):
        """Return where a point in WGS 84 is in the window."""
        self.settle()
        return self.page.evaluate(PIXEL_OF, [point.y, point.x])

    def colour_at(self, point):
        """Return the colour drawn at a point, or None if nothing is."""
        *channels, opacity = self.page.evaluate(COLOUR_AT, self.pixel_of(point))
        return f"#{bytes(channels).hex()}" if opacity else None

    def click(self, point):
        """Return the text of the popup that a click opens, and close it."""
        self.page.mouse.click(*self.pixel_of(point))
        text = self.page.inner_text(".leaflet-popup-content")
        self.page.evaluate("void map_a.closePopup()")
        return text


@pytest.fixture
def read_map(visit, tmp_path):
    """Write a result's map, and open it."""
    return lambda result: MapReader(visit(result.write(tmp_path, only="map")[0]))
