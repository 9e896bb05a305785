"""What rows are, which joint they lie in, and what pipe that is."""

import numpy as np
import pandas as pd
import pytest

from geocorr import InputError
from geocorr.inputs.words.labels import meaning
from geocorr.inputs.words.repair_words import Claim, claim_of_note

from helpers import defects
from reading import answered, reading, table

PLAIN = "distance_m,kind,depth_pct,length_mm"


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("metal loss-milling feature", "manufacturing"),
        ("Metal loss - construction", "manufacturing"),
        ("Metal loss MIFE", "manufacturing"),
        ("Soporte externo", "fitting"),
        ("T-Piece", "fitting"),
        ("Wall Thickness Down", "other"),
        ("Linear Anomaly B", "crack"),
        ("Linear Longitudinal Weld Anomaly A", "crack"),
        ("Korozja zewnętrzna", "corrosion"),
        ("外部金属损失", "corrosion"),
    ],
)
def test_labels(label, kind):
    assert meaning(label).kind == kind


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        (
            PLAIN + "|1,MIFE,20,9|2,COFE,20,9|3,CORR,20,9",
            "kind",
            ["manufacturing"] * 2 + ["corrosion"],
        ),
        (PLAIN + ",Notes|1,Metal loss,20,9,Mill flaw", "kind", ["manufacturing"]),
        (
            PLAIN + "|1,Metal loss under shell,20,9|2,Anomaly under sleeve,20,9",
            "repaired",
            [True] * 2,
        ),
        (PLAIN + ",clock|1,ML,20,9,05:60|2,ML,20,9,11:60", "clock_deg", [180, 0]),
        ("distance_m,depth_pct,length_mm,comment|1,20,9,near weld|2,30,9,", "depth_pct", [20, 30]),
        (PLAIN + ",Zork|1,ML,20,9,Internal|2,ML,20,9,External", "side", ["internal", "external"]),
        (
            PLAIN + "|500,Agrup.de Corrosión,40,120|500,Corrosión,40,50|500.07,Corrosión,30,50",
            "counted",
            [True, False, False],
        ),
        (
            PLAIN + "|3,Reparación / Inicio funda soldada,,|3.4,Corrosión,70,150"
            "|4,Reparación / Fin funda soldada,,|9,Corrosión bajo camisa,65,9|12,Corrosión,20,9",
            "repaired",
            [True, True, False],
        ),
        (
            "измер. расст. [м],прив.ТС [мм],тип особенности,длина [мм],глубина [%],"
            "локация на поверхн."
            "|100,6.4,сварной шов,,,|104,,потеря металла,150,45,ВНШ",
            "wall_mm",
            [6.4],
        ),
        ("里程(m),类型,深度(%),长度(mm),壁厚(mm)|0,环焊缝,,,7|5,金属损失,30,20,", "wall_mm", [7]),
        (
            "distance_m,Description,Zork,depth_pct,length_mm|1,,CORR,21,60|2,,SCC,30,700|3,,DENT,2,300"
            "|4,Mill defect,MIAN,,90|5,Corrosion on weld,GWAN,15,25",
            "depth_pct",
            [21, 15],
        ),
        (
            "distance_m,depth_pct,anom_lngth_in,joint,length|15,55,2,400,40.12|82,38,1,410,39.85",
            "length_mm",
            [50.8, 25.4],
        ),
    ],
)
def test_values_that_need_no_question(text, column, expected):
    result = reading(table(text))
    assert result.column(column) == pytest.approx(expected)
    assert not result.doubts


@pytest.mark.parametrize("header", ["Depth, %WT/OD", "Depth [% OD / % WT]", "Depth (%t or %D)"])
def test_a_depth_column_that_metal_loss_shares_with_dents(header):
    rows = table(PLAIN + "|1,Dent,2,90|5,ML,30,20").rename(columns={"depth_pct": header})
    result = reading(rows)
    assert (result.column("depth_pct"), result.doubts) == ([30], "")


@pytest.mark.parametrize("label", ["Zork", "Zork anomaly", ""])
def test_a_depth_with_a_label_that_is_not_known_is_assessed_and_doubted(label):
    rows = table(f"{PLAIN}|1,ML,20,9|2,{label},70,200")
    result = reading(rows)
    assert result.column("depth_pct") == [20, 70]
    assert [doubt.n_defects for doubt in result.notes.doubts] == [1]
    assert not answered(rows).doubts
    assert reading(rows, labels={label: "crack"}).column("depth_pct") == [20]


