"""A million defects from CSV to GeoPackage, against just reading the CSV and writing that layer."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

from common import in_own_command, in_own_process, timed, write_project

PAIRS = 3


def measure(folder: Path, size: int) -> tuple[float, float]:
    """Print the median of paired runs. Return the seconds and the peak GB."""
    project = write_project(folder, size, size)
    runs, floors = [], []
    for pair in range(PAIRS):
        results = folder / f"results {pair}"
        runs.append(in_own_command("run", project, "--only", "gpkg", "-o", results))
        floors.append(floor_seconds(folder / "run.csv", results / "result.gpkg"))
        shutil.rmtree(results)
    seconds, memory = np.transpose(runs)
    print(
        f"{size:>9,} defects: {np.median(seconds):.1f} s, {memory.max():.2f} GB; floor "
        f"{np.median(floors):.1f} s; {np.median(seconds / floors):.1f} x"
    )
    return np.median(seconds), memory.max()


def floor_seconds(listing: Path, result: Path) -> float:
    layer = pyogrio.read_dataframe(result, layer="defects", use_arrow=True)

    def floor() -> None:
        pd.read_csv(listing)
        pyogrio.write_dataframe(layer, result.with_name("floor.gpkg"), use_arrow=True)

    return timed(floor, repeats=1)


with tempfile.TemporaryDirectory() as scratch:
    small, large = (measure(Path(scratch, str(size)), size) for size in (100_000, 1_000_000))
print(
    f"Ten times the defects: {large[0] / small[0]:.1f} x the time, {large[1] / small[1]:.1f} x "
    "the memory"
)

helping = timed(lambda: in_own_command("--help"), 5)
importing = timed(lambda: in_own_process("import geopandas"), 5)
print(f"--help: {helping / importing:.2f} of import geopandas")
