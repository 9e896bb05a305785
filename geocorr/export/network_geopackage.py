"""Many lines' stored results, merged into one GeoPackage."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import Transformer

from geocorr._core.arrays import Floats
from geocorr._version import FORMAT_VERSION, __version__
from geocorr.export.geopackage import Package
from geocorr.export.qgis.symbology import Look
from geocorr.export.stored import layer_names, read_arrow, select
from geocorr.report.palette import Scale
from geocorr.report.rankings import network_units
from geocorr.schema.layers import SEGMENTS, arrow_fields, shape_of, typed

_MERGED = ("centreline", "defects", "digs", "hca_ranges")  # and the segments


def write_network(
    lines: pd.DataFrame, results: Mapping[str, Path], scale: Scale, path: Path
) -> None:
    """Merge stored results, one line at a time, into layers in WGS 84 with a ``line`` column."""
    package = Package(path)
    for name, holders in _results_by_layer(results).items():
        schema = _merged_schema(name, holders)
        rows = pa.RecordBatchReader.from_batches(schema, _batches(name, holders, schema))
        package.add_rows(
            name, rows, "Point" if shape_of(name) == "point" else "LineString", "EPSG:4326"
        )
    package.add_layer("lines", typed("lines", lines))
    package.add_layer("provenance", _provenance())
    package.finish(Look(scale, units=network_units(lines)))


def _results_by_layer(results: Mapping[str, Path]) -> dict[str, dict[str, Path]]:
    """Return, for each layer to merge, the results that have it."""
    sources: dict[str, dict[str, Path]] = {}
    for line, result in results.items():
        for name in layer_names(result):
            if name in _MERGED or name.startswith(SEGMENTS):
                sources.setdefault(name, {})[line] = result
    return sources


def _merged_schema(name: str, results: Mapping[str, Path]) -> pa.Schema:
    """Keep each declared column that any line has. A vendor's own columns are left out."""
    present: set[str] = set()
    for result in results.values():
        present.update(select(result, f"SELECT * FROM {name} LIMIT 0").columns)
    fields = [field for field in arrow_fields(name) if field.name in present]
    return pa.schema([("line", pa.string()), *fields, ("geom", pa.binary())])


def _batches(name: str, results: Mapping[str, Path], schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    for line, result in results.items():
        meta, table = read_arrow(result, name)
        columns = dict(zip(table.column_names, table.columns, strict=True))
        columns["line"] = pa.repeat(line, len(table))
        columns["geom"] = _wkb_in_wgs84(table["geom"], meta["crs"])
        missing = pa.nulls(len(table))
        ordered = [columns.get(field.name, missing).cast(field.type) for field in schema]
        yield from pa.table(ordered, schema=schema).to_batches()


def _wkb_in_wgs84(wkb: pa.ChunkedArray, crs: str) -> pa.Array:
    transformer = Transformer.from_crs(crs, 4326, always_xy=True)

    def to_degrees(points: Floats) -> Floats:
        x, y = points.T.tolist()  # pyproj takes an array of one value for a scalar, and warns
        return np.column_stack(transformer.transform(x, y)).reshape(-1, 2)

    shapes = shapely.force_2d(shapely.from_wkb(wkb.to_numpy(zero_copy_only=False)))
    shapes = shapely.transform(shapes, to_degrees)
    return pa.array(shapely.to_wkb(shapes), pa.binary())


def _provenance() -> pd.DataFrame:
    record = {
        "format_version": str(FORMAT_VERSION),
        "geocorr_version": __version__,
        "contents": "network",
    }
    return pd.DataFrame(record.items(), columns=["key", "value"])
