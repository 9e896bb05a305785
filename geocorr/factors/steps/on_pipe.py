"""Where each defect lies on its joint: from the girth welds, from the seam, and round the clock."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import bin_of
from geocorr.factors.in_joint import Zone
from geocorr.factors.wording import CLOCK, SEAM, WELD
from geocorr.reliability.interaction import arc_between
from geocorr.survey.joints import LONGEST_JOINT_M, listed_welds
from geocorr.survey.runs import Run

_WELD_BINS_M = np.r_[np.arange(20) * 0.3, np.inf].round(1)
_WELD_ZONES = {0.3: {"metric": "0.3 m", "us": "1 ft"}, 0.9: {"metric": "0.9 m", "us": "3 ft"}}
_HOURS_DEG = np.arange(0, 361, 30.0)
_QUARTERS = {
    0: "at the top",
    90: "on the 3 o'clock side",
    180: "at the bottom",
    270: "on the 9 o'clock side",
}
_SEAM_DEG = 15.0
_DECIMALS = 7  # so that 0.3 m in the listing is not 0.29999999999 m here


@dataclass(frozen=True)
class OnPipe:
    """One way of placing defects on a joint: those for which it is known, and its zones.

    `bins` counts them for a histogram, with the count that an even spread would give.
    """

    name: str
    defects: pd.DataFrame
    zones: list[Zone]
    bins: pd.DataFrame | None = None


def places_on_pipe(run: Run) -> pd.DataFrame:
    """Return each defect's distance from a weld and from the seam, and what those rest on."""
    defects = run.defects
    along = defects["along_m"].to_numpy()
    welds = np.r_[-np.inf, listed_welds(run.features), np.inf]
    joint = bin_of(welds, along)
    joint_m = np.diff(welds)[joint]
    is_between_welds = joint_m <= LONGEST_JOINT_M
    to_weld = np.minimum(along - welds[joint], welds[joint + 1] - along).round(_DECIMALS)

    given = defects.reindex(columns=["seam_deg", "to_seam_mm", "clock_deg"])
    mm_per_degree = np.pi * defects["diameter_mm"] / 360
    by_clock = arc_between(given["clock_deg"].to_numpy(), given["seam_deg"].to_numpy())
    to_seam = given["to_seam_mm"].fillna(by_clock * mm_per_degree)
    columns = {
        "to_weld_m": np.where(is_between_welds, to_weld, np.nan),
        "edge_to_weld_m": np.minimum(
            to_weld, welds[joint + 1] - along - defects["length_mm"] / 1000
        ),
        "joint_m": np.where(is_between_welds, joint_m, np.nan),
        "seam_deg": given["seam_deg"],
        "to_seam_mm": to_seam,
        "to_seam_deg": to_seam / mm_per_degree,
    }
    return pd.DataFrame(columns, defects.index)


def ways_to_place(defects: pd.DataFrame, units: str) -> Iterator[OnPipe]:
    """Yield each way that is known for some defects. They have the columns of `places_on_pipe`."""
    ways: dict[str, Callable[[pd.DataFrame], OnPipe]] = {
        "to_weld_m": partial(_by_weld, units=units),
        "clock_deg": _by_clock,
        "to_seam_deg": _by_seam,
    }
    for column, way in ways.items():
        known = defects.dropna(subset=column)
        if len(known):
            yield way(known)


def _by_weld(defects: pd.DataFrame, units: str) -> OnPipe:
    distance = defects["to_weld_m"].to_numpy()
    half_joint = defects["joint_m"].to_numpy() / 2

    def chance_within(reach: float | Floats) -> Floats:
        return np.minimum(reach / half_joint, 1.0)

    def zone(reach: float, text: str) -> Zone:
        """Take in every defect with an end in reach, which a long one is likelier to have."""
        chance = chance_within(reach + defects["length_mm"].to_numpy() / 2000)
        return Zone(
            f"within {text} of a weld", defects["edge_to_weld_m"].to_numpy() < reach, chance
        )

    zones = [zone(reach, texts[units]) for reach, texts in _WELD_ZONES.items()]
    expected = np.diff([chance_within(reach).sum() for reach in _WELD_BINS_M])
    return OnPipe(WELD, defects, zones, _bins(_WELD_BINS_M, distance, expected))


def _by_clock(defects: pd.DataFrame) -> OnPipe:
    clock = defects["clock_deg"].to_numpy()
    quarter = np.full(len(clock), 0.25)
    zones = [
        Zone(label, (clock - middle + 45) % 360 < 90, quarter)
        for middle, label in _QUARTERS.items()
    ]
    expected = np.full(12, len(clock) / 12)
    return OnPipe(CLOCK, defects, zones, _bins(_HOURS_DEG, clock, expected))


def _by_seam(defects: pd.DataFrame) -> OnPipe:
    """Expect as many near a seam as the whole line has at that clock position."""
    is_near: Bools = defects["to_seam_deg"].to_numpy() < _SEAM_DEG
    clock = np.sort(defects["clock_deg"].dropna().to_numpy())
    round_and_round = np.r_[clock - 360, clock, clock + 360]
    seam = defects["seam_deg"].to_numpy()
    first, last = np.searchsorted(round_and_round, [seam - _SEAM_DEG, seam + _SEAM_DEG])
    is_known = np.isfinite(seam) & (len(clock) > 0)
    chance = np.where(is_known, (last - first) / max(len(clock), 1), _SEAM_DEG / 180)
    return OnPipe(SEAM, defects, [Zone(f"within {_SEAM_DEG:.0f}° of the seam", is_near, chance)])


def _bins(edges: Floats, values: Floats, expected: Floats) -> pd.DataFrame:
    counts = np.bincount(bin_of(edges, values), minlength=len(edges) - 1)
    return pd.DataFrame(
        {"low": edges[:-1], "high": edges[1:], "n_defects": counts, "n_if_even": expected}
    )
