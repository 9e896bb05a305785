"""An inspection listing, read into typed rows."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.ledger import Ledger
from geocorr.errors import listed, quoted
from geocorr.inputs.listing import leftovers
from geocorr.inputs.listing.coordinates import Coordinates, read_coordinates
from geocorr.inputs.listing.extras import other_columns, spare_numbers
from geocorr.inputs.listing.joint_rows import (
    doubt_unknown_welds,
    find_joint,
    implied_welds,
    joint_lengths,
    joint_names,
    joint_texts,
    with_joint_starts,
)
from geocorr.inputs.listing.kinds import read_kinds, report_kinds
from geocorr.inputs.listing.listed_stations import (
    as_chainage,
    is_called_chainage,
    names_an_odometer,
    stations_beside,
)
from geocorr.inputs.listing.odometer_checks import check_odometer
from geocorr.inputs.listing.pipe_columns import read_pipe
from geocorr.inputs.listing.places import read_places
from geocorr.inputs.listing.positions import (
    find_distance,
    likeliest_distance,
    read_odometer,
    stated_offsets,
)
from geocorr.inputs.listing.problems import row_problems
from geocorr.inputs.listing.repair_notes import read_repair_notes, without_unproven_sleeves
from geocorr.inputs.listing.sides import read_sides
from geocorr.inputs.listing.sizes import (
    depth_numbers,
    find_sizes,
    from_remaining_wall,
    read_clock,
    read_depths,
    read_length,
    read_width,
)
from geocorr.inputs.listing.tally import PipeTally, with_tally
from geocorr.inputs.listing.tolerances import read_tolerances
from geocorr.inputs.listing.unit_clues import distance_clue
from geocorr.inputs.listing.unread_pipe import with_unread_pipe
from geocorr.inputs.listing.vendor_figures import Figures, ProvenSize, proven_sizes, read_figures
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.numbers import Numbers
from geocorr.inputs.tables.opening import open_table
from geocorr.inputs.tables.totals import without_totals
from geocorr.inputs.words.headers import parse_header
from geocorr.inputs.words.labels import METAL_LOSS
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import HEADER_ROLES, Inspection
from geocorr.schema.frames import LISTING_ROWS

_USUAL_DIAMETER_PER_WALL = 40


@dataclass(frozen=True)
class Background:
    """What is known before a listing is read, to test the reading against.

    `sheets_in_use` are the sheets of the same workbook that other sources read.
    """

    pipeline: Pipeline
    line_length: float
    tally: PipeTally | None = None
    sheets_in_use: Collection[str] = ()


@dataclass(frozen=True)
class Positions:
    """How a listing says where its rows are.

    Attributes
    ----------
    has_odometer
        Whether ``odometer_m`` has values. Otherwise there are only coordinates.
    is_stationed
        Whether those come from stations. They are then chainages, or for a reversed run the way
        from the line's far end.
    is_unsure
        Whether the header leaves it open which they are.
    stations
        The chainage of each row, by stations that stand beside the odometer.
    """

    coordinates: Coordinates | None
    has_odometer: bool
    is_stationed: bool = False
    is_unsure: bool = False
    stations: Floats | None = None


@dataclass(frozen=True)
class Listing:
    """Every row of a listing, indexed by the user's row numbers.

    Attributes
    ----------
    rows
        ``is_loss`` marks metal loss, and ``problem`` says why such a row cannot be assessed.
    more_welds
        Welds that have no row of their own, from a tally or from the lengths of joints.
    extras
        The user's other columns, for the metal-loss rows.
    spare
        The columns of numbers whose headers are not understood.
    routes
        The routes that its rows name.
    """

    questions: Questions
    ledger: Ledger
    rows: pd.DataFrame
    more_welds: pd.DataFrame
    extras: pd.DataFrame
    spare: pd.DataFrame
    figures: list[Figures]
    positions: Positions
    routes: tuple[str, ...]


def listing_headers(source: Inspection) -> RequiredColumns:
    """Return what to look for in a listing's header."""
    return RequiredColumns(HEADER_ROLES, tuple(filter(None, source.columns.values())))


