"""An inspection listing, read into typed rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._typing import Bools, Floats
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.columns import Columns, setting
from geocorr.inputs.extras import other_columns
from geocorr.inputs.grid import Wanted
from geocorr.inputs.kinds import as_text, read_kinds, read_repair_notes, read_sides, report_kinds
from geocorr.inputs.labels import METAL_LOSS, UNKNOWN, meaning
from geocorr.inputs.numbers import texts_of
from geocorr.inputs.positions import Coordinates, read_coordinates, read_odometer
from geocorr.inputs.sizes import DEPTH_UNITS, read_clock, read_depths, read_pipe, read_width
from geocorr.inputs.table import Table, read_table
from geocorr.notes import Notes, count
from geocorr.project.sources import LISTING_ROLES, Inspection
from geocorr.units import METRES

_LONGEST_MM = 1e6


@dataclass(frozen=True)
class Listing:
    """Every row of a listing, indexed by the user's row numbers.

    In `rows`, ``is_loss`` marks metal loss and ``problem`` says why such a row cannot be assessed.
    `extras` holds the user's other columns for those rows.
    """

    label: str
    rows: pd.DataFrame
    extras: pd.DataFrame
    coordinates: Coordinates | None
    has_odometer: bool


def listing_headers(source: Inspection) -> Wanted:
    """Return what to look for in a listing's header."""
    return Wanted(LISTING_ROLES, tuple(filter(None, source.columns.values())))


def read_listing(source: Inspection, diameter: float, notes: Notes) -> Listing:
    """Read a listing of a line whose diameter in mm is given."""
    table = _without_totals(read_table(source, listing_headers(source), notes, "Point"), notes)
    columns = Columns(table, source, notes)
    columns.find("distance", METRES)
    for role, units in (("depth", DEPTH_UNITS), ("length", METRES)):
        if not columns.find(role, units) and not columns.find_empty(role):
            raise columns.missing(role)
    depths = columns.numbers(columns.used["depth"])
    has_depth = (depths.values > 0) | depths.unreadable
    for role in ("joint", "cluster", "id"):
        columns.find_first(role)

    rows = read_kinds(columns, source.labels, depths.values > 0)
    is_weld = (rows["kind"] == "girth_weld").to_numpy()
    is_loss = rows["kind"].isin(METAL_LOSS).to_numpy()
    odometer = read_odometer(columns, is_weld)
    coordinates = None
    if source.use_coordinates or odometer is None:
        coordinates = read_coordinates(columns, needed=odometer is None)
    if odometer is None and coordinates is None:
        raise columns.missing("distance")
    along = np.full(len(rows), np.nan) if odometer is None else odometer

    rows = rows.assign(
        odometer_m=along,
        **read_depths(columns, depths, is_loss),
        length_mm=columns.quantity("length", "mm"),
        width_mm=read_width(columns, diameter),
        clock_deg=read_clock(columns, is_loss),
        side=pd.Series(read_sides(columns, is_loss, rows["side"]), rows.index, object),
        **read_pipe(columns, along, is_weld),
        noted_repair=read_repair_notes(columns, rows["label"]),
        # An unknown label with a depth may be metal loss, so it must be seen among the rejected.
        is_loss=is_loss | ((rows["kind"] == UNKNOWN).to_numpy() & has_depth),
    )
    for role in ("joint", "id", "cluster"):
        if role in columns.used:
            columns.report(role)
            rows[f"{role}_key"] = as_text(columns.cells(role))
    if "joint_key" in rows and is_weld.any():
        rows["joint_key"] = rows["joint_key"].ffill()
    placed = np.isfinite(along if odometer is not None or not coordinates else coordinates.x)
    rows["problem"] = _problems(columns, rows, placed)

    report_kinds(columns, rows)
    _check_labels(columns, rows, has_depth)
    _check_diameter(columns, diameter)
    _check_one_run(columns)
    extras = other_columns(columns, rows["is_loss"].to_numpy())
    if len(extras.columns):
        notes.read(table.label, "carried over", listed((f'"{name}"' for name in extras), 60))
    return Listing(table.label, rows, extras, coordinates, odometer is not None)


