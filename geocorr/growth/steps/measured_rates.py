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
from geocorr.growth.steps.links import Link
from geocorr.growth.steps.past import Past, earlier_readings
from geocorr.growth.steps.run_alignment import weld_matches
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


def measure_rates(
    survey: Survey, past: Past, segment_edges: dict[str, Floats], notes: Notes
) -> Measured:
    """Turn each defect's change of depth since the run before into a rate."""
    if not past.links:
        return Measured(rates=np.empty(0), columns=pd.DataFrame(), tables={})
    link = past.links[-1]
    defects = survey.run.defects
    change = defects["depth_pct"].to_numpy() - link.previous_depth
    if np.isfinite(change).any():
        change = change - _depth_bias(survey, past, change[_cannot_grow(link)], notes)
    rates = _as_rates(change, link)
    columns = pd.DataFrame(
        {
            "match": link.by_later_defect["status"],
            "match_confidence": link.by_later_defect["confidence"],
            "previous_depth_pct": link.previous_depth,
            "measured_rate_mm_yr": rates,
        }
    )
    for earlier in past.links[:-1]:
        depth = earlier.runs.new.defects["depth_pct"].to_numpy()
        _warn_of_shrinking(earlier, depth - earlier.previous_depth, notes)
    _warn_of_shrinking(link, change, notes)

    corrosion_rates = np.where(link.shows_growth, rates, np.nan)
    pairs = link.pairs.drop(columns=["old", "new"])
    tables = {
        "weld_matches": weld_matches(link.runs),
        "defect_matches": pairs.sort_values("chainage_m", kind="stable"),
        "earlier_readings": earlier_readings(past),
        "growth_rates": _fits(survey, corrosion_rates, link.previous_depth, segment_edges),
    }
    return Measured(corrosion_rates, MATCH_COLUMNS.checked(columns), tables)


def is_shrinking(fit: Fit, link: Link) -> bool:
    """Tell whether defects read shallower, by more than noise and a small bias could explain."""
    return fit.mean_mm_yr < -2 * fit.mean_error_mm_yr - hidden_rate(link)


def _as_rates(change_pct: Floats, link: Link) -> Floats:
    return change_pct / 100 * link.runs.new.defects["wall_mm"].to_numpy() / link.years


def _warn_of_shrinking(link: Link, change_pct: Floats, notes: Notes) -> None:
    rows = np.flatnonzero(link.shows_growth)
    if len(rows) < FEWEST_PAIRS:
        return
    joints = link.runs.new.defects["joint"].to_numpy()
    if is_shrinking(fit_rates(_as_rates(change_pct, link)[rows], joints[rows]), link):
        notes.warn(
            f"{link.runs.label}: {len(rows):,} matched defects read shallower in the later run, by "
            f"{-change_pct[rows].mean():.1f}% of the wall on average. Metal does not grow back, so "
            "the tools size differently or the dates are swapped, and real growth may be hidden. "
            "Check the dates, or give depth_bias or a rate under [forecast]."
        )


def years_since_run(survey: Survey, date: datetime.date | None) -> float:
    """Return the time from the latest run to a date; 0 if either is not known."""
    start = survey.run.source.date
    if date is None or start is None:
        return 0.0
    if (date.month, date.day) == (start.month, start.day):
        return float(date.year - start.year)
    return (date - start).days / DAYS_A_YEAR


def hidden_rate(link: Link) -> float:
    """Return the rate that a bias too small to notice would fake or hide."""
    return float(_UNSEEN_BIAS * link.runs.new.defects["wall_mm"].median() / link.years)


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


def _cannot_grow(link: Link) -> Bools:
    """Tell which pairs are mill flaws in both runs, or were sealed under a sleeve in both."""
    old, new = link.runs.old.defects, link.runs.new.defects
    is_sealed = new["repaired"] & link.was(old["repaired"]) & (new["side"] == "external")
    is_milled = (new["kind"] == "manufacturing") & link.was(old["kind"] == "manufacturing")
    return (is_milled | is_sealed).to_numpy() & link.is_sound


def _depth_bias(survey: Survey, past: Past, control_changes: Floats, notes: Notes) -> float:
    """Return how much deeper the later tool reads, in percent of the wall."""
    stated = past.depth_bias
    if stated is not None:
        notes.assume(f"The later tool reads {stated:+.1%} of the wall deeper, as the project says.")
        return 100 * stated
    n_controls = len(control_changes)
    if n_controls < _FEWEST_CONTROLS:
        notes.assume(
            "Measured rates take the two tools to size alike: too few mill flaws or sleeved "
            "defects, which cannot grow, are in both runs to check it. A bias of 1% of the wall "
            f"would move every rate by {rate_text(survey, hidden_rate(past.links[-1]))}."
        )
        return 0.0
    mean = float(control_changes.mean())
    margin = 2 * control_changes.std(ddof=1) / np.sqrt(n_controls)
    evidence = (
        f"On {count(n_controls, 'defect')} that cannot grow (mill flaws, or under sleeves), the "
        f"later tool reads {mean:+.1f} ± {margin:.1f}% of the wall deeper."
    )
    if abs(mean) > margin:
        notes.assume(f"{evidence} That bias is taken off the measured rates.")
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
