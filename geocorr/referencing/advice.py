"""Why a centreline is not one route, and settings that are known to make it one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geocorr._core.arrays import Floats, Ints
from geocorr._core.phrases import count
from geocorr.errors import listed, quoted
from geocorr.referencing.parts import SAME_PLACE, Merged, ends_of, merge
from geocorr.referencing.planar import dot, length_of, norm, step_lengths

_TRIES = 40
_SHARPEST = math.cos(math.radians(170))  # no pipe turns by more at one point


class _Gap(NamedTuple):
    size: float
    start: Floats
    end: Floats


def why_no_route(
    parts: list[Floats], owners: Ints, fields: pd.DataFrame, merged: Merged, max_gap: float
) -> str:
    """Explain a failed merge. `owners` gives each part's row of `fields`."""
    ways = [
        _by_wider_gap(parts, merged, max_gap),
        _by_attribute(parts, owners, fields, max_gap),
        _by_end_points(merged.chains[0]),
    ]
    heading = "Under [centreline], do one of these."
    return "\n".join([_causes(merged, max_gap), heading, *filter(None, ways)])


def turns_back(line: Floats) -> str | None:
    """Say where a line doubles back on itself, as a stray or misplaced vertex makes it do."""
    is_distinct = np.r_[True, step_lengths(line) > SAME_PLACE]
    line = line[is_distinct]
    steps = np.diff(line[:, :2], axis=0)
    sizes = norm(steps)
    straight_back = dot(steps[:-1], steps[1:]) < _SHARPEST * sizes[:-1] * sizes[1:]
    added = 2 * np.minimum(sizes[:-1], sizes[1:]) * straight_back
    if added.sum() < 5:
        return None
    places = listed(map(_place, line[1:-1][added > 0]), 3)
    return (
        f"doubles back on itself at {places}. That lengthens it by up to {added.sum():,.0f} m and "
        "shifts what lies beyond. Check those vertices."
    )


def _causes(merged: Merged, max_gap: float) -> str:
    gaps = [gap for gap in _gaps(merged.chains) if gap.size > max_gap]
    pieces = count(len(merged.chains), "separate piece")
    sentences = [
        f"is not one route; its parts join into {pieces}." if gaps else "is not one route."
    ]
    if merged.branches:
        places = listed(map(_place, merged.branches), 3)
        sentences.append(f"It branches at {places}.")
    if gaps:
        texts = [f"{gap.size:,.0f} m from {_place(gap.start)} to {_place(gap.end)}" for gap in gaps]
        sentences.append(f"It has gaps over max_gap ({max_gap:g} m): {listed(texts, 3)}.")
    return " ".join(sentences)


def _place(vertex: Floats) -> str:
    """Write a vertex in the layer's own CRS, as a project file takes it."""
    x, y = vertex[2:4]
    in_degrees = max(abs(x), abs(y)) <= 360
    digits = 6 if in_degrees else 2
    return f"[{x:.{digits}f}, {y:.{digits}f}]"


def _gaps(chains: list[Floats]) -> list[_Gap]:
    """Return the gap from each chain to its nearest neighbour, shortest first."""
    if len(chains) < 2:
        return []
    ends = ends_of(chains)
    # Of an end's three nearest, at most two are of its own chain.
    sizes, neighbours = KDTree(ends[:, :2]).query(ends[:, :2], k=3)
    chain_of_end = np.arange(len(ends)) // 2
    sizes[chain_of_end[neighbours] == chain_of_end[:, None]] = np.inf
    gaps = {}
    for chain, nearest in enumerate(sizes.reshape(-1, 6).argmin(axis=1)):
        side, rank = divmod(nearest, 3)
        end = 2 * chain + side
        other_end = neighbours[end, rank]
        gaps[frozenset((end, other_end))] = _Gap(sizes[end, rank], ends[end], ends[other_end])
    return sorted(gaps.values(), key=lambda gap: gap.size)


def _by_wider_gap(parts: list[Floats], merged: Merged, max_gap: float) -> str | None:
    wider_gap = _wide_enough(parts, merged, max_gap)
    if not wider_gap:
        return None
    if merged.branches:
        return f'Join the parts that overlap:\n  max_gap = "{wider_gap} m"'
    return f'Bridge the gaps with straight lines:\n  max_gap = "{wider_gap} m"'


def _wide_enough(parts: list[Floats], merged: Merged, max_gap: float) -> int | None:
    # What looks like a branch may be two parts that overlap; joining those shortens the whole.
    length_limit = sum(map(length_of, merged.chains)) if merged.branches else np.inf
    for _ in range(12):
        if len(merged.chains) == 1:
            break
        widest = _gaps(merged.chains)[-1].size
        max_gap = math.ceil(max(widest, max_gap) + 0.01)
        merged = merge(parts, max_gap)
    works = merged.is_route and length_of(merged.chains[0]) < length_limit
    return int(max_gap) if works and max_gap <= 100_000 else None


def _by_attribute(parts: list[Floats], owners: Ints, fields: pd.DataFrame, max_gap: float) -> str:
    """Offer the attribute value that selects the longest single route."""
    lengths = np.array([length_of(part) for part in parts])
    selections = dict(_conditions(fields.iloc[owners]))
    longest_first = sorted(selections, key=lambda condition: -lengths[selections[condition]].sum())
    for condition in longest_first[:_TRIES]:
        merged = merge([parts[part] for part in selections[condition]], max_gap)
        if merged.is_route:
            length_km = length_of(merged.chains[0]) / 1000
            return (
                f"Select one line by an attribute, such as these {length_km:,.1f} km:\n"
                f"  where = {quoted(condition)}"
            )
    return "Select one line by an attribute with where = \"field = 'value'\"."


def _by_end_points(longest: Floats) -> str:
    return (
        "Follow the lines between two points, such as the ends of the longest piece "
        f"({length_of(longest) / 1000:,.1f} km):\n"
        f"  start = {_place(longest[0])}\n"
        f"  end = {_place(longest[-1])}"
    )


def _conditions(fields: pd.DataFrame) -> Iterator[tuple[str, Ints]]:
    """Yield an SQL condition for each set of rows that one field's value selects."""
    seen = set()
    for name in fields:
        if pd.api.types.infer_dtype(fields[name], skipna=True) not in ("string", "integer"):
            continue
        for value, rows in fields.groupby(name, sort=False).indices.items():
            if len(rows) < len(fields) and rows.tobytes() not in seen:
                seen.add(rows.tobytes())
                yield _sql_equals(name, value), rows


def _sql_equals(field: str, value: str | int) -> str:
    if not (field.isidentifier() and field.isascii()):
        field = f'"{field}"'
    if isinstance(value, str):
        escaped = value.replace("'", "''")
        return f"{field} = '{escaped}'"
    return f"{field} = {value}"
