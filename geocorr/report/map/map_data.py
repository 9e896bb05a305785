"""What the map's scripts are given: chainages and compact arrays, with the route only once."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocorr._core.intervals import segment_edges
from geocorr._core.stationing import Stationing
from geocorr._core.units import DAYS_A_YEAR, METRES
from geocorr.report.display import Display, title_of
from geocorr.report.growth_tables import worst_joints
from geocorr.report.map.dig_data import dig_data
from geocorr.report.map.packing import floats, packed
from geocorr.report.map.pipe_data import disagreements, factor_bands, pipe_data
from geocorr.report.palette import COLOURS, HCA, UNKNOWN, soil_colours
from geocorr.report.risk_view import risk_scale, risk_unit
from geocorr.report.summary import records
from geocorr.schema.layers import SEGMENTS, Layers, methods_in
from geocorr.schema.record import run_date, settings_of
from geocorr.segmentation.registry import method_of, name_and_side

_SEGMENT_COLUMNS = (
    "inspected_m", "n_defects", "max_depth_pct", "pf_lower", "pf", "pf_upper", "rank", "hca_m",
    "max_pressure_mpa", "pf_sound", "target_per_km", "crosses_year", "crosses_year_high",
    "risk_per_km", "consequence",
)  # fmt: skip
_FORECAST_COLUMNS = ("pf_lower", "pf_lower_after", "pf", "pf_after", "pf_upper", "pf_upper_after")
# Each defect column, and the step to which it is rounded.
_DEFECT_COLUMNS = {
    "chainage_m": 0.01, "source_row": 1, "depth_pct": 0.1, "length_mm": 0.1, "width_mm": 0.1,
    "clock_deg": 0.5, "wall_mm": 0.01, "burst_mpa": 0.001, "erf": 0.001,
}  # fmt: skip
# These are left out where no defect has them.
_RARE_DEFECT_COLUMNS = {
    "burst_effective_mpa": 0.001, "vendor_effective_mpa": 0.001, "dig_id": 1,
    "rate_mm_yr": 0.0002, "slowest_mm_yr": 0.0002, "fastest_mm_yr": 0.0002,
}  # fmt: skip
_JOINT_COLUMNS = [
    "rank", "joint_name", "from_m", "to_m", "has_welds", "n_defects", "max_depth_pct", "pf",
    "expected_deep", "expected_new",
]  # fmt: skip
_MOST_JOINTS = 200
_SHOWN_FEATURES = ("valve", "marker", "dent", "crack", "gouge")


def lonlat_route(layers: Layers) -> np.ndarray:
    """Return the centreline's vertices in WGS 84, running on past 180 if it crosses there."""
    lonlat = shapely.get_coordinates(layers["centreline"].geometry.to_crs(4326).iloc[0])
    return np.column_stack([np.unwrap(lonlat[:, 0], period=360), lonlat[:, 1]])


def map_data(layers: Layers, show: Display) -> dict[str, Any]:
    """Gather everything that the map shows."""
    output = settings_of(layers, "output")
    risk = risk_scale(layers)
    lon, lat = lonlat_route(layers).T
    colours = soil_colours(layers)
    soil_numbers = {name: number for number, name in enumerate(colours)}
    soil_ranges = layers["soil_ranges"]
    features = layers["features"]
    shown_features = features[features["kind"].isin(_SHOWN_FEATURES)]
    return {
        "us": show.us,
        "stationing": _stationing(show),
        "scale": {"breaks": show.scale.breaks, "colours": COLOURS, "unknown": UNKNOWN, "hca": HCA},
        "target": show.scale.target,
        "tiles": {"url": output.get("tiles"), "credit": output.get("tiles_credit", "")},
        "route": {
            "lon": packed(lon, 1e-7),
            "lat": packed(lat, 1e-7),
            "chainage_m": packed(layers["vertices"]["chainage_m"]),
        },
        "methods": {name: _segments(layers, name, soil_numbers) for name in methods_in(layers)},
        "defects": _defects(layers["defects"]),
        "soilNames": list(colours),
        "soilColours": list(colours.values()),
        "soils": _ranges(soil_ranges, soil=soil_ranges["soil"].map(soil_numbers)),
        "soilAreas": _areas(layers.get("soil_areas"), "soil"),
        "corridor": _areas(layers.get("pir_corridor"), "pir_m"),
        "buildings": _buildings(layers),
        "risk": risk and {"breaks": risk.breaks, "unit": risk_unit(layers)},
        "hcaAreas": _areas(layers.get("hca_areas"), "name"),
        "hca": records(layers["hca_ranges"][["name", "reason", "from_m", "to_m"]]),
        "years": layers["forecast"]["year"].unique().tolist(),
        "digs": dig_data(layers, show),
        "joints": _joints(layers),
        "pipe": pipe_data(layers),
        "factors": factor_bands(layers),
        "disagreements": disagreements(layers),
        "earlierRuns": _earlier_runs(layers),
        "inspected": records(layers["inspected"][["from_m", "to_m"]]),
        "features": records(
            shown_features.reindex(columns=["kind", "label", "chainage_m", "clock_deg"])
        ),
    }


