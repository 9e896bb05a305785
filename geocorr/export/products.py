"""The files that a result can be written as."""

import json
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from geocorr.errors import OutputError, suggestion
from geocorr.export import formats as exports
from geocorr.export.dig_sheet import write_dig_sheet
from geocorr.export.folder import Product
from geocorr.export.geopackage import is_our_geopackage, write_geopackage
from geocorr.export.spreadsheet import write_tables
from geocorr.report import pages
from geocorr.report.html import screening_pages
from geocorr.report.html.assessment import report_page
from geocorr.report.map.webmap import map_page
from geocorr.report.summary import summarise
from geocorr.schema.layers import SCREENING, Layers
from geocorr.schema.record import settings_of

USUAL = ("gpkg", "map", "report", "summary", "digs")
FILE_NAMES = {
    "gpkg": "result.gpkg",
    "map": "map.html",
    "report": "report.html",
    "summary": "summary.json",
    "digs": "digs.xlsx",
    "geojson": "result_centreline.geojson",  # and one for each other layer
    "shp": "result_shapefiles.zip",
    "kmz": "result.kmz",
    "xlsx": "result.xlsx",
}
_ARCHIVES = {
    "digs": write_dig_sheet,
    "shp": exports.write_shapefiles,
    "kmz": exports.write_kmz,
    "xlsx": write_tables,
}
_NEED_DEFECTS = ("digs", "kmz")


def map_of(layers: Layers) -> str:
    """Return the map page of an assessment or a screening."""
    return (screening_pages.screening_map if SCREENING in layers else map_page)(layers)


def summary_of(layers: Layers) -> dict[str, Any]:
    """Return the summary of an assessment or a screening."""
    return (screening_pages.screening_summary if SCREENING in layers else summarise)(layers)


def _summary_text(layers: Layers) -> str:
    return json.dumps(summary_of(layers), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _starts_with(mark: bytes, path: Path) -> bool:
    with path.open("rb") as stream:
        return mark in stream.read(2000)


def text_product(text: Callable[[], str], mark: bytes) -> Product:
    """Return the product for a text file that has a mark near its start."""
    return Product(lambda path: path.write_bytes(text().encode()), partial(_starts_with, mark))


def _product(kind: str, layers: Layers) -> Product:
    if kind == "gpkg":
        return Product(partial(write_geopackage, layers), is_our_geopackage)
    if kind in _ARCHIVES:
        return Product(partial(_ARCHIVES[kind], layers), exports.is_our_archive)
    if kind == "summary":
        return text_product(partial(_summary_text, layers), b'"geocorr_version"')
    report = screening_pages.screening_report if SCREENING in layers else report_page
    return text_product(partial(map_of if kind == "map" else report, layers), pages.MARK)


def _geojson(layers: Layers) -> dict[str, Product]:
    is_ours = partial(_starts_with, exports.MARK.encode())
    return {
        f"result_{name}.geojson": Product(partial(exports.write_geojson, name, layers), is_ours)
        for name in exports.spatial_layers(layers)
    }


def kinds_named(names: Iterable[str] | str) -> list[str]:
    """Check the kinds that a user asks for, which may be joined by commas."""
    text = names if isinstance(names, str) else ",".join(names)
    kinds = [kind.strip().lower() for kind in text.split(",") if kind.strip()]
    for kind in kinds:
        if kind not in FILE_NAMES:
            raise OutputError(f'"{kind}" is not a kind of output. {suggestion(kind, FILE_NAMES)}')
    return kinds


def products(layers: Layers, only: Iterable[str] | str | None) -> dict[str, Product]:
    """Return the products of some kinds by file name; by default the usual ones and any exports."""
    kinds = kinds_named(only or ())
    if SCREENING in layers and set(kinds) & set(_NEED_DEFECTS):
        raise OutputError(
            f"A screening has no defects, so it cannot be written as {' or '.join(_NEED_DEFECTS)}."
        )
    found: dict[str, Product] = {}
    for kind in kinds or (*USUAL, *settings_of(layers, "output").get("exports", ())):
        if SCREENING not in layers or kind not in _NEED_DEFECTS:
            found |= (
                _geojson(layers)
                if kind == "geojson"
                else {FILE_NAMES[kind]: _product(kind, layers)}
            )
    return found
