import numpy as np
import pandas as pd
import pytest

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.project.sources import Repairs
from geocorr.survey.repairs import repaired

from small_survey import placed_defects, placed_features


def credited(at, sleeves=None, table=None, **columns):
    """`sleeves` maps a row's distance to "start", "end" or its length in mm."""
    sleeves = sleeves or {}
    edges = [value if isinstance(value, str) else None for value in sleeves.values()]
    lengths = [np.nan if isinstance(value, str) else value for value in sleeves.values()]
    rows = placed_features(list(sleeves), "sleeve", edge=edges, length_mm=lengths)
    notes = Notes()
    done = repaired(placed_defects(at, **columns), rows, table, "run", notes)
    return list(done), " ".join(text for level, text in notes.rows if level != "assumption")


def table_of(along=None, **columns):
    return Repairs(data=pd.DataFrame(columns), **({"along": along} if along else {}))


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
    assert "row 3, 4 is noted as repaired" in said


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (table_of("odometer", from_m=[5], to_m=[7]), [True, False]),
        (table_of("chainage", from_m=[205], to_m=[207]), [False, True]),
        (table_of(from_odometer_m=[5], to_m=[7]), [True, False]),
        (table_of(from_chainage_m=[205], to_m=[207]), [False, True]),
    ],
)
def test_a_table_is_measured_along_the_odometer_or_the_chainage(table, expected):
    done, _ = credited([106, 206], table=table, odometer_m=[6, 106], along_m=[6, 106])
    assert done == expected


def test_a_table_must_say_what_it_is_measured_along():
    with pytest.raises(InputError, match='along = "odometer"'):
        credited([6], table=table_of(from_m=[5], to_m=[7]))


def test_a_recoat_in_the_table_earns_nothing():
    table = table_of("odometer", from_m=[5, 15], to_m=[7, 17], type=["Sleeve", "Recoat"])
    done, said = credited([6, 16], table=table)
    assert done == [True, False]
    assert "row 2 is work that adds no strength" in said


@pytest.mark.parametrize(("end", "warns"), [(150, False), (151, True)])
def test_a_very_long_repair_is_pointed_out(end, warns):
    table = table_of("odometer", from_m=[100], to_m=[end], type=["Sleeve"])
    assert ("over 50 m long" in credited([106], table=table)[1]) == warns
