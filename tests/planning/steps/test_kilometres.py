import numpy as np
import pytest

from geocorr.planning.steps.kilometres import fixed_kilometres, kilometre_table

from small_outlook import line_of
from small_survey import placed_defects, small_survey, stretches


@pytest.fixture(scope="module")
def kilometres():
    """A quarter of the second kilometre was inspected, and nothing after it."""
    survey = small_survey(
        placed_defects([100, 200, 1000, 3100]),
        length=3500,
        inspected=stretches((0, 1250)),
        hca=[(2100, 2200)],
        consequence={"targets": {"hca": 1e-4}},
    )
    return fixed_kilometres(survey, line_of(survey))


def test_the_line_is_cut_at_kilometre_posts(kilometres):
    assert list(kilometres.edges) == [0, 1000, 2000, 3000, 3500]
    assert list(kilometres.of_defect) == [0, 0, 1, 3]
    assert list(kilometres.targets) == [1e-3, 1e-3, 1e-4, 1e-3]


def test_the_allowance_is_the_target_over_the_inspected_length(kilometres):
    expected = -np.log([0.999, 0.999, 0.9999, 0.999]) * [1, 0.25, 1, 0.5]
    assert kilometres.allowed == pytest.approx(expected)
    hazards = -np.log(0.999) * np.array([0.2, 0.3, 0.5, 1])
    assert kilometres.share_used(hazards) == pytest.approx([0.5, 2, 0, 2])


def test_the_table_bounds_pf_and_leaves_blank_what_is_not_known(kilometres):
    table = kilometre_table(kilometres, np.array([0.1, 0.5, 0.1, 0.2]))
    expected = {
        "from_m": [0, 1000, 2000, 3000],
        "to_m": [1000, 2000, 3000, 3500],
        "inspected_m": [1000, 250, 0, 0],
        "pf_lower": [0.5, 0.1, np.nan, 0.2],
        "pf_upper": [0.55, 0.1, np.nan, 0.2],
        "pf_per_km": [0.55, 1 - 0.9**4, np.nan, 1 - 0.8**2],
        "target_per_km": [1e-3, 1e-3, 1e-4, 1e-3],
    }
    assert list(table) == list(expected)
    np.testing.assert_allclose(table.T, list(expected.values()))


def test_half_a_metre_of_clean_inspected_pipe_is_known_and_sets_the_allowance():
    survey = small_survey(placed_defects([]), inspected=stretches((0, 0.5)))
    kilometres = fixed_kilometres(survey, line_of(survey))
    assert list(kilometres.lengths) == [0.5, 1000]
    np.testing.assert_array_equal(kilometre_table(kilometres, np.empty(0))["pf_upper"], [0, np.nan])
