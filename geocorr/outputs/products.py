"""The files that a result can be written as."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from geocorr.errors import OutputError, suggestion
from geocorr.outputs import exports, pages
from geocorr.outputs.dig_sheet import write_dig_sheet
from geocorr.outputs.folder import Product
from geocorr.outputs.geopackage import stored_provenance, write_geopackage
from geocorr.outputs.record import settings_of
from geocorr.outputs.report import report_page
from geocorr.outputs.schema import Layers
from geocorr.outputs.spreadsheet import write_tables
from geocorr.outputs.summary import summary_text
from geocorr.outputs.webmap import map_page

USUAL = ("gpkg", "map", "report", "summary", "digs")

_Writer = Callable[[Layers, Path], None]


def _starts_with(mark: bytes, path: Path) -> bool:
    with path.open("rb") as stream:
        return mark in stream.read(2000)


def text_product(text: Callable[[], str], mark: bytes) -> Product:
    """Return the product for a text file that has a mark near its start."""
    return Product(lambda path: path.write_bytes(text().encode()), partial(_starts_with, mark))


def geopackage_product(layers: Layers) -> Product:
    """Return the product for a GeoPackage."""
    return Product(partial(write_geopackage, layers), lambda path: bool(stored_provenance(path)))


def _archive(write: _Writer, layers: Layers) -> Product:
    return Product(partial(write, layers), exports.is_our_archive)


def _geojson(layers: Layers) -> dict[str, Product]:
    is_ours = partial(_starts_with, exports.MARK.encode())
    return {
        f"result_{name}.geojson": Product(partial(exports.write_geojson, name, layers), is_ours)
        for name in exports.spatial_layers(layers)
    }


_KINDS: dict[str, Callable[[Layers], dict[str, Product]]] = {
    "gpkg": lambda x: {"result.gpkg": geopackage_product(x)},
    "map": lambda x: {"map.html": text_product(partial(map_page, x), pages.MARK)},
    "report": lambda x: {"report.html": text_product(partial(report_page, x), pages.MARK)},
    "summary": lambda x: {
        "summary.json": text_product(partial(summary_text, x), b'"geocorr_version"')
    },
    "digs": lambda x: {"digs.xlsx": _archive(write_dig_sheet, x)},
    "geojson": _geojson,
    "shp": lambda x: {"result_shapefiles.zip": _archive(exports.write_shapefiles, x)},
    "kmz": lambda x: {"result.kmz": _archive(exports.write_kmz, x)},
    "xlsx": lambda x: {"result.xlsx": _archive(write_tables, x)},
}


def kinds_named(names: Iterable[str] | str) -> list[str]:
    """Check the kinds that a user asks for, which may be joined by commas."""
    text = names if isinstance(names, str) else ",".join(names)
    kinds = [kind.strip().lower() for kind in text.split(",") if kind.strip()]
    for kind in kinds:
        if kind not in _KINDS:
            raise OutputError(f'"{kind}" is not a kind of output. {suggestion(kind, _KINDS)}')
    return kinds


def products(layers: Layers, only: Iterable[str] | str | None) -> dict[str, Product]:
    """Return the products of some kinds by file name; by default the usual ones and any exports."""
    kinds = kinds_named(only or ()) or [*USUAL, *settings_of(layers, "output").get("exports", ())]
    return {name: product for kind in kinds for name, product in _KINDS[kind](layers).items()}
