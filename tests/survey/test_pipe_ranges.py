import pytest
import shapely

import geocorr
from geocorr.survey.pipe_ranges import pipe_ranges

from helpers import defects, layer, project
from small_survey import placed_defects, placed_features, small_survey


def test_the_pipe_changes_at_the_listings_welds_and_the_projects_sections():
    welds = placed_features([0, 500, 512, 900], wall_mm=[6.35, 9.5, 6.35, 6.35])
    pipeline = {"section": [{"from": "1500 m", "to": "2000 m", "maop": "7 MPa"}]}
    found = pipe_ranges(small_survey(placed_defects([100]), features=welds, pipeline=pipeline))
    assert found[["from_m", "to_m", "wall_mm", "maop_mpa"]].to_numpy().tolist() == [
        [0, 500, 6.35, 10.34],
        [500, 512, 9.5, 10.34],
        [512, 1500, 6.35, 10.34],
        [1500, 2000, 6.35, 7],
    ]


def test_ticks_are_at_round_stations_and_know_the_lines_bearing():
    tables = project(defects([5]), layer(shapely.LineString([(0, 0), (1000, -1000)])))
    tables["centreline"] |= {"first_station": "4+950"}
    ticks = geocorr.assess(tables).layers["station_ticks"]
    assert ticks["station"][:2].tolist() == ["5+000", "5+100"]
    assert ticks["every_m"][[0, 1, 5, 10]].tolist() == [5000, 100, 500, 1000]
    assert ticks["bearing_deg"].to_numpy() == pytest.approx(135, abs=0.05)
