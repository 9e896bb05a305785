"""The sizing tolerances that a listing states for its rows."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.units import METRES, factor
from geocorr.errors import listed, quoted
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.numbers import Numbers, parse_numbers, plain_numbers
from geocorr.inputs.words.headers import LOOSE, parse_header
from geocorr.project.pipeline import Pipeline
from geocorr.reliability.variables import USUAL_TOLERANCES

_SIGNS = r"^\s*(?:±|\+\s*/?\s*[-−])\s*|(?<=\d)\s*(?:t|wt)$"
# No tool is better than the first figure, or of any use beyond the second: in % and mm.
_POSSIBLE = {"depth": (1.0, 50.0), "length": (1.0, 200.0)}


def read_tolerances(columns: Columns, rows: pd.DataFrame, pipeline: Pipeline) -> dict[str, Floats]:
    """Return the columns of tolerances that the listing has."""
    sums = list(columns.candidates("depth_with_tolerance"))
    of_depth = [name for name in columns.candidates("depth_tolerance") if name not in sums]
    of_length = list(columns.candidates("length_tolerance"))
    if not (sums or of_depth or of_length):
        return {}
    wall = rows["wall_mm"].fillna(rows["nearby_wall_mm"]).fillna(pipeline.wall or np.nan).to_numpy()
    found = {}
    if of_depth:
        tolerance = _in_percent(columns, "depth_tolerance", of_depth[0], wall)
        found["depth_tolerance_pct"] = _checked(columns, "depth", of_depth[0], tolerance, rows)
    if sums:
        total = _in_percent(columns, "depth_with_tolerance", sums[0], wall)
        depth = rows["depth_pct"].fillna(100 * rows["depth_mm"] / wall).to_numpy()
        added = np.round(total - depth, 1)
        # Vendors cut the sum off at the full wall.
        is_whole = (
            (total < 100) & (added >= _POSSIBLE["depth"][0]) & (added <= _POSSIBLE["depth"][1])
        )
        found["added_tolerance_pct"] = np.where(is_whole, added, np.nan)
    if of_length:
        tolerance = _in_mm(columns, of_length[0], rows["length_mm"].to_numpy())
        found["length_tolerance_mm"] = _checked(columns, "length", of_length[0], tolerance, rows)
    return found


def _numbers(columns: Columns, name: str) -> Numbers:
    cells = columns.table.cells[name]
    if plain_numbers(cells) is not None:
        return columns.numbers_if_plain(name)
    texts = as_text(cells).str.replace(_SIGNS, "", regex=True)
    return parse_numbers(texts, columns.source.decimal)


def _units(columns: Columns, role: str, name: str, numbers: Numbers, size: str) -> pd.Series:
    """Return each cell's unit: its own, the column's, or else that of the size itself."""
    unit = columns.source.units.get(role) or parse_header(name).unit or columns.units.get(size)
    columns.notes.read(columns.label, role.replace("_", " "), f"{quoted(name)} in {unit}")
    in_cells = pd.Series(numbers.units, range(len(numbers.values)), object)
    return in_cells.where(in_cells.notna(), unit)


def _to_mm(units: pd.Series) -> Floats:
    return units.map({unit: factor(unit, "mm") for unit in METRES}).to_numpy(float)


def _in_percent(columns: Columns, role: str, name: str, wall: Floats) -> Floats:
    numbers = _numbers(columns, name)
    units = _units(columns, role, name, numbers, "depth")
    values = np.abs(numbers.values)
    shares = np.where(values < 1, 100 * values, values)  # a spreadsheet stores 10% as 0.1
    of_wall = 100 * values * _to_mm(units) / wall
    return np.where(units.isin(("%", "fraction")), shares, of_wall).round(6)


def _in_mm(columns: Columns, name: str, length: Floats) -> Floats:
    numbers = _numbers(columns, name)
    units = _units(columns, "length_tolerance", name, numbers, "length")
    return np.abs(numbers.values) * np.where(units == "%", length / 100, _to_mm(units))


def _checked(columns: Columns, size: str, name: str, values: Floats, rows: pd.DataFrame) -> Floats:
    """Leave out what cannot be a tolerance. A column in doubt earns no credit for a small one."""
    role = f"{size}_tolerance"
    numbers = _numbers(columns, name)
    is_loss = rows["is_loss"].to_numpy()
    lowest, highest = _POSSIBLE[size]
    is_possible = (values >= lowest) & (values <= highest)
    is_odd = is_loss & ~is_possible & ~numbers.is_blank & (numbers.values != 0)
    if is_odd.any():
        cells = columns.table.cells[name][is_odd]
        columns.questions.doubt(
            f"{role}_cells",
            f"What is the {size} tolerance in row {listed(cells.index, 3)}? {quoted(name)} holds "
            f"{quoted(cells.iloc[0])}, which cannot be one in its unit.",
            f"Those cells count as empty. If the unit is wrong, give it as units.{role}.",
            len(cells),
        )
    values = np.where(is_possible, values, np.nan)

    has_unit = (
        columns.source.units.get(role) or parse_header(name).unit or numbers.units is not None
    )
    is_clear = has_unit and columns.candidates(role)[name] < LOOSE
    usual = USUAL_TOLERANCES[size]
    is_better = is_loss & (values < usual)
    if is_clear or not is_better.any():
        return values
    unit = parse_header(name).unit or columns.units.get(size)
    columns.questions.doubt(
        f"{role}_column",
        f"Is {quoted(name)} the {size} tolerance, in {unit}? It is tighter than usual.",
        "Until that is settled, the usual tolerance is taken where it is larger.",
        is_better.sum(),
        instead={"columns": {role: name}, "units": {role: unit}},
    )
    return np.maximum(values, usual)
