"""Columns of cells, which may be text, numbers or a mixture."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

TEXT = pd.StringDtype("pyarrow")


class Percent(float):
    """A number that its spreadsheet shows as a percentage: 0.35 as 35%."""


def texts_of(cells: pd.Series) -> pd.Series:
    """Return the cells that are text, and missing values for the rest."""
    if cells.dtype == TEXT:
        return cells
    if cells.dtype != object:
        return pd.Series(None, index=cells.index, dtype=TEXT)
    return cells.where([isinstance(cell, str) for cell in cells]).astype(TEXT)


def cell_text(cell: object) -> str:
    """Write a cell as the user sees it: 10000.0 reads "10000"."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def as_text(cells: pd.Series) -> pd.Series:
    """Write a column's cells as the user sees them."""
    if cells.dtype == TEXT:
        return cells
    codes, distinct = pd.factorize(cells)
    texts = pd.array([*map(cell_text, distinct), None], dtype=TEXT)
    return pd.Series(texts.take(codes), cells.index)


def trimmed(cells: pd.Series) -> pd.Series:
    """Strip spaces, make blank cells missing, and give the column the plainest type that fits."""
    if cells.dtype == object or isinstance(cells.dtype, pd.CategoricalDtype):
        values = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in cells]
        cells = pd.Series(values, index=cells.index, dtype=object)
        kind = pd.api.types.infer_dtype(cells, skipna=True)
        if kind in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
            return pd.to_numeric(cells).astype(float)
        return cells.astype(TEXT) if kind == "string" else cells
    if pd.api.types.is_string_dtype(cells):
        texts = pc.utf8_trim_whitespace(pa.array(cells.astype(TEXT)))
        texts = pc.if_else(pc.equal(pc.binary_length(texts), 0), None, texts)
        return pd.Series(pd.array(texts, TEXT), cells.index)
    return cells
