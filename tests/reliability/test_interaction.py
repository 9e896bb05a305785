import numpy as np
import pytest

from geocorr.reliability.burst import MODELS
from geocorr.reliability.interaction import Boxes, dimension_class, interact

from helpers import flaws


def grouped(rule, start, clock, depth=0.3, length=20.0, side=1):
    flaw = flaws(np.broadcast_to(depth, len(start)), length, 20)
    side = np.broadcast_to(side, len(start))
    boxes = Boxes(flaw, np.array(start, float), np.array(clock, float), side)
    return interact(rule, MODELS["dnv"], boxes)


@pytest.mark.parametrize(("rule", "gap"), [("6t", 38.1), ("3t", 19.05), ("1in_6t", 25.4)])
def test_axial_limit(rule, gap):
    assert list(grouped(rule, [0, 20 + gap], [90, 90]).lead) == [0, 0]
    assert list(grouped(rule, [0, 20.1 + gap], [90, 90]).lead) == [0, 1]


def test_both_gaps_must_be_small():
    assert list(grouped("6t", [0, 0, 5000], [90, 270, 90]).lead) == [0, 1, 2]


def test_wraps_at_twelve_and_merges_transitively():
    found = grouped("6t", [0, 50, 100], [355, 5, 15], depth=[0.2, 0.5, 0.3])
    assert list(found.lead) == [1, 1, 1]
    group = found.flaws[1]
    assert (group.depth, group.length) == (0.5, 120)
    assert group.width == pytest.approx(20 + 273.1 * np.pi * 20 / 360)


def test_dnv_averages_depth_over_the_span():
    found = grouped("dnv", [0, 110], [0, 0], depth=[0.5, 0.6], length=100)
    assert (found.flaws.length[1], found.flaws.depth[1]) == pytest.approx((210, 110 / 210))


def test_dnv_keeps_a_single_defect_that_is_weaker_than_the_run():
    assert list(grouped("dnv", [0, 170], [0, 0], depth=[0.7, 0.05], length=100).lead) == [0, 1]


def test_pof_classes():
    length, width = np.array(
        [(30, 30), (25, 20), (40, 20), (15, 30), (5, 5), (12, 5), (5, 12)], float
    ).T
    assert list(dimension_class(length, width, np.array(6.35))) == [
        "general", "pitting", "axial grooving", "circumferential grooving", "pinhole",
        "axial slotting", "circumferential slotting",
    ]  # fmt: skip
