"""The latest two runs, aligned and matched."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.growth.alignment import Alignment, Trace, align
from geocorr.growth.matching import Matches, Sightings, match_defects, unused
from geocorr.survey.runs import Run

_FAR_M = 100.0
_SAME_WALL = 0.05  # allows for rounding, and for measured against nominal


def _trace(run: Run) -> Trace:
    marks = {kind: np.unique(run.positions(kind, "along_m")) for kind in ("valve", "marker")}
    return Trace(
        np.unique(run.positions("girth_weld", "along_m")), np.sort(run.defects["along_m"]), marks
    )


def _sightings(defects: pd.DataFrame, alignment: Alignment | None = None) -> Sightings:
    at, length = defects["along_m"].to_numpy(), defects["length_mm"].to_numpy() / 1000
    at, centre = (
        (at, at + length / 2) if alignment is None else (alignment(at), alignment(at + length / 2))
    )
    return Sightings(
        at,
        centre,
        length,
        defects["clock_deg"].to_numpy(),
        np.degrees(2 * defects["width_mm"] / defects["diameter_mm"]).to_numpy(),
        defects["depth_pct"].to_numpy(),
        np.select([defects["side"] == "internal", defects["side"] == "external"], [0, 1], -1),
    )


def match_runs(old: Run, new: Run, notes: Notes) -> dict[str, pd.DataFrame]:
    """Return the ``weld_matches`` and ``defect_matches`` tables."""
    names = [
        f"{run.label} of {run.source.date}" if old.label == new.label else run.label
        for run in (old, new)
    ]
    traces, sign = (_trace(old), _trace(new)), old.direction * new.direction
    (old_along, old_chainage), (along, chainage) = old.placement, new.placement
    shift = new.direction * (old_chainage[0] - chainage[0]) + along[0] - sign * old_along[0]
    alignment = align(*traces, sign, shift)
    moved = np.interp(alignment.new, along, chainage) - np.interp(
        alignment.old, old_along, old_chainage
    )
    _report_alignment(alignment, sign, float(np.median(np.abs(moved))), names[0], names[1], notes)

    welds = pd.DataFrame({"odometer_m": traces[1].welds, "previous_odometer_m": np.nan})
    welds.loc[alignment.welds[:, 1], "previous_odometer_m"] = traces[0].welds[alignment.welds[:, 0]]
    welds["chainage_m"] = np.interp(traces[1].welds, along, chainage)
    before, after = _sightings(old.defects, alignment), _sightings(new.defects)
    found = match_defects(before, after)
    table = _table(old.defects, new.defects, found)

    gone, fresh = (table["status"] == status for status in ("not seen again", "new"))
    at = before.at[table["old"][gone]]
    table.loc[gone, "chainage_m"] = np.interp(at, along, chainage)
    # A defect that the other run never passed is neither new nor gone.
    unseen = np.zeros(len(table), bool)
    unseen[gone] = ~_passed(at, along, len(traces[1].welds))
    unseen[fresh] = ~_passed(
        after.at[table["new"][fresh]], alignment(old_along), len(traces[0].welds)
    )
    if alignment.sign == sign:
        # With no welds to show where a run went, the project's gaps do.
        places, apart = table["chainage_m"].to_numpy(), np.median(moved)
        unseen |= gone & ~new.inspected.contains(places) & (len(traces[1].welds) < 2)
        unseen |= fresh & ~old.inspected.contains(places - apart) & (len(traces[0].welds) < 2)
    table.loc[unseen, ["status", "confidence"]] = "not covered by both", np.nan
    _report_matches(found, table, alignment, len(welds), f"{names[0]} and {names[1]}", notes)
    walls = (
        old.defects["wall_mm"].to_numpy()[found.old],
        new.defects["wall_mm"].to_numpy()[found.new],
    )
    if (differ := ~np.isclose(*walls, rtol=_SAME_WALL)).any():
        notes.warn(
            f"{names[0]} and {names[1]} give different walls at "
            f"{count(differ.sum(), 'matched defect')}, such as {walls[0][differ][0]:.3g} and "
            f"{walls[1][differ][0]:.3g} mm. Growth compares depths in percent of the wall, so "
            "those rates may be wrong. Check the walls, and whether pipe was replaced."
        )
    return {"weld_matches": welds, "defect_matches": table}


def _passed(points: Floats, rows: Floats, welds: int) -> Bools:
    """Tell which points a run passed. One that lists no welds is taken to cover them all."""
    return Intervals.union(rows - 1, rows + 1, gap=200).contains(points) | (welds < 2)


def _table(old: pd.DataFrame, new: pd.DataFrame, found: Matches) -> pd.DataFrame:
    gone = unused(len(old), np.r_[found.old, found.merged[0]])
    fresh = unused(len(new), np.r_[found.new, found.split[1]])
    parts = {
        "matched": (found.old, found.new, found.confidence),
        "merged": (*found.merged, np.nan),
        "split": (*found.split, np.nan),
        "new": (-1, fresh, found.alone[1][fresh]),
        "not seen again": (gone, -1, found.alone[0][gone]),
    }
    table = pd.concat(
        [
            pd.DataFrame({"old": i, "new": j, "confidence": p, "status": status})
            for status, (i, j, p) in parts.items()
        ],
        ignore_index=True,
    )

    def of(defects: pd.DataFrame, column: str, which: str) -> Floats:
        values = defects.index if column == "source_row" else defects[column]
        return np.r_[values.to_numpy(float), np.nan][table[which]]

    return table.assign(
        defect_id=(table["new"] + 1).where(table["new"] >= 0),
        **{
            name: of(new, name, "new")
            for name in ("source_row", "odometer_m", "chainage_m", "depth_pct")
        },
        **{
            f"previous_{name}": of(old, name, "old")
            for name in ("source_row", "odometer_m", "depth_pct")
        },
    )


def _report_alignment(
    found: Alignment, sign: int, moved: float, old: str, new: str, notes: Notes
) -> None:
    if found.basis.startswith("the project"):
        notes.warn(
            f"{old} and {new} share no sequence of welds, markers or defects, so "
            "they are "
            "compared where the project places them. Check that they are runs of the same pipe."
        )
    elif found.sign != sign:
        notes.warn(
            f"By their {found.basis}, {old} runs the other way from what the project says, "
            f"relative to {new}. They are aligned, but check reverse for both."
        )
    elif moved > _FAR_M + 0.005 * np.ptp(found.new):
        notes.warn(
            f"The project places the same pipe about {moved:,.0f} m apart in {old} and "
            f"{new}. They are aligned by {found.basis}, but check both offsets."
        )


def _report_matches(
    found: Matches, table: pd.DataFrame, alignment: Alignment, welds: int, label: str, notes: Notes
) -> None:
    notes.read(label, "aligned by", alignment.basis)
    notes.read(label, "welds", f"{len(alignment.welds):,} of {welds:,} matched")
    notes.read(
        label,
        "clock offset",
        f"{found.clock_offset:+.0f}°" + (", mirrored" if found.mirrored else ""),
    )
    notes.read(
        label,
        "defects",
        ", ".join(f"{n:,} {status}" for status, n in table["status"].value_counts().items()),
    )
    notes.read(
        label,
        "false matches",
        f"at most about {found.false_share:.0%} of {count(len(found.new), 'pair')}, by "
        "shifting one run",
    )
    if found.false_share > 0.5:
        notes.warn(
            f"{label}: shifting one run by a few metres still pairs "
            f"{found.false_share:.0%} as many "
            "defects, so single matches and their rates are doubtful."
        )
