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
_WITHIN = 0.25


def criteria_met(
    records: pd.DataFrame, own: Mapping[str, float], criteria: Sequence[str]
) -> pd.DataFrame:
    """Tell which criteria each record meets. One that lacks the value does not meet it."""
    met = {}
    for name in criteria:
        if column := PHYSICAL.get(name):
            met[name] = (records[column] - own[column]).abs() <= _WITHIN * own[column] * (1 + 1e-9)
        else:
            low, high = (f"{RANGES[name]}_{end}" for end in ("low", "high"))
            met[name] = (records[low] <= own[high]) & (records[high] >= own[low])
    return pd.DataFrame(met, records.index)


def to_relax(met: pd.DataFrame, lines: pd.Series, wanted: int) -> tuple[list[str], int]:
    """Return the criteria to drop until enough lines match, and how many then do."""

    def matching(table: pd.DataFrame) -> int:
        return int(lines[table.all(axis=1)].nunique())

    dropped: list[str] = []
    while matching(met) < wanted and len(met.columns):
        merits = {name: (matching(met.drop(columns=name)), -met[name].sum()) for name in met}
        dropped.append(max(merits, key=merits.__getitem__))
        met = met.drop(columns=dropped[-1])
    return dropped, matching(met)


def fit_weibull(times: Floats) -> tuple[float, float] | None:
    """Return shape and scale by regression on median ranks; None unless two times differ."""
    if len(times) < 2 or np.ptp(np.log(times)) < 1e-6:
        return None
    ranks = (np.arange(1, len(times) + 1) - 0.3) / (len(times) + 0.4)
    slope, intercept = np.polyfit(np.log(np.sort(times)), np.log(-np.log1p(-ranks)), 1)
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
        slopes = (
            (ages * values)[known].groupby(line).sum() / (ages**2)[known].groupby(line).sum()
        ).to_numpy()
        mean = float(slopes.mean()) if len(slopes) else 0.0
        return cls(mean, age, fit_weibull(mean * age / slopes[slopes > 0]))

    def __call__(self, ages: Floats) -> Floats:
        """Return the expected value at some ages (Eq 6 and 7)."""
        if self.weibull is None:
            return self.slope * ages
        shape, scale = self.weibull
        power = np.minimum(shape * np.log(np.maximum(ages, 1e-9) / scale), 10)
        return self.slope * self.age * -np.expm1(-np.exp(power))
