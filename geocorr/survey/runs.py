"""One inspection, placed on the line."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.reader import read_listing
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import Inspection
from geocorr.referencing.route import Route
from geocorr.schema.frames import FEATURES, PLACED_DEFECTS
from geocorr.survey.clusters import cluster_members
from geocorr.survey.coverage import inspected_stretches
from geocorr.survey.joints import joint_numbers
from geocorr.survey.pipe import with_pipe
from geocorr.survey.placing import placed_rows
from geocorr.survey.repairs import repaired

_TOO_MANY_TO_REJECT = (
    5  # with no defect kept, this many bad rows point to the reading, not the rows
)


@dataclass(frozen=True)
class Run:
    """A listing on the line. Its frames are indexed by the row's number in the file."""

    source: Inspection
    label: str
    defects: pd.DataFrame
    features: pd.DataFrame
    rejected: pd.Series
    extras: pd.DataFrame
    inspected: Intervals
    control_points: pd.DataFrame

    @cached_property
    def placement(self) -> tuple[Floats, Floats]:
        """Every row's odometer reading in rising order, and its chainage."""
        columns = ["along_m", "chainage_m"]
        rows = pd.concat([self.defects[columns], self.features[columns]])
        along, chainage = rows.dropna().sort_values("along_m").to_numpy().T
        if not len(along):
            return np.zeros(1), np.zeros(1)
        return along, chainage

    @property
    def direction(self) -> int:
        """1 if the odometer rises with the chainage, and -1 if it falls."""
        _, chainage = self.placement
        as_stated = -1 if self.source.reverse else 1
        return int(np.sign(chainage[-1] - chainage[0])) or as_stated

    def positions(self, kind: str, column: str = "chainage_m") -> Floats:
        """Return where the features of one kind are, in rising order."""
        return np.sort(self.features[column][self.features["kind"] == kind].to_numpy())


def place_run(source: Inspection, pipeline: Pipeline, route: Route, notes: Notes) -> Run:
    """Read a listing, and find where each row is and what pipe it is on."""
    listing = read_listing(source, pipeline.diameter, notes)
    label = listing.label
    rows, control_points = placed_rows(listing, source, route, notes)
    defects, rejected = _assessable(rows, pipeline, label, notes)
    features = rows[~rows["is_loss"] & rows["chainage_m"].notna()]

    defects = defects.assign(repaired=repaired(defects, features, source.repairs, label, notes))
    _warn_of_copies(defects, label, notes)
    defects = defects.assign(
        counted=~cluster_members(defects, label, notes),
        joint=joint_numbers(defects, features, label, notes),
    )
    inspected = inspected_stretches(rows, source, route, label, notes)
    _warn_of_uninspected(defects, inspected, label, notes)
    return Run(
        source=source,
        label=label,
        defects=PLACED_DEFECTS.checked(defects),
        features=FEATURES.checked(features),
        rejected=rejected,
        extras=listing.extras,
        inspected=inspected,
        control_points=control_points,
    )


def _assessable(
    rows: pd.DataFrame, pipeline: Pipeline, label: str, notes: Notes
) -> tuple[pd.DataFrame, pd.Series]:
    """Return the defects with their pipe, in chainage order, and why the others are rejected."""
    rejected = rows["problem"].dropna()
    defects = with_pipe(rows[rows["is_loss"] & rows["problem"].isna()], pipeline, label, notes)
    too_deep = defects["depth_pct"] > 100
    if too_deep.any():
        reasons = defects["depth_mm"][too_deep].map("depth over 100% of the wall: {:g} mm".format)
        rejected = pd.concat([rejected, reasons]).sort_index()
        defects = defects[~too_deep]
    _report_rejected(rejected, len(defects), label, notes)
    return defects.sort_values("chainage_m", kind="stable"), rejected


def _report_rejected(rejected: pd.Series, n_kept: int, label: str, notes: Notes) -> None:
    notes.read(label, "defects", f"{n_kept:,} assessed, {len(rejected):,} rejected")
    if rejected.empty:
        return
    rows_by_reason = rejected.groupby(rejected.str.partition(":")[0]).groups
    reasons = "; ".join(f"{why} (row {listed(rows, 3)})" for why, rows in rows_by_reason.items())
    if not n_kept and len(rejected) >= _TOO_MANY_TO_REJECT:
        raise InputError(
            f"{label}: none of its {len(rejected):,} metal-loss rows can be assessed: {reasons}. "
            "Check its columns and units."
        )
    notes.warn(
        f"{label}: {count(len(rejected), 'row')} cannot be assessed and add nothing to Pf: "
        f"{reasons}. The rejected table lists them."
    )


def _warn_of_copies(defects: pd.DataFrame, label: str, notes: Notes) -> None:
    sizes = defects[["along_m", "side", "clock_deg", "depth_pct", "length_mm", "width_mm"]]
    # With no clock position, two like defects at one distance may well be two.
    alike = sizes[sizes["along_m"].duplicated(keep=False)].dropna(subset="clock_deg")
    copies = alike.index[alike.duplicated()]
    if len(copies):
        notes.warn(
            f"{label}: row {listed(copies, 3)} repeats an earlier defect exactly, and counts as a "
            "second one. Remove any that are copies."
        )


def _warn_of_uninspected(
    defects: pd.DataFrame, inspected: Intervals, label: str, notes: Notes
) -> None:
    outside = defects.index[~inspected.contains(defects["chainage_m"].to_numpy())]
    if len(outside):
        notes.warn(
            f"{label}: {count(len(outside), 'defect')} lie in stretches that count as not "
            f"inspected (row {listed(outside, 3)}). They are assessed all the same."
        )
