"""Placing a million defects on a line of 50,000 vertices, against shapely and linref."""

import geopandas as gpd
import numpy as np
import shapely
from linref.geometry import LineStringM

from geocorr._core.notes import Notes
from geocorr.inputs.centreline import read_drawing
from geocorr.project.sources import Centreline
from geocorr.referencing.building import build_route
from geocorr.synthetic import terrain

from common import timed

SIZE, SAMPLE = 1_000_000, 2000
rng = np.random.default_rng(0)
line = terrain.winding_line(500_000, 50_000, rng)
layer, along = gpd.GeoDataFrame(geometry=[line], crs=terrain.CRS), rng.uniform(0, line.length, SIZE)
measured = LineStringM(
    line, m=np.r_[0, np.cumsum(np.hypot(*np.diff(shapely.get_coordinates(line), axis=0).T))]
)

ours = timed(lambda: build_route(read_drawing(Centreline(data=layer), Notes())).points(along))
peers = {
    "shapely": lambda: shapely.line_interpolate_point(line, along[:SAMPLE]),
    "linref": lambda: [measured.interpolate(at, m=True) for at in along[:SAMPLE]],
}
print(f"geocorr: {ours:.2f} s, with measuring the route and making the points")
for name, peer in peers.items():
    print(
        f"{name}, timed on {SAMPLE:,}: {timed(peer, 1) * SIZE / SAMPLE / ours:,.0f} times as long"
    )
