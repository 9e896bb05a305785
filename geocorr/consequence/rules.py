"""The US rules for gas lines: 49 CFR 192.903 (April 2024 text) and 192.5 (2020 text)."""

from collections.abc import Callable

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals
from geocorr._core.units import METRES, factor
from geocorr.consequence.counting import Reaches

MILE = METRES["mi"]
CORRIDOR = 220 * METRES["yd"]
SITE_REACH = 100 * METRES["yd"]
LARGE_RADIUS = 660 * METRES["ft"]
HCA_BUILDINGS = 20
TALL = 4  # storeys
DESIGN_FACTORS = {1: 0.72, 2: 0.60, 3: 0.50, 4: 0.40}  # 192.111
_DWELLINGS = {2: 11, 3: 46}


def impact_radius(diameter: Floats, maop: Floats) -> Floats:
    """Return the potential impact radius in metres, for natural gas, from mm and MPa.

    >>> metres = impact_radius(np.array(762.0), np.array(6.894757))  # 30 in, 1000 psi
    >>> round(float(metres) / 0.3048, 1)
    654.6
    """
    return (
        0.69 * diameter * factor("mm", "in") * np.sqrt(maop * factor("mpa", "psi")) * METRES["ft"]
    )


def to_circle_edges(
    centres: Intervals, radius: Callable[[Floats], Floats], steps: Floats
) -> Intervals:
    """Extend the centres of qualifying circles by their radius, which changes at `steps`."""
    edges = np.union1d(centres.edges, steps)
    middles = (edges[:-1] + edges[1:]) / 2
    inside, reach = centres.contains(middles), radius(middles)
    return Intervals.union((edges[:-1] - reach)[inside], (edges[1:] + reach)[inside])


def class_locations(
    beside: Reaches, dwellings: Floats, tall: Floats, near_sites: Intervals, clusters: bool
) -> list[tuple[int, str, Intervals]]:
    """Return each class above 1 with its reason and stretches, lowest first.

    `beside` has each building's place along the line. With `clusters`, a class ends 220 yards from
    the nearest building that counts towards it.
    """
    miles = Reaches.merged(beside.owner, beside.starts - MILE / 2, beside.ends + MILE / 2)

    def sliding(counted: Floats, *tests: tuple[Floats, float]) -> Intervals:
        centres = miles.where(*tests)
        found = Intervals.union(centres.starts - MILE / 2, centres.ends + MILE / 2)
        own = (counted[beside.owner] > 0) & found.contains(beside.starts)
        near = Intervals.union(beside.starts[own] - CORRIDOR, beside.ends[own] + CORRIDOR)
        return found - (found - near) if clusters else found

    # The rule does not say what "prevalent" is. Here it is most buildings of a mile above Class 1.
    majority = (2 * tall - 1) * (dwellings > 0)
    return [
        (2, "11 to 45 dwellings in a mile", sliding(dwellings, (dwellings, _DWELLINGS[2]))),
        (3, "within 100 yards of a site", near_sites),
        (3, "46 or more dwellings in a mile", sliding(dwellings, (dwellings, _DWELLINGS[3]))),
        (
            4,
            "most buildings have four or more storeys",
            sliding(tall, (majority, 1), (dwellings, _DWELLINGS[2])),
        ),
    ]
