import numpy as np
import pandas as pd
import shapely

from geocorr._core.notes import Notes
from geocorr.inputs.side_tables.ranges import read_areas
from geocorr.project.sources import Soil
from geocorr.survey.surroundings import names_at, shapes_of, why_missed

from helpers import layer
from small_survey import said, straight_route, stretches

BOX = shapely.box(10, 50, 11, 51)


def table_of(data):
    return read_areas(Soil(data=data), Notes())


def test_sound_shapes_are_taken_apart_in_silence():
    notes = Notes()
    shapes, rows = shapes_of(
        table_of(layer(BOX, shapely.MultiPoint([(0, 0), (1, 1)]))), straight_route(), notes
    )
    assert list(shapely.get_dimensions(shapes)) == [2, 0, 0]
    assert list(rows) == [0, 1, 1]
    assert notes.rows == []


def test_blank_and_invalid_shapes_are_reported():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    collapsed = shapely.LineString([(0, 0), (0, 0)])
    table = table_of(layer(None, shapely.Point(), bow_tie, collapsed, BOX))
    notes = Notes()
    shapes, rows = shapes_of(table, straight_route(), notes)
    assert list(shapely.area(shapes)) == [1, 1, 1]
    assert list(rows) == [2, 2, 4]
    first, second = table.cells.index[:2]
    assert f"feature {first}, {second} has no geometry" in said(notes, "warning")
    assert "2 invalid shapes repaired" in said(notes, "assumption")


def test_a_miss_is_explained_by_where_each_lies():
    route = straight_route(2000, start=500).to_crs(layer(crs=4326).crs)
    assert why_missed(table_of(layer(BOX, crs=4326)), route).startswith(
        "The layer spans longitude 10.000 to 11.000, latitude 50.000 to 51.000; "
        "the line spans longitude 9.000 to 9.025, latitude 45.000 to 45.000."
    )
    assert why_missed(table_of(layer(shapely.Point())), route) == "The layer is empty."
    ranges = pd.DataFrame({"from_m": [1], "to_m": [2]})
    assert "runs from 500 to 2,500 m" in why_missed(table_of(ranges), route)


def test_a_place_in_two_areas_has_both_names():
    areas = {"Town": stretches((0, 20)), "River": stretches((10, 30))}
    names = names_at(areas, np.array([5, 15, 25, 35.0]))
    assert list(names) == ["Town", "Town; River", "River", None]
