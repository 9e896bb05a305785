"""What an ordinary ``geocorr run`` takes, with all the usual outputs.

The unit is the time of ``python -c "import geopandas, pyogrio"``. Each run is paired with one
timing of the unit just before it, and the figure is the median of their ratios.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geocorr

from common import REAL_DATA, write_project

PAIRS = 7
EARLIER_RUNS = {"2007": "2007-06-19", "2015": "2015-05-06"}
WITH_BYTECODE = {
    name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"
}


def seconds_of(*arguments: object) -> float:
    command = [sys.executable, *map(str, arguments)]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=WITH_BYTECODE)
    return time.perf_counter() - start


def real_project(folder: Path) -> Path:
    """Copy the real project, and give it its two earlier runs."""
    shutil.copytree(REAL_DATA / "real", folder, copy_function=shutil.copyfile)
    with (folder / "project.toml").open("a") as file:
        for sheet, date in EARLIER_RUNS.items():
            file.write(
                f'\n[[inspection]]\npath = "ILIDataV2.xlsx"\nsheet = "{sheet}"\n'
                f'date = {date}\noffset = "13.5 km"\n'
            )
    return folder / "project.toml"


def measure(name: str, project: Path) -> None:
    run = ("-m", "geocorr", "run", project)
    seconds_of(*run)  # compiles the bytecode
    pairs = [
        (seconds_of("-c", "import geopandas, pyogrio"), seconds_of(*run)) for _ in range(PAIRS)
    ]
    ratios = [ours / unit for unit, ours in pairs]
    print(
        f"{name}: {statistics.median(ratios):.1f} units ({min(ratios):.1f} to {max(ratios):.1f}); "
        f"{statistics.median(ours for _, ours in pairs):.1f} s"
    )


with tempfile.TemporaryDirectory() as scratch:
    measure("Four defects", write_project(Path(scratch, "four"), 2000, 4))
    if REAL_DATA.exists():
        measure("The real project with three runs", real_project(Path(scratch, "real")))
    measure("The example", geocorr.copy_demo(Path(scratch, "example")))
