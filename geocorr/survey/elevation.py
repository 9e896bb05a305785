"""The pipe's heights, from the centreline and from a listing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr.referencing.route import Route
from geocorr.survey.runs import Run

_REACH_M = 200.0  # how far from a listed height another is taken to be known
_STEP_M = 10.0
_MOST_STEPS = 200_000


@dataclass(frozen=True)
class Heights:
    """Heights in metres at rising chainages, and the name of their source.

    The pipe is taken to run straight between two heights that are no more than `bridge` apart.
    """

    source: str
    chainage: Floats
    height: Floats
    bridge: float = 2 * _REACH_M

    def at(self, chainage: Floats) -> Floats:
        """Interpolate; NaN well beyond the ends."""
        is_near = (chainage > self.chainage[0] - _REACH_M) & (
            chainage < self.chainage[-1] + _REACH_M
        )
        return np.where(is_near, np.interp(chainage, self.chainage, self.height), np.nan)

    def measured_at(self, chainage: Floats) -> Floats:
        """Interpolate only between heights that are near each other; NaN elsewhere."""
        after = np.searchsorted(self.chainage, chainage).clip(1, max(len(self.chainage) - 1, 1))
        is_bridged = (
            self.chainage.take(after, mode="clip") - self.chainage[after - 1] <= self.bridge
        )
        heights = np.interp(chainage, self.chainage, self.height, np.nan, np.nan)
        return np.where(is_bridged, heights, np.nan)

    def highest(self, start: float, end: float) -> float:
        """Return the chainage of the highest point in a stretch."""
        inside = self.chainage[(self.chainage > start) & (self.chainage < end)]
        places = np.r_[inside, np.clip([start, end], self.chainage[0], self.chainage[-1])]
        return float(places[self.at(places).argmax()])


def known_heights(run: Run, route: Route) -> list[Heights]:
    """Return the heights of each source that has any: the centreline first."""
    sources = []
    if route.metres_per_z is not None:
        heights = route.vertices[:, 2] * route.metres_per_z
        sources.append(Heights("the centreline", route.chainage, heights, np.inf))
    if "height_m" in run.defects:
        columns = ["chainage_m", "height_m"]
        rows = pd.concat([run.defects[columns], run.features[columns]]).dropna()
        if len(rows):
            sources.append(Heights(run.label, *rows.sort_values("chainage_m").to_numpy().T))
    return sources


def best_heights(run: Run, route: Route) -> Heights | None:
    """Return the heights that show the terrain in most detail.

    Those of the defects are left out where other rows have enough, since a profile that is finer
    where the pipe is worse would seem to explain the corrosion.
    """
    sources = known_heights(run, route)
    if "height_m" in run.features:
        rows = run.features[["chainage_m", "height_m"]].dropna().sort_values("chainage_m")
        if len(rows) > max(run.inspected.length / _REACH_M, 1):
            sources[-1] = Heights(run.label, *rows.to_numpy().T)
    return max(sources, key=lambda heights: len(heights.chainage), default=None)


def profile_steps(route: Route) -> Floats:
    """Return the edges of the equal steps at whose middles the terrain is described."""
    n_steps = int(np.clip(route.length // _STEP_M, 1, _MOST_STEPS))
    return np.linspace(route.start, route.end, n_steps + 1)


def height_profile(run: Run, route: Route) -> pd.DataFrame | None:
    """Return the ``heights`` table, if any height is known."""
    heights = best_heights(run, route)
    if heights is None:
        return None
    edges = profile_steps(route)
    middles = (edges[:-1] + edges[1:]) / 2
    return pd.DataFrame({"chainage_m": middles, "height_m": heights.measured_at(middles)})
