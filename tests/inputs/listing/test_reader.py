import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
import xlwt

import geocorr
from geocorr import InputError
from geocorr.inputs import files

from helpers import defects, layer, project

CLEAN = """distance_m,kind,side,depth_pct,length_mm,width_mm,clock,wall_mm
12.5,corrosion,external,35,40.5,20,7:15,6.35
1250.25,corrosion,internal,12,18,30,12:00,7.1
"""
COLUMNS = ["odometer_m", "side", "depth_pct", "length_mm", "width_mm", "clock_deg", "wall_mm"]
EXPECTED = [
    [12.5, "external", 35, 40.5, 20, 217.5, 6.35],
    [1250.25, "internal", 12, 18, 30, 0, 7.1],
]
GERMAN = """Prüfbericht;;;
Leitung 7

Entfernung;Typ;Lage;Tiefe;Länge;Breite;Uhrlage;Wanddicke
[m];;;[%];[mm];[mm];;[mm]
12,5;Korrosion;außen;35;40,5;20;7,15;6,35

1.250,25;Korrosion;innen;12;18;30;12;7,1
Total;2;;;;;;
"""
STATIONS = """Station\tEvent\tInternal?\t"Depth\n(d/t)"\tLength (cm)\tWidth (cm)\tOrientation (deg)\tWT (mm)
0+012.5\tML - isolated\tN\t0.35\t4.05\t2\t217.5\t6.35
1+250.25\tML\tY\t0.12\t1.8\t3\t360\t7.1
"""
POF = """Joint no.,Weld log distance [m],Distance to upstream weld [m],Feature type,Feature identification,Surface location,Depth [mm],Length [mm],Width [mm],Clock position [h:min],Nominal t [mm]
10,10,,WELD,,,,,,,6.35
,,-2.5,ANOM,CORR,EXT,2.2225,40.5,20,07:15,
,,-3.5,ANOM,DENP,EXT,4,90,80,01:00,
20,"1,250.00",,WELD,,,,,,,7.1
,,-0.25,ANOM,CORR,INT,0.852,18,30,00:00,
"""


def assessed(path, **settings):
    return geocorr.assess(project(path, inspection=settings, segmentation={"methods": "whole"}))


def from_text(folder, text, encoding="utf-8", **settings):
    (folder / "run.csv").write_bytes(text.encode(encoding))
    return assessed(folder / "run.csv", **settings)


def assert_expected(result):
    for row, expected in zip(result.defects[COLUMNS].to_numpy().tolist(), EXPECTED, strict=True):
        assert row == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "encoding", "rows"),
    [
        (CLEAN, "utf-8", [2, 3]),
        (CLEAN.upper().replace("\n", "\r\n"), "utf-16", [2, 3]),
        ("sep=|\n" + CLEAN.replace(",", "|").replace("\n", "\r"), "utf-8-sig", [2, 3]),
        (
            CLEAN.replace(",35,", ",35%,").replace(",12,", ",12 %,").replace("depth_pct", "Depth"),
            "utf-8",
            [2, 3],
        ),
        (GERMAN, "cp1252", [6, 8]),
        (STATIONS, "utf-8", [2, 3]),
        (POF, "utf-8", [3, 6]),
    ],
)
def test_text_layouts(tmp_path, text, encoding, rows):
    result = from_text(tmp_path, text, encoding)
    assert_expected(result)
    assert list(result.defects["source_row"]) == rows


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls", "parquet", "gpkg"])
def test_other_formats(tmp_path, suffix):
    header, *rows = (line.split(",") for line in CLEAN.splitlines())
    frame = pd.DataFrame(rows, columns=header).astype(
        {name: float for name in header if "_" in name}
    )
    path = tmp_path / f"run.{suffix}"
    if suffix == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("a")
        for (row, column), cell in np.ndenumerate(np.vstack([header, frame.to_numpy()])):
            sheet.write(row, column, cell)
        book.save(str(path))
    elif suffix == "gpkg":
        layer(shapely.Point(12.5, 1), shapely.Point(1250.25, -2), **frame).to_file(path)
    else:
        frame.to_parquet(path) if suffix == "parquet" else frame.to_excel(path, index=False)
    assert_expected(assessed(path))


def test_a_workbook_with_a_summary_a_title_and_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Summary", "Max depth [%]"])
    sheet = book.create_sheet("Tally")
    for row in (
        ["Pipe tally"], [], [None, *CLEAN.splitlines()[0].split(",")],
        [None, 12.5, "corrosion", "OD", 35, "40,5", 20, datetime.time(7, 15), 6.35],
        [None, 1250.25, "corrosion", "ID", 12, 18, 30, datetime.time(12), 7.1],
    ):  # fmt: skip
        sheet.append(row)
    book.save(tmp_path / "run.xlsx")
    result = assessed(tmp_path / "run.xlsx")
    assert_expected(result)
    assert list(result.defects["source_row"]) == [4, 5]


