"""The growth that the latest two runs show: of each defect, and fitted by group."""

import datetime
from dataclasses import asdict, dataclass, fields
from itertools import pairwise

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats, Objects
from geocorr._core.intervals import bin_of
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.units import DAYS_A_YEAR, factor
from geocorr.growth.rates import FEWEST_PAIRS, Fit, fit_rates
from geocorr.growth.steps.defect_pairs import pair_defects, values_at
from geocorr.growth.steps.run_alignment import align_runs, weld_matches
from geocorr.schema.frames import MATCH_COLUMNS
from geocorr.segmentation.registry import method_of, without_sides
from geocorr.survey.survey import Survey

_FEWEST_CONTROLS = 10
_DEPTH_CLASSES = np.array([0, 20, 40, 60, 100])
_UNSEEN_BIAS = 0.01  # of the wall


@dataclass(frozen=True)
class Measured:
    """What comparing two runs adds to the result, and each defect's rate in mm a year.

    `rates` is NaN for a defect that says nothing of how corrosion grows.
    """

    rates: Floats
    columns: pd.DataFrame
    tables: dict[str, pd.DataFrame]


def measure_rates(survey: Survey, segment_edges: dict[str, Floats], notes: Notes) -> Measured:
    """Match the latest two runs, and turn each defect's change of depth into a rate."""
    defects = survey.run.defects
    runs = align_runs(survey.runs[-2], survey.run, notes)
    pairs = pair_defects(runs, notes)
    history = _by_later_defect(pairs)

    previous_depth = history["previous_depth_pct"].to_numpy()
    change = defects["depth_pct"].to_numpy() - previous_depth
    is_paired = np.isfinite(change)
    if is_paired.any():
        was_repaired = values_at(runs.old.defects["repaired"], history["old"]) == 1
        controls = is_paired & _cannot_grow(defects, was_repaired)
        change = change - _depth_bias(survey, change[controls], notes)
    rates = change / 100 * defects["wall_mm"].to_numpy() / years_between_runs(survey)
    columns = pd.DataFrame(
        {
            "match": history["status"],
            "match_confidence": history["confidence"],
            "previous_depth_pct": previous_depth,
            "measured_rate_mm_yr": rates,
        }
    )

    is_corroding = (defects["kind"] == "corrosion") & ~defects["repaired"] & defects["counted"]
    corrosion_rates = np.where(is_corroding, rates, np.nan)
    defect_matches = pairs.drop(columns=["old", "new"]).sort_values("chainage_m", kind="stable")
    tables = {
        "weld_matches": weld_matches(runs),
        "defect_matches": defect_matches,
        "growth_rates": _fits(survey, corrosion_rates, previous_depth, segment_edges),
    }
    return Measured(corrosion_rates, MATCH_COLUMNS.checked(columns), tables)


def years_between_runs(survey: Survey) -> float:
    """Return the time between the latest two runs."""
    old, new = (run.source.date for run in survey.runs[-2:])
    assert old is not None
    assert new is not None
    return (new - old).days / DAYS_A_YEAR


def years_since_run(survey: Survey, date: datetime.date | None) -> float:
    """Return the time from the latest run to a date; 0 if either is not known."""
    start = survey.run.source.date
    if date is None or start is None:
        return 0.0
    if (date.month, date.day) == (start.month, start.day):
        return float(date.year - start.year)
    return (date - start).days / DAYS_A_YEAR


def hidden_rate(survey: Survey) -> float:
    """Return the rate that a bias too small to notice would fake or hide."""
    wall = survey.run.defects["wall_mm"].median()
    return float(_UNSEEN_BIAS * wall / years_between_runs(survey))


def rate_text(survey: Survey, rate: float, error: float | None = None) -> str:
    """Show a rate, with two standard errors if it has one, in the project's display units."""
    is_us = survey.project.output.units == "us"
    unit = "mils" if is_us else "mm"
    scale = factor("mm", "mil") if is_us else 1.0
    digits = 1 if is_us else 3
    text = f"{scale * rate:.{digits}f}"
    if error is not None:
        last_digit = 10**-digits  # an error of zero would claim too much
        text += f" ± {max(2 * scale * error, last_digit):.{digits}f}"
    return f"{text} {unit} a year"


