"""The gaps of a line that is not one route, and a layer that shows what is wrong with it."""

import json
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats
from geocorr._core.neighbours import kd_tree
from geocorr.referencing.earth import WGS84, transform
from geocorr.referencing.parts import Merged, ends_of
from geocorr.referencing.planar import length_of


class Gap(NamedTuple):
    """The way from the end of one chain to the nearest end of another."""

    size: float
    start: Floats
    end: Floats


def gaps_between(chains: list[Floats]) -> list[Gap]:
    """Return the gap from each chain to its nearest neighbour, shortest first."""
    if len(chains) < 2:
        return []
    ends = ends_of(chains)
    # Of an end's three nearest, at most two are of its own chain.
    sizes, neighbours = kd_tree(ends[:, :2]).query(ends[:, :2], k=3)
    chain_of_end = np.arange(len(ends)) // 2
    sizes[chain_of_end[neighbours] == chain_of_end[:, None]] = np.inf
    gaps = {}
    for chain, nearest in enumerate(sizes.reshape(-1, 6).argmin(axis=1)):
        side, rank = divmod(nearest, 3)
        end = 2 * chain + side
        other_end = neighbours[end, rank]
        gaps[frozenset((end, other_end))] = Gap(sizes[end, rank], ends[end], ends[other_end])
    return sorted(gaps.values(), key=lambda gap: gap.size)


def open_gaps(merged: Merged, max_gap: float) -> list[Gap]:
    """Return the gaps that are too wide to join. A lateral's fork is no gap."""
    forks = np.reshape([fork[:2] for fork in merged.branches], (-1, 2))

    def is_at_fork(gap: Gap) -> bool:
        return any(np.any(np.hypot(*(forks - end[:2]).T) < 1) for end in (gap.start, gap.end))

    return [
        gap for gap in gaps_between(merged.chains) if gap.size > max_gap and not is_at_fork(gap)
    ]


def position_of(vertex: Floats) -> list[float]:
    """Return a vertex in the layer's own CRS, to about a centimetre."""
    is_in_degrees = np.abs(vertex[2:4]).max() <= 360
    return [round(float(value), 7 if is_in_degrees else 2) for value in vertex[2:4]]


def place_of(vertex: Floats) -> str:
    """Write a vertex as a project file takes it."""
    x, y = vertex[2:4]
    digits = 6 if max(abs(x), abs(y)) <= 360 else 2
    return f"[{x:.{digits}f}, {y:.{digits}f}]"


def pieces_layer(merged: Merged, plane: CRS, max_gap: float) -> str:
    """Return GeoJSON of the pieces, gaps and forks, each with a ``start`` and ``end`` to paste."""

    def feature(kind: str, vertices: Floats) -> dict[str, Any]:
        shape = shapely.LineString(vertices[:, :2]).simplify(0.5) if len(vertices) > 1 else None
        flat = vertices[:, :2] if shape is None else shapely.get_coordinates(shape)
        lonlat = transform(flat, plane, WGS84).round(7).tolist()
        geometry = ("Point", lonlat[0]) if shape is None else ("LineString", lonlat)
        properties = {
            "kind": kind,
            "length_m": round(length_of(vertices), 1),
            "start": place_of(vertices[0]),
            "end": place_of(vertices[-1]),
        }
        return {
            "type": "Feature",
            "properties": properties,
            "geometry": dict(zip(("type", "coordinates"), geometry, strict=True)),
        }

    features = [feature("piece", chain) for chain in merged.chains]
    features += [
        feature("gap", np.array([gap.start, gap.end])) for gap in open_gaps(merged, max_gap)
    ]
    features += [feature("fork", fork[None]) for fork in merged.branches]
    heading = {"type": "FeatureCollection", "description": "Pieces of a centreline, by geocorr"}
    return json.dumps(heading | {"features": features})
