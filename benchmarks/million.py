"""A million defects from CSV to GeoPackage, against just reading the CSV and writing that layer."""

import tempfile
from pathlib import Path

import pandas as pd
import pyogrio

from common import in_own_process, timed, write_project


def measure(folder: Path, size: int) -> tuple[float, float, float]:
    project = write_project(folder, size, size)
    command = (
        "import geocorr, logging; logging.disable(); "
        f"geocorr.assess({str(project)!r}).write({str(folder)!r}, only='gpkg')"
    )
    seconds, memory = min(in_own_process(command) for _ in range(2))
    layer = pyogrio.read_dataframe(folder / "result.gpkg", layer="defects", use_arrow=True)

    def floor() -> None:
        pd.read_csv(folder / "run.csv")
        (folder / "floor.gpkg").unlink(missing_ok=True)
        pyogrio.write_dataframe(layer, folder / "floor.gpkg", use_arrow=True)

    least = timed(floor, 2)
    print(
        f"{size:>9,} defects: {seconds:.1f} s, {memory:.2f} GB; floor {least:.1f} s; "
        f"{seconds / least:.1f} x"
    )
    return seconds, memory, least


with tempfile.TemporaryDirectory() as scratch:
    small, large = (measure(Path(scratch, str(size)), size) for size in (100_000, 1_000_000))
print(
    f"Ten times the defects: {large[0] / small[0]:.1f} x the time, {large[1] / small[1]:.1f} x "
    "the memory"
)

helping = timed(
    lambda: in_own_process(
        "import sys; sys.argv[1:] = ['--help']\nfrom geocorr.cli import "
        "app\napp(standalone_mode=False)"
    ),
    5,
)
print(
    f"--help: {helping / timed(lambda: in_own_process('import geopandas'), 5):.2f} of import "
    "geopandas"
)
