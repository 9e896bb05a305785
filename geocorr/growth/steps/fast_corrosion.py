"""The corrosion that one rate for the whole line could hide: fast defects, sides and stretches."""

from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import listed
from geocorr.growth.pooled import on_scale_of
from geocorr.growth.rates import FEWEST_PAIRS, fit_rates
from geocorr.growth.steps.measured_rates import rate_text
from geocorr.growth.steps.past import Past
from geocorr.survey.survey import Survey

_UNSEEN_PERCENTILE = 0.9
_USUAL_THRESHOLD_PCT = 20.0  # tools report all that is deeper
_NEAR_M = 100.0
_CLEAR_SCORE = 4  # standard errors, since every stretch is tried
_LEAST_SHORTFALL = 0.005  # of the wall a year


def warn_of_faster_groups(survey: Survey, measured: Floats, planned: Floats, notes: Notes) -> None:
    """Warn where a side or a stretch clearly grew faster than the `planned` rates allow."""
    is_measured = np.isfinite(measured)
    defects = survey.run.defects[["chainage_m", "side", "joint", "wall_mm"]]
    pairs = defects.assign(measured=measured, planned=planned)[is_measured]
    fast_sides = _faster(pairs, pairs["side"].fillna("the").to_numpy())
    for side, (rate, allowed) in fast_sides.items():
        _warn(survey, f"{side} corrosion", rate, allowed, notes)
    others = pairs[~pairs["side"].fillna("the").isin(fast_sides)]
    stretch = np.arange(len(others)) // FEWEST_PAIRS
    fast_stretches = _faster(others, stretch)
    if fast_stretches:
        ends = others["chainage_m"].groupby(stretch).agg(["min", "max"]).loc[list(fast_stretches)]
        joined = Intervals.union(ends["min"], ends["max"] + 1, gap=_NEAR_M)
        places = listed(list(map(shown().between, joined.starts, joined.ends)), 3)
        where = places if shown().stations else f"chainage {places}"
        _warn(survey, f"corrosion at {where}", *max(fast_stretches.values()), notes)


def _faster(pairs: pd.DataFrame, groups: np.ndarray) -> dict[Any, tuple[float, float]]:
    """Return the measured and planned mean rates of each group that clearly outruns the plan."""
    by_group = pairs[["measured", "planned", "wall_mm"]].groupby(groups)
    means = by_group.mean()
    is_short = means["measured"] > means["planned"] + _LEAST_SHORTFALL * means["wall_mm"]
    faster = {}
    for name, allowed in means["planned"][is_short & (by_group.size() >= FEWEST_PAIRS)].items():
        group = pairs.iloc[by_group.indices[name]]
        fit = fit_rates(group["measured"].to_numpy(), group["joint"].to_numpy())
        if fit.mean_mm_yr - _CLEAR_SCORE * fit.mean_error_mm_yr > allowed:
            faster[name] = (fit.mean_mm_yr, allowed)
    return faster


def _warn(survey: Survey, subject: str, rate: float, allowed: float, notes: Notes) -> None:
    notes.warn(
        f"The latest two runs show {subject} growing by as much as {rate_text(survey, rate)}, and "
        f"the digs allow for {rate_text(survey, allowed)}. If the tools size alike, the plan is "
        'too slow there: set growth = "younsi" or a rate under [forecast].'
    )


def watch_list(past: Past, notes: Notes) -> pd.DataFrame:
    """List the defects that deepened far more than the rest, or that are new and already deep."""
    link = past.links[-1]
    defects = link.runs.new.defects
    depth = defects["depth_pct"].to_numpy()
    before = np.where(link.shows_growth, link.previous_depth, np.nan)
    before = np.where(link.is_new, _unseen_depth(past), before)
    root_before = np.sqrt(before)
    if past.is_measured:
        latest, previous = np.sqrt(past.history.depths[:2])
        root_before = np.where(
            link.is_new, on_scale_of(latest, previous, root_before), past.levels.previous_root
        )
    table = defects[["chainage_m", "side", "depth_pct"]].assign(
        defect_id=np.arange(1, len(defects) + 1),
        source_row=defects.index,
        previous_depth_pct=link.previous_depth,
        match_confidence=link.by_later_defect["confidence"].to_numpy(),
        own_rate_mm_yr=(depth - before) / 100 * defects["wall_mm"] / link.years,
    )
    watched = table[past.levels.stands_out(depth, root_before) & (depth > before)]
    if len(watched):
        notes.find(
            f"The watch list has {count(len(watched), 'defect')} that deepened far more than the "
            "rest. Ask the vendor to review the signals: the plan does not use those rates.",
            "growth",
        )
    return watched.sort_values("own_rate_mm_yr", ascending=False, kind="stable")


def _unseen_depth(past: Past) -> float:
    """Return how deep a defect may have been when the run before missed it."""
    pairs = past.links[-1].pairs
    missed = pairs["previous_depth_pct"][pairs["status"] == "not seen again"]
    if len(missed) < FEWEST_PAIRS:
        return min(past.history.floor, _USUAL_THRESHOLD_PCT)
    return float(missed.quantile(_UNSEEN_PERCENTILE))