def _without_totals(table: Table, notes: Notes) -> Table:
    """Drop total rows, and footnotes: rows of one lone text after the data."""
    cells = table.cells
    if cells.shape[1] < 3 or cells.empty:
        return table
    filled = cells.notna().to_numpy()
    first = filled.argmax(axis=1)
    total, wordy = np.zeros((2, len(cells)), bool)
    for at in np.unique(first):
        leads = texts_of(cells.iloc[:, at])[first == at]
        leads = leads[leads.str.contains(r"^[^\d+.-]{3}").fillna(False)]
        sums = [text for text in leads.unique() if meaning(text.split()[0]).kind == "total"]
        sums = [
            text for text in sums if meaning(text).kind == "total" or text.endswith(":") or not at
        ]
        total |= cells.index.isin(leads.index[leads.isin(sums)])
        wordy |= cells.index.isin(leads.index)
    lone = wordy & (filled.sum(axis=1) == 1)
    ignored = total | np.logical_and.accumulate((lone | total)[::-1])[::-1]
    if ignored.any():
        notes.read(table.label, "ignored", f"totals and notes: row {listed(cells.index[ignored])}")
    return table.only(~ignored)


def _problems(columns: Columns, rows: pd.DataFrame, placed: Bools) -> pd.Series:
    """Say why each metal-loss row cannot be assessed; missing where it can."""
    depth: Floats = rows["depth_pct"].fillna(rows["depth_mm"]).to_numpy()
    length: Floats = rows["length_mm"].to_numpy()
    checks = [
        ("kind", (rows["kind"] == UNKNOWN).to_numpy(), "label not known"),
        ("distance", ~placed, "no position"),
        ("depth", np.isnan(depth), "no depth"),
        ("depth", depth <= 0, "depth of zero or less"),
        ("depth", (rows["depth_pct"] > 100).to_numpy(), "depth over 100% of the wall"),
        ("length", np.isnan(length), "no length"),
        ("length", length <= 0, "length of zero or less"),
        ("length", length > _LONGEST_MM, "length over 1 km"),
    ]
    problems = pd.Series(None, rows.index, object)
    for role, failed, reason in reversed(checks):
        if (failed := failed & rows["is_loss"].to_numpy()).any():
            problems[failed] = reason
            if role in columns.used:
                shown = ': "' + as_text(columns.cells(role)[failed]) + '"'
                problems[failed] = (reason + shown.fillna("")).to_numpy(object)
    return problems


def _check_labels(columns: Columns, rows: pd.DataFrame, has_depth: Bools) -> None:
    unknown = rows["label"][(rows["kind"] == UNKNOWN) & has_depth]
    if len(unknown) > rows["kind"].isin(METAL_LOSS).sum():
        labels = unknown.value_counts().index
        raise InputError(
            f"{columns.label}: most rows with a depth have labels that are not known: "
            f"{listed(map(quoted, labels))}. Say what each is, for instance:"
            f"{setting('labels', quoted(labels[0]), 'corrosion')}"
        )
    threats = rows["kind"][rows["kind"].isin(("dent", "crack", "gouge"))].value_counts()
    sized = ((rows["kind"] == "anomaly") & has_depth).sum()
    parts = [count(n, kind) for kind, n in threats.items()]
    if parts := parts + [f"{count(sized, 'other finding')} with a depth"] * bool(sized):
        columns.notes.warn(
            f"{columns.label}: Pf covers metal loss only, and leaves out {', '.join(parts)}. "
            "They are in the features layer."
        )


def _check_diameter(columns: Columns, diameter: float) -> None:
    names = [n for n, rank in columns.candidates("diameter").items() if rank == 0]
    if len(names) == 1 and columns.find("diameter", METRES) and columns.stated_unit("diameter"):
        stated = columns.quantity("diameter", "mm")
        # A nominal size can be an eighth below the true outside diameter.
        if len(odd := np.unique(stated[(stated > 1.03 * diameter) | (stated < 0.87 * diameter)])):
            columns.notes.warn(
                f"{columns.label} gives a diameter of {listed(np.round(odd, 1))} mm, and "
                "[pipeline] "
                f"{diameter:.1f} mm. The project's is used; [[pipeline.section]] can vary it."
            )


def _check_one_run(columns: Columns) -> None:
    for name, rank in columns.candidates("run").items():
        if rank <= 1 and 1 < len(runs := as_text(columns.table.cells[name]).dropna().unique()) < 20:
            value = max(runs) if max(runs).isdigit() else f"'{max(runs)}'"
            condition = f"{name if name.isidentifier() else quoted(name)} = {value}"
            columns.notes.warn(
                f'{columns.label} seems to hold several runs ("{name}" is {listed(sorted(runs))}), '
                f"so a defect may count more than once. Pick one:\n  where = {quoted(condition)}"
            )
