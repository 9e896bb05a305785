import pandas as pd
import pytest
import shapely
from placed import Placed, drawn

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import Hca
from geocorr.survey.circles import Circles
from geocorr.survey.hca_layers import SITE_REASON, read_hca

from helpers import layer
from small_survey import LARGE_PIPE, LARGE_PIR, said, straight_route

CIRCLES = Circles(straight_route(2000), Pipeline(**LARGE_PIPE))
TOWN = shapely.box(300, -50, 500, 50)
RIVER = shapely.LineString([(700.1234, -90), (700.1234, 0), (700.1234, 90)])
RANGES = pd.DataFrame({"from_m": [10, 900], "to_m": [100, 1000]})


def read(data, **settings):
    notes = Notes()
    (hca,), tables = read_hca(Hca(data=data, **settings), CIRCLES, notes)
    notes.announce_doubts()
    return hca, tables, notes


def drawn_width(tables):
    west, _, east, _ = tables["hca_areas"]["shape"].iloc[-1].bounds
    return east - west


def test_a_table_is_widened_by_its_buffer_and_kept_on_the_line():
    hca, tables, notes = read(RANGES, buffer="20 m", name="Town")
    assert (hca.name, hca.source, hca.reason) == ("Town", "supplied", "in the table")
    assert list(hca.stretches.edges) == [0, 120, 880, 1020]
    assert tables == {}
    assert notes.readings[-1][1:] == ("on the line", "2 ranges, 260 m")
    assert said(notes, "warning") == ""


def test_named_from_and_to_columns_go_before_the_geometry():
    hca, _, _ = read(layer(TOWN, a_m=[5], b_m=[9]), columns={"from": "a_m", "to": "b_m"})
    assert list(hca.stretches.edges) == [5, 9]


def test_an_area_with_no_buffer():
    hca, tables, notes = read(layer(TOWN))
    assert (hca.source, hca.reason) == ("supplied", "inside the layer")
    assert hca.stretches.edges == pytest.approx([300, 500])
    assert drawn_width(tables) == pytest.approx(200, abs=0.1)
    assert said(notes, "warning") == ""


def test_a_buffer_widens_the_hca_and_its_drawing_but_not_the_crossings():
    hca, tables, _ = read(layer(TOWN, RIVER), buffer="50 m", name="Wet", kind="water")
    assert hca.reason == "within 50 m of the layer"
    assert hca.stretches.edges == pytest.approx([250, 550, 650.12, 750.12], abs=0.01)
    assert drawn_width(tables) == pytest.approx(100, abs=0.1)
    crossings = tables["crossings"].round(6).to_numpy().tolist()
    assert crossings == [["Wet", "water", *[700.123] * 3], ["Wet", "water", 300, 500, 400]]


def test_the_impact_radius_as_a_buffer_derives_an_hca():
    hca, tables, _ = read(layer(shapely.Point(1000, 0)), buffer="pir")
    assert (hca.source, hca.reason) == ("derived", SITE_REASON)
    assert hca.stretches.edges - 1000 == pytest.approx([-2 * LARGE_PIR, 2 * LARGE_PIR], abs=0.01)
    assert drawn_width(tables) == pytest.approx(30, abs=0.1)
    with pytest.raises(InputError, match="needs a GIS layer"):
        read(RANGES, buffer="pir")


def test_points_and_lines_need_a_buffer():
    with pytest.raises(InputError, match="cover no length"):
        read(layer(RIVER))
    _, tables, notes = read(layer(TOWN, RIVER))
    assert "cover no length" in said(notes, "warning")
    assert drawn_width(tables) == pytest.approx(30, abs=0.1)


def test_a_layer_that_misses_the_line_is_pointed_out():
    hca, _, notes = read(layer(shapely.box(0, 50, 100, 60)))
    assert len(hca.stretches) == 0
    assert "no HCA reaches the line. The layer spans" in said(notes, "warning")


@pytest.mark.parametrize("buffer", ["0 m", "10 m"])
def test_a_field_names_each_hca(buffer):
    far = shapely.box(0, 9000, 10, 9010)
    shapes = layer(TOWN, shapely.box(900, -5, 950, 5), far, NAME=["Alder", None, "Far"])
    table = RANGES.assign(NAME=["Alder", None])
    wider = float(buffer[:-2])
    for data, first in ((shapes, [300, 500]), (table, [10, 100])):
        placed = Placed(hca=[{"data": data, "field": "name", "name": "Town", "buffer": buffer}])
        assert list(placed.hcas) == ["Alder", "Town"]
        assert placed.hcas["Alder"] == [first[0] - wider, first[1] + wider]


def test_hcas_drawn_as_stretches_of_the_line():
    line = drawn("(0 0, 1000 0, 1000 1000)")
    stretches = drawn(
        "(900 2, 998 2, 998 150)", "(1000 900, 1000 1400)", "(0 400, 500 400)", "(200 -50, 200 50)",
        NAME=["Bend", "Past the end", "Another route", "Across"],
    )  # fmt: skip
    placed = Placed(line, hca=[{"data": stretches.to_crs(4326), "field": "NAME"}])
    assert placed.hcas == {"Bend": [900, 1150], "Past the end": [1900, 2000]}


def test_an_hca_that_would_be_lost_is_doubted():
    beside = Placed(hca=[{"data": drawn("(100 0, 300 0)", "(900 30, 1200 30)")}])
    assert beside.hcas == {"HCA": [100, 300, 900, 1200]}
    assert "They add 300 m" in beside.doubts
    assert "It has no shape" in Placed(hca=[{"data": layer(TOWN, None)}]).doubts
    assert "Is its crs right" in Placed(hca=[{"data": layer(shapely.box(6e5, 0, 7e5, 9))}]).doubts
