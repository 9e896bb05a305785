"""The dig list, with what a crew needs to find each place."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import bin_of
from geocorr._core.notes import Notes
from geocorr._core.phrases import count, probability
from geocorr._core.shown_units import shown
from geocorr._core.units import DAYS_A_YEAR
from geocorr.growth.steps.outlook import Outlook
from geocorr.growth.welds import nearest
from geocorr.planning.digs import rows_in
from geocorr.planning.rules.conditions import IMMEDIATE
from geocorr.planning.steps.kilometres import Kilometres
from geocorr.planning.steps.schedule import Schedule
from geocorr.planning.steps.timeline import Timeline
from geocorr.reliability.bounds import from_hazard
from geocorr.schema.frames import DIGS
from geocorr.survey.survey import Survey

_MARGIN_M = 0.5  # dug beyond the defects, at either end
_BASES = (IMMEDIATE, "rule", "target")
_OF_WORST = [
    "defect_id", "joint_name", "chainage_m", "odometer_m", "side", "clock_deg", "depth_pct",
    "length_mm", "source_row",
]  # fmt: skip
_OF_MEMBERS = [
    "defect_id", "chainage_m", "length_mm", "depth_pct", "response", "ratio", "due_years",
    "is_immediate_alone", "has_fixed_period", "reduced_pressure_mpa",
]  # fmt: skip
# The columns to sort a dig's findings and the digs by, and whether each is to rise.
_WORST_FIRST = {
    "is_immediate_alone": False, "urgency": True, "due_years": True, "rule_ratio": True,
    "rule_depth": False, "hazard": False,
}  # fmt: skip
_MOST_URGENT_FIRST = {
    "due_years": True, "urgency": True, "is_immediate_alone": False, "ratio": True, "pf": False,
}  # fmt: skip
_LANDMARKS = {"weld": ["girth_weld"], "marker": ["marker", "valve"]}


def dig_list(
    survey: Survey, outlook: Outlook, schedule: Schedule, timeline: Timeline, notes: Notes
) -> tuple[pd.DataFrame, pd.Series]:
    """Return the digs, most urgent first, and the ``dig_id`` of each finding that is in one."""
    members = _members(schedule, outlook, survey.run.direction)
    digs = _described(members, survey, schedule, timeline, outlook.has_high_case)
    digs = _sorted(digs, _MOST_URGENT_FIRST)
    _report_immediate(digs, notes)
    dig_ids = pd.Series(np.arange(1, len(digs) + 1), digs.index)

    digs = digs.drop(columns=["urgency", "ratio", "is_immediate_alone"])
    due_years = digs["due_years"].to_numpy(float)
    digs = digs.assign(
        dig_id=dig_ids,
        due=[timeline.iso_date(years) for years in due_years],
        year=[timeline.year(years) for years in due_years],
        overdue=due_years < timeline.as_of,
        hca_m=survey.any_hca.overlap(digs["from_m"].to_numpy(float), digs["to_m"].to_numpy(float)),
        **_landmarks(survey.run.features, digs["chainage_m"].to_numpy(float)),
    )
    _report_dates(survey, digs, timeline, notes)
    return digs.reset_index(drop=True), members["dig"].map(dig_ids)


def committed_from(digs: pd.DataFrame) -> Floats:
    """Return the earliest next inspection for which each dig is committed."""
    return np.where(digs["has_fixed_period"], 0.0, digs["due_years"].to_numpy(float))


def with_commitment(
    digs: pd.DataFrame, schedule: Schedule, timeline: Timeline, forecast_years: int, notes: Notes
) -> pd.DataFrame:
    """Commit the digs that are due by the next inspection, and say how many there are."""
    is_committed = committed_from(digs) <= timeline.committed_until
    _report_counts(schedule, forecast_years, int(is_committed.sum()), notes)
    return DIGS.checked(digs.assign(committed=is_committed))


def _members(schedule: Schedule, outlook: Outlook, direction: int) -> pd.DataFrame:
    """Return the findings that the digs repair, with the number of each one's dig."""
    findings = schedule.planner.findings
    places = findings["chainage_m"].to_numpy()
    numbers = np.full(len(findings), -1)
    number, rows = rows_in(schedule.digs, places)
    numbers[rows] = number
    members = findings[_OF_MEMBERS].assign(dig=numbers)[(numbers >= 0) & findings["is_open"]]

    due = np.array([dig.due for dig in schedule.digs], float)[members["dig"]]
    year = np.minimum(np.ceil(due), outlook.years).astype(int)
    is_defect = members["defect_id"].notna().to_numpy()
    hazards = np.full(len(members), np.nan)
    hazards[is_defect] = outlook.hazards[
        year[is_defect], members["defect_id"][is_defect].to_numpy(int) - 1
    ]
    far_end = members["chainage_m"] + direction * members["length_mm"].fillna(0) / 1000
    has_deadline = members["due_years"].notna()
    return members.assign(
        planned=due,
        hazard=hazards,
        first_m=np.minimum(members["chainage_m"], far_end),
        last_m=np.maximum(members["chainage_m"], far_end),
        urgency=np.select([members["response"] == IMMEDIATE, has_deadline], [0, 1], 2),
        rule_ratio=members["ratio"].where(has_deadline),
        rule_depth=members["depth_pct"].where(has_deadline),
    )


