"""What the benchmarks share. Each prints ratios to a peer that is timed in the same run."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np

from geocorr.synthetic import listings, terrain

EXAMPLE = Path(__file__).parents[1] / "layers"
REAL_DATA = Path(__file__).parents[2] / "shared" / "data"
PROJECT = """[pipeline]
diameter = "273.1 mm"
wall = "6.35 mm"
grade = "X52"
maop = "10.34 MPa"
[centreline]
path = "line.gpkg"
[soil]
path = "soils.gpkg"
[[inspection]]
path = "run.csv"
"""


def timed(function: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest of a few runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def in_own_process(code: str) -> tuple[float, float]:
    """Return the seconds and the peak GB of some code in a new interpreter, imports included."""
    peak = "\nprint(*(s.split()[1] for s in open('/proc/self/status') if 'VmHWM' in s))"
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", code + peak], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) * 1024 / 1e9


def in_own_command(*arguments: object) -> tuple[float, float]:
    """Return the seconds and the peak GB of a ``geocorr`` command."""
    return in_own_process(
        f"import sys; sys.argv[1:] = {list(map(str, arguments))}\n"
        "from geocorr.cli import main\n"
        "try: main()\n"
        "except SystemExit as end: assert not end.code"
    )


def write_project(folder: Path, length: float, size: int, seed: int = 0) -> Path:
    """Write a synthetic line with a vertex every 20 m, soil every 500 m, and no true changes."""
    rng = np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    line = terrain.winding_line(length, int(length / 20), rng)
    gpd.GeoSeries([line], crs=terrain.CRS).to_file(folder / "line.gpkg")
    discs = gpd.GeoSeries(line.interpolate(np.arange(250, length, 500)), crs=terrain.CRS).buffer(
        260
    )
    discs.to_frame("geometry").assign(soil=rng.choice(list("abcdefgh"), len(discs))).to_file(
        folder / "soils.gpkg"
    )
    welds = listings.girth_welds(0.99 * length, rng)
    rows = listings.listing(
        listings.plain_defects(welds, size, rng), {"weld": welds}, listings.Odometer()
    )
    rows.to_csv(folder / "run.csv", index=False)
    (folder / "project.toml").write_text(PROJECT)
    return folder / "project.toml"
