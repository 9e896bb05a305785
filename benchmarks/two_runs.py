"""Two runs of 200,000 defects with every kind of output, against two of 20,000.

Each line has a defect every 2 m, so the larger one is ten times as long.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from geocorr.schema.outputs import OUTPUTS
from geocorr.synthetic.repeat_runs import Truth, two_runs

from common import in_own_command, write_project

KINDS = sys.argv[1] if len(sys.argv) > 1 else ",".join(OUTPUTS)


def write_two_runs(folder: Path, size: int) -> Path:
    project = write_project(folder, 2.02 * size, 1)
    old, new = two_runs(2 * size, size, np.random.default_rng(0), Truth(missed=0.02, new=0.02))
    old.to_csv(folder / "old.csv", index=False)
    new.to_csv(folder / "run.csv", index=False)
    with project.open("a") as file:
        file.write('date = 2020-01-01\n[[inspection]]\npath = "old.csv"\ndate = 2015-01-01\n')
    return project


def measure(folder: Path, size: int) -> float:
    seconds, memory = in_own_command("run", write_two_runs(folder, size), "--only", KINDS)
    print(f"Two runs of {size:,}: {seconds:.0f} s, {memory:.2f} GB")
    return seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (measure(Path(scratch, str(size)), size) for size in (20_000, 200_000))
    print(f"Ten times the defects: {large / small:.1f} x the time")
