import numpy as np
import pytest

import geocorr
from geocorr.schema.record import notes_of
from geocorr.synthetic.repeat_runs import Truth, two_runs

from helpers import defects, project, straight

EARLY, LATE = two_runs(2000, 300, np.random.default_rng(0), Truth())


def assessed(old, new, first="2015-01-01", gaps=(), **tables):
    runs = [{"data": old, "date": first, "gaps": gaps}, {"data": new, "date": "2020-01-01"}]
    settings = project(new, straight(2100), segmentation={"methods": "static"}, **tables)
    return geocorr.assess(settings | {"inspection": runs})


def test_swapped_dates_do_not_pass_for_slow_growth():
    result = assessed(LATE, EARLY)
    assert any("shallower in the later run" in text for text in result.warnings)
    assert result.defects["rate_mm_yr"].between(Truth.rate, 1.6 * Truth.rate).all()


def test_runs_close_in_time_are_doubted():
    assert any("12 days apart" in text for text in assessed(EARLY, LATE, "2019-12-20").warnings)


def test_a_run_with_no_defects_gives_no_figure_for_bias():
    result = assessed(EARLY, LATE[LATE["depth_pct"].isna()])
    assert not any("bias" in text for text in notes_of(result.layers, "assumption"))


def test_rates_are_told_in_the_display_units():
    result = assessed(EARLY, LATE, output={"units": "us"})
    text = notes_of(result.layers, "growth")[0]
    mean = result.layers["growth_rates"].query("name == 'external'")["mean_mm_yr"].item()
    assert "mils a year" in text
    assert float(text.split()[4]) == pytest.approx(mean / 0.0254, abs=0.05)


def test_runs_from_one_file_are_told_apart_by_date():
    warning = assessed(defects([100]), defects([700])).warnings[0]
    assert "data of 2015-01-01 and the inspection data of 2020-01-01" in warning


def test_walls_that_differ_between_runs_are_pointed_out():
    result = assessed(EARLY.assign(wall_mm=9.5), LATE)
    assert any("such as 9.5 and 6.35 mm" in text for text in result.warnings)


def test_defects_in_an_earlier_gap_are_not_new():
    old, new = (rows.dropna(subset="depth_pct") for rows in (EARLY, LATE))
    result = assessed(old[old["distance_m"] < 1000], new, gaps=[["1 km", "2.1 km"]])
    found = result.defects
    assert set(found["match"][found["chainage_m"] > 1020]) == {"not covered by both"}
    assert set(found["match"][found["chainage_m"] < 980]) == {"matched", "new"}
