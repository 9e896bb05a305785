"""The dig list, with what a crew needs to find each place."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import bin_of
from geocorr._core.notes import Notes
from geocorr._core.phrases import count, probability
from geocorr.growth.steps.outlook import Outlook
from geocorr.growth.welds import nearest
from geocorr.planning.plan import Dig
from geocorr.planning.steps.kilometres import Kilometres
from geocorr.planning.steps.schedule import Schedule
from geocorr.reliability.bounds import from_hazard
from geocorr.schema.frames import DIGS, PLANNED_DEFECTS
from geocorr.survey.survey import Survey

_MARGIN_M = 0.5  # dug beyond the defects, at either end
_SLACK_M = 0.01  # for a cluster's member that is listed at the cluster's very end
_NO_DIG = -1
_OF_DIG = ["year", "from_m", "to_m", "n_defects", "pf", "defect_id", "criterion"]
_OF_WORST_DEFECT = [
    "joint_name",
    "chainage_m",
    "odometer_m",
    "side",
    "clock_deg",
    "depth_pct",
    "length_mm",
]
_LANDMARKS = {"weld": ["girth_weld"], "marker": ["marker", "valve"]}


def dig_list(
    survey: Survey, defects: pd.DataFrame, outlook: Outlook, schedule: Schedule, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the digs, earliest and then worst first, and the defects with their ``dig_id``."""
    ends = _ends(defects, survey.run.direction)
    members = _members(schedule.digs, defects, ends)
    digs = _described(survey, defects, outlook, schedule.digs, members, ends)
    digs = digs.sort_values(["year", "pf"], ascending=[True, False])
    dig_ids = np.full(len(defects), np.nan)
    for dig_id, number in enumerate(digs.index, 1):
        dig_ids[members[number]] = dig_id

    digs = _with_worst_defect(digs, defects)
    chainage = digs["chainage_m"].to_numpy(float)
    digs = digs.assign(
        dig_id=digs.index + 1,
        reason=_reasons(digs, schedule.kilometres, today=outlook.calendar[0]),
        hca_m=survey.any_hca.overlap(digs["from_m"].to_numpy(float), digs["to_m"].to_numpy(float)),
        **_landmarks(survey.run.features, chainage),
    )
    defects = defects.assign(dig_id=dig_ids)

    if survey.run.source.date is None and len(digs):
        notes.assume("The inspection has no date, so a dig's year counts from the run, as year 0.")
    due_today = digs["dig_id"][digs["year"] == outlook.calendar[0]]
    _report_counts(schedule, len(due_today), outlook.years, notes)
    _warn_of_criteria(defects["response"][~defects["dig_id"].isin(due_today)].dropna(), notes)
    return DIGS.checked(digs), PLANNED_DEFECTS.checked(defects)


def _ends(defects: pd.DataFrame, direction: int) -> Floats:
    """Return the chainages of each defect's two ends, a row for each defect."""
    listed_end = defects["chainage_m"].to_numpy()
    far_end = listed_end + direction * defects["length_mm"].to_numpy() / 1000
    return np.column_stack([listed_end, far_end])


def _members(digs: list[Dig], defects: pd.DataFrame, ends: Floats) -> list[Ints]:
    """Return the rows of each dig's defects.

    The plan sees a group or a cluster as the one row that carries its Pf. Removing that Pf takes
    the repair of every member, wherever the plan's window ends.
    """
    chainage = defects["chainage_m"].to_numpy()
    dig_of = _dig_of_defect(digs, defects)
    rows_of_dig = pd.Series(dig_of).groupby(dig_of).indices
    is_stray = (~defects["repaired"] & ~defects["counted"]).to_numpy() & (dig_of == _NO_DIG)
    members = []
    for number in range(len(digs)):
        planned = rows_of_dig[number]
        reach = [ends[planned].min() - _SLACK_M, ends[planned].max() + _SLACK_M]
        within_reach = np.arange(*np.searchsorted(chainage, reach))
        strays = within_reach[is_stray[within_reach]]
        is_stray[strays] = False
        members.append(np.union1d(planned, strays))
    return members


