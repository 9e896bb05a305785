"""A result in other programs' formats: GeoJSON, Shapefile and KMZ."""

import tempfile
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import geopandas as gpd
import pandas as pd
import shapely

from geocorr._core.phrases import probability
from geocorr.export.styles import xml_text
from geocorr.report.display import Display, title_of
from geocorr.report.palette import COLOURS, HCA, UNKNOWN
from geocorr.schema.layers import SEGMENTS, Layers, column_names, methods_in, shape_of
from geocorr.schema.record import name_of
from geocorr.segmentation.registry import (
    for_overview,
)

MARK = "Written by geocorr"
_KMZ_DEFECTS = 5000  # Google Earth slows to a halt with many more


def spatial_layers(layers: Layers) -> list[str]:
    """Name the layers that have geometry and rows."""
    return [name for name, layer in layers.items() if shape_of(name) and len(layer)]


def _in_wgs84(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return layer.set_geometry(layer.geometry.force_2d()).to_crs(4326)


def write_geojson(name: str, layers: Layers, path: Path) -> None:
    """Write one layer, in WGS 84 as the format requires."""
    options = {"RFC7946": "YES", "DESCRIPTION": MARK, "COORDINATE_PRECISION": "8"}
    _in_wgs84(layers[name]).to_file(path, driver="GeoJSON", layer=name, layer_options=options)


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Fit names into a shapefile's ten bytes, keeping them distinct.

    >>> list(short_names(["pf", "max_depth_pct", "max_depth_mm"]).values())
    ['pf', 'max_depth_', 'max_dept_2']
    """
    short: dict[str, str] = {}
    for name in names:
        tries = (
            name.encode()[: 10 - len(end)].decode(errors="ignore") + end
            for end in ("", *(f"_{n}" for n in range(2, 3000)))
        )
        short[name] = next(text for text in tries if text not in short.values())
    return short


def _keeping_measures(layer: gpd.GeoDataFrame) -> dict[str, object]:
    """Return the options for M values, which pyogrio writes only through Arrow."""
    shape = layer.geometry.iloc[0]
    if not shapely.has_m(shape):
        return {}
    return {"use_arrow": True, "geometry_type": f"Measured {'3D ' * shape.has_z}{shape.geom_type}"}


def write_shapefiles(layers: Layers, path: Path) -> None:
    """Write a zip of shapefiles, with a table of what their short column names stand for."""
    with (
        tempfile.TemporaryDirectory(dir=path.parent) as folder,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        key = []
        for name in spatial_layers(layers):
            layer = layers[name]
            # A shapefile keeps 15 decimals, so anything smaller reads 0.
            short = short_names(column for column in layer if column != layer.geometry.name)
            key += [(name, new, old) for old, new in short.items()]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of long text cut to the format's 254 bytes
                layer.rename(columns=short).to_file(
                    Path(folder, f"{name}.shp"), encoding="utf-8", **_keeping_measures(layer)
                )
        for file in sorted(Path(folder).iterdir()):
            archive.write(file, file.name)
        archive.writestr(
            "columns.csv", pd.DataFrame(key, columns=["layer", "short", "name"]).to_csv(index=False)
        )
        archive.comment = MARK.encode()


def write_kmz(layers: Layers, path: Path) -> None:
    """Write the segments, the HCAs and the worst defects for Google Earth."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", "\n".join(_kml(layers)))
        archive.comment = MARK.encode()


def is_our_archive(path: Path) -> bool:
    """Tell whether geocorr wrote a zip, KMZ or xlsx file."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return archive.comment == MARK.encode()


def _text(value: object) -> str:
    return escape(xml_text(f"{value:.8g}" if isinstance(value, float) else str(value)))


def _kml(layers: Layers) -> Iterator[str]:
    show = Display.of(layers)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
    yield f"<Document><name>{_text(name_of(layers))}</name>"
    for colour in (*COLOURS, UNKNOWN, HCA):
        tint = f"<color>ff{colour[5:7]}{colour[3:5]}{colour[1:3]}</color>"
        width = {UNKNOWN: 2, HCA: 12}.get(colour, 6)
        yield (
            f'<Style id="c{colour[1:]}"><IconStyle>{tint}<scale>0.6</scale></IconStyle><LabelStyle>'
            "<scale>0</scale></LabelStyle>"
        )
        yield f"<LineStyle>{tint}<width>{width}</width></LineStyle></Style>"
    areas, methods = layers["hca_ranges"], methods_in(layers)
    yield from _folder("HCA", "hca_ranges", areas, areas["name"], [HCA] * len(areas), True)
    for method in methods:
        s = layers[SEGMENTS + method]
        names = [
            f"{show.span(a, b)}: {probability(pf)} per km"
            for a, b, pf in s[["from_m", "to_m", "pf_per_km"]].to_numpy()
        ]
        shown = method == for_overview(methods)[0]
        yield from _folder(
            title_of(method), "segments", s, names, s["pf_per_km"].map(show.scale.colour), shown
        )
    worst = layers["defects"].nlargest(_KMZ_DEFECTS, "pf")
    title = f"Defects: the worst {len(worst):,} of {len(layers['defects']):,}"
    yield from _folder(
        title,
        "defects",
        worst,
        worst["defect_id"].map("Defect {}".format),
        worst["pf"].map(show.scale.colour),
        False,
    )
    yield "</Document></kml>"


def _folder(
    title: str,
    kind: str,
    layer: gpd.GeoDataFrame,
    names: Iterable[str],
    colours: Iterable[str],
    shown: bool,
) -> Iterator[str]:
    visibility = f"<visibility>{int(shown)}</visibility>"
    yield f"<Folder><name>{_text(title)}</name>{visibility}"
    rows = layer[[name for name in column_names(kind) if name in layer]].to_dict("records")
    for row, shape, name, colour in zip(
        rows, _in_wgs84(layer).geometry, names, colours, strict=True
    ):
        values = (
            f"<Data name={quoteattr(k)}><value>{_text(v)}</value></Data>"
            for k, v in row.items()
            if pd.notna(v)
        )
        points = " ".join(
            f"{(x + 180) % 360 - 180:.7f},{y:.7f}" for x, y in shapely.get_coordinates(shape)
        )
        draped = "<tessellate>1</tessellate>" if shape.geom_type == "LineString" else ""
        yield (
            f"<Placemark><name>{_text(name)}</name>{visibility}<styleUrl>#c{colour[1:]}</styleUrl>"
            f"<ExtendedData>{''.join(values)}</ExtendedData>"
            f"<{shape.geom_type}>{draped}<coordinates>{points}</coordinates></{shape.geom_type}></Placemark>"
        )
    yield "</Folder>"
