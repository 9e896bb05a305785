"""The dig list as a workbook for the field, in the project's display units."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from geocorr._core.units import factor
from geocorr.export.spreadsheet import write_workbook
from geocorr.report.display import Display, clock
from geocorr.schema.layers import Layers

_METRIC_UNITS = {"m": "m", "mm": "mm", "mpa": "MPa"}
_US_UNITS = {"m": "ft", "mm": "in", "mpa": "psi"}
_DIGS = {
    "dig_id": "Dig",
    "year": "Year",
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
    "erf": "ERF",
    "pf": "Pf",
    "response": "Response",
    "criterion": "US repair criterion",
}


def write_dig_sheet(layers: Layers, path: Path) -> None:
    """Write the digs, the defects in them, and every defect that meets a US repair criterion."""
    show = Display.of(layers)
    defects = layers["defects"]
    listed = _with_places(defects[defects["dig_id"].notna() | defects["criterion"].notna()])
    places = listed[["defect_id", "x", "y", "latitude", "longitude", "clock"]]
    digs = layers["digs"].merge(places, how="left", on="defect_id")
    in_digs = listed.dropna(subset="dig_id").sort_values("dig_id", kind="stable")
    sheets = {
        "Digs": _sheet(digs, _DIGS, show),
        "Defects in digs": _sheet(in_digs, _DEFECTS, show),
        "US repair criteria": _sheet(listed.dropna(subset="criterion"), _DEFECTS, show),
        "Notes": pd.DataFrame({"Note": _notes(layers)}),
    }
    write_workbook(sheets, path)


def _with_places(defects: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    x, y = shapely.get_coordinates(defects.geometry).T
    longitude, latitude = shapely.get_coordinates(defects.geometry.to_crs(4326)).T.round(7)
    clocks = defects["clock_deg"].map(clock)
    return defects.assign(x=x, y=y, latitude=latitude, longitude=longitude, clock=clocks)


def _notes(layers: Layers) -> list[str]:
    is_dated = layers["forecast"]["year"].min() != 0
    if is_dated:
        on_years = "A dig is due by the inspection's anniversary in its year."
    else:
        on_years = "The inspection has no date, so years count from it: a dig in year 0 is due now."
    return [
        "Coordinates are those of each dig's worst defect: WGS 84, and X and Y in "
        f"{layers['defects'].crs.name}.",
        "An offset runs from the weld or marker to that defect, and is positive in the direction "
        "of chainage.",
        "Clock positions are as the tool reported them, looking the way it ran.",
        on_years,
        "Positions rest on the tool's odometer. Measure from a marker, and confirm the weld "
        "before cutting.",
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
