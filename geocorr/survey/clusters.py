"""Listings that give a cluster and also its members, which must count once."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Ints
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.reliability.interaction import arc_between

# How far a member may pass its cluster's figures, which are rounded.
_BOX_SLACK_M = 0.002
_KEY_SLACK_M = 0.5
_DEPTH_SLACK_PCT = 0.5
_CLOCK_SLACK_DEG = 5.0
# A vendor who lists members does so for most clusters. A few that seem to have some are chance.
_LEAST_SHARE_WITH_MEMBERS = 0.25
_NONE = -1
_NO_KEY = r"(?i)0|-\d*|n|no|none|null|false|n/?a"


def cluster_rows(defects: pd.DataFrame, label: str, notes: Notes) -> pd.Series:
    """Return the row of the listed cluster that stands for each defect; NaN where none does."""
    if not defects["cluster"].any():
        return pd.Series(np.nan, defects.index)
    owners = np.full(len(defects), _NONE)
    is_cluster = (defects["cluster"] & ~defects["repaired"]).to_numpy()
    is_single = (~defects["cluster"] & ~defects["repaired"]).to_numpy()
    if "cluster_key" in defects:
        owners = _by_key(defects, is_cluster, is_single)
    if np.all(owners == _NONE):
        owners = _by_place(defects, is_cluster, is_single)
    members = owners != _NONE
    if members.any():
        notes.assume(
            f"{label}: {count(members.sum(), 'defect')} belong to listed clusters. Segments count "
            "the cluster and not its members."
        )
    return pd.Series(defects.index[owners], defects.index).where(members)


def cluster_keys(defects: pd.DataFrame) -> pd.Series:
    """Return the vendor's number for each row's cluster, without those that mean "none"."""
    keys = defects["cluster_key"]
    return keys.mask(keys.str.fullmatch(_NO_KEY).fillna(False))


def _by_key(defects: pd.DataFrame, is_cluster: Bools, is_single: Bools) -> Ints:
    """Find members by their cluster's number, which may start again on every joint."""
    keys = cluster_keys(defects)
    if "id_key" in defects:  # members may point to their cluster's own number
        keys = keys.fillna(defects["id_key"].where(is_cluster))
    rows = pd.DataFrame(
        {
            "key": keys.to_numpy(object),
            "along": defects["along_m"].to_numpy(),
            "depth": defects["depth_pct"].to_numpy(),
        }
    )
    reach = defects["length_mm"].to_numpy() / 1000 + _KEY_SLACK_M
    boxes = rows.assign(start=rows["along"], reach=reach, owner=rows.index)
    boxes = boxes.rename(columns={"depth": "deepest"})
    singles = rows[is_single].dropna().sort_values("along")
    clusters = boxes[is_cluster].dropna().sort_values("along")
    owners = np.full(len(defects), _NONE)
    if len(singles) and len(clusters):
        pairs = pd.merge_asof(singles, clusters, on="along", by="key", direction="nearest")
        is_near = (pairs["along"] - pairs["start"]).abs() <= pairs["reach"]
        # A cluster sized by its mean depth cannot stand for a deeper member.
        is_member = is_near & (pairs["depth"] <= pairs["deepest"] + _DEPTH_SLACK_PCT)
        owners[singles.index] = pairs["owner"].where(is_member, _NONE)
    return owners


def _by_place(defects: pd.DataFrame, is_cluster: Bools, is_single: Bools) -> Ints:
    """Find members by place. One defect alone in a cluster's box is a neighbour, not a member."""
    start = defects["along_m"].to_numpy()
    end = start + defects["length_mm"].to_numpy() / 1000
    depth = defects["depth_pct"].to_numpy()
    clock = defects["clock_deg"].to_numpy()
    width_deg = np.degrees(2 * defects["width_mm"] / defects["diameter_mm"]).to_numpy()
    side, _ = pd.factorize(defects["side"])

    clusters = np.flatnonzero(is_cluster)
    singles = np.flatnonzero(is_single)[np.argsort(start[is_single], kind="stable")]
    firsts = np.searchsorted(start[singles], start[clusters] - _BOX_SLACK_M)
    stops = np.searchsorted(start[singles], end[clusters], side="right")
    owners = np.full(len(defects), _NONE)
    n_with_members = 0
    for cluster, first, stop in zip(clusters, firsts, stops, strict=True):
        near = singles[first:stop]
        # Vendors give a cluster's clock at its centre, an edge or its deepest point.
        is_aside = arc_between(clock[near], clock[cluster]) > width_deg[cluster] + _CLOCK_SLACK_DEG
        ends_inside = end[near] <= end[cluster] + _BOX_SLACK_M
        is_no_deeper = depth[near] <= depth[cluster] + _DEPTH_SLACK_PCT
        inside = near[ends_inside & is_no_deeper & ~is_aside & (side[near] == side[cluster])]
        if len(inside) >= 2:
            owners[inside] = cluster
            n_with_members += 1
    return np.where(n_with_members >= _LEAST_SHARE_WITH_MEMBERS * len(clusters), owners, _NONE)
