"""Columns that give the same size twice. The reading that is worse for the pipe is taken."""

import numpy as np

from geocorr.errors import quoted
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.words.headers import fit, is_understood, parse_header

_LEAST_ROWS = 5
_LARGER = 1.05


def largest_first(columns: Columns, names: list[str]) -> list[str]:
    """Order some columns by the sum of their numbers."""
    return sorted(names, key=lambda name: -np.nansum(columns.numbers_if_plain(name).values))


def take_larger_twin(columns: Columns, role: str) -> None:
    """Read a size from a column that follows the one found, and is larger, as a peak depth is."""
    if role in columns.source.columns or role not in columns.used:
        return
    found = columns.used[role]
    twins = [name for name in columns.unused() if _is_larger_twin(columns, name, role)]
    if twins:
        columns.used[role] = largest_first(columns, twins)[0]
        columns.questions.doubt(
            f"{role}_column",
            f"Is the {role} in {quoted(columns.used[role])} or in {quoted(found)}? They rise and "
            "fall together, and the first is larger.",
            "The larger is read.",
            answer={"columns": {role: columns.used[role]}},
        )


def _is_larger_twin(columns: Columns, name: str, role: str) -> bool:
    unit = parse_header(name).unit
    fits = fit(name, role) is not None
    if unit != parse_header(columns.used[role]).unit or not (fits or (unit and _is_open(name))):
        return False
    ours = columns.values(role)
    theirs = columns.numbers_if_plain(name).values
    theirs = theirs[ours > 0]
    ours = ours[ours > 0]
    if len(ours) < _LEAST_ROWS or not np.all(theirs >= ours / _LARGER):
        return False
    if np.mean(theirs > _LARGER * ours) < 0.25 or not (ours.std() and theirs.std()):
        return False
    return bool(np.corrcoef(ours, theirs)[0, 1] > 0.7)


def _is_open(name: str) -> bool:
    """Tell whether a header could mean any size, such as "Max. (%)"."""
    return not is_understood(name) and not {"plus", "effective"} & set(parse_header(name).words)
