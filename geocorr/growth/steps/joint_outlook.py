"""What the next run is expected to report in each joint, and the joints' ranking by that."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr.growth.new_defects import candidate_shares, mixture_weights, share_from
from geocorr.growth.pooled import NextReading
from geocorr.growth.steps.defect_rates import POOLED, Growth
from geocorr.growth.steps.links import is_corroding
from geocorr.growth.steps.past import Past
from geocorr.referencing.route import Route
from geocorr.reliability.bounds import bounds
from geocorr.reliability.steps.defects import Assessed
from geocorr.survey.joint_spans import JointSpans, joint_names, joint_seams, joint_spans
from geocorr.survey.survey import Survey

DEEP_PCT = 40.0
_SHORTEST_INTERVAL = 1.0  # years; what is new after less is the tool's doing
_BAND = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True)
class JointOutlook:
    """The next run as it is expected, for each defect and each joint.

    Attributes
    ----------
    deep_chance
        Each defect's chance of a deep reading; 0 unless it is unrepaired corrosion.
    new
        Each joint's number of new defects; NaN if no two runs show how often they appear.
    new_deep
        Its number of new defects that are deep.
    deep
        Its number of deep readings, seen and new together.
    """

    spans: JointSpans
    reading: NextReading
    deep_chance: Floats
    new: Floats
    new_deep: Floats
    deep: Floats


def joint_outlook(
    past: Past, route: Route, years: float, growth: Floats | None = None
) -> JointOutlook:
    """Forecast a run so many years after the latest, with any `growth` that is not the pooled."""
    run = past.runs[-1]
    spans = joint_spans(run, route)
    reading = past.next_reading(years, growth)
    deep_chance = reading.chance_from(DEEP_PCT) * is_corroding(run.defects)
    new = np.full(len(spans), np.nan)
    new_deep = np.zeros(len(spans))
    if link := past.sound_link:
        new = years * _new_a_year(past, spans)
        new_depths = run.defects["depth_pct"].to_numpy()[link.is_new]
        new_deep = np.nan_to_num(new) * share_from(DEEP_PCT, new_depths)
    deep = spans.total(run.defects["along_m"].to_numpy(), deep_chance) + new_deep
    return JointOutlook(spans, reading, deep_chance, new, new_deep, deep)


def _new_a_year(past: Past, spans: JointSpans) -> Floats:
    """Share out new defects, as many a year and a metre as the last interval had."""
    link = past.links[-1]
    found = spans.total(link.runs.new.defects["along_m"].to_numpy()[link.is_new])
    counts, was_inspected = _counts_by_run(past, spans)
    lengths = np.where(found + counts[-1] > 0, spans.end - spans.start, spans.inspected)
    shared_lengths = lengths * (was_inspected[-2] | (found > 0))
    if not shared_lengths.any():
        return np.full(len(spans), np.nan)

    def mean_counts(n_runs: int) -> Floats:
        return counts[:n_runs].sum(axis=0) / np.maximum(was_inspected[:n_runs].sum(axis=0), 1)

    before = candidate_shares(mean_counts(len(counts) - 1) * (shared_lengths > 0), shared_lengths)
    weights = mixture_weights(before, found)
    shares = weights @ candidate_shares(mean_counts(len(counts)) * (lengths > 0), lengths)
    total = found.sum() * lengths.sum() / shared_lengths.sum()
    return shares * total / max(link.years, _SHORTEST_INTERVAL)


def _counts_by_run(past: Past, spans: JointSpans) -> tuple[Floats, Bools]:
    """Return each run's corrosion in each joint, and whether it inspected it, as runs by joints."""
    counts = []
    was_inspected = []
    middles = spans.middles
    for number, run in reversed(list(enumerate(past.runs))):
        along = run.defects["along_m"].to_numpy()[is_corroding(run.defects)]
        counts.append(spans.total(past.on_latest_odometer(number, along)))
        was_inspected.append(run.inspected.contains(run.chainage_at(middles)) | (counts[-1] > 0))
        if not number or not past.links[number - 1].is_sound:
            break
        middles = past.links[number - 1].runs.alignment.back(middles)
    return np.array(counts[::-1]), np.array(was_inspected[::-1])


def rank_joints(
    survey: Survey, past: Past, defects: Assessed, growth: Growth, years: float, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the ``joints`` layer for a run so many years on, and more columns for the defects."""
    run = survey.run
    is_pooled = growth.source == POOLED or not growth.is_known
    grown = None if is_pooled else 100 * years * growth.mean / run.defects["wall_mm"].to_numpy()
    outlook = joint_outlook(past, survey.route, years, grown)
    joints = _joint_table(survey, defects, outlook)
    _report(outlook, is_corroding(run.defects), notes)

    has_band = is_corroding(run.defects) & (growth.classes > 0)
    low, middle, high = np.where(has_band, outlook.reading.quantiles(_BAND), np.nan)
    ids = joints["joint_id"].reindex(outlook.spans.holding(run.defects["along_m"].to_numpy()))
    columns = {"next_depth_pct": middle, "next_depth_low_pct": low, "next_depth_high_pct": high}
    return joints, pd.DataFrame({"joint_id": ids.to_numpy(), **columns})


def _joint_table(survey: Survey, defects: Assessed, outlook: JointOutlook) -> pd.DataFrame:
    spans = outlook.spans
    table = defects.table
    of_defect = spans.holding(table["along_m"].to_numpy())
    pf_lower, pf = bounds(table["pf"].to_numpy() * defects.active, of_defect, len(spans))
    is_open = ~table["repaired"].to_numpy()
    joints = pd.DataFrame(
        {
            "joint_name": joint_names(survey.run, spans),
            "from_m": spans.start,
            "to_m": spans.end,
            "has_welds": spans.has_welds,
            "seam_deg": joint_seams(survey.run, spans),
            "n_defects": np.bincount(of_defect, minlength=len(spans)),
            "n_repaired": np.bincount(of_defect[~is_open], minlength=len(spans)),
            "max_depth_pct": table["depth_pct"][is_open].groupby(of_defect[is_open]).max(),
            "pf_lower": pf_lower,
            "pf": pf,
            "expected_deep": outlook.deep,
            "expected_new": outlook.new,
            "hca_m": survey.any_hca.overlap(spans.start, spans.end),
        },
        range(len(spans)),
    )
    joints = joints[(spans.inspected > 0) | (joints["n_defects"] > 0)].sort_values("from_m")
    worst_first = joints.sort_values(["expected_deep", "pf"], ascending=False, kind="stable").index
    numbers = np.arange(1, len(joints) + 1)
    return joints.assign(joint_id=numbers, rank=pd.Series(numbers, worst_first))


def _report(outlook: JointOutlook, is_live: Bools, notes: Notes) -> None:
    if not is_live.any():
        return
    low, high = outlook.reading[is_live].count_range(DEEP_PCT)
    text = (
        f"Of today's defects, the next run is expected to read {outlook.deep_chance.sum():,.0f} at "
        f"{DEEP_PCT:.0f}% of the wall or more (from {low:,.0f} to {high:,.0f}, as tools differ)."
    )
    if np.isfinite(outlook.new).all():
        text += (
            f" It should also report about {outlook.new.sum():,.0f} new ones, "
            f"{outlook.new_deep.sum():,.0f} of them so deep. Trust where they fall more than their "
            "number. They are not part of Pf."
        )
    notes.find(text, "joints")
