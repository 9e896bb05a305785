"""The segments, the HCAs and the worst defects, for Google Earth."""

import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import geopandas as gpd
import pandas as pd
import shapely

from geocorr.export.marks import mark_archive
from geocorr.export.qgis.styles import xml_text
from geocorr.export.spatial import in_wgs84
from geocorr.report.display import Display, title_of
from geocorr.report.palette import COLOURS, HCA, UNKNOWN
from geocorr.schema.layers import SEGMENTS, Layers, column_names, methods_in
from geocorr.schema.record import name_of
from geocorr.segmentation.registry import for_overview

_MOST_DEFECTS = 5000  # Google Earth slows to a halt with many more
_LINE_WIDTHS = dict.fromkeys(COLOURS, 6) | {UNKNOWN: 2, HCA: 12}


def write_kmz(layers: Layers, path: Path) -> None:
    """Write a folder for the HCAs, one for each segmentation, and one for the defects."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", "\n".join(_document(layers)))
    mark_archive(path)


def _document(layers: Layers) -> Iterator[str]:
    show = Display.of(layers)
    methods = methods_in(layers)
    opening_method = for_overview(methods)[0]
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<kml xmlns="http://www.opengis.net/kml/2.2">'
    yield f"<Document><name>{_text(name_of(layers))}</name>"
    for colour, width in _LINE_WIDTHS.items():
        yield from _style(colour, width)
    yield from _hca_folder(layers["hca_ranges"])
    for method in methods:
        segments = layers[SEGMENTS + method]
        yield from _segment_folder(method, segments, show, visible=method == opening_method)
    yield from _defect_folder(layers["defects"], show)
    yield "</Document></kml>"


def _style(colour: str, width: int) -> Iterator[str]:
    red, green, blue = colour[1:3], colour[3:5], colour[5:7]
    tint = f"<color>ff{blue}{green}{red}</color>"
    icon = f"<IconStyle>{tint}<scale>0.6</scale></IconStyle>"
    yield f'<Style id="c{colour[1:]}">{icon}<LabelStyle><scale>0</scale></LabelStyle>'
    yield f"<LineStyle>{tint}<width>{width}</width></LineStyle></Style>"


def _hca_folder(ranges: gpd.GeoDataFrame) -> Iterator[str]:
    colours = [HCA] * len(ranges)
    return _folder("HCA", "hca_ranges", ranges, ranges["name"], colours, visible=True)


def _segment_folder(
    method: str, segments: gpd.GeoDataFrame, show: Display, visible: bool
) -> Iterator[str]:
    names = [
        f"{show.span(segment.from_m, segment.to_m)}: {show.pf(segment.pf_per_km)} {show.per_length}"
        for segment in segments.itertuples()
    ]
    colours = segments["pf_per_km"].map(show.scale.colour)
    return _folder(title_of(method), "segments", segments, names, colours, visible)


def _defect_folder(defects: gpd.GeoDataFrame, show: Display) -> Iterator[str]:
    worst = defects.nlargest(_MOST_DEFECTS, "pf")
    title = f"Defects: the worst {len(worst):,} of {len(defects):,}"
    names = [f"Defect {defect_id}" for defect_id in worst["defect_id"]]
    colours = worst["pf"].map(show.scale.colour)
    return _folder(title, "defects", worst, names, colours, visible=False)


def _folder(
    title: str,
    layer_name: str,
    layer: gpd.GeoDataFrame,
    names: Iterable[str],
    colours: Iterable[str],
    visible: bool,
) -> Iterator[str]:
    visibility = f"<visibility>{int(visible)}</visibility>"
    columns = [column for column in column_names(layer_name) if column in layer]
    rows = layer[columns].to_dict("records")
    shapes = in_wgs84(layer).geometry
    yield f"<Folder><name>{_text(title)}</name>{visibility}"
    for row, shape, name, colour in zip(rows, shapes, names, colours, strict=True):
        yield (
            f"<Placemark><name>{_text(name)}</name>{visibility}<styleUrl>#c{colour[1:]}</styleUrl>"
            f"{_attributes(row)}{_geometry(shape)}</Placemark>"
        )
    yield "</Folder>"


def _attributes(row: dict[str, Any]) -> str:
    values = "".join(
        f"<Data name={quoteattr(column)}><value>{_text(value)}</value></Data>"
        for column, value in row.items()
        if pd.notna(value)
    )
    return f"<ExtendedData>{values}</ExtendedData>"


def _geometry(shape: shapely.Geometry) -> str:
    longitudes, latitudes = shapely.get_coordinates(shape).T
    longitudes = (longitudes + 180) % 360 - 180
    points = " ".join(f"{x:.7f},{y:.7f}" for x, y in zip(longitudes, latitudes, strict=True))
    on_ground = "<tessellate>1</tessellate>" if shape.geom_type == "LineString" else ""
    return f"<{shape.geom_type}>{on_ground}<coordinates>{points}</coordinates></{shape.geom_type}>"


def _text(value: object) -> str:
    text = f"{value:.8g}" if isinstance(value, float) else str(value)
    return escape(xml_text(text))
