"""The arithmetic behind one defect or segment, in words."""

import inspect
import os
import re

import numpy as np
import pandas as pd

from geocorr._core.phrases import probability
from geocorr.errors import InputError
from geocorr.project.reliability import Reliability
from geocorr.reliability import formulas
from geocorr.reliability.bounds import hazard
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.sensitivity import against_pressure, importance
from geocorr.reliability.steps.defects import flaws_of
from geocorr.reliability.variables import VARIABLES
from geocorr.report.display import Display, clock, number
from geocorr.result import Result, as_result
from geocorr.schema.record import settings_of

_PRESSURES = np.array([0.6, 0.7, 0.8, 0.9, 1.0, 1.1])  # shares of the MAOP
_CONTRIBUTORS = 10


def explain(result: Result | str | os.PathLike[str], item: int | str) -> str:
    """Show how a defect's or a segment's failure probability comes about.

    Parameters
    ----------
    result
        A result, or the path of a stored one.
    item
        A ``defect_id`` such as ``17``, or a method and ``segment_id`` such as ``"soil:4"``.
    """
    result = as_result(result)
    defects = result.defects
    match = re.fullmatch(r"(?:([a-z]\w*(?=:)|[a-z_]+?)[\s:/#_-]*)?(\d+)", str(item).strip().lower())
    if match is None:
        raise InputError(
            f'"{item}" is not an ID. Give a defect_id such as 17, or a segment such as soil:4.'
        )
    if match[1] in (None, "d", "defect", "defects"):
        return "\n".join(_defect(result, _row(defects, "defect_id", int(match[2]))))
    segment = _row(result.segments(match[1]), "segment_id", int(match[2]))
    return "\n".join(_segment(result, match[1], segment.iloc[0]))


def _row(table: pd.DataFrame, column: str, value: int) -> pd.DataFrame:
    found = table[table[column] == value]
    if found.empty:
        known = f"they run from 1 to {len(table)}" if len(table) else "this result has none"
        raise InputError(f"There is no {column} {value}; {known}.")
    return found


def _defect(result: Result, rows: pd.DataFrame) -> list[str]:
    d, show = rows.iloc[0], Display.of(result.layers)
    settings = Reliability.model_validate(settings_of(result.layers, "reliability"))
    state, flaw = settings.limit_state, flaws_of(rows)
    place = [
        f"{show.axis} {show.chainage(d.chainage_m)}",
        d.side,
        d.kind,
        f"clock {clock(d.clock_deg)}",
    ]
    lines = [
        f"Defect {d.defect_id}, row {d.source_row} of the listing",
        "  " + ", ".join(text for text in place if pd.notna(text)),
    ]
    if pd.notna(d.get("group_length_mm")):
        flaw = flaw.with_changes(
            depth=[d.group_depth_pct / 100], length=[d.group_length_mm], width=[d.group_width_mm]
        )
        lines.append(
            "  It carries a group of interacting defects, whose combined size is used below."
        )
    if not d.counted:
        lines.append("  A cluster or group stands for it in segment Pf.")
    safe = d.design_factor * state.model.safe_share
    lines += [
        *_formula(state, flaw),
        f"  P = {d.burst_mpa:.3f} MPa" + f" ({show.pressure(d.burst_mpa)})" * show.us,
        f"  ERF = MAOP / ({safe:.3g} P) = {d.maop_mpa:.3f} / {safe * d.burst_mpa:.3f} = "
        f"{number(d.erf, 3)}",
        *["  The defect is outside this model's range of validity."] * (not d.in_range),
        "",
    ]
    if d.repaired:
        return [*lines, "It is under a sleeve or wrap, so its Pf is 0."]
    return [*lines, *_probabilities(d, "Pf"), *_drivers(state, flaw, show)]


