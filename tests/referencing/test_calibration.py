import numpy as np
import pytest
import shapely

import geocorr
from geocorr import InputError

from helpers import defects, layer, project, straight

LONG = straight(10_000)


def placed(rows, line=LONG, **settings):
    result = geocorr.assess(
        project(rows, line, inspection=settings, segmentation={"methods": "whole"})
    )
    return result.defects.sort_values("source_row")["chainage_m"].to_numpy(), result


def markers(x, odometer):
    return {
        "data": layer(*shapely.points(x, np.full(len(x), 3.0)), odometer_m=odometer),
        "field": "odometer_m",
    }


def test_offset_and_reverse():
    rows = defects([100, 400])
    assert placed(rows, offset="1 km")[0] == pytest.approx([1100, 1400])
    assert placed(rows, reverse=True)[0] == pytest.approx([9900, 9600], abs=0.01)
    assert placed(rows, reverse=True, offset="5 km")[0] == pytest.approx([4900, 4600])


def test_overshoots():
    near, result = placed(defects([-20, 5000, 10_040]))
    assert near == pytest.approx([0, 5000, 10_000], abs=0.01)
    assert "placed at that end" in result.warnings[0]
    assert placed(defects([0, 5040, 10_080]))[0] == pytest.approx([0, 5000, 10_000], abs=0.01)
    with pytest.raises(InputError, match=r"10,200 m long.*10,000 m long"):
        placed(defects([0, 10_200]))
    with pytest.raises(InputError, match="feet taken for metres"):
        placed(defects([0, 32_800]))


@pytest.mark.parametrize("error", [40, 400, -3000])
def test_a_wrong_control_point_is_left_out(error):
    true = np.arange(500, 10_000, 1000.0)
    surveyed = true + error * (np.arange(10) == 4)
    found, result = placed(
        defects([4500 * 1.004 - 200]), control_points=markers(surveyed, true * 1.004 - 200)
    )
    points = result.layers["control_points"]
    assert found == pytest.approx([4500], abs=0.01)
    assert list(points["source_row"][~points["used"]]) == [5]
    assert points["stretch_pct"].median() == pytest.approx(100 / 1.004 - 100, abs=1e-3)


def test_a_slipping_wheel_keeps_all_its_points():
    true = np.arange(500, 10_000, 1000.0)
    _, result = placed(defects([1]), control_points=markers(true, true - 30 * (true > 5000)))
    assert result.layers["control_points"]["used"].all()


@pytest.mark.parametrize(
    ("reading", "warning"),
    [(lambda x: 10_000 - x, "seems reversed"), (lambda x: x / 0.3048, "feet taken for metres")],
)
def test_control_points_reveal_direction_and_unit(reading, warning):
    true = np.arange(500, 10_000, 1000.0)
    found, result = placed(defects([reading(3210)]), control_points=markers(true, reading(true)))
    assert found == pytest.approx([3210], abs=0.01)
    assert any(warning in text for text in result.warnings)


def test_own_coordinates_on_a_route_that_loops_back():
    hairpin = shapely.LineString([(0, 0), (3000, 0), (3000, 8), (0, 8)])
    rng = np.random.default_rng(0)
    true = np.sort(rng.uniform(0, 6000, 300))
    points = shapely.get_coordinates(hairpin.interpolate(true)) + rng.normal(0, [0.5, 4], (300, 2))
    points[[40, 41, 200]] += 700
    lonlat = layer(*shapely.points(points)).to_crs(4326).geometry
    found, _ = placed(
        defects(true * 0.99 + 77, Latitude=lonlat.y, Longitude=lonlat.x), layer(hairpin)
    )
    assert np.all(np.diff(found) >= 0)
    assert np.quantile(np.abs(found - true), 0.95) < 1.5


def test_coordinates_far_from_the_line_are_an_error():
    rows = defects([100, 900], Latitude=[10.0, 10.1], Longitude=[9.0, 9.1])
    with pytest.raises(InputError, match="use_coordinates = false"):
        placed(rows)
    assert placed(rows, use_coordinates=False)[0] == pytest.approx([100, 900])
