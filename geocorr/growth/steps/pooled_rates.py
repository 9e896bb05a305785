"""Each defect's rate by the pooled model, and the defects that stand out from it."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.growth.pooled import on_scale_of
from geocorr.growth.rates import FEWEST_PAIRS, Population, in_classes
from geocorr.growth.steps.links import is_corroding
from geocorr.growth.steps.measured_rates import rate_text
from geocorr.growth.steps.past import Past
from geocorr.survey.runs import Run
from geocorr.survey.survey import Survey

_CLASS_WIDTH = 0.15  # in the log of the rate
_UNSEEN_PERCENTILE = 0.9
_DEEP_PERCENTILE = 0.95


def known_depth(run: Run) -> Floats:
    """Return each defect's depth as listed, or by the ditch or its profile if that is deeper."""
    depth = run.defects["depth_pct"]
    for table, column in ((run.field_digs, "field_depth_pct"), (run.profile_boxes, "peak_pct")):
        if len(table):
            depth = np.fmax(depth, table[column].groupby(level=0).max().reindex(depth.index))
    return depth.to_numpy()


def pooled_population(survey: Survey, past: Past, rows: Ints) -> Population:
    """Give some defects the line's rate times their depth, which is never shrunk."""
    depth_pct = np.maximum(past.levels.root**2, known_depth(survey.run))
    rates = past.rate.central * depth_pct / 100 * survey.run.defects["wall_mm"].to_numpy()
    cov = survey.project.forecast.rate_cov
    return Population(rows, *in_classes(rates[rows], _CLASS_WIDTH, cov))


def report_pooled(survey: Survey, past: Past, population: Population, notes: Notes) -> None:
    """Say what the line's rate is, and what it rests on."""
    mean = np.array([rate.mean for rate in population.rates])[population.classes].mean()
    rates = (
        f"Corrosion is expected to deepen by {past.rate.central:.1%} of its depth a year, which is "
        f"{rate_text(survey, mean)} on average. Digs are planned on a high case of "
        f"{past.rate.high:.1%}."
    )
    if past.is_measured:
        evidence = f"{past.history.n_pairs:,} matched defects in {len(past.history.years)} runs"
        notes.find(f"{rates} That rests on {evidence}, and on the prior.", "growth")
        return
    notes.find(f"{rates} That is the prior alone: no growth was measured on this line.", "growth")
    tell = notes.warn if past.links else notes.assume
    tell(
        "Nothing shows how fast the corrosion grows, so the forecast assumes a usual rate (the "
        f"prior). To measure it takes two runs with {FEWEST_PAIRS} corrosion defects in common. Or "
        'give a rate such as "0.2 mm/year" under [forecast], or the year installed under '
        "[pipeline]."
    )


def warn_of_faster_side(survey: Survey, fits: pd.DataFrame, planned: Floats, notes: Notes) -> None:
    """Warn where the last runs clearly show more growth than is `planned` for deep defects."""
    defects = survey.run.defects
    by_side = fits[fits["grouped_by"] == "side"]
    for fit in (by_side if len(by_side) else fits.head(1)).itertuples():
        is_of_side = (defects["side"] == fit.name).to_numpy() | (fit.grouped_by != "side")
        allowed = np.quantile(planned[is_corroding(defects) & is_of_side], _DEEP_PERCENTILE)
        if fit.mean_mm_yr - 2 * fit.mean_error_mm_yr <= allowed:
            continue
        subject = f"{fit.name} corrosion" if fit.grouped_by == "side" else "the corrosion"
        notes.warn(
            f"The latest two runs show {subject} growing at "
            f"{rate_text(survey, fit.mean_mm_yr, fit.mean_error_mm_yr)}, and the digs allow for "
            f"{rate_text(survey, allowed)} even on its deeper defects. The rest is put down to a "
            'difference between the tools. If they size alike, set growth = "younsi" or a rate '
            "under [forecast]."
        )


def watch_list(past: Past, notes: Notes) -> pd.DataFrame:
    """List the defects that deepened far more than the rest, or that are new and already deep."""
    link = past.links[-1]
    defects = link.runs.new.defects
    depth = defects["depth_pct"].to_numpy()
    unseen_depth = _unseen_depth(past)
    latest_roots, earlier_roots = np.sqrt(past.history.depths[:2])
    unseen_root = on_scale_of(latest_roots, earlier_roots, np.sqrt([unseen_depth]))
    previous_root = np.where(link.is_new, unseen_root, past.levels.previous_root)
    change = depth - np.where(link.is_new, unseen_depth, link.previous_depth)
    table = defects[["chainage_m", "side", "depth_pct"]].assign(
        defect_id=np.arange(1, len(defects) + 1),
        source_row=defects.index,
        previous_depth_pct=link.previous_depth,
        match_confidence=link.by_later_defect["confidence"].to_numpy(),
        own_rate_mm_yr=change / 100 * defects["wall_mm"] / link.years,
    )
    listed = table[past.levels.stands_out(depth, previous_root) & (change > 0)]
    if len(listed):
        notes.find(
            f"The watch list has {count(len(listed), 'defect')} that deepened far more than the "
            "rest. Ask the vendor to review the signals: the plan does not use those rates.",
            "growth",
        )
    return listed.sort_values("own_rate_mm_yr", ascending=False, kind="stable")


def _unseen_depth(past: Past) -> float:
    """Return how deep a defect may have been when the run before missed it."""
    pairs = past.links[-1].pairs
    missed = pairs["previous_depth_pct"][pairs["status"] == "not seen again"]
    if len(missed) < FEWEST_PAIRS:
        return past.history.floor
    return float(missed.quantile(_UNSEEN_PERCENTILE))
