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

MIDDLE_YEAR = 5
LAST_YEAR = 7
YEARS_AHEAD = LAST_YEAR - MIDDLE_YEAR
N_DRAWS = 2000


def assessed(*years):
    runs = [
        {"path": sys.argv[1], "where": f"InspectionYear = {year}", "date": f"{2000 + year}-01-01"}
        for year in years
    ]
    # The file does not describe the pipe. These figures do not enter the depths.
    pipeline = {"diameter": "508 mm", "grade": "X52", "maop": "5 MPa"}
    return geocorr.assess(
        {
            "pipeline": pipeline,
            "centreline": {"data": line},
            "inspection": runs,
            "forecast": {"years": YEARS_AHEAD},
            "segmentation": {"methods": "whole"},
        }
    )


def print_coverage(name, draws, change):
    low, high = np.quantile(draws, [0.05, 0.95], axis=1)
    inside = np.mean((low <= change) & (change <= high))
    print(f"  {name}: {inside:.0%} inside, {np.mean(change > high):.0%} above")


matches = assessed(MIDDLE_YEAR, LAST_YEAR).layers["defect_matches"].query("status == 'matched'")
last_depth = matches.set_index("previous_source_row")["depth_pct"].rename("last_depth_pct")
for first_year in (1, 3):
    fitted = assessed(first_year, MIDDLE_YEAR)
    defects = fitted.defects.set_index("source_row").join(last_depth, how="inner")
    change_pct = defects["last_depth_pct"] - defects["depth_pct"]
    change = (change_pct * defects["wall_mm"] / 100).to_numpy()
    mean = defects[["rate_mm_yr"]].to_numpy()
    sd = defects[["rate_sd_mm_yr"]].to_numpy()
    growth = YEARS_AHEAD * rng.gamma((mean / sd) ** 2, sd**2 / mean, (len(defects), N_DRAWS))
    noise = fitted.layers["growth_rates"]["noise_sd_mm_yr"][0] * (MIDDLE_YEAR - first_year)
    print(
        f"Years {first_year} and {MIDDLE_YEAR} to {LAST_YEAR}, {len(defects):,} defects: predicted "
        f"{YEARS_AHEAD * mean.mean():.3f} mm, found {change.mean():.3f} mm"
    )
    print_coverage("growth alone", growth, change)
    print_coverage("with sizing noise", growth + rng.normal(0, noise, growth.shape), change)
