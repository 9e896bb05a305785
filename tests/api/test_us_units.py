"""Nothing that a person reads of a project in US units is metric."""

import html
import re
import zipfile

import pandas as pd
import pytest
import us_line
from pypdf import PdfReader
from us_line import metric_in

import geocorr
from geocorr.report import text as terminal

# These hold the project's settings as they are stored, and the names of stored columns.
STORED = ("provenance", "stationing")


def with_methods(project):
    methods = ["whole", "static", "soil", "changepoint", "crops", "risk"]
    return project | {"segmentation": {"methods": methods}}


def with_one_run(project):
    pipeline = {key: value for key, value in project["pipeline"].items() if key != "installed"}
    return project | {"pipeline": pipeline, "inspection": project["inspection"][-1:]}


MAKERS = {
    "gas": lambda: geocorr.assess(with_methods(us_line.assessment())),
    "liquid": lambda: geocorr.assess(with_one_run(us_line.assessment(product="liquid"))),
    "screening": lambda: geocorr.screen(us_line.screening()),
}


@pytest.fixture(scope="module", params=MAKERS)
def result(request):
    return MAKERS[request.param]()


def written(result, folder, kind):
    return result.write(folder, only=[kind])


def test_notes_doubts_checks_and_columns_of_text(result):
    cells = [
        cell
        for name, table in result.layers.items()
        if name not in STORED
        for _, column in pd.DataFrame(table).items()
        for cell in column.drop_duplicates()
        if isinstance(cell, str)
    ]
    assert len(cells) > 20
    assert metric_in(cells) == []


def test_the_report_and_its_axes(result, tmp_path):
    [path] = written(result, tmp_path, "report")
    page = re.sub(r"<(style|script).*?</\1>", "", path.read_text("utf-8"), flags=re.DOTALL)
    texts = [html.unescape(text) for text in re.split(r"<[^>]*>", page)]
    assert any("per mile" in text for text in texts)
    assert metric_in(texts) == []


def test_the_terminal_and_explanations(result):
    layers = result.layers
    if "screening" in result.methods:
        said = [terminal.screening_tables(layers), terminal.conclusions_of(layers)]
    else:
        comparison = geocorr.compare(result, "soil", "changepoint")
        said = [
            terminal.headline(layers),
            *terminal.answer_of(layers),
            *terminal.closing_words(layers),
            terminal.assessment_tables(layers),
            terminal.comparison_tables(layers, comparison.scores, comparison.hidden),
            *comparison.verdict,
            geocorr.explain(result, int(result.defects.nlargest(1, "pf")["defect_id"].iloc[0])),
            geocorr.explain(result, "static:1"),
        ]
    assert metric_in(str(part).replace("'", " ") for part in said) == []


def test_the_sheets(result, tmp_path):
    if "screening" in result.methods:
        pytest.skip("a screening has no sheets")
    paths = written(result, tmp_path, "sheets")
    pages = [page.extract_text() for path in paths for page in PdfReader(path).pages[:6]]
    assert any("per mile" in page for page in pages)
    assert metric_in(pages) == []


def test_the_legends_in_qgis(result, tmp_path):
    [path] = [path for path in written(result, tmp_path, "qgz") if path.suffix == ".qgz"]
    with zipfile.ZipFile(path) as archive:
        [name] = [name for name in archive.namelist() if name.endswith(".qgs")]
        labels = re.findall(r'<rule [^>]*label="([^"]*)"', archive.read(name).decode())
    assert labels
    assert metric_in(labels) == []


def test_a_network_is_in_us_units_if_all_its_lines_are():
    figures = {"worst_km_pf": 0.01, "above_target_m": 304.8, "inspected_m": 3218.688}
    counts = {"rank": 1, "line": "a", "status": "assessed", "n_defects": 2, "n_digs": 1}
    lines = pd.DataFrame([figures | counts] * 2)
    [in_us] = terminal.network_tables(lines.assign(units="us")).values()
    [mixed] = terminal.network_tables(lines.assign(units=["us", "metric"])).values()
    assert in_us.rows[0][2:5] == ["0.010", "1,000 ft", "2.00 mi"]
    assert mixed.rows[0][2:5] == ["0.010", "305 m", "3.22 km"]
