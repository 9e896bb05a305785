"""Synthetic routes, and the areas that they run through."""

import numpy as np
import shapely
from numpy.random import Generator

from geocorr._core.arrays import Floats, Objects
from geocorr._core.intervals import bin_of

CRS = "EPSG:3116"  # MAGNA-SIRGAS, Bogotá zone; its scale is 1.0000 here
ORIGIN = (975_000.0, 1_012_000.0)


def winding_line(length: float, vertices: int, rng: Generator) -> shapely.LineString:
    """Return a line that wanders north-east and never turns back."""
    along = np.linspace(0, length, vertices)[1:]
    waves = ((21_000, 0.55), (8_300, 0.45), (2_900, 0.28), (1_100, 0.14))
    heading = 0.5 + sum(
        a * np.sin(2 * np.pi * (along / period + rng.random())) for period, a in waves
    )
    steps = length / (vertices - 1) * np.column_stack([np.cos(heading), np.sin(heading)])
    return shapely.LineString(np.vstack([ORIGIN, ORIGIN + np.cumsum(steps, axis=0)]).round(2))


def beside(line: shapely.LineString, chainage: Floats, offset: Floats | float) -> Objects:
    """Return points some metres to the left of a line."""
    at, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(line, chainage + step))
        for step in (0, 1)
    )
    return shapely.points(at + (ahead - at)[:, ::-1] * [-1, 1] * np.reshape(offset, (-1, 1)))


def patchwork(line: shapely.LineString, edges: Floats, rng: Generator) -> Objects:
    """Return an irregular area for each range of chainage."""
    # A border crosses the line midway between two seeds, so put a pair astride each edge.
    regular = np.arange(100, line.length, 250.0)
    regular = regular[np.abs(regular[:, None] - edges).min(axis=1) > 80]
    on_line = np.r_[regular, edges[1:-1] - 40, edges[1:-1] + 40]
    around = rng.uniform(0, line.length - 1, 1500)
    loose = beside(line, around, rng.uniform(-2200, 2200, len(around)))
    loose = loose[shapely.distance(line, loose) > 260]
    x, y = shapely.get_coordinates(loose).T
    sway = 0.55 * shapely.distance(line, loose) * (np.sin(x / 700) + np.sin(y / 530))
    seeds = np.r_[shapely.line_interpolate_point(line, on_line), loose]
    owner = bin_of(edges, np.r_[on_line, shapely.line_locate_point(line, loose) + sway])

    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds), ordered=True))
    near = shapely.contains(line.buffer(2300), cells) | shapely.intersects(cells, line)
    cells, owner = shapely.intersection(cells[near], line.buffer(2300, 4)), owner[near]
    areas = np.array(
        [shapely.union_all(cells[owner == at], grid_size=0.1) for at in range(len(edges) - 1)]
    )

    def roughened(points: Floats) -> Floats:
        reach = np.clip(shapely.distance(line, shapely.points(points)) / 400, 0, 1)[:, None]
        return (
            points
            + reach * (45 * np.sin(points[:, ::-1] / 130) + 14 * np.sin(points[:, ::-1] / 47))
        ).round(1)

    return shapely.make_valid(
        shapely.transform(shapely.segmentize(areas, 45), roughened), method="structure"
    )


def river(line: shapely.LineString, chainage: float) -> shapely.LineString:
    """Return a meandering line that crosses at a chainage."""
    across = np.linspace(-2600, 2600, 140)
    at, left = shapely.get_coordinates(beside(line, np.full(2, chainage), np.array([0.0, 1.0])))
    meander = 170 * np.sin(across / 210) + 260 * np.sin(across / 640)
    side = left - at
    return shapely.LineString(
        (at + np.outer(across, side) + np.outer(meander, side[::-1] * [1, -1])).round(1)
    )
