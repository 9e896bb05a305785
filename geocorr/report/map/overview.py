"""A plain map of ranked lines beside their table, for a screening or a network."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geocorr.report.map.webmap import leaflet
from geocorr.report.pages import as_json, render
from geocorr.report.tables import TextTable


def paths(lines: gpd.GeoSeries) -> list[list[list[float]]]:
    """Return each line as rows of latitude and longitude, simplified to about 2 m."""
    latlon_paths = []
    for line in shapely.simplify(lines.to_crs(4326).to_numpy(), 2e-5):
        lon, lat = shapely.get_coordinates(line).T
        latlon = np.column_stack([lat, np.unwrap(lon, period=360)])
        latlon_paths.append(latlon.round(5).tolist())
    return latlon_paths


def overview_page(
    title: str,
    subtitle: str,
    table: TextTable,
    shapes: list[dict[str, Any]],
    legend: tuple[str, Sequence[tuple[str, str]]],
    *,
    us: bool,
    warnings: Sequence[str] = (),
    links: Sequence[str | None] = (),
) -> str:
    """Return the page. A shape has a ``path``, a Leaflet ``style`` and perhaps a ``row``."""
    data = as_json(
        {
            "us": us,
            "shapes": shapes,
            "headers": table.headers,
            "rows": table.rows,
            "links": list(links),
        }
    )
    return render(
        "overview.html.j2",
        title=title,
        subtitle=subtitle,
        table=table,
        legend=legend,
        warnings=warnings,
        data=data,
        **leaflet(),
    )
