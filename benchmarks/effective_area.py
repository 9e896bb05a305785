"""The effective area of one large cluster, against a plain loop over every two edges."""

import numpy as np

from geocorr.reliability.effective_area import Profiles, effective_burst
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import modified_b31g
from geocorr.reliability.interaction import Boxes

from common import timed

PIPE = {"width": 20, "diameter": 610, "wall": 8, "smys": 413.7, "smts": 517, "maop": 7}


def cluster(size):
    rng = np.random.default_rng(0)
    flaws = Flaws.of(depth=rng.uniform(0.1, 0.6, size), length=rng.uniform(5, 60, size), **PIPE)
    return Boxes(flaws, rng.uniform(0, 5 * size, size), np.zeros(size), np.ones(size, int))


def ours(boxes):
    profiles = Profiles.of_boxes(np.zeros(len(boxes), int), boxes)
    return effective_burst(profiles, boxes.flaws[:1])[0]


def by_loop(boxes):
    edges = np.unique(np.r_[boxes.start, boxes.end])
    middles = (edges[:-1] + edges[1:]) / 2
    depth = [boxes.flaws.depth[(boxes.start < x) & (x < boxes.end)].max(initial=0) for x in middles]
    lowest = np.inf
    for first in range(len(middles)):
        length = edges[first + 1 :] - edges[first]
        mean_depth = np.cumsum((np.diff(edges) * depth)[first:]) / length
        lowest = min(
            lowest, modified_b31g(Flaws.of(depth=mean_depth / 0.85, length=length, **PIPE)).min()
        )
    return lowest


if __name__ == "__main__":
    boxes = cluster(2000)
    seconds = timed(lambda: ours(boxes))
    print(
        f"2,000 boxes: {seconds:.2f} s, {timed(lambda: by_loop(boxes)) / seconds:.1f} times the "
        "loop's speed"
    )
    print(f"{ours(boxes):.4f} MPa, and by the loop {by_loop(boxes):.4f}")