@pytest.mark.parametrize(
    ("note", "claim"),
    [
        ("Repaired", "yes"),
        ("*EXT ML ( NEAR GW ) REPAIRED", "yes"),
        ("Repaired in 2019 with a type B sleeve", "yes"),
        ("Un-repaired", "no"),
        ("Wasn't repaired", "no"),
        ("Repaired - failed", "no"),
        ("Should have been repaired", "no"),
        ("Repaired: false", "no"),
        ("Repaired by grinding", "no"),
        ("Sleeved 2091", "no"),
        ("Repaired?", "unclear"),
        ("Partly repaired", "unclear"),
        ("near repaired area", "unclear"),
    ],
)
def test_a_note_earns_credit_only_if_every_word_is_understood(note, claim):
    assert claim_of_note(note) is Claim(claim)


def test_an_unclear_note_is_doubted_and_the_project_can_say_what_it_means():
    rows = defects([1, 2], status=["Repaired", "Repaired, Zork method"])
    assert reading(rows).column("repaired") == [True, False]
    assert '"Repaired, Zork method" = "unrepaired"' in reading(rows).doubts
    result = reading(rows, labels={"Repaired, Zork method": "repaired"})
    assert (result.column("repaired"), result.doubts) == ([True, True], "")


def test_a_repair_dated_ahead_earns_nothing():
    rows = defects([1, 2], repaired="yes", repair_date=["2019-05-01", "2091-05-01"])
    assert reading(rows).column("repaired") == [True, False]


def test_rows_with_only_a_joint_number_and_length_are_joints():
    result = reading(
        table(
            f"junta,longitud_tubo_m,{PLAIN}|GW10,12,0,,,|GW20,12,12,,,|GW30,12,29.5,ML,30,60"
            "|GW40,12,36,,,|GW50,12,51.2,ML,20,35|GW60,12,60,,,"
        )
    )
    assert list(result.run.positions("girth_weld")) == [0, 12, 24, 36, 48, 60]
    assert result.run.inspected.length == pytest.approx(60, abs=0.1)
    assert (result.column("joint_name"), result.warnings) == (["GW30", "GW50"], "")


def test_a_joint_may_start_at_a_row_that_is_not_called_a_weld():
    rows = "10,12,12.7,100,Weld,,|20,12,6.35,112,Area End,,|,,,117,ML,55,180"
    result = reading(table(f"J. no.,J. len [m],t [mm],{PLAIN}|{rows}"))
    assert (result.column("wall_mm"), result.column("joint_name")) == ([6.35], ["20"])


def test_joint_names_follow_the_pipe_and_not_the_order_of_the_rows():
    rows = table(f"Joint,{PLAIN}|,15,ML,70,9|,3,ML,20,9|10,0,Weld,,|20,12,Weld,,")
    assert reading(rows).column("joint_name") == ["10", "20"]


@pytest.mark.parametrize(("first_wall", "expected"), [(4, 4), (9.5, 6.35)])
def test_a_defect_before_the_first_weld_takes_the_thinner_wall(first_wall, expected):
    result = reading(table(f"{PLAIN},wall_mm|2,ML,40,99,|5,Weld,,,{first_wall}|17,Weld,,,8"))
    assert (result.column("wall_mm"), result.doubts) == ([expected], "")


def test_a_blank_wall_among_thin_ones_is_taken_as_thin_and_doubted():
    result = reading(defects([1, 2, 3], wall_mm=[4, None, 5]))
    assert result.column("wall_mm") == [4, 4, 5]
    assert "What is the wall in row 2?" in result.doubts


def test_a_weld_gives_its_wall_in_a_listing_with_only_coordinates():
    rows = table("lat,lon,kind,depth_pct,length_mm,wall_mm|45,9.001,Weld,,,4|45,9.00105,ML,40,99,")
    assert reading(rows).column("wall_mm") == [4]


def test_walls_in_the_depth_column_of_wall_change_rows():
    rows = table(PLAIN + "|0,WT change,64,|5,ML,30,90|11,WT change,95,|16,ML,22,60")
    assert "hold the wall on the rows where the wall changes" in reading(rows).doubts
    for result in (reading(rows), answered(rows)):
        assert result.column("wall_mm") == pytest.approx([6.4, 9.5])
        assert result.column("depth_pct") == [30, 22]
    assert not result.doubts


