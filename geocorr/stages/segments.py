"""Each segment's defects, failure probability and rank."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocorr._typing import Bools, Floats
from geocorr.intervals import bin_of
from geocorr.notes import Notes
from geocorr.reliability.bounds import from_hazard, hazard, modes, per_km, reliability_index
from geocorr.reliability.dependence import Dependence, Partition, SetProbability
from geocorr.reliability.length_effect import Correlation, fit_correlation, length_effect
from geocorr.reliability.limit_state import BURST, FAILURE, RUPTURE
from geocorr.stages.defects import Assessed, sound_pipe
from geocorr.stages.pipe import pipe_at
from geocorr.stages.survey import Survey

_SECTIONS = 128
_SHORTEST_SECTION_M = 50.0


@dataclass(frozen=True)
class Segmentation:
    """The edges of one layer's segments, and the defects that it counts."""

    edges: Floats
    side: str | None = None


def partition(edges: Floats, chainage: Floats) -> Partition:
    """Put defects into segments."""
    return Partition(bin_of(edges, chainage), len(edges) - 1)


def aggregate(
    survey: Survey, defects: Assessed, cuts: dict[str, Segmentation], notes: Notes
) -> dict[str, pd.DataFrame]:
    """Return a table of segments for each segmentation, and the ``correlation`` table."""
    sections = _sections(survey)
    tables: dict[str, pd.DataFrame] = {}
    for side in dict.fromkeys([None, *(cut.side for cut in cuts.values())]):
        edges = {name: cut.edges for name, cut in cuts.items() if cut.side == side}
        rows = (
            (defects.table["side"] == side).to_numpy()
            if side
            else np.ones(len(defects.active), bool)
        )
        found = _probabilities(survey, defects, rows, [*edges.values(), sections])
        correlation = _correlation(defects.table[rows], sections)
        for name, table in zip(edges, found, strict=False):
            tables[f"segments_{name}"] = _with_length_effect(table, found[-1], correlation)
        if side is None:
            _describe(correlation, sections[1] - sections[0], notes)
            tables["correlation"] = pd.DataFrame(
                {
                    "lag_m": correlation.lags,
                    "observed": correlation.observed,
                    "fitted": correlation.fitted,
                }
            )
    return {name: tables[name] for name in (*(f"segments_{name}" for name in cuts), "correlation")}


def _probabilities(
    survey: Survey, defects: Assessed, rows: Bools, cuts: list[Floats]
) -> list[pd.DataFrame]:
    live, state = rows & defects.active, defects.state
    chainage, joint, sound = (
        defects.table[n].to_numpy()[live] for n in ("chainage_m", "joint", "pf_sound")
    )
    flaws, chances = defects.flaws[live], defects.chances[:, live]
    sets = Dependence(joint, [partition(edges, chainage) for edges in cuts])
    failure = burst = sets.solve(state, flaws, chances[FAILURE], curve=True)
    if state.uncertainty.leak_depth:
        burst = sets.solve(state, flaws, chances[BURST], BURST)
    rupture = sets.solve(state, flaws, chances[RUPTURE], RUPTURE)
    intact = sets.solve(state.sized_exactly(), sound_pipe(flaws), sound)
    described = (_described(survey, defects.table[rows], edges) for edges in cuts)
    return [
        _with_pf(table, pf, {**modes(np.array([pf.pf, b.pf, r.pf])), "pf_sound": s.pf})
        for table, pf, b, r, s in zip(described, failure, burst, rupture, intact, strict=True)
    ]


def _described(survey: Survey, defects: pd.DataFrame, edges: Floats) -> pd.DataFrame:
    starts, ends, size = edges[:-1], edges[1:], len(edges) - 1
    segment = bin_of(edges, defects["chainage_m"].to_numpy())
    sizes = defects.groupby(segment).agg(
        max_depth_pct=("depth_pct", "max"),
        mean_depth_pct=("depth_pct", "mean"),
        mean_length_mm=("length_mm", "mean"),
        mean_width_mm=("width_mm", "mean"),
        maop_mpa=("maop_mpa", "min"),
    )
    sizes = sizes.reindex(range(size))
    maop = pipe_at(survey.project.pipeline, (starts + ends) / 2)["maop_mpa"]
    inspected = survey.run.inspected.overlap(starts, ends)
    return pd.DataFrame(
        {
            "segment_id": np.arange(1, size + 1),
            "from_m": starts,
            "to_m": ends,
            "length_m": ends - starts,
            "inspected_m": np.where(inspected > 2e-3, inspected, 0.0),
            "soil": survey.soils.dominant(edges),
            "hca_m": survey.any_hca.overlap(starts, ends),
            "n_defects": np.bincount(segment, minlength=size),
            "n_repaired": np.bincount(segment, defects["repaired"], size).astype(int),
            **sizes.assign(maop_mpa=np.fmin(sizes["maop_mpa"], maop)),
            "target_per_km": survey.project.forecast.target,
        }
    )


