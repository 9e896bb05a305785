"""Drawing by level of detail must never hide the worst, or put anything in the wrong place."""

import numpy as np
import pandas as pd
import pytest
import shapely

import geocorr
from geocorr.report.palette import Scale

from helpers import WHOLE_LINE, defects, layer, project

SCALE = Scale(1e-3)
LENGTH = 40_000
WORST_AT = 20_611.0
INTERNAL_AT = 20_614.0  # bad, but less so, and in the same pixel of the whole line
CHART_COLOURS = """(() => {
    const { chart } = m;
    const row = chart.rows.find(({ label }) => label === "%s");
    const { data } = chart.context.getImageData(chart.x(%f), row.top, 1, row.height);
    return [...data];
})()"""


def place(x, y):
    return layer(shapely.Point(x, y)).to_crs(4326).geometry[0]


def defect_at(result, chainage):
    nearest = (result.defects["chainage_m"] - chainage).abs().idxmin()
    return result.defects.to_crs(4326).loc[nearest]


def title(defect):
    return f"Defect {defect.defect_id} · row {defect.source_row}"


def chart_colours(reader, row, chainage):
    channels = reader.module("controls", CHART_COLOURS % (row, chainage))
    return {f"#{bytes(pixel[:3]).hex()}" for pixel in np.reshape(channels, (-1, 4)).tolist()}


@pytest.fixture(scope="module")
def crowded():
    """Thousands of mild defects and two bad ones, on a line that runs north."""
    mild = defects(np.arange(2.5, LENGTH, 5), 12, 20, side="external")
    bad = defects([WORST_AT, INTERNAL_AT], [85, 52], 150, side=["external", "internal"])
    rows = pd.concat([mild, bad]).sort_values("distance_m").assign(clock_deg=180)
    line = layer(shapely.LineString([(0, 0), (0, LENGTH)]).segmentize(10))
    settings = project(rows, line, inspection=WHOLE_LINE, segmentation={"methods": "whole"})
    return geocorr.assess(settings)


def test_one_bad_defect_among_thousands_shows_and_opens_at_every_zoom(read_map, crowded):
    reader = read_map(crowded)
    worst = defect_at(crowded, WORST_AT)
    colour = SCALE.colour(worst.pf)
    assert colour != SCALE.colour(crowded.segments("whole")["pf_per_km"][0])
    assert len(reader.drawn("dots")) == 1
    for reach in (LENGTH, 7000, 1500, 400, 100, 10):
        reader.zoom_to(WORST_AT - reach, WORST_AT + reach)
        assert reader.colour_at(worst.geometry) == colour
        assert colour in chart_colours(reader, "Depth", WORST_AT)
        assert colour in chart_colours(reader, "Clock", WORST_AT)
        assert title(worst) in reader.click(worst.geometry)


def test_a_filter_brings_out_the_worst_of_those_that_pass(read_map, crowded):
    reader = read_map(crowded)
    internal = defect_at(crowded, INTERNAL_AT)
    worst_colour = SCALE.colour(defect_at(crowded, WORST_AT).pf)
    assert SCALE.colour(internal.pf) != worst_colour
    reader.page.click("#filters summary")
    reader.page.select_option("#side", "0")
    assert reader.colour_at(internal.geometry) == SCALE.colour(internal.pf)
    assert worst_colour not in chart_colours(reader, "Clock", WORST_AT)
    assert title(internal) in reader.click(internal.geometry)


def test_zoomed_in_every_defect_is_drawn_and_a_mild_one_opens(read_map, crowded):
    reader = read_map(crowded)
    reader.zoom_to(WORST_AT - 100, WORST_AT + 100)
    near = crowded.defects[(crowded.defects["chainage_m"] - WORST_AT).abs() < 100]
    assert set(near["defect_id"]) <= set(reader.drawn("dots.map(dot => dot.index + 1)"))
    mild = defect_at(crowded, WORST_AT - 3.5)
    assert title(mild) in reader.click(mild.geometry)


