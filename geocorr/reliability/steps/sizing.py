"""How well each defect is sized: by the field digs, or else the project, listing or preset."""

from dataclasses import asdict, dataclass, field, replace

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr._core.units import factor
from geocorr.errors import listed
from geocorr.project.reliability import Reliability
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.validation import FEWEST_PAIRS, Validation, cautious_sd, validate
from geocorr.reliability.variables import (
    TOLERANCE_IN_SDS,
    USUAL_CONFIDENCE,
    USUAL_TOLERANCES,
    Variable,
)
from geocorr.survey.runs import Run

_MOST_TOLERANCES = 6  # Pf is tabulated for each, so more are rounded up
_TOLERANCE_STEP = 1.2
_ROUNDING_PCT = 0.5
_VERDICTS = {
    "rejected": "reject the tool's stated tolerance",
    "not disproved": "do not disprove the tool's stated tolerance",
    "exceeded": "show that the tool did better than its stated tolerance",
}


@dataclass(frozen=True)
class Sized:
    """The defects with their tolerances, the limit state, and the tables on the field digs.

    A tolerance is NaN where only the preset gives one.
    """

    defects: pd.DataFrame
    state: LimitState
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def size_defects(run: Run, settings: Reliability, notes: Notes) -> Sized:
    """Give each defect its tolerances, and its measured size if it has been dug."""
    defects = run.defects
    bias = settings.limit_state.uncertainty.depth_error.mean
    defects = defects.assign(
        depth_tolerance_pct=_tolerances(defects, "depth", settings, notes),
        length_tolerance_mm=_tolerances(defects, "length", settings, notes),
        depth_bias_pct=100 * bias if bias else np.nan,
    )
    stated = Sized(defects, settings.limit_state)
    sized = stated if run.field_digs.empty else _with_field_digs(stated, run, notes)
    return sized if run.profile_boxes.empty else _with_profiles(sized, run, notes)


def _with_profiles(sized: Sized, run: Run, notes: Notes) -> Sized:
    """Deepen the defects whose river-bottom profiles go deeper than they do."""
    defects = sized.defects
    peak = run.profile_boxes["peak_pct"].groupby(level=0).max().reindex(defects.index)
    is_deeper = peak > defects["depth_pct"] + _ROUNDING_PCT
    if not is_deeper.any():
        return sized
    notes.warn(
        f"{run.label}: the river-bottom profile is deeper than the defect in row "
        f"{listed(sorted(defects.index[is_deeper]), 3)}, so the profile's depth is used."
    )
    is_changed = is_deeper | defects.get("reported_depth_pct", np.nan * peak).notna()
    deepened = defects.assign(
        depth_pct=defects["depth_pct"].mask(is_deeper, peak),
        reported_depth_pct=run.defects["depth_pct"].where(is_changed),
    )
    return replace(sized, defects=deepened)


def _tolerances(defects: pd.DataFrame, size: str, settings: Reliability, notes: Notes) -> pd.Series:
    column, unit, scale = {
        "depth": ("depth_tolerance_pct", "% of the wall", 100),
        "length": ("length_tolerance_mm", f" {shown().size_unit}", 1),
    }[size]
    to_unit = factor("mm", shown().size_unit) if size == "length" else 1.0
    stated = defects.get(column, pd.Series(np.nan, defects.index))
    override = getattr(settings, f"{size}_error")
    error = getattr(settings.limit_state.uncertainty, f"{size}_error")
    if override is not None and override.sets_spread:
        own = scale * error.sd * TOLERANCE_IN_SDS
        if n_larger := (stated > own + 0.01).sum():
            notes.warn(
                f"The project's {size} tolerance of {to_unit * own:.3g}{unit} is used, though the "
                f"listing states a larger one for {count(n_larger, 'defect')}."
            )
        return pd.Series(own, defects.index)
    if stated.isna().all():
        return stated

    for_blanks = max(stated.median(), USUAL_TOLERANCES[size])
    extent = " to ".join(
        dict.fromkeys(f"{to_unit * end:.3g}" for end in (stated.min(), stated.max()))
    )
    confidence = f"{USUAL_CONFIDENCE:.0%} confidence"
    text = f"The listing's {size} tolerance of {extent}{unit} is taken at {confidence}."
    if stated.hasnans:
        text += f" Rows with none ({stated.isna().sum():,}) take {to_unit * for_blanks:.3g}{unit}."
    if error.is_fixed:
        text += " The preset has no sizing error, so only the repair rules use it."
    notes.assume(text)
    return _few(stated.fillna(for_blanks).round(2))


