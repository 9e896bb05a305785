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
_CLASS_2_DWELLINGS = 11
_CLASS_3_DWELLINGS = 46


def impact_radius(diameter: Floats, maop: Floats) -> Floats:
    """Return the potential impact radius in metres, for natural gas, from mm and MPa.

    >>> metres = impact_radius(np.array(762.0), np.array(6.894757))  # 30 in, 1000 psi
    >>> round(float(metres) / 0.3048, 1)
    654.6
    """
    psi = maop * factor("mpa", "psi")
    feet = 0.69 * diameter * factor("mm", "in") * np.sqrt(psi)
    return feet * METRES["ft"]


def to_circle_edges(
    centres: Intervals, radius: Callable[[Floats], Floats], steps: Floats
) -> Intervals:
    """Extend the centres of qualifying circles by their radius, which changes at `steps`."""
    edges = np.union1d(centres.edges, steps)
    middles = (edges[:-1] + edges[1:]) / 2
    qualifies = centres.contains(middles)
    radii = radius(middles)
    starts = edges[:-1] - radii
    ends = edges[1:] + radii
    return Intervals.union(starts[qualifies], ends[qualifies])


def class_locations(
    beside: Reaches, dwellings: Floats, tall: Floats, near_sites: Intervals, clusters: bool
) -> list[tuple[int, str, Intervals]]:
    """Return each class above 1 with its reason and stretches, lowest first.

    `beside` has each building's place along the line. With `clusters`, a class ends 220 yards from
    the nearest building that counts towards it.
    """
    mile_centres = Reaches.merged(beside.owner, beside.starts - MILE / 2, beside.ends + MILE / 2)

    def miles_with(counted: Floats, *thresholds: tuple[Floats, float]) -> Intervals:
        centres = mile_centres.where(*thresholds)
        miles = Intervals.union(centres.starts - MILE / 2, centres.ends + MILE / 2)
        return _near_buildings(miles, beside, counted) if clusters else miles

    # The rule does not say what "prevalent" is. Here it is most buildings of a mile above Class 1.
    tall_less_low = (2 * tall - 1) * (dwellings > 0)
    class_2 = miles_with(dwellings, (dwellings, _CLASS_2_DWELLINGS))
    class_3 = miles_with(dwellings, (dwellings, _CLASS_3_DWELLINGS))
    class_4 = miles_with(tall, (tall_less_low, 1), (dwellings, _CLASS_2_DWELLINGS))
    return [
        (2, "11 to 45 dwellings in a mile", class_2),
        (3, "within 100 yards of a site", near_sites),
        (3, "46 or more dwellings in a mile", class_3),
        (4, "most buildings have four or more storeys", class_4),
    ]


def _near_buildings(miles: Intervals, beside: Reaches, counted: Floats) -> Intervals:
    """Keep what lies within 220 yards of a counted building in those miles."""
    in_cluster = (counted[beside.owner] > 0) & miles.contains(beside.starts)
    near = Intervals.union(beside.starts[in_cluster] - CORRIDOR, beside.ends[in_cluster] + CORRIDOR)
    too_far = miles - near
    return miles - too_far
