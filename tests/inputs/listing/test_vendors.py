"""Listings and tables in the ways that vendors and operators lay them out."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import geocorr
from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.inputs.words.headers import fit
from geocorr.inputs.words.labels import meaning
from geocorr.inputs.words.repair_words import Claim, claim_of_note
from geocorr.survey.survey import read_survey

from helpers import defects, project

PLAIN = "distance_m,kind,depth_pct,length_mm"


@pytest.fixture
def file(tmp_path):
    def write(text, name="run.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n"), encoding="utf-8")
        return str(tmp_path / name)

    return write


def surveyed(listing, tables=None, **settings):
    notes = Notes()
    given = project(listing, inspection=settings, **tables or {})
    survey = read_survey(geocorr.load_project(given), notes)
    return survey, "\n".join(text for kind, text in notes.rows if kind == "warning")


def read(listing, column, **settings):
    return surveyed(listing, **settings)[0].run.defects[column].tolist()


def advice(error):
    return tomllib.loads(re.search(r"\n  (\w+ = .*)", str(error.value))[1])


@pytest.mark.parametrize(
    "text",
    [
        "Distance [m],Type,Depth [%],,Length [mm]|,,Avg,Max,|103,ML,10,30,20",
        "Distance,Type,Depth,,Length|,,Mean,Peak,|m,,%,%,mm|103,ML,10,30,20",
        "m,,%,mm|Distance,Type,Depth,Length|103,ML,30,20",
        "Distance,Type,Depth,Length||m,text,% wt,mm|103,ML,30,20",
        "Дистанция, м;Макс. глубина, %;Длина, мм;Ширина, мм|1;2;3;4|103;30;20;5",
        "Posição (m);Prof. (%);Comp. (mm);Comprimento do tubo (m)|103;30;20;12",
        "Distancia absoluta (m),Distancia relativa (m),Prof. (%),Long. (mm)|103,3,30,20",
        "Odómetro (m),Profundidad (%),Longitud (mm),Latitud,Longitud|103,30,20,45,9.0013063",
        "Upstream Weld Distance (m),Offset (m),depth_pct,length_mm|100,3,30,20",
        "Abscisa,depth_pct,length_mm|K0+103,30,20",
        "distance_m,depth_pct,length_mm|１０３,30,20",
        "distance_m,depth_pct,Length (m),Length (mm)|103,30,12,20",
        "distance_m,Depth (%OD),Depth (%WT),length_mm|103,2,30,20",
        "distance_m,Rem. WT (mm),WT (mm),length_mm|103,7,10,20",
        "distance_m,Depth (m),Metal loss (%),Length (m),L (mm)|103,1.2,30,12,20",
        "distance_m,Type,Depth (%),Metal loss (%),length_mm|9,Dent,2,,90|103,ML,,30,20",
        "distance_m,Depth [mm],length_mm,Nominal t [mm],Reference t [mm]|103,3,20,10,9.8",
        "distance_m,Type,Depth [mm],length_mm,US WT (mm),DS WT (mm)|99,Weld,,,5,10|103,ML,3,20,,",
        "Distance,Type,Depth,Length|m,,%,mm|Distance,Type,Depth,Length|m,,%,mm|103,ML,30,20",
        "distance_m,Remaining wall (%),length_mm|103,70,20",
        "id,distance_m,depth_pct,length_mm|1,103,30,20|Maximum,103,30,20|Summe,103,30,20",
        "distance_m,Type,depth_pct,length_mm,Note|9,Anomaly,3,9,Dent|103,Anomaly,30,20,near dent",
        PLAIN + "|103,Coating damage with corrosion,30,20|105,ID reduction,3,90",
    ],
)
def test_one_defect_in_many_layouts(file, text):
    survey, warnings = surveyed(file(text))
    found = survey.run.defects[["chainage_m", "depth_pct", "length_mm"]].to_numpy()
    assert found == pytest.approx(np.array([[103, 30, 20]]), abs=0.02)
    assert survey.run.rejected.empty
    assert "is not understood" not in warnings


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        (PLAIN + "|1,ML,>80,9|2,ML,20-30,9|3,ML,35*,9", "depth_pct", [80, 30, 35]),
        (PLAIN + "|1,ML,20,9|2,,30,9", "depth_pct", [20, 30]),
        ("distance_m,Depth (%),Depth (mm),length_mm|1,30,,9|2,,1.27,9", "depth_pct", [30, 20]),
        ("distance_m,depth_pct,Length (in)|1,30,1 1/2|2,30,3/4", "length_mm", [38.1, 19.05]),
        (PLAIN + ",Grade|1,ML,20,9,42000|2,ML,20,9,60", "smys_mpa", [289.6, 413.7]),
        (PLAIN + ",Orientation (deg),Orientation (h:min)|1,ML,20,9,90,3:00", "clock_deg", [90]),
        (PLAIN + ",Int/Ext|1,ML,20,9,Non-Int|2,ML,20,9,I", "side", ["external", "internal"]),
        (PLAIN + ",wall_mm|1,ML,20,9,|2,WT change,,,9.5|3,ML,20,9,", "wall_mm", [6.35, 9.5]),
        (PLAIN + ",wall_mm|0,Weld,,,8|9,Weld,,,7|20,Weld,,,|21,ML,20,9,", "wall_mm", [7]),
        (PLAIN + ",Note|1,Sleeve,,,Start|2,ML,20,9,|3,Sleeve,,,End", "repaired", [True]),
        (PLAIN + "|1,Proposed sleeve start,,|2,ML,20,9|3,Sleeve end,,", "repaired", [False]),
        (PLAIN + "|2,Under sleeve metal loss,20,9", "repaired", [True]),
        (PLAIN + ",Offset (m)|100,Weld,,,0|100,ML,20,9,3|100,ML,20,9,5", "odometer_m", [103, 105]),
        (PLAIN + ",Offset (m)|100,Weld,,,0|103,ML,20,9,3|105,ML,20,9,5", "odometer_m", [103, 105]),
        (
            "Weld odometer (m),Offset (m),depth_pct,length_mm|100,-1,20,9|100,2,20,9|100,3,20,9",
            "odometer_m",
            [99, 102, 103],
        ),
        (
            PLAIN + ",Feature ID,Parent ID|5,Cluster,40,99,1,0|5,ML,40,9,2,1|5.2,ML,30,9,3,0",
            "counted",
            [True, False, True],
        ),
        (
            PLAIN + ",Cluster no|5,Cluster,40,99,1|5,ML,40,9,1|5.05,ML,70,9,1|90,ML,30,9,1",
            "counted",
            [True, False, True, True],
        ),
    ],
)
def test_values(file, text, column, expected):
    assert read(file(text), column) == pytest.approx(expected)


def test_degrees_minutes_and_seconds(file):
    path = file("Latitude;Longitude;depth_pct;length_mm|45°00'00\"N;9°00'36,0\"E;30;20")
    assert read(path, "chainage_m") == pytest.approx([788.47], abs=0.01)


def test_a_listing_sorted_by_depth_does_not_borrow_a_weld(file):
    path = file("Weld odometer (m),Offset (m),depth_pct,length_mm|90,1,50,9|10,1,40,9|,2,30,9")
    assert surveyed(path)[0].run.rejected.to_dict() == {4: "no position"}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (PLAIN + "|1,Bend,45,25|2,ML,20,9", "sized like metal loss"),
        (PLAIN + "|,Weld,,|2,ML,20,9", "no position"),
        (PLAIN + ",Repaired|2,ML,20,9,2019", "assessed as unrepaired"),
        (PLAIN + ",Repair type|2,ML,20,9,Sleeve", "made or repairs advised"),
    ],
)
def test_what_is_passed_over_is_reported(file, text, warning):
    assert warning in surveyed(file(text))[1]


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("Distance,Depth,Length|5,30,20", "depth_pct", [30]),
        ("distance_m,depth_pct,Length (m)|1,30,25|2,30,45", "length_mm", [25, 45]),
        (PLAIN + "|1,ML,0.35,9|2,ML,<10%,9", "depth_pct", [35, 10]),
        (
            "Distance (m),Station,depth_pct,length_mm|9,0+109,30,9|2,0+502,30,9",
            "odometer_m",
            [109, 502],
        ),
        ("distance_m,Depth,length_mm|5,0.35,20", "depth_pct", [35]),
        ("distance_m,depth_pct,Length (in),WT|5,35,2,0.5", "wall_mm", [12.7]),
        ("distance_m\tdepth_pct\tlength_mm|980\t30\t9|1.250\t30\t9", "odometer_m", [980, 1250]),
        ("distance_m;depth_pct;length_mm;Tag|1,250;30;9;1.2", "odometer_m", [1.25]),
        ("KP,depth_pct,length_mm|1+50,30,9", "odometer_m", [150]),
    ],
)
def test_each_suggested_line_leads_on(file, text, column, expected):
    path, settings = file(text), {}
    while True:
        try:
            assert read(path, column, **settings) == pytest.approx(expected)
            return
        except InputError as error:
            line = tomllib.loads(re.search(r"\n  (\w+ = .*)", str(error))[1])
        assert settings | line != settings
        settings |= line


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Distance (km),Distance (m),depth_pct,length_mm|1,350,30,9", "could be in any of"),
        ("distance_m,RWT (mm),length_mm|1,5,9", "no full wall"),
        (PLAIN + "|1,ML,30,20||odometer_ft,kind,length_mm,depth_pct|9,ML,20,30", "second table"),
        (
            "Joint,Offset (m),Joint length (m),depth_pct,length_mm|10,1,12,9,9|520,1,12,9,9",
            "joints",
        ),
        ("<html><table></table></html>", "web page"),
    ],
)
def test_refusals(file, text, message):
    with pytest.raises(InputError, match=message):
        surveyed(file(text))


@pytest.mark.parametrize(
    "note",
    ["Should have been repaired", "will get sleeved", "Repaired: false", "Repaired by grinding"],
)
def test_notes_that_earn_no_credit(note):
    assert claim_of_note(note) is not Claim.YES


def test_look_alikes():
    assert meaning("Soldadura longitudinal").kind == "other"
    for aside in ("near mill anomaly", "cluster nearby", "ID 45"):
        assert meaning("Metal loss", aside) == meaning("Metal loss")
    assert meaning("Anomaly near dent").if_sized == "corrosion"
    assert meaning("Casing sleeve start").kind == "other"
    assert fit("Espesor remanente (mm)", "wall") is None
    assert fit("Longitud de junta (m)", "length") is None


def test_a_repairs_table_credits_only_finished_reinforcement(file):
    table = "From (m),To (m),Type,Status|0,2,Sleeve,Recoated|2.5,4,Sleeve,Planned|4.5,6,Grind,Done"
    own = {"path": file(table, "repairs.csv")}
    with pytest.raises(InputError) as error:
        surveyed(defects([1, 3, 5]), repairs=own)
    assert read(defects([1, 3, 5]), "repaired", **advice(error)) == [True, False, False]


def test_control_points_by_chainage_and_advice_that_stays_in_their_table(file):
    points = {"path": file("Odometer,Chainage (m)|0,50|1000,1052", "markers.csv")}
    with pytest.raises(InputError) as error:
        surveyed(defects([500]), control_points=points)
    assert list(advice(error)) == ["control_points"]
    assert read(defects([500]), "chainage_m", **advice(error)) == pytest.approx([551], abs=0.01)


def test_coarse_coordinates_do_not_move_a_run():
    rows = defects([100, 500, 900], lat=45.0, lon=[9.001, 9.006, 9.011])
    assert read(rows, "chainage_m") == [100, 500, 900]


def test_an_offset_that_coordinates_overrule_is_reported():
    assert "is not used" in surveyed(defects([100], lat=45.0, lon=9.0021), offset="5 m")[1]


def test_a_listing_of_only_the_joints_with_defects():
    at = np.arange(100, 1900, 300)
    welds = pd.DataFrame({"distance_m": np.r_[at - 5, at + 5], "kind": "Weld"})
    rows = pd.concat([defects(at, kind="ML"), welds])
    assert surveyed(rows)[0].run.inspected.length == pytest.approx(60)
    survey, _ = surveyed(rows, longest_silence="1000 km")
    assert survey.run.inspected.length == pytest.approx(1510)


@pytest.mark.parametrize(
    "text",
    [
        "PK inicio;PK fin;Suelo|0+000;1+000;Total loam|1+000;2+000;B|Total;2;",
        "От, м;До, м;Грунт|0;1000;A|1000;2000;B|Источник: отчёт",
        "km from,km to,Soil|0,1,A|1,2,B",
    ],
)
def test_soil_tables(file, text):
    survey, _ = surveyed(defects([1]), {"soil": {"path": file(text)}})
    assert survey.soils.edges == pytest.approx([0, 1000, 2000])


@pytest.mark.parametrize(
    "text", ["from_m,to_m,HCA|100,500,Yes|500,900,No", "Site,Lat,Lon|School,45,9.004|Unknown,,"]
)
def test_hca_tables(file, text):
    buffer = "200 m" if "Lat" in text else "0 m"
    survey, _ = surveyed(defects([1]), {"hca": [{"path": file(text), "buffer": buffer}]})
    assert survey.any_hca.length == pytest.approx(400, abs=0.5)
