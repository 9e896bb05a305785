"""Tables on the chainage axis, given back their geometry."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocorr._core.intervals import Intervals
from geocorr.errors import ProjectError
from geocorr.inputs.layers.vector import crs_named
from geocorr.inputs.listing.extras import safe_names
from geocorr.referencing.areas import from_plane
from geocorr.referencing.route import Route
from geocorr.schema.layers import Layers, column_names, shape_of, typed
from geocorr.survey.surroundings import names_at
from geocorr.survey.survey import Survey


def line_tables(survey: Survey) -> dict[str, pd.DataFrame]:
    """Return the tables that describe the line and its surroundings."""
    route, soils, areas = survey.route, survey.soils, survey.soil_areas
    seen = survey.run.inspected if survey.runs else Intervals.union()
    line = {"name": survey.project.pipeline.name, "from_m": route.start, "to_m": route.end}
    tables = {
        "centreline": pd.DataFrame([line | {"length_m": route.length, "inspected_m": seen.length}]),
        "vertices": pd.DataFrame({"chainage_m": route.chainage}),
        "inspected": pd.DataFrame({"from_m": seen.starts, "to_m": seen.ends}),
        "soil_ranges": pd.DataFrame(
            {"soil": soils.labels, "from_m": soils.edges[:-1], "to_m": soils.edges[1:]}
        ),
        "hca_ranges": pd.DataFrame(columns=column_names("hca_ranges")),
    }
    more = {
        name: pd.concat(parts, ignore_index=True) for name, parts in survey.zones.tables.items()
    }
    more["soil_areas"] = pd.DataFrame({"soil": areas.index, "shape": areas.to_numpy()})
    return tables | {name: table for name, table in more.items() if len(table)}


def run_tables(
    survey: Survey, defects: pd.DataFrame, *more: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return the defects with `more` columns and their surroundings, and the run's other rows."""
    run, chainage = survey.run, defects["chainage_m"].to_numpy()
    defects = defects.assign(
        **{name: column.array for table in more for name, column in table.items()},
        defect_id=np.arange(1, len(defects) + 1),
        source_row=defects.index,
        soil=survey.soils.at(chainage),
        hca=names_at(survey.zones.by_name, chainage),
    )
    own = column_names("defects")
    extras = run.extras.reindex(defects.index).rename(columns=safe_names(run.extras.columns, own))
    if "source_kind" in extras and (extras["source_kind"] == defects["kind"]).all():
        del extras["source_kind"]
    features = run.features.assign(source_row=run.features.index).sort_values(
        "chainage_m", kind="stable"
    )
    tables = {
        "defects": pd.concat([defects[[name for name in own if name in defects]], extras], axis=1),
        "features": features.reindex(columns=column_names("features")),
        "rejected": pd.DataFrame(
            {"source_row": run.rejected.index, "reason": run.rejected.to_numpy()}
        ),
    }
    return tables | ({"control_points": run.control_points} if len(run.control_points) else {})


def as_layers(
    tables: dict[str, pd.DataFrame], route: Route, measures: bool = False
) -> dict[str, pd.DataFrame]:
    """Give tables their types and geometry."""
    return {
        name: _with_geometry(typed(name, table), shape_of(name), route, measures)
        for name, table in tables.items()
    }


def output_route(route: Route, name: str | None) -> Route:
    """Return the route in the CRS of the results."""
    if name is None:
        return route
    crs = crs_named(name, "output.crs")
    if (
        not (crs.is_projected or crs.is_geographic)
        or np.isnan((moved := route.to_crs(crs)).vertices).any()
    ):
        raise ProjectError(f"output.crs: {crs.name} cannot hold this line. Choose another.")
    return moved


def _with_geometry(
    table: pd.DataFrame, shape: str | None, route: Route, measures: bool
) -> pd.DataFrame:
    """Move each `shape` out of the route's plane, or else cut lines or place points by chainage."""
    if "shape" in table:
        geometry, table = from_plane(route, table["shape"].to_numpy()), table.drop(columns="shape")
    elif shape == "line":
        geometry = route.cut(table["from_m"], table["to_m"], measures=measures)
    elif shape == "point":
        geometry = route.points(table["chainage_m"])
    else:
        return table
    shapes = gpd.array.GeometryArray(geometry, route.crs)
    return gpd.GeoDataFrame(table, geometry=shapes, copy=False)


def stored_route(layers: Layers) -> Route:
    """Rebuild the route of a result."""
    line = layers["centreline"].geometry
    vertices = shapely.get_coordinates(line.iloc[0], include_z=line.iloc[0].has_z)
    return Route(vertices, layers["vertices"]["chainage_m"].to_numpy(), line.crs)
