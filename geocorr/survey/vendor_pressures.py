"""The vendor's burst pressures, safe pressures and ERF, compared with our own.

They follow from the sizes, wall, steel and diameter, so reproducing them tests how all of those
were read.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import AGREES, DIFFERS, NOT_POSSIBLE
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr._core.units import in_words
from geocorr.errors import listed, quoted
from geocorr.inputs.listing.vendor_figures import Figures
from geocorr.inputs.questions import Questions
from geocorr.inputs.words.vocabulary import words
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.pipe_sizes import OUTSIDE_DIAMETERS
from geocorr.reliability.reproduction import (
    CLOSE,
    USUAL_ALLOWANCES,
    USUAL_FACTORS,
    Match,
    Pressures,
    best_match,
)
from geocorr.reliability.steel import GRADES

_NAMES = {"burst": "burst pressure", "safe": "safe pressure", "erf": "ERF"}
_PROFILE_WORDS = {"effective", "rstreng", "lapa", "ea"}  # methods that need the defect's profile
_MUCH_LOWER = 0.1
_ROWS_TO_EXPLAIN = 200


@dataclass(frozen=True)
class _Comparison:
    """One of the vendor's columns as pressures, and how near we come to it."""

    figures: Figures
    rows: pd.Index
    flaws: Flaws
    pressures: Pressures
    match: Match


def check_pressures(
    defects: pd.DataFrame, figures: list[Figures], is_assessed: bool, questions: Questions
) -> None:
    """Record a check for each of the vendor's results, and doubt what we cannot reproduce."""
    listed_maop = next(
        (found.values for found in figures if found.role == "maop"), pd.Series(dtype=float)
    )
    maop = listed_maop.reindex(defects.index).fillna(defects["maop_mpa"]).to_numpy(float)
    comparisons = []
    for role, name in _NAMES.items():
        of_role = [found for found in figures if found.role == role]
        if not of_role:
            questions.check(name, NOT_POSSIBLE, "The listing gives none.")
        for found in of_role:
            comparison = _compared(defects, found, maop)
            questions.check(name, *_verdict(comparison, found))
            if comparison is not None:
                comparisons.append(comparison)
    agreeing = [comparison for comparison in comparisons if comparison.match.agrees]
    if comparisons and not agreeing:
        _doubt_disagreement(comparisons[0], questions)
    elif burst := _burst_with_a_slip(comparisons):
        _doubt_disagreement(burst, questions)
    elif agreeing:
        _doubt_lower_rows(agreeing[0], questions)
        if is_assessed:
            _doubt_stricter_factor(defects, agreeing, questions)


def vendor_effective(defects: pd.DataFrame, figures: list[Figures]) -> dict[str, pd.Series]:
    """Return the column of the vendor's burst pressures by effective area, if it gives them."""
    given = [found.values for found in figures if found.role == "burst" and _needs_profile(found)]
    return {"vendor_effective_mpa": given[0].reindex(defects.index)} if given else {}


def reproduces(defects: pd.DataFrame, figures: Figures) -> bool:
    """Tell whether the defects' sizes give one of the vendor's columns."""
    comparison = _compared(defects, figures, defects["maop_mpa"].to_numpy())
    if comparison is None:
        return False
    return comparison.match.agrees and not comparison.match.recipe.depth_allowance


def _burst_with_a_slip(comparisons: list[_Comparison]) -> _Comparison | None:
    """Find a burst pressure that one slip would explain, if no burst pressure agrees.

    A safe pressure or ERF may agree in spite of the slip, since its factor can absorb it.
    """
    bursts = [comparison for comparison in comparisons if comparison.figures.role == "burst"]
    if any(burst.match.agrees for burst in bursts):
        return None
    return next((burst for burst in bursts if _likeliest_cause(burst)[0]), None)


def _needs_profile(figures: Figures) -> bool:
    return bool(_PROFILE_WORDS & set(words(figures.column)))


def _compared(defects: pd.DataFrame, figures: Figures, maop: Floats) -> _Comparison | None:
    given = figures.values.reindex(defects.index).to_numpy()
    has_value = np.isfinite(given)
    if not has_value.any() or _needs_profile(figures):
        return None
    rows = defects[has_value]
    given = given[has_value]
    values = maop[has_value] / given if figures.role == "erf" else given
    pressures = Pressures(values, figures.rounding / given)
    flaws = Flaws.of(
        depth=rows["depth_pct"] / 100,
        length=rows["length_mm"],
        width=0,
        diameter=rows["diameter_mm"],
        wall=rows["wall_mm"],
        smys=rows["smys_mpa"],
        smts=rows["smts_mpa"],
        maop=rows["maop_mpa"],
    )
    return _Comparison(figures, rows.index, flaws, pressures, _match(flaws, pressures, figures))


def _match(flaws: Flaws, pressures: Pressures, figures: Figures) -> Match:
    """Try the usual recipes first, then any factor, and last a tolerance on the depths."""
    searches: list[tuple[tuple[float, ...] | None, tuple[float, ...]]]
    if figures.role.startswith("burst"):
        searches = [((1.0,), (0.0,)), ((1.0,), USUAL_ALLOWANCES)]
    else:
        searches = [(USUAL_FACTORS, (0.0,)), (None, (0.0,)), (USUAL_FACTORS, USUAL_ALLOWANCES)]
    matches = []
    for factors, allowances in searches:
        matches.append(best_match(flaws, pressures, factors, allowances))
        if matches[-1].agrees:
            break
    return min(matches, key=lambda match: match.error)