def _formula(state: LimitState, flaw: Flaws) -> list[str]:
    f = flaw[0]
    text = inspect.getdoc(state.model.formula) or ""
    values = {
        "D": f.diameter, "t": f.wall, "x": f.depth, "L": f.length, "w": f.width,
        "Sy": f.smys, "Su": f.smts,
    }  # fmt: skip
    terms = {
        "z": ("z = L^2 / (D t)", f.length**2 / (f.diameter * f.wall)),
        "v": ("v = w / (pi D)", min(f.width / (np.pi * f.diameter), 1)),
        "M": (formulas.folias.__doc__, formulas.folias(f)),
        "n": (formulas.hardening.__doc__, formulas.hardening(f)),
    }
    symbols = set(re.findall(r"[A-Za-z]+", text))
    terms = {
        name: term
        for name, term in terms.items()
        if name in symbols or (name == "z" and "M" in symbols)
    }
    known = values | {name: value for name, (_, value) in terms.items()}
    filled = re.sub(
        r"(?:(?<=[\w)])( ?))?\b(" + "|".join(known) + r")\b(?! =)",
        lambda m: f"{' * ' if m[1] else ''}{known[m[2]]:.5g}",
        re.sub(r"(?<=\d)(?=[tx]\b)", " ", text.splitlines()[0].split(", with")[0]),
    )
    return [
        "",
        "Inputs, in mm and MPa (x is depth over wall)",
        "  "
        + ", ".join(f"{name} = {value:.5g}" for name, value in values.items())
        + f", MAOP = {f.maop:.5g}",
        "",
        f"Burst pressure: {state.model.title}",
        *(f"  {formula}  ->  {value:.5g}" for formula, value in terms.values()),
        *(f"  {line}" for line in text.splitlines()),
        *[f"  {filled}"] * ("\n" not in text),
    ]


def _probabilities(row: pd.Series, name: str) -> list[str]:
    return [
        f"{name} = {row.pf:.3e}, reliability index {number(row.beta, 2)}",
        f"  small leak {probability(row.pf_leak)}, large leak {probability(row.pf_burst)}, "
        f"rupture {probability(row.pf_rupture)}",
        f"  The same pipe with no metal loss: {probability(row.pf_sound)}",
    ]


def _drivers(state: LimitState, flaw: Flaws, show: Display) -> list[str]:
    shares, u = importance(state, flaw), state.uncertainty
    names = sorted(VARIABLES, key=lambda name: -shares.get(name, -1))
    pressures = _PRESSURES * flaw.maop[0]
    curve = zip(_PRESSURES, pressures, against_pressure(state, flaw, pressures), strict=True)
    return [
        "",
        "What drives it: each variable's share of the uncertainty",
        *(
            f"  {f'{shares[n]:.0%}' if n in shares else '':>4}  {n.replace('_', ' '):<13} "
            f"{getattr(u, n).describe()}"
            for n in names
        ),
        "",
        "Pf against operating pressure",
        *(f"  {share:>4.0%}  {show.pressure(p):>10}  {probability(pf)}" for share, p, pf in curve),
    ]


def _segment(result: Result, method: str, s: pd.Series) -> list[str]:
    show, defects = Display.of(result.layers), result.defects
    lines = [
        f"Segment {method}:{s.segment_id}, {show.span(s.from_m, s.to_m)}: {s.status}",
        f"  {show.length(s.length_m)} long, {show.length(s.inspected_m)} inspected, "
        f"{show.length(s.hca_m)} in an HCA",
        f"  {s.n_defects:,} defects, {s.n_repaired:,} repaired"
        + (f"; soil: {s.soil}" if pd.notna(s.soil) else ""),
    ]
    if pd.isna(s.pf):
        return [*lines, "", "Nothing is known of its condition, so it has no Pf."]
    inside = defects[defects["chainage_m"] >= s.from_m].head(s.n_defects)
    inside = inside[inside["counted"] & (inside["pf"] > 0)]
    inside = inside.assign(share=(own := hazard(inside["pf"].to_numpy())) / (own.sum() or 1))
    limit = (
        "none down to a quarter of the MAOP"
        if pd.isna(s.max_pressure_mpa)
        else show.pressure(s.max_pressure_mpa)
    )
    return [
        *lines,
        "",
        *_probabilities(s, "Pf"),
        f"  Lower bound, the worst defect: {probability(s.pf_lower)}",
        f"  Upper bound, 1 - product of (1 - Pf): {probability(s.pf_upper)}",
        f"  Per km: {probability(s.pf_per_km)} against a target of {probability(s.target_per_km)}; "
        f"rank {s['rank']}",
        f"  Highest pressure, up to the MAOP, that meets the target: {limit}",
        "",
        "Main contributors, by share of the upper bound's hazard",
        f"  {'share':>5} {'defect':>8} {'row':>8} {show.axis:>9} {'depth':>6} {'length':>10} "
        f"{'Pf':>8}",
        *(
            f"  {d.share:>5.0%} {d.defect_id:>8} {d.source_row:>8} "
            f"{show.chainage(d.chainage_m):>9} "
            f"{d.depth_pct:>5.0f}% {show.size(d.length_mm):>10} {probability(d.pf):>8}"
            for d in inside.nlargest(_CONTRIBUTORS, "share").itertuples()
        ),
    ]
