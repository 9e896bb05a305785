"""HCAs of 1,000 km with 500,000 buildings, against buffering a circle every 10 m and joining."""

import time

import geopandas as gpd
import numpy as np
import shapely

from geocorr import load_project
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr.inputs.centreline import read_drawing
from geocorr.referencing.building import build_route
from geocorr.referencing.nearby import Nearby
from geocorr.survey.circles import Circles
from geocorr.survey.zones import read_zones
from geocorr.synthetic import terrain

from common import timed

SIZE, STEP = 500_000, 10.0
rng = np.random.default_rng(0)
line = gpd.GeoDataFrame(geometry=[terrain.winding_line(1e6, 10_000, rng)], crs=terrain.CRS)
tables = {"pipeline": {"diameter": "30 in", "maop": "1000 psi"}, "centreline": {"data": line}}
route = build_route(read_drawing(load_project(tables).centreline, Notes()))
towns = rng.normal(rng.choice(rng.uniform(0, 1e6, 250), SIZE), 700)
points = shapely.points(route.coordinates(towns) + rng.normal(0, 600, (SIZE, 2)))
buildings = gpd.GeoDataFrame(geometry=points, crs=terrain.CRS)
project = load_project(tables | {"buildings": {"data": buildings}})
circles = Circles(route, project.pipeline)


def ours():
    nearby = Nearby(route, points, np.arange(SIZE), buildings.crs, 201.2)
    return circles.reaches(nearby, circles.edge_radii()).where((np.ones(SIZE), 20))


def by_joining(sides):
    at = np.arange(0, route.end, STEP)
    # The peer works in the layer's grid metres, so its radius takes the grid's scale.
    scale = np.hypot(*(route.coordinates(at + 0.01) - route.coordinates(at)).T) / 0.01
    discs = gpd.GeoSeries(route.points(at), crs=terrain.CRS).buffer(
        circles.radius(at) * scale, sides
    )
    counts = (
        discs.to_frame("geometry")
        .sjoin(buildings.copy())
        .index.value_counts()
        .reindex(range(len(at)), fill_value=0)
    )
    return at[counts >= 20]


seconds, start = timed(ours), time.perf_counter()
by_joining(16)
peer = time.perf_counter() - start
everything = timed(lambda: read_zones(project, route, Notes()), 2)
print(
    f"HCAs: {seconds:.2f} s; joining takes {peer / seconds:.1f} x as long. With classes, checks "
    f"and layers: {peer / everything:.1f} x"
)

exact, at, stepped = ours(), np.arange(0, route.end, STEP), by_joining(64)
differ = np.setxor1d(at[exact.contains(at)], stepped)
apart = np.abs(differ[:, None] - exact.edges).min(axis=1, initial=np.inf)
print(
    f"{len(differ)} of {len(at):,} circles are judged differently, at most "
    f"{apart.max(initial=0):.2f} m from an exact edge"
)
near = Intervals.union(stepped - STEP, stepped + STEP)
print(
    f"Qualifying stretches that the 10 m step misses: {(exact - near).length:.0f} m of "
    f"{exact.length:,.0f} m"
)
