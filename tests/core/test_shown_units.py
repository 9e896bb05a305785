"""Quantities in a sentence. The US figures are worked by hand from the units' definitions."""

import numpy as np
import pytest

from geocorr._core.shown_units import Units, showing, shown
from geocorr._core.stationing import Stationing

US = Units(us=True)
METRIC = Units()


def test_us_quantities_have_known_answers():
    assert US.distance(304.8) == "1,000 ft"
    assert US.distance(-3.048, "+,.1f") == "-10.0 ft"
    assert US.distance(50, "g") == "164 ft"
    assert US.long_distance(16093.44) == "10 mi"
    assert US.length(2414.016) == "1.50 mi"
    assert US.size(9.525) == "0.375 in"
    assert US.diameter(168.275) == "6.625 in"
    assert US.pressure(6.894757) == "1,000 psi"
    assert US.pressure(0.6894757, "+.3f") == "+100 psi"
    assert US.rate(0.254) == "10.0"
    assert US.place(381) == "station 12+50"
    assert US.between(30.48, 3048) == "station 1+00 to 100+00"


def test_metric_quantities_follow_their_format():
    assert METRIC.distance(1234.56, ",.1f") == "1,234.6 m"
    assert METRIC.long_distance(5000, "g") == "5 km"
    assert METRIC.size(6.35, "g") == "6.35 mm"
    assert METRIC.pressure(10.3421, ".3f") == "10.342 MPa"
    assert METRIC.pf_per_length(0.25) == METRIC.count_per_length(0.25) == 0.25


def test_a_count_per_mile_is_in_proportion_but_a_pf_is_not():
    assert US.count_per_length(100.0) == pytest.approx(160.9344)
    per_mile = US.pf_per_length(np.array([0, 1e-12, 1e-3, 0.9, 1, np.nan]))
    expected = [0, 1.609344e-12, 1.608854e-3, 0.975416, 1, np.nan]  # 1 - (1 - p) ** 1.609344
    np.testing.assert_allclose(per_mile, expected, rtol=1e-6)


def test_a_position_takes_the_operators_stations_in_either_system():
    stationing = Stationing.of(0, 5000, 0, [(2000, 1800)])
    for is_us in (False, True):
        units = Units(is_us, stationing=stationing)
        assert units.between(500, 2000) == "station 0+500 to 2+000 BK"


def test_units_end_with_their_block_even_on_an_error():
    with pytest.raises(KeyError), showing(US):
        raise KeyError(shown().distance_unit)
    assert shown() == METRIC
