"""A small run must not wait for libraries that it does not use."""

import subprocess
import sys
import zipfile

from helpers import ROOT

SLOW_TO_LOAD = {
    "folium",
    "matplotlib",
    "numba",
    "reportlab",
    "ruptures",
    "scipy.optimize",
    "scipy.signal",
    "scipy.stats",
}


def test_a_small_run_loads_no_slow_library(tmp_path):
    with zipfile.ZipFile(ROOT / "tests" / "stored" / "format_1.zip") as archive:
        archive.extractall(tmp_path)
    command = [sys.executable, "-X", "importtime", "-m", "geocorr", "run", "project.toml"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True)
    timings = [line for line in done.stderr.splitlines() if line.startswith("import time:")]
    loaded = {line.rpartition("|")[2].strip() for line in timings}
    assert "geopandas" in loaded
    assert not loaded & SLOW_TO_LOAD
