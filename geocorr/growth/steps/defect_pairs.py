"""Which defect of the earlier run is which of the later."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr._core.units import factor
from geocorr.errors import listed
from geocorr.growth.matching import Matches, match_defects, unused
from geocorr.growth.sightings import UNKNOWN_SIDE, Sightings
from geocorr.growth.steps.run_alignment import AlignedRuns
from geocorr.schema.frames import DEFECT_PAIRS
from geocorr.survey.runs import Run

_NO_ROW = -1
_SAME_WALL = 0.05  # allows for rounding, and for measured against nominal
_LOST_WINDOW = 40  # successive defects
_LOST_SHARE = 0.95
_DOUBTFUL_SHARE = 0.5  # of the pairs, that chance alone would give


def pair_defects(runs: AlignedRuns, notes: Notes) -> tuple[pd.DataFrame, bool, float, bool]:
    """Return a row for each pair and each lone defect, and whether the pairs are more than luck.

    Also return how far the earlier run's clock must be turned, and whether it is mirrored.
    """
    before = _sightings(runs.old.defects).mapped(runs.alignment)
    matches = match_defects(before, _sightings(runs.new.defects))
    pairs = _by_status(matches, len(runs.old.defects), len(runs.new.defects))
    pairs = _with_listed_values(pairs, runs)
    uncovered = _outside_other_run(pairs, runs)
    pairs = pairs.assign(
        status=pairs["status"].mask(uncovered, "not covered by both"),
        confidence=pairs["confidence"].mask(uncovered),
    )
    beats_chance = len(matches.new) > 0 and matches.false_share <= _DOUBTFUL_SHARE
    is_sound = beats_chance or not runs.is_by_placement
    _report(matches, pairs["status"], runs.label, is_sound, notes)
    _warn_of_other_walls(matches, runs, notes)
    if is_sound:
        _warn_of_lost_stretches(pairs, runs, notes)
    return DEFECT_PAIRS.checked(pairs), is_sound, matches.clock_offset, matches.mirrored


def _sightings(defects: pd.DataFrame) -> Sightings:
    along = defects["along_m"].to_numpy()
    length = defects["length_mm"].to_numpy() / 1000
    sides = [defects["side"] == "internal", defects["side"] == "external"]
    return Sightings(
        at=along,
        centre=along + length / 2,
        length=length,
        clock=defects["clock_deg"].to_numpy(),
        arc=np.degrees(2 * defects["width_mm"] / defects["diameter_mm"]).to_numpy(),
        depth=defects["depth_pct"].to_numpy(),
        side=np.select(sides, range(len(sides)), UNKNOWN_SIDE),
    )


def _by_status(matches: Matches, n_old: int, n_new: int) -> pd.DataFrame:
    gone = unused(n_old, np.r_[matches.old, matches.merged.old])
    fresh = unused(n_new, np.r_[matches.new, matches.split.new])
    parts = [
        ("matched", matches.old, matches.new, matches.confidence),
        ("merged", matches.merged.old, matches.merged.new, np.nan),
        ("split", matches.split.old, matches.split.new, np.nan),
        ("new", _NO_ROW, fresh, matches.new_alone[fresh]),
        ("not seen again", gone, _NO_ROW, matches.old_alone[gone]),
    ]
    frames = [
        pd.DataFrame({"old": old, "new": new, "confidence": confidence, "status": status})
        for status, old, new, confidence in parts
    ]
    return pd.concat(frames, ignore_index=True)


def values_at(values: pd.Series | pd.Index, rows: pd.Series | Ints) -> Floats:
    """Look up the ``old`` or ``new`` rows of some pairs; NaN where that run has no such defect."""
    return np.append(values.to_numpy(float), np.nan)[rows]


def _with_listed_values(pairs: pd.DataFrame, runs: AlignedRuns) -> pd.DataFrame:
    old = runs.old.defects
    new = runs.new.defects
    is_in_new = pairs["new"] != _NO_ROW
    carried_over = runs.alignment(values_at(old["along_m"], pairs["old"]))
    chainage = np.where(
        is_in_new,
        values_at(new["chainage_m"], pairs["new"]),
        np.interp(carried_over, *runs.new.placement),
    )
    return pairs.assign(
        defect_id=(pairs["new"] + 1).where(is_in_new),
        source_row=values_at(new.index, pairs["new"]),
        odometer_m=values_at(new["odometer_m"], pairs["new"]),
        chainage_m=chainage,
        depth_pct=values_at(new["depth_pct"], pairs["new"]),
        previous_source_row=values_at(old.index, pairs["old"]),
        previous_odometer_m=values_at(old["odometer_m"], pairs["old"]),
        previous_depth_pct=values_at(old["depth_pct"], pairs["old"]),
    )


def _outside_other_run(pairs: pd.DataFrame, runs: AlignedRuns) -> Bools:
    """Tell which unpaired defects lie where the other run did not inspect.

    Such a defect is neither new nor gone.
    """
    on_new_odometer = runs.alignment(values_at(runs.old.defects["along_m"], pairs["old"]))
    on_old_odometer = runs.alignment.back(values_at(runs.new.defects["along_m"], pairs["new"]))
    missed_by_new = (pairs["new"] == _NO_ROW) & ~_inspected(runs.new, on_new_odometer)
    missed_by_old = (pairs["old"] == _NO_ROW) & ~_inspected(runs.old, on_old_odometer)
    return (missed_by_new | missed_by_old).to_numpy()


def _inspected(run: Run, odometer: Floats) -> Bools:
    return run.inspected.contains(run.chainage_at(odometer))


def _report(
    matches: Matches, statuses: pd.Series, label: str, is_sound: bool, notes: Notes
) -> None:
    mirrored = ", mirrored" if matches.mirrored else ""
    notes.read(label, "clock offset", f"{matches.clock_offset:+.0f}°{mirrored}")
    counts = (f"{number:,} {status}" for status, number in statuses.value_counts().items())
    notes.read(label, "defects", ", ".join(counts))
    share = f"{matches.false_share:.0%}"
    n_pairs = count(len(matches.new), "pair")
    notes.read(label, "false matches", f"at most about {share} of {n_pairs}, by shifting one run")
    if not is_sound:
        notes.warn(
            f"{label} cannot be matched: no more of their defects pair up than by chance. Growth "
            "is not measured between them."
        )
    elif matches.false_share > _DOUBTFUL_SHARE:
        notes.warn(
            f"{label}: shifting one run by a few {shown().either('metres', 'yards')} still pairs "
            f"{share} as many defects, so single matches and their rates are doubtful."
        )


def _warn_of_lost_stretches(pairs: pd.DataFrame, runs: AlignedRuns, notes: Notes) -> None:
    """Name the stretches in which the later run finds almost none of the earlier one's defects."""
    earlier = pairs[pairs["status"].isin(("matched", "merged", "not seen again"))]
    earlier = earlier.sort_values("chainage_m")
    is_gone = earlier["status"] == "not seen again"
    last_rows = np.flatnonzero(is_gone.rolling(_LOST_WINDOW).mean() >= _LOST_SHARE)
    if not len(last_rows):
        return
    places = earlier["chainage_m"].to_numpy()
    lost = Intervals.union(places[last_rows - _LOST_WINDOW + 1], places[last_rows] + 0.01)
    n_gone = np.sum(is_gone & lost.contains(places))
    n_new = lost.contains(pairs["chainage_m"][pairs["status"] == "new"].to_numpy()).sum()
    spans = map(shown().between, lost.starts, lost.ends)
    old_name, new_name = runs.names
    notes.warn(
        f"At {'' if shown().stations else 'chainage '}{listed(list(spans), 3)}, {new_name} lacks "
        f"{n_gone:,} defects of {old_name}, which is nearly all, and has {n_new:,} new ones. Pipe "
        "was replaced or repaired, a run missed them, or the two disagree on distance, clock or "
        "wall side. Growth there is not measured."
    )


def _warn_of_other_walls(matches: Matches, runs: AlignedRuns, notes: Notes) -> None:
    old_wall = runs.old.defects["wall_mm"].to_numpy()[matches.old]
    new_wall = runs.new.defects["wall_mm"].to_numpy()[matches.new]
    differs = ~np.isclose(old_wall, new_wall, rtol=_SAME_WALL)
    if differs.any():
        first = differs.argmax()
        notes.warn(
            f"{runs.label} give different walls at {count(differs.sum(), 'matched defect')}, such "
            f"as {old_wall[first] * factor('mm', shown().size_unit):.3g} and "
            f"{shown().size(new_wall[first], '.3g')}. Growth compares depths in percent of the "
            "wall, so those rates may be wrong. Check the walls, and whether pipe was replaced."
        )
