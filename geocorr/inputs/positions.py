"""Where a listing's rows are: along the odometer, and on the ground."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._typing import Bools, Floats
from geocorr.errors import InputError
from geocorr.inputs.columns import Columns, setting
from geocorr.inputs.headers import parse_header
from geocorr.inputs.layers import crs_named
from geocorr.units import METRES


@dataclass(frozen=True)
class Coordinates:
    """A point for each row, NaN where it has none."""

    x: Floats
    y: Floats
    crs: CRS


def read_odometer(columns: Columns, is_weld: Bools) -> Floats | None:
    """Return each row's distance in metres, from its own column or from weld plus offset."""
    odometer = columns.quantity("distance", "m")
    if "distance" in columns.used and not np.isnan(odometer).any():
        return odometer
    if not columns.find("weld_offset", METRES, firm="distance" in columns.used):
        return odometer if "distance" in columns.used else None
    weld = _weld_positions(columns, np.where(is_weld, odometer, np.nan))
    if weld is None:
        return odometer if "distance" in columns.used else None
    # Vendors differ on the sign of the distance to the upstream weld.
    offset = np.where(is_weld, 0.0, np.abs(columns.quantity("weld_offset", "m")))
    return np.where(np.isnan(odometer), weld + offset, odometer)


def _weld_positions(columns: Columns, of_weld_rows: Floats) -> Floats | None:
    if columns.find("weld_distance", METRES):
        of_weld_rows = columns.quantity("weld_distance", "m")
    known = pd.Series(of_weld_rows)
    joints = columns.cells("joint").ffill().to_numpy() if "joint" in columns.used else None
    if known.notna().any():
        if joints is None:
            return known.ffill().to_numpy()
        return known.fillna(known.groupby(joints).transform("first")).to_numpy()
    if "distance" in columns.used or joints is None or not columns.find("joint_length", METRES):
        return None
    number = pd.Series(columns.numbers(columns.used["joint"]).values).ffill()
    lengths = pd.Series(columns.quantity("joint_length", "m")).groupby(number).first()
    steps = np.diff(lengths.index)
    if lengths.empty or lengths.iloc[:-1].isna().any() or np.any(steps > np.median(steps)):
        raise InputError(
            f"{columns.label} places rows by joint and offset, but some joints or their "
            "lengths are "
            "not listed, so distances cannot be added up. Add the weld rows, or name a column of "
            f"distances:{setting('columns', 'distance', '...')}"
        )
    columns.notes.assume(
        f"{columns.label} has no odometer. Joint lengths are added up from joint "
        f"{lengths.index[0]:g}, which takes every joint to be listed."
    )
    return number.map(lengths.cumsum().shift(fill_value=0.0)).to_numpy()


def read_coordinates(columns: Columns, *, needed: bool = False) -> Coordinates | None:
    """Return the rows' own coordinates, from the geometry or from two columns."""
    table, source = columns.table, columns.source
    if table.geometry is not None and "x" not in source.columns:
        points = shapely.centroid(table.geometry.to_numpy())
        points[shapely.is_empty(points)] = None
        return Coordinates(shapely.get_x(points), shapely.get_y(points), table.geometry.crs)
    if not (columns.find("x", firm=True) and columns.find("y", firm=True)):
        columns.used.pop("x", None)
        return None
    x, y = (_coordinate(columns, role) for role in "xy")
    placed = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0))
    x, y = np.where(placed, x, np.nan), np.where(placed, y, np.nan)
    named = "latitude" in parse_header(columns.used["y"]).words
    if not placed.any():
        return None
    if source.crs:
        crs = crs_named(source.crs, table.label)
        if named and crs.is_projected and np.nanmedian(np.abs(y)) <= 90:
            crs = crs.geodetic_crs or crs
    elif named:
        crs = CRS("EPSG:4326")
        columns.notes.assume(f"{table.label}: latitude and longitude are taken to be WGS 84.")
    else:
        problem = f"{table.label} has coordinates but no CRS."
        fix = ' Give it in the project file, for instance:\n  crs = "EPSG:32615"'
        if needed or "x" in source.columns:
            raise InputError(problem + fix)
        columns.notes.warn(f"{problem} They are not used.{fix}")
        del columns.used["x"], columns.used["y"]
        return None
    columns.report("x", crs.name)
    columns.report("y", crs.name)
    return Coordinates(x, y, crs)


def _coordinate(columns: Columns, role: str) -> Floats:
    numbers = columns.numbers(columns.used[role])
    columns.warn_unreadable(role, numbers.unreadable)
    return numbers.values
