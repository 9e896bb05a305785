"""The answer that every output leads with: what to repair at once, and what to dig after that."""

import math
from typing import NamedTuple

import pandas as pd

from geocorr._core.phrases import BLANK, count, probability
from geocorr.report.display import Display, clock, percent
from geocorr.report.tables import TextTable
from geocorr.schema.layers import Layers, column_names
from geocorr.schema.record import notes_of, settings_of


class Answer(NamedTuple):
    """A few sentences each on the immediate conditions, the other digs, and the Pf target."""

    n_immediate: int
    immediate: str
    digs_due: str
    target: str


def digs_of(layers: Layers) -> pd.DataFrame:
    """Return the digs with every column, which a result of version 0.1.0 lacks."""
    digs = pd.DataFrame(layers["digs"])
    if "basis" not in digs:
        years = digs["year"] - layers["forecast"]["year"].min()
        digs = digs.assign(basis="target", due_years=years, committed=True, overdue=False)
    return digs.reindex(columns=column_names("digs"))


def committed_digs(layers: Layers) -> pd.DataFrame:
    """Return the digs that are due by the next inspection."""
    digs = digs_of(layers)
    return digs[digs["committed"].astype(bool)]


def answer_of(layers: Layers) -> Answer:
    """Put a result's plan into words."""
    digs = committed_digs(layers)
    is_immediate = digs["basis"] == "immediate"
    return Answer(
        n_immediate=int(is_immediate.sum()),
        immediate=_immediate(layers, digs[is_immediate]),
        digs_due=_digs_due(layers, digs[~is_immediate], is_immediate.any()) + _if_no_growth(layers),
        target=_over_target(layers),
    )


def _immediate(layers: Layers, digs: pd.DataFrame) -> str:
    if "basis" not in layers["digs"]:
        n_defects = (layers["defects"]["response"] == "immediate").sum()
        return (
            f"Defects that need immediate repair: {n_defects:,}. This result is from geocorr "
            "0.1.0, whose digs do not follow the repair rules. Run the project again."
        )
    if settings_of(layers, "rules")["code"] == "none":
        return "No repair rules were applied, so immediate conditions were not looked for."
    n_unplaced = layers["rejected"]["reason"].str.contains("no position|off the line").sum()
    unjudged = f" Rows with no position, which were not judged: {n_unplaced:,}." * bool(n_unplaced)
    if digs.empty:
        return f"No immediate conditions.{unjudged}"

    show = Display.of(layers)
    which = "dig 1" if len(digs) == 1 else f"digs 1 to {len(digs):,}"
    overdue = ", overdue" if digs["overdue"].any() else ""
    first = f"{show.axis} {show.chainage(digs['chainage_m'].iloc[0])}"
    lowest = digs["reduced_pressure_mpa"].min()
    has_head = "density" in settings_of(layers, "pipeline")
    hold = (
        f"lower the pressure to {show.pressure_limit(lowest)}" + " where the MAOP holds" * has_head
    )
    return (
        " ".join(
            [
                f"Immediate repair: {count(len(digs), 'place')} ({which}{overdue}),",
                f"at {first}." if len(digs) == 1 else f"the first at {first}.",
                f"Until then, {hold if lowest > 0 else 'take the line out of service'}.",
                *notes_of(layers, "plan"),
            ]
        )
        + unjudged
    )


def _digs_due(layers: Layers, digs: pd.DataFrame, follows_immediate: bool) -> str:
    inspection = next_inspection_text(layers)
    if digs.empty:
        none = "No other digs are due." if follows_immediate else "No digs are due."
        return f"{none} Inspect again by {inspection}." if inspection else none
    is_now = ~digs["overdue"] & _is_due_now(layers, digs)
    is_beyond = ~digs["overdue"] & ~is_now & (digs["due_years"] > _years_to_inspection(layers))
    is_later = ~digs["overdue"] & ~is_now & ~is_beyond
    by_then = f"by the next inspection ({inspection})" if inspection else "later"
    parts = [f"{digs['overdue'].sum():,} overdue"] if digs["overdue"].any() else []
    parts += [f"{is_now.sum():,} now", f"{is_later.sum():,} more {by_then}"]
    if is_beyond.any():
        parts.append(f"{is_beyond.sum():,} after it by a repair rule's deadline")
    as_of = settings_of(layers, "forecast").get("as_of")
    title = "Other digs due" if follows_immediate else "Digs due"
    counts = f"{title}{f' as of {as_of}' if as_of else ''}: {', '.join(parts)}."
    is_by_growth = (is_later & (digs["basis"] == "target")).any()
    return " ".join([counts, *(notes_of(layers, "digs") if is_by_growth else [])])


