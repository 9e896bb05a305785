import numpy as np
import pytest
import shapely

from geocorr.project.pipeline import Pipeline
from geocorr.referencing.nearby import Nearby
from geocorr.survey.circles import Circles

from small_survey import LARGE_PIPE, straight_route, stretches
from small_survey import LARGE_PIR as R

# A quarter of the pressure, or half the diameter, halves the radius. The wall changes nothing.
SECTIONS = [
    {"from": "1 km", "to": "2 km", "wall": "9 mm"},
    {"from": "4 km", "to": "5 km", "maop": "250 psi"},
    {"from": "7 km", "to": "9 km", "diameter": "15 in"},
]
CIRCLES = Circles(straight_route(8000), Pipeline(**LARGE_PIPE, section=SECTIONS))


def test_the_radius_steps_where_the_diameter_or_the_pressure_does():
    assert list(CIRCLES.steps) == [0, 4000, 5000, 7000, 8000]
    assert list(CIRCLES.route.chainage) == [0, 4000, 5000, 7000, 8000]
    assert CIRCLES.radii == pytest.approx([R, R / 2, R, R / 2])
    assert CIRCLES.edge_radii() == pytest.approx([R, R / 2, R, R / 2])
    assert list(CIRCLES.stretches(CIRCLES.radii < 150).edges) == [4000, 5000, 7000, 8000]


def test_a_hole_is_never_larger_than_the_bore():
    assert CIRCLES.radius(np.array([100.0]), hole=76.2) == pytest.approx([R / 10])
    assert CIRCLES.edge_radii(hole=508) == pytest.approx([R / 1.5, R / 3, R / 1.5, R / 2])


def test_each_circle_touches_a_site_by_its_own_radius():
    site = shapely.points([[4050, 0]])
    centres = CIRCLES.touching(site, CIRCLES.route.crs)
    assert centres.edges == pytest.approx([4050 - R, 4050 + R / 2], abs=0.01)


def test_an_hca_runs_to_the_circles_edges_but_not_off_the_line():
    hca = CIRCLES.extended(stretches((50, 60), (3900, 4200)))
    assert hca.edges == pytest.approx([0, 60 + R, 3900 - R, 4200 + R / 2])


def test_a_building_is_in_reach_along_a_chord():
    route = CIRCLES.route
    nearby = Nearby(route, shapely.points([[4000, 30]]), np.array([0]), route.crs, 200)
    reaches = CIRCLES.reaches(nearby, 50.0)
    assert [*reaches.starts, *reaches.ends] == pytest.approx([3960, 4040], abs=0.01)
