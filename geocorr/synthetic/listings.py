"""Synthetic pipe, and what an inspection tool would report of it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from geocorr._core.arrays import Floats

JOINT_M = 10.7


def girth_welds(length: float, rng: Generator) -> Floats:
    """Return the chainages of welds between joints of about 10.7 m, with a few short ones."""
    size = int(length / JOINT_M * 1.2) + 10
    joints = np.where(
        rng.random(size) < 0.03, rng.uniform(1.5, 9, size), rng.normal(JOINT_M + 0.16, 0.45, size)
    )
    welds = np.r_[0.0, np.cumsum(joints)]
    return np.r_[welds[welds < length - 1], length]


def lognormal(mean: float, cov: float, size: int, rng: Generator) -> Floats:
    """Draw from a lognormal with a given mean and coefficient of variation."""
    spread = np.log1p(cov**2)
    return rng.lognormal(np.log(mean) - spread / 2, np.sqrt(spread), size)


def clustered(welds: Floats, weights: Floats, size: int, rng: Generator) -> Floats:
    """Draw chainages, with some joints far more corroded than others. `weights` is per joint."""
    odds = weights * np.diff(welds) * rng.gamma(1.5, size=len(weights))
    joint = rng.choice(len(odds), size, p=odds / odds.sum())
    return welds[joint] + np.diff(welds)[joint] * rng.uniform(0.01, 0.99, size)


@dataclass(frozen=True)
class Odometer:
    """A wheel that is a little too large or small, and slips unevenly."""

    stretch: float = 0.0
    wobble: float = 0.0  # metres
    phase: float = 0.0

    def __call__(self, chainage: Floats) -> Floats:
        """Return the reading at each chainage."""
        wave = np.sin(chainage / 4000 + self.phase) - np.sin(self.phase)
        return chainage * (1 + self.stretch) + self.wobble * wave


def listing(defects: pd.DataFrame, features: dict[str, Floats], odometer: Odometer) -> pd.DataFrame:
    """Return rows under geocorr's own headers. `defects` has ``chainage_m`` and ``clock_deg``."""
    minutes = (defects["clock_deg"] * 2).round().astype(int) % 720
    faces = np.array([f"{m // 60 or 12}:{m % 60:02}" for m in range(720)], object)
    rows = pd.concat(
        [
            *(pd.DataFrame({"chainage_m": at, "kind": kind}) for kind, at in features.items()),
            defects.drop(columns="clock_deg").assign(kind="corrosion", clock=faces[minutes]),
        ],
        ignore_index=True,
    ).sort_values("chainage_m", kind="stable", ignore_index=True)
    rows.insert(0, "distance_m", odometer(rows.pop("chainage_m").to_numpy()).round(3))
    return rows


def plain_defects(welds: Floats, size: int, rng: Generator) -> pd.DataFrame:
    """Return defects whose sizes do not change along the line."""
    return pd.DataFrame(
        {
            "chainage_m": np.sort(clustered(welds, np.ones(len(welds) - 1), size, rng)),
            "side": rng.choice(["internal", "external"], size),
            "depth_pct": np.minimum(10 + rng.gamma(1.2, 6, size), 85).round(),
            "length_mm": lognormal(30, 0.6, size, rng).round().clip(1),
            "width_mm": lognormal(28, 0.6, size, rng).round().clip(1),
            "clock_deg": rng.uniform(0, 360, size),
        }
    )
