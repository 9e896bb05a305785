import pandas as pd
import pytest
import shapely

import geocorr
from geocorr.report.palette import Scale

from helpers import AWKWARD_NAMES, ROOT, WHOLE_LINE, defects, layer, project

NAME = " ".join(AWKWARD_NAMES)


def settle(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def script(page, expression):
    """Evaluate an expression that uses what the map's modules export."""
    return page.evaluate(
        f"""async () => {{
            const {{ chart }} = await import("geocorr/controls.js");
            const {{ panes }} = await import("geocorr/navigation.js");
            const {{ state }} = await import("geocorr/state.js");
            const {{ context, viewport, flags }} = panes[0].drawing;
            return {expression};
        }}"""
    )


def click_picture(page, point):
    settle(page)
    x, y = script(page, point)
    picture = page.locator("#map_a canvas").bounding_box()
    page.mouse.click(picture["x"] + x, picture["y"] + y)


def click_line(page, chainage):
    click_picture(page, f"viewport.pointAt({chainage})")
    return page.locator(".leaflet-popup-content").inner_text()


def drawn_colour(page, chainage):
    settle(page)
    pixel = script(page, f"[...context.getImageData(...viewport.pointAt({chainage}), 1, 1).data]")
    return "#" + bytes(pixel[:3]).hex()


def charted_methods(page):
    settle(page)
    return script(page, "chart.rows.map(row => row.methodName).filter(Boolean)")


@pytest.fixture(scope="module")
def one_defect():
    tiles = {"tiles": "http://tiles.invalid/{z}/{x}/{y}.png"}
    return geocorr.assess(project(defects([1]), output=tiles, segmentation={"methods": "whole"}))


@pytest.fixture
def page(visit, demo_folder):
    return visit(demo_folder / "map.html")


def test_the_demo_map_is_small(demo_folder):
    assert (demo_folder / "map.html").stat().st_size < 5e6


def test_switching_method_recolours_and_a_click_shows_the_segment(page, demo):
    scale = Scale(1e-3)
    script(page, "state.layers.defects = false")
    for method in ("static", "whole"):
        page.select_option("#method_a", method)
        segment = demo.segments(method).query("from_m <= 14500 < to_m").iloc[0]
        assert drawn_colour(page, 14_500) == scale.colour(segment["pf_per_km"])
    page.select_option("#method_a", "static")
    popup = click_line(page, 14_500)
    assert "14.000 to 15.000" in popup
    assert f"rank {demo.segments('static')['rank'][14]}" in popup
    page.keyboard.press("Escape")
    assert "not inspected" in click_line(page, 24_500)

    # The whole line, and a cut by one wall side, are charted only while they are on a map.
    always_charted = {"soil", "static", "changepoint", "crops", "risk", "valves", "by_coating"}
    assert set(charted_methods(page)) == always_charted
    page.select_option("#method_b", "changepoint_external")
    assert set(charted_methods(page)) == always_charted | {"changepoint_external"}


def test_brushing_moves_both_maps_and_a_map_moves_the_chart(page):
    box = page.locator("#chart").bounding_box()
    start, end = (box["x"] + x for x in script(page, "[chart.x(10000), chart.x(12000)]"))
    page.mouse.move(start, box["y"] + 40)
    settle(page)
    assert float(page.inner_text("#readout").split()[1]) == pytest.approx(10, abs=0.06)
    page.mouse.down()
    page.mouse.move(end, box["y"] + 40)
    page.mouse.up()
    assert script(page, "state.range") == pytest.approx([10_000, 12_000], abs=60)
    for low, high in script(page, "panes.map(pane => pane.span())"):
        assert 8000 < low < 10_060
        assert 11_940 < high < 14_000
    page.locator("#map_b .leaflet-control-zoom-out").click()
    settle(page)
    assert page.evaluate("map_a.getZoom() - map_b.getZoom()") == 0
    assert script(page, "state.range[1] - state.range[0]") > 3500


def test_table_filters_and_go_to(page, demo):
    worst = demo.segments("risk").query("rank == 1").iloc[0]
    page.locator("#ranking tbody tr").first.press("Enter")
    assert f"risk:{worst['segment_id']} · rank 1" in page.inner_text(".leaflet-popup-content")
    page.click("#ranking th >> text=Defects")
    assert (
        page.locator("#ranking tbody td").nth(3).inner_text()
        == f"{demo.segments('risk')['n_defects'].max():,}"
    )

    page.click("#filters summary")
    page.fill("#depth", "30")
    page.select_option("#side", "1")
    deep = demo.defects.query("depth_pct >= 30 and side == 'external'")
    assert page.inner_text("#shown").startswith(f"{len(deep):,} of 47,663")
    defect = deep.nlargest(1, "pf").iloc[0]
    page.fill("#chainage", f"{defect['chainage_m']:.2f} m")
    page.press("#chainage", "Enter")
    popup = click_line(page, defect["chainage_m"])
    assert f"Defect {defect['defect_id']} · row {defect['source_row']}" in popup
    assert f"{defect['burst_mpa']:.2f} MPa" in popup


def test_the_bounds_switch(visit, tmp_path):
    rows = defects(range(0, 1000, 2), 20, 20)
    result = geocorr.assess(
        project(rows, reliability={"preset": "amaya2020"}, segmentation={"methods": "static"})
    )
    page = visit(result.write(tmp_path, only="map")[0])
    for label, column in (
        ("Lower bound", "pf_lower"),
        ("Upper bound", "pf_upper"),
        ("Estimate", "pf"),
    ):
        page.click(f"text={label}")
        assert float(page.locator("#ranking tbody td").nth(5).inner_text()) == pytest.approx(
            result.segments("static")[column][0], rel=0.05
        )


def test_tiles_are_requested_only_after_a_click(visit, one_defect, tmp_path):
    requests = []
    page = visit(one_defect.write(tmp_path, only="map")[0], requests=requests)
    assert not requests
    with page.expect_request("http://tiles.invalid/**"):
        page.select_option("#base", "own")


@pytest.mark.parametrize("name", ["map.html", "report.html"])
def test_pages_fit_a_phone(visit, demo_folder, name):
    assert (
        visit(demo_folder / name, 375, 700).evaluate("document.documentElement.scrollWidth") <= 375
    )


def test_the_report_opens_with_the_answer_and_has_every_figure(visit, demo_folder, demo):
    page = visit(demo_folder / "report.html")
    worst = demo.segments("risk").query("rank == 1").iloc[0]
    assert f"The worst stretch is km {worst['from_m'] / 1000:.3f}" in page.inner_text("header")
    titles = set(page.locator("figure h3").all_inner_texts())
    assert {
        "Calibration",
        "Filtered signals",
        "Spatial autocorrelation",
        "Cost curves",
        "Correlation distance",
    } <= titles
    assert "not confirmed against a standard" in page.inner_text("#notes")


def test_awkward_names_stay_text(visit, tmp_path):
    area = layer(shapely.box(-9, -9, 3000, 9), soil=[NAME])
    rows = pd.concat(
        [
            defects([500], 60, kind="corrosion"),
            pd.DataFrame({"distance_m": [1500], "kind": f"Valve {NAME}"}),
        ]
    )
    result = geocorr.assess(
        project(
            rows, pipeline={"name": NAME}, soil={"data": area}, hca=[{"data": area, "name": NAME}]
        )
    )
    result.write(tmp_path)
    page = visit(tmp_path / "map.html")
    assert page.inner_text("h1") == NAME
    assert NAME in click_line(page, 1500)
    page.keyboard.press("Escape")
    assert click_line(page, 500).count(NAME) == 2
    report = visit(tmp_path / "report.html")
    assert report.inner_text("body").count(NAME) >= 4
    assert page.locator("b").count() == report.locator("b").count() == 0


def test_a_notebook_shows_the_map(visit, one_defect, tmp_path):
    cell = tmp_path / "cell.html"
    cell.write_text('<meta charset="utf-8">' + one_defect._repr_html_(), "utf-8")
    assert visit(cell).frame_locator("iframe").locator("#shown").inner_text() == "1 of 1 shown"


def test_the_year_slider_dig_flags_and_risk_switch(visit, tmp_path):
    result = geocorr.assess(
        project(
            defects([500, 1500], [55, 30], 150),
            inspection={"date": "2020-01-01"},
            forecast={"rate": "0.2 mm/year"},
            buildings={"data": layer(shapely.Point(1500, 40))},
            segmentation={"methods": "static"},
        )
    )
    page = visit(result.write(tmp_path, only="map")[0])
    forecast = result.layers["forecast"].query("year == 2026")

    def shown():
        rows = [row.split("\t") for row in page.locator("#ranking tbody tr").all_inner_texts()]
        return [float(row[5]) for row in sorted(rows, key=lambda row: row[1])]

    assert script(page, "flags.length") == 1
    page.fill("#year", "6")
    assert page.inner_text("#year_shown") == "2026"
    assert shown() == pytest.approx(list(forecast["pf_per_km"]), rel=0.06)
    assert drawn_colour(page, 1200) == Scale(1e-3).colour(forecast["pf_per_km"].iloc[1])
    click_picture(page, "flags.find(flag => flag.dig.dig_id === 2).point")
    assert f"Dig 2 · target\nDue\n{result.layers['digs']['due'][1]}" in page.inner_text(
        ".leaflet-popup"
    )
    page.check("#after")
    assert shown() == [0, 0]

    page.click("#value >> text=Risk")
    assert page.is_hidden("#time")
    assert page.inner_text("#legend_title").startswith("Risk today")
    assert shown() == pytest.approx(list(result.segments("static")["risk_per_km"]), rel=0.06)
    page.click("text=Estimate")
    assert page.inner_text("#year_shown") == "2020"
    assert shown() == pytest.approx(list(result.segments("static")["pf_per_km"]), rel=0.06)


def test_the_map_leads_with_the_immediate_dig_and_goes_to_it(visit, tmp_path):
    rows = defects([300, 1500], [70, 85], 20)
    settings = {"inspection": {"date": "2020-01-01"}, "segmentation": {"methods": "static"}}
    forecast = {"rate": "0.1 mm/year", "as_of": "2022-03-01"}
    result = geocorr.assess(project(rows, forecast=forecast, **settings))
    page = visit(result.write(tmp_path, only="map")[0])
    assert page.inner_text("aside").startswith(
        "Immediate repair: 1 place (dig 1, overdue), at km 1.500"
    )
    assert page.inner_text("#year_shown") == "2022"
    page.click("#digs summary")
    page.click("#dig_rows tr >> nth=0")
    assert "Hold at\n8.27 MPa" in page.inner_text(".leaflet-popup")


def test_the_report_names_targets_by_place_and_missing_soils(visit, tmp_path):
    area = {"data": layer(shapely.box(0, -9, 500, 9))}
    settings = project(defects([1]), hca=[area], consequence={"targets": {"hca": 1e-5}})
    page = visit(geocorr.assess(settings).write(tmp_path, only="report")[0])
    assert "1.0e-5 in an HCA" in page.inner_text("#targets")
    assert "No soil is known" in page.inner_text("body")


def test_the_screening_table_fits_beside_its_map(visit, tmp_path):
    result = geocorr.screen(ROOT / "layers" / "uninspected.toml")
    page = visit(result.write(tmp_path, only="map")[0])
    assert page.locator("#ranking").evaluate("box => box.scrollWidth - box.clientWidth") == 0


def test_pages_show_and_take_the_operators_stations(visit, tmp_path):
    given = project(
        defects([1100], 70, 150), inspection=WHOLE_LINE, segmentation={"methods": "static"}
    )
    given["centreline"] |= {
        "first_station": "5+000",
        "equations": {"back": "6+000", "ahead": "5+800"},
    }
    geocorr.assess(given).write(tmp_path)
    page = visit(tmp_path / "map.html")
    for typed, chainage in (("5+900", 5900), ("5+900 AH", 6100)):
        page.fill("#chainage", typed)
        page.press("#chainage", "Enter")
        assert script(page, "state.cursor") == pytest.approx(chainage)
    assert "5+900 AH, clock" in click_line(page, 6100)
    assert "station 5+800 AH to 6+800" in visit(tmp_path / "report.html").inner_text("body")
    assert '"station": "5+900 AH"' in (tmp_path / "summary.json").read_text("utf-8")
    assert "5+900 AH" in geocorr.explain(geocorr.read_result(tmp_path), 1)
