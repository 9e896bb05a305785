"""One defect's readings over the runs, and its depth in the years ahead, as lines of text."""

import math

import pandas as pd

from geocorr.report.answer import next_inspection_text
from geocorr.report.display import Display
from geocorr.schema.layers import Layers
from geocorr.schema.record import run_date

_MOST_YEARS = 5  # that are shown, evenly spread over the forecast


def history_lines(layers: Layers, defect: pd.Series) -> list[str]:
    """Return the lines, each part after a blank one. A result of version 0.1.0 gives none."""
    return [*_readings(layers, defect), *_years_ahead(layers, defect)]


def _readings(layers: Layers, defect: pd.Series) -> list[str]:
    if "earlier_readings" not in layers:
        return []
    readings = layers["earlier_readings"]
    earlier = readings[readings["defect_id"] == defect.defect_id]
    lines = ["", "Its depth in each run"]
    for row in earlier.itertuples():
        kind = ", as a mill flaw" if row.kind == "manufacturing" else ""
        lines.append(
            f"  {row.date}  {row.depth_pct:>3.0f}%  row {row.source_row}{kind}; the match is "
            f"{row.confidence:.0%} sure"
        )
    first_seen = f"; not seen before ({defect.match})" if earlier.empty else ""
    latest = f"  {run_date(layers)}  {defect.depth_pct:>3.0f}%  row {defect.source_row}{first_seen}"
    return [*lines, latest]


def _years_ahead(layers: Layers, defect: pd.Series) -> list[str]:
    if not defect.get("rate_high_mm_yr", 0) > 0:
        return []
    show = Display.of(layers)
    rate = f"{show.rate(defect.rate_mm_yr)} {show.rate_unit}"
    if defect.rate_high_mm_yr > defect.rate_mm_yr:
        rate += f", and {show.rate(defect.rate_high_mm_yr)} in the high case"
    lines = ["", f"Its depth with no dig, and the likely range. It grows by {rate}"]

    calendar = layers["forecast"]["year"].unique()
    step = math.ceil((len(calendar) - 1) / _MOST_YEARS)
    for years in range(len(calendar) - 1, 0, -step)[::-1]:
        expected, low, high = (
            min(defect.depth_pct + 100 * years * defect[name] / defect.wall_mm, 100)
            for name in ("rate_mm_yr", "slowest_mm_yr", "fastest_mm_yr")
        )
        when = calendar[years] if calendar[0] else f"year {years:>2}"
        lines.append(f"  {when}  {expected:>3.0f}%  from {low:.0f} to {high:.0f}%")
    inspection = next_inspection_text(layers)
    if inspection and pd.notna(defect.next_depth_pct):
        reading = f"{defect.next_depth_low_pct:.0f} to {defect.next_depth_high_pct:.0f}%"
        lines.append(f"  With sizing error, the next run ({inspection}) should read {reading}.")
        lines.append("  That range allows for extreme readings being partly sizing error.")
    watched = layers.get("watch_list", pd.DataFrame(columns=["defect_id", "own_rate_mm_yr"]))
    for own_rate in watched["own_rate_mm_yr"][watched["defect_id"] == defect.defect_id]:
        lines.append(
            f"  It is on the watch list: its own readings show {show.rate(own_rate)} "
            f"{show.rate_unit}, which this forecast does not use."
        )
    return lines
