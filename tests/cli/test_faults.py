"""What a machine or a GIS can do to a run ends in one clear line, and never in a traceback."""

import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

import geocorr

from helpers import ROOT, defects, geocorr_command, project, project_on_disk
from processes import python_code


def assert_one_error(done, *words):
    assert done.returncode == 1
    assert done.stderr.count("Error") == 1
    assert "Traceback" not in done.stderr
    assert all(word in done.stderr for word in words), done.stderr


@pytest.mark.parametrize(
    "line",
    [
        "x = " + "[" * 3000 + "]" * 3000,
        "x = " + "{a = " * 3000 + "1" + "}" * 3000,
        "x = " + "[" * 30 + "]" * 30,
        "[" + ".".join("a" * 900) + "]",
    ],
    ids=["lists", "tables", "a few lists", "dotted"],
)
def test_deep_nesting(tmp_path, line):
    done = geocorr_command("run", project_on_disk(tmp_path, extra=line))
    assert_one_error(done, "project.toml", "nested over 20 deep")


@pytest.mark.parametrize(
    ("table", "key", "value", "limit"),
    [
        ("forecast", "years", 101, "100"),
        ("forecast", "dig_length", "501 m", "500"),
        ("forecast", "dig_length", "1 mm", "0.1"),
        ("reliability", "samples", 10**9, "100,?000,?000|1e\\+08"),
    ],
)
def test_a_setting_past_its_limit_is_told_the_limit(table, key, value, limit):
    with pytest.raises(geocorr.ProjectError, match=f"{key}.*({limit})"):
        geocorr.load_project(project(defects([1]), **{table: {key: value}}))


def test_a_lack_of_memory(tmp_path):
    path = project_on_disk(tmp_path)
    done = python_code(
        "import sys, numpy, geocorr.api.assess, geocorr.cli\n"
        "sys.modules['geocorr.api.assess'].make_plan = lambda *_: numpy.ones(2**58)\n"
        f"sys.argv[1:] = ['run', {str(path)!r}]\n"
        "geocorr.cli.main()"
    )
    assert_one_error(done, "Memory ran out", "years")


@pytest.fixture(scope="module", params=["today's", "format 1"])
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    if request.param == "format 1":
        with zipfile.ZipFile(ROOT / "tests" / "stored" / "format_1.zip") as archive:
            archive.extract("result.gpkg", folder)
    else:
        geocorr.assess(project(defects([100, 900], 70))).write(folder, only="gpkg")
    return folder / "result.gpkg"


WITHOUT_CENTRELINE = (
    "DELETE FROM gpkg_geometry_columns WHERE table_name = 'centreline';"
    "DELETE FROM gpkg_contents WHERE table_name = 'centreline'; DROP TABLE centreline"
)


@pytest.mark.parametrize(
    ("edit", "missing"),
    [(WITHOUT_CENTRELINE, "centreline"), ("ALTER TABLE defects RENAME pf TO chance", "pf")],
    ids=["layer", "column"],
)
def test_a_result_with_a_part_deleted(stored, tmp_path, edit, missing):
    edited = shutil.copy(stored, tmp_path)
    with closing(sqlite3.connect(edited)) as database:
        database.executescript(edit)
    assert_one_error(geocorr_command("map", tmp_path), "lacks", missing, "Run the project again")
    assert not (tmp_path / "map.html").exists()
