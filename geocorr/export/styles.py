"""Default QGIS styles, stored in the GeoPackage as QML."""

import sqlite3
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, tostring

from geocorr.export.symbology import Rule, rules_for
from geocorr.report.palette import Scale
from geocorr.schema.layers import shape_of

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
_REGISTER = """INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 'Default styles for QGIS', 0)"""
_INSERT = """INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name,
    f_geometry_column, styleName, styleQML, styleSLD, useAsDefault)
    VALUES ('', '', ?, 'geom', 'geocorr', ?, '', 1)"""


def add_styles(
    database: sqlite3.Connection,
    names: Iterable[str],
    scale: Scale,
    soils: dict[str, str],
    n_screened: int = 0,
) -> None:
    """Add QGIS's table of default styles. `n_screened` counts a screening's segments."""
    database.execute(_TABLE)
    database.execute(_REGISTER)
    for name in names:
        shape = shape_of(name)
        if shape:
            rules = rules_for(name, scale, soils, n_screened)
            database.execute(_INSERT, (name, _qml(shape, rules)))


def _qml(shape: str, rules: Iterable[Rule]) -> str:
    root = Element("qgis", version="3.16", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="1")
    rule_list = SubElement(renderer, "rules", key="root")
    symbol_list = SubElement(renderer, "symbols")
    for position, rule in enumerate(rules):
        attributes = {
            "key": f"rule{position}",
            "symbol": str(position),
            "label": xml_text(rule.label),
            "filter": xml_text(rule.condition),
        }
        SubElement(rule_list, "rule", attributes)
        symbol_list.append(_symbol(shape, position, rule.symbol))
    return tostring(root, encoding="unicode")


def _symbol(shape: str, position: int, options: dict[str, str]) -> Element:
    kind, painter = _SYMBOLS[shape]
    symbol = Element("symbol", name=str(position), type=kind, alpha="1")
    layer = SubElement(symbol, "layer", {"class": painter, "enabled": "1", "pass": str(position)})
    option_map = SubElement(layer, "Option", type="Map")
    for name, value in options.items():
        SubElement(option_map, "Option", name=name, value=value, type="QString")
    return symbol


def xml_text(text: str) -> str:
    """Replace the control characters that XML cannot hold."""
    return text.translate({code: "\ufffd" for code in range(32) if chr(code) not in "\t\n\r"})
