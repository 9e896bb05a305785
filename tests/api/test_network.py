import ctypes
import inspect
import os
import signal
import sqlite3
import threading
import time
from contextlib import closing
from importlib import import_module
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest

import geocorr
from geocorr._core import workers
from geocorr._core.workers import run_locally

from helpers import defects, geocorr_command, project_on_disk
from processes import quick_context


def lines(folder, size):
    rng = np.random.default_rng(0)
    rows = [
        defects(np.sort(rng.uniform(0, 2000, 200)), rng.integers(10, 40 + 8 * n, 200))
        for n in range(size)
    ]
    return [project_on_disk(folder / f"line {n}", listing) for n, listing in enumerate(rows)]


def assert_same_tables(folder, result):
    for name, table in geocorr.read_result(folder).layers.items():
        pd.testing.assert_frame_equal(table, result.layers[name], check_exact=True)


def test_many_lines_with_a_bad_one_and_a_rerun(tmp_path, visit, validate_gpkg, monkeypatch):
    paths, out = lines(tmp_path, 4), tmp_path / "out"
    (paths[1].parent / "run.csv").write_text("nonsense")
    done = geocorr_command("run", *paths, "-o", out)
    assert done.returncode == 1
    assert "1 of 4 lines failed: line_1" in done.stderr
    validate_gpkg(out / "network.gpkg")
    merged = gpd.read_file(out / "network.gpkg", layer="defects")
    alone = geocorr.assess(paths[2])
    assert_same_tables(out / "line_2", alone)
    assert merged["line"].value_counts().to_dict() == {"line_0": 200, "line_2": 200, "line_3": 200}
    np.testing.assert_allclose(
        merged.geometry.x[merged["line"] == "line_2"],
        alone.defects.to_crs(4326).geometry.x,
        atol=1e-9,
    )
    page = visit(out / "network.html")
    page.locator("tbody tr").first.click()
    assert page.get_attribute(".popup a", "href") == "line_3/map.html"

    defects([5]).to_csv(paths[1].parent / "run.csv", index=False)
    paths[2].write_text(paths[2].read_text() + "[forecast]\ntarget = 1e-4\n")
    (out / "line_3" / "map.html").unlink()
    context = quick_context()  # the command above has started its workers in the usual way
    monkeypatch.setattr("multiprocessing.get_context", lambda _: context)
    again = geocorr.assess_network(paths, out, workers=1).set_index("line")
    assert list(again.index) == ["line_3", "line_2", "line_0", "line_1"]
    assert list(again["status"]) == ["assessed", "assessed", "unchanged", "assessed"]


def dies(path):
    if path.name == "always" or (path.name == "once" and not path.exists()):
        path.touch()
        os._exit(1)
    return path.name


def test_a_rerun_sees_an_edit_that_is_still_in_a_geopackages_log(tmp_path, monkeypatch):
    context = quick_context()
    monkeypatch.setattr("multiprocessing.get_context", lambda _: context)
    path = project_on_disk(tmp_path / "line")
    path.write_text(path.read_text().replace("run.csv", "run.gpkg"))
    pyogrio.write_dataframe(defects([100, 900], 20), listing := path.with_name("run.gpkg"))
    with closing(sqlite3.connect(listing, isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        geocorr.assess_network([path], tmp_path / "out", workers=1)
        gis.execute("UPDATE run SET depth_pct = 75 WHERE distance_m = 900")
        again = geocorr.assess_network([path], tmp_path / "out", workers=1)
    assert list(again["status"]) == ["assessed"]
    assert list(geocorr.read_result(tmp_path / "out" / "line").defects["depth_pct"]) == [20, 75]


@pytest.mark.parametrize(("platform", "size"), [("win32", 61), ("linux", 128)])
def test_no_more_workers_than_the_system_can_wait_for(monkeypatch, platform, size):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
    assert workers._pool_size(128, n_jobs=500) == size


def test_a_lost_workers_job_is_run_again(tmp_path, monkeypatch):
    (tmp_path / "mortal.py").write_text("import os\n" + inspect.getsource(dies))
    monkeypatch.syspath_prepend(tmp_path)
    jobs = [tmp_path / name for name in ("a", "once", "always", "b")]
    outcomes = dict(run_locally(import_module("mortal").dies, jobs, 2))
    assert [outcomes[job] for job in jobs] == ["a", "once", None, "b"]


@pytest.fixture
def distributed(monkeypatch):
    if os.name == "nt" and hasattr(ctypes.cdll.ntdll, "wine_get_version"):
        pytest.skip("Dask waits for the coarse ticks of Windows' clock, which Wine does not have")
    module = pytest.importorskip("distributed")
    monkeypatch.setattr("distributed.process.get_mp_context", quick_context)
    monkeypatch.setattr("distributed.nanny.get_mp_context", quick_context)
    return module


def test_a_dask_cluster_that_loses_a_worker(tmp_path, distributed):
    paths, killed = lines(tmp_path, 4), []
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:

        def kill_a_busy_worker():
            deadline = time.time() + 60
            while not killed and time.time() < deadline:
                time.sleep(0.3)
                busy = {w.name for w in list(cluster.scheduler.workers.values()) if w.processing}
                for name in list(busy)[:1]:
                    killed.append(cluster.workers[name].pid)
                    os.kill(killed[0], signal.SIGTERM if os.name == "nt" else signal.SIGKILL)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        ranking = geocorr.assess_network(
            paths, tmp_path / "out", scheduler=cluster.scheduler_address, only="gpkg"
        )
        killer.join()
    assert killed
    assert "failed" not in set(ranking["status"])
    for number, path in enumerate(paths):
        assert_same_tables(tmp_path / "out" / f"line_{number}", geocorr.assess(path))
