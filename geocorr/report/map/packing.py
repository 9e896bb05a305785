"""Columns, as compact text for the map's scripts."""

import base64
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

# Each kind of whole number, and the value that stands for a blank.
_BLANKS = {"u1": 2**8 - 1, "u2": 2**16 - 1, "u4": 2**32 - 1}


def packed(values: ArrayLike, step: float | None = None) -> dict[str, Any]:
    """Encode numbers as the smallest whole-number array that holds them at a step, or as floats."""
    numbers = floats(values)
    if step is None:
        return {"type": "f8", "bytes": _base64(numbers, "f8")}
    steps = np.rint(numbers / step)
    is_blank = np.isnan(steps)
    if is_blank.all():
        return {"type": "same", "count": len(steps), "value": None}
    base, highest = float(np.fmin.reduce(steps)), float(np.fmax.reduce(steps))
    if base == highest and np.isfinite(base) and not is_blank.any():
        return {"type": "same", "count": len(steps), "value": base * step}
    for kind, blank in _BLANKS.items():
        if highest - base < blank:
            steps -= base
            steps[is_blank] = blank
            return {"type": kind, "base": base, "step": step, "bytes": _base64(steps, kind)}
    return packed(numbers)


def packed_texts(texts: pd.Series) -> dict[str, Any]:
    """Encode each distinct text once, and give every row the number of its own."""
    numbers, distinct = pd.factorize(texts)
    return {"type": "text", "texts": distinct.tolist(), "numbers": packed(numbers, 1)}


def floats(values: ArrayLike) -> np.ndarray:
    """Return numbers as floats, with NaN for those that are missing."""
    if isinstance(values, pd.Series):
        return values.to_numpy(float, na_value=np.nan)
    return np.asarray(values, dtype=float)


def _base64(numbers: np.ndarray, kind: str) -> str:
    little_endian = numbers.astype(f"<{kind}")
    return base64.b64encode(little_endian.tobytes()).decode()
