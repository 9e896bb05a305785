import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.planning.steps.next_inspection import next_inspection
from geocorr.planning.steps.timeline import plan_timeline

from small_outlook import said
from small_survey import placed_defects, small_survey


def dated(worst_share, **settings):
    """The table and its notes, for a line with one clean kilometre and one that is not."""
    notes = Notes()
    share_used = np.column_stack([np.zeros(len(worst_share)), worst_share])
    survey = small_survey(placed_defects([]), **settings)
    table = next_inspection(plan_timeline(survey, len(worst_share) - 1, notes), share_used, notes)
    return table, said(notes, "growth") + said(notes, "warning")


def test_the_crossing_is_interpolated_on_a_log_scale():
    table, text = dated([0, 0.5, 8, 9, 10])
    assert table.to_dict("list") == {
        "after": ["today's digs only", "every planned dig"],
        "years_ahead": [pytest.approx(1.25), 4],
        "date": ["2021-04-01", "2024-01-01"],
        "reason": ["the first km crosses the target", "the end of the forecast"],
    }
    assert "inspect again by 2024-01-01 at the latest, the end of the forecast" in text
    assert "the first km crosses the target by 2021-04-01." in text


def test_a_kilometre_that_stays_on_its_target_never_crosses():
    table, text = dated([0.5, 1 + 1e-12, 1 + 1e-12])
    assert list(table["years_ahead"]) == [2, 2]
    assert "crosses" not in text


@pytest.mark.parametrize(
    ("product", "years", "latest", "reason"),
    [("liquid", 7, 5, "195.452"), ("liquid", 5, 5, "the end of"), ("gas", 7, 7, "the end of")],
)
def test_a_liquid_line_waits_five_years_at_most(product, years, latest, reason):
    table, text = dated([0.5] * years + [2], pipeline={"product": product})
    assert list(table["years_ahead"]) == pytest.approx([min(years - 0.5, latest), latest])
    assert reason in text


def test_a_run_with_no_date_counts_in_years():
    table, text = dated([0.5, 2], inspection=[{"path": "run.csv"}])
    assert table["date"].isna().all()
    assert "by year 1.0 at the latest" in text
    assert "crosses the target by year 0.5" in text


@pytest.mark.parametrize(
    ("maop", "in_hca", "rules", "years"),
    [
        ("10 MPa", True, {}, 7),  # 60% of SMYS
        ("10 MPa", True, {"confirmatory": True}, 10),
        ("4 MPa", True, {"confirmatory": True}, 20),  # 24%
        ("6 MPa", False, {}, 10),  # 36%
        ("4 MPa", False, {}, 20),
        ("10 MPa", True, {"code": "none"}, 30),
    ],
)
def test_a_gas_line_keeps_to_the_legal_interval(maop, in_hca, rules, years):
    hca = [(0, 100)] if in_hca else []
    table, _ = dated([0.5] * 31, pipeline={"maop": maop}, hca=hca, rules=rules)
    assert list(table["date"]) == [f"{2020 + years}-01-01"] * 2


def test_with_no_growth_the_legal_interval_is_given_with_a_caution():
    table, text = dated([0.5], forecast={"as_of": "2031-01-01"})
    assert list(table["date"]) == ["2030-01-01"]
    assert "nothing shows that the line is safe for so long" in text
    assert "The next inspection is overdue" in text
