import numpy as np
import pandas as pd
import pytest

from geocorr._core.notes import Notes
from geocorr.project.reliability import Reliability
from geocorr.reliability.steps.model_notes import note_fit_to_defects, note_model
from geocorr.reliability.variables import PRESET_SOURCES, PRESETS

SUITED = {"smys_mpa": 358, "in_range": True, "repaired": False, "width_mm": 30, "pf_sound": 0.0}


def on_model(**settings):
    notes = Notes()
    note_model(Reliability(**settings), notes)
    return notes.rows


def on_fit(model="modified_b31g", size=5, **columns):
    notes = Notes()
    defects = pd.DataFrame(SUITED | columns, index=range(2, size + 2))
    note_fit_to_defects(Reliability(model=model), defects, notes)
    return notes.rows


def test_the_model_and_its_variables_are_recorded():
    (_, model), (level, variables) = on_model()
    assert model.endswith("SMYS + 69 MPa. Failure means burst, or depth past 80% of the wall.")
    assert level == "assumption"
    assert "preset typical: commonly quoted" in variables
    assert "wall normal, mean 1, sd 0.015; diameter fixed at 1; model error fixed" in variables

    (_, model), (_, variables) = on_model(preset="amaya2020")
    assert model == "Burst model: Netto et al. (2005). Failure means burst only, so pf_leak is 0."
    assert "(2020), Table 7" in variables


def test_every_preset_has_a_source():
    assert list(PRESET_SOURCES) == list(PRESETS)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model": "mustaffa_eq13"}, "Eq 13 is nearly blind to depth"),
        ({"method": "monte_carlo", "samples": 2000}, "2,000 times, so values under 5e-03 are"),
    ],
)
def test_a_doubtful_choice_draws_a_warning(settings, words):
    ((level, text),) = on_model(**settings)[2:]
    assert level == "warning"
    assert words in text


def test_a_model_that_suits_draws_no_note():
    assert on_fit(width_mm=np.nan, pf_sound=0.49) == []
    assert on_fit("cup") == []
    assert on_fit("netto", size=0) == []


def test_models_are_advised_for_the_median_steel():
    assert on_fit(smys_mpa=[358, 358, 414, 414, 700]) == [
        (
            "assumption",
            "For this steel, Amaya-Gómez et al. advise the models netto, zhu, ma, pcorrc.",
        )
    ]


def test_live_defects_out_of_range_are_listed():
    ((_, text),) = on_fit(size=6, in_range=[True] + [False] * 5, repaired=[False] * 5 + [True])
    assert "leaves out 4 defects (row 3, 4, 5 and 1 more)" in text


def test_missing_widths_matter_to_a_model_that_uses_them():
    assert on_fit("cup", width_mm=[np.nan, np.nan, 1, 1, 1]) == [
        ("warning", "The model needs a width; 2 defects with none take their length.")
    ]


def test_one_length_of_pipe_that_would_burst_when_sound_is_enough():
    ((_, text),) = on_fit(pf_sound=[0, 0, 0.51, 0, 0])
    assert text.startswith("Even sound pipe would burst")
