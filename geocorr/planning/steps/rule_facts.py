"""What the repair rules ask of a finding besides its size: where it lies."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import consecutive
from geocorr.growth.welds import nearest
from geocorr.inputs.listing.places import AT_WELD_M
from geocorr.reliability.interaction import arc_between, dimension_class
from geocorr.survey.class_locations import stated_class
from geocorr.survey.findings import says
from geocorr.survey.pipe import pipe_at
from geocorr.survey.survey import Survey

_ON_SEAM_MM = 12.7
_AT_CROSSING_M = 5.0
_BESIDE_DENT_MM = 50.0
_BOTTOM_THIRD_DEG = 60.0  # either side of 6 o'clock
_DEEPEST_DENT_PCT = 10.0  # a dent's depth beyond this is that of the metal loss in it


def other_findings(survey: Survey) -> pd.DataFrame:
    """Return the unrepaired findings that have no Pf, with the pipe that they are on."""
    findings = survey.run.findings
    if findings.empty:
        return findings
    findings = findings[~findings["repaired"]]
    pipe = pipe_at(survey.project.pipeline, findings["chainage_m"].to_numpy()).set_axis(
        findings.index
    )
    wall = findings["wall_mm"].fillna(findings["nearby_wall_mm"]).fillna(pipe["wall_mm"])
    depth = findings["depth_pct"].fillna(100 * findings["depth_mm"] / wall)
    is_dents_own = (findings["kind"] == "dent") & (depth < _DEEPEST_DENT_PCT)
    return findings.assign(
        **pipe[["diameter_mm", "maop_mpa", "design_factor"]],
        pressure_mpa=pipe["maop_mpa"],
        wall_mm=wall,
        depth_pct=depth.mask(is_dents_own),
    )


def place_facts(survey: Survey, findings: pd.DataFrame) -> pd.DataFrame:
    """Return the facts that do not change with a finding's size."""
    start = findings["chainage_m"].to_numpy()
    end = start + survey.run.direction * findings["length_mm"].fillna(0).to_numpy() / 1000
    in_dent, in_top_dent = _in_dents(findings, survey.run.features)
    hoop = findings["pressure_mpa"] * findings["diameter_mm"] / (2 * findings["wall_mm"])
    return findings[["pressure_mpa", "maop_mpa", "design_factor"]].assign(
        hoop_share=hoop / findings["smys_mpa"],
        in_hca=survey.any_hca.contains(start) | survey.any_hca.contains(end),
        location_class=np.maximum(_known_classes(survey, start), _known_classes(survey, end)),
        at_weld=_at_weld(findings, survey.run.positions("girth_weld", "along_m")),
        on_seam=_on_seam(findings),
        at_crossing=_at_crossing(survey, findings),
        in_dent=in_dent,
        in_top_dent=in_top_dent,
        is_corrosion=findings["kind"] == "corrosion",
        is_gouge=findings["kind"] == "gouge",
    )


def shape_facts(findings: pd.DataFrame, flaws: pd.DataFrame) -> dict[str, np.ndarray]:
    """Return the facts of each finding's shape: that of its whole flaw, where it is part of one."""
    own = findings[["length_mm", "width_mm"]].to_numpy(float)
    length, width = np.fmax(own, flaws.reindex(columns=["length_mm", "width_mm"]).to_numpy(float)).T
    # Where one size is missing, the other stands in for it.
    length = np.where(np.isnan(length), width, length)
    shape = dimension_class(
        length, np.where(np.isnan(width), length, width), findings["wall_mm"].to_numpy()
    )
    return {
        "is_general": shape == "general",
        "share_around": width / (np.pi * findings["diameter_mm"].to_numpy()),
    }


def _known_classes(survey: Survey, chainage: Floats) -> np.ndarray:
    """Return the class location; 0 where neither the project nor any buildings give one."""
    if survey.zones.buildings is not None:
        return survey.zones.class_at(chainage)
    return stated_class(survey.project.pipeline, chainage)


