import numpy as np
import pytest

from geocorr.comparison.steps.next_run import back_test_rankings

from small_outlook import said
from small_past import compared, run


def scores_for(old_depths, new_depths):
    settings = {"segmentation": {"methods": ["whole", "static"]}}
    survey, past, _, notes = compared(run(old_depths), run(new_depths), **settings)
    table = back_test_rankings(survey, past, notes)["ranking_backtest"]
    return table.set_index(["method", "ranked_by"])["deep_share"], said(notes, "joints")


def test_a_ranking_is_made_from_the_earlier_run_and_scored_on_the_later():
    numbers = np.arange(200)
    in_first_km = np.where((numbers % 10 == 0) & (numbers < 100), 45.0, 15.0)
    scores, text = scores_for(in_first_km, in_first_km + 5)
    assert scores["joints", "expected deep readings"] == 1
    assert scores["static", "Pf"] == pytest.approx(0.2)  # 200 m of the worse kilometre
    assert scores["whole", "Pf"] == pytest.approx(0.1)
    assert "10 deepest defects: joints 100%, static 20%" in text

    scores, _ = scores_for(in_first_km, np.roll(in_first_km, 115))
    assert scores["static", "Pf"] <= 0.02
    assert scores["joints", "expected deep readings"] < 0.5