def _dig_of_defect(digs: list[Dig], defects: pd.DataFrame) -> Ints:
    """Return the dig that takes in each unrepaired defect, or the deepest member of its group."""
    dig_of = np.full(len(defects), _NO_DIG)
    for number, dig in enumerate(digs):
        dig_of[dig.first : dig.stop] = number
    if "group_id" in defects:
        grouped = np.flatnonzero(defects["group_id"].notna())
        of_deepest = dig_of[defects["group_id"].iloc[grouped].to_numpy(int) - 1]
        dig_of[grouped] = np.where(of_deepest == _NO_DIG, dig_of[grouped], of_deepest)
    return np.where(defects["repaired"], _NO_DIG, dig_of)


def _described(
    survey: Survey,
    defects: pd.DataFrame,
    outlook: Outlook,
    digs: list[Dig],
    members: list[Ints],
    ends: Floats,
) -> pd.DataFrame:
    """Return each dig's year, extent and worst defect, in the order of `digs`."""
    is_flagged = defects["criterion"].notna().to_numpy()
    flags = defects[["response", "criterion"]].to_numpy()
    records = []
    for dig, rows in zip(digs, members, strict=True):
        hazards = outlook.hazards[dig.year, rows]
        criteria = dict.fromkeys(", ".join(flag) for flag in flags[rows[is_flagged[rows]]])
        records.append(
            {
                "year": outlook.calendar[dig.year],
                "from_m": max(ends[rows].min() - _MARGIN_M, survey.route.start),
                "to_m": min(ends[rows].max() + _MARGIN_M, survey.route.end),
                "n_defects": len(rows),
                "pf": from_hazard(hazards.sum()),
                "defect_id": rows[hazards.argmax()] + 1,
                "criterion": "; ".join(criteria) or None,
            }
        )
    return pd.DataFrame(records, columns=_OF_DIG)


def _with_worst_defect(digs: pd.DataFrame, defects: pd.DataFrame) -> pd.DataFrame:
    worst = defects[_OF_WORST_DEFECT].iloc[digs["defect_id"].to_numpy(int) - 1]
    return digs.reset_index(drop=True).join(worst.reset_index(drop=True))


def _reasons(digs: pd.DataFrame, kilometres: Kilometres, today: int) -> list[str]:
    targets = kilometres.targets[bin_of(kilometres.edges, digs["chainage_m"].to_numpy(float))]
    reasons = []
    for year, pf, target in zip(digs["year"], digs["pf"], targets, strict=True):
        over = f"over the target of {probability(target)}"
        state = f"is {over} today" if year == today else f"would be {over} by year {year}"
        reasons.append(f"Its kilometre {state}; the dig removes a Pf of {probability(pf)}")
    return reasons


def _landmarks(features: pd.DataFrame, chainage: Floats) -> dict[str, np.ndarray]:
    """Find the nearest weld and marker. Offsets run from them to the defect, with the chainage."""
    features = features.sort_values("chainage_m", kind="stable")
    columns = {}
    for name, kinds in _LANDMARKS.items():
        candidates = features[features["kind"].isin(kinds)]
        if candidates.empty:
            continue
        closest = candidates.iloc[nearest(candidates["chainage_m"].to_numpy(), chainage)]
        labels = closest["label"].astype(object)
        if name == "weld":
            labels = (
                closest["joint_name"].astype(object).where(closest["joint_name"].notna(), labels)
            )
        columns[f"{name}_name"] = labels.to_numpy()
        columns[f"{name}_odometer_m"] = closest["odometer_m"].to_numpy()
        columns[f"{name}_offset_m"] = chainage - closest["chainage_m"].to_numpy()
    return columns


def _report_counts(schedule: Schedule, n_today: int, years: int, notes: Notes) -> None:
    _, *other_plans = schedule.plans.items()
    others = " and ".join(f"{len(digs):,} by {basis}" for basis, digs in other_plans)
    period = f"for {count(years, 'year')}, {n_today:,} of them now" if years else "today"
    notes.find(
        f"It takes {count(len(schedule.digs), 'dig')} to keep every km under the target {period}; "
        f"against {others}.",
        "growth",
    )


def _warn_of_criteria(left_out: pd.Series, notes: Notes) -> None:
    """Count the responses that US criteria ask for and today's digs leave out."""
    if left_out.empty:
        return
    counts = ", ".join(f"{name}: {number:,}" for name, number in left_out.value_counts().items())
    notes.warn(
        f"US repair criteria apply to {count(len(left_out), 'defect')} that today's digs leave out "
        f"({counts}). Where those rules bind, add them; digs.xlsx lists them."
    )
