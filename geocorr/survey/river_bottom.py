"""River-bottom profiles, each tied to its defect and cut into thin boxes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr.errors import listed
from geocorr.inputs.side_tables.measurements import Measurements, read_river_bottom
from geocorr.project.sources import RiverBottom

_GAP_M = 0.3  # between two profiles that have no names
_LENGTH_RATIO = (0.8, 3.0)  # of a profile to its defect


def profile_boxes(source: RiverBottom | None, defects: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Return a box from each point to the next, with their mean depth, by the row of the defect.

    Such boxes lose the same area as the profile does.
    """
    if source is None:
        return pd.DataFrame()
    measured = read_river_bottom(source, notes)
    points = measured.rows.dropna(subset=["depth_pct", "depth_mm"], how="all").dropna(
        subset="distance"
    )
    boxes: dict[int, pd.DataFrame] = {}
    unused = list(measured.rows.index.difference(points.index))
    for profile in _profiles(points):
        row = _defect_of(profile, defects, measured.along)
        if row is None or row in boxes:
            unused += list(profile.index)
        else:
            boxes[row] = _as_boxes(profile, defects["wall_mm"][row]).assign(owner=row)
    _report(measured, sorted(unused))
    return pd.concat(boxes.values()).set_index("owner") if boxes else pd.DataFrame()


def _profiles(points: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for name, named in points.sort_values("distance", kind="stable").groupby("id", dropna=False):
        is_apart = (named["distance"].diff() > _GAP_M) & pd.isna(name)
        yield from (profile for _, profile in named.groupby(is_apart.cumsum()))


def _defect_of(profile: pd.DataFrame, defects: pd.DataFrame, along: str) -> int | None:
    """Find the one defect that has a profile's name or place, and about its length."""
    first, last = profile["distance"].iloc[[0, -1]]
    length = defects["length_mm"] / 1000
    name = profile["id"].iloc[0]
    if "id_key" in defects and pd.notna(name):
        is_there = (defects["id_key"] == name).fillna(False)
    else:
        is_there = defects[along].between(first - length / 10, last) & defects["counted"]
    fits = is_there & ((last - first) / length).between(*_LENGTH_RATIO)
    return int(defects.index[fits][0]) if fits.sum() == 1 else None


def _as_boxes(profile: pd.DataFrame, wall: float) -> pd.DataFrame:
    readings = np.fmax(profile["depth_pct"], 100 * profile["depth_mm"] / wall).clip(upper=100)
    offsets = (1000 * (profile["distance"] - profile["distance"].iloc[0])).round(3)
    deepest = readings.groupby(offsets).max()  # a scan has several readings at each distance
    position = deepest.index.to_numpy()
    depth = deepest.to_numpy()
    return pd.DataFrame(
        {
            "offset_mm": position[:-1],
            "length_mm": np.diff(position),
            "depth_pct": (depth[:-1] + depth[1:]) / 2,
            "peak_pct": depth.max(),
        }
    )


def _report(measured: Measurements, unused: list[int]) -> None:
    measured.ledger.record("fits no defect", len(unused))
    if unused:
        measured.questions.doubt(
            "unmatched",
            f"Which defect has the profile in row {listed(unused, 3)}? No single one has its "
            "feature ID or distance, and about its length.",
            "Those points are not used.",
        )
