"""Each segment's defects, failure probability and rank."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Floats
from geocorr._core.intervals import bin_of
from geocorr._core.notes import Notes
from geocorr.reliability.bounds import from_hazard, hazard, per_km, reliability_index
from geocorr.reliability.steps.defects import Assessed
from geocorr.schema.frames import SEGMENT_ROWS
from geocorr.segmentation.steps.cutting import Cuts
from geocorr.segmentation.steps.equal_sections import (
    depth_correlation,
    length_effect_columns,
    section_edges,
)
from geocorr.segmentation.steps.segment_pf import SegmentPf, segment_pfs, side_pf
from geocorr.survey.pipe import lowest_maop
from geocorr.survey.survey import Survey

_SLIVER_M = 2e-3  # edges are merged within a millimetre, which can leave this much at the two ends
_NEAR_TARGET = 10  # a Pf within this factor below the target is near it


def aggregate(
    survey: Survey, defects: Assessed, cuts: Cuts, notes: Notes
) -> dict[str, pd.DataFrame]:
    """Return a table of segments for each segmentation, and the ``correlation`` table."""
    sections = section_edges(survey)
    correlation = depth_correlation(defects.table, sections, notes)
    *pfs, of_sections = segment_pfs(defects, [*cuts.edges.values(), sections])

    tables = {}
    for (name, edges), pf in zip(cuts.edges.items(), pfs, strict=True):
        segments = describe_segments(survey, defects.table, edges)
        length = assessed_length(segments)
        segments = with_pf(segments, pf, _greatest_head(defects.table, edges))
        if name in cuts.sides:
            segments = _with_side(segments, defects, cuts.sides[name], edges)
        by_length = length_effect_columns(
            segments, length, sections, of_sections.failure.pf, correlation.distance
        )
        tables[f"segments_{name}"] = SEGMENT_ROWS.checked(segments.assign(**by_length))

    tables["correlation"] = pd.DataFrame(
        {"lag_m": correlation.lags, "observed": correlation.observed, "fitted": correlation.fitted}
    )
    return tables


def describe_segments(survey: Survey, defects: pd.DataFrame, edges: Floats) -> pd.DataFrame:
    """Return each segment's place, surroundings, defects, lowest MAOP and target."""
    starts = edges[:-1]
    ends = edges[1:]
    n_segments = len(starts)
    segment = bin_of(edges, defects["chainage_m"].to_numpy())
    of_defects = defects.groupby(segment).agg(
        max_depth_pct=("depth_pct", "max"),
        mean_depth_pct=("depth_pct", "mean"),
        mean_length_mm=("length_mm", "mean"),
        mean_width_mm=("width_mm", "mean"),
        maop_mpa=("maop_mpa", "min"),
    )
    of_defects = of_defects.reindex(range(n_segments))
    maop = np.fmin(of_defects["maop_mpa"], lowest_maop(survey.project.pipeline, edges))
    inspected_m = survey.run.inspected.overlap(starts, ends)
    return pd.DataFrame(
        {
            "segment_id": np.arange(1, n_segments + 1),
            "from_m": starts,
            "to_m": ends,
            "length_m": ends - starts,
            "inspected_m": np.where(inspected_m > _SLIVER_M, inspected_m, 0.0),
            "soil": survey.soils.dominant(edges),
            "hca_m": survey.any_hca.overlap(starts, ends),
            "n_defects": np.bincount(segment, minlength=n_segments),
            "n_repaired": np.bincount(segment, defects["repaired"], n_segments).astype(int),
            **of_defects.assign(maop_mpa=maop),
            "target_per_km": survey.target_between(edges),
        }
    )


def _greatest_head(defects: pd.DataFrame, edges: Floats) -> Floats:
    head = np.zeros(len(edges) - 1)
    of_defects = (defects["pressure_mpa"] - defects["maop_mpa"]).to_numpy()
    np.maximum.at(head, bin_of(edges, defects["chainage_m"].to_numpy()), of_defects)
    return head


def with_pf(segments: pd.DataFrame, pf: SegmentPf, head: Floats | float = 0.0) -> pd.DataFrame:
    """Add Pf, and the status, rank and highest pressure that follow from it.

    The static `head` stays when the operating pressure is lowered.
    """
    failure = pf.failure
    length = assessed_length(segments)
    is_unknown = np.isnan(length)
    target = segments["target_per_km"].to_numpy()
    pf_per_km = per_km(failure.pf, length)
    allowed_pf = from_hazard(hazard(target) * np.nan_to_num(length) / 1000)
    share = failure.highest_pressure(allowed_pf)
    highest = share * segments["maop_mpa"].to_numpy() - (1 - share) * head
    columns = {
        "pf_lower": failure.lower,
        "pf": failure.pf,
        "pf_upper": failure.upper,
        "pf_per_km": pf_per_km,
        **pf.by_mode,
        "pf_sound": pf.sound,
        "beta": reliability_index(failure.pf),
        "max_pressure_mpa": np.where(highest > 0, highest, np.nan),
    }
    status = np.select(
        [is_unknown, pf_per_km > target, pf_per_km > target / _NEAR_TARGET],
        ["not inspected", "above target", "near target"],
        "below target",
    )
    return segments.assign(
        **{name: np.where(is_unknown, np.nan, values) for name, values in columns.items()},
        status=status,
        rank=ranks(hazard(failure.pf) / length),
    )


def _with_side(segments: pd.DataFrame, defects: Assessed, side: str, edges: Floats) -> pd.DataFrame:
    """Add the count and Pf of one wall side's defects. The other columns still cover both sides."""
    chainage = defects.table.loc[defects.table["side"] == side, "chainage_m"].to_numpy()
    failure = side_pf(defects, side, edges)
    is_unknown = segments["pf"].isna()
    return segments.assign(
        side_defects=np.bincount(bin_of(edges, chainage), minlength=len(segments)),
        side_pf_lower=np.where(is_unknown, np.nan, failure.lower),
        side_pf=np.where(is_unknown, np.nan, failure.pf),
        side_pf_upper=np.where(is_unknown, np.nan, failure.upper),
    )


def assessed_length(segments: pd.DataFrame) -> Floats:
    """Return the length that each segment's Pf stands for; NaN where nothing is known of it.

    Defects outside the inspected stretches still count, and stand for their whole segment.
    """
    if_not_inspected = segments["length_m"].where(segments["n_defects"] > 0)
    return segments["inspected_m"].where(segments["inspected_m"] > 0, if_not_inspected).to_numpy()


def ranks(values: Floats) -> pd.Series:
    """Rank from 1 for the highest, leaving NaN unranked."""
    return pd.Series(values).rank(method="first", ascending=False).astype("Int32")
