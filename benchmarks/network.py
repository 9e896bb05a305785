"""Forty lines on two workers, against one."""

import tempfile
from functools import partial
from pathlib import Path

import geocorr

from common import timed, write_project

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        projects = [write_project(Path(scratch, f"line{n}"), 20_000, 5_000, n) for n in range(40)]
        times = [
            timed(partial(geocorr.assess_network, projects, Path(scratch, f"out{n}"), workers=n), 1)
            for n in (1, 2)
        ]
        again = timed(partial(geocorr.assess_network, projects, Path(scratch, "out2")), 1)
    print(
        f"One worker {times[0]:.0f} s, two {times[1]:.0f} s: {times[0] / times[1]:.2f} x. "
        f"Unchanged, again: {again:.0f} s"
    )
