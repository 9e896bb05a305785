import numpy as np
import pandas as pd
import pytest
from scipy import stats

from geocorr._core.notes import Notes
from geocorr.segmentation.steps.equal_sections import (
    depth_correlation,
    length_effect_columns,
    section_edges,
)

from small_survey import placed_defects, small_survey, stretches


@pytest.mark.parametrize(
    ("inspected", "section_length", "expected"),
    [
        ([(100, 300), (500, 1100)], None, (100, 1100, 20)),
        ([(1000, 13_800)], None, (1000, 13_800, 128)),
        ([], None, (0, 20_000, 128)),
        ([(100, 1100)], "300 m", (100, 1100, 3)),
        ([(100, 110)], None, (100, 110, 1)),
    ],
)
def test_sections_span_the_inspected_line(inspected, section_length, expected):
    survey = small_survey(
        placed_defects([]),
        length=20_000,
        inspected=stretches(*inspected),
        reliability={"section_length": section_length} if section_length else {},
    )
    start, end, n_sections = expected
    assert section_edges(survey) == pytest.approx(np.linspace(start, end, n_sections + 1))


def correlation_of(depths):
    """Each section of 100 m has two defects, whose mean is the given depth."""
    sections = 500 + 100.0 * np.arange(len(depths) + 1)
    spread = np.random.default_rng(1).normal(0, 5, len(depths))
    defects = pd.DataFrame(
        {
            "chainage_m": np.r_[sections[:-1] + 10, sections[:-1] + 90],
            "depth_pct": np.r_[depths - spread, depths + spread],
        }
    )
    notes = Notes()
    return depth_correlation(defects.dropna(), sections, notes), notes.rows[0][1]


@pytest.mark.parametrize(("sd", "is_rough"), [(1, True), (2, False)])
def test_the_correlation_distance_of_smoothed_noise(sd, is_rough):
    # White noise under a Gaussian kernel of sd s has the autocorrelation exp(-(lag / 2s)^2).
    kernel = stats.norm.pdf(np.arange(-10, 11), 0, sd)
    depths = 30 + np.convolve(np.random.default_rng(0).normal(size=5000), kernel, "valid")
    correlation, said = correlation_of(depths)
    assert correlation.distance == pytest.approx(200 * sd, rel=0.1)
    assert f"100 m sections have a correlation distance of {correlation.distance:.0f} m." in said
    assert ("is rough" in said) == is_rough


def test_alternating_depths_have_no_correlation_distance():
    depths = np.tile([20.0, 40.0], 18)
    depths[4:6] = np.nan
    correlation, said = correlation_of(depths)
    assert list(correlation.lags) == list(range(100, 1300, 100))
    assert list(correlation.observed) == pytest.approx([-1, 1] * 6)
    assert "show no correlation" in said


def length_effect(start, end, pf, section_pf, length=None, distance=None):
    segments = pd.DataFrame({"from_m": [start], "to_m": [end], "pf": [pf]})
    sections = 500 + 100.0 * np.arange(len(section_pf) + 1)
    length = np.array([length or end - start], float)
    columns = length_effect_columns(segments, length, sections, np.array(section_pf), distance)
    return {name: values.item() for name, values in columns.items()}


def test_a_long_segment_takes_the_mean_pf_of_its_sections():
    section_pf = [0.4, 0.02, 0.01, 0.03, 0.02, 0.4]
    columns = length_effect(600, 1000, 0.05, section_pf, distance=300)
    beta = stats.norm.isf(0.02)
    assert columns["pf_independent"] == pytest.approx(1 - 0.98**4)
    assert columns["pf_eq10"] == pytest.approx(0.02 * (1 + beta * 400 / (np.sqrt(np.pi) * 300)))


def test_the_mean_is_over_the_inspected_length_and_never_above_the_segments_pf():
    section_pf = [0.02, 0, 0.02, 0.02, 0.02]
    inspected = length_effect(500, 1000, 0.05, section_pf, length=400)
    assert inspected["pf_independent"] == pytest.approx(1 - 0.98**4)
    assert length_effect(500, 1000, 0.01, section_pf)["pf_independent"] == pytest.approx(
        1 - 0.99**5
    )


@pytest.mark.parametrize(
    ("end", "pf", "section_pf"), [(800, 0.1, 0.02), (540, 0.1, 0.02), (1000, 1e-13, 1e-15)]
)
def test_a_short_or_very_safe_segment_spreads_its_own_pf(end, pf, section_pf):
    independent = length_effect(500, end, pf, [section_pf] * 5)["pf_independent"]
    assert independent == pytest.approx(pf, rel=1e-6, abs=0)
