"""The repair rule that each finding meets, and the date that it sets."""

import numpy as np
import pandas as pd

from geocorr._core.notes import Notes
from geocorr._core.phrases import count
from geocorr.errors import listed
from geocorr.growth.steps.defect_rates import Growth, can_leak
from geocorr.planning.rules.conditions import IMMEDIATE, SCHEDULED, Rule
from geocorr.planning.steps.failure_pressures import effective_pressures
from geocorr.planning.steps.judge import Judge
from geocorr.planning.steps.timeline import Timeline
from geocorr.reliability.steps.defects import Assessed
from geocorr.reliability.variables import USUAL_TOLERANCES
from geocorr.schema.frames import FINDINGS
from geocorr.survey.survey import Survey

_FAILING_RATIO = 1.1
_WATCH_STEP = 0.5  # years
_AS_LISTED = [
    "chainage_m",
    "odometer_m",
    "side",
    "clock_deg",
    "depth_pct",
    "length_mm",
    "joint_name",
]


def with_deadlines(
    survey: Survey,
    defects: Assessed,
    judge: Judge,
    growth: Growth,
    timeline: Timeline,
    notes: Notes,
) -> pd.DataFrame:
    """Return every defect and other finding by its row, with what the rules ask of it."""
    table = defects.table
    today = judge.today
    verdicts = _described(judge, timeline)
    fixed = verdicts.index[verdicts.pop("has_fixed_period")]
    rates = pd.Series(100 * growth.high.mean / table["wall_mm"].to_numpy(), table.index)
    watched = _growing_into_conditions(judge, rates, timeline)
    is_sooner = ~(verdicts["due_years"].reindex(watched.index) <= watched["due_years"])
    verdicts = pd.concat(
        [verdicts.drop(watched.index[is_sooner], errors="ignore"), watched[is_sooner]]
    )

    unrepaired = table[~table["repaired"]]
    effective, _ = effective_pressures(unrepaired, judge.interaction, survey.run.profile_boxes)
    others = judge.findings.iloc[len(unrepaired) :]
    findings = table[_AS_LISTED].assign(
        defect_id=np.arange(1, len(table) + 1), is_open=~table["repaired"] | can_leak(table)
    )
    if len(others):
        findings = pd.concat(
            [findings, others[_AS_LISTED].dropna(axis=1, how="all").assign(is_open=True)]
        )
    findings = findings.join(verdicts).assign(
        source_row=findings.index,
        burst_effective_mpa=pd.Series(effective, unrepaired.index),
        **today[["ratio", "rule_burst_mpa"]],
        rule_depth_pct=today["depth_pct"],
    )
    alone = judge.as_listed(today.index[today["years"] == 0])
    findings = findings.assign(
        has_fixed_period=findings.index.isin(fixed),
        is_immediate_alone=findings.index.isin(alone.index[alone["years"] == 0]),
        **_reaches(findings, table, today["flaw"]),
    )
    _report(survey, judge, notes)
    return FINDINGS.checked(findings.sort_values("chainage_m", kind="stable"))


def _described(judge: Judge, timeline: Timeline) -> pd.DataFrame:
    """Put the verdicts that name a rule into words, dates and pressures."""
    met = judge.today[judge.today["rule"] >= 0]
    rules = [judge.code.rules[number] for number in met["rule"]]
    is_scheduled = np.array([rule.response == SCHEDULED for rule in rules], bool)
    is_immediate = np.array([rule.response == IMMEDIATE for rule in rules], bool)
    years = met["years"].to_numpy()
    # The B31.8S schedule runs from the inspection, and the other periods from discovery.
    due = np.where(
        is_scheduled, np.maximum(years, timeline.discovered), timeline.discovered + years
    )
    head = met["pressure_mpa"] - met["maop_mpa"]
    reduced = np.fmin(judge.code.safe_pressure(met) - head, met["pressure_share"] * met["maop_mpa"])
    reported = judge.findings["depth_pct"][met.index]
    return pd.DataFrame(
        {
            "response": pd.Series(map(_response, rules, years), met.index, object),
            "criterion": pd.Series(map(_criterion, rules), met.index, object),
            "reason": pd.Series(
                map(_reason, rules, reported, met["depth_pct"], met["ratio"]), met.index, object
            ),
            "due_years": np.where(np.isfinite(due), due, np.nan),
            "has_fixed_period": np.isfinite(due) & ~is_scheduled,
            "reduced_pressure_mpa": reduced.clip(lower=0).where(is_immediate),
        },
        met.index,
    )


def _response(rule: Rule, years: float) -> str:
    return _in_years(years) if rule.response == SCHEDULED else rule.response


def _in_years(years: float) -> str:
    return f"{np.floor(10 * years) / 10:.1f} years"


def _criterion(rule: Rule) -> str:
    return f"{rule.source}: {rule.text}"


def _reason(rule: Rule, reported: float, judged: float, ratio: float) -> str:
    figures = []
    if reported > 0:
        figures.append(f"{reported:.0f}% deep")
    if round(judged, 0) > round(reported, 0):
        figures.append(f"judged at {judged:.0f}%")
    if np.isfinite(ratio) and any("ratio" in key or "schedule" in key for key in rule.when):
        figures.append(f"pressure ratio {ratio:.2f}")
    elif reported > 0 and np.isnan(ratio) and rule.response == IMMEDIATE:
        figures.append("failure pressure not known")
    return f"{rule.text} ({', '.join(figures)})" if figures else rule.text


