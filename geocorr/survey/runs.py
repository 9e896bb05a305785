"""One inspection, placed on the line."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.reader import Background, Listing, read_listing
from geocorr.inputs.listing.tally import read_tally
from geocorr.inputs.questions import Failures, Questions
from geocorr.inputs.side_tables.control_points import SurveyedPoints, read_control_points
from geocorr.inputs.side_tables.repair_table import RepairTable, read_repairs
from geocorr.inputs.words.labels import THREATS
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import Inspection
from geocorr.referencing.route import Route
from geocorr.schema.frames import FEATURES, PLACED_DEFECTS
from geocorr.survey.clusters import cluster_rows
from geocorr.survey.coverage import inspected_stretches
from geocorr.survey.field_digs import matched_digs
from geocorr.survey.findings import other_findings
from geocorr.survey.joints import joint_numbers
from geocorr.survey.pipe import with_pipe
from geocorr.survey.pipe_checks import check_pipe
from geocorr.survey.placing import placed_rows
from geocorr.survey.repairs import leaks_through_repair, listed_sleeves, repaired
from geocorr.survey.river_bottom import profile_boxes
from geocorr.survey.stationed import usable_repairs
from geocorr.survey.tolerances import with_settled_tolerance
from geocorr.survey.vendor_pressures import check_pressures, vendor_effective

# With no defect kept, this many bad rows point to the reading, and not to the rows.
_TOO_MANY_TO_REJECT = 5
_HARMLESS = "depth of zero or less"


@dataclass(frozen=True)
class Run:
    """A listing on the line. Its frames are indexed by the row's number in the file.

    Attributes
    ----------
    findings
        The rows that have no Pf, and that a repair rule may still condemn.
    is_clustered
        Whether the vendor has already merged the defects that interact.
    field_digs, profile_boxes
        The depths that were measured in the ditch, and the river-bottom profiles as thin boxes.
    repairs
        The user's own table of them.
    """

    source: Inspection
    label: str
    defects: pd.DataFrame
    features: pd.DataFrame
    rejected: pd.Series
    extras: pd.DataFrame
    inspected: Intervals
    control_points: pd.DataFrame
    findings: pd.DataFrame = field(default_factory=pd.DataFrame)
    is_clustered: bool = False
    field_digs: pd.DataFrame = field(default_factory=pd.DataFrame)
    profile_boxes: pd.DataFrame = field(default_factory=pd.DataFrame)
    repairs: RepairTable | None = None

    @cached_property
    def placement(self) -> tuple[Floats, Floats]:
        """Every row's odometer reading in rising order, and its chainage."""
        columns = ["along_m", "chainage_m"]
        return _placement(pd.concat([self.defects[columns], self.features[columns]]))

    @property
    def direction(self) -> int:
        """1 if the odometer rises with the chainage, and -1 if it falls."""
        return _direction(self.placement[1], self.source)

    def chainage_at(self, readings: Floats) -> Floats:
        """Return the chainage at some readings of the odometer, even beyond the run's rows."""
        along, chainage = self.placement
        beyond_rows = readings - readings.clip(along[0], along[-1])
        return np.interp(readings, along, chainage) + self.direction * beyond_rows

    def along_at(self, places: Floats) -> Floats:
        """Return the odometer's readings at some chainages, even beyond the run's rows."""
        along, chainage = self.placement
        rising = np.maximum.accumulate(self.direction * chainage)
        turned = self.direction * places
        return np.interp(turned, rising, along) + turned - turned.clip(rising[0], rising[-1])

    def stretches_at(self, readings: Intervals) -> Intervals:
        """Return the chainages of some stretches of the odometer."""
        ends = [self.chainage_at(readings.starts), self.chainage_at(readings.ends)]
        return Intervals.union(*np.sort(ends, axis=0))

    @property
    def sleeves(self) -> Intervals:
        """The chainages of the sleeves and wraps, by the listing and by the user's table."""
        unheard = Questions(self.source, Notes(is_quiet=True))
        rows = self.features[self.features["kind"] == "sleeve"]
        listed = self.stretches_at(listed_sleeves(rows, unheard))
        if self.repairs is None:
            return listed
        own = Intervals.union(self.repairs.starts, self.repairs.ends)
        return listed | (own if self.repairs.along == "chainage" else self.stretches_at(own))

    def positions(self, kind: str, column: str = "chainage_m") -> Floats:
        """Return where the features of one kind are, in rising order."""
        return np.sort(self.features[column][self.features["kind"] == kind].to_numpy())


def place_run(
    source: Inspection,
    pipeline: Pipeline,
    route: Route,
    notes: Notes,
    *,
    is_assessed: bool = True,
    sheets_in_use: Collection[str] = (),
) -> Run:
    """Read a listing, find where each row is and what pipe it is on, and cross-check it.

    The project describes the line as it is, so only the run that `is_assessed` must agree with it.
    """
    known = Background(pipeline, route.length, sheets_in_use=sheets_in_use)
    listing, surveyed, repairs = _read_files(source, known, notes)
    questions = listing.questions
    label = questions.label
    rows, control_points = placed_rows(listing, surveyed, route)
    direction = _direction(_placement(rows)[1], source)
    defects, rejected = _assessable(rows, pipeline, direction, questions)
    features = _placed_features(rows, questions)
    _record_fates(listing, len(defects), len(rejected), features)

    check_pressures(defects, listing.figures, is_assessed, questions)
    if is_assessed:
        check_pipe(defects, listing.figures, pipeline, questions)
    repairs = usable_repairs(repairs, listing)
    defects = defects.assign(repaired=repaired(defects, features, repairs, direction, questions))
    _warn_of_copies(defects, label, notes)
    owners = cluster_rows(defects, label, notes)
    defects = defects.assign(
        counted=owners.isna(),
        cluster_row=owners,
        joint=joint_numbers(defects, features, label, notes),
    )
    if is_assessed:
        defects = with_settled_tolerance(defects, listing.figures, questions)
        defects = defects.assign(
            can_leak=leaks_through_repair(defects, features, questions),
            **vendor_effective(defects, listing.figures),
        )
    has_pressures = any(found.role in ("burst", "safe", "erf") for found in listing.figures)
    inspected = inspected_stretches(rows, len(defects), route, questions)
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
        findings=other_findings(rows, rejected, features, repairs, direction, source),
        is_clustered=has_pressures or bool(defects["cluster"].any()),
        field_digs=matched_digs(source.field_digs, defects, is_assessed, notes),
        profile_boxes=profile_boxes(source.river_bottom, defects, notes),
        repairs=repairs,
    )


