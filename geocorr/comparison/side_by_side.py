"""Two segmentations laid over each other."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import Intervals, bin_of, segment_edges
from geocorr.reliability.bounds import from_hazard, per_km

_FACTOR = 10.0
_SHIFTS = 999


def overlay(pair: dict[str, pd.DataFrame], chainage: Floats, hazard: Floats) -> pd.DataFrame:
    """Cut the line at the breaks of two methods, and give each piece both verdicts.

    A method hides a piece when it rates it below the target, or ten times too low, while both the
    other method and the piece's own defects put it above.
    """
    edges = np.unique(np.concatenate([segment_edges(segments) for segments in pair.values()]))
    edges = edges[np.r_[np.diff(edges) > 1e-6, True]]
    pieces = pd.DataFrame({"from_m": edges[:-1], "to_m": edges[1:], "length_m": np.diff(edges)})
    middles = (edges[:-1] + edges[1:]) / 2
    under = [segments.iloc[bin_of(segment_edges(segments), middles)] for segments in pair.values()]
    for letter, method, rows in zip("ab", pair, under, strict=True):
        pieces[f"{letter}_method"] = method
        for column in ("segment_id", "rank", "pf_per_km"):
            pieces[f"{letter}_{column}"] = rows[column].array
    a, b = (rows["pf_per_km"].to_numpy() for rows in under)
    target = np.minimum(*(rows["target_per_km"].to_numpy() for rows in under))
    piece_hazard = np.bincount(bin_of(edges, chainage), hazard, len(middles)).astype(float)
    by_defects = per_km(from_hazard(piece_hazard), np.diff(edges))
    by_defects = np.where(np.isnan(a + b), np.nan, by_defects)

    a_is_worse = _far_above(a, b, target)
    b_is_worse = _far_above(b, a, target)
    a_hides = b_is_worse & _far_above(by_defects, a, target)
    b_hides = a_is_worse & _far_above(by_defects, b, target)
    names = np.array([*pair, None])
    return pieces.assign(
        own_pf_per_km=by_defects,
        worse_under=names[np.select([a_is_worse, b_is_worse], [0, 1], -1)],
        hidden_by=names[np.select([a_hides, b_hides], [0, 1], -1)],
    )


def _far_above(high: Floats, low: Floats, target: Floats) -> Bools:
    return (high > target) & ((low <= target) | (high > _FACTOR * low))


def hidden_stretches(pieces: pd.DataFrame) -> pd.DataFrame:
    """Return the pieces that one method finds critical and the other averages away."""
    hidden = pieces[pieces["hidden_by"].notna()]
    by_a = hidden["worse_under"] == hidden["a_method"]
    return hidden[["from_m", "to_m", "length_m", "hidden_by"]].assign(
        found_by=hidden["worse_under"],
        found_pf_per_km=hidden["a_pf_per_km"].where(by_a, hidden["b_pf_per_km"]),
        hidden_pf_per_km=hidden["b_pf_per_km"].where(by_a, hidden["a_pf_per_km"]),
    )


class Agreement(NamedTuple):
    """The share of one method's breaks near the other's, and what chance would give."""

    n_breaks: int
    tolerance_m: float
    share: float
    by_chance: float
    p_value: float


def boundary_agreement(a: Floats, b: Floats, inspected: Intervals) -> Agreement:
    """Compare breaks with those that the second method has when slid round the inspected length."""
    length = inspected.length
    a = _along_inspected(a, inspected)
    b = _along_inspected(b, inspected)
    tolerance = min(100.0, 0.1 * length / (len(a) + 1))
    if not len(a) or not len(b):
        return Agreement(len(b), tolerance, np.nan, np.nan, np.nan)
    near = Intervals.union(a - tolerance, a + tolerance)
    # Random shifts, since evenly spaced ones could fall in step with fixed-length segments.
    shifts = np.r_[0, np.random.default_rng(0).uniform(0, length, _SHIFTS)]
    shares = np.array([near.contains((b + shift) % length).mean() for shift in shifts])
    p_value = float(np.mean(shares >= shares[0]))
    return Agreement(len(b), tolerance, float(shares[0]), float(shares[1:].mean()), p_value)


def _along_inspected(edges: Floats, inspected: Intervals) -> Floats:
    """Return the inspected length up to each edge that has inspected pipe on both sides."""
    inner = edges[inspected.contains(edges - 0.01) & inspected.contains(edges + 0.01)]
    start = inspected.starts[0] if len(inner) else 0
    return inspected.overlap(np.full(len(inner), start), inner)
