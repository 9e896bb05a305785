"""Arrays of numbers, as compact text for the map's scripts."""

import base64
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def packed(values: ArrayLike, step: float | None = None) -> dict[str, Any]:
    """Encode numbers as the smallest whole-number array that holds them at a step, or as floats."""
    numbers = pd.Series(values).to_numpy(float, na_value=np.nan)
    if step is None:
        return {"type": "f8", "bytes": _base64(numbers, "f8")}
    steps = np.rint(numbers / step)
    base = np.nanmin(steps, initial=0)
    steps = steps - base
    for kind in ("u1", "u2", "u4"):
        blank = np.iinfo(kind).max
        if np.nanmax(steps, initial=0) < blank:
            filled = np.nan_to_num(steps, nan=blank)
            return {"type": kind, "base": base, "step": step, "bytes": _base64(filled, kind)}
    return packed(numbers)


def _base64(numbers: np.ndarray, kind: str) -> str:
    little_endian = numbers.astype(f"<{kind}")
    return base64.b64encode(little_endian.tobytes()).decode()
