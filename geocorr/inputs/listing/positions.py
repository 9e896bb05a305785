"""Where a listing's rows are: along the odometer, and on the ground."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocorr._core.arrays import Bools, Floats
from geocorr._core.units import METRES
from geocorr.errors import InputError, listed
from geocorr.inputs.layers.vector import crs_named
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import texts_of
from geocorr.inputs.words.headers import LOOSE, fit, parse_header

_LONGEST_JOINT_M = 40.0
_MOST_JOINTS_IN_ONE = 4  # whole joints that fit in that length
_JOINT_STEPS = (1, 2, 5, 10, 20, 100)  # between the numbers of neighbouring joints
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


def read_odometer(columns: Columns, is_weld: Bools) -> Floats | None:
    """Return each row's distance in metres, from its own column or from weld plus offset."""
    odometer = columns.quantity("distance", "m")
    _check_absolute(columns, odometer)
    if "distance" in columns.used and (name := _offset_to_add(columns, odometer, is_weld)):
        columns.used["weld_offset"] = name
        columns.notes.warn(
            f'{columns.label}: "{columns.used["distance"]}" stays the same along each joint, so it '
            f'is taken as the weld\'s, and "{name}" is added to it.'
        )
        return odometer + np.nan_to_num(_offsets(columns, is_weld))
    if "distance" in columns.used and not np.isnan(odometer).any():
        return odometer

    def is_offset(name: str) -> bool:
        # "Upstream weld distance" is the way to the weld in one listing, its odometer in another.
        if fit(name, "weld_distance") is None:
            return True
        scale = METRES.get(parse_header(name).unit or "", 0.0)
        return not np.any(np.abs(columns.numbers(name).values) * scale > _LONGEST_JOINT_M)

    if not columns.find("weld_offset", METRES, is_offset, firm="distance" in columns.used):
        return odometer if "distance" in columns.used else None
    weld = _weld_positions(columns, np.where(is_weld, odometer, np.nan))
    if weld is None:
        return odometer if "distance" in columns.used else None
    return np.where(np.isnan(odometer), weld + _offsets(columns, is_weld), odometer)


def _check_absolute(columns: Columns, odometer: Floats) -> None:
    """Refuse a distance that stays within one joint's length over many joints."""
    if "distance" not in columns.used or "distance" in columns.source.columns:
        return
    if np.any(np.abs(odometer) > _LONGEST_JOINT_M) or np.isnan(odometer).all():
        return
    name = columns.used["distance"]
    others = [n for n, rank in columns.candidates("distance").items() if rank < LOOSE and n != name]
    joints = columns.cells("joint").nunique() if "joint" in columns.used else 0
    in_order = pd.Series(odometer).dropna().is_monotonic_increasing
    if not in_order and (others or joints > _MOST_JOINTS_IN_ONE):
        role, column = ("distance", others[0]) if others else ("weld_offset", name)
        raise InputError(
            f'{columns.label}: "{name}" never passes {_LONGEST_JOINT_M:g} m, so it seems to be '
            f"measured from each weld. If so, add:{columns.setting('columns', role, column)}\n"
            f"If it is the odometer, add:{columns.setting('columns', 'distance', name)}"
        )


def _offsets(columns: Columns, is_weld: Bools) -> Floats:
    offset = np.where(is_weld, 0.0, columns.quantity("weld_offset", "m"))
    if np.any(offset > 0) and np.any(offset < 0):
        back = offset < 0 if np.sum(offset < 0) <= np.sum(offset > 0) else offset > 0
        columns.notes.warn(
            f'{columns.label}: "{columns.used["weld_offset"]}" has both signs. Rows with the rarer '
            "one are placed upstream of their weld (row "
            f"{listed(columns.table.cells.index[back], 3)})."
        )
        return np.where(back, -1, 1) * np.abs(offset)
    return np.abs(offset)  # vendors differ on the sign of the distance to the upstream weld


def _offset_to_add(columns: Columns, odometer: Floats, is_weld: Bools) -> str | None:
    """Name the column of offsets, if the distance column holds only each row's weld."""
    for name, rank in columns.candidates("weld_offset").items():
        unit = columns.source.units.get("weld_offset") or parse_header(name).unit
        if rank >= LOOSE or unit not in METRES:
            continue
        offset = np.abs(columns.numbers(name).values) * METRES[unit]
        rows = ~is_weld & (offset > 0.05) & (offset < _LONGEST_JOINT_M) & np.isfinite(odometer)
        at_weld = np.isin(odometer[rows], odometer[is_weld])
        spread = pd.Series(offset[rows]).groupby(odometer[rows]).agg(["min", "max", "size"])
        shared = spread[spread["size"] > 1]
        # Over a metre apart at one distance is more than the distance's rounding.
        apart = len(shared) > 1 and (shared["max"] - shared["min"] > 1).mean() > 0.5
        if rows.any() and (at_weld.mean() > 0.9 or (apart and np.any(odometer[rows] % 1))):
            return name
    return None


def _weld_positions(columns: Columns, of_weld_rows: Floats) -> Floats | None:
    if columns.find("weld_distance", METRES):
        of_weld_rows = columns.quantity("weld_distance", "m")
    known = pd.Series(of_weld_rows)
    joints = columns.cells("joint").ffill().to_numpy() if "joint" in columns.used else None
    if known.notna().any():
        if joints is None:
            # In a listing sorted by depth, the weld above a row is not its own.
            return (known.ffill() if known.dropna().is_monotonic_increasing else known).to_numpy()
        return known.fillna(known.groupby(joints).transform("first")).to_numpy()
    if "distance" in columns.used or joints is None or not columns.find("joint_length", METRES):
        return None
    number = pd.Series(columns.numbers(columns.used["joint"]).values).ffill()
    lengths = pd.Series(columns.quantity("joint_length", "m")).groupby(number).first()
    steps = np.diff(lengths.index)
    skips = len(steps) > 0 and (steps.max() > np.median(steps) or steps.max() not in _JOINT_STEPS)
    if lengths.empty or lengths.iloc[:-1].isna().any() or skips:
        raise InputError(
            f"{columns.label} places rows by joint and offset, but some joints or their "
            "lengths are "
            "not listed, so distances cannot be added up. Add the weld rows, or name a column of "
            f"distances:{columns.setting('columns', 'distance', '...')}"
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
    if not (all(columns.find(role, _COORDINATE_UNITS, firm=True) for role in "xy")):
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
    values = numbers.values.copy()
    if numbers.unreadable.any():
        texts = texts_of(columns.cells(role))[numbers.unreadable]
        parts = texts.str.upper().str.replace(",", ".").str.extract(_SEXAGESIMAL)
        degrees, minutes, seconds = (pd.to_numeric(parts[n]).astype(float) for n in (1, 2, 3))
        sign = np.where(parts[[0, 4]].isin(list("-SWO")).any(axis=1), -1, 1)
        values[numbers.unreadable] = sign * (degrees + minutes / 60 + seconds.fillna(0) / 3600)
    columns.warn_unreadable(role, numbers.unreadable & np.isnan(values))
    return values
