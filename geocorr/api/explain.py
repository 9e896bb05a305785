"""The arithmetic behind one defect or segment, in words."""

import os
import re

import numpy as np
import pandas as pd

from geocorr._core.phrases import probability
from geocorr._core.units import factor
from geocorr.errors import InputError
from geocorr.project.reliability import Reliability
from geocorr.reliability.bounds import hazard
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.sensitivity import against_pressure, as_for, importance
from geocorr.reliability.steps.defects import flaws_of
from geocorr.reliability.variables import VARIABLES, Variable
from geocorr.report.burst_working import burst_working
from geocorr.report.defect_history import history_lines
from geocorr.report.display import Display, clock, number
from geocorr.result import Result, as_result, needing_whole
from geocorr.schema.record import settings_of

_PRESSURES = np.array([0.6, 0.7, 0.8, 0.9, 1.0, 1.1])  # shares of the MAOP
_CONTRIBUTORS = 10
# A method's name may end in a digit only if a colon follows.
_ITEM = re.compile(r"(?:(?P<method>[a-z]\w*(?=:)|[a-z_]+?)[\s:/#_-]*)?(?P<id>\d+)")


def explain(result: Result | str | os.PathLike[str], item: int | str) -> str:
    """Show how a defect's or a segment's failure probability comes about.

    Parameters
    ----------
    result
        A result, or the path of a stored one.
    item
        A ``defect_id`` such as ``17``, or a method and ``segment_id`` such as ``"soil:4"``.

    Returns
    -------
    str
        For a defect, the burst formula with its numbers, its readings and forecast, and what drives
        its Pf. For a segment, its bounds and main contributors.

    Examples
    --------
    >>> import geocorr, geopandas, pandas
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
    >>> run = pandas.DataFrame({"distance_m": [90, 1200], "depth_pct": [25, 62], "length_mm": 90})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> result = geocorr.assess(
    ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
    ... )
    >>> print(geocorr.explain(result, 2))
    Defect 2, row ... of the listing
    ...
      ERF = MAOP / (0.72 P) = 10.000 / ...
    >>> print(geocorr.explain(result, "static:2"))
    Segment static:2, ...
    """
    result = as_result(result)
    with needing_whole(result):
        return _explanation(result, item)


def _explanation(result: Result, item: str | int) -> str:
    defects = result.defects
    match = _ITEM.fullmatch(str(item).strip().lower())
    if match is None:
        raise InputError(
            f'"{item}" is not an ID. Give a defect_id such as 17, or a segment such as soil:4.'
        )
    method = match["method"]
    if method in (None, "d", "defect", "defects"):
        lines = _defect_lines(result, _row(defects, "defect_id", int(match["id"])))
    else:
        segment = _row(result.segments(method), "segment_id", int(match["id"])).iloc[0]
        lines = _segment_lines(result, method, segment)
    return "\n".join(lines)


def _row(table: pd.DataFrame, column: str, value: int) -> pd.DataFrame:
    row = table[table[column] == value]
    if row.empty:
        known = f"they run from 1 to {len(table)}" if len(table) else "this result has none"
        raise InputError(f"There is no {column} {value}; {known}.")
    return row


def _defect_lines(result: Result, row: pd.DataFrame) -> list[str]:
    defect = row.iloc[0]
    show = Display.of(result.layers)
    state = Reliability.model_validate(settings_of(result.layers, "reliability")).limit_state
    flaw = flaws_of(row)

    lines = [*_defect_heading(defect, show), *_factor_lines(result, defect)]
    if pd.notna(defect.get("group_length_mm")):
        flaw = flaw.with_changes(
            depth=[defect.group_depth_pct / 100],
            length=[defect.group_length_mm],
            width=[defect.group_width_mm],
        )
        lines.append(
            "  It carries a group of interacting defects, whose combined size is used below."
        )
    if pd.notna(defect.get("reported_depth_pct")):
        lines.append(f"  Its depth was measured. The listing gives {defect.reported_depth_pct:g}%.")
    if not defect.counted:
        lines.append("  A cluster or group stands for it in segment Pf.")
    lines += ["", *burst_working(state.model, flaw[0], show)]
    lines += _burst_and_erf(defect, state, show)
    lines += _by_the_rules(defect, show)
    lines += _its_dig(result, defect)
    if defect.repaired:
        return [
            *lines,
            "",
            "It is under a sleeve or wrap, so its Pf today is 0.",
            *history_lines(result.layers, defect),
        ]
    lines += ["", *_probabilities(defect)]
    lines += history_lines(result.layers, defect)
    lines += ["", *_drivers(state, flaw, show)]
    lines += ["", *_pressure_curve(state, flaw, show)]
    return lines


