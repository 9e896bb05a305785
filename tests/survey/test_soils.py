import pandas as pd
import pytest
import shapely

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.project.sources import Soil
from geocorr.survey.soils import read_soils

from helpers import layer
from small_survey import said, straight_route

ROUTE = straight_route(2000)


def read(data, **settings):
    notes = Notes()
    soils, areas = read_soils(Soil(data=data, **settings), ROUTE, notes)
    return dict(zip(soils.edges[1:].round(3), soils.labels, strict=True)), areas, notes


def ranges(*rows):
    return pd.DataFrame(rows, columns=["from_m", "to_m", "soil"])


def test_with_no_source_there_is_no_soil():
    soils, areas = read_soils(None, ROUTE, Notes())
    assert list(soils.edges) == [0, 2000]
    assert list(soils.labels) == [None]
    assert areas.empty


def test_ranges_are_cut_to_the_line():
    soil_up_to, areas, notes = read(ranges((-50, 700, "Clay"), (700, 2500, "Sand")))
    assert soil_up_to == {700: "Clay", 2000: "Sand"}
    assert areas.empty
    assert said(notes, "warning") == ""
    assert notes.readings[-1][1:] == ("on the line", "2 ranges of 2 soils")


def test_the_shorter_range_wins_and_bare_line_is_reported():
    soil_up_to, _, notes = read(ranges((0, 1500, "Clay"), (1000, 1200, "Peat")))
    assert soil_up_to == {1000: "Clay", 1200: "Peat", 1500: "Clay", 2000: None}
    assert "overlap along 200 m" in said(notes, "warning")
    assert "no soil for 500 m" in said(notes, "warning")
    assert notes.readings[-1][2] == "4 ranges of 2 soils"


@pytest.mark.parametrize(
    ("overlap", "min_length", "warns"),
    [(0.5, "1 m", False), (1.5, "1 m", True), (0.009, "0 m", False), (0.011, "0 m", True)],
)
def test_an_overlap_too_short_to_matter_passes(overlap, min_length, warns):
    rows = ranges((0, 700 + overlap, "Clay"), (700, 2000, "Sand"))
    _, _, notes = read(rows, min_length=min_length)
    assert ("overlap" in said(notes, "warning")) == warns


def test_the_smaller_polygon_wins_and_only_near_ones_are_drawn():
    shapes = layer(
        shapely.Point(5, 0),
        shapely.box(0, 9000, 10, 9010),
        shapely.box(500, -10, 600, 10),
        shapely.box(-10, -10, 2010, 10),
        soil=["Pit", "Far", "Peat", "Clay"],
    )
    soil_up_to, areas, _ = read(shapes)
    assert soil_up_to == {500: "Clay", 600: "Peat", 2000: "Clay"}
    assert areas.map(shapely.area).to_dict() == pytest.approx({"Peat": 2000, "Clay": 40400}, abs=1)


def test_named_from_and_to_columns_go_before_the_geometry():
    shapes = layer(shapely.box(0, -9, 50, 9), a_m=[0], b_m=[900], soil=["Clay"])
    soil_up_to, _, _ = read(shapes, columns={"from": "a_m", "to": "b_m"})
    assert soil_up_to == {900: "Clay", 2000: None}


def test_a_source_that_gives_the_line_no_soil_is_refused():
    with pytest.raises(InputError, match="no soil lies on the line"):
        read(ranges((3000, 4000, "Clay")))
    with pytest.raises(InputError, match="holds no polygons"):
        read(layer(shapely.Point(5, 0), soil=["Clay"]))
