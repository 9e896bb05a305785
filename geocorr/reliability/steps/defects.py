"""Burst pressure and failure probability of each defect."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr.project.reliability import Reliability
from geocorr.reliability.bounds import modes, reliability_index
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.interaction import Boxes, dimension_class
from geocorr.reliability.limit_state import FAILURE, LimitState
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.sampling import sampled_probabilities
from geocorr.reliability.steps.grouping import group_defects
from geocorr.reliability.steps.model_notes import note_fit_to_defects, note_model
from geocorr.reliability.steps.sizing import size_defects
from geocorr.reliability.variables import TOLERANCE_IN_SDS
from geocorr.schema.frames import ASSESSED_DEFECTS
from geocorr.survey.runs import Run

# Each of a flaw's sizing errors, its column, and the factor from that to it.
_SIZING = {
    "depth_bias": ("depth_bias_pct", 0.01),
    "depth_sd": ("depth_tolerance_pct", 0.01 / TOLERANCE_IN_SDS),
    "length_sd": ("length_tolerance_mm", 1 / TOLERANCE_IN_SDS),
}


@dataclass(frozen=True)
class Assessed:
    """Defects in chainage order: their columns, and the arrays that later steps need.

    `chances` are those of failure, burst and rupture. Only `active` defects add to a segment.
    `tables` are those on the field digs.
    """

    table: pd.DataFrame
    state: LimitState
    flaws: Flaws
    chances: Floats
    active: Bools
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def assess_defects(run: Run, settings: Reliability, notes: Notes) -> Assessed:
    """Add burst pressure, ERF and Pf. A repaired defect keeps its burst pressure, and has Pf 0."""
    sized = size_defects(run, settings, notes)
    defects = sized.defects
    state = sized.state
    flaws = flaws_of(defects)
    rule = settings.interaction or ("none" if run.is_clustered else "touching")
    chances = _chances(settings, state, flaws)
    if rule != "none":
        groups = group_defects(boxes_of(defects), _is_active(defects), rule, state.model, notes)
        if len(groups.leads) or settings.interaction:
            defects = defects.assign(**groups.columns, counted=defects["counted"] & groups.counts)
        flaws = groups.flaws
        # Under the DNV rule a group is shallower than its deepest pit, which can still leak.
        as_group = _chances(settings, state, flaws[groups.leads])
        chances[:, groups.leads] = np.maximum(chances[:, groups.leads], as_group)
    chances[:, defects["repaired"].to_numpy()] = 0.0

    table = defects.assign(
        **_strength_columns(defects, flaws, state),
        pf=chances[FAILURE],
        **modes(chances),
        beta=reliability_index(chances[FAILURE]),
        pf_sound=_pf_of_sound_pipe(flaws, state),
    )
    note_model(settings, notes)
    note_fit_to_defects(settings, table, notes)
    table = ASSESSED_DEFECTS.checked(table)
    return Assessed(table, state, flaws, chances, _is_active(table), sized.tables)


def flaws_of(defects: pd.DataFrame) -> Flaws:
    """Return defects as arrays. One with no width is taken to be as wide as it is long."""
    sizing = {
        name: defects[column] * scale
        for name, (column, scale) in _SIZING.items()
        if column in defects and defects[column].notna().any()
    }
    return Flaws.of(
        **sizing,
        depth=defects["depth_pct"] / 100,
        length=defects["length_mm"],
        width=defects["width_mm"].fillna(defects["length_mm"]),
        diameter=defects["diameter_mm"],
        wall=defects["wall_mm"],
        smys=defects["smys_mpa"],
        smts=defects["smts_mpa"],
        maop=defects.get("pressure_mpa", defects["maop_mpa"]),  # an older result has none
    )


def boxes_of(defects: pd.DataFrame) -> Boxes:
    """Return defects as arrays, with their places."""
    is_external = defects["side"].isin(["external"]).to_numpy(int)
    is_internal = defects["side"].isin(["internal"]).to_numpy(int)
    side = is_external - is_internal
    start_mm = 1000 * defects["along_m"].to_numpy()
    return Boxes(flaws_of(defects), start_mm, defects["clock_deg"].to_numpy(), side)


def sound_pipe(flaws: Flaws) -> Flaws:
    """Return the same pipe with no metal loss."""
    zeros = np.zeros(len(flaws))
    return flaws.without_sizing().with_changes(depth=zeros, length=zeros, width=zeros)


def _is_active(defects: pd.DataFrame) -> Bools:
    return (defects["counted"] & ~defects["repaired"]).to_numpy()


def _chances(settings: Reliability, state: LimitState, flaws: Flaws) -> Floats:
    if settings.method == "monte_carlo":
        return sampled_probabilities(state, flaws, settings.samples, settings.seed)
    return failure_probabilities(state, flaws)


def _strength_columns(
    defects: pd.DataFrame, flaws: Flaws, state: LimitState
) -> dict[str, np.ndarray]:
    """Return the columns that need no probability. The class is that of the size as reported."""
    length, width, wall = defects[["length_mm", "width_mm", "wall_mm"]].to_numpy().T
    burst = state.model(flaws)
    safe_pressure = defects["design_factor"].to_numpy() * state.model.safe_share * burst
    return {
        "dimension_class": dimension_class(length, width, wall),
        "burst_mpa": burst,
        "erf": flaws.maop / np.where(safe_pressure > 0, safe_pressure, np.nan),
        "in_range": state.model.in_range(flaws),
    }


def _pf_of_sound_pipe(flaws: Flaws, state: LimitState) -> Floats:
    pipes, pipe_of_flaw = sound_pipe(flaws).distinct()
    return failure_probabilities(state.sized_exactly(), pipes)[FAILURE, pipe_of_flaw]
