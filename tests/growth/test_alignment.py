from functools import cache

import numpy as np
import pandas as pd
import pytest

from geocorr.growth.alignment import Trace, align
from geocorr.synthetic.listings import girth_welds

from helpers import real

NONE = np.empty(0)


@pytest.mark.parametrize("seed", range(10))
def test_replaced_pipe(seed):
    rng = np.random.default_rng(seed)
    welds = girth_welds(8000, rng)
    fresh = welds[300] + girth_welds(welds[340] - welds[300] + 17, rng)[1:-1]
    old, new = welds * 1.004, np.r_[welds[:301], fresh, welds[340:] + 17] + 250
    new = new + rng.normal(0, 0.02, len(new))
    i, j = align(Trace(old, NONE), Trace(new, NONE)).welds.T
    right = np.where(i <= 300, i == j, (i >= 340) & (len(old) - i == len(new) - j))
    assert right.sum() == len(welds) - 39
    assert (~right).sum() <= 2  # new joints of the same length can fall in step by chance


def test_joints_all_alike_are_placed_by_markers():
    welds, marks = np.arange(0, 6000, 12.0), np.array([310.0, 1777, 2950, 5400])
    found = align(
        Trace(welds, NONE, {"marker": marks}),
        Trace(welds * 1.003 + 30, NONE, {"marker": marks * 1.003 + 30}),
    )
    assert found.welds.tolist() == [[n, n] for n in range(500)]


@pytest.mark.parametrize("seed", range(10))
def test_joints_that_differ_only_by_noise_are_not_matched_by_chance(seed):
    rng = np.random.default_rng(seed)
    old, new = (np.arange(0, 2400, 12.0) + rng.normal(0, 0.01, 200) for _ in range(2))
    assert align(Trace(old, NONE), Trace(new, NONE)).welds.tolist() == [[n, n] for n in range(200)]


@cache
def real_welds(sheet):
    table = pd.read_excel(real("real/ILIDataV2.xlsx"), sheet, engine="calamine")
    event, distance = (
        table.filter(regex=f"(?i)^({name})").iloc[:, 0] for name in ("event", "log dist|ILI wheel")
    )
    welds = event.str.replace(" ", "") == "GirthWeld"
    return distance[welds].to_numpy() * 0.3048, table.iloc[:, 0][welds].to_numpy()


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("sheets", [("2007", "2015"), ("2015", "2022")])
def test_real_welds_with_joint_numbers_hidden(sheets, seed):
    rng, runs = np.random.default_rng(seed), []
    for at, number in map(real_welds, sheets):
        keep = rng.random(len(at)) > 0.03
        runs.append((at[keep], number[keep]))
    (old, old_numbers), (new, new_numbers) = runs
    i, j = align(Trace(old, NONE), Trace(new, NONE)).welds.T
    common = np.intersect1d(old_numbers, new_numbers)
    is_right = old_numbers[i] == new_numbers[j]
    # The vendors renumbered a few welds, so only the numbers that both runs use tell the truth.
    is_known = np.isin(old_numbers[i], common) & np.isin(new_numbers[j], common)
    assert is_right.sum() >= 0.993 * len(common)
    assert np.sum(is_known & ~is_right) <= 0.001 * len(common)
