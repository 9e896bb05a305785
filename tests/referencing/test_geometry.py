import numpy as np
import pandas as pd
import pytest
import shapely

from geocorr import ProjectError
from geocorr._core.notes import Notes
from geocorr.project.model import Output
from geocorr.referencing.geometry import as_layers, output_route, stored_route
from geocorr.referencing.route import Route

from small_survey import straight_route

ROUTE = straight_route(2000, start=500)


def test_each_table_gets_the_geometry_that_its_layer_declares():
    tables = {
        "inspected": pd.DataFrame({"from_m": [600], "to_m": [900]}),
        "vertices": pd.DataFrame({"chainage_m": [700]}),
        "defects": pd.DataFrame({"chainage_m": [700]}),
        "buildings": pd.DataFrame({"shape": shapely.points(ROUTE.flat[1:])}),
    }
    layers = as_layers(tables, ROUTE)
    assert layers["inspected"].geometry[0].wkt == "LINESTRING (100 0, 400 0)"
    assert layers["defects"].geometry[0].wkt == "POINT (200 0)"
    assert layers["defects"].crs == ROUTE.crs
    assert list(layers["vertices"]) == ["chainage_m"]
    assert list(layers["buildings"]) == ["geometry"]
    assert layers["buildings"].geometry[0].coords[0] == pytest.approx((2000, 0), abs=1e-3)
    measured = as_layers(tables, ROUTE, measures=True)["inspected"]
    assert measured.geometry[0].wkt == "LINESTRING M (100 0 600, 400 0 900)"


def test_the_results_crs_keeps_the_chainage_and_must_hold_the_line():
    assert output_route(ROUTE, Output(), Notes()).vertices is ROUTE.vertices
    moved = output_route(ROUTE, Output(crs="EPSG:4326"), Notes())
    assert list(moved.vertices[0]) == pytest.approx([9, 45])
    assert list(moved.chainage) == [500, 2500]
    geocentric, far_side = "EPSG:4978", "+proj=ortho +lat_0=-45 +lon_0=-171 +ellps=WGS84"
    for name in (geocentric, far_side):
        with pytest.raises(ProjectError, match="cannot hold this line"):
            output_route(ROUTE, Output(crs=name), Notes())


def test_a_result_gives_back_its_route_with_heights():
    route = Route(np.array([[0, 0, 5.0], [2000, 0, 9]]), ROUTE.chainage, ROUTE.crs)
    tables = {
        "centreline": pd.DataFrame({"from_m": [500], "to_m": [2500]}),
        "vertices": pd.DataFrame({"chainage_m": [500, 2500]}),
    }
    stored = stored_route(as_layers(tables, route))
    assert stored.vertices.tolist() == [[0, 0, 5], [2000, 0, 9]]
    assert list(stored.chainage) == [500, 2500]
