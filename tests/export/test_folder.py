import _thread
import operator
import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import pyogrio
import pytest

import geocorr
from geocorr import OutputError
from geocorr.export import fingerprints
from geocorr.export.folder import publish
from geocorr.export.folder_lock import locked
from geocorr.export.unfinished import NOTE

from helpers import defects, project, project_on_disk
from processes import python_code

FILES = {"result.gpkg", "result.qgz", "map.html", "report.html", "summary.json", "digs.xlsx"}
KILL = """
calls = []
real = os.{call}

def die_or_call(*arguments):
    calls.append(arguments)
    return os._exit(9) if len(calls) == {number} else real(*arguments)

os.{call} = die_or_call
"""


@pytest.fixture(scope="module")
def results():
    listings = [defects(range(1, size), 60) for size in (3, 900)]
    one_method = {"methods": ["whole"]}
    return [geocorr.assess(project(rows, segmentation=one_method)) for rows in listings]


@pytest.fixture(scope="module")
def written(results, tmp_path_factory):
    """Every file of the first result, in ``out``, beside the second's GeoPackage."""
    parent = tmp_path_factory.mktemp("written")
    results[0].write(parent / "out")
    results[1].write(parent, only="gpkg")
    return parent


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written / "out", tmp_path / "out")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def in_another_process(written, folder, setup):
    """Write the second result into a folder, after some code that makes that go wrong."""
    lines = [
        "import os, geocorr",
        f"result = geocorr.read_result({str(written)!r})",
        setup,
        f"result.write({str(folder)!r})",
    ]
    return python_code("\n".join(lines))


@pytest.mark.parametrize(("call", "number"), [("fsync", 1), ("replace", 3)])
def test_a_kill_leaves_whole_files_and_the_next_run_tidies_up(
    results, written, folder, call, number
):
    before = contents(folder)
    setup = KILL.format(call=call, number=number)
    assert in_another_process(written, folder, setup).returncode == 9
    assert set(contents(folder)) == FILES | ({NOTE} if call == "replace" else set())
    assert contents(folder)["result.gpkg"] == before["result.gpkg"]
    assert set(os.listdir(folder)) > FILES
    results[1].write(folder)
    assert set(os.listdir(folder)) == FILES


def test_files_from_two_runs_are_pointed_out_until_all_are_written_again(
    results, written, folder, caplog
):
    in_another_process(written, folder, KILL.format(call="replace", number=3))
    assert "digs.xlsx" in (folder / NOTE).read_text()
    stored = geocorr.read_result(folder)
    assert "A run was stopped" in caplog.text
    caplog.clear()
    stored.write(folder, only="map")
    assert "digs.xlsx, report.html" in caplog.text
    results[1].write(folder)
    assert not (folder / NOTE).exists()


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_gdal_does_not_hide_an_interruption(results, folder, monkeypatch, error):
    def interrupt(self, batch):
        raise error

    before = contents(folder)
    monkeypatch.setattr(fingerprints.RowsFingerprint, "add", interrupt)
    with pytest.raises(error):
        results[1].write(folder)
    assert contents(folder) == before
    assert set(os.listdir(folder)) == FILES


def test_gdal_does_not_hide_a_ctrl_c_that_comes_before_its_first_rows(results, folder, monkeypatch):
    def like_gdal(stream, *arguments, **options):
        try:  # no Python runs between these two calls, so the signal waits
            list(map(operator.call, [_thread.interrupt_main, stream.read_next_batch]))
        except KeyboardInterrupt:
            raise RuntimeError("Error while accessing batch from stream") from None

    monkeypatch.setattr(pyogrio, "write_arrow", like_gdal)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            results[1].write(folder)
    finally:
        signal.signal(signal.SIGINT, handler)