def read_listing(questions: Questions, known: Background) -> Listing:
    """Read the listing that some questions are about. One error asks for all that it needs."""
    source = questions.source
    assert isinstance(source, Inspection)
    with questions.all_at_once():
        columns, proven = _find_columns(source, questions, known.pipeline)
        depths = depth_numbers(columns)
        has_depth = (depths.values > 0) | depths.unreadable
        rows = _sorted_rows(columns, source, has_depth)
        rows, positions = _with_positions(columns, source, rows, known)
        rows = _with_pipe(columns, rows, known)
        rows = _with_sizes(columns, rows, depths, proven, known.pipeline)
        is_loss = rows["is_loss"].to_numpy()
        rows = rows.assign(**read_repair_notes(columns, source.labels, rows, is_loss))
        points = None if positions.has_odometer else positions.coordinates
        is_placed = np.isfinite(rows["odometer_m"].to_numpy() if points is None else points.x)
        rows = rows.assign(**read_tolerances(columns, rows, known.pipeline))
        rows = rows.assign(**read_places(columns, rows))
        rows["problem"] = row_problems(columns, rows, is_placed)
        _doubt_the_rest(columns, rows, has_depth, known)
    lengths = joint_lengths(columns)
    # Rows of several runs are out of step with each other for that reason alone.
    if "distance" in columns.used and not questions.has_doubt("several_runs"):
        check_odometer(
            questions, rows, lengths, stated_offsets(columns), columns.units.get("distance")
        )
    extras = other_columns(columns, is_loss)
    if len(extras.columns):
        questions.notes.read(columns.label, "carried over", listed(map(quoted, extras), 60))
    return Listing(
        questions=questions,
        ledger=columns.table.ledger,
        rows=LISTING_ROWS.checked(rows.drop(columns=["is_guess", "is_given"])),
        more_welds=_more_welds(rows, lengths, known.tally),
        extras=extras,
        spare=spare_numbers(columns),
        figures=read_figures(columns, known.pipeline),
        positions=positions,
        routes=tuple(route for held in columns.table.routes.values() for route in held),
    )


def _find_columns(
    source: Inspection, questions: Questions, pipeline: Pipeline
) -> tuple[Columns, dict[str, ProvenSize]]:
    """Find the columns that make a row data, and leave out the rows that are not."""
    columns = Columns(open_table(questions, listing_headers(source), "Point"))
    find_distance(columns)
    proven = proven_sizes(columns, pipeline)
    find_sizes(columns, proven)
    find_joint(columns)
    for role in ("joint_length", "cluster", "id"):
        columns.find_first(role)
    values = [columns.values(role) for role in ("distance", "depth", "length")]
    is_whole = np.isfinite(values[0]) | np.isfinite(values[1])
    return columns.of_rows(without_totals(columns.table, values, is_whole)), proven


def _sorted_rows(columns: Columns, source: Inspection, has_depth: Bools) -> pd.DataFrame:
    """Return what each row is, and the vendor's numbers for it and for its cluster."""
    rows = read_kinds(columns, source.labels, has_depth)
    rows = with_joint_starts(columns, rows, has_depth | (columns.values("length") > 0))
    rows = without_unproven_sleeves(columns, rows)
    rows["is_loss"] = rows["kind"].isin(METAL_LOSS)
    rows["lost_data"] = leftovers.tells_of(columns, rows, "lost_data")
    for role in ("id", "cluster"):
        if role in columns.used:
            columns.report(role)
            rows[f"{role}_key"] = as_text(columns.cells(role))
    return rows