@pytest.mark.parametrize(
    ("values", "column", "cautious", "as_read"),
    [
        ([4.5, 9.5], "wall_mm", [4.5, 6.35], [4.5, 9.5]),
        (["X42", "X70"], "smys_mpa", [289.6, 358.5], [289.6, 482.6]),
        ([42000, 70000], "smys_mpa", [289.6, 358.5], [289.6, 482.6]),
    ],
)
def test_a_column_that_looks_like_pipe_data_is_never_passed_in_silence(
    values, column, cautious, as_read
):
    rows = defects([1, 2], Zork=values)
    assert reading(rows).column(column) == pytest.approx(cautious, abs=0.1)
    assert 'Is "Zork" the' in reading(rows).doubts
    assert answered(rows).column(column) == pytest.approx(as_read, abs=0.1)


@pytest.mark.parametrize("header", ["iliyr", "Zork"])
def test_two_runs_in_one_table_are_doubted(header):
    rows = defects(
        [100.4, 913.1, 100.1, 912.8], [28, 41, 22, 33], **{header: [2023, 2023, 2018, 2018]}
    )
    assert f'where = "{header} = 2023"' in reading(rows).doubts
    assert answered(rows).column("depth_pct") == [28, 41]


def test_coordinates_in_decimal_degrees_place_the_run():
    headers = {"Latitude (Dec. Deg.)": 45.0, "Longitude (Dec. Deg.)": [9.00634, 9.01268]}
    assert reading(defects([0, 500], **headers)).column("chainage_m") == pytest.approx(
        [500, 1000], abs=0.5
    )


def test_coordinates_under_unknown_headers_are_doubted():
    rows = defects([0, 500], Foo=45.0, Bar=[9.00634, 9.01268])
    assert reading(rows, length=2000).column("chainage_m") == [0, 500]
    assert answered(rows, length=2000).column("chainage_m") == pytest.approx([500, 1000], abs=0.5)


def test_without_coordinates_or_a_distance_the_run_stops_and_asks():
    rows = table("Zork (m),depth_pct,length_mm,lat,lon|150.5,25,40,50.1,40.1|480.5,31,60,50.2,40.2")
    with pytest.raises(InputError, match="No column was recognised as the distance"):
        reading(rows, use_coordinates=False)
    assert answered(rows, use_coordinates=False).column("chainage_m") == [150.5, 480.5]


TALLY = pd.DataFrame(
    {"Joint": [10, 20, 30], "Distance (m)": [100, 112, 123], "Length (m)": [12, 11, 12]}
    | {"WT (mm)": [9.5, 4.8, 7.1], "Grade": ["X60", "X46", "X60"]}
)


@pytest.mark.parametrize(
    "listing",
    [
        defects([115, 130]),
        pd.DataFrame({"Joint": [20, 30], "Offset (m)": [3, 7], "depth_pct": 30, "length_mm": 50}),
    ],
)
def test_a_tally_gives_welds_walls_steel_and_joint_names(listing):
    result = reading(listing, tally={"data": TALLY})
    assert result.column("chainage_m") == [115, 130]
    assert result.column("wall_mm") == [4.8, 7.1]
    assert result.column("smys_mpa") == [317.2, 413.7]
    assert result.column("joint_name") == ["20", "30"]
    assert list(result.run.positions("girth_weld")) == [100, 112, 123]
    assert (result.fates["the tally data"], result.doubts) == ({"joint": 3}, "")


def test_a_tally_with_only_lengths_is_added_up():
    result = reading(defects([15]), tally={"data": TALLY.drop(columns="Distance (m)")})
    assert list(result.run.positions("girth_weld")) == [0, 12, 23]
    assert result.column("wall_mm") == [4.8]


def test_a_tally_from_another_odometer_is_doubted():
    result = reading(defects([215, 230], Joint=[20, 30]), tally={"data": TALLY})
    assert "Is the tally from the same run?" in result.doubts
    assert result.column("wall_mm") == [4.8, 7.1]


def test_a_defect_beyond_the_tally_gets_no_credit_for_its_last_wall():
    assert np.array_equal(reading(defects([900]), tally={"data": TALLY}).column("wall_mm"), [6.35])


@pytest.mark.parametrize(
    ("written", "names"), [(["10.0", "20.0"], ["10", "20"]), (["10.0", "10.1"], ["10.0", "10.1"])]
)
def test_a_joint_number_loses_only_the_point_that_an_export_added(written, names):
    assert reading(defects([5, 15], joint=written)).column("joint_name") == names
