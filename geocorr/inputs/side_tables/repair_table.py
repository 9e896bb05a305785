"""The user's table of repairs. A row counts only if it shows finished work that adds strength."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.errors import listed, quoted
from geocorr.inputs.listing.repair_notes import Claims, doubt_repair_words
from geocorr.inputs.side_tables.ranges import places_of_ranges, range_values, read_areas
from geocorr.inputs.tables.cells import as_text, texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.dates import is_to_come, latest_dates
from geocorr.inputs.words.headers import LOOSE, fit, parse_header
from geocorr.inputs.words.labels import tags_in, whole_cell
from geocorr.inputs.words.repair_words import (
    Claim,
    claim_of_remark,
    claim_of_status,
    claim_of_work,
    is_unbuilt,
    is_weak,
)
from geocorr.project.sources import Repairs

LONGEST_SLEEVE_M = 50.0


@dataclass(frozen=True)
class RepairTable:
    """The stretches that are restored, in metres `along` the odometer or the chainage."""

    along: str
    starts: Floats
    ends: Floats


def read_repairs(source: Repairs, notes: Notes) -> RepairTable:
    """Read the table, and give every row its fate."""
    columns = Columns(read_areas(source, notes))
    with columns.questions.all_at_once():
        starts, ends = range_values(columns)
        along = _measured_along(columns)
        restores = _restoring_rows(columns, source)
        if along == "chainage":
            first, last = places_of_ranges(columns, starts, ends)
            restores &= ~first.is_ambiguous & ~last.is_ambiguous
            starts, ends = first.earliest, last.earliest
        starts, ends = np.sort([starts, ends], axis=0)
        restores &= ~_too_long(columns, restores & (ends - starts > LONGEST_SLEEVE_M))
    columns.table.ledger.record("repair", restores.sum())
    columns.table.ledger.remainder = "no credit"
    notes.read(columns.label, "repairs", f"{restores.sum():,} along the {along}")
    if not restores.all():
        notes.warn(
            f"{columns.label}: row {listed(columns.table.cells.index[~restores])} does not show "
            "finished work that adds strength. Defects there are assessed as unrepaired."
        )
    return RepairTable(along, starts[restores], ends[restores])


def _measured_along(columns: Columns) -> str:
    if columns.source.along:
        return "odometer" if columns.source.along == "odometer" else "chainage"
    header_words = set(parse_header(columns.used.get("from", "")).words)
    if header_words & {"odometer", "log"}:
        return "odometer"
    if header_words & {"chainage", "station", "kp", "measure"}:
        return "chainage"
    problem = 'Are its from and to measured along the "odometer" or the "chainage"?'
    columns.questions.require(problem, along="odometer")
    return "odometer"


def _too_long(columns: Columns, is_long: Bools) -> Bools:
    if is_long.any():
        columns.questions.doubt(
            "long_repairs",
            f"Is row {listed(columns.table.cells.index[is_long])} really a repair over "
            f"{shown().distance(LONGEST_SLEEVE_M, 'g')} long?",
            "Until that is confirmed, defects in it are assessed as unrepaired.",
            gives_credit=True,
        )
    return is_long & ~np.array(columns.questions.is_confirmed("long_repairs"))


def _restoring_rows(columns: Columns, source: Repairs) -> Bools:
    """Each of the kind, status and date that the table has must speak for the repair."""
    cells = columns.table.cells
    dates = _date_columns(columns)
    statuses = _status_columns(columns, dates)
    kinds = _kind_columns(columns, [*dates, *statuses])
    claims = Claims(source.labels)
    said = [claims.of(as_text(cells[name]), claim_of_status) for name in statuses]
    said += [claims.of(as_text(cells[name]), claim_of_work) for name in kinds]
    is_shown = _all([claim == Claim.YES.value for claim in said], len(cells))

    others = [name for name in _own_columns(columns) if name not in [*dates, *statuses, *kinds]]
    remarks = [claims.of(texts_of(cells[name]), claim_of_remark) for name in others]
    is_shown &= _all([claim != Claim.UNCLEAR.value for claim in remarks], len(cells))
    said += remarks
    is_not_denied = _all([claim != Claim.NO.value for claim in said], len(cells))
    is_not_denied &= _dates_allow(columns, dates, has_status=bool(statuses))
    is_not_denied &= _headers_allow(columns, kinds, is_proven=bool(statuses or dates))
    unclear = claims.unclear().reindex(cells.index)[is_not_denied].dropna()
    doubt_repair_words(columns.questions, unclear, None)
    return is_shown & is_not_denied


def _headers_allow(columns: Columns, kinds: list[str], is_proven: bool) -> Bools:
    """Heed a header such as "Removed", or "Recommended repair" with no status or date beside it."""
    cells = columns.table.cells
    allowed = np.ones(len(cells), bool)
    for name in columns.unused():
        if "undone" in tags_in(name, "repairs"):
            allowed = allowed & cells[name].map(
                lambda cell: pd.isna(cell) or whole_cell(cell) == "no"
            )
    if is_proven or not any(map(is_unbuilt, kinds)):
        return np.asarray(allowed, bool)
    columns.questions.doubt(
        "repairs_done",
        f"Was the work under {quoted(kinds[0])} done? The table has no status or date.",
        "Until that is confirmed, defects there are assessed as unrepaired.",
        gives_credit=True,
    )
    return np.asarray(allowed, bool) & columns.questions.is_confirmed("repairs_done")


def _own_columns(columns: Columns) -> list[str]:
    """List the columns about the work, and not about the row's place in a database."""
    of_event = [*columns.table.routes, *columns.firm_candidates("to_route")]
    of_event += [*columns.firm_candidates("retired"), *columns.firm_candidates("current")]
    return [name for name in columns.unused() if name not in of_event]


