"""A pipe tally that comes apart from the defects: the welds, and each joint's wall and steel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import AGREES, DIFFERS, Notes
from geocorr._core.phrases import count
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.joint_rows import (
    LONGEST_JOINT_M,
    joint_lengths,
    joint_names,
    with_joint_starts,
)
from geocorr.inputs.listing.kinds import read_kinds
from geocorr.inputs.listing.odometer_checks import check_odometer
from geocorr.inputs.listing.pipe_columns import nearby_lowest, read_pipe
from geocorr.inputs.listing.positions import added_joint_lengths, likeliest_distance
from geocorr.inputs.listing.unit_clues import distance_clue
from geocorr.inputs.listing.unread_pipe import with_unread_pipe
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.cells import TEXT
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import open_table
from geocorr.inputs.tables.quantities import read_quantity
from geocorr.inputs.tables.totals import without_totals
from geocorr.inputs.words.labels import UNKNOWN
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import Tally

_ROLES = ("distance", "weld_distance", "from", "joint", "joint_length", "wall", "grade", "smys")
_PIPE = ["wall_mm", "smys_mpa", "smts_mpa"]
_SLACK_M = 1.0


@dataclass(frozen=True)
class PipeTally:
    """The welds in the odometer's order, each with its joint's name, length, wall and steel."""

    welds: pd.DataFrame

    def weld_of(self, names: pd.Series) -> Floats:
        """Return the odometer at the weld of each joint that is named."""
        named = self.welds.dropna(subset="joint_name").drop_duplicates("joint_name", keep=False)
        by_name = pd.Series(named["odometer_m"].to_numpy(), named["joint_name"].astype(object))
        return names.astype(object).map(by_name).to_numpy(float)


def read_tally(source: Tally, pipeline: Pipeline, line_length: float, notes: Notes) -> PipeTally:
    """Read a tally. Its rows are joints, unless it labels them as something else."""
    questions = Questions(source, notes)
    with questions.all_at_once():
        wanted = RequiredColumns(_ROLES, tuple(filter(None, source.columns.values())))
        columns = _with_roles(Columns(open_table(questions, wanted, "Point")))
        rows = _joint_rows(columns, source)
        rows["odometer_m"] = order = _odometer(columns, rows, line_length)
        rows["joint_name"] = joint_names(columns, rows, order)
        rows = rows.assign(**read_pipe(columns, rows, order, pipeline))
        rows = with_unread_pipe(columns, rows, pipeline)
    lengths = joint_lengths(columns)
    check_odometer(
        questions, rows, lengths, np.full(len(rows), np.nan), columns.units.get("distance")
    )
    is_weld = rows["starts_joint"] & np.isfinite(order)
    if not is_weld.any():
        raise InputError(f"{columns.label} lists no joint with a position. Check its columns.")
    is_lost = rows["starts_joint"] & ~is_weld
    if is_lost.any():
        question = f"Where are the joints in row {listed(rows.index[is_lost], 3)}?"
        questions.doubt("unplaced", question, "They have no position, and are left out.")
    columns.table.ledger.record("joint", is_weld.sum())
    columns.table.ledger.record("no position", is_lost.sum())
    columns.table.ledger.remainder = "not a joint"
    welds = rows.assign(length=lengths)[is_weld].sort_values("odometer_m", kind="stable")
    return PipeTally(welds[["odometer_m", "joint_name", "length", *_PIPE]])


def _with_roles(columns: Columns) -> Columns:
    for role in ("joint", "joint_length"):
        columns.find_first(role)
    for name in columns.firm_candidates("length")[:1]:
        columns.used.setdefault("joint_length", name)  # a tally has no other length
    for role in ("weld_distance", "from", "distance"):
        if "distance" not in columns.used and columns.find(role, METRES):
            columns.used["distance"] = columns.used.pop(role)
    values = [columns.values(role) for role in ("distance", "joint", "joint_length")]
    is_whole = np.isfinite(values[0]) | np.isfinite(values[1])
    return columns.of_rows(without_totals(columns.table, values, is_whole))


def _joint_rows(columns: Columns, source: Tally) -> pd.DataFrame:
    nothing = np.zeros(len(columns.table.cells), bool)
    rows = read_kinds(columns, source.labels, nothing, usual_kind="girth_weld")
    rows = with_joint_starts(columns, rows, nothing).assign(is_loss=False)
    if not rows["starts_joint"].any():  # its labels are kinds of pipe, such as seamless
        rows["starts_joint"] = rows["kind"].isin((UNKNOWN, "other"))
    return rows


def _odometer(columns: Columns, rows: pd.DataFrame, line_length: float) -> Floats:
    if "distance" not in columns.used:
        added = added_joint_lengths(columns)
        if added is not None:
            return added
        columns.require("distance", likeliest_distance(columns))
    clue = distance_clue(columns, rows["starts_joint"].to_numpy(), None, line_length)
    return read_quantity(columns, "distance", "m", clue=clue)


def with_tally(rows: pd.DataFrame, tally: PipeTally, questions: Questions) -> pd.DataFrame:
    """Give rows the name, wall and steel of their joint in the tally, where they have none."""
    welds = tally.welds
    odometer = rows["odometer_m"].to_numpy()
    starts = welds["odometer_m"].to_numpy()
    joint = np.searchsorted(starts, odometer, side="right") - 1
    reach = welds["length"].fillna(LONGEST_JOINT_M).to_numpy() + _SLACK_M
    is_inside = (joint >= 0) & (odometer - starts[joint] <= reach[joint])
    # A joint's name is better evidence than an odometer, which may be another tool's.
    named_weld = tally.weld_of(rows["joint_name"])
    is_named = np.isfinite(named_weld)
    joint = np.where(is_named, np.searchsorted(starts, named_weld), joint)
    _check_against_tally(rows, odometer - named_weld, reach[joint], questions)
    _doubt_missing_joints(rows, ~(is_inside | is_named) & (joint >= 0), questions)

    of_joint = welds.iloc[joint].set_axis(rows.index)[is_inside | is_named]
    names = rows["joint_name"].astype(TEXT).fillna(of_joint["joint_name"].astype(TEXT))
    rows = rows.assign(joint_name=names, **rows[_PIPE].fillna(of_joint[_PIPE]))
    for name in ("wall_mm", "smys_mpa"):
        values = np.r_[rows[name], welds[name]]
        rows[f"nearby_{name}"] = nearby_lowest(values, np.r_[odometer, starts])[: len(rows)]
    return rows


def _doubt_missing_joints(rows: pd.DataFrame, is_missing: Bools, questions: Questions) -> None:
    lost = rows.index[
        is_missing & rows["is_loss"] & rows["wall_mm"].isna() & rows["odometer_m"].notna()
    ]
    if len(lost):
        questions.doubt(
            "tally_gaps",
            f"Is the tally whole? It has no joint for row {listed(lost, 3)}.",
            "The weakest pipe that the project and the joints on each side give is taken.",
            len(lost),
        )


def _check_against_tally(
    rows: pd.DataFrame, offset: Floats, reach: Floats, questions: Questions
) -> None:
    is_compared = np.isfinite(offset) & rows["is_loss"].to_numpy()
    is_outside = is_compared & ((offset < -_SLACK_M) | (offset > reach))
    if is_outside.any():
        finding = (
            f"{count(is_outside.sum(), 'defect')} lie outside the joint that the tally gives their "
            f"number to (row {listed(rows.index[is_outside], 3)})."
        )
        questions.check("tally", DIFFERS, finding)
        questions.doubt(
            "tally",
            f"Is the tally from the same run? {finding}",
            "Each keeps its own distance, and takes the pipe of the joint with its number.",
            is_outside.sum(),
        )
    elif is_compared.any():
        detail = f"Each of the {count(is_compared.sum(), 'defect')} whose joint it has lies in it."
        questions.check("tally", AGREES, detail)
