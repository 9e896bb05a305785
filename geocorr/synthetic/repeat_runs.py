"""Two inspections of one synthetic pipe, with the truth about which defect is which."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from geocorr.synthetic.listings import Odometer, girth_welds, listing, plain_defects


@dataclass(frozen=True)
class Truth:
    """How the pipe corrodes and how the tools err. Rates are in mm a year, depths in percent."""

    rate: float = 0.15
    rate_sd: float = 0.1
    years: float = 5.0
    wall: float = 6.35
    depth_noise: float = 3.0
    along_noise: float = 0.03
    clock_noise: float = 5.0
    clock_offset: float = 25.0
    missed: float = 0.08
    new: float = 0.2
    missed_welds: float = 0.02


def two_runs(
    length: float, size: int, rng: Generator, truth: Truth
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return an earlier and a later listing. Rows of one defect share their ``true_number``."""
    welds = girth_welds(length, rng)
    defects = plain_defects(welds, size, rng).assign(true_number=np.arange(size))
    shape = (truth.rate / truth.rate_sd) ** 2
    grown = rng.gamma(shape, truth.rate / shape, size) * truth.years / truth.wall * 100
    markers = np.sort(rng.uniform(0, length, 3 + int(length / 1500)))

    def seen(later: bool, odometer: Odometer) -> pd.DataFrame:
        rows = defects.assign(
            chainage_m=defects["chainage_m"] + rng.normal(0, truth.along_noise, size),
            depth_pct=(
                defects["depth_pct"] + later * grown + rng.normal(0, truth.depth_noise, size)
            )
            .round()
            .clip(1, 99),
            length_mm=(defects["length_mm"] * rng.lognormal(0, 0.15, size)).round().clip(1),
            clock_deg=(
                defects["clock_deg"]
                + rng.normal(later * truth.clock_offset, truth.clock_noise, size)
            )
            % 360,
        )
        rows = rows[rng.random(size) > (truth.missed if later else truth.missed + truth.new)]
        return listing(
            rows,
            {"weld": welds[rng.random(len(welds)) > truth.missed_welds], "marker": markers},
            odometer,
        )

    return seen(False, Odometer(-0.003, 4, 1.0)), seen(True, Odometer(-0.001, 3, 4.0))
