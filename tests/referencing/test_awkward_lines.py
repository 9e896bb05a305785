import pytest
from shapely import LineString

import geocorr
from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.survey.survey import read_survey

from helpers import defects, layer, project


def route_of(line, notes=None, **settings):
    given = project(defects([1]), line)
    given["centreline"] |= settings
    return read_survey(geocorr.load_project(given), notes or Notes()).route


def lines(*parts):
    return layer(*map(LineString, parts))


def test_a_ring_starts_where_its_first_part_does():
    route = route_of(lines([(0, 0), (900, 0), (900, 900)], [(900, 900), (0, 900), (0, 0)]))
    assert route.coordinates([0])[0] == pytest.approx([0, 0])


def test_parts_that_overlap_get_a_setting_that_joins_them():
    line = lines([(0, 0), (1100, 0)], [(1000, 0), (2000, 0)])
    with pytest.raises(InputError, match='max_gap = "101 m"'):
        route_of(line)
    assert route_of(line, max_gap="101 m").length == pytest.approx(2000)


def test_a_vertex_out_of_order_is_reported():
    notes = Notes()
    route_of(lines([(0, 0), (400, 0), (300, 0), (2000, 0)]), notes)
    assert any("doubles back on itself at [400.00, 0.00]" in text for _, text in notes.rows)


def test_a_wrong_where_is_not_blamed_on_the_file(tmp_path):
    lines([(0, 0), (900, 0)]).to_file(tmp_path / "line.gpkg")
    with pytest.raises(InputError, match="no such column: nope"):
        route_of(tmp_path / "line.gpkg", where="nope = 1")
