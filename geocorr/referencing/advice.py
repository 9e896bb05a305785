"""Why a centreline is not one route, and settings that are known to make it one."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geocorr._core.arrays import Floats, Ints
from geocorr._core.phrases import count
from geocorr.errors import listed, quoted
from geocorr.referencing.earth import lengths_along
from geocorr.referencing.parts import SAME_PLACE, Merged, merge

_TRIES = 40
_SHARPEST = math.cos(math.radians(170))  # no pipe turns by more at one point


def why_no_route(
    parts: list[Floats], owners: Ints, fields: pd.DataFrame, merged: Merged, max_gap: float
) -> str:
    """Explain a failed merge. `owners` gives each part's row of `fields`."""
    causes, ways = [], []
    if merged.branches:
        causes.append(f"It branches at {listed(map(_place, merged.branches), 3)}.")
    if gaps := [gap for gap in _gaps(merged.chains) if gap[0] > max_gap]:
        shown = listed((f"{size:,.0f} m from {_place(a)} to {_place(b)}" for size, a, b in gaps), 3)
        causes.append(f"It has gaps over max_gap ({max_gap:g} m): {shown}.")
    if wider := _wide_enough(parts, merged, max_gap):
        how = (
            "Join the parts that overlap"
            if merged.branches
            else "Bridge the gaps with straight lines"
        )
        ways.append(f'{how}:\n  max_gap = "{wider} m"')
    if way := _selection(parts, owners, fields, max_gap):
        ways.append(way)
    else:
        ways.append("Select one line by an attribute with where = \"field = 'value'\".")
    longest = merged.chains[0]
    ways.append(
        "Follow the lines between two points, such as the ends of the longest piece "
        f"({lengths_along(longest)[-1] / 1000:,.1f} km):\n"
        f"  start = {_place(longest[0])}\n  end = {_place(longest[-1])}"
    )
    pieces = count(len(merged.chains), "separate piece")
    head = f"is not one route; its parts join into {pieces}." if gaps else "is not one route."
    return "\n".join([" ".join([head, *causes]), "Under [centreline], do one of these.", *ways])


def _place(vertex: Floats) -> str:
    digits = 6 if np.abs(vertex[2:4]).max() <= 360 else 2
    return f"[{vertex[2]:.{digits}f}, {vertex[3]:.{digits}f}]"


def _gaps(chains: list[Floats]) -> list[tuple[float, Floats, Floats]]:
    """Return the gap from each chain to its nearest neighbour, shortest first."""
    if len(chains) < 2:
        return []
    ends = np.array([end for chain in chains for end in (chain[0], chain[-1])])
    sizes, near = KDTree(ends[:, :2]).query(ends[:, :2], k=3)
    sizes[near // 2 == np.arange(len(ends))[:, None] // 2] = np.inf
    found = {}
    for chain, at in enumerate(sizes.reshape(-1, 6).argmin(axis=1)):
        end, rank = 2 * chain + at // 3, at % 3
        found[frozenset((end, near[end, rank]))] = (
            sizes[end, rank],
            ends[end],
            ends[near[end, rank]],
        )
    return sorted(found.values(), key=lambda gap: gap[0])


def _wide_enough(parts: list[Floats], merged: Merged, max_gap: float) -> int | None:
    # What looks like a branch may be two parts that overlap; joining those shortens the whole.
    longest = sum(lengths_along(c)[-1] for c in merged.chains) if merged.branches else np.inf
    for _ in range(12):
        if len(merged.chains) == 1:
            break
        max_gap = math.ceil(max(_gaps(merged.chains)[-1][0], max_gap) + 0.01)
        merged = merge(parts, max_gap)
    fits = merged.is_route and lengths_along(merged.chains[0])[-1] < longest
    return int(max_gap) if fits and max_gap <= 100_000 else None


def turns_back(line: Floats) -> str | None:
    """Say where a line doubles back on itself, as a stray or misplaced vertex makes it do."""
    line = line[np.r_[True, np.hypot(*np.diff(line[:, :2], axis=0).T) > SAME_PLACE]]
    steps = np.diff(line[:, :2], axis=0)
    sizes = np.hypot(*steps.T)
    straight_back = (steps[:-1] * steps[1:]).sum(axis=1) < _SHARPEST * sizes[:-1] * sizes[1:]
    added = 2 * np.minimum(sizes[:-1], sizes[1:]) * straight_back
    if added.sum() < 5:
        return None
    places = listed(map(_place, line[1:-1][added > 0]), 3)
    return (
        f"doubles back on itself at {places}. That lengthens it by up to {added.sum():,.0f} m and "
        "shifts what lies beyond. Check those vertices."
    )


def _selection(
    parts: list[Floats], owners: Ints, fields: pd.DataFrame, max_gap: float
) -> str | None:
    """Find the attribute value that selects the longest single route."""
    lengths = np.array([lengths_along(part)[-1] for part in parts])
    options = sorted(_conditions(fields.iloc[owners]), key=lambda o: -lengths[o[1]].sum())
    for condition, chosen in options[:_TRIES]:
        if (merged := merge([parts[at] for at in chosen], max_gap)).is_route:
            return (
                "Select one line by an attribute, such as these "
                f"{lengths_along(merged.chains[0])[-1] / 1000:,.1f} "
                f"km:\n  where = {quoted(condition)}"
            )
    return None


def _conditions(fields: pd.DataFrame) -> Iterator[tuple[str, Ints]]:
    seen = set()
    for name in fields:
        if pd.api.types.infer_dtype(fields[name], skipna=True) not in ("string", "integer"):
            continue
        for value, rows in fields.groupby(name, sort=False).indices.items():
            if len(rows) < len(fields) and rows.tobytes() not in seen:
                seen.add(rows.tobytes())
                text = "'" + value.replace("'", "''") + "'" if isinstance(value, str) else value
                field = name if name.isidentifier() and name.isascii() else f'"{name}"'
                yield f"{field} = {text}", rows
