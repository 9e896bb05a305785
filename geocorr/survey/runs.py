"""One inspection, placed on the line."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed
from geocorr.inputs.listing.positions import Coordinates
from geocorr.inputs.listing.reader import Listing, read_listing
from geocorr.inputs.nesting import nested
from geocorr.inputs.side_tables.ranges import read_control_points, read_control_stations
from geocorr.project.pipeline import Pipeline
from geocorr.project.sources import ControlPoints, Inspection
from geocorr.referencing.calibration import (
    OFF_LINE_M,
    Calibration,
    by_control_points,
    by_offset,
    fitted,
)
from geocorr.referencing.route import Route
from geocorr.schema.frames import FEATURES, PLACED_DEFECTS
from geocorr.survey.clusters import cluster_members
from geocorr.survey.pipe import with_pipe
from geocorr.survey.repairs import repaired

ASSUMED_JOINT_M = 12.0
_MOST_SILENT_STRETCHES = (
    4  # a tool that lost data more often than this is less likely than a filter
)
_CONTROL_SPACING_M = 50.0


@dataclass(frozen=True)
class Run:
    """A listing on the line. Frames are indexed by source row; `defects` is in chainage order.

    ``along_m`` is the odometer, or the chainage in a listing that has only coordinates.
    """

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
        rows = pd.concat([f[["along_m", "chainage_m"]] for f in (self.defects, self.features)])
        along, chainage = rows.dropna().sort_values("along_m").to_numpy().T
        return (along, chainage) if len(along) else (np.zeros(1), np.zeros(1))

    @property
    def direction(self) -> int:
        """1 if the odometer rises with the chainage, and -1 if it falls."""
        chainage = self.placement[1]
        return int(np.sign(chainage[-1] - chainage[0])) or (-1 if self.source.reverse else 1)

    def positions(self, kind: str, column: str = "chainage_m") -> Floats:
        """Return where the features of one kind are, in rising order."""
        return np.sort(self.features[column][self.features["kind"] == kind].to_numpy())


def place_run(source: Inspection, pipeline: Pipeline, route: Route, notes: Notes) -> Run:
    """Read a listing, and find where each row is and what pipe it is on."""
    listing = read_listing(source, pipeline.diameter, notes)
    rows, label = listing.rows, listing.label
    if listing.has_odometer:
        calibration = _calibration(listing, source, route, notes)
        chainage, control = calibration(rows["odometer_m"].to_numpy()), calibration.points
        rows = rows.assign(
            along_m=rows["odometer_m"], chainage_m=chainage.clip(route.start, route.end)
        )
    else:
        rows, control = _located(listing, route), pd.DataFrame()

    problems = rows["problem"].dropna()
    defects = with_pipe(rows[rows["is_loss"] & rows["problem"].isna()], pipeline, label, notes)
    if (through := defects["depth_pct"] > 100).any():
        reasons = defects["depth_mm"][through].map("depth over 100% of the wall: {:g} mm".format)
        problems, defects = pd.concat([problems, reasons]).sort_index(), defects[~through]
    _report_rejected(problems, len(defects), label, notes)

    defects = defects.iloc[np.argsort(defects["chainage_m"].to_numpy(), kind="stable")]
    features = rows[~rows["is_loss"] & rows["chainage_m"].notna()]
    defects = defects.assign(repaired=repaired(defects, features, source.repairs, label, notes))
    sizes = defects[["along_m", "side", "clock_deg", "depth_pct", "length_mm", "width_mm"]]
    if (
        copies := sizes[sizes["along_m"].duplicated(keep=False)]
        .dropna(subset="clock_deg")
        .duplicated()
    ).any():
        notes.warn(
            f"{label}: row {listed(copies.index[copies], 3)} repeats an earlier defect exactly, "
            "and counts as "
            "a second one. Remove any that are copies."
        )
    defects["counted"] = ~cluster_members(defects, label, notes)
    defects["joint"] = _joints(defects, features, label, notes)
    inspected = _inspected(rows, source, route, label, notes)
    if (outside := ~inspected.contains(defects["chainage_m"].to_numpy())).any():
        notes.warn(
            f"{label}: {count(outside.sum(), 'defect')} lie in stretches that count as not "
            "inspected "
            f"(row {listed(defects.index[outside], 3)}). They are assessed all the same."
        )
    return Run(
        source,
        label,
        PLACED_DEFECTS.checked(defects),
        FEATURES.checked(features),
        problems,
        listing.extras,
        inspected,
        control,
    )


def _calibration(listing: Listing, source: Inspection, route: Route, notes: Notes) -> Calibration:
    odometer, label = listing.rows["odometer_m"], listing.label
    calibration = None
    if source.control_points is not None:
        with nested("control_points", source.control_points, notes) as inner:
            readings, points = _control_points(source.control_points, route, inner)
        name = source.control_points.label
        calibration = by_control_points(route, readings, points, source.reverse, name, notes)
        if calibration is None:
            raise InputError(
                f"{name}: most control points are over {OFF_LINE_M:g} m off the line, or are not "
                "spaced along it as their odometer readings are. Check their crs, field and unit."
            )
    elif (own := listing.coordinates) is not None:
        known = np.flatnonzero(np.isfinite(own.x + odometer.to_numpy()))
        known = known[np.argsort(odometer.to_numpy()[known], kind="stable")]
        step = odometer.to_numpy()[known] // _CONTROL_SPACING_M
        known = known[
            (np.diff(step, prepend=-np.inf) > 0) | (np.arange(len(known)) == len(known) - 1)
        ]
        points = Coordinates(own.x[known], own.y[known], own.crs)
        coarse = _is_coarse(own)
        calibration = by_control_points(
            route, odometer.iloc[known], points, source.reverse, label, Notes() if coarse else notes
        )
        if calibration is None and len(known):
            raise InputError(
                f"{label}: most of its coordinates are over {OFF_LINE_M:g} m off the line, "
                "or do not "
                "follow its odometer. Check its crs and the centreline, or place it by offset "
                "alone:\n  use_coordinates = false"
            )
        if coarse:
            calibration = None
            notes.warn(
                f"{label}: its coordinates are rounded to 0.001° (about 100 m), too coarse to "
                "place it by, so they are not used. Check its offset and reverse."
            )
    if calibration is None:
        calibration = by_offset(route, odometer, source.offset, source.reverse, label, notes)
    elif source.offset:
        zero = calibration(np.zeros(1))[0]
        (notes.warn if abs(zero - source.offset) > 10 else notes.assume)(
            f"{label} is placed by control points, which put odometer zero at chainage "
            f"{zero:,.0f} m. Its offset of {source.offset:,.0f} m is not used."
        )
    return fitted(calibration, route, odometer, label, notes)


def _control_points(
    source: ControlPoints, route: Route, notes: Notes
) -> tuple[pd.Series, Coordinates]:
    if (stations := read_control_stations(source, notes)) is None:
        return read_control_points(source, notes)
    readings, chainage = stations
    on_line = (chainage >= route.start - 1) & (chainage <= route.end + 1)
    x, y = np.where(on_line, route.coordinates(np.nan_to_num(chainage)).T[:2], np.nan)
    return readings, Coordinates(x, y, route.crs)


def _is_coarse(points: Coordinates) -> bool:
    degrees = np.r_[points.x, points.y]
    degrees = degrees[np.isfinite(degrees)]
    rounded = np.abs(degrees - degrees.round(3)) < 1e-9
    return bool(points.crs.is_geographic and len(degrees) > 2 and rounded.all())


def _located(listing: Listing, route: Route) -> pd.DataFrame:
    """Place the rows of a listing that has coordinates and no odometer."""
    own, rows = listing.coordinates, listing.rows
    assert own is not None
    point, along, away = route.locate(np.column_stack([own.x, own.y]), own.crs)
    chainage = np.full(len(rows), np.nan)
    chainage[point] = np.where(away <= OFF_LINE_M, along, np.nan)
    off_line = rows["is_loss"] & rows["problem"].isna() & np.isnan(chainage)
    problem = rows["problem"].mask(off_line, f"over {OFF_LINE_M:g} m off the line")
    return rows.assign(along_m=chainage, chainage_m=chainage, problem=problem)


def _report_rejected(problems: pd.Series, kept: int, label: str, notes: Notes) -> None:
    notes.read(label, "defects", f"{kept:,} assessed, {len(problems):,} rejected")
    if problems.empty:
        return
    reasons = problems.groupby(problems.str.split(":").str[0]).groups
    shown = "; ".join(f"{reason} (row {listed(rows, 3)})" for reason, rows in reasons.items())
    if not kept and len(problems) >= 5:
        raise InputError(
            f"{label}: none of its {len(problems):,} metal-loss rows can be assessed: {shown}. "
            "Check its columns and units."
        )
    notes.warn(
        f"{label}: {count(len(problems), 'row')} cannot be assessed and add nothing to Pf: "
        f"{shown}. "
        "The rejected table lists them."
    )


def _joints(defects: pd.DataFrame, features: pd.DataFrame, label: str, notes: Notes) -> Ints:
    """Number the joints that hold defects, in chainage order."""
    welds = np.sort(features["along_m"][features["kind"] == "girth_weld"].to_numpy())
    along = defects["along_m"].to_numpy()
    keys = along // ASSUMED_JOINT_M
    if len(welds) > 1 and np.median(np.diff(welds)) < 30:
        joint = np.searchsorted(welds, along, side="right")
        # Where welds are missing from the list, the stretch still holds many joints.
        from_weld = along - np.r_[welds[0], welds][joint]
        is_long = np.r_[np.inf, np.diff(welds), np.inf][joint] > 30
        keys = joint * 1e6 + np.where(is_long, from_weld // ASSUMED_JOINT_M, 0)
    elif "joint_key" in defects and defects["joint_key"].notna().all():
        keys = pd.factorize(defects["joint_key"])[0]
    elif len(defects):
        notes.assume(
            f"{label} lists no joints, so they are taken to be {ASSUMED_JOINT_M:g} m long."
        )
    return np.cumsum(np.diff(keys, prepend=keys[:1]) != 0)


def _inspected(
    rows: pd.DataFrame, source: Inspection, route: Route, label: str, notes: Notes
) -> Intervals:
    placed = rows.dropna(subset="chainage_m")
    if (placed["kind"] == "girth_weld").sum() < 2:
        notes.assume(
            f"{label} lists no girth welds, so it is taken to cover the whole line. Name any "
            "stretch that was not inspected in gaps."
        )
        covered = Intervals.union([route.start], [route.end])
    else:
        # A little more than a defect's row, so that a break at the run's end falls past it.
        pad = np.where(placed["is_loss"], 0.005, 0.0)
        at = placed["chainage_m"].to_numpy()
        ends = (at - pad, at + pad + 1e-9)
        covered = Intervals.union(*ends, gap=source.longest_silence)
        if len(covered) > _MOST_SILENT_STRETCHES and covered.length < np.ptp(at) / 2:
            notes.warn(
                f"{label} seems to list only some of its joints, and the pipe between them counts "
                'as not inspected. If the tool did cover it, add:\n  longest_silence = "1000 km"'
            )
        # A run that stops within a metre of an end has reached it.
        starts = np.where(covered.starts < route.start + 1, route.start, covered.starts)
        covered = Intervals.union(
            starts, np.where(covered.ends > route.end - 1, route.end, covered.ends - 1e-9)
        )
    gaps = np.reshape(source.gaps, (-1, 2))
    if np.any((gaps[:, 0] >= route.end) | (gaps[:, 1] <= route.start)):
        notes.warn(f"{label}: a stretch in gaps lies wholly off the line. Check its unit.")
    covered -= Intervals.union(*gaps.T)
    spans = listed(
        f"{a:,.0f} to {b:,.0f} m" for a, b in zip(covered.starts, covered.ends, strict=True)
    )
    notes.read(label, "inspected", spans or "nothing")
    return covered