@pytest.mark.parametrize(
    ("text", "message", "settings"),
    [
        (
            CLEAN.replace("distance_m", "distance"),
            r'units = \{ distance = "m" \}',
            {"units": {"distance": "m"}},
        ),
        (
            CLEAN.replace("distance_m", "Qq_m"),
            r"columns = \{ distance",
            {"columns": {"distance": "qq_m"}},
        ),
        (
            CLEAN.replace(",35,", ",0.35,").replace(",12,", ",0.12,"),
            "fraction",
            {"units": {"depth": "fraction"}},
        ),
        (CLEAN.replace("wall_mm", "wall_in"), "no pipe has", {"units": {"wall": "mm"}}),
    ],
)
def test_an_error_shows_a_line_that_then_works(tmp_path, text, message, settings):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text)
    assert_expected(from_text(tmp_path, text, **settings))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("distance_m;depth_pct;length_mm\n1,250;30;20\n", "decimal mark or a thousands"),
        ("distance_m,Depth [%],Peak depth [%],length_mm\n1,30,35,20\n", "could be in any of"),
        ("distance_m,depth_pct,length_mm\n1,5,30,20\n", "row 2, has 4 cells"),
        ('distance_m,depth_pct,length_mm,note\n1,30,20,"a\n2,30,20,b\n3,30,20,c\n', "never closed"),
        ("", "is empty"),
    ],
)
def test_ambiguous_or_broken_text_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text)


def test_a_label_that_is_not_known_is_assessed_and_asked_about(tmp_path):
    text = CLEAN.replace("corrosion", "K7")
    assert list(from_text(tmp_path, text).doubts["fix"]) == ['labels = { "K7" = "corrosion" }']
    answered = from_text(tmp_path, text, labels={"k7": "corrosion"})
    assert answered.doubts.empty
    assert_expected(answered)


def test_impossible_rows_and_unknown_labels_are_kept_in_sight():
    rows = defects(
        [1, 2, 3, 4, None, 6, 7],
        [30, None, 130, "deep", 30, 30, None],
        kind=["corrosion"] * 5 + ["Zork"] * 2,
    )
    result = assessed(rows)
    assert list(result.defects["source_row"]) == [1, 6]
    assert dict(result.layers["rejected"][["source_row", "reason"]].to_numpy()) == {
        2: "no depth", 3: 'depth over 100% of the wall: "130"', 4: 'no depth: "deep"',
        5: "no position",
    }  # fmt: skip
    assert sum('"Zork" (1)' in text for text in result.warnings) == 2


def test_repairs_by_rows_notes_and_the_users_table():
    notes = ["", "", "under sleeve", "to be repaired", "", "", ""]
    loss = defects([10.5, 12, 20, 30, 40.5, 50.5, 60.5], kind="corrosion", comment=notes)
    kinds = ["Sleeve start", "Sleeve end", "Recoat start", "Recoat end", "Sleeve start"]
    rows = pd.concat([loss, pd.DataFrame({"distance_m": [10, 11, 40, 41, 60], "kind": kinds})])
    own = {"data": pd.DataFrame({"from_m": [150], "to_m": [151]}), "along": "chainage"}
    result = assessed(rows, repairs=own, offset="100 m")
    assert list(result.defects["repaired"]) == [True, False, True, False, False, True, False]


@pytest.mark.parametrize("ids", [{}, {"Cluster ID": ["C1", "C1", "C1", None, "C2"]}])
def test_a_cluster_and_its_members_count_once(ids):
    kinds = ["Cluster", "Metal loss", "Metal loss", "Metal loss", "Cluster"]
    result = assessed(
        defects([5, 5, 5.06, 9, 20], [60, 60, 55, 50, 50], [100, 30, 40, 30, 80], kind=kinds, **ids)
    )
    found = result.defects
    assert list(found["counted"]) == [True, False, False, True, True]
    assert result.segments("whole")["pf_upper"][0] == pytest.approx(
        1 - np.prod(1 - found["pf"][found["counted"]])
    )


def test_position_from_joint_lengths():
    rows = pd.DataFrame(
        {
            "Joint": [10, 20, 30],
            "Joint length (m)": [12, 11, 12],
            "Offset (m)": [1, 2, 3],
            "depth_pct": 20,
            "length_mm": 9,
        }
    )
    assert list(assessed(rows).defects["odometer_m"]) == [1, 14, 26]
    with pytest.raises(InputError, match="not listed"):
        assessed(pd.concat([rows, rows[:1].assign(Joint=70)]))


def test_points_with_no_odometer():
    result = assessed(
        layer(shapely.Point(700, 4), shapely.Point(50, 900), depth_pct=[30, 30], length_mm=[9, 9])
    )
    assert list(result.defects["chainage_m"]) == pytest.approx([700], abs=0.01)
    assert "off the line" in result.layers["rejected"]["reason"][0]


def test_other_columns_are_carried_over(tmp_path):
    result = assessed(defects([1], FID=7, ERF=0.9, Note="=1+1", note="b", Tag="007"))
    result.write(tmp_path, only="gpkg")
    row = geocorr.read_result(tmp_path).defects.iloc[0]
    assert list(row[["source_fid", "source_erf", "note", "note_2", "tag"]]) == [
        7,
        0.9,
        "=1+1",
        "b",
        "007",
    ]


def test_inputs_past_the_limits_are_refused(tmp_path, monkeypatch):
    (tmp_path / "run.csv").write_bytes(b"distance_m,depth_pct,length_mm" + b"\n" * 20_000_001)
    with pytest.raises(InputError, match="20,000,001 rows"):
        assessed(tmp_path / "run.csv")
    with zipfile.ZipFile(tmp_path / "run.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2_000_000)
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to"):
        assessed(tmp_path / "run.xlsx")


def test_a_carried_column_is_never_named_by_an_sql_keyword():
    columns = assessed(defects([5], Group="a", Order=1, Select="x")).defects.columns
    assert {"source_group", "source_order", "source_select"} <= set(columns)