def _by_later_defect(pairs: pd.DataFrame) -> pd.DataFrame:
    """Return one pair for each defect of the later run, with the depth to compare it with."""
    is_own_row = pairs["defect_id"].notna() & (pairs["status"] != "merged")
    history = pairs[is_own_row].set_index("new").sort_index()
    # Where defects have merged, the deepest of them is the one to compare with.
    forerunners = pairs[pairs["status"].isin(("matched", "merged"))]
    deepest = forerunners.groupby("new")["previous_depth_pct"].max()
    return history.assign(previous_depth_pct=deepest.reindex(history.index))


def _cannot_grow(defects: pd.DataFrame, was_repaired: Bools) -> Bools:
    """Tell which defects are mill flaws, or were sealed under a sleeve in both runs."""
    is_sealed = defects["repaired"] & was_repaired & (defects["side"] == "external")
    return ((defects["kind"] == "manufacturing") | is_sealed).to_numpy()


def _depth_bias(survey: Survey, control_changes: Floats, notes: Notes) -> float:
    """Return how much deeper the later tool reads, in percent of the wall."""
    stated = survey.project.forecast.depth_bias
    if stated is not None:
        notes.assume(f"The later tool reads {stated:+.1%} of the wall deeper, as the project says.")
        return 100 * stated
    n_controls = len(control_changes)
    if n_controls < _FEWEST_CONTROLS:
        notes.assume(
            "The two tools are taken to size alike: too few mill flaws or sleeved defects, which "
            "cannot grow, are in both runs to check it. A bias of 1% of the wall would move every "
            f"rate by {rate_text(survey, hidden_rate(survey))}."
        )
        return 0.0
    mean = float(control_changes.mean())
    margin = 2 * control_changes.std(ddof=1) / np.sqrt(n_controls)
    evidence = (
        f"On {count(n_controls, 'defect')} that cannot grow (mill flaws, or under sleeves), the "
        f"later tool reads {mean:+.1f} ± {margin:.1f}% of the wall deeper."
    )
    if abs(mean) > margin:
        notes.assume(f"{evidence} That bias is taken off the rates.")
        return mean
    notes.assume(
        f"{evidence} That is no clear bias, so none is taken off, but it would move every rate."
    )
    return 0.0


def _fits(
    survey: Survey, rates: Floats, previous_depth: Floats, segment_edges: dict[str, Floats]
) -> pd.DataFrame:
    """Return the ``growth_rates`` table: a fit for every group with enough pairs."""
    known = np.isfinite(rates)
    defects = survey.run.defects[known]
    rates = rates[known]
    joints = defects["joint"].to_numpy()
    groupings = _groupings(survey, defects, previous_depth[known], segment_edges)
    fits = []
    for grouped_by, groups in groupings.items():
        for name, rows in pd.Series(rates).groupby(groups).indices.items():
            if len(rows) >= FEWEST_PAIRS:
                fit = fit_rates(rates[rows], joints[rows])
                fits.append({"grouped_by": grouped_by, "name": str(name), **asdict(fit)})
    return pd.DataFrame(fits, columns=["grouped_by", "name", *(item.name for item in fields(Fit))])


def _groupings(
    survey: Survey, defects: pd.DataFrame, previous_depth: Floats, segment_edges: dict[str, Floats]
) -> dict[str, Objects]:
    """Return each defect's group, for every way of grouping them."""
    chainage = defects["chainage_m"].to_numpy()
    # Classing by either run's depth alone would turn its sizing error into growth.
    mean_depth = (defects["depth_pct"].to_numpy() + previous_depth) / 2
    depth_names = np.array([f"{low} to {high}%" for low, high in pairwise(_DEPTH_CLASSES)], object)
    is_internal = (defects["side"] == "internal").to_numpy()
    groupings = {
        "line": np.full(len(defects), "all"),
        "side": defects["side"].to_numpy(),
        "depth": depth_names[bin_of(_DEPTH_CLASSES, mean_depth)],
        "soil": pd.Series(survey.soils.at(chainage)).mask(is_internal).to_numpy(),
    }
    for method in without_sides(segment_edges):
        if method_of(method).makes_breaks:
            groupings[f"segments_{method}"] = bin_of(segment_edges[method], chainage) + 1
    return groupings
