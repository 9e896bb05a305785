"""Aligning and matching two runs of 500,000 defects, against two of 50,000."""

import pickle
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np

from geocorr import load_project
from geocorr._core.notes import Notes
from geocorr.growth.steps.run_pairs import match_runs
from geocorr.survey.survey import read_survey
from geocorr.synthetic import terrain
from geocorr.synthetic.repeat_runs import Truth, two_runs

from common import in_own_process, timed

ALONE = """import pickle, pathlib
from geocorr._core.notes import Notes
from geocorr.growth.steps.run_pairs import match_runs
match_runs(*pickle.loads(pathlib.Path({!r}).read_bytes()), Notes())"""

times = []
for size in (50_000, 500_000):
    rng = np.random.default_rng(0)
    old, new = two_runs(2 * size, size, rng, Truth(missed=0.02, new=0.02))
    line = gpd.GeoDataFrame(
        geometry=[terrain.winding_line(2.02 * size, 2000, rng)], crs=terrain.CRS
    )
    project = {
        "pipeline": {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"},
        "centreline": {"data": line},
        "inspection": [{"data": old, "date": "2015-01-01"}, {"data": new, "date": "2020-01-01"}],
    }
    runs = read_survey(load_project(project), Notes()).runs
    times.append(timed(lambda runs=runs: match_runs(*runs, Notes()), 2))
    pairs = match_runs(*runs, Notes())["defect_matches"].query("status == 'matched'")
    right = (
        old["true_number"].to_numpy()[pairs["previous_source_row"].astype(int) - 1]
        == new["true_number"].to_numpy()[pairs["source_row"].astype(int) - 1]
    )
    common = len(np.intersect1d(old["true_number"].dropna(), new["true_number"].dropna()))
    print(
        f"{size:,}: {times[-1]:.1f} s; precision {right.mean():.3f}, recall "
        f"{right.sum() / common:.3f}"
    )
with tempfile.TemporaryDirectory() as scratch:
    (path := Path(scratch, "runs")).write_bytes(pickle.dumps(runs))
    print(
        f"Ten times the defects: {times[1] / times[0]:.1f} x the time, in "
        f"{in_own_process(ALONE.format(str(path)))[1]:.2f} GB"
    )
