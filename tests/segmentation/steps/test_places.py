import numpy as np
import pandas as pd
import pytest
from shapely import LineString, MultiPoint, Point, box

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.project.sources import TableSource
from geocorr.referencing.calibration import OFF_LINE_M
from geocorr.segmentation.steps.places import read_places, valve_positions
from geocorr.survey.pipe_ranges import pipe_changes

from helpers import layer
from small_survey import placed_defects, placed_features, small_survey, straight_route


def valves(at, **tables):
    survey = small_survey(placed_defects([]), features=placed_features(at, "valve"), **tables)
    return list(valve_positions(survey, Notes()).round(7))


def test_rows_within_five_metres_are_one_valve():
    assert valves([500, 504, 900, 906]) == [502, 900, 906]


def test_a_valve_at_a_trap_makes_no_break():
    assert valves([24, 1976]) == []
    assert valves([26, 1974]) == [26, 1974]


def test_the_projects_valves_replace_the_listings():
    table = {"data": pd.DataFrame({"distance_m": [700]})}
    assert valves([500], segmentation={"valves": table}) == [700]


def changes(walls, welds=(), sections=()):
    """`walls` are those of defects at 100, 200 and so on."""
    defects = placed_defects(100 * np.arange(1, len(walls) + 1), wall_mm=walls)
    survey = small_survey(defects, features=placed_features(welds), pipeline={"section": sections})
    return sorted(pipe_changes(survey))


def test_a_change_of_wall_over_two_percent_lies_halfway_between_its_rows():
    assert changes([10, 10.1, 10.4, 10.4, 8]) == [250, 450]
    assert changes([10, 10]) == []


def test_a_change_of_wall_moves_to_the_last_weld_between_its_rows():
    assert changes([10, 8, 10, 8], welds=[50, 120, 180, 400, 450]) == [180, 250, 400]


def test_a_weld_that_gives_its_wall_marks_the_change():
    welds = placed_features([40, 160], wall_mm=[6.35, 8])
    assert list(pipe_changes(small_survey(placed_defects([100]), features=welds))) == [160]


def test_a_section_with_its_own_wall_gives_the_exact_place():
    sections = [
        {"from": "130 m", "to": "300 m", "wall": "8 mm"},
        {"from": "420 m", "to": "900 m", "maop": "5 MPa"},
    ]
    assert changes([10, 8, 10, 10, 7], sections=sections) == [130, 300, 450]


def places(data):
    notes = Notes()
    chainage = read_places(TableSource(data=data), straight_route(2000), notes)
    return list(chainage.round(2)), [text for level, text in notes.rows if level == "warning"]


def test_distances_are_sorted_and_those_off_the_line_are_reported():
    assert places(pd.DataFrame({"distance_km": [2, 0.5, 0]})) == ([0, 500, 2000], [])
    chainage, (warning,) = places(pd.DataFrame({"distance_m": [-1, 500, 2001]}))
    assert chainage == [500]
    assert "row 1, 3 is off the line" in warning


def test_points_beside_the_line_and_shapes_across_it():
    chainage, (warning,) = places(
        layer(
            LineString([(900, -5), (900, 5)]),
            MultiPoint([(100, 0), (200, OFF_LINE_M - 1)]),
            Point(300, OFF_LINE_M + 1),
            box(1200, -5, 1300, 5),
        )
    )
    assert chainage == [100, 200, 900, 1200, 1300]
    assert "row 3 is off the line" in warning


@pytest.mark.parametrize(
    ("columns", "words"),
    [({"distance_m": [5000]}, "nothing in it lies on the line"), ({"name": ["a"]}, "distance")],
)
def test_a_table_with_no_place_on_the_line_is_refused(columns, words):
    with pytest.raises(InputError, match=words):
        places(pd.DataFrame(columns))
