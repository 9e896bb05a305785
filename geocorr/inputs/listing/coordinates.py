"""A table's coordinates, from its geometry or from two columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._core.arrays import Floats
from geocorr.errors import quoted
from geocorr.inputs.layers.vector import crs_named
from geocorr.inputs.tables.cells import texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.words.headers import parse_header

_COORDINATE_UNITS = ("deg", "m", "ft", "usft")
_SEXAGESIMAL = (
    r"^([-NSEW]?)\s*(\d{1,3})[°º:\s]+(\d{1,2}(?:\.\d+)?)['′’:\s]*"
    r"(\d{1,2}(?:\.\d+)?)?[\"″”'\s]*([NSEWO]?)$"
)


@dataclass(frozen=True)
class Coordinates:
    """A point for each row, NaN where it has none."""

    x: Floats
    y: Floats
    crs: CRS


def read_coordinates(columns: Columns, *, needed: bool = False) -> Coordinates | None:
    """Return the rows' own coordinates. Unless they are `needed`, those with no CRS are left."""
    geometry = columns.table.geometry
    if geometry is not None and "x" not in columns.source.columns:
        points = shapely.centroid(geometry.to_numpy())
        points[shapely.is_empty(points)] = None
        return Coordinates(shapely.get_x(points), shapely.get_y(points), geometry.crs)
    if not all(columns.find(role, _COORDINATE_UNITS, firm=True) for role in "xy"):
        columns.used.pop("x", None)
        return None
    x = _coordinate(columns, "x")
    y = _coordinate(columns, "y")
    if columns.source.swap_axes:
        x, y = y, x
    is_placed = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0))
    if not is_placed.any():
        return None
    crs = _crs(columns, x[is_placed], y[is_placed], needed)
    if crs is None:
        del columns.used["x"], columns.used["y"]
        return None
    columns.report("x", crs.name)
    columns.report("y", crs.name)
    return Coordinates(np.where(is_placed, x, np.nan), np.where(is_placed, y, np.nan), crs)


def _crs(columns: Columns, x: Floats, y: Floats, needed: bool) -> CRS | None:
    is_latitude = "latitude" in parse_header(columns.used["y"]).words
    if columns.source.crs:
        crs = crs_named(columns.source.crs, columns.label)
        is_in_degrees = is_latitude and crs.is_projected and np.median(np.abs(y)) <= 90
        return (crs.geodetic_crs or crs) if is_in_degrees else crs
    if is_latitude:
        columns.notes.assume(f"{columns.label}: latitude and longitude are taken to be WGS 84.")
        return CRS("EPSG:4326")
    names = f"{quoted(columns.used['x'])} and {quoted(columns.used['y'])}"
    question = f"The coordinates in {names} have no CRS. Which is it?"
    are_degrees = np.abs(x).max() <= 180 and np.abs(y).max() <= 90
    example = "EPSG:4326" if are_degrees else "EPSG:..."
    if needed or "x" in columns.source.columns:
        columns.questions.require(question, crs=example)
    else:
        columns.questions.doubt("crs", question, "They are not used.", instead={"crs": example})
    return None


def _coordinate(columns: Columns, role: str) -> Floats:
    numbers = columns.numbers(columns.used[role])
    values = numbers.values.copy()
    if numbers.unreadable.any():
        texts = texts_of(columns.cells(role))[numbers.unreadable]
        parts = texts.str.upper().str.replace(",", ".").str.extract(_SEXAGESIMAL)
        degrees, minutes, seconds = (pd.to_numeric(parts[n]).astype(float) for n in (1, 2, 3))
        sign = np.where(parts[[0, 4]].isin(list("-SWO")).any(axis=1), -1, 1)
        values[numbers.unreadable] = sign * (degrees + minutes / 60 + seconds.fillna(0) / 3600)
    columns.doubt_unreadable(role, numbers.unreadable & np.isnan(values))
    return values
