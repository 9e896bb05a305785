"""Tables on the chainage axis, given back their geometry."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocorr.errors import ProjectError
from geocorr.inputs.extras import safe_names
from geocorr.inputs.layers import crs_named
from geocorr.outputs.schema import Layers, column_names
from geocorr.referencing.areas import from_plane
from geocorr.referencing.route import Route
from geocorr.stages.surroundings import names_at
from geocorr.stages.survey import Survey


def survey_tables(
    survey: Survey, defects: pd.DataFrame, *more: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return the defects with `more` columns, and the tables that describe the inputs."""
    run, route, soils = survey.run, survey.route, survey.soils
    chainage = defects["chainage_m"].to_numpy()
    defects = defects.assign(
        **{name: column.array for table in more for name, column in table.items()},
        defect_id=np.arange(1, len(defects) + 1),
        source_row=defects.index,
        soil=soils.at(chainage),
        hca=names_at(survey.hca, chainage),
    )
    own = column_names("defects")
    extras = run.extras.reindex(defects.index).rename(columns=safe_names(run.extras.columns, own))
    if "source_kind" in extras and (extras["source_kind"] == defects["kind"]).all():
        del extras["source_kind"]
    features = run.features.assign(source_row=run.features.index).sort_values(
        "chainage_m", kind="stable"
    )
    ranges = [
        (name, *span)
        for name, r in survey.hca.items()
        for span in zip(r.starts, r.ends, strict=True)
    ]
    line = {"name": survey.project.pipeline.name, "from_m": route.start, "to_m": route.end}
    tables = {
        "centreline": pd.DataFrame(
            [line | {"length_m": route.length, "inspected_m": run.inspected.length}]
        ),
        "defects": pd.concat([defects[[name for name in own if name in defects]], extras], axis=1),
        "features": features.reindex(columns=column_names("features")),
        "inspected": pd.DataFrame({"from_m": run.inspected.starts, "to_m": run.inspected.ends}),
        "soil_ranges": pd.DataFrame(
            {"soil": soils.labels, "from_m": soils.edges[:-1], "to_m": soils.edges[1:]}
        ),
        "hca_ranges": pd.DataFrame(ranges, columns=["name", "from_m", "to_m"]),
        "rejected": pd.DataFrame(
            {"source_row": run.rejected.index, "reason": run.rejected.to_numpy()}
        ),
    }
    for layer, column, areas in (
        ("soil_areas", "soil", survey.soil_areas),
        ("hca_areas", "name", survey.hca_areas),
    ):
        if len(areas):
            tables[layer] = pd.DataFrame({column: areas.index, "area": areas.to_numpy()})
    tables["vertices"] = pd.DataFrame({"chainage_m": route.chainage})
    return tables | ({"control_points": run.control_points} if len(run.control_points) else {})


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


def with_geometry(
    table: pd.DataFrame, shape: str | None, route: Route, measures: bool = False
) -> pd.DataFrame:
    """Cut lines from `from_m` to `to_m`, place points at `chainage_m`, or project each `area`."""
    if shape == "line":
        geometry = route.cut(table["from_m"], table["to_m"], measures=measures)
    elif shape == "point":
        geometry = route.points(table["chainage_m"])
    elif shape == "area":
        geometry, table = from_plane(route, table["area"].to_numpy()), table.drop(columns="area")
    else:
        return table
    return gpd.GeoDataFrame(table, geometry=gpd.array.GeometryArray(geometry, route.crs))


def stored_route(layers: Layers) -> Route:
    """Rebuild the route of a result."""
    line = layers["centreline"].geometry
    vertices = shapely.get_coordinates(line.iloc[0], include_z=line.iloc[0].has_z)
    return Route(vertices, layers["vertices"]["chainage_m"].to_numpy(), line.crs)
