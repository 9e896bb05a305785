"""The map of a network: every line's kilometres on one scale, beside the ranking."""

from collections.abc import Collection, Mapping
from typing import Any
from urllib.parse import quote

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocorr._core.shown_units import Units
from geocorr.report.map.overview import overview_page, paths
from geocorr.report.palette import COLOURS, INK, UNKNOWN, Scale, class_labels
from geocorr.report.rankings import network_table

_Shape = dict[str, Any]


def network_map(
    lines: pd.DataFrame,
    kilometres: Mapping[str, gpd.GeoDataFrame],
    with_maps: Collection[str],
    scale: Scale,
    *,
    us: bool = False,
) -> str:
    """Return the page. `kilometres` has each assessed line, and those `with_maps` get a link."""
    failed = lines[lines["status"] == "failed"]
    warnings = [f"{row.line} failed, and is not shown: {row.error}" for row in failed.itertuples()]
    links = [f"{quote(line)}/map.html" if line in with_maps else None for line in lines["line"]]
    units = Units(us)
    labels = class_labels(scale.breaks, units.pf) if us else scale.labels
    key = [*zip(labels, COLOURS, strict=True), ("not inspected", UNKNOWN)]
    ranked_by = f"the upper bound on the Pf of their worst {units.kilometre}"
    return overview_page(
        "Network overview",
        f"{len(kilometres):,} lines, ranked by {ranked_by}",
        network_table(lines),
        _shapes(lines, kilometres, scale),
        (f"Pf {units.per_length}", key),
        us=us,
        warnings=warnings,
        links=links,
    )


def _shapes(
    lines: pd.DataFrame, kilometres: Mapping[str, gpd.GeoDataFrame], scale: Scale
) -> list[_Shape]:
    """Draw the outlines first, then unknown pipe, and the worst kilometres last, on top."""
    outlines: list[_Shape] = []
    pieces: list[_Shape] = []
    pf_of_pieces: list[float] = []
    for row, line in enumerate(lines["line"]):
        if line not in kilometres:
            continue
        geometry = kilometres[line].geometry.force_2d()
        outlines += _outline(geometry)
        for path, pf in zip(paths(geometry), kilometres[line]["pf_per_km"], strict=True):
            pieces.append({"path": path, "style": _style(pf, scale), "row": row})
            pf_of_pieces.append(pf)
    order = np.argsort(np.nan_to_num(pf_of_pieces, nan=-1), kind="stable")
    return outlines + [pieces[position] for position in order]


def _outline(kilometres: gpd.GeoSeries) -> list[_Shape]:
    merged = shapely.line_merge(shapely.multilinestrings(kilometres))
    parts = gpd.GeoSeries([merged], crs=kilometres.crs).explode()
    return [{"path": path, "style": {"color": f"{INK}99", "weight": 7}} for path in paths(parts)]


def _style(pf: float, scale: Scale) -> dict[str, Any]:
    style = {"color": scale.colour(pf), "weight": 5}
    return style | {"dashArray": "5 4"} if np.isnan(pf) else style
