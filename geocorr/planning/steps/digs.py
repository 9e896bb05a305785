"""The dig list, with what a crew needs to find each place."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import bin_of
from geocorr._core.notes import Notes
from geocorr._core.phrases import count, probability
from geocorr.growth.steps.outlook import Outlook
from geocorr.growth.welds import nearest
from geocorr.planning.criteria import repair_criteria
from geocorr.planning.plan import Dig
from geocorr.reliability.bounds import from_hazard
from geocorr.schema.frames import DIGS, PLANNED_DEFECTS
from geocorr.survey.survey import Survey

_MARGIN_M = 0.5
_AT_WELD_M = 0.05
_SLACK_M = np.array([-0.01, 0.01])
_FROM_DEFECT = ["chainage_m", "odometer_m", "side", "clock_deg", "depth_pct", "length_mm"]


def with_criteria(survey: Survey, defects: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Add the US repair criterion that each defect meets."""
    welds, half = (
        survey.run.positions("girth_weld", "along_m"),
        defects["length_mm"].to_numpy() / 2000,
    )
    centre, chainage = defects["along_m"].to_numpy() + half, defects["chainage_m"].to_numpy()
    at_weld = (
        np.abs(welds[nearest(welds, centre)] - centre) <= half + _AT_WELD_M if len(welds) else False
    )
    facts = defects.assign(
        in_hca=survey.any_hca.contains(chainage),
        location_class=survey.zones.class_at(chainage),
        at_weld=at_weld,
    )
    if survey.project.pipeline.product == "gas" and survey.project.buildings is None:
        notes.assume(
            "With no buildings layer, the US repair criteria take the whole line as Class 1."
        )
    return defects.assign(**repair_criteria(facts, survey.project.pipeline.product))


