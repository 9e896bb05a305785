"""Where a dig is, in the terms that a crew uses to find it."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geocorr._core.units import factor
from geocorr.export.sheets.line_data import LineData
from geocorr.report.display import clock
from geocorr.report.unrolled import run_direction

_NEAR_WELD_M = 30.0


def distance_text(metres: float, line: LineData) -> str:
    """Show a distance as it is measured with a tape."""
    unit = line.show.distance_unit
    return f"{metres * factor('m', unit):,.2f} {unit}"


def along_pipe(start: Any, end: Any) -> float:
    """Return the distance between two rows by the odometer, with the sign of the chainage."""
    by_chainage = end.chainage_m - start.chainage_m
    by_odometer = abs(end.odometer_m - start.odometer_m)
    return float(by_chainage if pd.isna(by_odometer) else np.copysign(by_odometer, by_chainage))


def upstream_weld(line: LineData, dig: Any) -> pd.Series | None:
    """Return the last weld that the tool passed before a dig's worst defect, if it is near."""
    direction = run_direction(line.layers)
    welds = line.welds[::direction]
    behind = welds[(direction * (dig.chainage_m - welds["chainage_m"])).between(0, _NEAR_WELD_M)]
    return behind.iloc[-1] if len(behind) else None


def coordinates_of(line: LineData, digs: pd.DataFrame) -> list[list[tuple[str, str]]]:
    """Return the rows that give each dig's coordinates."""
    route = line.route
    points = gpd.GeoSeries(route.points(digs["chainage_m"]), crs=route.crs)
    rows = []
    for point, degrees in zip(points, points.to_crs(4326), strict=True):
        rows.append([("Latitude, longitude", f"{degrees.y:.6f}, {degrees.x:.6f} (WGS 84)")])
        if route.crs.is_projected:
            rows[-1].append(("X, Y", f"{point.x:.1f}, {point.y:.1f} ({route.crs.name})"))
    return rows


def place_rows(line: LineData, dig: Any) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each fact that locates a dig's worst defect."""
    show = line.show
    yield (
        "Dig from, to",
        f"{show.span(dig.from_m, dig.to_m)} ({distance_text(dig.to_m - dig.from_m, line)})",
    )
    if (weld := upstream_weld(line, dig)) is not None:
        ends = sorted(
            run_direction(line.layers) * (np.array([dig.from_m, dig.to_m]) - weld.chainage_m)
        )
        first, last = (distance_text(end, line) for end in ends)
        yield "", f"{first} to {last} downstream of the upstream weld"
    facts = [f"{show.axis} {show.chainage(dig.chainage_m)}", f"listing row {dig.source_row}"]
    if pd.notna(dig.odometer_m):
        facts.append(f"odometer {distance_text(dig.odometer_m, line)}")
    yield "Worst defect", ", ".join(facts)
    sizes = [
        dig.side,
        f"{dig.depth_pct:.0f}% deep",
        f"{show.size(dig.length_mm)} long",
        f"at {clock(dig.clock_deg)}",
    ]
    values = (dig.side, dig.depth_pct, dig.length_mm, dig.clock_deg)
    yield "", ", ".join(text for text, value in zip(sizes, values, strict=True) if pd.notna(value))
    if pd.notna(dig.joint_name):
        yield "Joint", dig.joint_name
    direction = run_direction(line.layers)
    for noun, rows, reach in (("Weld", line.welds, _NEAR_WELD_M), ("Marker", line.markers, np.inf)):
        in_run_order = rows[::direction]
        ahead = direction * (in_run_order["chainage_m"] - dig.chainage_m)
        yield f"{noun} upstream", _from(in_run_order[ahead.between(-reach, 0)].tail(1), dig, line)
        downstream = in_run_order[ahead.between(0, reach, "right")].head(1)
        yield f"{noun} downstream", _from(downstream, dig, line)
    stations = line.route.stationing.stations([dig.chainage_m + 0.01, dig.chainage_m + 0.02])
    way = "higher" if direction * (stations[1] - stations[0]) > 0 else "lower"
    yield (
        "Downstream",
        f"is the way that the tool ran, to {way} {show.axis} numbers. Clocks face that way.",
    )


def _from(nearest: pd.DataFrame, dig: Any, line: LineData) -> str:
    """Say how far a weld or marker is from a dig's worst defect."""
    if nearest.empty:
        return "none is listed nearby"
    row = nearest.iloc[0]
    name = row["label"] if pd.notna(row["label"]) else row["kind"]
    place = f"{line.show.axis} {line.show.chainage(row['chainage_m'])}"
    return f"{distance_text(abs(along_pipe(row, dig)), line)} away: {name}, {place}"
