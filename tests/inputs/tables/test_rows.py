"""Every row of a file has a fate, however the file is laid out, encoded or packed."""

import gzip
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocorr import InputError
from geocorr._core.decoding import likely_encodings
from geocorr.inputs import files

from reading import answered, lines_of, reading, table

HEADER = "distance_m,kind,depth_pct,length_mm"
ROWS = [[0, "Girth weld", None, None], [5, "Metal loss", 25, 30], [12, "Girth weld", None, None]]
LATER = [
    [24, "Girth weld", None, None],
    [29, "Metal loss", 70, 150],
    [36, "Girth weld", None, None],
]


@pytest.fixture
def text_file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "run.csv").write_bytes(text.replace("|", "\n").encode(encoding))
        return tmp_path / "run.csv"

    return write


@pytest.fixture
def workbook(tmp_path):
    def write(sheets, change=lambda sheet: None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row.split(",") if isinstance(row, str) else row)
        change(book.worksheets[0])
        book.save(tmp_path / "run.xlsx")
        return tmp_path / "run.xlsx"

    return write


def test_the_fates_add_up_to_the_rows_of_the_file(text_file):
    path = text_file(
        f"Line 7||{HEADER}|0,Weld,,|5,ML,30,20|6,ML,,20||Page 2|"
        f"{HEADER}|,Valve,,|99,ML,40,20|Total,,,|"
    )
    assert reading(path, where="distance_m IS NOT 99").fates["run.csv"] == {
        "header and titles": 3, "repeated header": 1, "blank": 1, "outside where": 1,
        "total or note": 2, "defect": 1, "rejected": 1, "feature": 1, "feature with no position": 1,
    }  # fmt: skip


@given(st.sampled_from(["TotalEnergies", "Total", "Sum:", "Max", "Итого"]) | st.text(max_size=8))
def test_no_word_drops_a_row_with_a_position_and_a_depth(word):
    rows = table(f"operator,{HEADER}|x,100,ML,30,40|x,1500,ML,75,200|x,3200,ML,45,60")
    rows["operator"] = [word, "x", word]
    assert reading(rows).column("depth_pct") == [30, 75, 45]


@pytest.mark.parametrize(
    ("last_row", "depths"),
    [
        ("Maximum,300,50,40", [30, 50]),
        ("Average,,40,30", [30, 50]),
        ("Total,310,60,9", [30, 50, 60]),
    ],
)
def test_a_total_must_prove_itself_by_its_arithmetic(last_row, depths):
    result = reading(table(f"id,distance_m,depth_pct,length_mm|a,100,30,40|b,300,50,20|{last_row}"))
    assert result.column("depth_pct") == depths
    assert result.run.rejected.empty


def test_a_depth_whose_distance_is_a_word_is_rejected_and_doubted():
    result = reading(table("distance_m,depth_pct,length_mm|100,30,40|Total,75,200"))
    assert result.run.rejected.to_dict() == {2: 'no position: "Total"'}
    assert "Can the rejected rows be corrected?" in result.doubts


@pytest.mark.parametrize(
    "second_table",
    [
        "distance_m,kind,depth_pct,length_mm,width_mm|900,ML,70,127,20",
        "distance_m,kind,depth_pct,Length (in),|900,ML,70,5,",
        "kind,length_mm,distance_km,depth_pct,|ML,127,0.9,70,",
        "Distance,Kind,Depth,Length,|m,,%,in,|900,ML,70,5,",
    ],
)
def test_a_later_header_may_change_its_units_and_order(text_file, second_table):
    result = reading(
        text_file(f"External,,,,|{HEADER},|100,ML,30,40,|Internal,,,,|{second_table}|")
    )
    values = result.run.defects[["chainage_m", "depth_pct", "length_mm"]].to_numpy().ravel()
    assert list(values) == pytest.approx([100, 30, 40, 900, 70, 127])
    assert not result.doubts


def test_a_later_header_with_other_names_is_refused(text_file):
    path = text_file(f"{HEADER}|100,ML,30,40|Odometer (m),Type,Peak (%),L (mm)|900,ML,70,50|")
    with pytest.raises(InputError, match="row 3 starts a second table"):
        reading(path)


def test_data_above_the_header_is_read_and_doubted(text_file):
    result = reading(text_file(f"100,ML,75,200|{HEADER}|300,ML,30,40|"))
    assert result.column("depth_pct") == [75, 30]
    assert "Row 1 lies above the header" in result.doubts


@pytest.mark.parametrize(
    ("ending", "is_cut"), [("62,14", True), ("62,14|", False), ("62,14,9", False)]
)
def test_a_file_that_stops_inside_a_row_is_doubted(text_file, ending, is_cut):
    path = text_file(f"distance_m,depth_pct,length_mm,width_mm|150,25,30,20|430,{ending}")
    assert ("cut short" in reading(path).doubts) == is_cut


def test_where_compares_numbers_with_a_decimal_comma_as_numbers(text_file):
    path = text_file("distance_m;depth_pct;length_mm|100;20;40|1500,25;75;200|4200,5;45;60")
    assert reading(path, where="distance_m < 3000").column("depth_pct") == [20, 75]