def dig_list(
    survey: Survey, defects: pd.DataFrame, outlook: Outlook, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the digs, earliest and then worst first, and the defects with their ``dig_id``."""
    chainage = defects["chainage_m"].to_numpy()
    far_end = chainage + survey.run.direction * defects["length_mm"].to_numpy() / 1000
    flagged = defects["criterion"].notna().to_numpy()
    rows = []
    for dig, own in zip(outlook.digs, _members(outlook.digs, defects, far_end), strict=True):
        ends, hazards = np.r_[chainage[own], far_end[own]], outlook.hazards[dig.year, own]
        rules = defects.iloc[own[flagged[own]]] if flagged[own].any() else None
        rows.append(
            {
                "year": outlook.calendar[dig.year],
                "from_m": max(ends.min() - _MARGIN_M, survey.route.start),
                "to_m": min(ends.max() + _MARGIN_M, survey.route.end),
                "n_defects": len(own),
                "pf": from_hazard(hazards.sum()),
                "defect_id": own[hazards.argmax()] + 1,
                "criterion": None
                if rules is None
                else "; ".join((rules["response"] + ", " + rules["criterion"]).unique()),
                "members": own,
            }
        )
    columns = ["year", "from_m", "to_m", "n_defects", "pf", "defect_id", "criterion", "members"]
    digs = pd.DataFrame(rows, columns=columns).sort_values(
        ["year", "pf"], ascending=[True, False], ignore_index=True
    )
    digs["dig_id"] = digs.index + 1
    dig_ids = np.full(len(defects), np.nan)
    for number, members in enumerate(digs.pop("members"), 1):
        dig_ids[members] = number

    digs[_FROM_DEFECT] = (
        defects[_FROM_DEFECT].iloc[digs["defect_id"].to_numpy(int) - 1].reset_index(drop=True)
    )
    at = digs["chainage_m"].to_numpy(float)
    digs["reason"] = _reasons(survey, outlook, digs)
    digs["hca_m"] = survey.any_hca.overlap(
        digs["from_m"].to_numpy(float), digs["to_m"].to_numpy(float)
    )
    digs = digs.assign(**_references(survey, at))
    if survey.run.source.date is None and len(digs):
        notes.assume("The inspection has no date, so a dig's year counts from the run, as year 0.")
    _report(
        digs,
        outlook,
        defects["response"][flagged & ~(dig_ids <= np.sum(digs["year"] == outlook.calendar[0]))],
        notes,
    )
    return DIGS.checked(digs), PLANNED_DEFECTS.checked(defects.assign(dig_id=dig_ids))


def _members(digs: list[Dig], defects: pd.DataFrame, far_end: Floats) -> list[Ints]:
    """Return the rows of each dig's defects.

    The plan sees a group or a cluster as the one row that carries its Pf. Removing that Pf takes
    the repair of every member, wherever the plan's window ends.
    """
    chainage, live = defects["chainage_m"].to_numpy(), ~defects["repaired"].to_numpy()
    owner = np.full(len(defects), -1)
    for number, dig in enumerate(digs):
        owner[dig.first : dig.stop] = number
    if "group_id" in defects:
        grouped = np.flatnonzero(defects["group_id"].notna())
        of_lead = owner[defects["group_id"].iloc[grouped].to_numpy(int) - 1]
        owner[grouped] = np.where(of_lead >= 0, of_lead, owner[grouped])
    owner[~live] = -1
    uncounted = live & ~defects["counted"].to_numpy()
    members, planned = [], pd.Series(owner).groupby(owner).indices
    for number in range(len(digs)):
        own = planned[number]
        ends = np.r_[chainage[own], far_end[own]]
        near = np.arange(
            *np.searchsorted(chainage, ends[[ends.argmin(), ends.argmax()]] + _SLACK_M)
        )
        inside = near[uncounted[near] & (owner[near] < 0)]
        owner[inside] = number
        members.append(np.union1d(own, inside))
    return members


def _reasons(survey: Survey, outlook: Outlook, digs: pd.DataFrame) -> list[str]:
    km = bin_of(outlook.kilometres, digs["chainage_m"].to_numpy(float))
    targets, today = survey.target_between(outlook.kilometres)[km], outlook.calendar[0]
    return [
        f"Its kilometre {'is' if dig.year == today else 'would be'} over the target of "
        f"{probability(target)} "
        f"{'today' if dig.year == today else f'by year {dig.year}'}; the dig removes a Pf of "
        f"{probability(dig.pf)}"
        for dig, target in zip(digs.itertuples(), targets, strict=True)
    ]


def _references(survey: Survey, chainage: Floats) -> dict[str, np.ndarray]:
    """Find the nearest weld and marker. Offsets run from them to the defect, with the chainage."""
    features, found = survey.run.features.sort_values("chainage_m", kind="stable"), {}
    for name, kinds in (("weld", ["girth_weld"]), ("marker", ["marker", "valve"])):
        if len(own := features[features["kind"].isin(kinds)]):
            own = own.iloc[nearest(own["chainage_m"].to_numpy(), chainage)]
            found[f"{name}_odometer_m"] = own["odometer_m"].to_numpy()
            found[f"{name}_offset_m"] = chainage - own["chainage_m"].to_numpy()
            found[f"{name}_name"] = (
                own.get("joint_key", own["label"]).to_numpy()
                if name == "weld"
                else own["label"].to_numpy()
            )
    return found


def _report(digs: pd.DataFrame, outlook: Outlook, not_today: pd.Series, notes: Notes) -> None:
    counts = outlook.tables["plan_comparison"].groupby("basis", sort=False)["n_digs"].max()
    others = " and ".join(f"{size:,} by {basis}" for basis, size in counts[1:].items())
    now, span = np.sum(digs["year"] == outlook.calendar[0]), len(outlook.calendar) - 1
    when = f"for {count(span, 'year')}, {now:,} of them now" if span else "today"
    notes.find(
        f"It takes {count(len(digs), 'dig')} to keep every km under the target {when}; against "
        f"{others}.",
        "growth",
    )
    if len(not_today):
        responses = ", ".join(
            f"{response}: {size:,}" for response, size in not_today.value_counts().items()
        )
        notes.warn(
            f"US repair criteria apply to {count(len(not_today), 'defect')} that today's digs "
            "leave out "
            f"({responses}). Where those rules bind, add them; digs.xlsx lists them."
        )
