"""An inspection listing, read into typed rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.listing.extras import other_columns
from geocorr.inputs.listing.kinds import (
    as_text,
    read_kinds,
    read_repair_notes,
    read_sides,
    report_kinds,
)
from geocorr.inputs.listing.positions import Coordinates, read_coordinates, read_odometer
from geocorr.inputs.listing.sizes import (
    DEPTH_UNITS,
    depth_numbers,
    from_remaining_wall,
    read_clock,
    read_depths,
    read_length,
    read_pipe,
    read_width,
)
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.table import read_table
from geocorr.inputs.tables.totals import without_totals
from geocorr.inputs.words.headers import LOOSE, fit, parse_header
from geocorr.inputs.words.labels import METAL_LOSS, THREATS, UNKNOWN, changes_wall
from geocorr.inputs.words.vocabulary import cell_key
from geocorr.project.sources import LISTING_ROLES, Inspection
from geocorr.schema.frames import LISTING_ROWS

_LONGEST_MM = 1e6
_ROWS_TRIED = 200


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


def listing_headers(source: Inspection) -> RequiredColumns:
    """Return what to look for in a listing's header."""
    return RequiredColumns(LISTING_ROLES, tuple(filter(None, source.columns.values())))


def read_listing(source: Inspection, diameter: float, notes: Notes) -> Listing:
    """Read a listing of a line whose diameter in mm is given."""
    table = without_totals(read_table(source, listing_headers(source), notes, "Point"), notes)
    columns = Columns(table, source, notes)
    columns.find("distance", METRES)
    if not columns.candidates("depth") and "depth" not in source.columns:
        left = [name for name, rank in columns.candidates("remaining").items() if rank < LOOSE]
        columns.used |= {"depth": left[0]} if left else {}
    has_latitude = 0 in columns.candidates("y").values()

    def is_size(name: str) -> bool:
        # "Longitud" and "Long." each stand for a length or a longitude.
        return not (has_latitude and parse_header(name).unit is None and fit(name, "x") is not None)

    for role, units in (("depth", DEPTH_UNITS), ("length", METRES)):
        if not columns.find(role, units, is_size) and not columns.find_empty(role):
            raise columns.missing(role)
    depths = depth_numbers(columns)
    _check_one_table(columns, source, depths.unreadable)
    has_depth = (depths.values > 0) | depths.unreadable
    for role in ("joint", "cluster", "id"):
        columns.find_first(role)

    rows = read_kinds(columns, source.labels, depths.values > 0)
    is_weld = (rows["kind"] == "girth_weld").to_numpy()
    is_loss = rows["kind"].isin(METAL_LOSS).to_numpy()
    labels = rows["label"][~is_loss].unique()
    is_change = rows["label"].isin(list(filter(changes_wall, labels))).to_numpy()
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
        length_mm=read_length(columns, is_loss),
        width_mm=read_width(columns, diameter),
        clock_deg=read_clock(columns, is_loss),
        side=pd.Series(read_sides(columns, is_loss, rows["side"]), rows.index, object),
        **read_pipe(columns, along, is_weld, is_change),
        noted_repair=read_repair_notes(columns, rows["label"]),
        # An unknown label with a depth may be metal loss, so it must be seen among the rejected.
        is_loss=is_loss | ((rows["kind"] == UNKNOWN).to_numpy() & has_depth),
    )
    if "remaining" in parse_header(columns.used["depth"]).words:
        rows = rows.assign(**from_remaining_wall(columns, rows))
    for role in ("joint", "id", "cluster"):
        if role in columns.used:
            columns.report(role)
            rows[f"{role}_key"] = as_text(columns.cells(role))
    if "joint_key" in rows and is_weld.any():
        rows["joint_key"] = rows["joint_key"].ffill()
    placed = np.isfinite(along if odometer is not None or not coordinates else coordinates.x)
    rows["problem"] = _problems(columns, rows, placed)

    report_kinds(columns, rows)
    _check_labels(columns, source, rows, has_depth)
    _check_unplaced(columns, rows, placed)
    _check_diameter(columns, diameter)
    _check_one_run(columns)
    extras = other_columns(columns, rows["is_loss"].to_numpy())
    if len(extras.columns):
        notes.read(table.label, "carried over", listed((f'"{name}"' for name in extras), 60))
    return Listing(
        table.label, LISTING_ROWS.checked(rows), extras, coordinates, odometer is not None
    )


def _check_one_table(columns: Columns, source: Inspection, wordy: Bools) -> None:
    """Refuse a second table under the first, whose columns may be in another order or unit."""
    for row, cells in columns.table.cells[wordy].head(_ROWS_TRIED).iterrows():
        texts = [" ".join(str(cell).split()) for cell in cells.dropna()]
        own = all(any(name.startswith(text) for name in columns.table.cells) for text in texts)
        if not own and {"depth", "length"} <= listing_headers(source).found(texts):
            raise InputError(
                f"{columns.label}: row {row} starts a second table with other headers. Keep one "
                "table to a file or sheet."
            )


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


def _check_labels(
    columns: Columns, source: Inspection, rows: pd.DataFrame, has_depth: Bools
) -> None:
    unknown = rows["label"][(rows["kind"] == UNKNOWN) & has_depth]
    if len(unknown) > rows["kind"].isin(METAL_LOSS).sum():
        labels = unknown.value_counts().index
        raise InputError(
            f"{columns.label}: most rows with a depth have labels that are not known: "
            f"{listed(map(quoted, labels))}. Say what each is, for instance:"
            f"{columns.setting('labels', labels[0], 'corrosion')}"
        )
    known = (*METAL_LOSS, *THREATS, UNKNOWN, "anomaly")
    odd = rows["label"][has_depth & (rows["length_mm"] > 0) & ~rows["kind"].isin(known)]
    named = {cell_key(label) for label in source.labels}
    if len(odd := odd[odd.isin([text for text in odd.unique() if cell_key(text) not in named])]):
        columns.notes.warn(
            f"{columns.label}: not assessed, though sized like metal loss: "
            f"{count(len(odd), 'row')} labelled {listed(map(quoted, odd.unique()), 4)} (row "
            f"{listed(odd.index, 3)}). To assess them, add:"
            + columns.setting("labels", odd.iloc[0], "corrosion")
        )
    threats = rows["kind"][rows["kind"].isin(THREATS)].value_counts()
    sized = ((rows["kind"] == "anomaly") & has_depth).sum()
    parts = [count(n, kind) for kind, n in threats.items()]
    if parts := parts + [f"{count(sized, 'other finding')} with a depth"] * bool(sized):
        columns.notes.warn(
            f"{columns.label}: Pf covers metal loss only, and leaves out {', '.join(parts)}. "
            "They are in the features layer."
        )


def _check_unplaced(columns: Columns, rows: pd.DataFrame, placed: Bools) -> None:
    lost = ~placed & rows["kind"].isin(("girth_weld", "sleeve", "valve", *THREATS)).to_numpy()
    if lost.any():
        columns.notes.warn(
            f"{columns.label}: left out {count(lost.sum(), 'feature')}, such as welds, with no "
            f"position (row {listed(rows.index[lost], 3)})."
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
