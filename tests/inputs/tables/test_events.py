"""Routes, retired rows and ``where``, on every format."""

import pandas as pd
import pytest
import shapely
from placed import Placed, drawn, offers

from geocorr import InputError

from helpers import defects, layer

END_TO_END = drawn("(-3000 0, 0 0)", "(0 0, 5000 0)", ROUTE_ID=["B", "A"])
A = {"route": "A"}


def events(routes, field="ROUTE_ID", **more):
    starts = [1000 * (number + 1) for number in range(len(routes))]
    return {
        "data": pd.DataFrame(
            {field: routes, "from_m": starts, "to_m": [s + 100 for s in starts], **more}
        )
    }


@pytest.mark.parametrize(
    "field", ["ROUTE_ID", "RouteID", "ENGROUTEID", "RouteEventID", "line_id", "Line"]
)
@pytest.mark.parametrize("centreline", [A, {"where": "ROUTE_ID = 'A'"}])
def test_the_route_selects_in_every_source(field, centreline):
    placed = Placed(
        END_TO_END,
        defects([1050, 2050, 700], **{field: ["A", "a", "B"]}),
        centreline,
        inspection={
            "repairs": events(["A", "B"], field, to_m=[1040, 2060]) | {"along": "odometer"}
        },
        hca=[events(["B", "A"], field)],
        soil=events(["A", "B"], field, soil=["clay", "sand"]),
    )
    assert (placed.east, placed.doubts) == ([1050, 2050], "")
    assert not placed.survey.run.defects["repaired"].any()
    assert placed.hcas == {"HCA": [2000, 2100]}
    assert placed.soils == {1000: None, 1100: "clay", 5000: None}
    assert placed.notes.ledgers[1].counts() == {"on another route": 1, "defect": 2}


def test_users_name_their_own_field_and_value():
    line = END_TO_END.rename(columns={"ROUTE_ID": "Zork"})
    hca = events(["North", "South"], "Qux") | {"route_field": "Qux", "route": "South"}
    for centreline in (A, A | {"route_field": "zork"}):
        placed = Placed(line, defects([5, 9], Zork=["A", "B"]), centreline, hca=[hca])
        assert (placed.east, placed.hcas) == ([5], {"HCA": [2000, 2100]})


def test_routes_joined_end_to_end_are_doubted_and_the_listings_is_offered():
    rows = defects([500], ROUTE_ID="A")
    assert Placed(END_TO_END, rows).offered == A
    both = Placed(END_TO_END, defects([500]), {"route": ["B", "A"]})
    assert (both.east, both.doubts) == ([-2500], "")


def test_a_route_that_is_not_there_is_refused():
    with pytest.raises(InputError, match='has no route "C" in "ROUTE_ID"'):
        Placed(END_TO_END, None, {"route": "C"})


def test_with_no_route_to_go_by_a_listing_keeps_its_rows_and_repairs_earn_nothing():
    rows = defects([1010, 2010], Line=["Line 1", "Line 2"])
    repairs = events(["Line 1", "Line 2"], "Line", to_m=[1020, 2020]) | {"along": "odometer"}
    placed = Placed(drawn("(0 0, 5000 0)"), rows, inspection={"repairs": repairs})
    assert placed.doubts.count("Which rows are on this line?") == 2
    assert list(placed.survey.run.defects["repaired"]) == [False, False]


def test_a_listing_of_another_route_is_doubted_and_its_events_are_left_out():
    placed = Placed(END_TO_END, defects([5], ROUTE_ID="B"), A, hca=[events(["B"])])
    assert placed.doubts.count('"ROUTE_ID" is "B", and the line is "A"') == 2
    assert (placed.east, placed.hcas) == ([5], {})


def test_columns_that_only_look_like_routes():
    roads = layer(shapely.box(0, -9, 50, 9), shapely.box(90, -9, 99, 9), ROUTE=["US 65", "US 82"])
    placed = Placed(END_TO_END, defects([5, 6, 7], Line=[1, 2, 3]), A, hca=[{"data": roads}])
    assert (placed.east, placed.hcas, placed.doubts) == ([5, 6, 7], {"HCA": [0, 50, 90, 99]}, "")


def test_an_event_that_spans_routes_runs_to_the_end_of_this_one():
    spanning = events(["B", "A"], "ENGROUTEID", ENGTOROUTEID=["A", "C"])
    assert Placed(END_TO_END, None, A, hca=[spanning]).hcas == {"HCA": [0, 1100, 2000, 5000]}