def _defect_heading(defect: pd.Series, show: Display) -> list[str]:
    chainage = f"{show.axis} {show.chainage(defect.chainage_m)}"
    facts = [chainage, defect.side, defect.kind, f"clock {clock(defect.clock_deg)}"]
    return [
        f"Defect {defect.defect_id}, row {defect.source_row} of the listing",
        "  " + ", ".join(fact for fact in facts if pd.notna(fact)),
    ]


def _burst_and_erf(defect: pd.Series, state: LimitState, show: Display) -> list[str]:
    pressure = defect.get("pressure_mpa", defect.maop_mpa)
    safe_share = defect.design_factor * state.model.safe_share
    scale = factor("mpa", show.pressure_unit.lower())
    digits = 1 if show.us else 3
    ratio = f"{scale * pressure:.{digits}f} / {scale * safe_share * defect.burst_mpa:.{digits}f}"
    lines = [
        f"  P = {show.pressure(defect.burst_mpa, '.3f')}",
        f"  ERF = MAOP / ({safe_share:.3g} P) = {ratio} = {number(defect.erf, 3)}",
    ]
    if pressure != defect.maop_mpa:
        head = show.pressure(pressure - defect.maop_mpa, "+.3f")
        lines.append(f"  The MAOP here includes {head} of static head.")
    if not defect.in_range:
        lines.append("  The defect is outside this model's range of validity.")
    return lines


def _by_the_rules(defect: pd.Series, show: Display) -> list[str]:
    by_area = {
        "By effective area": "burst_effective_mpa",
        "By the vendor's effective area": "vendor_effective_mpa",
    }
    lines = [
        f"  {title}: {show.pressure(defect[name])}"
        for title, name in by_area.items()
        if pd.notna(defect.get(name))
    ]
    if pd.isna(defect.get("rule_burst_mpa")):
        return lines
    return [
        *lines,
        "",
        f"The repair rules judge it {defect.rule_depth_pct:.0f}% deep, and at "
        f"{show.pressure(defect.rule_burst_mpa)} with any defects that it interacts with",
        f"  {defect.response}: {defect.criterion}"
        if pd.notna(defect.response)
        else "  It meets none.",
    ]


def _its_dig(result: Result, defect: pd.Series) -> list[str]:
    """Say when the defect is dug, and why. That may be sooner than its own rule asks."""
    if pd.isna(defect.get("dig_id")):
        return []
    dig = _row(result.layers["digs"], "dig_id", defect.dig_id).iloc[0]
    due = dig.get("due") if pd.notna(dig.get("due")) else f"year {dig.year}"
    return ["", f"It is in dig {dig.dig_id}, due by {due}", f"  {dig.reason}"]


def _probabilities(row: pd.Series) -> list[str]:
    return [
        f"Pf = {row.pf:.3e}, reliability index {number(row.beta, 2)}",
        f"  small leak {probability(row.pf_leak)}, large leak {probability(row.pf_burst)}, "
        f"rupture {probability(row.pf_rupture)}",
        f"  The same pipe with no metal loss: {probability(row.pf_sound)}",
    ]


def _drivers(state: LimitState, flaw: Flaws, show: Display) -> list[str]:
    shares = importance(state, flaw)
    state = as_for(state, flaw)
    lines = ["What drives it: each variable's share of the uncertainty"]
    for name in sorted(VARIABLES, key=lambda name: -shares.get(name, -1)):
        share = f"{shares[name]:.0%}" if name in shares else ""
        distribution = _distribution(name, getattr(state.uncertainty, name), show)
        lines.append(f"  {share:>4}  {name.replace('_', ' '):<13} {distribution}")
    return lines


