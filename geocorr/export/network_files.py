"""Many lines' results as one GeoPackage, one ranking and one map."""

import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import quote

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyproj import Transformer

from geocorr._core.phrases import BLANK, probability
from geocorr._version import FORMAT_VERSION, __version__
from geocorr.export.geopackage import layer_names, unjournalled, write_arrow, write_layer
from geocorr.export.styles import add_styles
from geocorr.report.display import Display, number
from geocorr.report.map.overview import overview_page, paths
from geocorr.report.palette import COLOURS, UNKNOWN, Scale
from geocorr.report.tables import TextTable
from geocorr.schema.layers import SEGMENTS, arrow_fields, entry, methods_in, typed
from geocorr.segmentation.registry import (
    for_overview,
)

_MERGED = ("centreline", "defects", "digs", "hca_ranges")


def _select(path: Path, sql: str) -> pd.DataFrame:
    with closing(sqlite3.connect(path)) as database:
        return pd.read_sql(sql, database)


def _shown_method(path: Path) -> str:
    names = layer_names(path)
    return for_overview(methods_in(names))[0]


def line_figures(path: Path) -> dict[str, object]:
    """Return what the ranking needs to know of one stored result."""
    found = _select(
        path,
        f"""SELECT name, length_m, inspected_m, (SELECT count(*) FROM defects) AS n_defects,
        (SELECT count(*) FROM digs) AS n_digs,
        (SELECT count(*) FROM notes WHERE level = 'warning') AS n_warnings,
        (SELECT total(inspected_m) FROM {SEGMENTS}{_shown_method(path)}
            WHERE status = 'above target') AS above_target_m,
        (SELECT max(pf_upper) FROM kilometres) AS worst_km_pf FROM centreline""",
    )
    return found.iloc[0].to_dict()


def write_network(
    lines: pd.DataFrame, results: Mapping[str, Path], scale: Scale, path: Path
) -> None:
    """Merge stored results, one line at a time, into layers in WGS 84 with a ``line`` column."""
    held = {line: layer_names(result) for line, result in results.items()}
    names = [
        n
        for n in dict.fromkeys(n for own in held.values() for n in own)
        if n in _MERGED or n.startswith(SEGMENTS)
    ]
    for name in names:
        sources = {line: result for line, result in results.items() if name in held[line]}
        present = {
            c
            for result in sources.values()
            for c in _select(result, f"SELECT * FROM {name} LIMIT 0")
        }
        fields = [field for field in arrow_fields(name) if field.name in present]
        schema = pa.schema([("line", pa.string()), *fields, ("geom", pa.binary())])
        batches = (
            batch
            for line, result in sources.items()
            for batch in _batches(line, result, name, schema)
        )
        kind = "Point" if entry(name)["shape"] == "point" else "LineString"
        with unjournalled():
            write_arrow(
                name, pa.RecordBatchReader.from_batches(schema, batches), path, kind, "EPSG:4326"
            )
    record = {
        "format_version": str(FORMAT_VERSION),
        "geocorr_version": __version__,
        "contents": "network",
    }
    write_layer("lines", typed("lines", lines), path)
    write_layer("provenance", pd.DataFrame(record.items(), columns=["key", "value"]), path)
    with closing(sqlite3.connect(path)) as database, database:
        add_styles(database, names, scale, {})


def _batches(line: str, result: Path, name: str, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Measured")
        meta, table = pyogrio.read_arrow(result, layer=name)
    move = Transformer.from_crs(meta["crs"], 4326, always_xy=True).transform
    shapes = shapely.force_2d(shapely.from_wkb(table["geom"].to_numpy(zero_copy_only=False)))
    shapes = shapely.transform(
        shapes, lambda xy: np.column_stack(move(*xy.T.tolist())).reshape(-1, 2)
    )
    own = {
        "line": pa.repeat(line, len(table)),
        "geom": pa.array(shapely.to_wkb(shapes), pa.binary()),
    }
    columns = [
        own.get(
            f.name, table[f.name] if f.name in table.column_names else pa.nulls(len(table))
        ).cast(f.type)
        for f in schema
    ]
    yield from pa.table(columns, schema=schema).to_batches()


def ranking_table(lines: pd.DataFrame) -> TextTable:
    """Show the lines, worst first."""
    length = Display(False, Scale(1e-3)).length
    return TextTable(
        ["Rank", "Line", "Worst km, Pf", "Above target", "Inspected", "Defects", "Digs"],
        [
            [BLANK, r.line, "failed", BLANK, BLANK, BLANK, BLANK]
            if r.status == "failed"
            else [
                number(r.rank),
                r.line,
                probability(r.worst_km_pf),
                length(r.above_target_m),
                length(r.inspected_m),
                number(r.n_defects),
                number(r.n_digs),
            ]
            for r in lines.itertuples()
        ],
    )


def network_map(lines: pd.DataFrame, results: Mapping[str, Path], scale: Scale) -> str:
    """Return a map of every line's kilometres, on one scale."""
    shapes: list[tuple[float, dict[str, Any]]] = []
    for row, line in enumerate(lines["line"]):
        if line in results:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Measured")
                own = gpd.read_file(results[line], layer="kilometres")
            shapes += [
                (-2.0, {"path": path, "style": {"color": "#1c253099", "weight": 7}})
                for path in paths(
                    gpd.GeoSeries(
                        [shapely.line_merge(shapely.multilinestrings(own.geometry))], crs=own.crs
                    ).explode()
                )
            ]
            for path, pf in zip(paths(own.geometry), own["pf_per_km"].astype(float), strict=True):
                style = {"color": scale.colour(pf), "weight": 5} | (
                    {"dashArray": "5 4"} if np.isnan(pf) else {}
                )
                shapes.append(
                    (np.nan_to_num(pf, nan=-1), {"path": path, "style": style, "row": row})
                )
    failed = lines[lines["status"] == "failed"]
    return overview_page(
        "Network overview",
        f"{len(results):,} lines, ranked by the upper bound on the Pf of their worst kilometre",
        ranking_table(lines),
        [shape for _, shape in sorted(shapes, key=lambda item: item[0])],
        ("Pf per km", [*zip(scale.labels, COLOURS, strict=True), ("not inspected", UNKNOWN)]),
        warnings=[
            f"{row.line} failed, and is not shown: {row.error}" for row in failed.itertuples()
        ],
        links=[
            f"{quote(n)}/map.html"
            if n in results and results[n].with_name("map.html").exists()
            else None
            for n in lines["line"]
        ],
    )
