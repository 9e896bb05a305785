import re

import numpy as np
import pytest
import shapely

import geocorr
from geocorr.report.html.line_map import line_map
from geocorr.report.palette import IMMEDIATE

from helpers import WHOLE_LINE, defects, layer, project


def test_the_map_has_north_up_and_the_dig_where_it_is():
    east_then_north = layer(shapely.LineString([(0, 0), (3000, 0), (3000, 1000)]))
    result = geocorr.assess(project(defects([3500], 85), east_then_north, inspection=WHOLE_LINE))
    svg = line_map(result.layers, "static").plots[0].__html__()
    drawn = re.findall(r'<path d="M([^"]*)" stroke=', svg)[0]
    start, *_, end = (np.array(point.split(","), float) for point in drawn.split())
    assert (end - start) / np.hypot(*(end - start)) == pytest.approx(
        [3, -1] / np.hypot(3, 1), abs=0.01
    )
    x, y = re.search(
        rf'd="M([\d.]+),([\d.]+)l[^"]*" class="solid" color="{IMMEDIATE}"', svg
    ).groups()
    assert [float(x), float(y) + 5] == pytest.approx([end[0], (start[1] + end[1]) / 2], abs=1)


def test_the_map_is_on_the_first_printed_page(visit, demo_folder):
    page = visit(demo_folder / "report.html", 720, 1010)  # A4 inside its margins
    page.emulate_media(media="print")
    box = page.locator(".line_map").bounding_box()
    assert box["y"] + box["height"] < 1010


def test_a_base_map_shows_its_credit_and_one_that_needs_a_server_is_off(visit, demo_folder):
    requests = []
    page = visit(demo_folder / "map.html", requests=requests)
    assert page.locator("#base [value=osm]").evaluate("option => option.disabled")
    page.select_option("#base", "imagery")
    assert (
        "U.S. Geological Survey" in page.locator(".leaflet-control-attribution").first.inner_text()
    )
