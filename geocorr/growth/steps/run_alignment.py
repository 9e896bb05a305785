"""The latest two runs, put on one odometer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr._core.units import factor
from geocorr.errors import listed
from geocorr.growth.alignment import BY_PLACEMENT, Alignment, Trace, align
from geocorr.growth.welds import are_certain, drift_jumps
from geocorr.survey.runs import Run

# Two placements of the same pipe may differ by this much, and by this share of the run's length.
_PLACING_SLACK_M = 100.0
_ODOMETER_SLACK = 0.005


@dataclass(frozen=True)
class AlignedRuns:
    """An earlier and a later run, and the map from the one's odometer to the other's."""

    old: Run
    new: Run
    alignment: Alignment

    @property
    def names(self) -> tuple[str, str]:
        """What messages call the two runs. Runs from one file are told apart by date."""
        old, new = self.old, self.new
        if old.label != new.label:
            return old.label, new.label
        return f"{old.label} of {old.source.date}", f"{new.label} of {new.source.date}"

    @property
    def label(self) -> str:
        """What messages call the pair."""
        return " and ".join(self.names)

    @property
    def is_by_placement(self) -> bool:
        """Whether the alignment rests on the project's word, and on nothing that both runs saw."""
        return self.alignment.basis.startswith(BY_PLACEMENT)


def align_runs(old: Run, new: Run, notes: Notes) -> AlignedRuns:
    """Align two runs by what both saw, and say where that contradicts the project."""
    stated_sign = old.direction * new.direction
    new_trace = _trace(new)
    alignment = align(_trace(old), new_trace, stated_sign, _stated_shift(old, new))
    runs = AlignedRuns(old, new, alignment)
    _warn_of_misplacing(runs, stated_sign, notes)
    notes.read(runs.label, "aligned by", alignment.basis)
    notes.read(runs.label, "welds", f"{len(alignment.welds):,} of {len(new_trace.welds):,} matched")
    _warn_of_jumps(runs, notes)
    return runs


def weld_matches(runs: AlignedRuns) -> pd.DataFrame:
    """Return each girth weld of the later run, with its reading in the earlier one."""
    welds = _readings(runs.new, "girth_weld")
    old_rows, new_rows = runs.alignment.welds.T
    previous = np.full(len(welds), np.nan)
    old_welds = _readings(runs.old, "girth_weld")
    previous[new_rows] = old_welds[old_rows]
    is_certain = np.zeros(len(welds), bool)
    if not runs.is_by_placement:
        is_certain[new_rows] = are_certain(old_welds, welds, runs.alignment.welds)
    return pd.DataFrame(
        {
            "odometer_m": welds,
            "previous_odometer_m": previous,
            "is_certain": is_certain,
            "chainage_m": np.interp(welds, *runs.new.placement),
        }
    )


def _readings(run: Run, kind: str) -> Floats:
    return np.unique(run.positions(kind, "along_m"))


def _trace(run: Run) -> Trace:
    return Trace(
        welds=_readings(run, "girth_weld"),
        defects=np.sort(run.defects["along_m"]),
        landmarks={kind: _readings(run, kind) for kind in ("valve", "marker")},
    )


def _stated_shift(old: Run, new: Run) -> float:
    """Return the new odometer's reading where the project places the old odometer's zero."""
    old_along, old_chainage = old.placement
    new_along, new_chainage = new.placement
    at_first_old_row = new.direction * (old_chainage[0] - new_chainage[0]) + new_along[0]
    return at_first_old_row - old.direction * new.direction * old_along[0]


def _warn_of_jumps(runs: AlignedRuns, notes: Notes) -> None:
    old, new = runs.alignment.old, runs.alignment.new
    jumps = np.flatnonzero(drift_jumps(old, new))
    if not len(jumps) or not len(runs.alignment.welds):
        return
    readings = new * factor("m", shown().distance_unit)
    stretches = [f"{readings[jump]:,.0f} to {shown().distance(new[jump + 1])}" for jump in jumps]
    notes.warn(
        f"{runs.label} give different lengths of pipe in {count(len(jumps), 'place')} (at "
        f"{listed(stretches, 3)} on the later odometer). Pipe was replaced, or an odometer "
        "slipped. The matches of welds and defects there are uncertain."
    )


def _warn_of_misplacing(runs: AlignedRuns, stated_sign: int, notes: Notes) -> None:
    alignment = runs.alignment
    old_name, new_name = runs.names
    in_old = np.interp(alignment.old, *runs.old.placement)
    in_new = np.interp(alignment.new, *runs.new.placement)
    apart = np.median(np.abs(in_new - in_old))
    if runs.is_by_placement:
        notes.warn(
            f"{runs.label} share no sequence of welds, markers or defects, so they are compared "
            "where the project places them. Check that they are runs of the same pipe."
        )
    elif alignment.sign != stated_sign:
        notes.warn(
            f"By their {alignment.basis}, {old_name} runs the other way from what the project "
            f"says, relative to {new_name}. They are aligned, but check reverse for both."
        )
    elif apart > _PLACING_SLACK_M + _ODOMETER_SLACK * np.ptp(alignment.new):
        notes.warn(
            f"The project places the same pipe about {shown().distance(apart)} apart in "
            f"{runs.label}. They are aligned by {alignment.basis}, but check both offsets."
        )
