import numpy as np
import pytest
import shapely

import geocorr
from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.survey.survey import read_survey

from helpers import defects, layer, project, straight

LONG = straight(10_000)


def placed(rows, line=LONG, notes=None, **settings):
    """Return the defects' chainages in the listing's order, and the control points."""
    settings = geocorr.load_project(project(rows, line, inspection=settings))
    run = read_survey(settings, notes or Notes()).run
    return run.defects.sort_index()["chainage_m"].to_numpy(), run.control_points


def warnings_in(notes):
    return [text for kind, text in notes.rows if kind == "warning"]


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
    notes = Notes()
    near, _ = placed(defects([-20, 5000, 10_040]), notes=notes)
    assert near == pytest.approx([0, 5000, 10_000], abs=0.01)
    assert "placed at that end" in warnings_in(notes)[0]
    assert placed(defects([0, 5040, 10_080]))[0] == pytest.approx([0, 5000, 10_000], abs=0.01)
    with pytest.raises(InputError, match=r"10,200 m long.*10,000 m long"):
        placed(defects([0, 10_200]))
    with pytest.raises(InputError, match="feet taken for metres"):
        placed(defects([0, 32_800]))


@pytest.mark.parametrize("error", [40, 400, -3000])
def test_a_wrong_control_point_is_left_out(error):
    true = np.arange(500, 10_000, 1000.0)
    surveyed = true + error * (np.arange(10) == 4)
    chainage, points = placed(
        defects([4500 * 1.004 - 200]), control_points=markers(surveyed, true * 1.004 - 200)
    )
    assert chainage == pytest.approx([4500], abs=0.01)
    assert list(points["source_row"][~points["used"]]) == [5]
    assert points["stretch_pct"].median() == pytest.approx(100 / 1.004 - 100, abs=1e-3)


def test_a_slipping_wheel_keeps_all_its_points():
    true = np.arange(500, 10_000, 1000.0)
    _, points = placed(defects([1]), control_points=markers(true, true - 30 * (true > 5000)))
    assert points["used"].all()


@pytest.mark.parametrize(
    ("reading", "warning"),
    [(lambda x: 10_000 - x, "seems reversed"), (lambda x: x / 0.3048, "feet taken for metres")],
)
def test_control_points_reveal_direction_and_unit(reading, warning):
    true = np.arange(500, 10_000, 1000.0)
    notes = Notes()
    points = markers(true, reading(true))
    chainage, _ = placed(defects([reading(3210)]), notes=notes, control_points=points)
    assert chainage == pytest.approx([3210], abs=0.01)
    assert any(warning in text for text in warnings_in(notes))


def test_own_coordinates_on_a_route_that_loops_back():
    hairpin = shapely.LineString([(0, 0), (3000, 0), (3000, 8), (0, 8)])
    rng = np.random.default_rng(0)
    true = np.sort(rng.uniform(0, 6000, 300))
    points = shapely.get_coordinates(hairpin.interpolate(true)) + rng.normal(0, [0.5, 4], (300, 2))
    points[[40, 41, 200]] += 700
    lonlat = layer(*shapely.points(points)).to_crs(4326).geometry
    chainage, _ = placed(
        defects(true * 0.99 + 77, Latitude=lonlat.y, Longitude=lonlat.x), layer(hairpin)
    )
    assert np.all(np.diff(chainage) >= 0)
    assert np.quantile(np.abs(chainage - true), 0.95) < 1.5


def test_coordinates_far_from_the_line_are_a_doubt():
    rows = defects([100, 900], Latitude=[10.0, 10.1], Longitude=[9.0, 9.1])
    notes = Notes()
    placed(rows, notes=notes)
    assert "use_coordinates = false" in warnings_in(notes)[0]
    assert placed(rows, use_coordinates=False)[0] == pytest.approx([100, 900])
