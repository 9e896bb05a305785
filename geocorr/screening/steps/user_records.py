"""Library records that the user gives as a table, under the library's own column names."""

from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.units import unit_named
from geocorr.errors import InputError, listed, quoted, suggestion
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.grid import RequiredColumns
from geocorr.inputs.tables.opening import read_table
from geocorr.inputs.tables.table import Table
from geocorr.inputs.tables.totals import without_totals
from geocorr.inputs.words.vocabulary import words
from geocorr.project.sources import TableSource
from geocorr.screening.analogues import SIZES
from geocorr.screening.store import NUMBER_COLUMNS, Record

_MISTYPED = 0.75  # how alike two names are
_TEXT_COLUMNS = ("name", "soil", "record_id")
_COLUMNS = ("name", "soil", "inspected_km", "record_id", *NUMBER_COLUMNS)


def records_of_table(table: Path | pd.DataFrame) -> list[Record]:
    """Read a row for each line at each age. A row with a soil refines that of its line."""
    source = TableSource(path=table) if isinstance(table, Path) else TableSource(data=table)
    cells = read_table(source, RequiredColumns((), _COLUMNS), Notes())
    columns = Columns(_without_totals(cells))
    rows = _typed_rows(columns)
    _check_complete(rows, columns.label)
    return _grouped_by_line(rows, columns.label)


def _library_name(header: str) -> str:
    """Return a header in the library's spelling, less a second row that repeats its unit."""
    name, _, below = header.lower().partition(" ")
    unit = below.strip("[]() ")
    if name in _COLUMNS and below and set(words(unit_named(unit) or unit)) <= {*words(name), "1"}:
        return name
    return header.lower().replace(" ", "_")


def _without_totals(table: Table) -> Table:
    """Leave out any totals. A line is known by its age, which a total lacks or sums up."""
    headers = [header for header in table.cells if _library_name(header) == "age_years"]
    if not headers:
        return table
    ages = Columns(table).numbers_if_plain(headers[0]).values
    return without_totals(table, [ages], np.isfinite(ages), has_subtitles=False)


def _typed_rows(columns: Columns) -> pd.DataFrame:
    """Return every column of the library, blank where the table lacks it."""
    values = {}
    for header, cells in columns.table.cells.items():
        name = _library_name(header)
        if name not in _COLUMNS:
            _pass_over(columns, header)
            continue
        if name in _TEXT_COLUMNS:
            values[name] = as_text(cells)
        else:
            values[name] = _numbers(columns, header, may_be_negative="temperature" in name)
    return pd.DataFrame(values, columns.table.cells.index).reindex(columns=_COLUMNS)


def _pass_over(columns: Columns, header: str) -> None:
    """Note a column that the library has no place for, unless it is one of its own, mistyped."""
    name = _library_name(header)
    if header.lower().partition(" ")[0] in NUMBER_COLUMNS:
        raise InputError(
            f"{columns.label}: {quoted(header)} must be in the unit of its name. Convert it."
        )
    if get_close_matches(name, _COLUMNS, cutoff=_MISTYPED):
        raise InputError(
            f"{columns.label} has an unknown column {quoted(header)}. {suggestion(name, _COLUMNS)}"
        )
    columns.notes.warn(
        f"{columns.label}: the library has no column {quoted(header)}; it is left out."
    )


def _numbers(columns: Columns, header: str, *, may_be_negative: bool) -> Floats:
    numbers = columns.numbers(header)
    is_invalid = numbers.unreadable
    if not may_be_negative:
        is_invalid = is_invalid | (numbers.values < 0)
    if is_invalid.any():
        raise InputError(
            f"{columns.label}: {quoted(header)} is no valid number in row "
            f"{listed(columns.table.cells.index[is_invalid])}. Correct it."
        )
    return numbers.values


def _check_complete(rows: pd.DataFrame, label: str) -> None:
    counts = rows[[f"flaws_per_km_{size}" for size in SIZES]].to_numpy(float)
    depths = rows[[f"depth_mm_{size}" for size in SIZES]].to_numpy(float)
    has_no_count = np.isnan(counts).all(axis=1)
    lacks_a_depth = ((counts > 0) & np.isnan(depths)).any(axis=1)
    has_age = rows["age_years"] > 0
    is_incomplete = rows["name"].isna() | ~has_age | has_no_count | lacks_a_depth
    if is_incomplete.any():
        raise InputError(
            f"{label}: row {listed(rows.index[is_incomplete])} is incomplete. Each row needs a "
            "name, age_years, and a size class such as flaws_per_km_1 with its depth_mm_1."
        )
    line_names = rows["name"][rows["soil"].isna()]
    if line_names.empty or not rows["name"].isin(line_names).all():
        raise InputError(f"{label}: Each line needs a row with no soil, for the line as a whole.")


def _grouped_by_line(rows: pd.DataFrame, label: str) -> list[Record]:
    """Give each line the soil rows that have its name and age."""
    line_rows = rows[rows["soil"].isna()].to_dict("records")
    soil_rows = rows.dropna(subset="soil").to_dict("index")
    by_line: dict[tuple[str, float], list[dict[str, object]]] = {
        (line["name"], line["age_years"]): [] for line in line_rows
    }
    strays = []
    for number, row in soil_rows.items():
        key = (row["name"], row["age_years"])
        if key in by_line:
            by_line[key].append(row)
        else:
            strays.append(number)
    if strays:
        raise InputError(
            f"{label}: row {listed(strays)} has a soil, but no row without one has the "
            "same name and age_years. Add that row, or correct the age."
        )
    return [(line, by_line[line["name"], line["age_years"]]) for line in line_rows]