@pytest.mark.parametrize("second", [LATER, [HEADER, *LATER]])
def test_a_listing_may_go_on_over_sheets(workbook, second):
    result = reading(workbook({"Listing": [HEADER, *ROWS], "More": second, "Notes": ["Thank you"]}))
    assert result.column("depth_pct") == [25, 70]
    assert [sum(fates.values()) for fates in result.fates.values()] == [4 + len(second), 1]
    assert not result.doubts


def test_a_sheet_with_other_defects_is_doubted_until_it_is_read(workbook):
    path = workbook({"External": [HEADER, *ROWS], "Internal": [HEADER, [3, "ML", 60, 90]]})
    assert 'sheet = ["External", "Internal"]' in reading(path, sheet="External").doubts
    result = answered(path, sheet="External")
    assert (result.column("depth_pct"), result.doubts) == ([60, 25], "")


@pytest.mark.parametrize(("first", "second"), [("All", "Worst"), ("2015", "2022")])
def test_an_extract_is_passed_over_but_another_year_is_asked_about(workbook, first, second):
    path = workbook({first: [HEADER, *ROWS], second: [HEADER, ROWS[1]]})
    assert not reading(path, sheet=first).doubts
    if first == "All":
        assert reading(path).run.label == 'run.xlsx, sheet "All"'
    else:
        with pytest.raises(InputError, match="several sheets"):
            reading(path)


def test_a_sheet_of_walls_is_offered_as_the_tally(workbook):
    pipes = ["Joint,Distance (m),Joint length (m),WT (mm)", [10, 0, 12, 4.0], [20, 12, 12, 4.0]]
    path = workbook({"Defects": [HEADER, ROWS[1]], "Pipes": pipes})
    assert 'Is sheet "Pipes" the pipe tally?' in reading(path).doubts
    assert answered(path).column("wall_mm") == [4]


def test_merged_cells_fill_their_rows_and_errors_are_doubted(workbook):
    rows = [
        [1, "ML", 40, 99, 4.0],
        [2, "ML", 40, 99],
        [3, "ML", 40, 99, "#REF!"],
        [4, "ML", 40, 99, "=A1"],
    ]
    result = reading(
        workbook({"A": [f"{HEADER},wall_mm", *rows]}, lambda a: a.merge_cells("E2:E3"))
    )
    assert result.column("wall_mm") == [4, 4, 4, 4]
    assert '2 cells of "wall_mm", such as "#REF!" in row 4' in result.doubts


@pytest.mark.parametrize("settings", [{}, {"units": {"depth": "%"}}])
def test_cells_that_show_a_percentage_are_read_as_they_show(workbook, settings):
    def as_percentages(sheet):
        for cell, form in (("C2", "0%"), ("C3", "0.0%"), ("C4", '0"%"')):
            sheet[cell].number_format = form

    rows = [[n, "ML", depth, 50] for n, depth in enumerate([0.75, 0.425, 31, 25])]
    result = reading(workbook({"A": [HEADER, *rows]}, as_percentages), **settings)
    assert (result.column("depth_pct"), result.doubts) == ([75, 42.5, 31, 25], "")


def test_tables_are_read_from_gzip_and_zip(tmp_path, workbook):
    text = f"{HEADER}\n5,ML,25,30\n".encode()
    (tmp_path / "run.csv.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile(tmp_path / "run.zip", "w") as archive:
        archive.writestr("final/run.csv", text)
        archive.writestr("readme.txt", "A synthetic listing")
    assert reading(tmp_path / "run.csv.gz").column("depth_pct") == [25]
    assert reading(tmp_path / "run.zip").column("depth_pct") == [25]

    with zipfile.ZipFile(tmp_path / "run.zip", "a") as archive:
        archive.write(workbook({"A": [HEADER, *LATER]}), "later.xlsx")
    with pytest.raises(InputError, match="several tables") as error:
        reading(tmp_path / "run.zip")
    assert lines_of(error.value) == {"layer": "final/run.csv"}
    assert reading(tmp_path / "run.zip", layer="later.xlsx").column("depth_pct") == [70]


def test_a_gzip_file_that_is_broken_or_too_large_is_refused(tmp_path, monkeypatch):
    packed = gzip.compress(b"1,2,3\n" * 1000)
    (tmp_path / "run.csv.gz").write_bytes(packed[:-9])
    with pytest.raises(InputError, match="cannot be unpacked"):
        reading(tmp_path / "run.csv.gz")
    (tmp_path / "run.csv.gz").write_bytes(packed)
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 5000)
    with pytest.raises(InputError, match="unpacks to over"):
        reading(tmp_path / "run.csv.gz")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Ił ciężki, Żwir", "cp1250"),
        ("Jílovitá hlína, štěrk, říční", "cp1250"),
        ("Ağır kil, çakıl, taş", "cp1254"),
        ("Länge, Außenkorrosion", "cp1252"),
        ("Corrosión, daño, posição", "cp1252"),
        ("靠近焊缝, 外壁腐蚀, 点蚀", "gbk"),
        ("Коррозия, глубина, длина трубы, сварной шов", "cp1251"),
    ],
)
def test_legacy_encodings_are_told_apart(text, encoding):
    data = text.encode(encoding)
    assert data.decode(likely_encodings(data)[0]) == text


def test_an_encoding_that_could_be_another_is_a_warning(text_file):
    path = text_file(f"{HEADER},note|5,ML,25,30,près|", "cp1252")
    assert 'encoding = "cp1250"' in reading(path).warnings
    assert not reading(path, encoding="cp1252").warnings
