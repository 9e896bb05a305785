"""The effective-area method (RSTRENG): the burst pressure of a profile's weakest stretch.

For every two points of a profile, L apart, with A the area of metal lost between them:

    a = A / (t L)        P = (2t/D) (Sy + 69) (1 - a) / (1 - a / M)
"""

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import consecutive
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import FLOW_MARGIN, bulging
from geocorr.reliability.interaction import Boxes

_THROUGH_WALL = 1 - 1e-9
_VERY_LONG = 1e5  # L^2 / (D t), beyond which M is taken as infinite; that lowers P by under 0.04%


@dataclass(frozen=True)
class Profiles:
    """Points along several profiles, numbered from 0, in the order of profile and position.

    `position` is in mm. `mean_depth` is that from each point to the next, as a share of the wall.
    """

    number: Ints
    position: Floats
    mean_depth: Floats

    @classmethod
    def of_boxes(cls, number: Ints, boxes: Boxes) -> "Profiles":
        """Project boxes onto the axis: the deepest on each side of the wall, and the two added."""
        edges = np.tile(number, 2) + 1j * np.r_[boxes.start, boxes.end].round(3)
        points, place = np.unique(edges, return_inverse=True)
        first, stop = np.split(place, 2)
        box, cell = consecutive(first, stop - first)
        is_internal = boxes.side < 0
        by_side = np.zeros(2 * len(points))
        np.maximum.at(by_side, 2 * cell + is_internal[box], boxes.flaws.depth[box])
        depth = np.minimum(by_side[::2] + by_side[1::2], 1.0)
        return cls(points.real.astype(np.intp), points.imag, depth)


def effective_burst(profiles: Profiles, pipes: Flaws) -> Floats:
    """Return each profile's burst pressure in MPa. `pipes` has the pipe of each.

    >>> pipe = {"diameter": 610, "wall": 8, "smys": 413.7, "smts": 517, "maop": 7}
    >>> flat = Profiles(np.array([0, 0]), np.array([0.0, 400]), np.array([0.6, 0]))
    >>> effective_burst(flat, Flaws.of(depth=0.6, length=400, width=50, **pipe)).round(3)
    array([5.9])
    """
    number = profiles.number
    position = profiles.position
    is_last = np.diff(number, append=-1) != 0
    areas = np.where(is_last, 0.0, profiles.mean_depth * np.diff(position, append=0.0))
    area_before = np.cumsum(areas) - areas
    shell = (pipes.diameter * pipes.wall)[number]
    very_long = np.sqrt(_VERY_LONG * shell)
    stop = _search_stops(profiles, very_long)

    weakest_from = np.ones(len(number))
    first = np.arange(len(number))
    for step in range(1, len(number)):
        first = first[first + step < stop[first]]
        if not len(first):
            break
        length = np.maximum(position[first + step] - position[first], 1e-9)
        lost = np.minimum((area_before[first + step] - area_before[first]) / length, _THROUGH_WALL)
        folias = np.where(length < very_long[first], bulging(length**2 / shell[first]), np.inf)
        share = (1 - lost) / (1 - lost / folias)
        weakest_from[first] = np.minimum(weakest_from[first], share)

    weakest = np.ones(len(pipes))
    np.minimum.at(weakest, number, weakest_from)
    return weakest * 2 * pipes.wall * (pipes.smys + FLOW_MARGIN) / pipes.diameter


def _search_stops(profiles: Profiles, very_long: Floats) -> Ints:
    """Return the point before which the stretches from each point need to end.

    A stretch that splits into two very long ones is no weaker than the deeper of them.
    """
    places = profiles.number + 1j * profiles.position
    end_of_profile = np.searchsorted(profiles.number, profiles.number, side="right")
    first_very_long = np.searchsorted(places, places + 1j * very_long)
    split = np.minimum(first_very_long, end_of_profile - 1)
    return first_very_long[split]