def _distribution(name: str, variable: Variable, show: Display) -> str:
    """Describe a variable. Only the error in length has a unit."""
    if name != "length_error" or not show.us:
        return variable.describe()
    return f"{variable.times(factor('mm', 'in')).describe()} in"


def _pressure_curve(state: LimitState, flaw: Flaws, show: Display) -> list[str]:
    pressures = _PRESSURES * flaw.maop[0]
    pfs = against_pressure(state, flaw, pressures)
    lines = ["Pf against operating pressure"]
    for share, pressure, pf in zip(_PRESSURES, pressures, pfs, strict=True):
        lines.append(f"  {share:>4.0%}  {show.pressure(pressure):>10}  {probability(pf)}")
    return lines


def _segment_lines(result: Result, method: str, segment: pd.Series) -> list[str]:
    show = Display.of(result.layers)
    lines = [*_segment_heading(method, segment, show), *_factor_lines(result, segment)]
    if pd.isna(segment.pf):
        return [*lines, "", "Nothing is known of its condition, so it has no Pf."]
    lines += ["", *_probabilities(segment), *_bounds_and_target(segment, show)]
    lines += ["", *_contributors(result.defects, segment, show)]
    return lines


def _factor_lines(result: Result, row: pd.Series) -> list[str]:
    """Give the value of each factor at a defect or in a segment, and what sets it apart."""
    lines = []
    for tested in result.layers.get("factors", pd.DataFrame()).itertuples():
        value = row.get(tested.column_name)
        if pd.notna(value):
            unit = "" if pd.isna(tested.unit) else f" {tested.unit}"
            lines.append(
                f"  {tested.factor}: {value if isinstance(value, str) else f'{value:.4g}{unit}'}"
            )
    if pd.notna(row.get("set_apart_by")):
        lines.append(f"  Set apart by: {row.set_apart_by}")
    return lines


def _segment_heading(method: str, segment: pd.Series, show: Display) -> list[str]:
    span = show.span(segment.from_m, segment.to_m)
    soil = f"; soil: {segment.soil}" if pd.notna(segment.soil) else ""
    return [
        f"Segment {method}:{segment.segment_id}, {span}: {segment.status}",
        f"  {show.length(segment.length_m)} long, {show.length(segment.inspected_m)} inspected, "
        f"{show.length(segment.hca_m)} in an HCA",
        f"  {segment.n_defects:,} defects, {segment.n_repaired:,} repaired{soil}",
    ]


def _bounds_and_target(segment: pd.Series, show: Display) -> list[str]:
    if pd.isna(segment.max_pressure_mpa):
        pressure = "none down to a quarter of the MAOP"
    else:
        pressure = show.pressure(segment.max_pressure_mpa)
    return [
        f"  Lower bound, the worst defect: {probability(segment.pf_lower)}",
        f"  Upper bound, 1 - product of (1 - Pf): {probability(segment.pf_upper)}",
        f"  Per {show.unit_length}: {show.pf(segment.pf_per_km)} against a target of "
        f"{show.pf(segment.target_per_km)}; rank {segment['rank']}",
        f"  Highest pressure, up to the MAOP, that meets the target: {pressure}",
    ]


def _contributors(defects: pd.DataFrame, segment: pd.Series, show: Display) -> list[str]:
    inside = defects[defects["chainage_m"] >= segment.from_m].head(segment.n_defects)
    counted = inside[inside["counted"] & (inside["pf"] > 0)]
    hazards = hazard(counted["pf"].to_numpy())
    largest = counted.assign(share=hazards / (hazards.sum() or 1)).nlargest(_CONTRIBUTORS, "share")
    lines = [
        "Main contributors, by share of the upper bound's hazard",
        f"  {'share':>5} {'defect':>8} {'row':>8} {show.axis:>9} {'depth':>6} {'length':>10} "
        f"{'Pf':>8}",
    ]
    for defect in largest.itertuples():
        lines.append(
            f"  {defect.share:>5.0%} {defect.defect_id:>8} {defect.source_row:>8} "
            f"{show.chainage(defect.chainage_m):>9} {defect.depth_pct:>5.0f}% "
            f"{show.size(defect.length_mm):>10} {probability(defect.pf):>8}"
        )
    return lines
