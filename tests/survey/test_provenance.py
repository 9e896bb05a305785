from pathlib import Path

import pytest

from geocorr import load_project
from geocorr._core.notes import Notes
from geocorr.survey import provenance as module
from geocorr.survey.provenance import provenance, record_tables, relative_path

from helpers import PIPELINE


@pytest.fixture
def record_of(monkeypatch):
    """Make a record in which a file's name stands in for its hash."""
    monkeypatch.setattr(module, "existing", lambda path: path)
    monkeypatch.setattr(module, "sha256", lambda path: path.name)
    least = {"pipeline": PIPELINE | {"name": "Łódź"}, "centreline": {"path": "gis/line.shp"}}
    return lambda **tables: provenance(load_project(least | tables))


def test_settings_are_stored_as_json_under_their_keys(record_of):
    sections = {"section": [{"from": "1 km", "to": "2 km"}], "name": "Łódź"}
    record = record_of(inspection=[{"path": "a.csv"}], pipeline=PIPELINE | sections)
    assert record["pipeline.name"] == '"Łódź"'
    assert record["pipeline.section.1.from"] == '"1000 m"'
    assert record["centreline.path"] == '"gis/line.shp"'
    assert record["inspection.1.gaps"] == "[]"
    assert record["used.model"] == '"modified_b31g"'
    assert "soil" not in record


@pytest.mark.parametrize(
    ("inspection", "hashed"), [([{"path": "a.csv"}], "a.csv"), ([], "library.gpkg")]
)
def test_only_the_files_that_are_read_are_hashed(record_of, inspection, hashed):
    record = record_of(inspection=inspection, screening={"library": "library.gpkg"})
    hashes = {key: value for key, value in record.items() if key.startswith("sha256")}
    assert hashes == {"sha256.gis/line.shp": "line.shp", f"sha256.{hashed}": hashed}


def test_a_path_outside_the_folder_climbs_out_of_it():
    assert relative_path(Path("/data/run.csv"), Path("/data/project")) == "../run.csv"


def test_notes_become_tables():
    notes = Notes()
    notes.warn("Look")
    notes.read("run.csv", "header", "row 1")
    tables = record_tables({"key": "1"}, notes)
    assert tables["notes"].to_numpy().tolist() == [["warning", "Look"]]
    assert tables["inputs"].to_numpy().tolist() == [["run.csv", "header", "row 1"]]
    assert tables["provenance"].to_numpy().tolist() == [["key", "1"]]
