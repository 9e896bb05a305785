"""Risk: each failure mode's probability, times what that failure would reach."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import bin_of, segment_edges
from geocorr._core.notes import Notes
from geocorr.errors import ProjectError
from geocorr.project.consequence import MODES
from geocorr.schema.frames import RISK_COLUMNS, RISK_DIGS, RISK_SEGMENTS
from geocorr.segmentation.steps.segments import assessed_length, ranks
from geocorr.survey.survey import Survey

MEASURES = ("risk_buildings", "risk_people", "risk_cost")
_NEEDS = {
    "buildings": "a [buildings] layer",
    "people": "a [buildings] layer with a people field, or with people_per_dwelling under "
    "[consequence]",
}


def defect_risks(survey: Survey, defects: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Return each defect's exposure and risk. ``risk`` repeats the last measure that is known."""
    settings, circles, chainage = (
        survey.project.consequence,
        survey.zones.circles,
        defects["chainage_m"].to_numpy(),
    )
    is_gas = survey.project.pipeline.product == "gas"
    found = pd.DataFrame({"pir_m": circles.radius(chainage)} if is_gas else {}, range(len(defects)))
    if "class_locations" in survey.zones.tables:
        found["location_class"] = survey.zones.class_at(chainage)
    exposed = _exposed(survey, chainage, notes)
    chances = defects[[f"pf_{mode}" for mode in MODES]].to_numpy().T
    for name, counts in exposed.items():
        found[f"{name}_exposed"], found[f"risk_{name}"] = counts[-1], (chances * counts).sum(axis=0)
    if costs := settings.costs:
        loss = np.array([getattr(costs, mode) for mode in MODES], float)[:, None]
        for key, name in (("building", "buildings"), ("person", "people")):
            if getattr(costs, key) and name not in exposed:
                raise ProjectError(
                    f"consequence.costs.{key} needs the {name} exposed. That takes "
                    f"{_NEEDS[name]}{'' if is_gas else ', and each radius under [consequence]'}."
                )
            loss = loss + getattr(costs, key) * exposed.get(name, 0.0)
        if unpriced := [mode for mode in MODES if mode not in costs.model_fields_set]:
            (notes.assume if costs.building or costs.person else notes.warn)(
                f"consequence.costs has no {' or '.join(unpriced)}, so such a failure itself "
                "costs nothing in the ranking by risk. Give a cost, or 0 if that is meant."
            )
        found["risk_cost"] = (chances * loss).sum(axis=0)
    if known := [name for name in MEASURES if name in found]:
        found["risk"] = found[known[-1]]
    return RISK_COLUMNS.checked(found)


def _exposed(survey: Survey, chainage: Floats, notes: Notes) -> dict[str, Floats]:
    """Count buildings and people within each mode's radius, as modes by defects."""
    settings, circles = survey.project.consequence, survey.zones.circles
    if survey.zones.buildings is None:
        return {}
    if survey.project.pipeline.product != "gas" and set(settings.radius) != set(MODES):
        notes.warn(
            "A liquid line has no impact radius, so no buildings are counted as exposed. Give your "
            "own under "
            '[consequence]:\n  radius = { leak = "10 m", burst = "50 m", rupture = "100 m" }'
        )
        return {}
    (nearby, facts), holes = (
        survey.zones.buildings,
        (settings.leak_hole, settings.burst_hole, np.inf),
    )
    reaches = [
        circles.reaches(nearby, settings.radius.get(mode, circles.radius(circles.middles, hole)))
        for mode, hole in zip(MODES, holes, strict=True)
    ]
    if len(settings.radius) < len(MODES):
        notes.assume(
            "A rupture exposes what lies within the potential impact radius. For leaks the same "
            "formula takes a "
            f"hole of {holes[0]:g} mm, or {holes[1]:g} mm for a large one. Exposure is not harm: "
            "ignition is taken as certain."
        )
    weights = {"buildings": (facts["dwellings"] > 0) | facts["site"], "people": facts["people"]}
    return {
        name: np.array([within.total(own.to_numpy(float), chainage) for within in reaches])
        for name, own in weights.items()
        if own.notna().all()
    }


def with_risk(
    tables: dict[str, pd.DataFrame], defects: pd.DataFrame, risks: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return the segments and digs with their risk, which adds up whatever the dependence."""
    if "risk" not in risks:
        return {}
    counted = defects["counted"].to_numpy()
    own = risks[[name for name in (*MEASURES, "risk") if name in risks]].mul(counted, axis=0)
    found = {}
    for name, s in (
        (name, table) for name, table in tables.items() if name.startswith("segments_")
    ):
        segment = bin_of(segment_edges(s), defects["chainage_m"].to_numpy())
        sums = own.assign(weight=defects["pf"].to_numpy() * counted).groupby(segment).sum()
        sums = sums.reindex(s.index, fill_value=0.0).where(s["pf"].notna(), axis=0)
        per_km = sums["risk"].to_numpy() * 1000 / assessed_length(s)
        weight = sums.pop("weight")
        found[name] = RISK_SEGMENTS.checked(
            s.assign(
                **sums,
                consequence=sums["risk"] / weight.where(weight > 0),
                risk_per_km=per_km,
                risk_rank=ranks(per_km),
            )
        )
    digs = tables["digs"]
    removed = (
        own["risk"].groupby(defects["dig_id"].to_numpy()).sum().reindex(digs["dig_id"]).to_numpy()
    )
    return found | {"digs": RISK_DIGS.checked(digs.assign(risk=removed, risk_rank=ranks(removed)))}
