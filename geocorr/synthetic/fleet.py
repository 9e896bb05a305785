"""A synthetic fleet of inspected lines, whose corrosion follows how each is run."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from geocorr._core.arrays import Floats
from geocorr.screening.analogues import SIZES

# Diameter and wall in mm.
_PIPES = np.array([(219.1, 6.35), (273.1, 6.35), (406.4, 9.53)])
# What an average line gains in a year, in each size class.
_FLAWS_PER_KM = (0.3, 0.12, 0.03, 0.008)
_DEPTH_MM = (0.03, 0.036, 0.042, 0.05)


def fleet(size: int, rng: Generator, soils: Sequence[str] = ()) -> pd.DataFrame:
    """Return library records. Heat, water and acid speed corrosion; an unseen factor adds 20%."""
    pipes = _PIPES[rng.integers(0, len(_PIPES), size)]
    celsius = rng.uniform(10, 70, size)
    ph = rng.uniform(4.5, 7, size)
    water = rng.uniform(0, 12, size)
    lines = pd.DataFrame(
        {
            "name": [f"Synthetic line {number}" for number in range(1, size + 1)],
            "age_years": rng.integers(10, 45, size),
            "diameter_mm": pipes[:, 0],
            "wall_mm": pipes[:, 1],
            "smts_mpa": 455.1,
            "pressure_mpa": rng.uniform(5, 9, size).round(1),
            **_range("temperature_c", celsius, 7),
            **_range("ph", ph, 0.4),
            **_range("water_pct", water + 2, 2),
        }
    )
    unseen = rng.normal(0, 0.2, size)
    pace = np.exp(0.015 * (celsius - 40) - 0.3 * (ph - 5.75) + 0.05 * (water - 6) + unseen)

    soil_factors = rng.permutation(np.linspace(0.6, 1.6, len(soils)))
    by_soil = [
        _with_flaws(lines, factor * pace, rng).assign(soil=soil, inspected_km=2.0)
        for soil, factor in zip(soils, soil_factors, strict=True)
    ]
    return pd.concat([_with_flaws(lines, pace, rng), *by_soil], ignore_index=True)


def _range(name: str, middle: Floats, half_width: float) -> dict[str, Floats]:
    return {
        f"{name}_low": (middle - half_width).round(1),
        f"{name}_high": (middle + half_width).round(1),
    }


def _with_flaws(lines: pd.DataFrame, pace: Floats, rng: Generator) -> pd.DataFrame:
    """Add the flaws of lines that corrode `pace` times as fast as the average one."""
    equivalent_years = pace * lines["age_years"]
    flaws = {}
    for size, flaws_a_year, mm_a_year in zip(SIZES, _FLAWS_PER_KM, _DEPTH_MM, strict=True):
        per_km = flaws_a_year * equivalent_years * rng.lognormal(0, 0.2, len(lines))
        depth = mm_a_year * equivalent_years * rng.lognormal(0, 0.1, len(lines))
        flaws[f"flaws_per_km_{size}"] = per_km.round(3)
        flaws[f"depth_mm_{size}"] = np.minimum(depth, 0.8 * lines["wall_mm"]).round(2)
    return lines.assign(**flaws)