def test_the_picture_and_the_cursor_keep_their_places_through_a_drag(read_map, crowded):
    reader = read_map(crowded)
    mouse = reader.page.mouse
    worst = defect_at(crowded, WORST_AT)
    reader.zoom_to(WORST_AT - 1500, WORST_AT + 1500)
    reader.page.evaluate("map_a.options.inertia = false")
    for right, down in ((30, 20), (-330, -140), (620, 250)):
        x, y = reader.pixel_of(worst.geometry)
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + right, y + down, steps=3)
        mouse.up()
        assert reader.pixel_of(worst.geometry) == pytest.approx([x + right, y + down], abs=1)
        assert reader.colour_at(worst.geometry) == SCALE.colour(worst.pf)
        mouse.move(x + right + 3, y + down)
        reader.settle()
        ring = reader.page.locator("#map_a .cursor").bounding_box()
        centre = [ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2]
        assert centre == pytest.approx([x + right, y + down], abs=1.5)
    assert title(worst) in reader.click(worst.geometry)


def test_the_immediate_dig_stands_for_the_others_in_its_cell(read_map):
    rows = defects(np.arange(19_000, 21_000, 40.0), 45, 150)
    rows.loc[25, "depth_pct"] = 85
    line = layer(shapely.LineString([(0, 0), (LENGTH, 0)]))
    settings = {"inspection": WHOLE_LINE, "segmentation": {"methods": "whole"}}
    result = geocorr.assess(project(rows, line, forecast={"rate": "0.2 mm/year"}, **settings))
    digs = result.layers["digs"]
    reader = read_map(result)
    reader.page.fill("#year", reader.page.get_attribute("#year", "max"))
    flags = reader.drawn("flags")
    assert len(flags) < len(digs) / 2
    assert flags[-1]["dig"]["basis"] == "immediate"
    picture = reader.page.locator("#map_a canvas").bounding_box()
    x, y = flags[-1]["point"]
    reader.page.mouse.click(picture["x"] + x, picture["y"] + y)
    popup = reader.page.inner_text(".leaflet-popup-content")
    assert popup.startswith("Dig 1 · immediate")
    assert digs["reason"][0] in popup

    reader.zoom_to(19_900, 20_100)
    near = digs[digs["chainage_m"].between(19_900, 20_100)]
    assert set(near["dig_id"]) <= set(reader.drawn("flags.map(flag => flag.dig.dig_id)"))


def test_one_short_bad_segment_shows_among_thousands_in_its_year(read_map):
    line = layer(shapely.LineString([(0, 0), (LENGTH, 0)]))
    result = geocorr.assess(
        project(
            defects([20_005], 30, 150),
            line,
            inspection=WHOLE_LINE,
            forecast={"rate": "0.3 mm/year"},
            segmentation={"methods": "static", "static_length": "10 m"},
        )
    )
    forecast = result.layers["forecast"]
    worst_by_year = forecast.groupby("year")["pf_per_km"].max()
    last_colour = SCALE.colour(worst_by_year.iloc[-1])
    reader = read_map(result)
    reader.page.click("#filters summary")
    reader.page.uncheck("[data-layer=defects]")
    assert reader.colour_at(place(20_005, 0)) != last_colour
    reader.page.fill("#year", str(len(worst_by_year) - 1))
    assert reader.colour_at(place(20_005, 0)) == last_colour
    assert last_colour in chart_colours(reader, "Fixed length", 20_050)


def test_a_line_that_doubles_back_is_drawn_only_where_it_is_in_view(read_map):
    line = layer(shapely.LineString([(0, 0), (5000, 0), (5000, 40), (0, 40)]))
    rows = defects([100, 5020, 9940], 85, 150)
    settings = project(rows, line, inspection=WHOLE_LINE, segmentation={"methods": "whole"})
    result = geocorr.assess(settings)
    reader = read_map(result)
    reader.zoom_to(0, 200)
    assert sorted(reader.drawn("dots.map(dot => dot.index)")) == [0, 2]
    for chainage in (100, 9940):
        defect = defect_at(result, chainage)
        assert title(defect) in reader.click(defect.geometry)


def test_an_area_keeps_its_hole_and_its_parts_when_cut_off_by_the_screen(read_map):
    ring = shapely.Point(1000, 0).buffer(900).difference(shapely.Point(1000, 0).buffer(300))
    soil = layer(shapely.MultiPolygon([ring, shapely.box(900, 30, 950, 60)]), soil=["clay"])
    settings = project(defects([1]), soil={"data": soil}, segmentation={"methods": "whole"})
    reader = read_map(geocorr.assess(settings))
    reader.zoom_to(600, 1100)
    assert reader.colour_at(place(650, 45))
    assert reader.colour_at(place(925, 45))
    assert not reader.colour_at(place(800, 45))
    reader.page.click("#filters summary")
    reader.page.uncheck("[data-layer=soils]")
    assert not reader.colour_at(place(650, 45))