def _is_near(findings: pd.DataFrame, column: str, places: Floats, margin: float) -> Bools:
    if not len(places):
        return np.zeros(len(findings), bool)
    half_length = findings["length_mm"].fillna(0).to_numpy() / 2000
    centre = findings[column].to_numpy() + half_length
    return np.abs(places[nearest(places, centre)] - centre) <= half_length + margin


def _at_weld(findings: pd.DataFrame, welds: Floats) -> Bools:
    return _is_near(findings, "along_m", welds, AT_WELD_M) | says(findings, "girth_weld")


def _at_crossing(survey: Survey, findings: pd.DataFrame) -> Bools:
    features = survey.run.features
    listed = features["chainage_m"][says(features, "crossing")]
    crossings = np.sort(np.r_[listed, survey.project.rules.crossings])
    return _is_near(findings, "chainage_m", crossings, _AT_CROSSING_M) | says(findings, "crossing")


def _on_seam(findings: pd.DataFrame) -> Bools:
    seam, listed_gap = findings.reindex(columns=["seam_deg", "to_seam_mm"]).to_numpy(float).T
    arc = (
        np.radians(arc_between(findings["clock_deg"].to_numpy(), seam))
        * findings["diameter_mm"]
        / 2
    )
    reach = findings["width_mm"].fillna(0) / 2 + _ON_SEAM_MM
    gap = np.fmin(arc, listed_gap)
    could_be = np.isfinite(seam) & np.isnan(gap)  # the finding has no clock position
    return ((gap <= reach) | could_be).to_numpy() | says(findings, "seam")


def _in_dents(findings: pd.DataFrame, features: pd.DataFrame) -> tuple[Bools, Bools]:
    """Tell which findings lie in a dent, and which in one that reaches above 4 or 8 o'clock."""
    along = findings["along_m"].to_numpy()
    length = findings["length_mm"].fillna(0).to_numpy() / 1000
    diameter = findings["diameter_mm"].to_numpy()
    clock = findings["clock_deg"].to_numpy()
    half_arc = np.degrees(findings["width_mm"].fillna(0).to_numpy() / diameter)
    in_dent = says(findings, "dent") | (findings["kind"] == "dent").to_numpy()
    in_top_dent = in_dent & _reaches_top(clock, half_arc)
    dents = features[(features["kind"] == "dent") & ~says(features, "ovality")]
    if dents.empty or findings.empty:
        return in_dent, in_top_dent

    # A vendor may give a dent's start or its centre. One with no size is a diameter across.
    usual = float(np.median(diameter))
    dent_length, dent_width = (
        dents[["length_mm", "width_mm"]].where(lambda size: size > 0).to_numpy().T
    )
    is_sized = np.isfinite(dent_length)
    before = np.where(is_sized, dent_length / 2, usual / 2) + _BESIDE_DENT_MM
    after = np.where(is_sized, dent_length, usual / 2) + _BESIDE_DENT_MM
    start = dents["along_m"].to_numpy() - before / 1000
    end = dents["along_m"].to_numpy() + after / 1000
    order = np.argsort(along)
    first = np.searchsorted(along[order], start - length.max())
    dent, place = consecutive(first, np.searchsorted(along[order], end, side="right") - first)
    row = order[place]

    dent_clock = dents["clock_deg"].to_numpy()[dent]
    dent_arc = np.degrees(dent_width / usual)[dent]
    reach = np.nan_to_num(dent_arc, nan=np.degrees(1)) + np.degrees(2 * _BESIDE_DENT_MM / usual)
    is_aside = arc_between(clock[row], dent_clock) > half_arc[row] + reach
    is_inside = (along[row] + length[row] >= start[dent]) & ~is_aside
    on_top = _reaches_top(
        np.where(np.isnan(dent_clock), clock[row], dent_clock), np.nan_to_num(dent_arc)
    )
    in_dent[row[is_inside]] = True
    in_top_dent[row[is_inside & on_top]] = True
    return in_dent, in_top_dent


def _reaches_top(clock: Floats, half_arc: Floats) -> Bools:
    """Tell which reach the upper two thirds of the pipe. One with no clock position may."""
    return ~(arc_between(clock, np.array(180.0)) + half_arc < _BOTTOM_THIRD_DEG)
