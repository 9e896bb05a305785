"""Where each joint of a run starts and ends, whether or not it holds a defect."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.intervals import bin_of, consecutive
from geocorr.referencing.route import Route
from geocorr.survey.joints import ASSUMED_JOINT_M, LONGEST_JOINT_M, listed_welds
from geocorr.survey.runs import Run

_SHORTEST_M = 0.01


@dataclass(frozen=True)
class JointSpans:
    """The joints in the order of the run's odometer.

    Attributes
    ----------
    edges
        Their ends on the odometer.
    start, end
        Their lower and higher chainage.
    inspected
        The length of each that the run saw.
    has_welds
        Whether both ends are listed welds, and not assumed.
    """

    edges: Floats
    start: Floats
    end: Floats
    inspected: Floats
    has_welds: Bools

    def __len__(self) -> int:
        return len(self.start)

    @property
    def middles(self) -> Floats:
        """The middle of each on the odometer."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    def holding(self, readings: Floats) -> Ints:
        """Return the joint at some readings of the odometer."""
        return bin_of(self.edges, readings)

    def total(self, readings: Floats, values: Floats | None = None) -> Floats:
        """Count readings by joint, or add up their values. Those beyond the ends are left out."""
        is_within = (readings >= self.edges[0]) & (readings <= self.edges[-1])
        weights = is_within if values is None else is_within * values
        return np.bincount(self.holding(readings), weights, len(self)).astype(float)


def joint_spans(run: Run, route: Route) -> JointSpans:
    """Cut a run at its welds. Without them, joints go by their names, or are 12 m long."""
    along = run.defects["along_m"].to_numpy()
    covered = np.r_[run.along_at(run.inspected.edges), along, run.placement[0][:1]]
    ends = np.array([covered.min(), max(covered.max(), covered.min() + 2 * _SHORTEST_M)])
    welds = listed_welds(run.features)
    if len(welds):
        known = welds
    elif len(along) and run.defects["joint_name"].notna().all():
        known = _round_named_joints(run.defects)
    else:
        known = ASSUMED_JOINT_M * np.arange(*np.ceil(ends / ASSUMED_JOINT_M))
    inner = _with_unlisted(np.unique(np.r_[ends[0], known.clip(*ends), ends[1]]))[1:-1]

    # Rows past an end of the line are placed at that end, and no joint may be left with no length.
    places = run.chainage_at(np.r_[ends[0], inner, ends[1]]).clip(route.start, route.end)
    is_apart = (np.abs(np.diff(places)[:-1]) > _SHORTEST_M / 2) & (
        np.abs(places[-1] - places[1:-1]) > _SHORTEST_M / 2
    )
    is_kept = np.r_[True, is_apart, True]
    edges = np.r_[ends[0], inner, ends[1]][is_kept]
    start, end = np.sort([places[is_kept][:-1], places[is_kept][1:]], axis=0)
    is_weld = np.isin(edges, welds)
    return JointSpans(
        edges, start, end, run.inspected.overlap(start, end), is_weld[:-1] & is_weld[1:]
    )


def joint_names(run: Run, spans: JointSpans) -> pd.Series:
    """Return the vendor's name for each joint."""
    return _of_each_joint(run, spans, "joint_name")


def joint_seams(run: Run, spans: JointSpans) -> pd.Series:
    """Return the position of each joint's seam round the pipe, where the listing gives it."""
    return _of_each_joint(run, spans, "seam_deg").astype(float)


def _of_each_joint(run: Run, spans: JointSpans, column: str) -> pd.Series:
    """Return what a joint's defects say of it, or else its first weld."""
    welds = run.features[run.features["starts_joint"]]
    starting_welds = welds[np.isin(welds["along_m"], spans.edges[:-1])]
    columns = ["along_m", column]
    rows = [part.reindex(columns=columns).dropna() for part in (run.defects, starting_welds)]
    values = np.concatenate([part[column].to_numpy(object) for part in rows])
    joints = spans.holding(np.concatenate([part["along_m"].to_numpy() for part in rows]))
    by_joint = pd.Series(values, joints, object)
    return by_joint[~by_joint.index.duplicated()].reindex(range(len(spans)))


def _round_named_joints(defects: pd.DataFrame) -> Floats:
    """Return ends that centre a joint of the usual length on the defects of each name."""
    by_joint = defects.groupby("joint")["along_m"].agg(["min", "max"]).sort_values("min")
    first, last = by_joint.to_numpy().T
    margin = np.maximum(ASSUMED_JOINT_M - (last - first), 2 * _SHORTEST_M) / 2
    gap = first[1:] - last[:-1]
    both_margins = margin[:-1] + margin[1:]
    has_room = gap - both_margins > ASSUMED_JOINT_M / 2
    shared_end = last[:-1] + gap * margin[:-1] / both_margins
    starts = np.where(has_room, first[1:] - margin[1:], shared_end)
    ends = np.where(has_room, last[:-1] + margin[:-1], shared_end)
    return np.r_[first[0] - margin[0], starts, ends, last[-1] + margin[-1]]


def _with_unlisted(edges: Floats) -> Floats:
    """Cut each stretch that is too long for one joint into joints of the usual length."""
    lengths = np.diff(edges)
    n_joints = np.where(lengths > LONGEST_JOINT_M, np.ceil(lengths / ASSUMED_JOINT_M), 1)
    stretch, number = consecutive(np.zeros(len(lengths), int), n_joints.astype(int))
    return np.r_[edges[stretch] + ASSUMED_JOINT_M * number, edges[-1]]
