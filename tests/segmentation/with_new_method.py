"""The geocorr command with one more method: all that its author would write is here.

Each argument is one command line. The workers of a network run import this file as they start.
"""

import shlex
import sys
from typing import Annotated

import numpy as np

from geocorr._core.fields import Metres, Settings, within
from geocorr.segmentation.line import Cut
from geocorr.segmentation.method import Method, Priority
from geocorr.segmentation.registry import METHODS


class AroundDeepestOptions(Settings):
    deepest_margin: Annotated[Metres, within(1, 500, "m")] = 10.0


def around_deepest(line, options):
    deepest = line.defects.nlargest(1, "depth_pct")["chainage_m"].to_numpy()
    return Cut(np.r_[deepest - options.deepest_margin, deepest + options.deepest_margin])


METHOD = Method(
    around_deepest,
    "Around the deepest",
    "sizes",
    Priority(worst_spots=99, overview=99),
    AroundDeepestOptions,
)

if __name__ in ("__main__", "__mp_main__"):  # and not in the process that collects the tests
    METHODS["around_deepest"] = METHOD

if __name__ == "__main__":
    from geocorr.cli import main

    for command in sys.argv[1:]:
        sys.argv[1:] = shlex.split(command)
        try:
            main()
        except SystemExit as ending:
            if ending.code:
                raise
        print("\f")
