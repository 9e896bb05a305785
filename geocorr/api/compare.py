"""Comparing any two segmentations of a result."""

import os
from dataclasses import dataclass

import geopandas as gpd
import pandas as pd

from geocorr._core.intervals import Intervals, segment_edges
from geocorr.comparison import verdict
from geocorr.comparison.side_by_side import boundary_agreement, hidden_stretches, overlay
from geocorr.errors import InputError
from geocorr.referencing.geometry import as_layers, stored_route
from geocorr.reliability.bounds import hazard
from geocorr.result import Result, as_result
from geocorr.schema.layers import SEGMENTS
from geocorr.schema.record import notes_of


@dataclass(frozen=True)
class Comparison:
    """Two segmentations side by side.

    Attributes
    ----------
    overlay
        The line cut at both methods' breaks, with both ranks.
    hidden
        Stretches that one method finds critical and the other averages away.
    scores
        Each method's row of ``method_scores``.
    verdict
        The findings in plain words.
    """

    overlay: gpd.GeoDataFrame
    hidden: gpd.GeoDataFrame
    scores: pd.DataFrame
    verdict: list[str]


def compare(
    result: Result | str | os.PathLike[str], a: str = "soil", b: str = "changepoint"
) -> Comparison:
    """Compare two segmentations of a result, or of a stored one."""
    result, (a, b) = as_result(result), (name.lower().removeprefix(SEGMENTS) for name in (a, b))
    if a == b:
        raise InputError(
            f"Name two different methods. This result has {', '.join(result.methods)}."
        )
    pair, defects, layers = (
        {a: result.segments(a), b: result.segments(b)},
        result.defects,
        result.layers,
    )
    own = hazard(defects["pf"].to_numpy()) * defects["counted"].to_numpy()
    pieces = overlay(pair, defects["chainage_m"].to_numpy(), own)
    hidden = hidden_stretches(pieces)
    inspected = Intervals.union(layers["inspected"]["from_m"], layers["inspected"]["to_m"])
    scores = layers["method_scores"][layers["method_scores"]["method"].isin(pair)]
    on_soil = notes_of(layers, "finding")[:1] if "soil" in pair and "soil_classes" in layers else []
    findings = [
        *on_soil,
        verdict.on_methods(scores),
        verdict.on_boundaries(
            a, b, boundary_agreement(segment_edges(pair[a]), segment_edges(pair[b]), inspected)
        ),
        *(
            verdict.on_hidden(hidden)
            or ["Neither method hides a stretch that the other finds critical."]
        ),
    ]
    drawn = as_layers({"overlay": pieces, "hidden": hidden}, stored_route(layers))
    return Comparison(
        drawn["overlay"],
        drawn["hidden"],
        scores.reset_index(drop=True),
        [text for text in findings if text],
    )
