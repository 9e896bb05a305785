import pkgutil

import pandas as pd
import pytest

import geocorr
from geocorr.export import spreadsheet
from geocorr.export.marks import MARK, is_ours
from geocorr.export.products import products
from geocorr.schema.outputs import OUTPUTS, OutputKind

from stored_layers import layers_with


def write_names(layers, path):
    path.write_text(f"# {MARK}\n{' '.join(layers)}")


@pytest.mark.parametrize("kind", OUTPUTS)
def test_each_registered_writer_exists(kind):
    assert callable(pkgutil.resolve_name(f"geocorr.export.{OUTPUTS[kind].writer}"))


def test_a_new_export_is_one_function_and_one_line(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "write_names", write_names, raising=False)
    monkeypatch.setitem(OUTPUTS, "names", OutputKind("names.txt", "spreadsheet:write_names"))
    result = geocorr.Result(layers_with())
    assert geocorr.output_kinds()[-1] == "names"
    result.write(tmp_path, only="names")
    [path] = result.write(tmp_path, only="names")
    assert path.read_text().endswith("provenance")
    path.write_text("mine")
    with pytest.raises(geocorr.OutputError, match="did not write"):
        result.write(tmp_path, only="names")


def test_a_screening_has_no_dig_sheet():
    layers = layers_with(segments_screening=pd.DataFrame())
    assert list(products(layers, None)) == [
        "result.gpkg",
        "result.qgz",
        "map.html",
        "report.html",
        "summary.json",
    ]
    with pytest.raises(geocorr.OutputError, match="cannot be written as digs or kmz"):
        products(layers, "map,kmz")


def test_an_unknown_kind_gets_a_suggestion():
    with pytest.raises(geocorr.OutputError, match='Did you mean "geojson"'):
        geocorr.output_kinds(["map", "geojsn"])


@pytest.mark.parametrize("suffix", [".json", ".html", ".csv"])
def test_the_mark_serves_a_new_export_of_any_type(tmp_path, suffix):
    path = (tmp_path / "new").with_suffix(suffix)
    path.write_text(f'{{"note": "{MARK}"}}')
    assert is_ours(path)
