"""The maps under US units."""

import re

import pandas as pd
import pytest
import shapely

import geocorr
from geocorr.report.map.network_map import network_map
from geocorr.report.palette import Scale

from helpers import ROOT, WHOLE_LINE, defects, layer, project

KM_PER_MILE = 1.609344
METRIC = re.compile(r"\b(m|mm|km|MPa|kilometres?)\b")


def per_mile(pf_per_km):
    return 1 - (1 - pf_per_km) ** KM_PER_MILE


def row_of(popup, name):
    """Return the number with which a row of a popup starts."""
    return float(re.search(rf"{name}\n([\d.e+-]+)", popup)[1])


@pytest.fixture(scope="module")
def result():
    settings = project(
        defects([500, 1500], [55, 47], 150, width_mm=25.4),
        inspection=WHOLE_LINE,
        buildings={"data": layer(shapely.Point(500, 40))},
        segmentation={"methods": "static"},
        output={"units": "us"},
    )
    return geocorr.assess(settings)


def test_the_map_gives_pf_and_risk_per_mile(read_map, result):
    reader = read_map(result)
    page = reader.page
    worst = result.segments("static").iloc[0]
    on_line = layer(shapely.Point(250, 0)).to_crs(4326).geometry[0]
    shown_pf = pytest.approx(per_mile(worst.pf_per_km), rel=0.05)
    shown_risk = pytest.approx(worst.risk_per_km * KM_PER_MILE, rel=0.05)

    segment = reader.click(on_line)
    assert row_of(segment, "Pf per mile") == shown_pf
    assert row_of(segment, "Risk today") == shown_risk
    assert float(re.search(r"(\S+) per mile", page.inner_text("#readout"))[1]) == shown_pf
    assert float(page.locator("#ranking td").nth(5).inner_text()) == shown_pf
    defect = reader.click(result.defects.to_crs(4326).geometry[0])
    assert "5.91 in × 1 in" in defect
    parts = ("header", "main", "#readout", "#ranking")
    assert not METRIC.findall(" ".join([segment, defect, *map(page.inner_text, parts)]))

    page.click("#value >> text=Risk")
    assert page.inner_text("#legend_title").endswith("per mile")
    assert float(page.locator("#ranking td").nth(5).inner_text()) == shown_risk


def test_the_target_is_the_same_limit_per_mile(read_map, result):
    reader = read_map(result)
    assert reader.page.inner_text(".ramp .target") == "▲1.6e-3"
    for segment in result.segments("static").itertuples():
        on_line = layer(shapely.Point(segment.from_m + 250, 0)).to_crs(4326).geometry[0]
        assert reader.colour_at(on_line) == Scale(1e-3).colour(segment.pf_per_km)


def test_the_screening_map_has_a_us_scale_bar(read_map):
    settings = geocorr.load_project(ROOT / "layers" / "uninspected.toml")
    page = read_map(geocorr.screen(settings.with_changes("output", units="us"))).page
    assert re.fullmatch(r"\d+ (ft|mi)", page.inner_text(".leaflet-control-scale"))


def test_the_network_map_has_a_us_legend_and_scale_bar(visit, result, tmp_path):
    figures = {"worst_km_pf": 0.1, "above_target_m": 1000, "inspected_m": 2000}
    counts = {"rank": 1, "n_defects": 2, "n_digs": 1}
    lines = pd.DataFrame([{"line": "north", "status": "assessed", **figures, **counts}])
    text = network_map(lines, {"north": result.layers["kilometres"]}, (), Scale(1e-3), us=True)
    (tmp_path / "network.html").write_text(text, encoding="utf-8")
    page = visit(tmp_path / "network.html")
    assert "1.6e-4 to 1.6e-3" in page.inner_text("#legend")
    assert not METRIC.findall(page.inner_text("header") + page.inner_text("main"))
