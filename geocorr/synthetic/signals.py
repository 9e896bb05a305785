"""Defect sizes with known changes, and how to score a method against them."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

from geocorr._core.arrays import Floats, Ints
from geocorr._core.intervals import Intervals
from geocorr.segmentation.line import Line


def known_changes(
    size: int, changes: int, correlation: float, rng: Generator, shift: float = 0.6
) -> tuple[Line, Ints]:
    """Return a line with one defect per metre, and the defects at which its rounded sizes shift.

    Each shift moves all three sizes by `shift` standard deviations; `correlation` is at lag 1.
    """
    spacing = size / (changes + 1)
    jitter = rng.uniform(-0.3, 0.3, changes)
    places = (spacing * (np.arange(1, changes + 1) + jitter)).astype(int)
    white = rng.standard_normal((3, size))
    noise = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], white)
    is_shifted = np.searchsorted(places, np.arange(size), side="right") % 2
    scores = noise + shift * is_shifted
    defects = pd.DataFrame(
        {
            "chainage_m": np.arange(size) + 0.5,
            "side": "external",
            "depth_pct": np.round(10 + 4 * np.exp(0.7 * scores[0])),
            "length_mm": np.round(25 * np.exp(0.45 * scores[1])),
            "width_mm": np.round(25 * np.exp(0.5 * scores[2])),
            "around_m": rng.random(size),
            "girth_m": 1.0,
        }
    )
    return Line(0.0, size, defects, Intervals.union([0], [size])), places


def f1_score(breaks: Floats, true: Ints, tolerance: float = 25) -> float:
    """Score breaks; each true one can be found only once.

    >>> f1_score(np.array([10.0, 12.0]), np.array([11, 500]))
    0.5
    """
    hits = np.sum(np.abs(breaks[:, None] - true).min(axis=0, initial=np.inf) <= tolerance)
    return float(2 * hits / (len(breaks) + len(true)))
