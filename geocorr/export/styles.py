"""Default QGIS styles, stored in the GeoPackage, in the colours of the map."""

import sqlite3
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, SubElement, tostring

from geocorr.report.palette import COLOURS, HCA, INK, RANK_COLOURS, RANK_LABELS, UNKNOWN, Scale
from geocorr.schema.layers import SCREENING, SEGMENTS, shape_of

_Rule = tuple[str, str, dict[str, str]]  # label, filter and symbol options
_SYMBOLS = {
    "line": ("line", "SimpleLine"),
    "point": ("marker", "SimpleMarker"),
    "area": ("fill", "SimpleFill"),
}
_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


def add_styles(
    database: sqlite3.Connection,
    names: Iterable[str],
    scale: Scale,
    soils: dict[str, str],
    screened: int = 0,
) -> None:
    """Add QGIS's table of default styles. `screened` counts a screening's segments."""
    database.execute(_TABLE)
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', 'Default styles for QGIS', 0)"
    )
    database.executemany(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
        "f_geometry_column,"
        " styleName, styleQML, styleSLD, useAsDefault) VALUES ('', '', ?, 'geom', 'geocorr', "
        "?, '', 1)",
        [
            (name, _qml(shape, list(_rules(name, scale, soils, screened))))
            for name in names
            if (shape := shape_of(name))
        ],
    )


def _line(colour: str, width: float, style: str = "solid") -> dict[str, str]:
    return {
        "line_color": colour,
        "line_width": str(width),
        "line_style": style,
        "capstyle": "flat",
        "joinstyle": "round",
    }


def _dot(colour: str, size: float, name: str = "circle", outline: str = "no") -> dict[str, str]:
    return {
        "color": colour,
        "size": str(size),
        "name": name,
        "outline_style": outline,
        "outline_color": INK,
    }


def _classes(column: str, scale: Scale) -> Iterator[tuple[str, str, str]]:
    ends = [-1.0, *scale.breaks, 2.0]
    for at, (label, colour) in enumerate(zip(scale.labels, COLOURS, strict=True)):
        yield label, f'"{column}" > {ends[at]} AND "{column}" <= {ends[at + 1]}', colour


def _rules(name: str, scale: Scale, soils: dict[str, str], screened: int) -> Iterator[_Rule]:
    if name == SCREENING:
        for at, (label, colour) in enumerate(zip(RANK_LABELS, RANK_COLOURS, strict=True)):
            test = f'floor(("rank" - 1) * {len(RANK_COLOURS)} / {screened}) = {at}'
            yield f"Screening rank: {label}", test, _line(colour, 1.8, "dash")
    elif name.startswith(SEGMENTS) or name == "kilometres":
        yield "Not inspected", '"pf_per_km" IS NULL', _line(UNKNOWN, 0.8, "dot")
        for label, test, colour in _classes("pf_per_km", scale):
            yield f"Pf per km {label}", test, _line(colour, 1.8)
    elif name == "defects":
        yield "Repaired", '"repaired"', _dot("#ffffff", 1.4, outline="solid")
        for at, (label, test, colour) in enumerate(_classes("pf", scale)):
            yield f"Pf {label}", f'NOT "repaired" AND {test}', _dot(colour, 0.8 + 0.35 * at)
    elif name in ("soil_ranges", "soil_areas"):
        for soil, colour in soils.items():
            fill = {"color": colour.replace("#", "#70"), "outline_color": "#ffffff"}
            text = soil.replace("\\", "\\\\").replace("'", "''")
            yield soil, f"\"soil\" = '{text}'", _line(colour, 5) if name == "soil_ranges" else fill
    elif name == "features":
        for kind, shape in (
            ("valve", "diamond"),
            ("marker", "triangle"),
            ("sleeve", "square"),
            ("dent", "pentagon"),
        ):
            yield kind.title(), f"\"kind\" = '{kind}'", _dot("#ffffff", 2.6, shape, "solid")
    elif name == "hca_ranges":
        yield "HCA", "", _line(HCA.replace("#", "#66"), 4.5)
    elif shape_of(name) == "point":
        yield name, "", _dot("#ffffff", 2, outline="solid")
    elif name == "pir_corridor":
        yield (
            "Impact corridor",
            "",
            {"style": "no", "outline_color": UNKNOWN, "outline_style": "dash"},
        )
    elif shape_of(name) == "area":
        yield name, "", {"color": HCA.replace("#", "#22"), "outline_color": HCA}
    else:
        yield name, "", _line(INK, 0.3 if name in ("centreline", "inspected") else 1.2)


def _qml(shape: str, rules: list[_Rule]) -> str:
    root = Element("qgis", version="3.16", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="1")
    listed, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    kind, painter = _SYMBOLS[shape]
    for at, (label, test, options) in enumerate(rules):
        SubElement(
            listed,
            "rule",
            key=f"rule{at}",
            symbol=str(at),
            label=xml_text(label),
            filter=xml_text(test),
        )
        symbol = SubElement(symbols, "symbol", name=str(at), type=kind, alpha="1")
        layer = SubElement(symbol, "layer", {"class": painter, "enabled": "1", "pass": str(at)})
        values = SubElement(layer, "Option", type="Map")
        for key, value in options.items():
            SubElement(values, "Option", name=key, value=value, type="QString")
    return tostring(root, encoding="unicode")


def xml_text(text: str) -> str:
    """Replace the control characters that XML cannot hold."""
    return text.translate({code: "\ufffd" for code in range(32) if chr(code) not in "\t\n\r"})
