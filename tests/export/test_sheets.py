import os

import numpy as np
import pandas as pd
import pytest
import shapely
from pypdf import PdfReader, PdfWriter

import geocorr
from geocorr.export.sheets.line_data import LineData
from geocorr.export.sheets.page import Box
from geocorr.export.sheets.plan_view import PlanView

from helpers import WHOLE_LINE, defects, layer, project, straight

NAME = "<b>\"A\" & 'B'; (Трасса) \\ 高雄"


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def dug_line(name="North", reverse=False, **tables):
    features = {"weld": [1000, 1012.5], "marker": [400, 1900], "dent": [1003.5]}
    rows = [pd.DataFrame({"distance_m": at, "kind": kind}) for kind, at in features.items()]
    rows = pd.concat([*rows, defects([1003.25, 3000], [82, 5], kind="corrosion", clock_deg=90)])
    return geocorr.assess(
        project(
            rows,
            straight(4500),
            inspection=WHOLE_LINE | {"reverse": reverse},
            pipeline={"name": name},
            **tables,
        )
    )


@pytest.mark.parametrize(
    ("output", "size", "n_sheets"),
    [
        ({}, (1191, 842), 3),
        ({"units": "us"}, (1224, 792), 3),
        ({"paper": "tabloid", "sheet_length": "500 m"}, (1224, 792), 9),
    ],
)
def test_the_sheets_are_vectors_on_the_right_paper(tmp_path, output, size, n_sheets):
    alignment, digs = dug_line(output=output).write(tmp_path, only="sheets")
    assert len(pages(alignment)) == n_sheets
    for page in (*PdfReader(alignment).pages, *PdfReader(digs).pages):
        assert (page.mediabox.width, page.mediabox.height) == pytest.approx(size, abs=1)
        assert not page.images


@pytest.mark.parametrize("reverse", [False, True])
def test_a_dig_sheet_says_where_to_dig(tmp_path, reverse):
    result = dug_line(reverse=reverse)
    (text,) = pages(result.write(tmp_path, only="sheets")[1])
    place = result.defects.to_crs(4326).query("depth_pct == 82").geometry.item()
    for words in (
        "Dig 1 · immediate",
        f"{place.y:.6f}, {place.x:.6f}",
        "Weld upstream 3.25 m away",
        "Weld downstream 9.25 m away",
        "Marker upstream 603.25 m away",
        "Marker downstream 896.75 m away",
        "3.25 m 3:00",
        "dent 5 3.50 m",
        f"to {'lower' if reverse else 'higher'} km numbers",
        "Field depth",
    ):
        assert words in text


def test_too_many_digs_to_print_are_not_left_out_in_silence(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("geocorr.export.sheets.digs._MOST_PAGES", 2)
    result = geocorr.assess(project(defects([100, 500, 900], [85, 95, 90])))
    first, second = pages(result.write(tmp_path, only="sheets")[1])
    assert "95% deep" in first
    assert "Dig 2: sheet 2 of 3" in second
    assert "only the 2 most urgent of the 3 committed digs" in caplog.text


def test_there_is_a_page_for_each_committed_dig_of_the_real_line(real_result, tmp_path):
    alignment, dig_sheets = real_result.write(tmp_path, only="sheets")
    digs = real_result.layers["digs"]
    assert len(PdfReader(dig_sheets).pages) == digs["committed"].sum() < len(digs)
    last = PdfReader(alignment).pages[-1].extract_text()
    assert all(band in last for band in ("Station", "Height, ft", "Pipe", "HCA", "Soil", "Digs"))


def test_a_clean_line_has_one_page_that_says_so(tmp_path):
    result = geocorr.assess(project(defects([]), inspection=WHOLE_LINE))
    assert "No dig is committed" in pages(result.write(tmp_path, only="sheets")[1])[0]


@pytest.mark.parametrize("end", [(2000, 0), (0, 2000), (-1500, -1500)])
def test_the_route_lies_along_the_page_and_north_is_where_the_arrow_says(end):
    line = LineData(
        geocorr.assess(project(defects([5]), layer(shapely.LineString([(0, 0), end])))).layers
    )
    length = line.route.length
    plan = PlanView.of(line, Box(0, 0, 300, 100), 0, length, along=length)
    assert [*plan.at(0), *plan.at(length)] == pytest.approx([0, 50, 300, 50], abs=0.01)
    origin, north = plan.place(
        line.route.into_plane(np.array([[0, 0], [0, 100.0]]), line.route.crs)
    )
    dx, dy = (north - origin) / 100 / plan.mm_per_m
    assert [dx, -dy] == pytest.approx(
        [np.cos(plan.north + plan.turn), np.sin(plan.north + plan.turn)], abs=1e-3
    )


def test_names_appear_literally(tmp_path, caplog):
    soil = {"data": layer(shapely.box(-9, -9, 5000, 9), soil=[NAME])}
    alignment, digs = dug_line(NAME, soil=soil).write(tmp_path, only="sheets")
    if "glyph" in caplog.text and not os.environ.get("GEOCORR_ALL_TOOLS"):
        pytest.skip("no font with Cyrillic and Chinese is installed")
    assert "glyph" not in caplog.text
    assert pages(alignment)[0].count(NAME) == 2
    assert NAME in pages(digs)[0]


def test_a_letter_that_no_font_has_gives_a_warning(tmp_path, caplog):
    dug_line("A \U0010fffd").write(tmp_path, only="sheets")
    assert (
        "dig_sheets.pdf: no font on this computer has a glyph for \U0010fffd (U+10FFFD)"
        in caplog.text
    )


def test_sheets_are_replaced_unless_a_crew_has_written_on_them(tmp_path):
    result = dug_line()
    for _ in range(2):
        _, path = result.write(tmp_path, only="sheets")
    edited = PdfWriter(path, incremental=True)
    edited.add_metadata({"/Crew": "dug"})
    edited.write(path)
    with pytest.raises(geocorr.OutputError, match="did not write"):
        result.write(tmp_path, only="sheets")
