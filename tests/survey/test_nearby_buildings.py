import numpy as np
import pandas as pd
import pytest
import shapely

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.project.consequence import Buildings, Consequence
from geocorr.project.pipeline import Pipeline
from geocorr.survey.circles import Circles
from geocorr.survey.nearby_buildings import read_buildings

from helpers import layer
from small_survey import LARGE_PIPE, said, straight_route


def read(data, pipe=None, settings=None, **fields):
    circles = Circles(straight_route(2000), Pipeline(**LARGE_PIPE | (pipe or {})))
    notes = Notes()
    source = Buildings(data=data, **fields)
    return read_buildings(source, Consequence(**settings or {}), circles, notes), notes


def aside(*metres, **fields):
    return layer(*(shapely.Point(1000, y) for y in metres), **fields)


def test_the_corridor_is_220_yards_and_the_circle_the_impact_radius():
    data = aside(202, 201, 199, site=[False, False, True])
    buildings, notes = read(data, settings={"people_per_dwelling": 3}, site="site")
    assert list(buildings.in_corridor.owner) == [1, 2]
    assert list(buildings.in_circle.owner) == [2]
    assert list(buildings.sites) == [shapely.Point(1000, 199)]
    assert notes.readings[-1][1:] == ("within 220 yards", "2 buildings")
    assert said(notes, "warning") == ""
    table = buildings.table()
    assert table["site"].to_dict() == {0: False, 1: True}
    assert list(table["people"]) == [3, 3]
    assert list(table["source_row"]) == list(buildings.source_rows[1:])
    assert table["shape"][0].distance(table["shape"][1]) == pytest.approx(2, abs=0.001)


def test_a_circle_wider_than_the_corridor_reaches_further():
    section = {"from": "900 m", "to": "2 km", "diameter": "90 in", "maop": "4000 psi"}
    buildings, notes = read(aside(1190, 1200), pipe={"section": [section]})  # a radius of 1,197 m
    assert len(buildings.table()) == 1
    assert "no building lies within 220 yards" in said(notes, "warning")


def test_the_search_covers_the_users_own_radius():
    buildings, _ = read(aside(1500), settings={"radius": {"rupture": "1600 m"}})
    owners, _, _ = buildings.nearby.within(straight_route(2000), np.array([1600.0]))
    assert list(owners) == [0]


def test_points_that_share_a_feature_are_pointed_out_unless_dwellings_are_given():
    pair = shapely.MultiPoint([(10, 5), (20, 5)])
    footprints = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(5, 5, 6, 6)])
    data = layer(pair, pair, shapely.Point(9, 9), footprints, units=[2, 2, 1, 1])
    assert "4 points are held in 2 multipoint features" in said(read(data)[1], "warning")
    assert said(read(data, dwellings="units")[1], "warning") == ""


def test_a_plain_table_is_refused():
    with pytest.raises(InputError, match="has no geometry"):
        read(pd.DataFrame({"from_m": [1], "to_m": [2]}))
