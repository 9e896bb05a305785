from xml.etree import ElementTree

import numpy as np
import pytest

from geocorr.report.html.along_line import shade_uninspected
from geocorr.report.html.plots import Axis, Plot

from stored_layers import stored


def unit_plot(title="Plot"):
    """One unit is one pixel: x starts at 52, and y = 0 is 108 down."""
    return Plot(title, Axis(0, 794), Axis(0, 88))


def marks(plot):
    _grid, *paths = ElementTree.fromstring(plot.__html__()).findall("path")
    return [path.get("d") for path in paths]


@pytest.mark.parametrize(
    ("axis", "ticks"),
    [
        (Axis(-0.6, 1), [-0.5, 0, 0.5, 1]),
        (Axis(0, 100, unit=0.3048), [0, 30.48, 60.96, 91.44]),
        (Axis(1e-8, 1, log=True), [1, 1e-3, 1e-6]),
    ],
)
def test_ticks_are_round(axis, ticks):
    assert axis.ticks(4) == pytest.approx(ticks)


def test_values_beyond_a_log_axis_are_held_at_its_ends():
    assert Axis(1e-4, 1, log=True).share([0, 1e-3, 7]) == pytest.approx([0, 0.25, 1])


def test_an_axis_around_values_ignores_those_that_it_cannot_show():
    linear = Axis.around([0, np.nan, 100])
    logarithmic = Axis.around([0, 13, 100], log=True)
    assert (linear.low, linear.high) == (-6, 106)
    assert (logarithmic.low, logarithmic.high) == (10, 130)


def test_an_unknown_value_breaks_a_line_and_has_no_dot():
    plot = unit_plot()
    plot.line([0, 10, 20, 30], [0, 8, np.nan, 88])
    plot.dots([10, 20], [8, np.nan])
    assert marks(plot) == ["M52.0,108.0 62.0,100.0M82.0,20.0", "M62.0,100.0h0"]


def test_a_box_with_no_size_is_still_seen():
    plot = unit_plot()
    plot.boxes((10, 10), (8, 8), "red")
    assert marks(plot) == ["M62.0,99.2H63.5V100.8H62.0z"]


def test_the_pipe_between_and_after_inspected_stretches_is_shaded():
    layers = {
        "centreline": stored("centreline", from_m=[0], to_m=794),
        "inspected": stored("inspected", from_m=[0, 200], to_m=[100, 700]),
    }
    plot = unit_plot()
    shade_uninspected(plot, layers)
    assert marks(plot) == ["M152.0,19.2H252.0V108.8H152.0zM752.0,19.2H846.0V108.8H752.0z"]


def test_titles_and_tips_stay_text():
    plot = unit_plot('<b>"')
    plot.boxes((0, 9), None, "red", tip="</title>")
    svg = ElementTree.fromstring(plot.__html__())
    assert svg.get("aria-label") == '<b>"'
    assert svg.find("path/title").text == "</title>"
