"""Join a synthetic raster of 40,000 by 40,000 cells along 100 km, against reading all of it."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIZE = 40_000
CELL_M = 2.0
CRS = "EPSG:32615"
WEST, NORTH = 460_000, 3_980_000


def write(path):
    """Write bands of 500 rows, each of its own class, as strips with no compression."""
    import numpy as np
    import rasterio
    from affine import Affine

    grid = Affine(CELL_M, 0, WEST, 0, -CELL_M, NORTH)
    with rasterio.open(path, "w", "GTiff", SIZE, SIZE, 1, CRS, grid, "uint8") as file:
        for top in range(0, SIZE, 500):
            band = np.full((500, SIZE), 1 + top // 500 % 7, "uint8")
            file.write(band, 1, window=((top, top + 500), (0, SIZE)))


def join(path):
    import geopandas as gpd
    import pandas as pd
    import shapely

    import geocorr

    corners = [(WEST + 1000, NORTH - 1000), (WEST + 72_000, NORTH - 72_000)]
    line = gpd.GeoDataFrame(geometry=[shapely.LineString(corners)], crs=CRS)
    rows = pd.DataFrame({"distance_m": [5, 100_000], "depth_pct": 30, "length_mm": 50})
    pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    tables = {"centreline": {"data": line}, "inspection": [{"data": rows}], "soil": {"path": path}}
    ranges = geocorr.assess({"pipeline": pipe, **tables}).layers["soil_ranges"]
    assert len(ranges) == 71  # the line crosses a band every 1,000 m of northing


def read_all(path):
    import rasterio

    with rasterio.open(path) as file:
        file.read(1)


if len(sys.argv) > 1:
    started = time.perf_counter()
    {"write": write, "join": join, "read_all": read_all}[sys.argv[1]](sys.argv[2])
    print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
else:
    with tempfile.TemporaryDirectory() as folder:
        for job in ("write", "join", "read_all"):
            command = [sys.executable, __file__, job, Path(folder, "soil.tif")]
            seconds, gigabytes = map(float, subprocess.check_output(command).split())
            print(f"{job}: {seconds:.1f} s, {gigabytes:.2f} GB")