def _growing_into_conditions(judge: Judge, rates: pd.Series, timeline: Timeline) -> pd.DataFrame:
    """Date the watched defects that grow to meet a rule before an inspection must come."""
    today = judge.today
    rules = tuple(rule for rule in judge.code.rules if rule.response not in (SCHEDULED, "monitor"))
    rates = rates.reindex(today.index, fill_value=0.0)
    is_watched = (
        judge.code.is_watched(today["in_hca"].to_numpy()) & (rates > 0) & (today["years"] > 1)
    )
    found: dict[int, tuple[str, str, str, float]] = {}
    rows = judge.with_whole_flaws(is_watched)
    # Going back in time, fewer defects meet a rule at each step.
    last = timeline.latest_inspection
    for years in np.unique(np.r_[np.arange(_WATCH_STEP, last, _WATCH_STEP), last])[::-1]:
        if rows.empty:
            break
        later = judge.verdicts(rows, rates * years, rules=rules)
        meets = (later["rule"] >= 0) & is_watched[rows]
        due = max(years - _WATCH_STEP, timeline.discovered)
        for row, number in later["rule"][meets].items():
            rule = rules[number]
            reason = f"soon after that it could grow to meet a rule ({rule.text})"
            found[row] = (_in_years(due), f"{_criterion(rule)}, after growth", reason, due)
        rows = judge.with_whole_flaws(meets)
    columns = ["response", "criterion", "reason", "due_years"]
    return pd.DataFrame(found.values(), pd.Index(found, dtype=int), columns).astype(
        {"due_years": float}
    )


def _reaches(
    findings: pd.DataFrame, defects: pd.DataFrame, flaw: pd.Series
) -> dict[str, pd.Series]:
    """Find the span of the findings that must be repaired with each.

    A row that carries the Pf of a group or a cluster takes its members with it, and one that
    meets a rule takes those that it was judged with.
    """
    chainage = findings["chainage_m"]
    first = last = chainage
    number = findings["defect_id"].astype(float)
    links = defects.reindex(index=findings.index, columns=["group_id", "cluster_row"]).astype(float)
    for group, leads in (
        (links["group_id"], number),
        (links["cluster_row"], findings["source_row"]),
        (
            flaw.reindex(findings.index),
            flaw.reindex(findings.index).where(findings["due_years"].notna()),
        ),
    ):
        if group.notna().any():
            by_group = chainage.groupby(group)
            first = np.fmin(first, leads.map(by_group.min()))
            last = np.fmax(last, leads.map(by_group.max()))
    return {"reach_from_m": first, "reach_to_m": last}


def _report(survey: Survey, judge: Judge, notes: Notes) -> None:
    code = judge.code
    if not code.rules:
        notes.assume("No repair rules are applied, so only the Pf target calls for digs.")
        return
    if judge.findings.empty:
        return
    _warn_of_vendors_pressures(survey.run.label, judge, notes)
    for text in code.assumptions(judge.today):
        notes.assume(text)
    notes.assume(f"For the repair rules, defects interact by the {judge.interaction} rule.")
    if code.adds_tolerance and judge.has_tolerance.any():
        notes.assume(
            "For the repair rules, the tolerance is added to each depth and length that was not "
            "measured in the ditch. The rules ask that it be allowed for, and do not say how."
        )
    elif code.adds_tolerance:
        _warn_of_no_tolerance(survey.run.label, judge, notes)


def _warn_of_vendors_pressures(label: str, judge: Judge, notes: Notes) -> None:
    if "vendor_effective_mpa" not in judge.findings:
        return
    ratio = judge.findings["vendor_effective_mpa"] / judge.findings["pressure_mpa"]
    rows = ratio.index[(ratio <= _FAILING_RATIO) & (judge.today["years"] > 0)]
    if len(rows):
        notes.warn(
            f"{label}: the vendor's effective-area pressure is at most {_FAILING_RATIO} times the "
            f"operating pressure for {count(len(rows), 'defect')} that the listed sizes do not "
            f"make immediate (row {listed(sorted(rows), 3)}). Treat them as immediate until the "
            "vendor explains it, or gives their profiles for river_bottom."
        )


def _warn_of_no_tolerance(label: str, judge: Judge, notes: Notes) -> None:
    usual = USUAL_TOLERANCES["depth"]
    rows = judge.near_immediate
    would_be = (judge.verdicts(rows, usual)["years"] == 0) & (judge.today["years"][rows] > 0)
    setting = f'depth_error = {{ tolerance = "{usual:g} %" }} under [reliability]'
    if not would_be.any():
        notes.assume(f"No depth tolerance is stated, so the repair rules add none. Give {setting}.")
        return
    notes.warn(
        f"{label} states no depth tolerance, so the repair rules add none. With the usual "
        f"{usual:g}%, {count(would_be.sum(), 'more defect')} would need immediate repair (row "
        f"{listed(sorted(rows[would_be]), 3)}). Give the tool's own, as {setting}."
    )
