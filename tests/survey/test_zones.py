import numpy as np
import pandas as pd
import pytest
import shapely

from geocorr._core.notes import Notes

from helpers import layer
from small_survey import LARGE_PIR as R
from small_survey import said, zoned_survey

SITE = {"data": layer(shapely.Point(4000, 0), site=[True]), "site": "site"}


def supplied(name, start, end):
    return {"name": name, "data": pd.DataFrame({"from_m": [start], "to_m": [end]})}


def joined(zones, name):
    return pd.concat(zones.tables[name], ignore_index=True)


def test_a_bare_gas_line_has_only_its_corridor():
    section = {"from": "6 km", "to": "8 km", "maop": "250 psi"}
    zones = zoned_survey(pipeline={"section": [section]}).zones
    assert list(zones.tables) == ["pir_corridor"]
    corridor = joined(zones, "pir_corridor")
    assert corridor[["from_m", "to_m"]].to_numpy().tolist() == [[0, 6000], [6000, 8000]]
    assert list(corridor["pir_m"]) == pytest.approx([R, R / 2])
    assert corridor["shape"][0].area == pytest.approx(2 * R * 6000 + np.pi * R**2, rel=1e-3)
    assert len(zones.union()) == 0
    assert list(zones.class_at(np.array([50.0]))) == [1]


def test_hcas_are_joined_by_name_and_counted_once():
    area = {"name": "B", "data": layer(shapely.box(150, -5, 300, 5))}
    zones = zoned_survey(hca=[supplied("A", 100, 200), area, supplied("A", 500, 600)]).zones
    assert zones.union().edges == pytest.approx([100, 300, 500, 600])
    assert list(zones.by_name["A"].edges) == [100, 200, 500, 600]
    assert zones.by_name["B"].edges == pytest.approx([150, 300])
    assert set(zones.tables) == {"hca_areas", "crossings", "pir_corridor", "hca_ranges"}
    first_row = joined(zones, "hca_ranges").iloc[0]
    assert list(first_row) == ["A", "supplied", "in the table", 100, 200]


def test_buildings_give_classes_and_hcas():
    zones = zoned_survey(buildings=SITE).zones
    assert set(zones.tables) == {"buildings", "class_locations", "pir_corridor", "hca_ranges"}
    assert list(zones.class_at(np.array([100, 4000.0]))) == [1, 3]
    assert zones.by_name["Method 2"].edges == pytest.approx([4000 - 2 * R, 4000 + 2 * R], abs=0.01)


def test_derived_and_supplied_hcas_are_compared():
    notes = Notes()
    zones = zoned_survey(notes, buildings=SITE, hca=[supplied("A", 4000, 5000)]).zones
    differences = joined(zones, "hca_differences").set_index("only_in")
    assert list(differences.loc["derived"]) == pytest.approx([4000 - 2 * R, 4000], abs=0.01)
    assert list(differences.loc["supplied"]) == pytest.approx([4000 + 2 * R, 5000], abs=0.01)
    assert "make 399 m of HCA" in said(notes, "risk")
    assert "hold 601 m" in said(notes, "risk")


def test_a_liquid_line_has_no_circle_classes_or_derived_hcas():
    notes = Notes()
    survey = zoned_survey(notes, {"product": "liquid"}, buildings=SITE, hca=[supplied("A", 1, 2)])
    assert set(survey.zones.tables) == {"buildings", "hca_ranges"}
    assert list(survey.zones.by_name) == ["A"]
    assert "overland flow" in said(notes, "assumption")
