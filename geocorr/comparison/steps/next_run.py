"""How much of the latest run's deep corrosion each ranking held, when made without that run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr.comparison import verdict
from geocorr.comparison.scores import BY_GROWTH, BY_PF, JOINTS, share_in_worst, totals_between
from geocorr.growth.steps.joint_outlook import JointOutlook, joint_outlook
from geocorr.growth.steps.links import Link, is_corroding
from geocorr.growth.steps.past import Past
from geocorr.reliability.steps.defects import assess_defects
from geocorr.segmentation.steps.cutting import cut_line
from geocorr.survey.survey import Survey

_DEEPEST_SHARE = 0.05
_FEWEST_DEFECTS = 20


def back_test_rankings(survey: Survey, past: Past, notes: Notes) -> dict[str, pd.DataFrame]:
    """Rank each method's segments, and the joints, by the earlier runs alone, and score them."""
    link = past.sound_link
    if link is None:
        return {}
    later = _later_corrosion(link)
    if len(later) < _FEWEST_DEFECTS or link.runs.old.defects.empty:
        return {}
    is_deep = later["depth_pct"] >= later["depth_pct"].quantile(1 - _DEEPEST_SHARE)
    sought = {"deep_share": later["at"][is_deep], "new_share": later["at"][later["is_new"]]}

    before = replace(survey, runs=past.runs[:-1])
    unseen = Notes(is_quiet=True)
    defects = assess_defects(before.run, survey.project.reliability, unseen)
    cuts = cut_line(before, defects, unseen, wants_tables=False)
    outlook = joint_outlook(past.first(len(before.runs)), survey.route, link.years)
    spans = outlook.spans
    edges_of = {name: cuts.edges[name] for name in survey.project.segmentation.methods}
    edges_of[JOINTS] = np.unique(np.r_[spans.start, spans.end])

    rows = []
    for method, edges in edges_of.items():
        lengths = before.run.inspected.overlap(edges[:-1], edges[1:])
        totals = {
            BY_PF: totals_between(edges, cuts.line.chainage, cuts.line.hazard),
            BY_GROWTH: _expected_deep(edges, cuts.line.chainage, outlook),
        }
        for ranked_by, total in totals.items():
            scores = total if method == JOINTS else total / np.maximum(lengths, 1e-9)
            shares = {
                name: share_in_worst(scores, lengths, totals_between(edges, places.to_numpy()))
                for name, places in sought.items()
            }
            rows.append({"method": method, "ranked_by": ranked_by, **shares})
    table = pd.DataFrame(rows).assign(n_deep=is_deep.sum(), n_new=later["is_new"].sum())
    notes.find(verdict.on_next_run(table, str(link.runs.old.source.date)), "joints")
    return {"ranking_backtest": table}


def _later_corrosion(link: Link) -> pd.DataFrame:
    """Return the later run's corrosion, at the earlier run's chainage and where that inspected."""
    defects = link.runs.new.defects
    old = link.runs.old
    at = old.chainage_at(link.runs.alignment.back(defects["along_m"].to_numpy()))
    later = defects[["depth_pct"]].assign(at=at, is_new=link.is_new)
    return later[is_corroding(defects) & old.inspected.contains(at)]


def _expected_deep(edges: Floats, chainage: Floats, outlook: JointOutlook) -> Floats:
    middles = (outlook.spans.start + outlook.spans.end) / 2
    seen = totals_between(edges, chainage, outlook.deep_chance)
    return seen + totals_between(edges, middles, outlook.new_deep)