@pytest.mark.parametrize(
    "history",
    [
        {"FromDate": "2010-01-01", "ToDate": [None, "2020-01-01"]},
        {"TODATE": pd.to_datetime(["2199-01-01", "2020-01-01"])},
        {"current_indicator_lf": ["Y", "N"]},
        {"current_indicator_lf": ["'Y", "'N"]},
        {"GDB_IS_DELETE": [0, 1]},
        {"LifecycleStatus": ["Active", "Retired"]},
    ],
)
def test_retired_events_are_left_out_but_defects_are_only_doubted(history):
    rows = defects([5, 9], **history)
    placed = Placed(END_TO_END, rows, A, hca=[events(["A", "A"], **history)])
    assert (placed.hcas, placed.east) == ({"HCA": [1000, 1100]}, [5, 9])
    assert "row 2 is retired, and is left out" in placed.said
    settled = Placed(END_TO_END, rows, A, inspection=placed.offered)
    assert (settled.east, settled.doubts) == ([5], "")


def test_a_retired_centreline_is_left_out():
    line = drawn("(0 0, 5000 0)", "(0 0, 2500 900, 5000 0)", ToDate=[None, "2019-05-01"])
    assert Placed(line).route.length == pytest.approx(5000)


def test_a_layer_can_say_that_a_shape_is_no_hca():
    shapes = layer(shapely.box(0, -9, 50, 9), shapely.box(90, -9, 99, 9), HCA=["No", "Yes"])
    assert Placed(hca=[{"data": shapes}]).hcas == {"HCA": [90, 99]}


@pytest.fixture(scope="module", params=["shp", "gpkg", "geojson", "gdb", "parquet", "csv", "frame"])
def two_lines(request, tmp_path_factory):
    lines = drawn(
        "(0 0, 1000 0)",
        "(0 900, 2000 900)",
        name=["A", "B"],
        size=[9, 12],
        laid=["1970-05-01", "1999-01-01"],
    )
    lines = lines.to_crs(32632)
    path = tmp_path_factory.mktemp("lines") / f"lines.{request.param}"
    if request.param == "frame":
        return lines, {}
    if request.param == "parquet":
        lines.to_parquet(path)
    elif request.param == "csv":
        lines.rename_geometry("WKT").to_csv(path, index=False)
    else:
        lines.to_file(path, driver="OpenFileGDB" if request.param == "gdb" else None)
    return path, {"crs": "EPSG:32632"}


@pytest.mark.filterwarnings("ignore:Field")
@pytest.mark.parametrize(
    "where",
    [
        "name = 'B'",
        "NAME = 'b'",
        '"name" = "B"',
        "size > 10",
        "name ILIKE 'b%'",
        "laid > '1990/01/01'",
    ],
)
def test_where_means_the_same_on_every_format(two_lines, where):
    line, settings = two_lines
    assert Placed(line, None, settings | {"where": where}).route.length == pytest.approx(2000)


@pytest.mark.parametrize("where", ["nmae = 'B'", "\"nmae\" <> 'B'"])
def test_an_unknown_column_in_where_is_an_error(two_lines, where):
    line, settings = two_lines
    with pytest.raises(InputError, match="no such column: nmae"):
        Placed(line, None, settings | {"where": where})


def test_where_may_name_a_features_own_number(tmp_path):
    drawn("(0 0, 1000 0)", "(0 900, 2000 900)").to_file(tmp_path / "lines.gpkg")
    assert Placed(
        tmp_path / "lines.gpkg", None, {"where": "fid = 2"}
    ).route.length == pytest.approx(2000)


def test_the_route_is_the_first_advice_for_a_layer_of_many():
    with pytest.raises(InputError) as error:
        Placed(drawn("(0 0, 1000 0)", "(0 900, 2000 900)", RouteID=["A", "B"]))
    assert offers(error.value)[0] == {"route": "B"}


def test_a_route_field_called_name_takes_no_hca_away():
    line = END_TO_END.rename(columns={"ROUTE_ID": "name"})
    placed = Placed(
        line, None, A | {"route_field": "name"}, hca=[events(["Alder", "Birch"], "name")]
    )
    assert (placed.hcas, placed.doubts) == ({"HCA": [1000, 1100, 2000, 2100]}, "")


def test_a_column_of_the_centrelines_routes_under_any_header_is_doubted():
    repairs = events(["B"], "System", to_m=[1020]) | {"along": "odometer"}
    placed = Placed(
        END_TO_END, defects([1010, 9], Zork=["A", "B"]), A, inspection={"repairs": repairs}
    )
    assert placed.offered == {"route_field": "Zork"}
    assert not placed.survey.run.defects["repaired"].any()


def test_where_knows_the_letter_case_of_any_alphabet():
    table = events(["A", "A"], Tipo=["POBLACIÓN", "Río"]) | {"where": "Tipo = 'población'"}
    assert Placed(hca=[table]).hcas == {"HCA": [1000, 1100]}


def test_routes_that_the_centreline_tells_apart_stay_apart():
    line = END_TO_END.assign(ROUTE_ID=["1", "01"])
    assert Placed(line, defects([5, 9], ROUTE_ID=["1", "01"]), {"route": "01"}).east == [9]
