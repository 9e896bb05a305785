from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from geocorr.reliability.effective_area import Profiles, effective_burst
from geocorr.reliability.interaction import Boxes

from helpers import defects, flaws
from small_plan import modified_b31g, on_x60

PIPE = {"diameter": 610, "wall": 8, "smys": 413.7}
RIVER = np.array([0, 1, 2, 4, 4.8, 3, 1, 1, 0])  # mm deep, at steps of 50 mm
THREE_BOXES = ([500, 500.14, 500.2], [30, 60, 20], [100, 60, 100])


def by_area(start, length, depth, side=1, number=0):
    flaw = flaws(depth, length, **PIPE)
    number, side = (np.broadcast_to(values, len(flaw)) for values in (number, side))
    boxes = Boxes(flaw, np.array(start, float), np.zeros(len(flaw)), side)
    return effective_burst(Profiles.of_boxes(number, boxes), flaw[: number.max() + 1])


def by_search(start, length, depth, side):
    """Try every two edges, on a profile that is drawn millimetre by millimetre."""
    walls = np.zeros((2, max(start + length)))
    for first, size, deep, wall in zip(start, length, depth, side < 0, strict=True):
        stretch = walls[int(wall), first : first + size]
        stretch[:] = np.maximum(stretch, deep)
    edges = np.unique(np.r_[start, start + length])
    lost = walls.sum(axis=0)
    return min(
        modified_b31g(100 * lost[a:b].mean() / 0.85, b - a) for a, b in combinations(edges, 2)
    )


@pytest.mark.parametrize("seed", range(10))
def test_several_clusters_at_once_equal_a_search_of_each(seed):
    rng = np.random.default_rng(seed)
    number = rng.permutation(np.arange(36) % 3)
    boxes = rng.integers(0, 900, 36), rng.integers(5, 200, 36), rng.uniform(0.05, 0.49, 36)
    boxes = (*boxes, rng.choice([1, 1, -1], 36))
    expected = [by_search(*(values[number == n] for values in boxes)) for n in range(3)]
    assert by_area(*boxes, number) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_a_cluster_far_longer_than_a_joint_is_judged_a_hair_on_the_safe_side(seed):
    rng = np.random.default_rng(seed)
    length = rng.integers(1000, 9000, 40)
    boxes = np.cumsum(length) - length, length, rng.uniform(0.4, 0.4002, 40), np.ones(40, int)
    expected = by_search(*boxes)
    assert expected * (1 - 4e-4) < by_area(*boxes)[0] < expected


def test_a_flat_profile():
    assert by_area([0], [400], [0.6]) == pytest.approx(5.900, abs=5e-4)


def test_boxes_that_interact_and_a_lone_one():
    rows = pd.concat([defects(*THREE_BOXES), defects([900])])
    result = on_x60(rows, rules={"method": "effective_area"})
    found = result.defects
    assert list(found["burst_effective_mpa"].fillna(0)) == pytest.approx(
        [9.814] * 3 + [0], rel=1e-3
    )
    assert list(found["rule_burst_mpa"]) == pytest.approx(
        [9.814] * 3 + [found["burst_mpa"][3]], rel=1e-3
    )
    assert on_x60(rows).defects["rule_burst_mpa"][0] == pytest.approx(7.306, rel=1e-3)


@pytest.mark.parametrize("has_cluster_row", [True, False])
def test_the_members_of_a_cluster_give_its_profile(has_cluster_row):
    rows = defects(*THREE_BOXES, kind="metal loss", cluster_id=7)
    if has_cluster_row:
        rows = pd.concat([defects([500], 60, 300, kind="cluster", cluster_id=7), rows])
    found = on_x60(rows, rules={"interaction": "touching"}).defects["burst_effective_mpa"]
    assert list(found) == pytest.approx([9.814] * len(rows), rel=1e-3)


def test_members_that_cover_little_of_their_cluster_earn_it_no_credit():
    rows = defects(
        [500, 500, 500.1], 60, [900, 50, 50], kind=["cluster", "metal loss", "metal loss"]
    )
    found = on_x60(rows, rules={"method": "effective_area"}).defects
    assert found["rule_burst_mpa"].max() == pytest.approx(modified_b31g(60, 900), rel=1e-3)


@pytest.mark.parametrize("by_name", [False, True])
def test_a_river_bottom_profile(by_name):
    points = pd.DataFrame({"distance_m": 0.05 * np.arange(9), "depth_mm": RIVER})
    points = points.assign(feature_id="B") if by_name else points + np.array([500, 0])
    rows = defects([100, 500], 60, 400, feature_id=["A", "B"])
    result = on_x60(rows, inspection={"river_bottom": {"data": points}})
    assert list(result.defects["burst_effective_mpa"].fillna(0)) == pytest.approx(
        [0, 8.825], rel=1e-3
    )
    assert result.defects["burst_mpa"][1] == pytest.approx(7.053, rel=1e-3)


def test_a_profile_that_is_shallower_than_its_defect_is_deepened_and_a_short_one_is_not_used():
    points = pd.DataFrame({"distance_m": [100, 100.2, 100.4, 500, 500.1], "depth_pct": 20})
    result = on_x60(defects([100, 500], 60, 400), inspection={"river_bottom": {"data": points}})
    assert list(result.defects["burst_effective_mpa"].fillna(0)) == pytest.approx(
        [5.9, 0], rel=1e-3
    )
    assert "Which defect has the profile" in result.layers["doubts"]["question"].item()


def test_the_vendors_figure_stands_beside_ours():
    found = on_x60(defects([100], **{"Effective Area Pburst [psi]": 1450.4})).defects
    assert found["vendor_effective_mpa"].item() == pytest.approx(10, rel=1e-4)