def _all(masks: list[pd.Series], n_rows: int) -> Bools:
    return np.all([np.ones(n_rows, bool), *(mask.to_numpy(bool) for mask in masks)], axis=0)


def _date_columns(columns: Columns) -> list[str]:
    if "date" in columns.source.columns:
        return list(columns.candidates("date"))
    cells = columns.table.cells
    texts = {name: as_text(cells[name]).dropna() for name in _own_columns(columns)}
    # Whole numbers are dates only under a header that says so.
    by_cells = [
        name
        for name in texts
        if not texts[name].str.isdigit().all() and latest_dates(texts[name]).notna().all()
    ]
    headed = [name for name in columns.candidates("date") if name in texts]
    empty = [
        name for name in cells if cells[name].isna().all() and fit(name, "date") in range(LOOSE)
    ]
    return list(dict.fromkeys([*headed, *by_cells])) or empty


def _status_columns(columns: Columns, taken: list[str]) -> list[str]:
    """Find the status by its header, or else by a word such as "Complete"."""
    by_header = [name for name in columns.candidates("status") if name not in taken]
    if by_header or "status" in columns.source.columns:
        return by_header
    others = [*taken, *columns.candidates("comment"), *columns.candidates("repair_type")]
    names = [name for name in _wordy_columns(columns) if name not in others]
    return [name for name in names if _ever_says_yes(columns, name, claim_of_status)]


def _kind_columns(columns: Columns, taken: list[str]) -> list[str]:
    """Find what says which work was done. With nothing better, any column of words must."""
    if "kind" in columns.source.columns:
        return list(columns.candidates("kind"))
    wordy = [name for name in _wordy_columns(columns) if name not in taken]
    headed = [*columns.firm_candidates("repair_type"), *columns.firm_candidates("kind")]
    by_header = [name for name in headed if name in wordy]
    by_words = [name for name in wordy if _ever_says_yes(columns, name, claim_of_work)]
    by_both = [name for name in by_header if name in by_words]
    remarks = columns.candidates("comment")
    names_work = [name for name in remarks if name in wordy and _ever_names_work(columns, name)]
    unexplained = [name for name in wordy if name not in remarks]
    return (by_both or by_header or by_words or names_work or unexplained)[:1]


def _ever_says_yes(columns: Columns, name: str, read: Callable[[str], Claim]) -> bool:
    return Claim.YES in map(read, texts_of(columns.table.cells[name]).dropna().unique())


def _ever_names_work(columns: Columns, name: str) -> bool:
    return any(map(is_weak, texts_of(columns.table.cells[name]).dropna().unique()))


def _wordy_columns(columns: Columns) -> list[str]:
    """List the columns that hold words, and not numbers or codes such as R-12."""
    cells = columns.table.cells
    texts = {name: texts_of(cells[name]).dropna() for name in _own_columns(columns)}
    return [name for name in texts if texts[name].str.fullmatch(r"\D*|.*[^\d\s]{4}.*").any()]


def _dates_allow(columns: Columns, names: list[str], has_status: bool) -> Bools:
    """Tell where the work's date has passed. A status can stand in for a date that is missing."""
    cells = columns.table.cells
    allowed = np.ones(len(cells), bool)
    is_dated = np.zeros(len(cells), bool)
    for name in names:
        dates = latest_dates(cells[name])
        if not is_unbuilt(name) and "due" not in parse_header(name).words:
            allowed &= ~is_to_come(dates)
            is_dated |= dates.notna().to_numpy()
    if not names or has_status or is_dated.all():
        return allowed
    columns.questions.doubt(
        "repair_dates",
        f"Was the work in row {listed(cells.index[~is_dated], 3)} done? Nothing in "
        f"{listed(map(quoted, names))} gives the date on which it was.",
        "Until that is confirmed, defects there are assessed as unrepaired.",
        gives_credit=True,
    )
    return allowed & (is_dated | columns.questions.is_confirmed("repair_dates"))
