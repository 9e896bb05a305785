from dataclasses import replace

import pandas as pd
import pytest
import shapely

from geocorr.schema.layers import column_names
from geocorr.survey.result_tables import defect_table, line_tables, run_tables

from small_survey import placed_defects, placed_features, small_survey, straight_route, stretches

ALWAYS = ["centreline", "vertices", "station_ticks", "inspected", "soil_ranges", "hca_ranges"]


def with_run(survey, **changes):
    return replace(survey, runs=[replace(survey.run, **changes)])


def test_the_line_its_inspected_stretches_and_its_soils():
    survey = small_survey(
        placed_defects([]),
        inspected=stretches((600, 700), (900, 1200)),
        soils={"Clay": (0, 800)},
        pipeline={"name": "North"},
    )
    tables = line_tables(replace(survey, route=straight_route(1500, start=500)))
    assert list(tables) == ALWAYS
    assert tables["centreline"].dropna(axis=1).to_dict("records") == [
        {
            "name": "North",
            "from_m": 500,
            "to_m": 2000,
            "length_m": 1500,
            "inspected_m": 400,
            "run_direction": 1,
        }
    ]
    assert list(tables["vertices"]["chainage_m"]) == [500, 2000]
    assert tables["inspected"].to_dict("list") == {"from_m": [600, 900], "to_m": [700, 1200]}
    soils = tables["soil_ranges"].fillna("").to_dict("list")
    assert soils == {"soil": ["Clay", ""], "from_m": [0, 800], "to_m": [800, 2000]}


def test_a_line_with_no_run_is_not_inspected():
    tables = line_tables(small_survey())
    assert tables["inspected"].empty
    assert tables["centreline"]["inspected_m"].item() == 0


def test_the_parts_of_a_layer_are_joined_and_an_empty_layer_is_left_out():
    survey = small_survey()
    part = pd.DataFrame({"from_m": [5.0]})
    parts = {"crossings": [part, part + 1], "buildings": [part[:0]], "hca_ranges": [part[:0]]}
    area = shapely.box(0, 0, 1, 1)
    zones = replace(survey.zones, tables=parts)
    tables = line_tables(replace(survey, zones=zones, soil_areas=pd.Series({"Clay": area})))
    assert list(tables) == [*ALWAYS, "crossings", "soil_areas"]
    assert tables["crossings"]["from_m"].to_dict() == {0: 5, 1: 6}
    assert tables["soil_areas"].to_dict("records") == [{"soil": "Clay", "shape": area}]
    assert list(tables["hca_ranges"]) == column_names("hca_ranges")


def test_defects_gain_numbers_surroundings_and_other_steps_columns():
    defects = placed_defects([100, 900]).set_axis([7, 3])
    survey = small_survey(defects, soils={"Clay": (0, 500), "Sand": (500, 2000)}, hca=[(800, 950)])
    more_columns = pd.DataFrame({"pir_m": [1.0, 2.0]}), pd.DataFrame({"risk": [3.0, 4.0]})
    table = defect_table(survey, defects, pd.DataFrame(), *more_columns)
    assert list(table["defect_id"]) == [1, 2]
    assert list(table["source_row"]) == [7, 3]
    assert list(table["soil"]) == ["Clay", "Sand"]
    assert list(table["hca"].fillna("")) == ["", "HCA"]
    assert table[["pir_m", "risk"]].to_numpy().tolist() == [[1, 3], [2, 4]]
    assert set(table) <= set(column_names("defects"))
    assert "defect_id" not in defects


def test_the_listings_other_columns_follow_their_rows_and_never_take_a_declared_name():
    defects = placed_defects([100, 900])
    extras = pd.DataFrame({"ERF": [0.9, 0.8, 0.7], "Tool speed": [1, 2, 3]}, index=[9, 3, 2])
    table = defect_table(with_run(small_survey(defects), extras=extras), defects, pd.DataFrame())
    assert table.iloc[:, -2:].to_dict("list") == {"source_erf": [0.7, 0.8], "tool_speed": [3, 2]}


@pytest.mark.parametrize(("second", "is_kept"), [("corrosion", False), ("Pit", True)])
def test_the_listings_kind_is_kept_only_if_it_says_more(second, is_kept):
    defects = placed_defects([100, 900])
    extras = pd.DataFrame({"kind": ["corrosion", second]}, index=defects.index)
    table = defect_table(with_run(small_survey(defects), extras=extras), defects, pd.DataFrame())
    assert ("source_kind" in table) == is_kept


def test_features_rejected_rows_and_control_points():
    defects = placed_defects([])
    survey = small_survey(defects, features=placed_features([30, 10, 20]))
    tables = run_tables(with_run(survey, rejected=pd.Series({8: "no depth"})), pd.DataFrame())
    assert list(tables) == ["features", "rejected", "not_inspected", "pipe_ranges"]
    assert list(tables["features"]) == column_names("features")
    assert list(tables["features"]["source_row"]) == [3, 4, 2]
    assert tables["rejected"].dropna(axis=1).to_dict("records") == [
        {"source_row": 8, "reason": "no depth"}
    ]
    points = pd.DataFrame({"odometer_m": [5.0]})
    assert (
        run_tables(with_run(survey, control_points=points), pd.DataFrame())["control_points"]
        is points
    )
