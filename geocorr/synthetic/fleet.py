"""A synthetic fleet of inspected lines, whose corrosion follows how each is run."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from geocorr.screening.analogues import SIZES


def fleet(size: int, rng: Generator, soils: Sequence[str] = ()) -> pd.DataFrame:
    """Return library records. Heat, water and acid speed corrosion; an unseen factor adds 20%."""
    pipe = rng.integers(0, 3, size)
    heat, ph, water = rng.uniform(10, 70, size), rng.uniform(4.5, 7, size), rng.uniform(0, 12, size)
    lines = pd.DataFrame(
        {
            "name": [f"Synthetic line {number}" for number in range(1, size + 1)],
            "age_years": rng.integers(10, 45, size),
            "diameter_mm": np.array([219.1, 273.1, 406.4])[pipe],
            "wall_mm": np.array([6.35, 6.35, 9.53])[pipe],
            "smts_mpa": 455.1,
            "pressure_mpa": rng.uniform(5, 9, size).round(1),
        }
    )
    for name, middle, half in (
        ("temperature_c", heat, 7),
        ("ph", ph, 0.4),
        ("water_pct", water + 2, 2),
    ):
        lines[f"{name}_low"], lines[f"{name}_high"] = (
            (middle - half).round(1),
            (middle + half).round(1),
        )
    pace = np.exp(
        0.015 * (heat - 40) - 0.3 * (ph - 5.75) + 0.05 * (water - 6) + rng.normal(0, 0.2, size)
    )

    def with_flaws(factor: float) -> pd.DataFrame:
        rows, wear = lines.copy(), factor * pace * lines["age_years"]
        for number, per_year, mm in zip(
            SIZES, (0.3, 0.12, 0.03, 0.008), (0.03, 0.036, 0.042, 0.05), strict=True
        ):
            rows[f"flaws_per_km_{number}"] = (per_year * wear * rng.lognormal(0, 0.2, size)).round(
                3
            )
            rows[f"depth_mm_{number}"] = np.minimum(
                mm * wear * rng.lognormal(0, 0.1, size), 0.8 * lines["wall_mm"]
            ).round(2)
        return rows

    harshness = rng.permutation(np.linspace(0.6, 1.6, len(soils)))
    by_soil = [
        with_flaws(f).assign(soil=soil, inspected_km=2.0)
        for soil, f in zip(soils, harshness, strict=True)
    ]
    return pd.concat([with_flaws(1.0), *by_soil], ignore_index=True)
