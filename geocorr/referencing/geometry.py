"""Tables on the chainage axis, given back their geometry."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocorr._core.notes import Notes
from geocorr._core.shown_units import Units, showing
from geocorr.errors import ProjectError
from geocorr.inputs.layers.vector import crs_named
from geocorr.project.model import Output
from geocorr.referencing.areas import from_plane
from geocorr.referencing.crs_checks import note_shift
from geocorr.referencing.route import Route
from geocorr.schema.layers import Layers, shape_of, typed
from geocorr.schema.stations import stationing_of, with_stations


def as_layers(
    tables: dict[str, pd.DataFrame], route: Route, measures: bool = False
) -> dict[str, pd.DataFrame]:
    """Give tables their stations, types and geometry.

    With `measures`, lines carry chainage as M values.
    """
    return {
        name: _with_geometry(
            typed(name, with_stations(name, table, route.stationing)),
            shape_of(name),
            route,
            measures,
        )
        for name, table in tables.items()
    }


def _with_geometry(
    table: pd.DataFrame, shape: str | None, route: Route, measures: bool
) -> pd.DataFrame:
    """Move each `shape` out of the route's plane, or else cut lines or place points by chainage."""
    if "shape" in table:
        geometry = from_plane(route, table["shape"].to_numpy())
        table = table.drop(columns="shape")
    elif shape == "line":
        geometry = route.cut(table["from_m"], table["to_m"], measures=measures)
    elif shape == "point":
        geometry = route.points(table["chainage_m"])
    else:
        return table
    shapes = gpd.array.GeometryArray(geometry, route.crs)
    return gpd.GeoDataFrame(table, geometry=shapes, copy=False)


def output_route(route: Route, output: Output, notes: Notes) -> Route:
    """Return the route in the CRS of the results, with stations in their units."""
    route = replace(route, stationing=route.stationing.shown_in(output.units))
    if output.crs is None:
        return route
    crs = crs_named(output.crs, "output.crs")
    if crs.is_projected or crs.is_geographic:
        moved = route.to_crs(crs)
        if not np.isnan(moved.vertices).any():
            with showing(Units(output.units == "us")):
                note_shift(route, crs, "The result", notes)
            return moved
    raise ProjectError(f"output.crs: {crs.name} cannot hold this line. Choose another.")


def stored_route(layers: Layers) -> Route:
    """Rebuild the route of a result."""
    centreline = layers["centreline"].geometry
    line = centreline.iloc[0]
    vertices = shapely.get_coordinates(line, include_z=line.has_z)
    chainage = layers["vertices"]["chainage_m"].to_numpy()
    return Route(vertices, chainage, centreline.crs, stationing_of(layers))
