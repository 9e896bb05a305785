"""Round stations along a route, with its direction at each."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.stationing import Stationing
from geocorr._core.units import METRES
from geocorr.referencing.earth import own_geod
from geocorr.referencing.route import Route

_STEPS = np.array([100, 500, 1000, 5000, 10_000, 50_000, 100_000, 500_000, 1e6])  # metres or feet
_MOST_TICKS = 5000
_MOST_MAJOR = 12
_REACH_M = 20.0


def station_ticks(route: Route, units: str) -> pd.DataFrame:
    """Return the ``station_ticks`` layer."""
    stationing = route.stationing.shown_in(units)
    steps = _STEPS * METRES[stationing.unit]
    steps = steps[route.length / steps <= _MOST_TICKS]
    on_this_line = stationing if stationing.is_stated else _plain(route, stationing)
    chainage = on_this_line.round_chainages(steps[0], route.start, route.end)
    multiples = on_this_line.stations(chainage)[:, None] / steps
    every = np.max(
        steps * np.isclose(multiples, multiples.round(), 0, 1e-6), axis=1, initial=steps[0]
    )
    major_step = steps[route.length / steps <= _MOST_MAJOR].min(initial=steps[-1])
    return pd.DataFrame(
        {
            "chainage_m": chainage,
            "every_m": every,
            "is_major": every >= major_step,
            "bearing_deg": bearings(route, chainage),
        }
    )


def _plain(route: Route, stationing: Stationing) -> Stationing:
    return Stationing.of(route.start, route.end, route.start, [], stationing.unit)


def bearings(route: Route, chainage: Floats) -> Floats:
    """Return the direction of the line at some chainages, in degrees clockwise from true north."""
    ends = [
        np.interp(chainage + reach, route.chainage, degrees).tolist()
        for reach in (-_REACH_M, _REACH_M)
        for degrees in route.lonlat.T
    ]
    return np.array(own_geod(route.crs).inv(*ends)[0]) % 360