def _read_files(
    source: Inspection, known: Background, notes: Notes
) -> tuple[Listing, SurveyedPoints | None, RepairTable | None]:
    """Read a run's files. One error asks for all that any of them needs."""
    failures = Failures()
    surveyed = repairs = None
    if source.tally is not None:
        with failures.gathered():
            tally = read_tally(source.tally, known.pipeline, known.line_length, notes)
            known = replace(known, tally=tally)
    with failures.gathered():
        listing = read_listing(Questions(source, notes), known)
    if source.control_points is not None:
        with failures.gathered():
            surveyed = read_control_points(source.control_points, notes)
    if source.repairs is not None:
        with failures.gathered():
            repairs = read_repairs(source.repairs, notes)
    failures.stop_if_any()
    return listing, surveyed, repairs


def _placement(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    along, chainage = rows[["along_m", "chainage_m"]].dropna().sort_values("along_m").to_numpy().T
    return (along, chainage) if len(along) else (np.zeros(1), np.zeros(1))


def _direction(chainage: Floats, source: Inspection) -> int:
    return int(np.sign(chainage[-1] - chainage[0])) or (-1 if source.reverse else 1)


def _assessable(
    rows: pd.DataFrame, pipeline: Pipeline, direction: int, questions: Questions
) -> tuple[pd.DataFrame, pd.Series]:
    """Return the defects with their pipe, in chainage order, and why the others are rejected."""
    rejected = rows["problem"].dropna()
    defects = with_pipe(
        rows[rows["is_loss"] & rows["problem"].isna()], pipeline, questions, direction
    )
    too_deep = defects["depth_pct"] > 100
    if too_deep.any():
        depths = defects["depth_mm"][too_deep]
        reasons = depths.map(lambda mm: f"depth over 100% of the wall: {shown().size(mm, 'g')}")
        rejected = pd.concat([rejected, reasons]).sort_index()
        defects = defects[~too_deep]
    _report_rejected(rejected, rows["depth_pct"], len(defects), questions)
    return defects.sort_values("chainage_m", kind="stable"), rejected


def _report_rejected(
    rejected: pd.Series, depths: pd.Series, n_kept: int, questions: Questions
) -> None:
    label = questions.label
    questions.notes.read(label, "defects", f"{n_kept:,} assessed, {len(rejected):,} rejected")
    if rejected.empty:
        return
    rows_by_reason = rejected.groupby(rejected.str.partition(":")[0]).groups
    reasons = "; ".join(f"{why} (row {listed(rows, 3)})" for why, rows in rows_by_reason.items())
    if not n_kept and len(rejected) >= _TOO_MANY_TO_REJECT:
        raise InputError(
            f"{label}: none of its {len(rejected):,} metal-loss rows can be assessed: {reasons}. "
            "Check its columns and units."
        )
    finding = f"{count(len(rejected), 'row')} cannot be assessed and add nothing to Pf: {reasons}."
    known_depths = depths[rejected.index].dropna()
    if known_depths.max() > 0:
        finding += f" The deepest is {known_depths.max():g}% (row {known_depths.idxmax()})."
    if rejected.str.fullmatch(f'{_HARMLESS}: "0[.,]?0*"').all():
        questions.notes.warn(f"{label}: {finding} The rejected table lists them.")
    else:
        question = f"Can the rejected rows be corrected? {finding}"
        questions.doubt("rejected", question, "The rejected table lists them.", len(rejected))


def _placed_features(rows: pd.DataFrame, questions: Questions) -> pd.DataFrame:
    features = rows[~rows["is_loss"]]
    is_lost = features["chainage_m"].isna()
    matters = features["starts_joint"] | features["kind"].isin(("sleeve", *THREATS))
    matters |= features["wall_mm"].notna() | features["smys_mpa"].notna()
    lost = features.index[is_lost & matters]
    if len(lost):
        questions.doubt(
            "unplaced",
            f"Where is row {listed(lost, 3)}? A weld, a wall or a finding there has no position.",
            f"{count(len(lost), 'such row')} left out.",
        )
    return features[~is_lost]


def _record_fates(
    listing: Listing, n_defects: int, n_rejected: int, features: pd.DataFrame
) -> None:
    n_features = np.sum(features.index > 0)  # the others are welds with no row of their own
    listing.ledger.record("defect", n_defects)
    listing.ledger.record("rejected", n_rejected)
    listing.ledger.record("feature", n_features)
    listing.ledger.record("feature with no position", np.sum(~listing.rows["is_loss"]) - n_features)
    if listing.ledger.n_open:
        raise AssertionError(f"{listing.ledger.file}: some rows have no fate")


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
