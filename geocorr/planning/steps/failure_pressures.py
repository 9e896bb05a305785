"""The failure pressure that the repair rules judge, with interaction allowed for."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr.planning.rules.rule_set import RuleSet
from geocorr.reliability.effective_area import Profiles, effective_burst
from geocorr.reliability.interaction import Boxes, interact, linked
from geocorr.reliability.steps.defects import boxes_of
from geocorr.survey.clusters import cluster_keys

_LEAST_SPAN = 0.8  # of a cluster's length, for its members to stand for its profile
_SAME_CLUSTER_MM = 500.0


def failure_pressures(
    defects: pd.DataFrame, code: RuleSet, interaction: str, profile_boxes: pd.DataFrame
) -> pd.DataFrame:
    """Return ``rule_burst_mpa``, ``rule_depth_pct``, and each ``flaw``'s number and size."""
    boxes = boxes_of(defects)
    owner = _owners(defects)
    is_whole = owner == np.arange(len(defects))
    place = np.cumsum(is_whole)[owner] - 1
    merged = interact(interaction, code.strength, boxes[is_whole])
    flaw = merged.lead[place]
    burst = np.minimum(code.strength(merged.flaws)[flaw], code.strength(boxes.flaws))
    depth = np.where(is_whole, merged.peak[place], boxes.flaws.depth)
    has_width = defects["width_mm"].notna()
    sizes = {
        "length_mm": merged.flaws.length[flaw],
        "width_mm": np.where(has_width, merged.flaws.width[flaw], np.nan),
    }
    if code.uses_effective_area:
        effective, flaw = effective_pressures(defects, interaction, profile_boxes)
        burst = np.where(np.isnan(effective), burst, effective)
    columns = {"rule_burst_mpa": burst, "rule_depth_pct": 100 * depth, "flaw": flaw}
    return pd.DataFrame(columns | sizes, defects.index)


def effective_pressures(
    defects: pd.DataFrame, interaction: str, profile_boxes: pd.DataFrame
) -> tuple[Floats, Ints]:
    """Return each defect's burst pressure by effective area, and the number of its flaw.

    A flaw is all the boxes that interact or share a cluster. One box alone shows no profile, and
    gets NaN.
    """
    if defects.empty:
        return np.empty(0), np.empty(0, int)
    boxes = boxes_of(defects)
    owner = _owners(defects)
    members = np.flatnonzero(owner != np.arange(len(defects)))
    flaw = linked(interaction, boxes, np.c_[[members, owner[members]], _same_key(defects, boxes)])
    rows, parts = _parts(defects, boxes, owner, profile_boxes)

    has_profile = np.bincount(flaw[rows])[flaw[rows]] > 1
    numbers, number_of_part = np.unique(flaw[rows[has_profile]], return_inverse=True)
    parts = parts[has_profile]
    # A flaw that crosses a weld is taken on its weaker pipe.
    weakest_first = np.lexsort((parts.flaws.wall * parts.flaws.smys, number_of_part))
    pipes = parts.flaws[weakest_first[np.diff(number_of_part[weakest_first], prepend=-1) != 0]]
    by_flaw = np.full(flaw.max() + 1, np.nan)
    by_flaw[numbers] = effective_burst(Profiles.of_boxes(number_of_part, parts), pipes)
    return by_flaw[flaw], flaw


def _owners(defects: pd.DataFrame) -> Ints:
    """Return the position of the cluster that stands for each defect, or else its own."""
    own = np.arange(len(defects))
    if "cluster_row" not in defects or defects["cluster_row"].isna().all():
        return own
    found = defects.index.get_indexer(defects["cluster_row"].fillna(0).astype(int))
    return np.where(found < 0, own, found)


def _same_key(defects: pd.DataFrame, boxes: Boxes) -> Ints:
    """Pair neighbours to which the vendor gives one cluster number."""
    if "cluster_key" not in defects:
        return np.empty((2, 0), int)
    keys, _ = pd.factorize(cluster_keys(defects))
    order = np.lexsort((boxes.start, keys))
    a, b = order[:-1], order[1:]
    is_near = boxes.start[b] - boxes.end[a] <= _SAME_CLUSTER_MM
    return np.array([a, b])[:, (keys[a] == keys[b]) & (keys[a] >= 0) & is_near]


def _parts(
    defects: pd.DataFrame, boxes: Boxes, owner: Ints, profile_boxes: pd.DataFrame
) -> tuple[Ints, Boxes]:
    """Return the finest boxes that are known of each defect, and the defect that each belongs to.

    They are deepened alike, if need be, until their peak is the defect's depth.
    """
    profiles = profile_boxes.reindex(columns=["offset_mm", "length_mm", "depth_pct", "peak_pct"])
    profiles = profiles[profiles.index.isin(defects.index)]
    profiled = defects.index.get_indexer(profiles.index)
    has_profile = np.isin(np.arange(len(defects)), profiled)

    is_member = owner != np.arange(len(defects))
    of_members = pd.DataFrame({"start": boxes.start, "end": boxes.end, "depth": boxes.flaws.depth})
    by_cluster = of_members[is_member].groupby(owner[is_member])
    by_cluster = by_cluster.agg({"start": "min", "end": "max", "depth": "max"})
    start, end, peak = by_cluster.reindex(range(len(defects))).to_numpy(float).T
    by_members = (end - start >= _LEAST_SPAN * boxes.flaws.length) & ~has_profile
    listed = np.flatnonzero((is_member == by_members[owner]) & ~has_profile)

    depth = boxes.flaws.depth
    shortfall = np.where(is_member, (depth - peak)[owner], 0.0)[listed]
    shortfall = np.r_[shortfall, depth[profiled] - profiles["peak_pct"].to_numpy() / 100]
    rows = np.r_[listed, profiled]
    parts = boxes[rows].with_changes(
        depth=np.r_[depth[listed], profiles["depth_pct"] / 100] + np.maximum(shortfall, 0),
        length=np.r_[boxes.flaws.length[listed], profiles["length_mm"]],
    )
    return rows, replace(
        parts, start=parts.start + np.r_[np.zeros(len(listed)), profiles["offset_mm"]]
    )
