"""The stretches of the line that a run inspected."""

import numpy as np
import pandas as pd

from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr.errors import listed
from geocorr.project.sources import Inspection
from geocorr.referencing.route import Route

# A tool that lost data more often than this is less likely than a listing that was filtered.
_MOST_STRETCHES = 4
_DEFECT_MARGIN_M = 0.005  # so that a break at the run's end falls past its last defect
_END_REACHED_M = 1.0
_HAIR_M = 1e-9  # gives a row a length, without which it would be no interval


def inspected_stretches(
    rows: pd.DataFrame, source: Inspection, route: Route, label: str, notes: Notes
) -> Intervals:
    """Return what the listing's rows cover, less the project's gaps."""
    placed = rows.dropna(subset="chainage_m")
    if (placed["kind"] == "girth_weld").sum() >= 2:
        covered = _covered_by(placed, source.longest_silence, label, notes)
        covered = _to_the_ends(covered, route)
    else:
        covered = Intervals.union([route.start], [route.end])
        notes.assume(
            f"{label} lists no girth welds, so it is taken to cover the whole line. Name any "
            "stretch that was not inspected in gaps."
        )
    gap_starts, gap_ends = np.reshape(source.gaps, (-1, 2)).T
    if np.any((gap_starts >= route.end) | (gap_ends <= route.start)):
        notes.warn(f"{label}: a stretch in gaps lies wholly off the line. Check its unit.")
    covered -= Intervals.union(gap_starts, gap_ends)
    spans = zip(covered.starts, covered.ends, strict=True)
    shown = listed(f"{start:,.0f} to {end:,.0f} m" for start, end in spans)
    notes.read(label, "inspected", shown or "nothing")
    return covered


def _covered_by(rows: pd.DataFrame, longest_silence: float, label: str, notes: Notes) -> Intervals:
    chainage = rows["chainage_m"].to_numpy()
    margin = np.where(rows["is_loss"], _DEFECT_MARGIN_M, 0.0)
    covered = Intervals.union(chainage - margin, chainage + margin + _HAIR_M, gap=longest_silence)
    if len(covered) > _MOST_STRETCHES and covered.length < np.ptp(chainage) / 2:
        notes.warn(
            f"{label} seems to list only some of its joints, and the pipe between them counts as "
            'not inspected. If the tool did cover it, add:\n  longest_silence = "1000 km"'
        )
    return covered


def _to_the_ends(covered: Intervals, route: Route) -> Intervals:
    """Let a run that stops just short of an end of the line reach it."""
    starts = np.where(covered.starts < route.start + _END_REACHED_M, route.start, covered.starts)
    ends = np.where(covered.ends > route.end - _END_REACHED_M, route.end, covered.ends - _HAIR_M)
    return Intervals.union(starts, ends)
