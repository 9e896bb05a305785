"""The dig list as a workbook for the field, in the project's display units."""

from pathlib import Path

import pandas as pd
import shapely

from geocorr._core.units import factor
from geocorr.export.spreadsheet import write_workbook
from geocorr.report.display import Display, clock
from geocorr.schema.layers import Layers

_US_UNITS = {"m": "ft", "mm": "in", "mpa": "psi"}
_DIGS = {
    "dig_id": "Dig",
    "year": "Year",
    "reason": "Reason",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "x": "X",
    "y": "Y",
    "from_m": "From",
    "to_m": "To",
    "n_defects": "Defects",
    "pf": "Pf",
    "risk_rank": "Rank by risk",
    "defect_id": "Worst defect",
    "chainage_m": "Chainage",
    "odometer_m": "Odometer",
    "side": "Side",
    "clock": "Clock",
    "depth_pct": "Depth, %",
    "length_mm": "Length",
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
    "dig_id": "Dig", "defect_id": "Defect", "source_row": "Listing row", "latitude": "Latitude",
    "longitude": "Longitude", "chainage_m": "Chainage", "odometer_m": "Odometer", "side": "Side",
    "clock": "Clock", "depth_pct": "Depth, %", "length_mm": "Length", "width_mm": "Width",
    "wall_mm": "Wall", "burst_mpa": "Burst", "erf": "ERF", "pf": "Pf", "response": "Response",
    "criterion": "US repair criterion",
}  # fmt: skip


def write_dig_sheet(layers: Layers, path: Path) -> None:
    """Write the digs, the defects in them, and every defect that meets a US repair criterion."""
    show, defects, digs = Display.of(layers), layers["defects"], layers["digs"]
    defects = defects[defects["dig_id"].notna() | defects["criterion"].notna()]
    x, y = shapely.get_coordinates(defects.geometry).T
    longitude, latitude = shapely.get_coordinates(defects.geometry.to_crs(4326)).T.round(7)
    defects = defects.assign(
        x=x, y=y, latitude=latitude, longitude=longitude, clock=defects["clock_deg"].map(clock)
    )
    digs = digs.merge(
        defects[["defect_id", "x", "y", "latitude", "longitude", "clock"]], "left", "defect_id"
    )
    about = [
        "Coordinates are those of each dig's worst defect: WGS 84, and X and Y in "
        f"{defects.crs.name}.",
        "An offset runs from the weld or marker to that defect, and is positive in the direction "
        "of chainage.",
        "Clock positions are as the tool reported them, looking the way it ran.",
        "A dig is due by the inspection's anniversary in its year."
        if layers["forecast"]["year"].min()
        else "The inspection has no date, so years count from it: a dig in year 0 is due now.",
        "Positions rest on the tool's odometer. Measure from a marker, and confirm the weld "
        "before cutting.",
    ]
    sheets = {
        "Digs": _sheet(digs, _DIGS, show),
        "Defects in digs": _sheet(
            defects.dropna(subset="dig_id").sort_values("dig_id", kind="stable"), _DEFECTS, show
        ),
        "US repair criteria": _sheet(defects.dropna(subset="criterion"), _DEFECTS, show),
        "Notes": pd.DataFrame({"Note": about}),
    }
    write_workbook(sheets, path)


def _sheet(table: pd.DataFrame, titles: dict[str, str], show: Display) -> pd.DataFrame:
    columns = {}
    for name in (name for name in titles if name in table):
        title, values, unit = titles[name], table[name], name.rpartition("_")[2]
        if unit in _US_UNITS:
            shown = _US_UNITS[unit] if show.us else unit
            title, values = (
                f"{title}, {shown.replace('mpa', 'MPa')}",
                (values * factor(unit, shown)).round(3),
            )
        columns[title] = values
    return pd.DataFrame(columns)
