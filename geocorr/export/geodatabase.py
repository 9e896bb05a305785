"""A result as a zipped file geodatabase, whose located rows are events on a measured route."""

import struct
import tempfile
import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely

from geocorr._core.arrays import Floats, Objects
from geocorr._core.units import METRES
from geocorr.errors import OutputError
from geocorr.export.column_names import short_names
from geocorr.export.crs_text import crs_text, places_alike
from geocorr.export.geopackage import as_arrow
from geocorr.export.marks import mark_archive
from geocorr.export.spatial import attribute_names
from geocorr.referencing.geometry import stored_route
from geocorr.referencing.route import Route
from geocorr.schema.aliases import alias
from geocorr.schema.keywords import SQL_KEYWORDS
from geocorr.schema.layers import Layers, shape_of
from geocorr.schema.record import name_of

_NAME_BYTES = 64
_MEASURES = {"chainage_m": "measure", "from_m": "from_measure", "to_m": "to_measure"}
_EVENT_COLUMNS = ("event_id", "route_id", *_MEASURES.values(), "measure_unit")
_OWN_COLUMNS = ("objectid", "shape", "shape_length", "shape_area", "geom")
_TYPES = {
    "point": ("PointM", "Measured 3D Point"),
    "line": ("Measured LineString", "Measured 3D LineString"),
    "area": ("MultiPolygon", "MultiPolygon"),
}
_WKB_POINT_M = 2001
_WKB_POINT_ZM = 3001


def write_geodatabase(layers: Layers, path: Path) -> None:
    """Write every layer and table."""
    route = stored_route(layers)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        database = Path(folder, "result.gdb")
        for name, layer in layers.items():
            _write_layer(name, layer, layers, route, database)
        _check_crs(database, route)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(database.iterdir()):
                archive.write(file, f"{database.name}/{file.name}")
    mark_archive(path)


def _check_crs(database: Path, route: Route) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of M values
        stored = pyogrio.read_info(database, layer="centreline")["crs"]
    if not places_alike(route.crs, stored, route.vertices[0]):
        raise OutputError(
            f"A geodatabase cannot hold the CRS {route.crs.name}. Choose another with --crs."
        )


def _write_layer(name: str, layer: pd.DataFrame, layers: Layers, route: Route, path: Path) -> None:
    shape = shape_of(name) if isinstance(layer, gpd.GeoDataFrame) else None
    rows = as_arrow(name, pd.DataFrame(layer[attribute_names(layer)])).read_all()
    is_event = shape in ("point", "line") and any(column in layer for column in _MEASURES)
    if is_event and name == "centreline":
        rows = rows.drop_columns([one for one in ("route_id",) if one in rows.column_names])
    rows = _renamed(rows)
    if is_event:
        for column, values in _event_columns(name, layer, layers, route).items():
            rows = rows.append_column(_with_alias(pa.field(column, values.type), column), values)
    options: dict[str, object] = {"layer_options": {"LAYER_ALIAS": alias(name)}}
    if shape:
        shapes = _measured(layer, shape, route) if is_event else layer.geometry.to_numpy()
        kind = (
            _TYPES[shape][route.vertices.shape[1] > 2] if is_event or shape == "area" else "Point"
        )
        wkb = pa.array(shapely.to_wkb(shapes, flavor="iso"), pa.binary())
        rows = rows.append_column("SHAPE", wkb)
        options |= {"geometry_name": "SHAPE", "geometry_type": kind, "crs": crs_text(route.crs)}
    pyogrio.write_arrow(rows, path, layer=name, driver="OpenFileGDB", **options)


def _renamed(rows: pa.Table) -> pa.Table:
    """Give each column its alias, and a name that needs no quotes in any database."""
    safe = [f"{name}_" if name.lower() in SQL_KEYWORDS else name for name in rows.column_names]
    short = short_names(safe, _NAME_BYTES, taken=(*_EVENT_COLUMNS, *_OWN_COLUMNS))
    fields = [
        _with_alias(field.with_name(short[name]), field.name)
        for field, name in zip(rows.schema, safe, strict=True)
    ]
    return pa.table(rows.columns, schema=pa.schema(fields))


def _with_alias(field: pa.Field, name: str) -> pa.Field:
    return field.with_metadata({"GDAL:OGR:alternative_name": alias(name)})


def _measure_at(chainage: Floats, route: Route) -> Floats:
    """Return the operator's stations; or, where equations break those, the continuous distance."""
    stationing = route.stationing
    has_equations = len(stationing.firsts) > 1
    metres = chainage if has_equations else stationing.stations(chainage)
    return metres / METRES[_measure_unit(route)]


def _measure_unit(route: Route) -> str:
    stationing = route.stationing
    return stationing.measure_unit or (stationing.unit if stationing.is_stated else "m")


def _event_columns(
    name: str, layer: pd.DataFrame, layers: Layers, route: Route
) -> dict[str, pa.Array]:
    route_id = layers["centreline"].iloc[0].get("route_id")
    route_id = name_of(layers) if pd.isna(route_id) else route_id
    columns = {
        "event_id": pa.array(
            [f"{route_id}:{name}:{row + 1}" for row in range(len(layer))], pa.string()
        ),
        "route_id": pa.repeat(route_id, len(layer)),
    }
    for chainage, measure in _MEASURES.items():
        if chainage in layer:
            columns[measure] = pa.array(
                _measure_at(layer[chainage].to_numpy(), route), from_pandas=True
            )
    return columns | {"measure_unit": pa.repeat(_measure_unit(route), len(layer))}


def _measured(layer: pd.DataFrame, shape: str, route: Route) -> Objects:
    """Return a layer's shapes, with the measure at each vertex as its M value."""
    if shape == "line":
        return route.cut(
            layer["from_m"],
            layer["to_m"],
            measures=True,
            measure_at=lambda at: _measure_at(at, route),
        )
    chainage = layer["chainage_m"].to_numpy()
    points = np.column_stack([route.coordinates(chainage), _measure_at(chainage, route)])
    header = struct.pack("<BI", 1, _WKB_POINT_ZM if points.shape[1] == 4 else _WKB_POINT_M)
    return shapely.from_wkb(np.array([header + point.tobytes() for point in points], object))
