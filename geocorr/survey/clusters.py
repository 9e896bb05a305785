"""Listings that give a cluster and also its members, which must count once."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.reliability.interaction import arc_between

_SLACK_M = 0.002
_KEY_SLACK_M = 0.5
_NO_KEY = r"(?i)0|-\d*|n|no|none|null|false|n/?a"


def cluster_members(defects: pd.DataFrame, label: str, notes: Notes) -> Bools:
    """Mark the defects that a listed cluster already stands for."""
    members = np.zeros(len(defects), bool)
    if not defects["cluster"].any():
        return members
    live = ~defects["repaired"].to_numpy()
    is_cluster = defects["cluster"].to_numpy() & live
    single = ~defects["cluster"].to_numpy() & live
    if "cluster_key" in defects:
        members = _by_key(defects, is_cluster, single)
    if not members.any():
        members = _inside(defects, is_cluster, single)
    if members.any():
        notes.assume(
            f"{label}: {count(members.sum(), 'defect')} belong to listed clusters. Segments count "
            "the cluster and not its members."
        )
    return members


def _by_key(defects: pd.DataFrame, is_cluster: Bools, single: Bools) -> Bools:
    """Find members by their cluster's number, which may start again on every joint."""
    keys = defects["cluster_key"].mask(defects["cluster_key"].str.fullmatch(_NO_KEY).fillna(False))
    rows = pd.DataFrame(
        {
            "key": keys.fillna(defects.get("id_key", keys).where(is_cluster)).to_numpy(object),
            "at": defects["along_m"].to_numpy(),
            "reach": defects["length_mm"].to_numpy() / 1000 + _KEY_SLACK_M,
            "depth": defects["depth_pct"].to_numpy(),
        }
    )
    singles, clusters = (rows[mask].dropna().sort_values("at") for mask in (single, is_cluster))
    members = np.zeros(len(defects), bool)
    if len(singles) and len(clusters):
        clusters = clusters.assign(start=clusters["at"])
        pairs = pd.merge_asof(singles, clusters, on="at", by="key", direction="nearest")
        within = (pairs["at"] - pairs["start"]).abs() <= pairs["reach_y"]
        # A cluster sized by its mean depth cannot stand for a deeper member.
        members[singles.index] = within & (pairs["depth_x"] <= pairs["depth_y"] + 0.5)
    return members


def _inside(defects: pd.DataFrame, is_cluster: Bools, single: Bools) -> Bools:
    """Find members by place. One defect alone in a cluster's box is a neighbour, not a member."""
    start, depth, clock = (defects[n].to_numpy() for n in ("along_m", "depth_pct", "clock_deg"))
    end = start + defects["length_mm"].to_numpy() / 1000
    span = np.degrees(2 * defects["width_mm"] / defects["diameter_mm"]).to_numpy()
    side = pd.factorize(defects["side"])[0]
    singles = np.flatnonzero(single)[np.argsort(start[single], kind="stable")]
    clusters = np.flatnonzero(is_cluster)
    firsts = np.searchsorted(start[singles], start[clusters] - _SLACK_M)
    lasts = np.searchsorted(start[singles], end[clusters], side="right")
    members, with_members = np.zeros(len(defects), bool), 0
    for at, first, last in zip(clusters, firsts, lasts, strict=True):
        near = singles[first:last]
        # Vendors give a cluster's clock at its centre, an edge or its deepest point.
        aside = arc_between(clock[near], clock[at]) > span[at] + 5
        fits = (end[near] <= end[at] + _SLACK_M) & (depth[near] <= depth[at] + 0.5) & ~aside
        near = near[fits & (side[near] == side[at])]
        members[near] |= len(near) >= 2
        with_members += len(near) >= 2
    # A vendor who lists members does so for most clusters. A few that seem to have some are chance.
    return members & (4 * with_members >= len(clusters))