def _verdict(comparison: _Comparison | None, figures: Figures) -> tuple[str, str]:
    column = quoted(figures.column)
    if _needs_profile(figures):
        return NOT_POSSIBLE, f"{column} rests on each defect's profile, which the listing lacks."
    if comparison is None:
        return NOT_POSSIBLE, f"{column} has no value for an assessed defect."
    match = comparison.match
    ours = f"Our {_NAMES[figures.role]}s"
    if match.agrees:
        is_close = match.errors <= CLOSE
        n_rows = count(len(is_close), "row")
        extent = n_rows if is_close.all() else f"{is_close.sum():,} of {n_rows}"
        within = max(np.ceil(1000 * np.abs(match.excess[is_close]).max()) / 10, 0.1)
        return AGREES, (
            f"{ours} match the vendor's within {within:g}% on {extent} ({column}: "
            f"{_recipe(match)})."
        )
    return DIFFERS, f"{ours} differ from {column} {_extent(match)}."


def _recipe(match: Match) -> str:
    return shown().model_name(str(match.recipe))


def _extent(match: Match) -> str:
    n_different = (match.errors > CLOSE).sum()
    return (
        f"on {n_different:,} of {count(len(match.errors), 'row')}, by up to "
        f"{np.abs(match.excess).max():.0%}, even with the nearest model ({_recipe(match)})"
    )


def _doubt_lower_rows(comparison: _Comparison, questions: Questions) -> None:
    match = comparison.match
    rows = comparison.rows[(match.excess > 0) & (match.errors > _MUCH_LOWER)]
    if len(rows):
        questions.doubt(
            "vendor_pressures",
            f"Are the sizes and wall of row {listed(rows, 3)} right? By "
            f"{quoted(comparison.figures.column)}, the vendor finds the pipe there over "
            f"{_MUCH_LOWER:.0%} weaker than they make it, and agrees with us elsewhere.",
            "The sizes and wall are used as listed.",
            len(rows),
        )


def _doubt_disagreement(comparison: _Comparison, questions: Questions) -> None:
    cause, settings = _likeliest_cause(comparison)
    column = quoted(comparison.figures.column)
    questions.doubt(
        "vendor_pressures",
        f"Are the sizes, wall, steel and diameter right? The vendor's {column} differs from ours "
        f"{_extent(comparison.match)}.{cause}",
        "They are used as read.",
        len(comparison.rows),
        **settings,
    )


def _likeliest_cause(comparison: _Comparison) -> tuple[str, dict[str, Any]]:
    """Find one slip that would explain a disagreement, and the settings that mend it."""
    sample = slice(None, None, 1 + len(comparison.rows) // _ROWS_TO_EXPLAIN)
    factors = (1.0,) if comparison.figures.role == "burst" else USUAL_FACTORS
    trials = [
        (best_match(flaws, comparison.pressures[sample], factors), cause, settings)
        for flaws, cause, settings in _slips(comparison.flaws[sample])
    ]
    match, cause, settings = min(trials, key=lambda trial: round(trial[0].error, 3))
    return (f" It would match with {cause}.", settings) if match.agrees else ("", {})


def _slips(flaws: Flaws) -> Iterator[tuple[Flaws, str, dict[str, Any]]]:
    for scale, unit, taken in ((25.4, "in", "mm"), (1 / 25.4, "mm", "in"), (10, "cm", "mm")):
        settings = {"instead": {"units": {"length": unit}}}
        cause = f"lengths in {in_words(unit)} in place of {in_words(taken)}"
        yield flaws.with_changes(length=flaws.length * scale), cause, settings
    usual = float(np.median(flaws.diameter))
    for diameter in (size for size in OUTSIDE_DIAMETERS if usual / 3 < size < usual * 3):
        cause = f"a diameter of {shown().diameter(diameter, '')}"
        changed = flaws.with_changes(diameter=np.full(len(flaws), diameter))
        yield changed, cause, {"pipeline": {"diameter": shown().setting(diameter, "mm")}}
    for grade, (smys, smts) in GRADES.items():
        changed = flaws.with_changes(smys=np.full(len(flaws), smys), smts=np.full(len(flaws), smts))
        yield changed, f"steel of grade {grade}", {"pipeline": {"grade": grade}}


def _doubt_stricter_factor(
    defects: pd.DataFrame, agreeing: list[_Comparison], questions: Questions
) -> None:
    """Doubt a safe pressure or ERF that has our shape, and a stricter level."""
    for comparison in (found for found in agreeing if found.figures.role != "burst"):
        ours = defects["design_factor"][comparison.rows].median()
        theirs = comparison.match.recipe.factor
        if theirs < ours * (1 - 2 * CLOSE):
            others = " the MAOP," if comparison.figures.role == "erf" else ""
            questions.doubt(
                "design_factor",
                f"Are the design factor,{others} the diameter and the steel right? The vendor's "
                f"{quoted(comparison.figures.column)} is stricter than ours, as if the factor "
                f"were {theirs:.2f} and not {ours:g}.",
                "The project's values are used.",
                len(comparison.rows),
                pipeline={"design_factor": round(theirs, 2)},
            )
            return
