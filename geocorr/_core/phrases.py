"""Numbers as they stand in a sentence."""

from typing import SupportsInt

import pandas as pd

BLANK = "–"


def count(number: SupportsInt, noun: str) -> str:
    """Put a number before its noun.

    >>> count(1, "row"), count(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{int(number):,} {noun}{'' if int(number) == 1 else 's'}"


def number(value: float | None, digits: int = 0) -> str:
    """Show a number with thousands separators."""
    return BLANK if value is None or pd.isna(value) else f"{value:,.{digits}f}"


def probability(value: float | None) -> str:
    """Show a probability to two digits.

    >>> [probability(p) for p in (0.0, 3.14e-5, 0.0456, 0.9999, 1e-40, None)]
    ['0', '3.1e-5', '0.046', '>0.99', '<1e-15', '–']
    """
    if value is None or pd.isna(value):
        return BLANK
    if 0 < value < 1e-15 or value > 0.99:
        return "<1e-15" if value < 0.5 else ">0.99"
    if value == 0:
        return "0"
    return f"{value:#.2g}" if value >= 0.01 else f"{value:.1e}".replace("e-0", "e-")


def p_value(value: float) -> str:
    """Show a p-value."""
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"