def assessed_length(segments: pd.DataFrame) -> Floats:
    """Return the length that each segment's Pf stands for; NaN where nothing is known of it."""
    own = segments["length_m"].where(segments["n_defects"] > 0)
    return segments["inspected_m"].where(segments["inspected_m"] > 0, own).to_numpy()


def ranks(values: Floats) -> pd.Series:
    """Rank from 1 for the highest, leaving NaN unranked."""
    return pd.Series(values).rank(method="first", ascending=False).astype("Int32")


def _with_pf(table: pd.DataFrame, found: SetProbability, more: dict[str, Floats]) -> pd.DataFrame:
    length, target = assessed_length(table), table["target_per_km"].to_numpy()
    pf_per_km = per_km(found.pf, length)
    allowed = from_hazard(hazard(target) * np.nan_to_num(length) / 1000)
    columns = {
        "pf_lower": found.lower,
        "pf": found.pf,
        "pf_upper": found.upper,
        "pf_per_km": pf_per_km,
        **more,
        "beta": reliability_index(found.pf),
        "max_pressure_mpa": found.highest_pressure(allowed) * table["maop_mpa"].to_numpy(),
    }
    status = np.select(
        [np.isnan(length), pf_per_km > target, pf_per_km > target / 10],
        ["not inspected", "above target", "near target"],
        "below target",
    )
    return table.assign(
        **{name: np.where(np.isnan(length), np.nan, values) for name, values in columns.items()},
        status=status,
        rank=ranks(hazard(found.pf) / length),
    )


def _sections(survey: Survey) -> Floats:
    """Return the edges of equal sections over the inspected part of the line."""
    route, inspected = survey.route, survey.run.inspected
    start, end = (
        (inspected.starts[0], inspected.ends[-1]) if len(inspected) else (route.start, route.end)
    )
    usual = max((end - start) / _SECTIONS, _SHORTEST_SECTION_M)
    size = round((end - start) / (survey.project.reliability.section_length or usual))
    return np.linspace(start, end, max(size, 1) + 1)


def _correlation(defects: pd.DataFrame, sections: Floats) -> Correlation:
    depths = defects["depth_pct"].groupby(bin_of(sections, defects["chainage_m"].to_numpy())).mean()
    return fit_correlation(
        depths.reindex(range(len(sections) - 1)).to_numpy(), sections[1] - sections[0]
    )


def _with_length_effect(
    table: pd.DataFrame, sections: pd.DataFrame, correlation: Correlation
) -> pd.DataFrame:
    """Add Pf by the length effect, from the mean Pf of the sections that each segment spans."""
    spacing = float(sections["length_m"].iloc[0])
    edges = np.r_[sections["from_m"], sections["to_m"].iloc[-1]]
    running = np.r_[0.0, np.cumsum(sections["pf"].fillna(0.0))]
    total = np.interp(table["to_m"], edges, running) - np.interp(table["from_m"], edges, running)
    length = assessed_length(table)
    # A sum over a few sections would take in the neighbours' defects.
    p = np.where(length > 3 * spacing, total * spacing / length, np.nan)
    own = from_hazard(hazard(table["pf"].to_numpy()) * np.minimum(spacing / length, 1.0))
    p = np.where(p > 1e-12, np.minimum(p, table["pf"]), own)
    return table.assign(**length_effect(p, length, spacing, correlation.distance))


def _describe(correlation: Correlation, spacing: float, notes: Notes) -> None:
    sections = f"Mean depths of {spacing:,.0f} m sections"
    if correlation.distance is None:
        notes.assume(f"{sections} show no correlation, so pf_eq8, pf_eq10 and pf_rice are NULL.")
        return
    text = f"{sections} have a correlation distance of {correlation.distance:,.0f} m."
    if correlation.distance < 3 * spacing:
        text += " That is under three sections, so the length effect is rough."
    notes.assume(text)
