"""The dig list as a workbook for the field, in the project's display units."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocorr._core.units import factor
from geocorr.export.spreadsheet import write_workbook
from geocorr.referencing.geometry import stored_route
from geocorr.report.answer import answer_of, digs_of, is_dated
from geocorr.report.display import Display, clock
from geocorr.schema.layers import Layers
from geocorr.schema.record import settings_of

_METRIC_UNITS = {"m": "m", "mm": "mm", "mpa": "MPa"}
_US_UNITS = {"m": "ft", "mm": "in", "mpa": "psi"}
_DIGS = {
    "dig_id": "Dig",
    "basis": "Basis",
    "due": "Due",
    "year": "Year",
    "committed": "Committed",
    "overdue": "Overdue",
    "reduced_pressure_mpa": "Hold pressure at",
    "reason": "Reason",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "x": "X",
    "y": "Y",
    "from_station": "From station",
    "to_station": "To station",
    "from_m": "From",
    "to_m": "To",
    "n_defects": "Defects",
    "pf": "Pf",
    "risk_rank": "Rank by risk",
    "defect_id": "Worst defect",
    "source_row": "Listing row",
    "station": "Station",
    "chainage_m": "Chainage",
    "odometer_m": "Odometer",
    "side": "Side",
    "clock": "Clock",
    "depth_pct": "Depth, %",
    "length_mm": "Length",
    "joint_name": "Joint",
    "weld_name": "Nearest weld",
    "weld_odometer_m": "Weld odometer",
    "weld_offset_m": "Offset from weld",
    "marker_name": "Nearest marker",
    "marker_odometer_m": "Marker odometer",
    "marker_offset_m": "Offset from marker",
    "hca_m": "In HCA",
    "criterion": "US repair criteria",
}
_DEFECTS = {
    "dig_id": "Dig",
    "defect_id": "Defect",
    "source_row": "Listing row",
    "joint_name": "Joint",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "station": "Station",
    "chainage_m": "Chainage",
    "odometer_m": "Odometer",
    "side": "Side",
    "clock": "Clock",
    "depth_pct": "Depth, %",
    "length_mm": "Length",
    "width_mm": "Width",
    "wall_mm": "Wall",
    "burst_mpa": "Burst",
    "burst_effective_mpa": "Burst by effective area",
    "vendor_effective_mpa": "Vendor's effective area",
    "rule_burst_mpa": "Failure pressure for the rules",
    "erf": "ERF",
    "pf": "Pf",
    "response": "Response",
    "criterion": "US repair criterion",
}
# Left empty for the crew. `field_digs` reads the first two back.
_FOR_THE_CREW = {
    "field_depth_pct": "Field depth, %",
    "field_length_mm": "Field length",
    "work": "Work done",
    "day": "Dug on",
    "remarks": "Crew's remarks",
}


def write_dig_sheet(layers: Layers, path: Path) -> None:
    """Write the digs, the defects in them, and every finding that meets a repair rule."""
    show = Display.of(layers)
    in_digs = _with_places(_findings_with(layers, "dig_id"), layers)
    in_digs = in_digs.assign(**dict.fromkeys(_FOR_THE_CREW, np.nan))
    digs = _with_places(digs_of(layers), layers)
    holds = digs["reduced_pressure_mpa"].map(show.rounded_down, na_action="ignore")
    sheets = {
        "Digs": _sheet(digs.assign(reduced_pressure_mpa=holds), _DIGS, show),
        "Defects in digs": _sheet(in_digs, _DEFECTS | _FOR_THE_CREW, show),
        "US repair criteria": _sheet(
            _with_places(_findings_with(layers, "criterion"), layers), _DEFECTS, show
        ),
        "Notes": pd.DataFrame({"Note": _notes(layers)}),
    }
    if settings_of(layers, "rules").get("code", "us") != "us":
        sheets = {
            _without_us(name): sheet.rename(columns=_without_us) for name, sheet in sheets.items()
        }
    write_workbook(sheets, path)


def _without_us(title: str) -> str:
    return title.replace("US repair", "Repair")


def _findings_with(layers: Layers, column: str) -> pd.DataFrame:
    """Return the defects, features and rejected rows that have a value in a column, by dig."""
    tables = [layers[name] for name in ("defects", "features", "rejected")]
    met = [pd.DataFrame(table).dropna(subset=column) for table in tables if column in table]
    others = [table.dropna(axis=1, how="all") for table in met[1:] if len(table)]
    return pd.concat([met[0], *others], ignore_index=True).sort_values("dig_id", kind="stable")


def _with_places(rows: pd.DataFrame, layers: Layers) -> pd.DataFrame:
    chainage = rows["chainage_m"].to_numpy(float)
    points = gpd.GeoSeries(stored_route(layers).points(chainage), crs=layers["centreline"].crs)
    x, y = shapely.get_coordinates(points).T
    longitude, latitude = shapely.get_coordinates(points.to_crs(4326)).T.round(7)
    clocks = rows["clock_deg"].map(clock)
    return rows.assign(x=x, y=y, latitude=latitude, longitude=longitude, clock=clocks)


def _notes(layers: Layers) -> list[str]:
    answer = answer_of(layers)
    if is_dated(layers):
        on_years = "A dig is due by its date. Immediate ones are due at once."
    else:
        on_years = "The inspection has no date, so years count from it: a dig in year 0 is due now."
    return [
        answer.immediate,
        answer.digs_due,
        "Coordinates are those of each dig's worst defect: WGS 84, and X and Y in "
        f"{layers['defects'].crs.name}.",
        "An offset runs from the weld or marker to that defect, and is positive in the direction "
        "of chainage.",
        "Clock positions are as the tool reported them, looking the way it ran.",
        on_years,
        "A dig that is not committed is indicative: the next inspection will revise it.",
        "Positions rest on the tool's odometer. Measure from a marker, and confirm the weld "
        "before cutting.",
        'Write each measured depth into "Defects in digs". Save the file outside the results '
        'folder, and name it under [[inspection]]: field_digs = { path = "digs.xlsx" }.',
    ]


def _sheet(table: pd.DataFrame, titles: dict[str, str], show: Display) -> pd.DataFrame:
    """Put columns under their titles, converting those whose names end in a unit."""
    units = _US_UNITS if show.us else _METRIC_UNITS
    columns = {}
    for name, title in titles.items():
        if name not in table:
            continue
        suffix = name.rpartition("_")[2]
        if suffix in units:
            converted = table[name] * factor(suffix, units[suffix].lower())
            columns[f"{title}, {units[suffix]}"] = converted.round(3)
        else:
            columns[title] = table[name]
    return pd.DataFrame(columns)
