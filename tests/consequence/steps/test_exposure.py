import numpy as np
import pandas as pd
import pytest
import shapely

from geocorr import ProjectError
from geocorr._core.notes import Notes
from geocorr.consequence.steps.exposure import defect_risks, with_risk
from geocorr.schema.frames import DIGS, FORECAST_SEGMENTS

from helpers import layer
from small_survey import LARGE_PIR, said, zoned_survey

# A leak reaches 2.6 m, a burst 13.1 m and a rupture 199.5 m. The last building is an empty shed.
BESIDE = layer(
    *shapely.points([4000] * 4, [1, 10, 150, 1]),
    units=[1, 5, 0, 0],
    site=[False, False, True, False],
    people=[1, 2, 4, 0],
)
BUILDINGS = {"data": BESIDE, "dwellings": "units", "site": "site"}
PEOPLE = BUILDINGS | {"people": "people"}
DEFECTS = pd.DataFrame(
    {"chainage_m": [100.0, 4000.0], "pf_leak": 0.1, "pf_burst": 0.01, "pf_rupture": 0.001},
    index=[7, 3],
)
LIQUID = {"product": "liquid"}


def risks(**tables):
    notes = Notes()
    return defect_risks(zoned_survey(**tables), DEFECTS, notes), notes


def test_with_no_buildings_or_costs_there_is_only_a_radius():
    table, notes = risks()
    assert list(table) == ["pir_m"]
    assert table["pir_m"].to_dict() == pytest.approx({0: LARGE_PIR, 1: LARGE_PIR})
    assert notes.rows == []


def test_each_mode_exposes_the_occupied_buildings_in_its_own_radius():
    table, notes = risks(buildings=BUILDINGS)
    assert list(table["buildings_exposed"]) == [0, 3]
    assert list(table["risk_buildings"]) == pytest.approx([0, 0.123])
    assert list(table["risk"]) == list(table["risk_buildings"])
    assert list(table["location_class"]) == [1, 1]
    assert "risk_people" not in table
    assert "hole of 10 mm, or 50 mm" in said(notes, "assumption")


def test_people_go_before_buildings_as_the_measure():
    table, _ = risks(buildings=PEOPLE)
    assert list(table["people_exposed"]) == [0, 7]
    assert list(table["risk"]) == pytest.approx([0, 0.137])


def test_a_failure_costs_its_own_price_and_that_of_all_it_exposes():
    costs = {"leak": 10, "burst": 200, "rupture": 4000, "building": 1000, "person": 10_000}
    table, notes = risks(buildings=PEOPLE, consequence={"costs": costs})
    assert list(table["risk_cost"]) == pytest.approx([7, 7 + 123 + 1370])
    assert list(table["risk"]) == list(table["risk_cost"])
    assert "costs has no" not in str(notes.rows)


@pytest.mark.parametrize(
    ("more", "level"),
    [({}, "warning"), ({"building": 1}, "assumption"), ({"person": 1}, "assumption")],
)
def test_a_mode_with_no_price_is_pointed_out(more, level):
    _, notes = risks(buildings=PEOPLE, consequence={"costs": {"burst": 0} | more})
    assert "costs has no leak or rupture," in said(notes, level)


def test_a_price_for_what_is_not_counted_is_refused():
    with pytest.raises(ProjectError, match=r"costs.person needs the people .*\[consequence\]\.$"):
        risks(buildings=BUILDINGS, consequence={"costs": {"person": 1}})
    with pytest.raises(ProjectError, match=r"costs.building needs .* and each radius"):
        risks(pipeline=LIQUID, consequence={"costs": {"building": 1}})


def test_a_liquid_line_needs_every_radius():
    radius = {"leak": "20 m", "burst": "20 m"}
    table, notes = risks(pipeline=LIQUID, buildings=BUILDINGS, consequence={"radius": radius})
    assert table.shape == (2, 0)
    assert "no impact radius" in said(notes, "warning")
    radius["rupture"] = "5 m"
    table, notes = risks(pipeline=LIQUID, buildings=BUILDINGS, consequence={"radius": radius})
    assert list(table["risk"]) == pytest.approx([0, 0.221])
    assert notes.rows == []


def declared(frame, **columns):
    """A frame with these columns, and 1 or its like in the others."""
    usual = {"real": 1.0, "int": 1, "bool": False, "text": "x"}
    required = (*frame.complete, *frame.nullable)
    return pd.DataFrame({name: usual[frame.column_types[name]] for name in required} | columns)


@pytest.fixture(scope="module")
def summed():
    # The second defect is a member of the first, which is a cluster.
    defects = pd.DataFrame(
        {
            "chainage_m": [10, 10.1, 90, 600],
            "counted": [True, False, True, True],
            "pf": [0.1, 0.05, 0.3, 0.2],
            "dig_id": [2, 2, np.nan, 1],
        },
        index=[9, 8, 7, 6],
    )
    by_defect = pd.DataFrame({"risk_people": [1, 1, 1, 1.0], "risk": [6, 5, 2, 3.0], "pir_m": 9})
    segments = declared(
        FORECAST_SEGMENTS,
        from_m=[0, 500, 1000, 1500],
        to_m=[500, 1000, 1500, 2000],
        length_m=500,
        inspected_m=[500, 100, 500, 0],
        n_defects=[2, 1, 0, 0],
        pf=[0.37, 0.2, 0, np.nan],
    )
    tables = {"segments_static": segments, "digs": declared(DIGS, dig_id=[1, 2]), "other": None}
    assert with_risk(tables, defects, by_defect[["pir_m"]]) == {}
    result = with_risk(tables, defects, by_defect)
    assert list(result) == ["segments_static", "digs"]
    assert "risk" not in segments
    return result


def test_a_segment_counts_a_cluster_once_and_is_unknown_if_not_inspected(summed):
    segments = summed["segments_static"].fillna(-1)
    assert list(segments["risk"]) == [8, 3, 0, -1]
    assert list(segments["risk_people"]) == [2, 1, 0, -1]
    assert list(segments["consequence"]) == pytest.approx([20, 15, -1, -1])


def test_segments_rank_by_risk_per_inspected_km(summed):
    segments = summed["segments_static"].fillna(-1)
    assert list(segments["risk_per_km"]) == [16, 30, 0, -1]
    assert list(segments["risk_rank"]) == [2, 1, 3, -1]


def test_a_dig_removes_the_risk_of_its_counted_defects(summed):
    assert list(summed["digs"]["risk"]) == [3, 6]
    assert list(summed["digs"]["risk_rank"]) == [2, 1]
