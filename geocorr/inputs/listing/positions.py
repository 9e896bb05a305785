"""Where a listing's rows are along the odometer."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.shown_units import shown
from geocorr._core.units import METRES
from geocorr.errors import listed, quoted
from geocorr.inputs.listing.joint_rows import JOINT_STEPS, LONGEST_JOINT_M
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.quantities import UnitClue, read_quantity
from geocorr.inputs.tables.stations import measure_unit
from geocorr.inputs.words.headers import fit, is_understood, parse_header

_MOST_JOINTS_IN_ONE = 4  # whole joints that fit in the longest


def find_distance(columns: Columns) -> None:
    """Find the odometer's column. Of rivals, it is the one that nearly every row has."""

    def fullest(rivals: list[str]) -> list[str]:
        filled = columns.table.cells[rivals].count()
        return list(filled.index[filled > filled.max() / 2])

    columns.find("distance", METRES, settle=fullest)


def likeliest_distance(columns: Columns) -> str | None:
    """Suggest a column for the odometer: one that rises from row to row, and not by counting."""
    for name in columns.unused():
        values = columns.numbers_if_plain(name).values
        steps = np.diff(values)
        is_rising = len(steps) > 0 and np.mean(steps >= 0) > 0.9 and values[-1] > values[0]
        is_count = np.all(values % 1 == 0) and np.all(steps <= 10)
        if is_rising and not is_count and not is_understood(name):
            return name
    return None


def read_odometer(
    columns: Columns, is_weld: Bools, clue: UnitClue, tally_welds: Floats | None = None
) -> Floats | None:
    """Return each row's distance in metres, from its own column or from weld plus offset.

    `tally_welds` is where a separate tally puts each row's weld.
    """
    has_distance = "distance" in columns.used
    unit = measure_unit(columns, "distance")
    odometer = read_quantity(columns, "distance", "m", clue=clue, default=unit)
    if has_distance:
        if clue.evidence and clue.likeliest == columns.units.get("distance"):
            columns.confirm("distance")
        _require_absolute(columns, odometer)
        if _find_offsets_to_add(columns, odometer, is_weld):
            return odometer + np.nan_to_num(_offsets(columns, is_weld))
        if not np.isnan(odometer).any():
            return odometer

    unchanged = odometer if has_distance else None
    if not _find_offsets(columns):
        return unchanged
    welds = tally_welds
    if welds is None:
        welds = _weld_positions(columns, np.where(is_weld, odometer, np.nan))
    if welds is None:
        return unchanged
    return np.where(np.isnan(odometer), welds + _offsets(columns, is_weld), odometer)


def stated_offsets(columns: Columns) -> Floats:
    """Return each row's distance from its upstream weld, in metres; NaN where it has none."""
    for name in columns.firm_candidates("weld_offset"):
        offsets = _in_metres(columns, name)
        if _is_offset(columns, name) and np.isfinite(offsets).any():
            return offsets
    return np.full(len(columns.table.cells), np.nan)


def _in_metres(columns: Columns, name: str) -> Floats:
    unit = columns.source.units.get("weld_offset") or parse_header(name).unit
    scale = METRES.get(unit or columns.units.get("distance", ""), np.nan)
    return np.abs(columns.numbers_if_plain(name).values) * scale


def _is_offset(columns: Columns, name: str) -> bool:
    # "Upstream weld distance" is the way to the weld in one listing, and its odometer in another.
    is_far = _in_metres(columns, name) > LONGEST_JOINT_M
    return fit(name, "weld_distance") is None or not is_far.any()


def _find_offsets(columns: Columns) -> bool:
    has_distance = "distance" in columns.used
    name = columns.find("weld_offset", METRES, lambda n: _is_offset(columns, n), firm=has_distance)
    return name is not None


def _require_absolute(columns: Columns, odometer: Floats) -> None:
    """Refuse a distance that stays within one joint's length over many joints."""
    if "distance" in columns.source.columns or np.isnan(odometer).all():
        return
    if np.any(np.abs(odometer) > LONGEST_JOINT_M):
        return
    name = columns.used["distance"]
    steps = np.diff(odometer[np.isfinite(odometer)])
    if np.all(steps >= 0):
        return
    rivals = [other for other in columns.firm_candidates("distance") if other != name]
    likeliest = next(iter(rivals), None) or likeliest_distance(columns)
    n_joints = columns.cells("joint").nunique() if "joint" in columns.used else 0
    question = (
        f"{quoted(name)} never passes {shown().distance(LONGEST_JOINT_M, 'g')}, so it seems to be "
        "measured from each weld. If it is the odometer after all, name it as the distance."
    )
    answer = {"columns": {"distance": likeliest} if likeliest else {"weld_offset": name}}
    if rivals or n_joints > _MOST_JOINTS_IN_ONE:
        columns.questions.require(question, **answer)
    elif likeliest or min(np.sum(steps < 0), np.sum(steps > 0)) > _MOST_JOINTS_IN_ONE:
        columns.questions.doubt("distance_column", question, "It is used.", instead=answer)


