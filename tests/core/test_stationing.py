import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocorr._core.positions import Position
from geocorr._core.stationing import Stationing
from geocorr._core.units import METRES

# 2+000 back is 1+800 ahead at 1,000 m along the pipe, and 2+500 is 3+000 at 1,700 m.
LINE = Stationing.of(1000, 4000, 1000, [(2000, 1800), (2500, 3000)])


def test_stations_by_hand():
    assert list(LINE.texts([1000, 1900, 2100, 2300.5, 2800, 4000])) == [
        "1+000", "1+900 BK", "1+900 AH", "2+100.5", "3+100", "4+300",
    ]  # fmt: skip
    assert (LINE.text(2700, "left"), LINE.text(2700)) == ("2+500", "3+000")


def test_feet_count_hundreds_and_rounding_carries():
    feet = Stationing(unit="ft")
    assert list(feet.texts(np.array([1034.05, 99.999, -20, -0.001]) * 0.3048)) == [
        "10+34.05", "1+00", "-0+20", "0+00",
    ]  # fmt: skip
    assert feet.texts([np.nan]).isna().all()


def test_a_station_may_repeat_be_skipped_or_lie_past_an_end():
    found = LINE.readings([1900, 2700, 990, 4310])
    assert list(found.earliest) == [1900, 2700, 990, 4010]
    assert list(found.latest) == [2100, 2700, 990, 4010]
    assert list(found.is_skipped) == [False, True, False, False]


@pytest.mark.parametrize("step", [1, -1])
def test_the_order_of_the_rows_settles_what_it_can(step):
    stations = np.array([1100, 1300, 1500, 1700, 1950, 1850, 2200, 2400.0])[::step]
    found = LINE.in_order(stations, LINE.readings(stations))
    assert list(found.earliest[::step]) == [1100, 1300, 1500, 1700, 1950, 2050, 2400, 2600]
    assert not found.is_ambiguous.any()
    stations = np.array([1100, 1300, 1500, 1700, 1850, 1950, 2200, 2400.0])[::step]
    assert LINE.in_order(stations, LINE.readings(stations)).is_ambiguous.sum() == 2


@pytest.mark.parametrize(
    ("text", "message"), [("1+900", "1.900 BK. or .1.900 AH"), ("2+700", "skips")]
)
def test_a_setting_must_name_one_place(text, message):
    with pytest.raises(ValueError, match=message):
        LINE.chainage_of(Position.read(text))


def test_a_position_keeps_its_mark_on_the_way_to_a_worker():
    assert LINE.chainage_of(pickle.loads(pickle.dumps(Position.read("1+900 AH")))) == 2100


def test_ticks_are_round_stations_with_room_between():
    ticks = LINE.round_chainages(1000, 1000, 4000)
    assert list(LINE.texts(ticks)) == ["1+000", "2+000 AH", "4+000"]


@given(st.integers(0, 10_000), st.sampled_from(["m", "ft", "usft"]))
def test_a_written_station_leads_back_to_its_place(seed, unit):
    rng = np.random.default_rng(seed)
    n_series = rng.integers(1, 6)
    edges = np.r_[0, np.cumsum(rng.uniform(100, 3000, n_series))]
    firsts = rng.uniform(-500, 6000, n_series)
    line = Stationing(edges, firsts, rng.choice([1.0, -1.0], n_series), unit, "project")
    chainage = rng.uniform(0, edges[-1], 20)
    texts = line.texts(chainage)
    back = [line.chainage_of(Position.read(text)) for text in texts]
    assert back == pytest.approx(chainage, abs=0.0051 * METRES[unit])
    assert list(line.texts(back)) == list(texts)
