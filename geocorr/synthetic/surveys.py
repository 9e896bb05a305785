"""A synthetic coating table, potential survey and heights, for the example project."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from geocorr._core.arrays import Floats
from geocorr._core.intervals import Intervals
from geocorr.synthetic.causes import wandering

_READING_STEP_M = 20.0
_N_CHANGES = 16
_POOR_ELSEWHERE_M = (9_900.0, 28_700.0)


def coating(length: float, taped: Floats, rng: Generator) -> pd.DataFrame:
    """Return tape between some pairs of chainages, and two other coatings by turns elsewhere."""
    tape = Intervals.union(*taped.T)
    changes = rng.uniform(0, length, _N_CHANGES).round(-1)
    changes = np.sort(changes[~tape.contains(changes)])
    edges = np.unique(np.r_[0, changes, tape.edges, length])
    middles = (edges[:-1] + edges[1:]) / 2
    others = np.where(np.searchsorted(changes, middles) % 2, "Fusion-bonded epoxy", "Coal tar")
    names = np.where(tape.contains(middles), "Tape wrap", others)
    return pd.DataFrame({"from_m": edges[:-1], "to_m": edges[1:], "coating": names})


def potentials(length: float, taped: Floats, rng: Generator) -> pd.DataFrame:
    """Return potentials that are poor about the tape, and in a few places that are sound."""
    places = np.arange(0, length + 1, _READING_STEP_M)
    centres = np.r_[taped.mean(axis=1), _POOR_ELSEWHERE_M]
    dips = np.exp(-(((places[:, None] - centres) / 600) ** 4)).max(axis=1)
    off = -1030 + 230 * dips + 25 * wandering(places, 1500, rng) + rng.normal(0, 6, len(places))
    on = off - 140 + 20 * wandering(places, 4000, rng)
    return pd.DataFrame({"chainage_m": places, "on_mV": on.round(), "off_mV": off.round()})


def heights(listing: pd.DataFrame, rng: Generator) -> pd.Series:
    """Return the height of each weld of a listing, over rolling ground."""
    distance = listing["distance_m"][listing["kind"] == "weld"]
    waves = rng.uniform(0, 2 * np.pi, 4) + np.outer(distance, 1 / np.array([2400, 610, 170, 75]))
    return pd.Series(2560 + np.sin(waves) @ [38, 14, 4, 1], distance.index).round(1)
