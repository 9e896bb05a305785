import datetime

import pandas as pd
import pytest

from geocorr import InputError
from geocorr._core.notes import Notes
from geocorr.inputs.side_tables.repair_table import read_repairs
from geocorr.project.sources import Repairs

NEXT_YEAR = datetime.date.today().year + 1


def credited(settings=None, **columns):
    """Read repairs of 2 m that start at 0, 10, 20 and so on, and return the rows that count."""
    rows = pd.DataFrame(columns)
    rows = rows.assign(from_m=10 * rows.index, to_m=10 * rows.index + 2)
    notes = Notes(is_quiet=True)
    table = read_repairs(Repairs(data=rows, along="odometer", **settings or {}), notes)
    return [int(start) // 10 for start in table.starts], notes


def doubts_in(notes):
    return " ".join(doubt.text for doubt in notes.doubts)


@pytest.mark.parametrize("header", ["from_odometer_m", "from_chainage_m"])
def test_the_header_can_say_what_the_table_is_measured_along(header):
    table = read_repairs(Repairs(data=pd.DataFrame({header: [5], "to_m": [7]})), Notes())
    assert (table.along, *table.starts, *table.ends) == (header.split("_")[1], 5, 7)


def test_a_table_must_say_what_it_is_measured_along():
    with pytest.raises(InputError, match='along = "odometer"'):
        read_repairs(Repairs(data=pd.DataFrame({"from_m": [5], "to_m": [7]})), Notes())


@pytest.mark.parametrize("header", ["Type", "Method", "Zork"])
@pytest.mark.parametrize(
    "work", ["Recoat", "Blast and paint", "Recubrimiento", "Neuumhüllung", "Monitor", "Qux", None]
)
def test_only_work_that_is_known_to_add_strength_counts(header, work):
    rows, notes = credited(**{header: ["Type B sleeve", work]})
    assert rows == [0]
    assert "row 2 does not show finished work" in notes.rows[-1][1]
    assert notes.ledgers[0].counts() == {"repair": 1, "no credit": 1}


@pytest.mark.parametrize("header", ["Status", "Zork"])
@pytest.mark.parametrize("status", ["Open", "Not started", "Deferred", "Awaiting permit", None])
def test_only_a_status_that_means_done_counts(header, status):
    assert credited(Type="Sleeve", **{header: ["Complete", status]})[0] == [0]


def test_unknown_words_are_a_doubt_that_labels_settle():
    columns = {"Type": ["Sleeve", "Mansjett"], "Status": "Done"}
    assert 'labels = { "Mansjett" = "unrepaired" }' in doubts_in(credited(**columns)[1])
    for answer, expected in (("repaired", [0, 1]), ("unrepaired", [0])):
        rows, notes = credited({"labels": {"Mansjett": answer}}, **columns)
        assert (rows, notes.doubts) == (expected, [])


@pytest.mark.parametrize(
    "date", [f"{NEXT_YEAR}-03-01", f"01.03.{NEXT_YEAR}", NEXT_YEAR, datetime.date(NEXT_YEAR, 3, 1)]
)
def test_a_date_must_have_passed_whatever_the_status(date):
    assert credited(Type="Sleeve", Status="Done", Date=["2019-05-01", date])[0] == [0]


def test_with_no_status_a_missing_date_is_a_doubt():
    columns = {"Type": "Sleeve", "Date": ["2019-05-01", None]}
    rows, notes = credited(**columns)
    assert rows == [0]
    assert "Was the work in row 2 done?" in doubts_in(notes)
    assert credited({"confirmed": {"repair_dates": True}}, **columns)[0] == [0, 1]


def test_a_remark_can_only_speak_against_a_repair():
    remarks = ["Crew B", "Removed in 2021", "Planned"]
    assert credited(Type="Sleeve", Comment=remarks)[0] == [0]


@pytest.mark.parametrize(("end", "counts"), [(150, True), (151, False)])
def test_a_very_long_repair_is_doubted(end, counts):
    notes = Notes()
    rows = pd.DataFrame({"from_m": [100], "to_m": [end], "type": "Sleeve"})
    assert len(read_repairs(Repairs(data=rows, along="odometer"), notes).starts) == counts
    assert ("over 50 m long" in doubts_in(notes)) != counts


@pytest.mark.parametrize(
    "columns",
    [
        {"Recommended repair": ["Sleeve"]},
        {"Type": "Sleeve", "Date": ["2015-05-01"], "Removed": "2021-06-01"},
        {"Type": "Sleeve", "Date": [None]},
        {"Type": "Sleeve", "Date": ["1900-01-01"]},
        {"Type": "Sleeve", "Temporary": ["Yes"]},
    ],
)
def test_a_table_earns_no_credit_against_its_own_headers(columns):
    assert credited(**columns)[0] == []


def test_a_doubt_about_credit_can_be_settled_either_way():
    for answer, expected in ((True, [0]), (False, [])):
        rows, notes = credited(
            {"confirmed": {"repairs_done": answer}}, **{"Planned work": ["Sleeve"]}
        )
        assert (rows, notes.doubts) == (expected, [])
