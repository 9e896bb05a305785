"""Lines that are drawn along the route, as the events of a linear referencing system are."""

import numpy as np
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats, Ints, Objects
from geocorr.referencing.planar import step_lengths
from geocorr.referencing.route import Route

_EXACTLY_M = 0.5
_STEP_M = 5.0
_PARALLEL = 0.9  # chainage gained for each metre of the other line
_LONG_ENOUGH_M = 150.0  # a road that crosses at a flat angle is alongside for less


def stretches_along(
    route: Route, lines: Objects, crs: CRS, reach: float
) -> tuple[Floats, Floats, Ints]:
    """Return the start, end and line of each stretch where a line runs close to the route."""
    flat = shapely.transform(lines, lambda points: np.nan_to_num(route.into_plane(points, crs)))
    near = np.unique(route.tree.query(flat, predicate="dwithin", distance=reach)[0])
    found = [(*ends, line) for line in near for ends in _stretches(route, flat[line], reach)]
    starts, ends, owners = np.reshape(found, (-1, 3)).T
    return starts, ends, owners.astype(int)


def _stretches(route: Route, line: shapely.LineString, reach: float) -> list[tuple[float, float]]:
    points = shapely.get_coordinates(shapely.segmentize(line, _STEP_M))
    _, chainage, away = route.locate(points, route.plane)
    steps = step_lengths(points)
    gained = np.abs(np.diff(chainage))
    is_near = away <= reach
    is_along = is_near[:-1] & is_near[1:] & (gained >= _PARALLEL * steps)
    is_long = steps[is_along].sum() >= min(line.length / 2, _LONG_ENOUGH_M)
    if not is_long and steps[is_along & (away[1:] < _EXACTLY_M)].sum() < _LONG_ENOUGH_M / 5:
        return []
    # Round a bend, or up to the route's end, a line that is a little to one side gains unevenly.
    is_kept = is_near[:-1] & is_near[1:] & (gained < steps + 4 * reach)
    first, last = np.flatnonzero(np.diff(np.r_[0, is_kept, 0])).reshape(-1, 2).T
    runs = [chainage[start : stop + 1] for start, stop in zip(first, last, strict=True)]
    return [(run.min(), run.max()) for run in runs if np.ptp(run) > 0]
