"""Burst pressure and failure probability of each defect."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import listed
from geocorr.project.reliability import Reliability
from geocorr.reliability.bounds import modes, reliability_index
from geocorr.reliability.burst import advised_models
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.interaction import dimension_class, interact
from geocorr.reliability.limit_state import FAILURE, LimitState
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.sampling import sampled_probabilities
from geocorr.reliability.variables import VARIABLES
from geocorr.schema.frames import ASSESSED_DEFECTS


@dataclass(frozen=True)
class Assessed:
    """Defects in chainage order: their columns, and the arrays that later stages need.

    `chances` are those of failure, burst and rupture. Only `active` defects add to a segment.
    """

    table: pd.DataFrame
    state: LimitState
    flaws: Flaws
    chances: Floats
    active: Bools


def flaws_of(defects: pd.DataFrame) -> Flaws:
    """Return defects as arrays. One with no width is taken to be as wide as it is long."""
    return Flaws.of(
        depth=defects["depth_pct"] / 100,
        length=defects["length_mm"],
        width=defects["width_mm"].fillna(defects["length_mm"]),
        diameter=defects["diameter_mm"],
        wall=defects["wall_mm"],
        smys=defects["smys_mpa"],
        smts=defects["smts_mpa"],
        maop=defects["maop_mpa"],
    )


def sound_pipe(flaws: Flaws) -> Flaws:
    """Return the same pipe with no metal loss."""
    none = np.zeros(len(flaws))
    return flaws.with_changes(depth=none, length=none, width=none)


def assess_defects(defects: pd.DataFrame, settings: Reliability, notes: Notes) -> Assessed:
    """Add burst pressure, ERF and Pf. A repaired defect keeps its burst pressure, and has Pf 0."""
    state, table = settings.limit_state, defects.copy(deep=False)
    flaws = flaws_of(defects)
    chances = _chances(settings, flaws)
    if settings.interaction != "none":
        flaws, chances = _interacting(table, flaws, chances, settings, notes)
    chances[:, table["repaired"].to_numpy()] = 0.0

    burst = state.model(flaws)
    safe = table["design_factor"].to_numpy() * state.model.safe_share * burst
    sound, of_sound = sound_pipe(flaws).distinct()
    table = table.assign(
        dimension_class=dimension_class(*table[["length_mm", "width_mm", "wall_mm"]].to_numpy().T),
        burst_mpa=burst,
        erf=flaws.maop / np.where(safe > 0, safe, np.nan),
        in_range=state.model.in_range(flaws),
        pf=chances[FAILURE],
        **modes(chances),
        beta=reliability_index(chances[FAILURE]),
        pf_sound=failure_probabilities(state.sized_exactly(), sound)[FAILURE, of_sound],
    )
    _describe(settings, table, notes)
    return Assessed(
        ASSESSED_DEFECTS.checked(table),
        state,
        flaws,
        chances,
        (table["counted"] & ~table["repaired"]).to_numpy(),
    )


def _chances(settings: Reliability, flaws: Flaws) -> Floats:
    if settings.method == "monte_carlo":
        return sampled_probabilities(settings.limit_state, flaws, settings.samples, settings.seed)
    return failure_probabilities(settings.limit_state, flaws)


def _interacting(
    table: pd.DataFrame, flaws: Flaws, chances: Floats, settings: Reliability, notes: Notes
) -> tuple[Flaws, Floats]:
    """Put each group's combined size and Pf on its deepest member, and stop counting the rest."""
    rows = np.flatnonzero(table["counted"] & ~table["repaired"])
    start, clock = table[["along_m", "clock_deg"]].to_numpy()[rows].T
    found = interact(
        settings.interaction, settings.limit_state.model, flaws[rows], 1000 * start, clock
    )
    sizes = {name: getattr(flaws, name).copy() for name in ("depth", "length", "width")}
    for name, values in sizes.items():
        values[rows] = getattr(found.flaws, name)
    flaws = flaws.with_changes(**sizes)

    members = np.bincount(found.lead, minlength=len(rows))
    leads, grouped = rows[members > 1], members[found.lead] > 1
    # Under the DNV rule the group is shallower than its deepest pit, which can still leak.
    chances[:, leads] = np.maximum(chances[:, leads], _chances(settings, flaws[leads]))
    group = np.full(len(table), np.nan)
    group[rows[grouped]] = rows[found.lead[grouped]] + 1
    table["group_id"] = pd.array(group, "Int32")
    table["counted"] = table["counted"] & ~np.isin(np.arange(len(table)), rows[members == 0])
    is_lead = np.isin(np.arange(len(table)), leads)
    table["group_depth_pct"] = np.where(is_lead, 100 * flaws.depth, np.nan)
    table["group_length_mm"] = np.where(is_lead, flaws.length, np.nan)
    table["group_width_mm"] = np.where(is_lead, flaws.width, np.nan)
    notes.assume(
        f"Under the {settings.interaction} rule, {count(grouped.sum(), 'defect')} interact in "
        f"{count(len(leads), 'group')}. A group's size and Pf are on its deepest member."
    )
    return flaws, chances


def _describe(settings: Reliability, table: pd.DataFrame, notes: Notes) -> None:
    model, u = settings.limit_state.model, settings.limit_state.uncertainty
    leak = (
        f", or depth past {u.leak_depth:.0%} of the wall"
        if u.leak_depth
        else " only, so pf_leak is 0"
    )
    notes.assume(f"Burst model: {model.title}. Failure means burst{leak}.")
    source = {"typical": "commonly quoted figures, not confirmed against a standard"}
    origin = source.get(settings.preset, "from Amaya-Gómez et al. (2020), Table 7")
    variables = "; ".join(f"{n.replace('_', ' ')} {getattr(u, n).describe()}" for n in VARIABLES)
    notes.assume(
        f"Variables (preset {settings.preset}: {origin}), with any overrides: {variables}. The "
        "first five are factors; depth error is a share of the wall, and length error is in mm."
    )
    if model.caution:
        notes.warn(f"{model.title} {model.caution}")
    if settings.method == "monte_carlo":
        notes.warn(
            f"Pf is sampled {settings.samples:,} times, so values under "
            f"{10 / settings.samples:.0e} "
            'are mostly noise, and 0 does not mean safe. method = "exact" resolves them.'
        )
    if table.empty:
        return
    if settings.model_name not in (advised := advised_models(table["smys_mpa"].median())):
        notes.assume(f"For this steel, Amaya-Gómez et al. advise the models {', '.join(advised)}.")
    live = table[~table["repaired"]]
    if len(outside := live.index[~live["in_range"]]):
        notes.warn(
            f"The burst model's range of validity leaves out {count(len(outside), 'defect')} (row "
            f"{listed(outside, 3)}). Such defects are assessed, with in_range false."
        )
    if model.uses_width and (unknown := table["width_mm"].isna().sum()):
        notes.warn(
            f"The model needs a width; {count(unknown, 'defect')} with none take their length."
        )
    if (table["pf_sound"] > 0.5).any():
        notes.warn(
            "Even sound pipe would burst at this MAOP. Check maop, diameter, wall and grade."
        )
