import pytest

from geocorr.growth.critical import critical_depth
from geocorr.reliability.burst import MODELS

from helpers import flaws


def test_critical_depth():
    flaw = flaws(0.1, [50, 200, 500, 520], diameter=1016, wall=12.7, smys=410, maop=6.9)
    depth = critical_depth(flaw, cap=2)
    assert depth == pytest.approx([17.168, 11.001, 8.703, 4.928], abs=1e-3)
    assert MODELS["b31g"](flaw.with_changes(depth=depth / 12.7))[1:] == pytest.approx(6.9)
