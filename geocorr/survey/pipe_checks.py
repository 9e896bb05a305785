"""What the project says of the pipe, compared with the listing and with real lines.

The project's own figures always stand. A disagreement is a doubt.
"""

import numpy as np
import pandas as pd

from geocorr._core.notes import AGREES, DIFFERS, NOT_POSSIBLE
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import listed
from geocorr.inputs.listing.vendor_figures import Figures
from geocorr.inputs.questions import Questions
from geocorr.project.pipeline import Pipeline
from geocorr.reliability.pipe_sizes import OUTSIDE_DIAMETERS, outside_if_nominal
from geocorr.survey.pipe import SAME, pipe_at

# By role: the name in messages, the defects' column, the project's key and the unit.
_FACTS = {
    "maop": ("MAOP", "maop_mpa", "maop", "MPa"),
    "diameter": ("diameter", "diameter_mm", "diameter", "mm"),
    "design_factor": ("design factor", "design_factor", "design_factor", ""),
}
_HOOP_STRESS = (0.05, 1.0)  # as a share of SMYS; the codes allow 0.8 at most
_AS_PROJECT = "The project's is used."


def check_pipe(
    defects: pd.DataFrame, figures: list[Figures], pipeline: Pipeline, questions: Questions
) -> None:
    """Record a check of the MAOP, diameter, design factor, steel and hoop stress."""
    if defects.empty:
        return
    by_role = {found.role: found.values.reindex(defects.index).dropna() for found in figures}
    for role in _FACTS:
        _check_fact(role, by_role.get(role, pd.Series()), defects, questions)
    if "diameter" not in by_role:
        _doubt_nominal_size(pipeline.diameter, len(defects), questions)
    _check_steel(defects, pipeline, questions)
    _check_hoop_stress(defects, questions)


def _shown(values: pd.Series, unit: str) -> str:
    if unit:
        return shown().several(values.round(3), unit, 4)
    return listed((f"{value:.4g}" for value in np.unique(values.round(3))), 4)


def _check_fact(role: str, theirs: pd.Series, defects: pd.DataFrame, questions: Questions) -> None:
    name, column, key, unit = _FACTS[role]
    if theirs.empty:
        questions.check(name, NOT_POSSIBLE, "The listing gives none.")
        return
    ours = defects[column][theirs.index]
    differs = (theirs / ours - 1).abs() > SAME
    if role == "diameter":  # a listing may give the nominal size
        nominal = theirs.map({size: outside_if_nominal(size) for size in theirs.unique()})
        differs &= (nominal / ours - 1).abs() > SAME
        theirs = nominal
    if not differs.any():
        detail = f"The listing's {name} is the project's, {_shown(ours, unit)}."
        questions.check(name, AGREES, detail)
        return
    finding = (
        f"The listing gives {_shown(theirs[differs], unit)} and the project "
        f"{_shown(ours[differs], unit)}, at {count(differs.sum(), 'defect')} (row "
        f"{listed(theirs.index[differs], 3)})."
    )
    questions.check(name, DIFFERS, finding)
    if theirs.nunique() > 1:
        finding += " Where it varies, give each part as a [[pipeline.section]], or confirm it."
        questions.doubt(role, f"What is the {name}? {finding}", _AS_PROJECT, differs.sum())
        return
    value = theirs.iloc[0]
    mended = {key: shown().setting(value, unit, 4) if unit else float(f"{value:.4g}")}
    questions.doubt(
        role, f"What is the {name}? {finding}", _AS_PROJECT, differs.sum(), pipeline=mended
    )


def _doubt_nominal_size(diameter: float, n_defects: int, questions: Questions) -> None:
    outside = outside_if_nominal(diameter)
    is_standard = min(abs(diameter - size) for size in OUTSIDE_DIAMETERS) < 0.2
    if outside > 1.03 * diameter and not is_standard:
        questions.doubt(
            "diameter",
            f"Is the project's diameter of {shown().diameter(diameter, 'g')} a nominal size? No "
            "standard line pipe has that outside diameter, and pipe of that nominal size has "
            f"{shown().diameter(outside, '')}.",
            _AS_PROJECT,
            n_defects,
            pipeline={"diameter": shown().setting(outside, "mm")},
        )


def _check_steel(defects: pd.DataFrame, pipeline: Pipeline, questions: Questions) -> None:
    """Compare the steel that was used with the project's. The listing's own comes first."""
    ours = pipe_at(pipeline, defects["chainage_m"].to_numpy())["smys_mpa"].set_axis(defects.index)
    theirs = defects["smys_mpa"][defects["has_listed_steel"] & ours.notna()]
    if theirs.empty:
        questions.check("steel", NOT_POSSIBLE, "Only one of the listing and the project gives it.")
        return
    ratio = theirs / ours[theirs.index]
    n_same = ((ratio - 1).abs() <= SAME).sum()
    finding = (
        f"The listing's SMYS is {_shown(theirs, 'MPa')}, and is the project's "
        f"{_shown(ours[theirs.index], 'MPa')} at {n_same:,} of {count(len(theirs), 'defect')}."
    )
    questions.check("steel", AGREES if n_same else DIFFERS, finding)
    if (ratio > 1 + SAME).all():
        question = f"Is the steel stronger than the project says? {finding}"
        questions.doubt("steel", question, "The listing's is used.", len(theirs))


def _check_hoop_stress(defects: pd.DataFrame, questions: Questions) -> None:
    hoop = defects["maop_mpa"] * defects["diameter_mm"] / (2 * defects["wall_mm"])
    share = hoop / defects["smys_mpa"]
    highest = f"{100 * share.max():.2g}" if share.max() < 0.1 else f"{100 * share.max():.0f}"
    finding = f"At the MAOP, the hoop stress is up to {highest}% of SMYS"
    lowest_real, highest_real = _HOOP_STRESS
    if lowest_real <= share.max() <= highest_real:
        questions.check("hoop stress", AGREES, f"{finding}, as in real lines.")
        return
    finding += ", and real lines run at 5% to 80%."
    questions.check("hoop stress", DIFFERS, finding)
    worst = defects.loc[share.idxmax()]
    is_thousandth = lowest_real <= 1000 * share.max() <= highest_real  # as in "10.340 kPa"
    maop = shown().several([worst.maop_mpa], "MPa", 1)
    mended = shown().setting(1000 * worst.maop_mpa, "MPa", 4)
    questions.doubt(
        "hoop_stress",
        f"Are the MAOP of {maop}, the diameter of {shown().diameter(worst.diameter_mm)} and "
        f"the wall of {shown().size(worst.wall_mm)} right? {finding} Check their units and "
        "decimal marks.",
        "They are used as given.",
        (share > highest_real).sum() or len(defects),
        pipeline={"maop": mended} if is_thousandth else None,
    )
