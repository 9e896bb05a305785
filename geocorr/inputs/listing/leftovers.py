"""Signs that a listing holds more than was understood: other runs, other sheets, other columns."""

import os
from collections.abc import Collection

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr._core.units import METRES
from geocorr.errors import listed, quoted
from geocorr.inputs.listing.joint_rows import LONGEST_JOINT_M
from geocorr.inputs.tables.cells import as_text, texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.filtering import sql_equals
from geocorr.inputs.words.headers import is_understood
from geocorr.inputs.words.labels import tags_in
from geocorr.project.pipeline import Pipeline

_MOST_RUNS = 20
_YEAR_OR_DATE = r"(?:.*\D)?(?:19[89]\d|20[0-4]\d)(?:\D.*)?"
_ROWS_TRIED = 200


def doubt_several_runs(columns: Columns, rows: pd.DataFrame) -> None:
    """Doubt a column that seems to tell one run's rows from another's."""
    if "run" in columns.source.columns and not columns.candidates("run"):
        return
    named = [name for name, rank in columns.candidates("run").items() if rank <= 1]
    unknown = [name for name in columns.unused() if not is_understood(name)]
    for name in [*named, *unknown]:
        cells = columns.table.cells[name][rows["is_loss"]]
        if cells[:_ROWS_TRIED].nunique() >= _MOST_RUNS or not 1 < cells.nunique() < _MOST_RUNS:
            continue
        runs = as_text(cells)
        if name in named or _are_years_over_the_same_pipe(runs, rows["odometer_m"]):
            names = sorted(runs.dropna().unique(), key=lambda text: (len(text), text))
            condition = sql_equals(name, names[-1], columns.source.where)
            columns.questions.doubt(
                "several_runs",
                f"Does it hold several runs? {quoted(name)} is {listed(names)}.",
                "All rows are assessed as one run, so a defect may count more than once.",
                len(cells),
                instead={"where": condition},
            )
            return


def _are_years_over_the_same_pipe(runs: pd.Series, odometer: pd.Series) -> bool:
    if not pd.Series(runs.dropna().unique()).str.fullmatch(_YEAR_OR_DATE).all():
        return False
    first, second = (odometer[runs.index][runs == run] for run in runs.value_counts().index[:2])
    places = np.sort(first.dropna().to_numpy())
    after = np.searchsorted(places, second - LONGEST_JOINT_M)
    return bool(np.mean(np.r_[places, np.inf][after] <= second + LONGEST_JOINT_M) > 0.5)


def doubt_defects_on_welds(columns: Columns, rows: pd.DataFrame) -> None:
    """Doubt a distance that puts the defects at their welds, with no offsets to move them on."""
    defects = rows.loc[rows["is_loss"] & rows["odometer_m"].notna(), ["odometer_m", "joint_name"]]
    if len(defects) < 3 or "weld_offset" in columns.used:
        return
    at_weld = defects["odometer_m"].isin(rows["odometer_m"][rows["starts_joint"]])
    by_joint = defects.groupby("joint_name")["odometer_m"].agg(["size", "nunique"])
    shared = by_joint[by_joint["size"] > 1]
    if at_weld.mean() > 0.9 or (len(shared) > 2 and (shared["nunique"] == 1).all()):
        columns.questions.doubt(
            "offsets",
            "Is the distance that of each defect's weld? It stays the same along each joint. If "
            "so, name the column of offsets from the weld as weld_offset in columns.",
            "The defects are placed at that distance.",
            len(defects),
        )


def doubt_split_distance(columns: Columns, rows: pd.DataFrame) -> None:
    """Doubt a distance that falls back wherever another column counts one on, as a kilometre."""
    odometer = rows["odometer_m"].dropna()
    is_back = (odometer.diff() < -LONGEST_JOINT_M).to_numpy()
    if not is_back.any() or odometer.max() > METRES["mi"]:
        return
    for name in columns.unused():
        counts = pd.Series(columns.numbers_if_plain(name).values, rows.index)[odometer.index]
        steps = counts.diff().fillna(0).to_numpy()
        if (
            np.all(steps[is_back] >= 1)
            and np.all(steps >= 0)
            and np.mean(steps[~is_back] > 0) < 0.1
        ):
            columns.questions.doubt(
                "odometer",
                f"Is the distance split over two columns? It starts again wherever {quoted(name)} "
                "goes up. If so, add the two together in the file.",
                "Every row is placed by its distance alone.",
            )
            return


def tells_of(columns: Columns, rows: pd.DataFrame, tag: str) -> Bools:
    """Mark the rows, other than metal loss, whose label or comment has words of one kind."""
    comments = [texts_of(columns.table.cells[name]) for name in columns.firm_candidates("comment")]
    found = np.zeros(len(rows), bool)
    for texts in (rows["label"], *comments):
        codes, distinct = pd.factorize(texts.mask(rows["is_loss"]))
        found |= np.array([*(tag in tags_in(text, "remarks") for text in distinct), False])[codes]
    return found


def doubt_walls_in_words(columns: Columns, rows: pd.DataFrame, pipeline: Pipeline) -> None:
    """Doubt a listing that says where the wall changes, and has no column to say to what."""
    has_walls = rows["wall_mm"].notna().any() or any(section.wall for section in pipeline.section)
    if has_walls or "wall" in columns.source.columns or columns.questions.has_doubt("unread_wall"):
        return
    changes = rows.index[tells_of(columns, rows, "wall_change")]
    if len(changes):
        columns.questions.doubt(
            "wall_changes",
            f"What is the wall after row {listed(changes, 3)}? It changes there, and no column of "
            "walls was read. Give each thinner part as a [[pipeline.section]].",
            "The project's wall is taken throughout.",
        )


def doubt_other_sheets(columns: Columns, rows: pd.DataFrame, in_use: Collection[str]) -> None:
    """Doubt the sheets that may hold more defects, or the walls that this one lacks."""
    sheets = [sheet for sheet in columns.table.other_sheets if sheet.name not in in_use]
    with_defects = [sheet.name for sheet in sheets if sheet.may_add_rows]
    if with_defects:
        columns.questions.doubt(
            "other_sheets",
            f"Does sheet {listed(map(quoted, with_defects))} belong to this run? It has rows with "
            "a depth that this sheet lacks.",
            "It is not read.",
            instead={"sheet": [*columns.source.sheets, *with_defects]},
        )
    if rows["wall_mm"].notna().any() or not columns.source.paths:
        return
    tallies = [sheet for sheet in sheets if "wall" in sheet.roles and "depth" not in sheet.roles]
    if tallies:
        name = max(tallies, key=lambda sheet: "joint_length" in sheet.roles).name
        columns.questions.doubt(
            "tally",
            f"Is sheet {quoted(name)} the pipe tally? It has walls, and this sheet has none.",
            "It is not read, and the project's wall is taken.",
            instead={"tally": {"path": os.path.normpath(columns.source.paths[0]), "sheet": name}},
        )
