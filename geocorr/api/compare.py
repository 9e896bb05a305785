"""Comparing any two segmentations of a result."""

import os
from dataclasses import dataclass

import geopandas as gpd
import pandas as pd

from geocorr._core.intervals import Intervals, segment_edges
from geocorr._core.shown_units import showing
from geocorr.comparison import verdict
from geocorr.comparison.side_by_side import boundary_agreement, hidden_stretches, overlay
from geocorr.errors import InputError
from geocorr.referencing.geometry import as_layers, stored_route
from geocorr.reliability.bounds import hazard
from geocorr.report.display import Display
from geocorr.result import Result, as_result, needing_whole
from geocorr.schema.layers import SEGMENTS, Layers
from geocorr.schema.record import notes_of
from geocorr.segmentation.registry import by_soil

_NOTHING_HIDDEN = "Neither method hides a stretch that the other finds critical."


@dataclass(frozen=True)
class Comparison:
    """Two segmentations side by side. `compare` makes one.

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

    Examples
    --------
    >>> import geocorr, geopandas, pandas
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
    >>> run = pandas.DataFrame({"distance_m": [90, 1200], "depth_pct": [25, 62], "length_mm": 90})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> result = geocorr.assess(
    ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
    ... )
    >>> comparison = geocorr.compare(result, "whole", "static")
    >>> comparison.scores[["method", "n_segments"]]
       method  n_segments
    0   whole           1
    1  static           2
    """

    overlay: gpd.GeoDataFrame
    hidden: gpd.GeoDataFrame
    scores: pd.DataFrame
    verdict: list[str]


def compare(
    result: Result | str | os.PathLike[str], a: str = "soil", b: str = "changepoint"
) -> Comparison:
    """Compare two segmentations of a result.

    Parameters
    ----------
    result
        A result, or the path of a stored one.
    a, b
        Two of `Result.methods`.

    Returns
    -------
    Comparison
        Where the two agree, and what each hides.

    Examples
    --------
    >>> import geocorr, geopandas, pandas
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326).to_frame()
    >>> run = pandas.DataFrame({"distance_m": [90, 1200], "depth_pct": [25, 62], "length_mm": 90})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> result = geocorr.assess(
    ...     {"pipeline": pipe, "centreline": {"data": line}, "inspection": [{"data": run}]}
    ... )
    >>> geocorr.compare(result, "whole", "static").verdict[-1]
    'Neither method hides a stretch that the other finds critical.'
    """
    result = as_result(result)
    with needing_whole(result):
        return _compared(result, a, b)


def _compared(result: Result, a: str, b: str) -> Comparison:
    methods = [name.lower().removeprefix(SEGMENTS) for name in (a, b)]
    if methods[0] == methods[1]:
        raise InputError(
            f"Name two different methods. This result has {', '.join(result.methods)}."
        )
    pair = {method: result.segments(method) for method in methods}

    defects = result.defects
    hazards = hazard(defects["pf"].to_numpy()) * defects["counted"].to_numpy()
    pieces = overlay(pair, defects["chainage_m"].to_numpy(), hazards)
    hidden = hidden_stretches(pieces)

    all_scores = result.layers["method_scores"]
    scores = all_scores[all_scores["method"].isin(methods)].reset_index(drop=True)
    with showing(Display.of(result.layers)):
        findings = _findings(result.layers, pair, scores, hidden)
    drawn = as_layers({"overlay": pieces, "hidden": hidden}, stored_route(result.layers))
    return Comparison(drawn["overlay"], drawn["hidden"], scores, findings)


def _findings(
    layers: Layers, pair: dict[str, pd.DataFrame], scores: pd.DataFrame, hidden: pd.DataFrame
) -> list[str]:
    a, b = pair
    inspected = Intervals.union(layers["inspected"]["from_m"], layers["inspected"]["to_m"])
    agreement = boundary_agreement(segment_edges(pair[a]), segment_edges(pair[b]), inspected)

    findings: list[str | None] = []
    if by_soil(pair) and "soil_classes" in layers:
        findings += notes_of(layers, "finding")[:1]  # a result's first finding is on soil
    findings.append(verdict.on_methods(scores))
    findings.append(verdict.on_boundaries(a, b, agreement))
    findings += verdict.on_hidden(hidden) or [_NOTHING_HIDDEN]
    return [text for text in findings if text]