def test_a_run_that_must_wait_says_what_for(results, tmp_path, caplog):
    with ThreadPoolExecutor(1) as pool:
        with locked(tmp_path):
            waiting = pool.submit(results[0].write, tmp_path, only="summary")
            while "Waiting for another geocorr run" not in caplog.text and not waiting.done():
                time.sleep(0.1)
            assert not waiting.done()
        assert waiting.result() == [tmp_path / "summary.json"]


@pytest.mark.skipif(os.name == "nt", reason="reads POSIX permissions")
def test_files_are_made_in_a_folder_as_open_as_any_other(tmp_path):
    modes = []

    def write(path):
        modes.append(path.parent.stat().st_mode)
        path.touch()

    publish(tmp_path / "out", {"file.txt": write})
    assert modes == [(tmp_path / "out").stat().st_mode]


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on file size")
def test_a_full_disk(written, folder):
    before = contents(folder)
    done = in_another_process(
        written,
        folder,
        "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))",
    )
    assert "OutputError: Cannot write" in done.stderr.splitlines()[-1]
    assert contents(folder) == before
    assert set(os.listdir(folder)) == FILES


@pytest.mark.parametrize(
    "refused", ["mkdir", "replace"], ids=["read-only folder", "file held open"]
)
def test_a_refusal_by_the_system(results, folder, monkeypatch, refused):
    before = contents(folder)
    real = getattr(os, refused)

    def refuse(path, *arguments, **options):
        if Path(path).name == "map.html" or Path(path).name.startswith(".geocorr"):
            raise PermissionError(13, "Permission denied")
        return real(path, *arguments, **options)

    monkeypatch.setattr(os, refused, refuse)
    with pytest.raises(OutputError, match="Permission denied"):
        results[1].write(folder)
    assert contents(folder) == before
    assert set(os.listdir(folder)) == FILES


def test_a_geopackage_that_is_open_elsewhere(results, folder):
    (folder / "result.gpkg-wal").touch()
    with pytest.raises(OutputError, match="open in another program"):
        results[1].write(folder)


def test_two_runs_into_one_folder_leave_one_whole_result(results, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda result: result.write(tmp_path), results))
    assert set(os.listdir(tmp_path)) == FILES
    assert (
        f'"n_defects": {len(geocorr.read_result(tmp_path).defects)},\n  "n_repaired'
        in (tmp_path / "summary.json").read_text()
    )


@pytest.mark.parametrize("name", sorted(FILES - {"result.qgz"}))
def test_another_programs_file_is_never_replaced(results, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(OutputError, match="did not write"):
        results[0].write(tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_another_qgis_project_is_kept_under_a_dated_name(results, tmp_path):
    (tmp_path / "result.qgz").write_text("mine")
    results[0].write(tmp_path, only="qgz")
    assert contents(tmp_path)[f"result_{date.today()}.qgz"] == b"mine"


def test_an_input_is_never_replaced(tmp_path):
    path = project_on_disk(tmp_path)
    geocorr.assess(path).write(tmp_path, only="gpkg")
    path.write_text(path.read_text().replace('"line.gpkg"', '"result.gpkg"\nlayer = "centreline"'))
    with pytest.raises(OutputError, match="is an input"):
        geocorr.assess(path).write(tmp_path)


def test_older_files_beside_a_new_geopackage_are_pointed_out(results, folder, caplog):
    results[1].write(folder, only=["gpkg", "summary"])
    assert "also holds result.qgz, map.html, report.html, digs.xlsx" in caplog.text


def test_sheets_from_other_settings_are_not_put_beside_a_result_in_silence(tmp_path, caplog):
    low, high = (
        geocorr.assess(project(defects([100], 60), pipeline={"maop": maop}))
        for maop in ("5 MPa", "10 MPa")
    )
    low.write(tmp_path, only="gpkg,summary")
    geocorr.read_result(tmp_path).write(tmp_path, only="digs")
    assert "also holds" not in caplog.text
    high.write(tmp_path, only="digs")
    assert "also holds result.gpkg, summary.json, from an earlier run" in caplog.text
