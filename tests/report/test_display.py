import numpy as np
import pytest

from geocorr.report.display import Display, number, percent, text_or_blank
from geocorr.report.palette import COLOURS, UNKNOWN, Scale

METRIC = Display(us=False, scale=Scale(1e-3))
US = Display(us=True, scale=Scale(1e-3))


@pytest.mark.parametrize(
    ("method", "value", "metric", "us"),
    [
        ("chainage", 3048, "3.048", "100+00"),
        ("chainage", -32.004, "-0.032", "-1+05"),
        ("length", 3218.688, "3.22 km", "2.00 mi"),
        ("length", 1000, "1.00 km", "3,281 ft"),
        ("length", 3.048, "3.0 m", "10.0 ft"),
        ("length", 0, "0 m", "0 ft"),
        ("length_or_blank", 0, "–", "–"),
        ("size", 6.35, "6.35 mm", "0.25 in"),
        ("size", np.nan, "–", "–"),
        ("pressure", 6.894757, "6.89 MPa", "1,000 psi"),
        ("pressure", np.nan, "–", "–"),
        ("rate", 0.254, "0.254", "10.0"),
    ],
)
def test_quantities_in_both_systems_of_units(method, value, metric, us):
    assert getattr(METRIC, method)(value) == metric
    assert getattr(US, method)(value) == us


def test_an_unknown_value_is_a_dash_and_zero_is_not():
    assert [number(np.nan), percent(np.nan), text_or_blank(None)] == ["–"] * 3
    assert [number(0), percent(0), text_or_blank(0)] == ["0", "0%", "0"]


def test_the_scale_has_two_decades_above_the_target_unless_they_pass_its_ceiling():
    assert Scale(1e-3).breaks == [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1]
    assert Scale(2e-2).breaks == [2e-6, 2e-5, 2e-4, 2e-3, 2e-2, 2e-1]
    assert Scale(2.5e-3).labels[:2] == ["up to 2.5e-6", "2.5e-6 to 2.5e-5"]


def test_a_break_belongs_to_the_colour_below_it():
    colours = [Scale(1e-3).colour(pf) for pf in (1e-6, 1.1e-6, 0.1, 1.0, np.nan)]
    assert colours == [COLOURS[0], COLOURS[1], COLOURS[5], COLOURS[6], UNKNOWN]
