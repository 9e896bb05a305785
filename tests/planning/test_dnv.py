import numpy as np
import pytest

from geocorr.planning.rules.dnv import DnvRules, depth_factor
from geocorr.project.rules import Rules
from geocorr.reliability.burst import MODELS

from helpers import flaws


@pytest.mark.parametrize(
    ("safety_class", "factor"),
    [("low", 1.2), ("medium", 1.28), ("high", 1.32), ("very_high", 1.43)],
)
def test_the_factor_on_depth_has_its_tabled_value_and_no_jump(safety_class, factor):
    assert depth_factor(safety_class, np.array(0.08)) == pytest.approx(factor, abs=0.006)
    assert np.abs(np.diff(depth_factor(safety_class, np.linspace(0, 0.16, 1601)))).max() < 0.006


def test_the_allowable_pressure_is_zero_once_the_factored_depth_is_the_wall():
    assert DnvRules(Rules(), "gas").strength(flaws([0.71, 0.9], 200, depth_sd=0.08)).max() == 0


@pytest.mark.parametrize(
    ("diameter", "wall", "smts", "depth", "length", "expected"),
    [(812.8, 19.1, 530.9, 13.4, 203.2, 15.8663), (219, 14.5, 455.1, 9, 200, 34.0118)],
)
def test_part_b(diameter, wall, smts, depth, length, expected):
    flaw = flaws(depth / wall, length, diameter=diameter, wall=wall, smts=smts)
    assert MODELS["dnv"](flaw) / 1.05 == pytest.approx(expected, abs=1e-4)
