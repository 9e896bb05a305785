"""The operator's stations: where they come from, and how each file is read by them."""

import numpy as np
import pandas as pd
import pytest
import shapely
from placed import Placed, drawn

from geocorr import InputError, ProjectError

from helpers import LOCAL, defects, layer

PLAIN = drawn("(0 0, 5000 0)")
BACK = drawn("M (0 0 0, 2000 0 2000, 2000 0 1800, 5000 0 4800)")  # 2+000 back is 1+800 ahead
FROM_1000 = drawn("M (0 0 1000, 5000 0 6000)")


def listing(positions, header="Station", **columns):
    return defects(positions, **columns).rename(columns={"distance_m": header})


def ranges(*rows, headers=("From station", "To station")):
    return {"data": pd.DataFrame(rows, columns=headers)}


WITH_AN_EQUATION = {
    "M values": (BACK, {}),
    "M values in two parts": (drawn("M (2000 0 1800, 5000 0 4800)", "M (2000 0 2000, 0 0 0)"), {}),
    "settings": (PLAIN, {"equations": [{"back": "2+000", "ahead": "1+800"}]}),
    "both": (BACK, {"equations": [{"back": "2+000", "ahead": "1+800"}], "first_station": "0+000"}),
    "far vertices": (
        drawn("M (0 0 0, 5000 0 4800)"),
        {"equations": [{"back": "2+000", "ahead": "1+800"}]},
    ),
    "fields": (
        drawn("(0 0, 2000 0)", "(2000 0, 5000 0)", ENGFROMM=[0, 1800], ENGTOM=[2000, 4800]),
        {},
    ),
    "fields as text": (
        drawn(
            "(0 0, 2000 0)", "(2000 0, 5000 0)",
            BeginStation=["0+000", "1+800"], EndStation=["2+000", "4+800"],
        ),
        {},
    ),
}  # fmt: skip


@pytest.mark.parametrize("way", WITH_AN_EQUATION)
def test_an_equation_moves_stations_and_not_an_odometer(way):
    line, settings = WITH_AN_EQUATION[way]
    stations = ["0+500", "1+900 BK", "1+900 AH", "4+300"]
    for rows in (listing(stations), listing([500, 1900, 2100, 4500], "Odometer (m)")):
        placed = Placed(line, rows, settings)
        assert placed.east == [500, 1900, 2100, 4500]
        assert (placed.stations, placed.doubts) == (stations, "")


@pytest.mark.parametrize("last", ["4+800", "5+800"])
def test_the_last_row_does_not_decide_how_the_others_are_read(last):
    assert Placed(FROM_1000, listing(["1+500", last])).chainage[0] == 1500
    assert Placed(FROM_1000, listing([1500, int(last[0]) * 1000], "KP (m)")).chainage[0] == 1500


def test_an_odometer_that_would_fit_only_as_stations_is_refused():
    with pytest.raises(InputError, match='along = "station"'):
        Placed(FROM_1000, listing([1500, 5800], "Odometer (m)"))


@pytest.mark.parametrize(("last", "first_east"), [(4800, 1500), (5800, 500)])
def test_a_plain_distance_that_could_be_either_is_doubted(last, first_east):
    rows = defects([1500, last])
    placed = Placed(FROM_1000, rows)
    settled = Placed(FROM_1000, rows, inspection=placed.offered)
    assert placed.chainage[0] == settled.chainage[0] == 1000 + first_east
    assert not settled.doubts
    assert Placed(FROM_1000, rows, inspection={"along": "station"}).chainage[0] == 1500


def test_a_vendors_chainage_from_zero_is_an_odometer():
    placed = Placed(FROM_1000, listing([5, 900], "Chainage (m)"))
    assert (placed.east, placed.offered) == ([5, 900], {"along": "odometer"})


def test_a_first_station_in_feet():
    placed = Placed(
        PLAIN,
        listing(["110+00"], length_in=2).drop(columns="length_mm"),
        {"first_station": "100+00"},
    )
    assert (placed.east, placed.stations) == ([304.8], ["110+00"])


def test_stations_of_a_line_in_survey_feet_count_survey_feet():
    line = drawn("M (1000000 200000 5000000, 1010000 200000 5010000)", crs=2263)
    rows = listing(["50050+00"], length_in=2).drop(columns="length_mm")
    placed = Placed(line, rows)
    assert (placed.east, placed.stations) == ([1_005_000], ["50050+00"])


def test_measures_that_fall_are_stations_too():
    line = drawn("M (0 0 6000, 5000 0 1000)")
    placed = Placed(
        line,
        listing(["1+500"]),
        pipeline={"section": [{"from": "1 km", "to": "2 km", "wall": "5 mm"}]},
    )
    assert (placed.east, placed.stations) == ([4500], ["1+500"])
    assert list(placed.survey.run.defects["wall_mm"]) == [5]
    turned = Placed(line, listing(["1+500"]), placed.offered)
    assert (turned.east, turned.route.start, turned.doubts) == ([4500], 1000, "")


