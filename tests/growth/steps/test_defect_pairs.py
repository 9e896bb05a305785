import numpy as np
import pandas as pd
import pytest

from geocorr._core.notes import Notes
from geocorr.growth.alignment import Alignment
from geocorr.growth.steps.defect_pairs import pair_defects, values_at
from geocorr.growth.steps.run_alignment import AlignedRuns

from small_outlook import said
from small_survey import placed_defects, placed_features, small_survey, stretches

UNCOVERED = "not covered by both"


def paired(old, new, shift=0.0, sign=1, **settings):
    """Pair two runs, where the new odometer reads `sign` times the old one's plus `shift`."""
    notes = Notes()
    alignment = Alignment(np.zeros(1), np.array([shift]), sign, "girth welds", np.empty((0, 2)))
    runs = AlignedRuns(*small_survey(old, new, **settings).runs, alignment)
    pairs, *_ = pair_defects(runs, notes)
    return pairs, notes


def reading(notes, item):
    return next(text for _, name, text in notes.readings if name == item)


def test_every_defect_of_either_run_has_a_status_and_its_listed_values():
    at = np.array([10, 10.12, 50, 90])
    old = placed_defects(
        at + 3, along_m=at - 7, odometer_m=at - 7, depth_pct=[20, 30, 25, 15],
        length_mm=[40, 40, 200, 20],
    )  # fmt: skip
    at = np.array([10, 50, 50.15, 130])
    new = placed_defects(
        at + 100, along_m=at, odometer_m=at, depth_pct=[35, 27, 22, 12], length_mm=[170, 60, 40, 20]
    )
    pairs, notes = paired(old, new, shift=7)
    columns = [
        "status", "old", "new", "defect_id", "source_row", "odometer_m", "chainage_m", "depth_pct",
        "previous_source_row", "previous_odometer_m", "previous_depth_pct",
    ]  # fmt: skip
    assert pairs[columns].fillna(0).round(6).to_numpy().tolist() == [
        ["matched", 0, 0, 1, 2, 10, 110, 35, 2, 3, 20],
        ["matched", 2, 1, 2, 3, 50, 150, 27, 4, 43, 25],
        ["merged", 1, 0, 1, 2, 10, 110, 35, 3, 3.12, 30],
        ["split", 2, 2, 3, 4, 50.15, 150.15, 22, 4, 43, 25],
        ["new", -1, 3, 4, 5, 130, 230, 12, 0, 0, 0],
        ["not seen again", 3, -1, 0, 0, 0, 190, 0, 5, 83, 15],
    ]
    np.testing.assert_array_equal(pairs["confidence"][2:], [np.nan, np.nan, 1, 1])
    assert reading(notes, "defects").startswith("2 matched, 1 ")
    assert reading(notes, "false matches") == "at most about 0% of 2 pairs, by shifting one run"
    assert not notes.rows


@pytest.mark.parametrize(
    ("before", "after", "matched"),
    [("internal", "external", False), ("internal", "internal", True), (None, "internal", True)],
)
def test_defects_on_opposite_sides_of_the_wall_do_not_pair(before, after, matched):
    pairs, _ = paired(placed_defects([10], side=before), placed_defects([10], side=after))
    assert ("matched" in set(pairs["status"])) == matched


@pytest.mark.parametrize(("degrees", "status"), [(55, "merged"), (60, "not seen again")])
def test_a_wide_defect_covers_half_its_arc_either_way(degrees, status):
    # 200 mm is 84° of this pipe; half of that and 15° for the clock's error make 57°.
    old = placed_defects([10, 10.1], clock_deg=[90, 90 + degrees], length_mm=[300, 20])
    pairs, _ = paired(old, placed_defects([10], length_mm=300, width_mm=200))
    assert list(pairs["status"]) == ["matched", status]


@pytest.mark.parametrize(("at", "status"), [(11.05, "merged"), (11.15, "not seen again")])
def test_a_defect_reaches_from_its_listed_place_for_its_length(at, status):
    old = placed_defects([10, at], length_mm=[1000, 20])
    pairs, _ = paired(old, placed_defects([10], length_mm=1000))
    assert list(pairs["status"]) == ["matched", status]


@pytest.mark.parametrize("welds", [[], np.arange(0, 2000, 10)])
def test_a_defect_where_the_other_run_did_not_inspect_is_neither_new_nor_gone(welds):
    inspected = [stretches((0, 600), (800, 2000)), stretches((0, 200), (400, 2000))]
    pairs, notes = paired(
        placed_defects([100, 300, 750]),
        placed_defects([350, 700, 900]),
        inspected=inspected,
        features=placed_features(welds),
    )
    assert list(pairs["status"][:3]) == ["new", UNCOVERED, "new"]
    assert list(pairs["status"][3:]) == ["not seen again", UNCOVERED, "not seen again"]
    assert list(pairs["confidence"].isna()) == [False, True, False] * 2
    assert f"2 {UNCOVERED}" in reading(notes, "defects")


def test_coverage_is_judged_where_each_run_is_placed_whichever_way_it_went():
    # The old run went against the chainage, and the project puts it 500 m too far on.
    old = placed_defects([600, 1400], along_m=[900, 100])
    new = placed_defects([50, 70, 930, 950])
    inspected = [stretches((560, 1440)), stretches((40, 500))]
    pairs, _ = paired(old, new, shift=1000, sign=-1, inspected=inspected)
    assert list(pairs["status"][:4]) == [UNCOVERED, "new", "new", UNCOVERED]
    assert list(pairs["status"][4:]) == ["not seen again", UNCOVERED]


def test_a_pair_stays_a_pair_outside_the_inspected_stretches():
    pairs, _ = paired(placed_defects([900]), placed_defects([900]), inspected=stretches((0, 100)))
    assert list(pairs["status"]) == ["matched"]


@pytest.mark.parametrize(("way", "expected"), [(1, "+40°"), (-1, "+40°, mirrored")])
def test_the_turn_between_the_clocks_is_reported(way, expected):
    at = 10.0 * np.arange(18)
    clock = 47.0 * np.arange(18) % 360
    turned = (way * clock + 40) % 360
    _, notes = paired(placed_defects(at, clock_deg=clock), placed_defects(at, clock_deg=turned))
    assert reading(notes, "clock offset") == expected


def test_pairs_that_a_shift_would_also_give_are_doubted():
    evenly = placed_defects(3.0 * np.arange(5))
    assert "still pairs 80% as many" in said(paired(evenly, evenly)[1], "warning")


def test_walls_that_differ_by_over_a_twentieth_are_pointed_out():
    at = [10, 30, 50]
    _, notes = paired(placed_defects(at, wall_mm=[6.6, 6.8, 9.5]), placed_defects(at))
    assert "at 2 matched defects, such as 6.8 and 6.35 mm" in said(notes, "warning")


def test_a_row_that_a_run_lacks_has_no_value():
    np.testing.assert_array_equal(values_at(pd.Series([4, 5]), np.array([1, -1])), [5, np.nan])
