"""The stretches of the line that a run inspected."""

import numpy as np
import pandas as pd

from geocorr._core.intervals import Intervals
from geocorr._core.shown_units import shown
from geocorr.errors import listed
from geocorr.inputs.answers import as_toml
from geocorr.inputs.questions import Questions
from geocorr.project.sources import Inspection
from geocorr.referencing.route import Route

# A tool that lost data more often than this is less likely than a listing that was filtered.
_MOST_STRETCHES = 4
_DEFECT_MARGIN_M = 0.005  # so that a break at the run's end falls past its last defect
_JOINT_M = 12.0
_SAME_LOSS_M = 40.0  # rows this close, which both tell of lost data, mark one stretch
_END_REACHED_M = 1.0
_HAIR_M = 1e-9  # gives a row a length, without which it would be no interval


def inspected_stretches(
    rows: pd.DataFrame, n_assessed: int, route: Route, questions: Questions
) -> Intervals:
    """Return what the project or else the listing's rows show was covered, less the gaps."""
    source = questions.source
    assert isinstance(source, Inspection)
    placed = rows.dropna(subset="chainage_m")
    if source.inspected:
        covered = _stated(source.inspected, "inspected", route, questions)
    elif placed["starts_joint"].sum() >= 2:
        covered = _covered_by_joints(placed, source.longest_silence, questions)
    else:
        covered = _spanned_by_defects(placed, source, route, questions)
    covered = _to_the_ends(covered, route)
    if not n_assessed and not source.inspected:
        _doubt_clean_pipe(covered, route, questions)
        covered = covered if questions.is_confirmed("no_defects") else Intervals.union()
    covered -= _stated(source.gaps, "gaps", route, questions)
    covered -= _lost_data(placed[placed["lost_data"]], covered, source, route, questions)
    spans = zip(covered.starts, covered.ends, strict=True)
    extents = listed(shown().between(start, end) for start, end in spans)
    questions.notes.read(questions.label, "inspected", extents or "nothing")
    return covered


def _stated(
    stretches: tuple[tuple[float, float], ...], key: str, route: Route, questions: Questions
) -> Intervals:
    starts, ends = np.reshape(stretches, (-1, 2)).T
    if np.any((starts >= route.end) | (ends <= route.start)):
        text = f"a stretch in {key} lies wholly off the line. Check its unit."
        questions.notes.warn(f"{questions.label}: {text}")
    return Intervals.union(starts, ends)


def _covered_by_joints(
    rows: pd.DataFrame, longest_silence: float, questions: Questions
) -> Intervals:
    chainage = rows["chainage_m"].to_numpy()
    margin = np.where(rows["is_loss"], _DEFECT_MARGIN_M, 0.0)
    covered = Intervals.union(chainage - margin, chainage + margin + _HAIR_M, gap=longest_silence)
    if len(covered) > _MOST_STRETCHES and covered.length < np.ptp(chainage) / 2:
        questions.doubt(
            "some_joints",
            "Does it list only some of its joints? Over half its length has no row.",
            "The pipe between them counts as not inspected.",
            instead={"longest_silence": shown().either("1000 km", "1000 mi")},
        )
    return Intervals.union(covered.starts, covered.ends - _HAIR_M)


def _spanned_by_defects(
    rows: pd.DataFrame, source: Inspection, route: Route, questions: Questions
) -> Intervals:
    """Return the pipe from the first row to the last, with the joints that hold them.

    A user who names the gaps says that the rest was covered. No tool saw the pipe before its
    odometer's zero.
    """
    if rows.empty:
        return Intervals.union()
    chainage = rows["chainage_m"]
    reach = route.length if source.gaps else _JOINT_M
    first = rows.loc[rows["along_m"].idxmin()]
    before = min(reach, first["odometer_m"]) if first["odometer_m"] >= 0 else _JOINT_M
    last = rows.loc[rows["along_m"].idxmax()]
    is_reversed = last["chainage_m"] < first["chainage_m"] or (len(rows) == 1 and source.reverse)
    below, above = (reach, before) if is_reversed else (before, reach)
    if not source.gaps:
        questions.notes.assume(
            f"{questions.label} lists no girth welds, so only the pipe from its first row to its "
            f"last counts as inspected. If the tool covered more, add it, for instance: inspected "
            f"= {as_toml([_as_setting(route, route.start, route.end)])}"
        )
    margin = _DEFECT_MARGIN_M
    return Intervals.union([chainage.min() - below - margin], [chainage.max() + above + margin])


def _lost_data(
    rows: pd.DataFrame, covered: Intervals, source: Inspection, route: Route, questions: Questions
) -> Intervals:
    """Return the covered pipe where the listing itself says that the tool recorded nothing."""
    rows = rows.sort_values("along_m", kind="stable")
    starts = rows["chainage_m"]
    is_closed = (rows["edge"] == "start") & (rows["edge"].shift(-1) == "end")
    ends = starts.shift(-1).where(is_closed, starts)
    lost = Intervals.union(np.fmin(starts, ends), np.fmax(starts, ends) + _HAIR_M, gap=_SAME_LOSS_M)
    is_open = covered.contains((lost.starts + lost.ends) / 2)
    if not is_open.any():
        return Intervals.union()
    spans = [*source.gaps, *zip(lost.starts[is_open], lost.ends[is_open] + 0.001, strict=True)]
    questions.doubt(
        "lost_data",
        f"Where did the tool lose data? Row {listed(rows.index, 3)} says that it did.",
        "The pipe between such rows counts as not inspected.",
        answer={"gaps": [_as_setting(route, *span) for span in spans]},
    )
    return Intervals.union(lost.starts, lost.ends - _HAIR_M)


def _to_the_ends(covered: Intervals, route: Route) -> Intervals:
    """Let a run that stops just short of an end of the line reach it."""
    starts = np.where(covered.starts < route.start + _END_REACHED_M, route.start, covered.starts)
    ends = np.where(covered.ends > route.end - _END_REACHED_M, route.end, covered.ends)
    return Intervals.union(starts, ends).within(route.start, route.end)


def _doubt_clean_pipe(covered: Intervals, route: Route, questions: Questions) -> None:
    start, end = covered.edges[[0, -1]] if len(covered) else (route.start, route.end)
    questions.doubt(
        "no_defects",
        "Did the tool find no metal loss? No row is assessed as such.",
        "Until the pipe is known to be clean, it counts as not inspected.",
        answer={"inspected": [_as_setting(route, start, end)]},
    )


def _as_setting(route: Route, start: float, end: float) -> list[str]:
    return [route.stationing.as_setting(place, us=shown().us) for place in (start, end)]