def _if_no_growth(layers: Layers) -> str:
    is_today_only = layers["forecast"]["year"].nunique() == 1
    return " Growth was not forecast, so later years may need more digs." * is_today_only


def _is_due_now(layers: Layers, digs: pd.DataFrame) -> pd.Series:
    days = [
        settings_of(layers, "forecast").get("as_of"),
        settings_of(layers, "rules").get("discovered"),
    ]
    today = max(filter(None, days), default="")
    return (digs["due_years"] == 0) | (digs["due"].astype(object).fillna("9999") <= today)


def _years_to_inspection(layers: Layers) -> float:
    is_known = "next_inspection" in layers and "basis" in layers["digs"]
    return layers["next_inspection"]["years_ahead"].iloc[-1] if is_known else math.inf


def next_inspection_text(layers: Layers) -> str | None:
    """Name the time of the next inspection, if the result has one."""
    if "next_inspection" not in layers:
        return None
    latest = layers["next_inspection"].iloc[-1]
    return latest["date"] if pd.notna(latest["date"]) else f"year {latest['years_ahead']:g}"


def _over_target(layers: Layers) -> str:
    """Count the fixed kilometres, by which the digs are planned, and not a method's segments."""
    kilometres = layers["kilometres"].dropna(subset="pf_per_km")
    if kilometres.empty:
        return "No pipe is known to have been inspected, so none has a failure probability (Pf)."
    show = Display.of(layers)
    target = kilometres.get("target_per_km", show.scale.target)
    n_over = (kilometres["pf_per_km"] > target).sum()
    subject = show.either("Kilometres", "Stretches of 0.62 mi")
    return (
        f"{subject} above the target for failure probability (Pf) on the day "
        f"of the run: {n_over:,} of {len(kilometres):,}."
    )


def due_text(dig: pd.Series, is_dated: bool) -> str:
    """Say when a dig is due."""
    if is_dated:
        when = dig.due if pd.notna(dig.due) else str(dig.year)
    else:
        years = math.floor(10 * dig.due_years) / 10
        when = f"in {years:g} year{'s' * (years != 1)}" if dig.due_years else "now"
    if not dig.committed:
        return f"{when}, indicative"
    return f"{when}, overdue" if dig.overdue else when


def is_dated(layers: Layers) -> bool:
    """Tell whether the latest run has a date. Without one, years count from 0."""
    return bool(layers["forecast"]["year"].min())


def dig_table(layers: Layers, size: int, *, in_full: bool = True) -> TextTable:
    """Show the first of the committed digs."""
    show = Display.of(layers)
    headers = [
        "Dig",
        "Basis",
        "Due",
        show.axis,
        "Depth",
        "Clock",
        "Pf removed",
        "Hold at",
        "Length",
        "Why",
    ]
    rows = [
        [
            str(dig.dig_id),
            dig.basis,
            due_text(dig, is_dated(layers)),
            show.chainage(dig.chainage_m),
            percent(dig.depth_pct / 100),
            clock(dig.clock_deg),
            probability(dig.pf),
            BLANK
            if pd.isna(dig.reduced_pressure_mpa)
            else show.pressure_limit(dig.reduced_pressure_mpa),
            show.length(dig.to_m - dig.from_m),
            dig.reason,
        ]
        for _, dig in committed_digs(layers).head(size).iterrows()
    ]
    n_columns = len(headers) if in_full else headers.index("Length")
    return TextTable(headers[:n_columns], [row[:n_columns] for row in rows])
