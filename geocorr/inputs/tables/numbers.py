"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa

from geocorr._core.arrays import Bools, Floats, Objects
from geocorr._core.positions import MARK, STATION_PREFIX
from geocorr._core.units import STATION, station_value, unit_named
from geocorr.inputs.tables.cells import TEXT, texts_of

_BLANKS = r"(?i:-+|[–—?]|n/?a|n\.a\.?|#n/a|nan|null|none|n/?d)"
_SPACES = "[ \u00a0\u202f\u2009'’]"
_SUFFIX = re.compile(r"(.*?[\d.,])\s*([^\d\s.,/+-].*)")
_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d{1,2})/(2|4|8|16|32|64)")  # of an inch


def _pattern(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = rf"\d+|[1-9]\d{{0,2}}(?:(?:{group}|{_SPACES})\d{{3}})+"
    number = rf"[-+]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"
    return number.replace(r"\d", "[0-9]")  # Arrow cannot convert the digits of other scripts


@dataclass(frozen=True)
class Numbers:
    """A column's values, NaN where there is none.

    `unreadable` marks cells that hold something else, and `units` holds any unit written in the
    cell itself. `below` marks values such as "<10", which are read as their bound.
    """

    values: Floats
    unreadable: Bools
    below: Bools
    units: Objects | None = None

    @property
    def is_blank(self) -> Bools:
        """Which cells are empty, or say so with a mark such as "n/a"."""
        return np.isnan(self.values) & ~self.unreadable


def decimal_marks(cells: pd.Series) -> set[str]:
    """Return the decimal marks that a column's cells prove; "?" where one could be either.

    >>> [decimal_marks(pd.Series([text], dtype=TEXT)) for text in ("0,125", "1,250.5", "1,250")]
    [{','}, {'.'}, {'?'}]
    """
    texts = texts_of(cells).dropna()
    texts = texts[texts.str.contains("[.,]")].str.replace(
        r"^[^\d.,]{1,2}|[^\d.,]+$", "", regex=True
    )
    point, comma = (texts.str.fullmatch(_pattern(mark)) for mark in ".,")
    seen = {".": point & ~comma, ",": comma & ~point, "?": point & comma}
    return {mark for mark, where in seen.items() if where.any()}


def plain_numbers(cells: pd.Series) -> Floats | None:
    """Return a column's values if it needs no interpreting at all, which is the usual case."""
    if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
        if cells.dtype == np.float32:  # by way of text, so that 7.1 stays 7.1
            return cells.to_numpy().astype(str).astype(float)
        return cells.to_numpy(float, na_value=np.nan)
    if cells.dtype != TEXT:
        return None
    try:
        pa.array(cells[:100]).cast(pa.float64())  # fails fast on a column of words
        values = pa.array(cells).cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    # Thousands marked by a point look like decimals of three places, or none, under 1000.
    grouped = (
        np.nanmax(np.abs(values), initial=0) < 1000 and cells.str.contains(".", regex=False).any()
    )
    if grouped and cells[:1000].dropna().str.fullmatch(r"-?(\d+|[1-9]\d*\.\d{3})").all():
        return None
    return values


def parse_numbers(cells: pd.Series, decimal: str | None = None) -> Numbers:
    """Read a column. With no `decimal`, each cell must make its own mark plain.

    >>> cells = pd.Series(["1.234,5", "12+34,5", "−3", "n/a", "deep"], dtype=TEXT)
    >>> numbers = parse_numbers(cells, ",")
    >>> numbers.values, numbers.unreadable
    (array([1234.5, 1234.5,   -3. ,    nan,    nan]), array([False, False, False, False,  True]))
    """
    below = np.zeros(len(cells), bool)
    if (plain := plain_numbers(cells)) is not None:
        return Numbers(np.where(np.isfinite(plain), plain, np.nan), np.isinf(plain), below)
    values = np.full(len(cells), np.nan)
    if cells.dtype == object:
        numeric = np.array([isinstance(c, Real) and not isinstance(c, bool) for c in cells], bool)
        values[numeric] = cells[numeric].to_numpy(float)
    texts = texts_of(cells).str.replace("−", "-").str.lstrip("'")
    blank = cells.isna().to_numpy() | _matches(texts, _BLANKS)
    _fill(values, texts, decimal)

    units = None
    if (rest := np.isnan(values) & ~blank & texts.notna().to_numpy()).any():
        codes, distinct = pd.factorize(texts[rest])
        number, unit, bound = zip(*map(_taken_apart, distinct), strict=True)
        found = np.array([station_value(text) for text in number], dtype=float)
        _fill(found, pd.Series(number, dtype=TEXT), decimal)
        units = np.full(len(cells), None)
        values[rest], below[rest] = found[codes], np.array(bound)[codes]
        units[rest] = np.array(unit, dtype=object)[codes]
    values[np.isinf(values)] = np.nan
    return Numbers(values, np.isnan(values) & ~blank, below, units)


def _matches(texts: pd.Series, pattern: str) -> Bools:
    return texts.str.fullmatch(pattern).fillna(False).to_numpy(bool)


def _fill(values: Floats, texts: pd.Series, decimal: str | None) -> None:
    fits = {mark: _matches(texts, _pattern(mark)) for mark in ".,"}
    for mark, other in (".,", ",."):
        use = fits[mark]
        if decimal is None:
            use = use & ~(fits[other] & texts.str.contains("[.,]").fillna(False).to_numpy(bool))
        elif mark != decimal:
            continue
        bare = texts[use].str.replace(f"[{other}]|{_SPACES}|^\\+", "", regex=True)
        values[use] = pa.array(bare.str.replace(",", ".")).cast(pa.float64())


def _half_width(text: str) -> str:
    """Turn the full-width digits of East Asian keyboards into ordinary ones."""
    return re.sub("[！-～]", lambda match: unicodedata.normalize("NFKC", match[0]), text)


def _taken_apart(text: str) -> tuple[str, str | None, bool]:
    """Split a cell into its number, its unit, and whether it is an upper bound."""
    text = text if text.isascii() else _half_width(text)
    number = STATION_PREFIX.sub("", text.lstrip("<≤= "))
    if (mark := MARK.search(number)) and (mark[1] or "+" in number):
        number = number[: mark.start()]
    bound = text.startswith(("<", "≤"))
    unit = None
    if (match := _SUFFIX.fullmatch(number)) and (unit := unit_named(match[2])):
        number = match[1]
    if match := _FRACTION.fullmatch(number):
        # Written with an exponent, the value reads the same under either decimal mark.
        number = f"{round(1e6 * (int(match[1] or 0) + int(match[2]) / int(match[3])))}e-6"
    if unit is None and (station := STATION.fullmatch(number)):
        unit = "station_ft" if len(station[3]) == 2 else "station_m"
    return re.sub(r"^\((.*)\)$", r"-\1", number), unit, bound
