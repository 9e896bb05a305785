"""Each run, matched to the one before it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.notes import Notes
from geocorr._core.units import DAYS_A_YEAR
from geocorr.growth.steps.defect_pairs import pair_defects, values_at
from geocorr.growth.steps.run_alignment import AlignedRuns, align_runs
from geocorr.survey.runs import Run


def is_corroding(defects: pd.DataFrame) -> Bools:
    """Mark the unrepaired corrosion, with no defect counted twice."""
    return ((defects["kind"] == "corrosion") & ~defects["repaired"] & defects["counted"]).to_numpy()


@dataclass(frozen=True)
class Link:
    """Two successive runs and the pairs of their defects, which mean nothing unless `is_sound`."""

    runs: AlignedRuns
    pairs: pd.DataFrame
    is_sound: bool
    clock_offset: float = 0.0
    is_mirrored: bool = False

    def on_later_clock(self, degrees: Floats) -> Floats:
        """Turn the earlier run's clock positions as its matched defects show."""
        if not self.is_sound:
            return degrees
        return ((-degrees if self.is_mirrored else degrees) + self.clock_offset) % 360

    @property
    def years(self) -> float:
        """The time between the runs."""
        old, new = self.runs.old.source.date, self.runs.new.source.date
        assert old is not None
        assert new is not None
        return (new - old).days / DAYS_A_YEAR

    @cached_property
    def by_later_defect(self) -> pd.DataFrame:
        """The status and confidence of each defect of the later run."""
        is_own_row = self.pairs["defect_id"].notna() & (self.pairs["status"] != "merged")
        return self.pairs[is_own_row].set_index("new").sort_index()[["status", "confidence"]]

    @cached_property
    def forerunner(self) -> Ints:
        """Each later defect's place in the earlier run, or -1. Of merged ones, the deepest."""
        pairs = self.pairs[self.pairs["status"].isin(("matched", "merged"))]
        by_depth = pairs.sort_values("previous_depth_pct", kind="stable")
        deepest = by_depth.drop_duplicates("new", keep="last")
        places = np.full(len(self.runs.new.defects), -1)
        places[deepest["new"]] = deepest["old"]
        return places

    def was(self, is_so: pd.Series) -> Bools:
        """Mark the later defects of whose forerunners something is true."""
        return values_at(is_so, self.forerunner) == 1

    @cached_property
    def previous_depth(self) -> Floats:
        """The depth of each later defect's forerunner; NaN if it has none."""
        return values_at(self.runs.old.defects["depth_pct"], self.forerunner)

    @cached_property
    def shows_growth(self) -> Bools:
        """Which later defects have a forerunner, and are unrepaired corrosion in both runs."""
        old = self.runs.old.defects
        was_corroding = self.was((old["kind"] == "corrosion") & ~old["repaired"])
        return is_corroding(self.runs.new.defects) & was_corroding & self.is_sound

    @cached_property
    def is_new(self) -> Bools:
        """Which later defects are corrosion that the earlier run passed and did not report."""
        is_new = (self.by_later_defect["status"] == "new").to_numpy()
        return is_corroding(self.runs.new.defects) & is_new & self.is_sound


def link_runs(old: Run, new: Run, notes: Notes) -> Link:
    """Align two runs, and pair their defects."""
    runs = align_runs(old, new, notes)
    return Link(runs, *pair_defects(runs, notes))
