import numpy as np
import pytest

from geocorr._core.notes import Notes
from geocorr.planning.steps.next_inspection import next_inspection

from small_outlook import said
from small_survey import placed_defects, small_survey


def dated(worst_share, **settings):
    """The table and its finding, for a line with one clean kilometre and one that is not."""
    notes = Notes()
    share_used = np.column_stack([np.zeros(len(worst_share)), worst_share])
    table = next_inspection(small_survey(placed_defects([]), **settings), share_used, notes)
    return table, said(notes, "growth")


def test_the_crossing_is_interpolated_on_a_log_scale():
    table, text = dated([0, 0.5, 8, 9, 10])
    assert table.to_dict("list") == {
        "after": ["today's digs only", "every planned dig"],
        "years_ahead": [pytest.approx(1.25), 4],
        "date": ["2021-04-01", "2024-01-01"],
    }
    assert "inspect again by 2024-01-01 at the latest, the end of the forecast" in text
    assert text.endswith("the first km crosses the target by 2021-04-01.")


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
