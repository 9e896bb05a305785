"""Risk: every failure mode's probability, times what that failure would reach."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import bin_of, segment_edges
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.errors import ProjectError
from geocorr.project.consequence import MODES, Costs
from geocorr.schema.frames import RISK_COLUMNS, RISK_DIGS, RISK_SEGMENTS
from geocorr.segmentation.steps.segments import assessed_length, ranks
from geocorr.survey.survey import Survey

MEASURES = ("risk_buildings", "risk_people", "risk_cost")
# What each cost is charged for, and the inputs from which that is counted.
_CHARGED_FOR = {"building": "buildings", "person": "people"}
_NEEDED_INPUTS = {
    "buildings": "a [buildings] layer",
    "people": "a [buildings] layer with a people field, "
    "or with people_per_dwelling under [consequence]",
}


def defect_risks(survey: Survey, defects: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Return each defect's exposure and risk. ``risk`` repeats the last measure that is known."""
    zones = survey.zones
    is_gas = survey.project.pipeline.product == "gas"
    chainage = defects["chainage_m"].to_numpy()
    columns: dict[str, Floats | Ints] = {}
    if is_gas:
        columns["pir_m"] = zones.circles.radius(chainage)
    if "class_locations" in zones.tables:
        columns["location_class"] = zones.class_at(chainage)

    pf_by_mode = defects[[f"pf_{mode}" for mode in MODES]].to_numpy().T
    exposed = _exposed(survey, chainage, notes)
    for name, by_mode in exposed.items():
        columns[f"{name}_exposed"] = by_mode[MODES.index("rupture")]
        columns[f"risk_{name}"] = (pf_by_mode * by_mode).sum(axis=0)

    costs = survey.project.consequence.costs
    if costs:
        cost_by_mode = _failure_costs(costs, exposed, is_gas)
        _note_unpriced_modes(costs, notes)
        columns["risk_cost"] = (pf_by_mode * cost_by_mode).sum(axis=0)

    known_measures = [name for name in MEASURES if name in columns]
    if known_measures:
        columns["risk"] = columns[known_measures[-1]]
    return RISK_COLUMNS.checked(pd.DataFrame(columns, index=range(len(defects))))


def _exposed(survey: Survey, chainage: Floats, notes: Notes) -> dict[str, Floats]:
    """Count buildings and people within each mode's radius, as modes by defects."""
    settings = survey.project.consequence
    circles = survey.zones.circles
    buildings = survey.zones.buildings
    if buildings is None:
        return {}
    has_every_radius = set(settings.radius) == set(MODES)
    if survey.project.pipeline.product != "gas" and not has_every_radius:
        example = shown().either(
            'leak = "10 m", burst = "50 m", rupture = "100 m"',
            'leak = "30 ft", burst = "150 ft", rupture = "300 ft"',
        )
        notes.warn(
            "A liquid line has no impact radius, so no buildings are counted as exposed. "
            "Give your own under [consequence]:\n"
            f"  radius = {{ {example} }}"
        )
        return {}
    if not has_every_radius:
        notes.assume(
            "A rupture exposes what lies within the potential impact radius. For leaks the same "
            f"formula takes a hole of {shown().size(settings.leak_hole, 'g')}, or "
            f"{shown().size(settings.burst_hole, 'g')} for a large one. Exposure is not harm: "
            "ignition is taken as certain."
        )

    holes = {"leak": settings.leak_hole, "burst": settings.burst_hole, "rupture": np.inf}
    reaches = []
    for mode in MODES:
        radius = settings.radius.get(mode, circles.edge_radii(holes[mode]))
        reaches.append(circles.reaches(buildings.nearby, radius))

    facts = buildings.facts
    is_occupied = (facts["dwellings"] > 0) | facts["site"]
    exposed = {}
    for name, column in (("buildings", is_occupied), ("people", facts["people"])):
        if not column.hasnans:
            weights = column.to_numpy(float)
            exposed[name] = np.array([reach.total(weights, chainage) for reach in reaches])
    return exposed


def _failure_costs(costs: Costs, exposed: dict[str, Floats], is_gas: bool) -> Floats:
    """Return the cost of a failure and of all that it exposes, as modes by defects."""
    total = np.array([[getattr(costs, mode)] for mode in MODES], float)
    for key, name in _CHARGED_FOR.items():
        cost_of_each = getattr(costs, key)
        if name in exposed:
            total = total + cost_of_each * exposed[name]
        elif cost_of_each:
            radii = "" if is_gas else ", and each radius under [consequence]"
            raise ProjectError(
                f"consequence.costs.{key} needs the {name} exposed. "
                f"That takes {_NEEDED_INPUTS[name]}{radii}."
            )
    return total


def _note_unpriced_modes(costs: Costs, notes: Notes) -> None:
    unpriced = [mode for mode in MODES if mode not in costs.model_fields_set]
    if not unpriced:
        return
    message = (
        f"consequence.costs has no {' or '.join(unpriced)}, so such a failure itself costs "
        "nothing in the ranking by risk. Give a cost, or 0 if that is meant."
    )
    if costs.building or costs.person:  # what it exposes still gives the failure a cost
        notes.assume(message)
    else:
        notes.warn(message)


def with_risk(
    tables: dict[str, pd.DataFrame], defects: pd.DataFrame, risks: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return the segments and digs with their risk, which adds up whatever the dependence."""
    if "risk" not in risks:
        return {}
    # A cluster and its members are the same metal loss, so only one of them is counted.
    counted = defects["counted"].to_numpy()
    risk_names = [name for name in (*MEASURES, "risk") if name in risks]
    counted_risks = risks[risk_names].mul(counted, axis=0)
    counted_pf = defects["pf"].to_numpy() * counted

    chainage = defects["chainage_m"].to_numpy()
    with_risks = {
        name: _segment_risks(table, chainage, counted_risks, counted_pf)
        for name, table in tables.items()
        if name.startswith("segments_")
    }
    with_risks["digs"] = _dig_risks(tables["digs"], defects["dig_id"], counted_risks["risk"])
    return with_risks


def _segment_risks(
    segments: pd.DataFrame, chainage: Floats, risks: pd.DataFrame, pf: Floats
) -> pd.DataFrame:
    """Add each segment's risks, and its consequence: the mean over its defects, weighted by Pf."""
    segment_of_defect = bin_of(segment_edges(segments), chainage)
    sums = risks.assign(pf=pf).groupby(segment_of_defect).sum()
    sums = sums.reindex(segments.index, fill_value=0.0)
    sums = sums.where(segments["pf"].notna(), axis=0)  # unknown where it was not inspected
    summed_pf = sums.pop("pf")
    risk_per_km = sums["risk"].to_numpy() * 1000 / assessed_length(segments)
    segments = segments.assign(
        **sums,
        consequence=sums["risk"] / summed_pf.where(summed_pf > 0),
        risk_per_km=risk_per_km,
        risk_rank=ranks(risk_per_km),
    )
    return RISK_SEGMENTS.checked(segments)


def _dig_risks(digs: pd.DataFrame, dig_of_defect: pd.Series, risk: pd.Series) -> pd.DataFrame:
    """Add the risk that each dig takes away."""
    by_dig = risk.groupby(dig_of_defect.to_numpy()).sum()
    removed = by_dig.reindex(digs["dig_id"], fill_value=0.0).to_numpy()
    return RISK_DIGS.checked(digs.assign(risk=removed, risk_rank=ranks(removed)))