def _with_positions(
    columns: Columns, source: Inspection, rows: pd.DataFrame, known: Background
) -> tuple[pd.DataFrame, Positions]:
    """Add ``odometer_m``."""
    is_weld = (rows["kind"] == "girth_weld").to_numpy()
    tally_welds = None
    if known.tally is not None and "joint" in columns.used:
        tally_welds = known.tally.weld_of(joint_texts(columns).ffill())

    def odometer_given(coordinates: Coordinates | None) -> Floats | None:
        clue = distance_clue(
            columns, rows["starts_joint"].to_numpy(), coordinates, known.line_length
        )
        return read_odometer(columns, is_weld, clue, tally_welds)

    coordinates = None
    if source.use_coordinates:
        is_needed = "distance" not in columns.used and not columns.candidates("weld_offset")
        coordinates = read_coordinates(columns, needed=is_needed)
    odometer = odometer_given(coordinates)
    if odometer is None and coordinates is None and "crs" not in columns.questions.required:
        columns.require("distance", likeliest_distance(columns))
        odometer = odometer_given(None)
    if odometer is None:
        return rows.assign(odometer_m=np.nan), Positions(coordinates, has_odometer=False)
    chainage = as_chainage(columns, odometer)
    if chainage is not None:
        far_end = source.line.stationing.edges[0] + known.line_length
        along = far_end - chainage if source.reverse else chainage
        is_unsure = is_called_chainage(columns)
        positions = Positions(coordinates, True, is_stationed=True, is_unsure=is_unsure)
        return rows.assign(odometer_m=along), positions
    is_open = not (source.along or names_an_odometer(columns.used.get("distance", "odometer")))
    stations = stations_beside(columns) if source.use_coordinates else None
    positions = Positions(coordinates, True, is_unsure=is_open, stations=stations)
    return rows.assign(odometer_m=odometer), positions


def _with_pipe(columns: Columns, rows: pd.DataFrame, known: Background) -> pd.DataFrame:
    order = rows["odometer_m"].to_numpy()
    if np.isnan(order).all():  # a listing with only coordinates is in the order of the pipe
        order = np.arange(len(rows), dtype=float)
    rows = rows.assign(joint_name=joint_names(columns, rows, order))
    rows = rows.assign(**read_pipe(columns, rows, order, known.pipeline))
    return rows if known.tally is None else with_tally(rows, known.tally, columns.questions)


def _with_sizes(
    columns: Columns,
    rows: pd.DataFrame,
    depths: Numbers,
    proven: dict[str, ProvenSize],
    pipeline: Pipeline,
) -> pd.DataFrame:
    is_loss = rows["is_loss"].to_numpy()
    walls = rows["wall_mm"][is_loss].dropna()
    usual_wall = pipeline.wall or pipeline.diameter / _USUAL_DIAMETER_PER_WALL
    wall = walls.median() if len(walls) else usual_wall
    rows = rows.assign(
        length_mm=read_length(columns, is_loss, proven.get("length")),
        **read_depths(columns, depths, is_loss, wall, proven.get("depth")),
        width_mm=read_width(columns, pipeline.diameter),
        clock_deg=read_clock(columns, is_loss),
        side=pd.Series(read_sides(columns, is_loss, rows["side"]), rows.index, object),
    )
    if "remaining" in parse_header(columns.used.get("depth", "")).words:
        rows = rows.assign(**from_remaining_wall(columns, rows))
    return with_unread_pipe(columns, rows, pipeline)


def _doubt_the_rest(
    columns: Columns, rows: pd.DataFrame, has_depth: Bools, known: Background
) -> None:
    report_kinds(columns, rows, has_depth)
    doubt_unknown_welds(columns, rows)
    leftovers.doubt_several_runs(columns, rows)
    leftovers.doubt_defects_on_welds(columns, rows)
    leftovers.doubt_split_distance(columns, rows)
    leftovers.doubt_walls_in_words(columns, rows, known.pipeline)
    leftovers.doubt_other_sheets(columns, rows, known.sheets_in_use)


def _more_welds(rows: pd.DataFrame, lengths: Floats, tally: PipeTally | None) -> pd.DataFrame:
    """Return them as rows of the listing. They are numbered below zero, as no row of it is."""
    if tally is not None and (rows["kind"] == "girth_weld").sum() < 2:
        welds = tally.welds.drop(columns="length")
    else:
        welds = implied_welds(rows, lengths)
    flags = {"cluster": False, "is_loss": False, "noted_repair": False, "lost_data": False}
    flags |= dict.fromkeys(rows.filter(like="says_"), False)
    welds = welds.assign(kind="girth_weld", label="", starts_joint=True, **flags)
    kept = [name for name in LISTING_ROWS.column_types if name in welds]
    return welds[kept].set_axis(-1 - np.arange(len(welds)))
