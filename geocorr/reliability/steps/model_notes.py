"""What the user is told about the burst model and its variables."""

from dataclasses import replace

import pandas as pd

from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr._core.units import factor, in_words
from geocorr.errors import listed
from geocorr.project.reliability import Reliability
from geocorr.reliability.burst import advised_models
from geocorr.reliability.variables import PRESET_SOURCES, VARIABLES

_FEWEST_FAILURES = 10  # among the samples, for a sampled Pf to mean anything


def note_model(settings: Reliability, notes: Notes) -> None:
    """Record the burst model, what failure means, and the variables, with any caution on them."""
    model = settings.limit_state.model
    uncertainty = settings.limit_state.uncertainty
    if uncertainty.leak_depth:
        failure = f"burst, or depth past {uncertainty.leak_depth:.0%} of the wall"
    else:
        failure = "burst only, so pf_leak is 0"
    notes.assume(f"Burst model: {shown().model_name(model.title)}. Failure means {failure}.")

    unit = shown().size_unit
    in_unit = uncertainty.length_error.times(factor("mm", unit))
    uncertainty = replace(uncertainty, length_error=in_unit)
    variables = "; ".join(
        f"{name.replace('_', ' ')} {getattr(uncertainty, name).describe()}" for name in VARIABLES
    )
    notes.assume(
        f"Variables (preset {settings.preset}: {PRESET_SOURCES[settings.preset]}), with any "
        f"overrides: {variables}. The first five are factors; depth error is a share of the wall, "
        f"and length error is in {in_words(unit)}. A defect's own tolerance takes the place of "
        "either."
    )
    if growth := uncertainty.error_growth:
        notes.assume(
            "That model error is the one of intact pipe. With a share s of the strength lost, its "
            f"logarithm gains a mean of {growth.bias:g} s and an sd of {growth.spread:g} s."
        )
    if model.caution:
        notes.warn(f"{shown().model_name(model.title)} {model.caution}")
    if settings.method == "monte_carlo":
        noise = _FEWEST_FAILURES / settings.samples
        notes.warn(
            f"Pf is sampled {settings.samples:,} times, so values under {noise:.0e} are mostly "
            'noise, and 0 does not mean safe. method = "exact" resolves them.'
        )


def note_fit_to_defects(settings: Reliability, defects: pd.DataFrame, notes: Notes) -> None:
    """Point out where the model does not suit the assessed defects or their pipe."""
    if defects.empty:
        return
    advised = advised_models(defects["smys_mpa"].median())
    if settings.model_name not in advised:
        notes.assume(f"For this steel, Amaya-Gómez et al. advise the models {', '.join(advised)}.")

    out_of_range = defects.index[~defects["in_range"] & ~defects["repaired"]]
    if len(out_of_range):
        notes.warn(
            f"The burst model's range of validity leaves out {count(len(out_of_range), 'defect')} "
            f"(row {listed(out_of_range, 3)}). Such defects are assessed, with in_range false."
        )
    n_without_width = defects["width_mm"].isna().sum()
    if settings.limit_state.model.uses_width and n_without_width:
        notes.warn(
            f"The model needs a width; {count(n_without_width, 'defect')} with none take their "
            "length."
        )
    if (defects["pf_sound"] > 0.5).any():
        notes.warn(
            "Even sound pipe would burst at this MAOP. Check maop, diameter, wall and grade."
        )
