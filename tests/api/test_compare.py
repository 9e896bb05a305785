import pytest

import geocorr

from helpers import defects, project


@pytest.fixture(scope="module")
def result():
    settings = {"methods": ["whole", "static", "changepoint"], "static_length": "500 m"}
    return geocorr.assess(project(defects([100, 1200], [20, 62], 90), segmentation=settings))


def test_the_overlay_has_both_methods_breaks_and_the_scores_no_other_method(result):
    comparison = geocorr.compare(result, "Segments_Static", "WHOLE")
    assert list(comparison.overlay["to_m"]) == pytest.approx([500, 1000, 1500, 2000])
    assert list(comparison.overlay.length) == pytest.approx([500] * 4)
    assert comparison.scores.set_index("method")["n_segments"].to_dict() == {
        "whole": 1,
        "static": 4,
    }


def test_a_method_is_not_compared_with_itself(result):
    with pytest.raises(geocorr.InputError, match=r"two different.*whole, static, changepoint"):
        geocorr.compare(result, "static", "segments_static")
