"""Two inspections of one synthetic pipe, with the truth about which defect is which."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from geocorr._core.arrays import Floats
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

    def inspected(
        growth: Floats | float, turn: float, missed: float, odometer: Odometer
    ) -> pd.DataFrame:
        chainage = defects["chainage_m"] + rng.normal(0, truth.along_noise, size)
        depth = defects["depth_pct"] + growth + rng.normal(0, truth.depth_noise, size)
        length = defects["length_mm"] * rng.lognormal(0, 0.15, size)
        clock = defects["clock_deg"] + rng.normal(turn, truth.clock_noise, size)
        rows = defects.assign(
            chainage_m=chainage,
            depth_pct=depth.round().clip(1, 99),
            length_mm=length.round().clip(1),
            clock_deg=clock % 360,
        )
        seen_rows = rows[rng.random(size) > missed]
        seen_welds = welds[rng.random(len(welds)) > truth.missed_welds]
        return listing(seen_rows, {"weld": seen_welds, "marker": markers}, odometer)

    earlier = inspected(0.0, 0.0, truth.missed + truth.new, Odometer(-0.003, 4, 1.0))
    later = inspected(grown, truth.clock_offset, truth.missed, Odometer(-0.001, 3, 4.0))
    return earlier, later


def precision_and_recall(
    matches: pd.DataFrame, earlier: pd.DataFrame, later: pd.DataFrame
) -> tuple[float, float]:
    """Score a ``defect_matches`` table against the listings of `two_runs`."""
    pairs = matches[matches["status"] == "matched"]
    before = earlier["true_number"].to_numpy()[pairs["previous_source_row"].astype(int) - 1]
    after = later["true_number"].to_numpy()[pairs["source_row"].astype(int) - 1]
    in_both = np.intersect1d(earlier["true_number"].dropna(), later["true_number"].dropna())
    n_right = np.sum(before == after)
    return n_right / len(pairs), n_right / len(in_both)