def _offsets(columns: Columns, is_weld: Bools) -> Floats:
    offset = read_quantity(columns, "weld_offset", "m", default=columns.units.get("distance"))
    offset = np.where(is_weld, 0.0, offset)
    if not (np.any(offset > 0) and np.any(offset < 0)):
        return np.abs(offset)  # vendors differ on the sign of the distance to the upstream weld
    is_back = offset < 0 if np.sum(offset < 0) <= np.sum(offset > 0) else offset > 0
    columns.questions.doubt(
        "offset_signs",
        f"Why does {quoted(columns.used['weld_offset'])} have both signs?",
        "Rows with the rarer one are placed upstream of their weld (row "
        f"{listed(columns.table.cells.index[is_back], 3)}).",
        is_back.sum(),
    )
    return np.where(is_back, -1, 1) * np.abs(offset)


def _find_offsets_to_add(columns: Columns, odometer: Floats, is_weld: Bools) -> bool:
    """Find the column of offsets, if the distance column holds only each row's weld."""
    for name in columns.firm_candidates("weld_offset"):
        offset = _in_metres(columns, name)
        rows = ~is_weld & (offset > 0.05) & (offset < LONGEST_JOINT_M) & np.isfinite(odometer)
        if rows.any() and _stays_at_weld(odometer[rows], offset[rows], odometer[is_weld]):
            columns.used["weld_offset"] = name
            columns.notes.assume(
                f"{columns.label}: {quoted(columns.used['distance'])} stays the same along each "
                f"joint, so it is taken as the weld's, and {quoted(name)} is added to it."
            )
            return True
    return False


def _stays_at_weld(odometer: Floats, offset: Floats, welds: Floats) -> bool:
    if np.isin(odometer, welds).mean() > 0.9:
        return True
    spread = pd.Series(offset).groupby(odometer).agg(["min", "max", "size"])
    shared = spread[spread["size"] > 1]
    # Over a metre apart at one distance is more than the distance's rounding.
    is_apart = len(shared) > 1 and (shared["max"] - shared["min"] > 1).mean() > 0.5
    return bool(is_apart and np.any(odometer % 1))


def _weld_positions(columns: Columns, of_weld_rows: Floats) -> Floats | None:
    """Return the odometer at each row's upstream weld."""
    if columns.find("weld_distance", METRES):
        of_weld_rows = read_quantity(columns, "weld_distance", "m")
    known = pd.Series(of_weld_rows)
    if known.isna().all():
        return None if "distance" in columns.used else added_joint_lengths(columns)
    if "joint" in columns.used:
        joints = columns.cells("joint").ffill().to_numpy()
        return known.fillna(known.groupby(joints).transform("first")).to_numpy()
    # In a listing sorted by depth, the weld above a row is not its own.
    return (known.ffill() if known.dropna().is_monotonic_increasing else known).to_numpy()


def added_joint_lengths(columns: Columns) -> Floats | None:
    """Return where each row's joint starts, if the listing has every joint's number and length."""
    if "joint" not in columns.used or "joint_length" not in columns.used:
        return None
    number = pd.Series(columns.values("joint")).ffill()
    lengths = pd.Series(read_quantity(columns, "joint_length", "m")).groupby(number).first()
    steps = np.diff(lengths.index)
    skips = len(steps) > 0 and (steps.max() > np.median(steps) or steps.max() not in JOINT_STEPS)
    if lengths.empty or lengths.iloc[:-1].isna().any() or skips:
        columns.questions.require(
            "It places rows by joint and offset, but some joints or their lengths are not listed, "
            "so distances cannot be added up. Add the weld rows, or name a column of distances.",
            columns={"distance": likeliest_distance(columns) or "..."},
        )
        return np.full(len(number), np.nan)
    columns.notes.assume(
        f"{columns.label} has no odometer. Joint lengths are added up from joint "
        f"{lengths.index[0]:g}, which takes every joint to be listed."
    )
    _doubt_unused_odometer(columns)
    return number.map(lengths.cumsum().shift(fill_value=0.0)).to_numpy()


def _doubt_unused_odometer(columns: Columns) -> None:
    name = likeliest_distance(columns)
    if name:
        columns.questions.doubt(
            "distance_column",
            f"Is {quoted(name)} the odometer? It rises from row to row.",
            "It is not used, and the first joint is taken to start at zero.",
            instead={"columns": {"distance": name}},
        )