def _joints(layers: Layers) -> list[dict[str, Any]]:
    if "joints" not in layers:
        return []
    return records(worst_joints(layers, _MOST_JOINTS)[_JOINT_COLUMNS])


def _earlier_runs(layers: Layers) -> list[dict[str, Any]]:
    """Return each earlier run's time, and its depth for every defect of the latest."""
    if "earlier_readings" not in layers:
        return []
    ids = layers["defects"]["defect_id"]
    latest = pd.Timestamp(run_date(layers))
    return [
        {
            "year": pd.Timestamp(date).year,
            "years": (pd.Timestamp(date) - latest).days / DAYS_A_YEAR,
            "depth_pct": packed(rows.set_index("defect_id")["depth_pct"].reindex(ids), 0.1),
        }
        for date, rows in layers["earlier_readings"].groupby("date")
    ]


def _stationing(show: Display) -> dict[str, Any]:
    stations = show.stations or Stationing()
    return {
        "isShown": show.stations is not None,
        "edges": stations.edges.tolist(),
        "firsts": stations.firsts.tolist(),
        "directions": stations.directions.tolist(),
        "metresPerUnit": METRES[stations.unit],
        "digits": 3 if stations.unit == "m" else 2,
    }


def _packed_log(pf: pd.Series) -> dict[str, Any]:
    return packed(np.log10(np.maximum(floats(pf), 1e-30)), 0.001)


def _ranges(table: pd.DataFrame, **columns: pd.Series) -> dict[str, Any]:
    packed_columns = {name: packed(values) for name, values in columns.items()}
    return {"edges": packed(segment_edges(table)), **packed_columns}


def _segments(layers: Layers, method: str, soil_numbers: dict[str, int]) -> dict[str, Any]:
    table = layers[SEGMENTS + method]
    columns = {name: table[name] for name in _SEGMENT_COLUMNS if name in table}
    forecast = layers["forecast"][layers["forecast"]["method"] == method]
    by_year = {f"log_{name}": _packed_log(forecast[name]) for name in _FORECAST_COLUMNS}
    return {
        "title": title_of(method),
        "alwaysCharted": _is_always_charted(method),
        **_ranges(table, soil=table["soil"].map(soil_numbers), **columns),
        **by_year,
        "setApartBy": _remarks(table, "set_apart_by"),
        "changesAtStart": _remarks(table, "changes_at_start"),
    }


def _remarks(segments: pd.DataFrame, column: str) -> dict[int, str]:
    """Return the texts of the few segments that have one, by their index."""
    return dict(segments[column].dropna().items()) if column in segments else {}


def _is_always_charted(method: str) -> bool:
    """Whether the strip chart has a row for a segmentation that neither map shows."""
    _, side = name_and_side(method)
    return side is None and method_of(method).makes_breaks


def _defects(defects: pd.DataFrame) -> dict[str, Any]:
    columns = {name: packed(defects[name], step) for name, step in _DEFECT_COLUMNS.items()}
    for name, step in _RARE_DEFECT_COLUMNS.items():
        if name in defects and defects[name].notna().any():
            columns[name] = packed(defects[name], step)
    return {
        **columns,
        "log_pf": _packed_log(defects["pf"]),
        "side": packed(defects["side"].map({"internal": 0, "external": 1}), 1),
        "repaired": packed(defects["repaired"], 1),
        "milled": packed(defects["kind"] == "manufacturing", 1),
    }


def _buildings(layers: Layers) -> dict[str, Any]:
    places = layers["buildings"].geometry.to_crs(4326) if "buildings" in layers else []
    lon, lat = shapely.get_coordinates(places).T
    return {"lon": packed(lon, 1e-6), "lat": packed(lat, 1e-6)}


def _areas(layer: gpd.GeoDataFrame | None, name: str) -> dict[str, Any]:
    """Return the areas' names, their rings' vertices end to end, and the area of each ring."""
    names = [] if layer is None else [None if pd.isna(label) else label for label in layer[name]]
    shapes = np.empty(0, object) if layer is None else layer.geometry.to_crs(4326).to_numpy()
    parts, part_areas = shapely.get_parts(shapes, return_index=True)
    rings, ring_parts = shapely.get_rings(parts, return_index=True)
    lon, lat = shapely.get_coordinates(rings).T
    return {
        "names": names,
        "ringAreas": packed(part_areas[ring_parts], 1),
        "ringEdges": packed(np.r_[0, shapely.get_num_coordinates(rings).cumsum()], 1),
        "lon": packed(lon, 1e-5),
        "lat": packed(lat, 1e-5),
    }
