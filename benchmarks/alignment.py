"""Aligning and matching two runs of 500,000 defects, against two of 50,000."""

import pickle
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np

from geocorr import load_project
from geocorr._core.notes import Notes
from geocorr.growth.steps.defect_pairs import pair_defects
from geocorr.growth.steps.run_alignment import align_runs
from geocorr.survey.survey import read_survey
from geocorr.synthetic import terrain
from geocorr.synthetic.repeat_runs import Truth, precision_and_recall, two_runs

from common import in_own_process, timed

ALONE = """import pickle, pathlib
from geocorr._core.notes import Notes
from geocorr.growth.steps.defect_pairs import pair_defects
from geocorr.growth.steps.run_alignment import align_runs
runs = pickle.loads(pathlib.Path({!r}).read_bytes())
pair_defects(align_runs(*runs, Notes()), Notes())"""


def paired(runs):
    pairs, _ = pair_defects(align_runs(*runs, Notes()), Notes())
    return pairs


def measured(size):
    """Print the time and accuracy for runs of one size. Return the time and the runs."""
    rng = np.random.default_rng(0)
    old, new = two_runs(2 * size, size, rng, Truth(missed=0.02, new=0.02))
    line = terrain.winding_line(2.02 * size, 2000, rng)
    project = {
        "pipeline": {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"},
        "centreline": {"data": gpd.GeoDataFrame(geometry=[line], crs=terrain.CRS)},
        "inspection": [{"data": old, "date": "2015-01-01"}, {"data": new, "date": "2020-01-01"}],
    }
    runs = read_survey(load_project(project), Notes()).runs
    seconds = timed(lambda: paired(runs), 2)
    precision, recall = precision_and_recall(paired(runs), old, new)
    print(f"{size:,}: {seconds:.1f} s; precision {precision:.3f}, recall {recall:.3f}")
    return seconds, runs


small_seconds, _ = measured(50_000)
large_seconds, large_runs = measured(500_000)
with tempfile.TemporaryDirectory() as scratch:
    path = Path(scratch, "runs")
    path.write_bytes(pickle.dumps(large_runs))
    gigabytes = in_own_process(ALONE.format(str(path)))[1]
ratio = large_seconds / small_seconds
print(f"Ten times the defects: {ratio:.1f} x the time, in {gigabytes:.2f} GB")