def test_a_feature_drawn_against_its_own_stations():
    line = drawn("(0 0, 2000 0)", "(5000 0, 2000 0)", from_m=[1000, 3000], to_m=[3000, 6000])
    placed = Placed(line, listing(["3+500"]))
    assert (placed.east, placed.doubts) == ([2500], "")


def test_fields_that_are_no_stations_are_doubted_and_those_of_nodes_are_not():
    assert Placed(drawn("(0 0, 5000 0)", FromMeasure=[0], ToMeasure=[100])).offered == {
        "measures": False
    }
    assert not Placed(drawn("(0 0, 5000 0)", FROM=[7], TO=[8])).doubts


def test_an_equation_between_far_vertices_is_doubted_until_it_is_given():
    line = drawn("M (0 0 0, 2000 0 2000, 3000 0 3200, 5000 0 5200)")
    placed = Placed(line, defects([4500]))
    assert placed.offered == {"equations": [{"back": "2+500", "ahead": "2+700"}]}
    given = Placed(line, listing(["2+400"]), {"equations": [{"back": "2+100", "ahead": "2+300"}]})
    assert (placed.east, given.east, given.doubts) == ([4500], [2200], "")


def test_a_small_jump_may_be_steep_ground():
    placed = Placed(drawn("M (0 0 0, 2000 0 2000, 3000 0 3100, 5000 0 5100)"))
    assert "Is there a station equation after 2+000?" in placed.doubts
    assert placed.route.length == pytest.approx(5100)


@pytest.mark.parametrize("back", ["0+500", "9+000"])
def test_an_equation_must_lie_on_the_line(back):
    with pytest.raises(ProjectError, match=r"equations\[1\]: the line never reaches"):
        Placed(
            PLAIN, None, {"first_station": "1+000", "equations": [{"back": back, "ahead": "2+000"}]}
        )


def test_a_repeated_station_with_no_mark_is_doubted_unless_the_order_tells():
    assert "both sides of an equation" in Placed(BACK, listing(["0+500", "1+900", "4+300"])).doubts
    few = ["0+500", "1+950", "1+850", "4+300"]
    assert "both sides of an equation" in Placed(BACK, listing(few)).doubts
    placed = Placed(BACK, listing(["0+100", "0+200", "0+300", "0+400", *few]))
    assert (placed.east, placed.doubts) == ([100, 200, 300, 400, 500, 1950, 2050, 4500], "")


def test_a_skipped_station_is_doubted():
    placed = Placed(PLAIN, listing(["2+100"]), {"equations": [{"back": "2+000", "ahead": "2+300"}]})
    assert placed.east == [2000]
    assert "skips that station" in placed.doubts


def test_tables_and_settings_are_in_stations():
    placed = Placed(
        BACK,
        listing([50, 1100], "Odometer (m)"),
        inspection={
            "offset": "1+850 AH",
            "gaps": [["2+300", "2+400"]],
            "repairs": ranges(("2+949", "2+951")),
        },
        hca=[ranges(("1+900 BK", "1+850 AH"), ("3+000", "3+100")) | {"name": "Town"}],
        soil={
            "data": pd.DataFrame(
                {"ENGFROMM": [0, 3000], "ENGTOM": [3000, 4800], "soil": ["a", "b"]}
            )
        },
        pipeline={"section": [{"from": "1+950 BK", "to": "1+920 AH", "wall": "5 mm"}]},
    )
    defects = placed.survey.run.defects
    assert (placed.east, placed.doubts) == ([2100, 3150], "")
    assert (list(defects["wall_mm"]), list(defects["repaired"])) == ([5, 6.35], [False, True])
    assert list(placed.survey.run.inspected.contains([2450, 2550])) == [True, False]
    assert placed.hcas == {"Town": [1900, 2050, 3200, 3300]}
    assert placed.soils == {3200: "a", 5000: "b"}


def test_doubt_about_a_station_widens_an_hca_and_denies_a_repair():
    both = ranges(("1+890", "1+910"))
    placed = Placed(BACK, listing(["1+900 BK"]), inspection={"repairs": both}, hca=[both])
    assert placed.hcas == {"HCA": [1890, 2110]}
    assert not placed.survey.run.defects["repaired"].any()


def test_a_table_that_does_not_say_it_is_in_stations_is_doubted():
    table = ranges((3000, 3100), headers=("from_m", "to_m"))
    assert Placed(BACK, hca=[table]).offered == {"along": "station"}
    assert Placed(BACK, hca=[table | {"along": "continuous"}]).hcas == {"HCA": [3000, 3100]}
    continuous = ranges((3000, 3100), headers=("CONTINFROMM", "CONTINTOM"))
    assert Placed(BACK, hca=[continuous]).hcas == {"HCA": [3000, 3100]}


def test_a_setting_that_names_two_places_is_refused():
    with pytest.raises(ProjectError, match=r"inspection.offset: 1\+900 occurs twice"):
        Placed(BACK, inspection={"offset": "1+900"})


