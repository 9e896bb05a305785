import numpy as np
import pytest

from geocorr.inputs.side_tables.repair_table import RepairTable
from geocorr.survey.repairs import repaired

from reading import questions_for, told
from small_survey import placed_defects, placed_features


def credited(at, sleeves=None, table=None, direction=1, confirmed=None, **columns):
    """`sleeves` maps a row's distance to "start", "end" or its length in mm."""
    sleeves = sleeves or {}
    edges = [value if isinstance(value, str) else None for value in sleeves.values()]
    lengths = [np.nan if isinstance(value, str) else value for value in sleeves.values()]
    rows = placed_features(list(sleeves), "sleeve", edge=edges, length_mm=lengths)
    questions = questions_for(confirmed=confirmed or {})
    done = repaired(placed_defects(at, **columns), rows, table, direction, questions)
    return list(done), told(questions)


def table_of(along, start, end):
    return RepairTable(along, np.array([start], float), np.array([end], float))


@pytest.mark.parametrize("sleeves", [{10: "start", 12: "end"}, {10: 2000}])
def test_a_sleeve_covers_from_its_start_to_its_end(sleeves):
    assert credited([9.7, 10, 11.9, 12.3], sleeves) == ([False, True, True, False], "")


@pytest.mark.parametrize(
    "sleeves", [{10: "start"}, {12: "end"}, {10: "start", 61: "end"}, {10: 51_000}, {10: 0}]
)
def test_a_sleeve_with_no_clear_ends_repairs_nothing(sleeves):
    done, said = credited([11], sleeves)
    assert done == [False]
    assert "no start and end within 50 m" in said


def test_a_sleeve_of_fifty_metres_still_counts():
    assert credited([59], {10: "start", 60: "end"}) == ([True], "")


def test_a_note_counts_unless_the_sleeve_beside_it_shows_otherwise():
    done, said = credited([9.7, 9.9, 12.05, 12.15], {10: "start", 12: "end"}, noted_repair=True)
    assert done == [True, False, False, True]
    assert "past an end of it (row 3, 4)" in said


@pytest.mark.parametrize(("along", "start", "expected"), [("odometer", 5, 0), ("chainage", 205, 1)])
def test_a_table_is_measured_along_the_odometer_or_the_chainage(along, start, expected):
    table = table_of(along, start, start + 2)
    done, _ = credited([106, 206], table=table, odometer_m=[6, 106], along_m=[6, 106])
    assert list(np.flatnonzero(done)) == [expected]


@pytest.mark.parametrize(
    "cover", [{"sleeves": {10: 2000}}, {"table": table_of("odometer", 10, 12)}]
)
def test_the_whole_defect_must_be_covered_unless_the_user_confirms_it(cover):
    sizes = {"length_mm": [500.0, 500.0, 520.0]}
    done, said = credited([9.9, 11.5, 11.5], **cover, **sizes)
    assert done == [False, True, False]
    assert "past an end of it (row 4)" in said
    confirmed = credited([9.9, 11.5, 11.5], confirmed={"overhang": True}, **cover, **sizes)
    assert confirmed == ([False, True, True], "")


@pytest.mark.parametrize(("direction", "expected"), [(1, [True, False]), (-1, [False, True])])
def test_a_defect_extends_the_way_that_the_tool_ran(direction, expected):
    table = table_of("chainage", 10, 12)
    assert credited([10.1, 11.9], table=table, direction=direction, length_mm=300.0)[0] == expected


def test_a_defect_that_bridges_two_sleeves_is_not_covered():
    assert credited([10.5], {10: 1000, 11.2: 1000}, length_mm=1000.0)[0] == [False]


def test_an_unclear_note_is_asked_about_only_where_no_sleeve_settles_it():
    done, said = credited([11, 30], {10: 2000}, unclear_note=["Repaired?", "Repaired, maybe"])
    assert done == [True, False]
    assert '"Repaired, maybe" (row 3)' in said
    assert "Repaired?" not in said
