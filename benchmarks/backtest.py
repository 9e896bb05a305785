"""Fit growth on two early runs, predict the last, and count how often the 90% intervals hold.

Usage: python benchmarks/backtest.py four_runs.parquet
"""

import logging
import sys

import geopandas as gpd
import numpy as np

import geocorr
from geocorr.synthetic import terrain

logging.disable(logging.WARNING)
rng = np.random.default_rng(0)
line = gpd.GeoDataFrame(geometry=[terrain.winding_line(20_000, 100, rng)], crs=terrain.CRS)


def assessed(*years):
    runs = [
        {"path": sys.argv[1], "where": f"InspectionYear = {y}", "date": f"{2000 + y}-01-01"}
        for y in years
    ]
    # The file does not describe the pipe. These figures do not enter the depths.
    pipeline = {"diameter": "508 mm", "grade": "X52", "maop": "5 MPa"}
    return geocorr.assess(
        {
            "pipeline": pipeline,
            "centreline": {"data": line},
            "inspection": runs,
            "forecast": {"years": 2},
            "segmentation": {"methods": "whole"},
        }
    )


later = (
    assessed(5, 7)
    .layers["defect_matches"]
    .query("status == 'matched'")
    .set_index("previous_source_row")
)
for first in (1, 3):
    fitted = assessed(first, 5)
    known = fitted.defects.set_index("source_row").join(
        later["depth_pct"].rename("found"), how="inner"
    )
    mean, sd, wall = (
        known[name].to_numpy()[:, None] for name in ("rate_mm_yr", "rate_sd_mm_yr", "wall_mm")
    )
    change = (known["found"] - known["depth_pct"]).to_numpy() * wall[:, 0] / 100
    growth = 2 * rng.gamma((mean / sd) ** 2, sd**2 / mean, (len(known), 2000))
    noise = fitted.layers["growth_rates"]["noise_sd_mm_yr"][0] * (5 - first)
    print(
        f"Years {first} and 5 to 7, {len(known):,} defects: predicted {2 * mean.mean():.3f} mm, "
        f"found {change.mean():.3f} mm"
    )
    for name, draws in (
        ("growth alone", growth),
        ("with sizing noise", growth + rng.normal(0, noise, growth.shape)),
    ):
        low, high = np.quantile(draws, [0.05, 0.95], axis=1)
        print(
            f"  {name}: {np.mean((low <= change) & (change <= high)):.0%} inside, "
            f"{np.mean(change > high):.0%} above"
        )
