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


def weld_before(line: LineData, dig: Any) -> pd.Series | None:
    """Return the last weld at or before a dig's worst defect, if it is near enough."""
    welds = line.welds
    before = welds[welds["chainage_m"].between(dig.chainage_m - _NEAR_WELD_M, dig.chainage_m)]
    return before.iloc[-1] if len(before) else None


def coordinates_of(line: LineData, digs: pd.DataFrame) -> list[list[tuple[str, str]]]:
    """Return the rows that give each dig's coordinates."""
    route = line.route
    points = gpd.GeoSeries(route.points(digs["chainage_m"]), crs=route.crs)
    rows = []
    for point, degrees in zip(points, points.to_crs(4326), strict=True):
        rows.append([("Latitude, longitude", f"{degrees.y:.6f}, {degrees.x:.6f} (WGS 84)")])
        if route.crs.is_projected:
            rows[-1].append(("X, Y", f"{point.x:,.1f}, {point.y:,.1f} ({route.crs.name})"))
    return rows


def place_rows(line: LineData, dig: Any) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each fact that locates a dig's worst defect."""
    show = line.show
    yield (
        "Dig from, to",
        f"{show.span(dig.from_m, dig.to_m)} ({distance_text(dig.to_m - dig.from_m, line)})",
    )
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
    for noun, rows, reach in (("Weld", line.welds, _NEAR_WELD_M), ("Marker", line.markers, np.inf)):
        offsets = rows["chainage_m"] - dig.chainage_m
        yield f"{noun} before it", _from(rows[offsets.between(-reach, 0)].tail(1), dig, line)
        yield f"{noun} after it", _from(rows[offsets.between(0, reach, "right")].head(1), dig, line)
    way = "rising" if run_direction(line.layers) > 0 else "falling"
    yield (
        "Directions",
        f"Before is at a lower chainage. Clocks face the way the tool ran: {way} chainage.",
    )


def _from(nearest: pd.DataFrame, dig: Any, line: LineData) -> str:
    """Say how far a weld or marker is from a dig's worst defect."""
    if nearest.empty:
        return "none is listed nearby"
    row = nearest.iloc[0]
    name = row["label"] if pd.notna(row["label"]) else row["kind"]
    place = f"{line.show.axis} {line.show.chainage(row['chainage_m'])}"
    return f"{distance_text(abs(along_pipe(row, dig)), line)} away: {name}, {place}"