def _few(tolerances: pd.Series) -> pd.Series:
    if tolerances.nunique() <= _MOST_TOLERANCES:
        return tolerances
    steps_down = np.floor(np.log(tolerances.max() / tolerances) / np.log(_TOLERANCE_STEP))
    return tolerances.max() / _TOLERANCE_STEP**steps_down


def _with_field_digs(stated: Sized, run: Run, notes: Notes) -> Sized:
    assert run.source.field_digs is not None
    field_tolerance = 100 * run.source.field_digs.tolerance
    defects = stated.defects
    state = stated.state
    pairs = _pairs(defects, run.field_digs)
    tables = {}
    if len(pairs):
        errors = (pairs["field_depth_pct"] - pairs["reported_depth_pct"]).to_numpy()
        found = validate(errors, pairs["tolerance_pct"].to_numpy(), field_tolerance)
        used_sd = np.nan
        if found.n_pairs >= FEWEST_PAIRS:
            scatter = max(found.sd_pct, field_tolerance / TOLERANCE_IN_SDS)
            used_sd = cautious_sd(scatter, found.n_pairs)
            defects = defects.assign(
                depth_bias_pct=found.bias_pct, depth_tolerance_pct=used_sd * TOLERANCE_IN_SDS
            )
            error = Variable("normal", found.bias_pct / 100, used_sd / 100)
            state = state.with_changes(depth_error=error)
        _report(found, used_sd, notes)
        verdict = pd.DataFrame([asdict(found) | {"used_sd_pct": used_sd}])
        tables = {"tool_validation": verdict, "field_pairs": pairs}
    return Sized(_as_measured(defects, run.field_digs, field_tolerance, notes), state, tables)


def _pairs(defects: pd.DataFrame, field_digs: pd.DataFrame) -> pd.DataFrame:
    sure = (
        field_digs[field_digs["is_sure"]].dropna(subset="field_depth_pct").sort_values("field_row")
    )
    dug = defects.loc[sure.index]
    return pd.DataFrame(
        {
            "field_row": sure["field_row"],
            "defect_id": defects.index.get_indexer(sure.index) + 1,
            "reported_depth_pct": dug["depth_pct"],
            "field_depth_pct": sure["field_depth_pct"],
            "tolerance_pct": dug["depth_tolerance_pct"].fillna(USUAL_TOLERANCES["depth"]),
        }
    )


def _as_measured(
    defects: pd.DataFrame, field_digs: pd.DataFrame, field_tolerance: float, notes: Notes
) -> pd.DataFrame:
    """Put the measured sizes in place of the reported ones. A doubtful match can only deepen."""
    found = field_digs.reindex(defects.index)
    is_sure = found["is_sure"].eq(True) & found["field_depth_pct"].notna()
    length = found["field_length_mm"]
    is_replaced = is_sure | (found["field_depth_pct"] > defects["depth_pct"])
    notes.assume(
        f"The depth measured in the ditch is used for {count(is_replaced.sum(), 'defect')}. To be "
        "measured is not to be repaired: list any repair under repairs."
    )
    return defects.assign(
        reported_depth_pct=defects["depth_pct"].where(is_replaced),
        is_measured=is_sure,
        depth_pct=defects["depth_pct"].mask(is_replaced, found["field_depth_pct"]),
        length_mm=length.where(is_sure | (length > defects["length_mm"])).fillna(
            defects["length_mm"]
        ),
        depth_bias_pct=defects["depth_bias_pct"].mask(is_sure, 0.0),
        depth_tolerance_pct=defects["depth_tolerance_pct"].mask(is_sure, field_tolerance),
    )


def _report(found: Validation, used_sd: float, notes: Notes) -> None:
    reads = "shallow" if found.bias_pct >= 0 else "deep"
    text = (
        f"The field digs {_VERDICTS[found.verdict]} (API 1163, Level 2): {found.within} of "
        f"{found.n_pairs} are within it. The tool reads {abs(found.bias_pct):.1f}% of the wall too "
        f"{reads} on average."
    )
    if np.isnan(used_sd):
        text += f" With fewer than {FEWEST_PAIRS} pairs, the stated tolerance is still used."
    else:
        text += (
            f" That bias, and a standard deviation of {used_sd:.1f}%, replace the stated "
            "tolerance. "
            f"The pairs show {found.sd_pct:.1f}%, and the rest allows for how few they are."
        )
    notes.find(text, "tool")
    if found.verdict == "rejected":
        notes.warn(text)
