"""What the vendor was told of the line and worked out from it, to compare with our own."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.units import MEGAPASCALS, METRES, factor
from geocorr.inputs.listing.pipe_columns import strength_unit
from geocorr.inputs.listing.unit_clues import wall_clue
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.words.headers import parse_header
from geocorr.project.pipeline import Pipeline
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.reproduction import CLOSE, Pressures, best_match
from geocorr.reliability.steel import usual_smts

_LEAST_ROWS_TO_PROVE = 3
_MOST_TRIALS = 40
_SIZE_UNITS = {"depth": ("%", "fraction", "mm", "in"), "length": ("mm", "in", "cm", "m")}


@dataclass(frozen=True)
class Figures:
    """One of the vendor's columns by row, in MPa or mm. `rounding` is half its last digit."""

    role: str
    column: str
    values: pd.Series
    rounding: float


@dataclass(frozen=True)
class ProvenSize:
    """The column and unit with which the vendor's burst pressures come out."""

    column: str
    unit: str


def read_figures(columns: Columns, pipeline: Pipeline) -> list[Figures]:
    """Return every column of results, and the best one for each fact about the line."""
    results = [
        (role, name) for role in ("burst", "safe", "erf") for name in columns.candidates(role)
    ]
    roles = ("maop", "diameter", "design_factor", "burst_with_tolerance")
    facts = [(role, name) for role in roles for name in columns.firm_candidates(role)[:1]]
    figures = (_figures(columns, role, name, pipeline) for role, name in results + facts)
    return [found for found in figures if found is not None]


def _figures(columns: Columns, role: str, name: str, pipeline: Pipeline) -> Figures | None:
    raw = columns.numbers_if_plain(name).values
    known = raw[raw > 0]
    unit = columns.source.units.get(role) or parse_header(name).unit
    scale = _scale(role, unit, float(np.median(known)), pipeline) if len(known) else None
    if scale is None:
        return None
    values = pd.Series(np.where(raw > 0, raw * scale, np.nan), columns.table.cells.index)
    return Figures(role, name, values, scale * _last_digit(known) / 2)


def _scale(role: str, unit: str | None, middle: float, pipeline: Pipeline) -> float | None:
    """Return the factor to MPa or mm. The units are far enough apart to tell by size."""
    if role == "erf":
        return 1.0 if unit is None else None
    if role == "design_factor":
        return 0.01 if middle > 20 else 1.0 if middle <= 1 else None
    if role == "diameter":
        unit = unit or ("in" if middle < 70 else "mm")
        return factor(unit, "mm") if unit in METRES else None
    if unit is not None:
        return MEGAPASCALS.get(unit)
    expected = pipeline.maop * (2.0 if role.startswith("burst") else 1.2)
    scales = np.array([MEGAPASCALS[unit] for unit in ("mpa", "bar", "psi", "kpa")])
    return float(scales[np.argmin(np.abs(np.log(middle * scales / expected)))])


def _last_digit(values: Floats) -> float:
    sample = values[:2000]
    for step in (1.0, 0.1, 0.01, 0.001):
        if np.allclose(np.round(sample / step) * step, sample, rtol=1e-6, atol=0):
            return step
    return 0.0


def proven_sizes(columns: Columns, pipeline: Pipeline) -> dict[str, ProvenSize]:
    """Settle rival columns and missing units of depth and length by the vendor's burst pressures.

    Nothing is returned unless there is a choice, and exactly one choice reproduces them.
    """
    choices = list(product(*(_choices(columns, role) for role in _SIZE_UNITS)))
    if not 1 < len(choices) <= _MOST_TRIALS:
        return {}
    bursts = [figures for figures in read_figures(columns, pipeline) if figures.role == "burst"]
    if not bursts:
        return {}
    pipe = _rough_pipe(columns, pipeline)
    errors = np.array(
        [_error(columns, depth, length, pipe, bursts[0]) for depth, length in choices]
    )
    best, second = np.argsort(errors)[:2]
    if errors[best] > CLOSE or errors[second] < max(3 * errors[best], CLOSE / 2):
        return {}
    return dict(zip(_SIZE_UNITS, choices[best], strict=True))


def _choices(columns: Columns, role: str) -> list[ProvenSize]:
    ranks = columns.candidates(role)
    choices = []
    for name in (name for name, rank in ranks.items() if rank == min(ranks.values())):
        stated = columns.source.units.get(role) or parse_header(name).unit
        if role == "depth" and name in columns.table.percent_rows:
            stated = "%"
        units = [stated] if stated else _SIZE_UNITS[role]
        choices += [ProvenSize(name, unit) for unit in units if unit in _SIZE_UNITS[role]]
    return choices


def _rough_pipe(columns: Columns, pipeline: Pipeline) -> dict[str, Floats]:
    """Return each row's pipe, good enough for a trial: the last that the listing gave."""
    pipe = {}
    for role, usual in (("wall", pipeline.wall), ("smys", pipeline.strengths[0])):
        values = pd.Series(np.nan, range(len(columns.table.cells)))
        for name in columns.firm_candidates(role)[:1]:
            raw = columns.numbers_if_plain(name).values
            if role == "wall":
                unit = parse_header(name).unit or wall_clue(columns, raw, usual).likeliest
                values = pd.Series(raw * METRES.get(unit, np.nan) * 1000)
            else:
                values = pd.Series(raw * MEGAPASCALS.get(strength_unit(raw) or "", np.nan))
        pipe[role] = values.ffill().fillna(usual or np.nan).to_numpy()
    return pipe | {"diameter": np.full(len(columns.table.cells), pipeline.diameter)}


def _error(
    columns: Columns, depth: ProvenSize, length: ProvenSize, pipe: dict[str, Floats], burst: Figures
) -> float:
    depths = columns.shown_numbers(depth.column).values
    if depth.unit in METRES:
        depths = depths * factor(depth.unit, "mm") / pipe["wall"]
    elif depth.unit == "%":
        depths = depths / 100
    lengths = columns.numbers_if_plain(length.column).values * factor(length.unit, "mm")
    theirs = burst.values.to_numpy()
    rows = np.isfinite(depths + lengths + theirs + pipe["smys"]) & (pipe["wall"] > 0)
    if rows.sum() < _LEAST_ROWS_TO_PROVE:
        return np.inf
    smts = usual_smts(pipe["smys"])
    flaws = Flaws.of(depth=depths, length=lengths, width=0, smts=smts, maop=0, **pipe)
    return best_match(flaws[rows], Pressures(theirs, burst.rounding / theirs)[rows]).error
