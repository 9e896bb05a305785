import numpy as np
import pytest

from geocorr.segmentation.steps.segment_pf import segment_pfs, side_pf

from closed_form import (
    DEPTH_OF_PF,
    RANDOM_DEPTH,
    RANDOM_PRESSURE,
    SOUND_BURST_MPA,
    assessed,
    chance_of_exceeding,
    netto_burst,
)
from small_survey import placed_defects

THIRDS = np.array([0.0, 100, 200, 300])


def close(expected):
    return pytest.approx(expected, rel=0.01, abs=1e-12)


def pits(chainage, pfs, **columns):
    depths = [DEPTH_OF_PF[pf] for pf in pfs]
    return assessed(
        placed_defects(chainage, depth_pct=depths, length_mm=5, **columns), RANDOM_DEPTH
    )


def test_independent_leaks_combine_in_each_segmentation():
    thirds, whole = segment_pfs(pits([10, 50, 250], [0.5, 0.2, 0.1]), [THIRDS, THIRDS[[0, -1]]])
    assert list(thirds.failure.lower) == close([0.5, 0, 0.1])
    assert list(thirds.failure.pf) == close([1 - 0.5 * 0.8, 0, 0.1])
    assert list(thirds.by_mode["pf_leak"]) == close([0.6, 0, 0.1])
    assert list(thirds.by_mode["pf_burst"] + thirds.by_mode["pf_rupture"]) == close([0, 0, 0])
    assert list(thirds.sound) == close([0, 0, 0])
    assert list(whole.failure.pf) == close([1 - 0.5 * 0.8 * 0.9])


def test_repaired_and_uncounted_defects_add_nothing():
    flags = {"repaired": [True, False, False], "counted": [True, False, True]}
    (thirds,) = segment_pfs(pits([10, 20, 30], [0.5, 0.2, 0.1], **flags), [THIRDS])
    assert list(thirds.failure.upper) == close([0.1, 0, 0])


def test_under_one_pressure_a_segment_is_as_weak_as_its_weakest_defect():
    defects = placed_defects([10, 50], depth_pct=[50, 45], length_mm=200)
    (pf,) = segment_pfs(assessed(defects, RANDOM_PRESSURE), [THIRDS[:2]])
    burst = netto_burst([50, 45], 200)
    alone = chance_of_exceeding(burst)
    assert list(pf.failure.pf) == close([alone[0]])
    assert list(pf.failure.upper) == close([1 - np.prod(1 - alone)])
    assert list(pf.by_mode["pf_leak"]) == [0]
    assert list(pf.by_mode["pf_rupture"]) == close([alone[0]])
    assert list(pf.sound) == close([chance_of_exceeding(SOUND_BURST_MPA)])

    allowed = chance_of_exceeding(burst[:1], maop=0.8 * 10.34)
    assert pf.failure.highest_pressure(allowed) == pytest.approx([0.8], abs=0.02)


def test_a_side_has_the_pf_of_its_own_live_defects():
    sides = ["internal", "external", "internal", "internal"]
    defects = pits(
        [10, 20, 30, 150], [0.2, 0.5, 0.1, 0.5], side=sides, counted=[True] * 3 + [False]
    )
    assert list(side_pf(defects, "internal", THIRDS).pf) == close([1 - 0.8 * 0.9, 0, 0])
