"""Fit the default law of external pitting to dug pits, and cross-validate it.

Usage: python benchmarks/pit_law.py soil_pits.csv
"""

import sys

import numpy as np
import pandas as pd

from geocorr.screening.external import OTHER, PitLaw

pits = pd.read_csv(sys.argv[1])
names = {"C": "clay", "CL": "clay_loam", "SCL": "sandy_clay_loam"}
texture = pits["Class"].map(names).fillna(OTHER).to_numpy(object)
age, depth = pits["Time"].to_numpy(float), pits["MaxPitDepth"].to_numpy()
print(PitLaw.fitted(texture, age, depth))

others = ~np.eye(len(pits), dtype=bool)
by_law = [PitLaw.fitted(texture[o], age[o], depth[o])(texture[~o], age[~o])[0] for o in others]
for name, guess in (("the law", by_law), ("the mean alone", [depth[o].mean() for o in others])):
    error = np.array(guess) - depth
    print(
        f"Leaving one out, {name}: RMSE {np.sqrt(np.mean(error**2)):.2f} mm, MAE "
        f"{np.abs(error).mean():.2f} mm"
    )