def test_stations_beside_an_odometer_place_the_run():
    rows = listing([0, 1000, 2000], "Odometer (m)", Station=["2+000", "3+005", "4+010"])
    placed = Placed(FROM_1000, rows)
    assert (placed.east, placed.doubts) == ([1000, 2005, 3010], "")
    assert Placed(FROM_1000, rows, inspection={"offset": "1+000"}).offered == {"offset": "2000 m"}
    strays = Placed(FROM_1000, rows.assign(Station=["72+000", "73+000", "74+000"]))
    assert (strays.east, strays.offered) == ([0, 1000, 2000], {"columns": {"chainage": ""}})


def test_a_reversed_run_in_stations_takes_each_wall_from_the_weld_before():
    rows = listing(
        ["3+024", "3+020", "3+012"],
        kind=["Weld", "ML", "Weld"],
        depth=[None, 30, None],
        wall_mm=[5, None, 9],
    )
    placed = Placed(FROM_1000, rows, inspection={"reverse": True})
    assert (placed.east, list(placed.survey.run.defects["wall_mm"])) == ([2020], [5])


def test_control_points_by_station():
    points = pd.DataFrame({"odometer_m": [0, 4000], "Station": ["0+500", "4+300"]})
    assert Placed(BACK, defects([3000]), inspection={"control_points": {"data": points}}).east == [
        3500
    ]


def test_stations_that_the_coordinates_contradict_are_doubted():
    rows = layer(*shapely.points([700, 2700], [0, 0]), crs=LOCAL, **listing(["1+500", "3+500"]))
    assert "lie about 200 m from those of the places" in Placed(FROM_1000, rows).doubts


def test_in_a_chain_of_routes_that_each_start_at_zero_a_rows_route_says_where_it_is():
    line = drawn("M (0 0 0, 3000 0 3000)", "M (3000 0 0, 5000 0 2000)", RouteID=["R9", "R10"])
    rows = listing([150, 900, 150], "Measure", RouteID=["R10", "R10", "R9"])
    events = {
        "RouteID": "R9",
        "ToRouteID": ["R9", "R10"],
        "FromMeasure": [200, 2900],
        "ToMeasure": 400,
    }
    placed = Placed(line, rows, {"route": ["R9", "R10"]}, hca=[{"data": pd.DataFrame(events)}])
    assert (placed.east, placed.doubts) == ([3150, 3900, 150], "")
    assert placed.hcas == {"HCA": [200, 400, 2900, 3400]}


def test_a_listings_stations_that_the_line_lacks_are_offered_as_its_first():
    rows = listing([150, 900], "Odometer (m)", Station=["0+850", "1+600"])
    assert Placed(PLAIN, rows).offered == {"first_station": "700 m"}
    settled = Placed(PLAIN, rows, {"first_station": "700 m"})
    assert (settled.stations, settled.doubts) == (["0+850", "1+600"], "")


def test_stations_are_not_shifted_by_an_offset_in_silence():
    rows = listing(["1+150"])
    assert Placed(FROM_1000, rows, inspection={"offset": "1+000"}).east == [150]
    assert "stations do not need" in Placed(FROM_1000, rows, inspection={"offset": "1+500"}).doubts


def test_measures_that_are_out_of_scale_are_doubted_and_a_lone_zero_is_passed_over():
    assert Placed(drawn("M (0 0 0, 5000 0 5400)")).offered == {"measures": False}
    placed = Placed(drawn("M (0 0 1000, 900 0 1900, 1000 0 0, 1100 0 2100, 5000 0 6000)"))
    assert (placed.route.stationing.is_chainage, placed.doubts) == (True, "")


def test_a_table_along_an_odometer_that_is_not_the_chainage_is_doubted():
    table = ranges((100, 200), headers=("Start odometer (m)", "End odometer (m)"))
    assert not Placed(PLAIN, hca=[table]).doubts
    assert "a run's odometer" in Placed(PLAIN, inspection={"offset": "1 km"}, hca=[table]).doubts


def test_a_stretch_may_run_from_a_higher_station_to_a_lower():
    line = drawn("M (0 0 10000, 2000 0 12000, 2000 0 0, 5000 0 3000)")
    placed = Placed(line, inspection={"inspected": [["10+000", "3+000"]]})
    assert placed.survey.run.inspected.length == pytest.approx(5000)


def test_a_column_of_stations_by_name_is_only_carried_over():
    placed = Placed(FROM_1000, listing([5, 9], "Odometer (m)", Station=["North", "South"]))
    assert (placed.east, placed.doubts) == ([5, 9], "")


def test_rounded_kilometre_posts_beside_an_odometer_move_no_defect():
    at = np.sort(np.random.default_rng(2).uniform(0, 4900, 60))
    for line, start, decimals in ((FROM_1000, 1000, 2), (PLAIN, 0, 1)):
        placed = Placed(line, listing(at, "Odometer (m)", KP=((at + start) / 1000).round(decimals)))
        assert placed.chainage == pytest.approx(at + start, abs=1)
        assert not placed.doubts
