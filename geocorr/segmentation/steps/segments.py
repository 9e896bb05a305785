"""Each segment's defects, failure probability and rank."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools, Floats
from geocorr._core.intervals import bin_of, segment_edges
from geocorr._core.notes import Notes
from geocorr.reliability.bounds import from_hazard, hazard, modes, per_km, reliability_index
from geocorr.reliability.dependence import Dependence, Partition, SetProbability
from geocorr.reliability.length_effect import Correlation, fit_correlation, length_effect
from geocorr.reliability.limit_state import BURST, FAILURE, RUPTURE
from geocorr.reliability.steps.defects import Assessed, sound_pipe
from geocorr.schema.frames import SEGMENT_ROWS
from geocorr.segmentation.steps.cutting import Cuts
from geocorr.survey.pipe import pipe_at
from geocorr.survey.survey import Survey

_SECTIONS = 128
_SHORTEST_SECTION_M = 50.0


def partition(edges: Floats, chainage: Floats) -> Partition:
    """Put defects into segments."""
    return Partition(bin_of(edges, chainage), len(edges) - 1)


def aggregate(
    survey: Survey, defects: Assessed, cuts: Cuts, notes: Notes
) -> dict[str, pd.DataFrame]:
    """Return a table of segments for each segmentation, and the ``correlation`` table."""
    edges = _sections(survey)
    *found, sections = _probabilities(survey, defects, [*cuts.edges.values(), edges])
    correlation = _correlation(defects.table, edges)
    _describe(correlation, edges[1] - edges[0], notes)
    tables = {}
    for name, table in zip(cuts.edges, found, strict=True):
        if side := cuts.sides.get(name):
            table = _with_side(table, defects, side, cuts.edges[name])
        tables[f"segments_{name}"] = SEGMENT_ROWS.checked(
            _with_length_effect(table, sections, correlation)
        )
    curve = {
        "lag_m": correlation.lags,
        "observed": correlation.observed,
        "fitted": correlation.fitted,
    }
    return tables | {"correlation": pd.DataFrame(curve)}


def dependence(defects: Assessed, rows: Bools, cuts: list[Floats]) -> Dependence:
    """Group some of the defects by joint, and by the segments of several segmentations."""
    chainage, joint = (defects.table[name].to_numpy()[rows] for name in ("chainage_m", "joint"))
    return Dependence(joint, [partition(edges, chainage) for edges in cuts])


def _probabilities(survey: Survey, defects: Assessed, cuts: list[Floats]) -> list[pd.DataFrame]:
    live, state = defects.active, defects.state
    flaws, chances, sets = (
        defects.flaws[live],
        defects.chances[:, live],
        dependence(defects, live, cuts),
    )
    failure = burst = sets.solve(state, flaws, chances[FAILURE], curve=True)
    if state.uncertainty.leak_depth:
        burst = sets.solve(state, flaws, chances[BURST], BURST)
    rupture = sets.solve(state, flaws, chances[RUPTURE], RUPTURE)
    intact = sets.solve(
        state.sized_exactly(), sound_pipe(flaws), defects.table["pf_sound"].to_numpy()[live]
    )
    described = (_described(survey, defects.table, edges) for edges in cuts)
    return [
        _with_pf(table, pf, {**modes(np.array([pf.pf, b.pf, r.pf])), "pf_sound": s.pf})
        for table, pf, b, r, s in zip(described, failure, burst, rupture, intact, strict=True)
    ]


def _with_side(table: pd.DataFrame, defects: Assessed, side: str, edges: Floats) -> pd.DataFrame:
    """Add the count and Pf of one wall side's defects. The other columns still cover both sides."""
    on_side = (defects.table["side"] == side).to_numpy()
    live = on_side & defects.active
    (found,) = dependence(defects, live, [edges]).solve(
        defects.state, defects.flaws[live], defects.chances[FAILURE, live]
    )
    own = {"side_pf_lower": found.lower, "side_pf": found.pf, "side_pf_upper": found.upper}
    segment = bin_of(edges, defects.table["chainage_m"].to_numpy()[on_side])
    return table.assign(
        side_defects=np.bincount(segment, minlength=len(table)),
        **{name: np.where(table["pf"].isna(), np.nan, values) for name, values in own.items()},
    )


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
            "target_per_km": survey.target_between(edges),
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
    edges = segment_edges(sections)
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