def _described(
    members: pd.DataFrame,
    survey: Survey,
    schedule: Schedule,
    timeline: Timeline,
    is_high_case: bool,
) -> pd.DataFrame:
    """Return each dig's date, extent, reason and worst finding."""
    by_dig = members.groupby("dig")
    findings = schedule.planner.findings
    worst_first = _sorted(members[[*_WORST_FIRST, "dig"]], _WORST_FIRST)
    worst = members.loc[worst_first["dig"].drop_duplicates().index]
    worst = worst.join(findings.drop(columns=_OF_MEMBERS)).set_index("dig").sort_index()
    worst = worst.assign(pf=from_hazard(by_dig["hazard"].sum(min_count=1)))
    with_deadline = worst_first.loc[worst_first["due_years"].notna(), ["dig"]]
    criteria: dict[int, dict[str, None]] = {}
    for finding in with_deadline.join(findings[["response", "criterion"]]).itertuples():
        criteria.setdefault(finding.dig, {})[f"{finding.response}, {finding.criterion}"] = None
    kilometres = schedule.planner.kilometres
    return worst[[*_OF_WORST, "pf", "urgency", "is_immediate_alone"]].assign(
        basis=[_BASES[urgency] for urgency in worst["urgency"]],
        due_years=worst["planned"].clip(lower=timeline.discovered),
        from_m=(by_dig["first_m"].min() - _MARGIN_M).clip(lower=survey.route.start),
        to_m=(by_dig["last_m"].max() + _MARGIN_M).clip(upper=survey.route.end),
        has_fixed_period=by_dig["has_fixed_period"].any(),
        n_defects=by_dig["defect_id"].count(),
        reduced_pressure_mpa=by_dig["reduced_pressure_mpa"].min(),
        criterion=["; ".join(criteria.get(number, ())) or None for number in worst.index],
        reason=[
            _reason(finding, kilometres, timeline, is_high_case) for finding in worst.itertuples()
        ],
        ratio=worst["ratio"].where(worst["response"] == IMMEDIATE),
    )


def _reason(worst: Any, kilometres: Kilometres, timeline: Timeline, is_high_case: bool) -> str:
    if worst.response == IMMEDIATE:
        return f"Immediate repair: {worst.reason}"
    over = _over_target(kilometres, worst.chainage_m)
    when = timeline.text(worst.planned) + " on the high case of growth" * is_high_case
    state = f"would be {over} by {when}" if worst.planned else f"is {over}"
    if np.isnan(worst.due_years):
        return f"Its {shown().kilometre} {state}; the dig removes a Pf of {probability(worst.pf)}"
    by_rule = f"The rules allow {worst.response}: {worst.reason}"
    if max(worst.planned, timeline.discovered) < worst.due_years:
        return f"{by_rule}. It is due sooner because its {shown().kilometre} {state}"
    return by_rule


def _over_target(kilometres: Kilometres, chainage: float) -> str:
    number = bin_of(kilometres.edges, np.array([chainage]))[0]
    share = kilometres.lengths[number] / 1000
    part = f" (scaled to the {100 * share:.2g}% of it that was inspected)" if share < 0.99 else ""
    per_mile = shown().either("", " per mile")
    return f"over the target of {shown().pf(kilometres.targets[number])}{per_mile}{part}"


def _sorted(table: pd.DataFrame, rises: dict[str, bool]) -> pd.DataFrame:
    return table.sort_values(list(rises), ascending=list(rises.values()))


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


def _report_immediate(digs: pd.DataFrame, notes: Notes) -> None:
    n_immediate = (digs["basis"] == IMMEDIATE).sum()
    n_by_allowance = n_immediate - digs["is_immediate_alone"].sum()
    if not n_by_allowance:
        return
    if n_by_allowance == n_immediate:
        which = "It is" if n_immediate == 1 else "They are"
    else:
        which = f"Of these, {n_by_allowance:,} {'is' if n_by_allowance == 1 else 'are'}"
    notes.find(f"{which} immediate only once tolerance and interaction are allowed for.", "plan")


def _report_counts(schedule: Schedule, years: int, n_committed: int, notes: Notes) -> None:
    _, *other_plans = schedule.plans.items()
    others = ", ".join(f"{basis} {len(digs):,}" for basis, digs in other_plans)
    period = f"for {count(years, 'year')}" if years else "today"
    text = (
        f"It takes {count(len(schedule.digs), 'dig')} to meet the repair rules and keep every "
        f"{shown().either('km', shown().kilometre)} under the target {period}."
    )
    if n_committed < len(schedule.digs):
        text += (
            f" Committed, up to the next inspection: {n_committed:,}. The rest are indicative, and "
            "that inspection will revise them."
        )
    notes.find(f"{text} The count under other views: {others}.", "growth")


def _report_dates(survey: Survey, digs: pd.DataFrame, timeline: Timeline, notes: Notes) -> None:
    if timeline.start is None:
        if len(digs):
            notes.assume(
                "The inspection has no date, so a dig's year counts from the run, as year 0."
            )
        return
    if (digs["basis"] != "target").any() and survey.project.rules.discovered is None:
        notes.assume(
            "Repair periods are counted from the day of the run. To count them from discovery, "
            "give its date as discovered under [rules]."
        )
    as_of = survey.project.forecast.as_of
    age = ((as_of or datetime.date.today()) - timeline.start).days / DAYS_A_YEAR
    if age <= 1:
        return
    is_old = f"The latest run, of {timeline.start}, is over a year old"
    if as_of:
        notes.warn(
            f"{is_old} as of {as_of}. Pf is that of the day of the run, unless it is named "
            "pf_as_of or has a year. List the repairs made since then under repairs."
        )
    else:
        n_late = (digs["due_years"] < age).sum()
        late = (
            f" Digs that are overdue by now, unless they were done: {n_late:,}." if n_late else ""
        )
        notes.warn(
            f"{is_old}, and the results are as of that day.{late} To plan from a later day, give "
            "it as as_of under [forecast]."
        )
