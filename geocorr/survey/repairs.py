"""Which defects lie under a sleeve or wrap. Credit is given only where there is no doubt."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.kinds import as_text
from geocorr.inputs.nesting import nested
from geocorr.inputs.side_tables.ranges import read_areas, read_ranges
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.words.headers import LOOSE, parse_header
from geocorr.inputs.words.labels import denies_repair
from geocorr.project.sources import Repairs

_LONGEST_SLEEVE_M = 50.0
_ROUNDING_M = 1e-6


def repaired(
    defects: pd.DataFrame, rows: pd.DataFrame, table: Repairs | None, label: str, notes: Notes
) -> Bools:
    """Tell which defects are repaired, by the listing's `rows` and notes and the user's table."""
    sleeves = _listed_sleeves(rows[rows["kind"] == "sleeve"], label, notes)
    start = defects["along_m"].to_numpy()
    end = start + defects["length_mm"].to_numpy() / 1000
    under = sleeves.contains(start)
    if (out := under & (sleeves.index(end) != sleeves.index(start))).any():
        notes.warn(
            f"{label}: {count(out.sum(), 'repaired defect')} may reach past the end of the sleeve "
            f"(row {listed(defects.index[out])}). Check that they are covered."
        )
    noted = defects["noted_repair"].to_numpy()
    # The listing's own sleeve rows are better evidence than a note on a defect that starts outside.
    if (beside := noted & ~under & (sleeves.overlap(start - 0.1, end + 0.1) > 0)).any():
        notes.warn(
            f"{label}: row {listed(defects.index[beside])} is noted as repaired but starts outside "
            "the sleeve beside it, so it is assessed as unrepaired."
        )
    done = under | (noted & ~beside)
    if table is not None:
        with nested("repairs", table, notes) as inner:
            along, ranges = _tabled_repairs(table, inner)
        done |= ranges.contains(defects[f"{along}_m"].to_numpy())
    notes.read(label, "repaired", count(done.sum(), "defect"))
    return done


def _closed(starts: Floats, ends: Floats) -> Intervals:
    return Intervals.union(starts - _ROUNDING_M, ends + _ROUNDING_M)


def _listed_sleeves(rows: pd.DataFrame, label: str, notes: Notes) -> Intervals:
    spans, unpaired = [], []
    opened: list[tuple[int, float]] = []
    rows = rows.dropna(subset="along_m").sort_values("along_m", kind="stable")
    for row, at, edge, length in rows[["along_m", "edge", "length_mm"]].itertuples():
        if edge == "start":
            opened.append((row, at))
        elif edge == "end" and opened and at - opened[-1][1] <= _LONGEST_SLEEVE_M:
            spans.append((opened.pop()[1], at))
        elif edge != "end" and 0 < length <= 1000 * _LONGEST_SLEEVE_M:
            spans.append((at, at + length / 1000))
            notes.assume(f"{label}: a sleeve on one row runs from its distance for its length.")
        else:
            unpaired.append(row)
    if unpaired := sorted([*unpaired, *(row for row, _ in opened)]):
        notes.warn(
            f"{label}: the sleeve in row {listed(unpaired)} has no start and end within "
            f"{_LONGEST_SLEEVE_M:g} m of each other, so nothing under it counts as repaired. "
            "List it in a repairs table."
        )
    return _closed(*np.reshape(spans, (-1, 2)).T)


def _tabled_repairs(source: Repairs, notes: Notes) -> tuple[str, Intervals]:
    """Return what the user's table of repairs is measured along, and the stretches it restores."""
    columns = Columns(read_areas(source, notes), source, notes)
    starts, ends = read_ranges(columns)
    along = source.along or _measured_along(columns)
    restores = _restoring_rows(columns)
    rows = columns.table.cells.index
    is_long = restores & (ends - starts > _LONGEST_SLEEVE_M)
    if is_long.any():
        notes.warn(
            f"{columns.label}: row {listed(rows[is_long])} is over {_LONGEST_SLEEVE_M:g} m "
            "long, and every defect in it counts as repaired. Check its from and to."
        )
    notes.read(columns.label, "repairs", f"{restores.sum():,} along the {along}")
    if not restores.all():
        notes.warn(
            f"{columns.label}: row {listed(rows[~restores])} is work that adds no strength, "
            "such as a recoat, or is not yet done. Defects there are assessed as unrepaired."
        )
    return along, _closed(starts[restores], ends[restores])


def _measured_along(columns: Columns) -> str:
    header_words = set(parse_header(columns.used["from"]).words)
    if header_words & {"odometer", "log"}:
        return "odometer"
    if header_words & {"chainage", "station", "kp"}:
        return "chainage"
    raise InputError(
        f"{columns.label}: say what its from and to are measured along:\n"
        '  along = "odometer"\nor\n  along = "chainage"'
    )


def _restoring_rows(columns: Columns) -> Bools:
    cells = columns.table.cells
    statuses = {name: rank for name, rank in columns.candidates("comment").items() if rank < LOOSE}
    names = columns.candidates("kind") | columns.candidates("repair_type") | statuses
    if not names:
        return np.ones(len(cells), bool)
    texts = zip(*(as_text(cells[name]).fillna("") for name in names), strict=True)
    return ~np.array([denies_repair("; ".join(row)) for row in texts], bool)
