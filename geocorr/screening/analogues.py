"""The quantitative route: find inspected lines like this one, and follow their trends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats

# The report's size classes of 1/4 to 1, 3, 6 and 12 inches across: each one's upper limit in mm.
SIZE_LIMITS = np.array([25.4, 76.2, 152.4, 304.8])
SIZES = (1, 2, 3, 4)
# Each criterion, and the library's column for it. A range has a _low and a _high column.
PHYSICAL = {
    "diameter": "diameter_mm", "wall": "wall_mm", "length": "length_km", "smts": "smts_mpa",
    "hardening": "hardening", "design_pressure": "design_pressure_mpa",
    "design_pressure_sd": "design_pressure_sd_mpa", "pressure": "pressure_mpa",
    "pressure_sd": "pressure_sd_mpa",
}  # fmt: skip
RANGES = {
    "temperature": "temperature_c", "ph": "ph", "oxygen": "oxygen_ppb", "water": "water_pct",
    "velocity": "velocity_m_s",
}  # fmt: skip
_WITHIN = 0.25  # a physical value matches if it differs by no more than this share


def criteria_met(
    records: pd.DataFrame, line: Mapping[str, float], criteria: Sequence[str]
) -> pd.DataFrame:
    """Tell which criteria each record meets. One that lacks the value does not meet it."""
    met = {}
    for name in criteria:
        if name in PHYSICAL:
            column = PHYSICAL[name]
            allowed = _WITHIN * line[column] * (1 + 1e-9)
            met[name] = (records[column] - line[column]).abs() <= allowed
        else:
            low = f"{RANGES[name]}_low"
            high = f"{RANGES[name]}_high"
            met[name] = (records[low] <= line[high]) & (records[high] >= line[low])
    return pd.DataFrame(met, records.index)


def to_relax(met: pd.DataFrame, lines: pd.Series, min_matches: int) -> tuple[list[str], int]:
    """Return the criteria to drop until enough lines match, and how many then do."""

    def n_matching(table: pd.DataFrame) -> int:
        return int(lines[table.all(axis=1)].nunique())

    def gain_without(name: str) -> tuple[int, int]:
        # Of two criteria that admit as many lines, the one that fewer records meet goes first.
        return n_matching(met.drop(columns=name)), -met[name].sum()

    dropped: list[str] = []
    while n_matching(met) < min_matches and len(met.columns):
        strictest = max(met.columns, key=gain_without)
        dropped.append(strictest)
        met = met.drop(columns=strictest)
    return dropped, n_matching(met)


def fit_weibull(times: Floats) -> tuple[float, float] | None:
    """Return shape and scale by regression on median ranks; None unless two times differ."""
    if len(times) < 2 or np.ptp(np.log(times)) < 1e-6:
        return None
    ranks = (np.arange(1, len(times) + 1) - 0.3) / (len(times) + 0.4)  # Benard's approximation
    log_hazards = np.log(-np.log1p(-ranks))
    slope, intercept = np.polyfit(np.log(np.sort(times)), log_hazards, 1)
    return float(slope), float(np.exp(-intercept / slope))


@dataclass(frozen=True)
class Trend:
    """A mean depth or count of flaws by age: a Weibull curve, or else a straight line."""

    slope: float
    age: float
    weibull: tuple[float, float] | None

    @classmethod
    def of(cls, line: pd.Series, ages: pd.Series, values: pd.Series, age: float) -> "Trend":
        """Fit each line's slope through the origin (Eq 1), and then their spread (Eq 2 to 4)."""
        known = values.notna()
        products = (ages * values)[known].groupby(line).sum()
        squares = (ages**2)[known].groupby(line).sum()
        slopes = (products / squares).to_numpy()
        mean_slope = float(slopes.mean()) if len(slopes) else 0.0
        years_to_reach_mean = mean_slope * age / slopes[slopes > 0]
        return cls(mean_slope, age, fit_weibull(years_to_reach_mean))

    def __call__(self, ages: Floats) -> Floats:
        """Return the expected value at some ages (Eq 6 and 7)."""
        if self.weibull is None:
            return self.slope * ages
        shape, scale = self.weibull
        log_hazard = shape * np.log(np.maximum(ages, 1e-9) / scale)
        share_reached = -np.expm1(-np.exp(np.minimum(log_hazard, 10)))  # capped against overflow
        return self.slope * self.age * share_reached
