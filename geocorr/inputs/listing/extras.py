"""The user's other columns, carried into the results under names that every format accepts."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr.inputs.tables.cells import as_text, texts_of
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.words.headers import fit, is_understood
from geocorr.inputs.words.vocabulary import spaced_words, vocabulary

_SAMPLE = 20_000


def other_columns(columns: Columns, rows: Bools) -> pd.DataFrame:
    """Return the columns that play no role, as numbers where every cell is one."""
    kept = ("id", "cluster", "kind", "run", "joint_length", "chainage")
    used = {name for role, name in columns.used.items() if role not in kept}
    cells = columns.table.cells
    names = [name for name in cells if name not in used and cells[name].notna()[rows].any()]
    return pd.DataFrame({name: _typed(columns, name, rows) for name in names}, cells.index[rows])


def _typed(columns: Columns, name: str, rows: Bools) -> pd.Series:
    cells = columns.table.cells[name][rows]
    texts = texts_of(cells).dropna()
    if texts[:100].str.contains("^[A-Za-z]{4}").all() and len(texts) == cells.count():
        return as_text(cells)
    # Leading zeros and very long digit strings are identifiers, which a float would spoil.
    if texts.str.contains(r"^0\d|\d{16}|[^\d\s.,eE+−-]|\d\s*\+").any():
        return as_text(cells)
    numbers = columns.numbers_if_plain(name)
    values = numbers.values[rows]
    if numbers.unreadable[rows].any() or np.any(np.abs(values) >= 2**53):
        return as_text(cells)
    return pd.Series(values, cells.index)


def spare_numbers(columns: Columns) -> pd.DataFrame:
    """Return a sample of the columns that play no role and may be coordinates."""
    names = [name for name in columns.unused() if not is_understood(name) or _names_an_axis(name)]
    step = 1 + len(columns.table.cells) // _SAMPLE
    return pd.DataFrame({name: columns.numbers_if_plain(name).values[::step] for name in names})


def _names_an_axis(name: str) -> bool:
    return fit(name, "x") is not None or fit(name, "y") is not None


def reserved_names() -> list[str]:
    """List the names that a column cannot have in a GeoPackage or a database."""
    return vocabulary("columns")["reserved"].split()


def safe_names(headers: Collection[str], taken: Collection[str]) -> dict[str, str]:
    """Give each header a distinct lower-case name that does not clash with geocorr's own.

    >>> list(safe_names(["ERF", "Depth [%]", "depth %", "2nd", "fid"], taken=["erf"]).values())
    ['source_erf', 'depth_pct', 'depth_pct_2', 'source_2_nd', 'source_fid']
    """
    names: dict[str, str] = {}
    for header in headers:
        stem = "_".join(spaced_words(header.replace("%", " pct ")))[:50].rstrip("_")
        if stem in taken or stem in reserved_names() or not re.match(r"[^\W\d]", stem):
            stem = f"source_{stem}".rstrip("_")
        name, copy = stem, 1
        while name in taken or name in names.values():
            copy += 1
            name = f"{stem}_{copy}"
        names[header] = name
    return names
