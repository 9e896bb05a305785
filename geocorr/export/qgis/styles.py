"""A layer's style as QGIS stores it: symbols, labels, aliases and limits of scale."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

from geocorr.export.qgis.symbology import TICK_IS_SHOWN, Look, Paint, Rule, rules_for
from geocorr.report.palette import INK
from geocorr.schema.aliases import alias
from geocorr.schema.layers import SEGMENTS, shape_of

STYLE_NAME = "geocorr"
QGIS_VERSION = "3.22.0"
_SYMBOL_TYPES = {"line": "line", "point": "marker", "area": "fill"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_AROUND_POINT = "0"  # QGIS's number for that placement


@dataclass(frozen=True)
class Label:
    """A QGIS expression whose value is shown as plain text, at scales nearer than a limit.

    The rows that meet the expression `always` get their label even where it is crowded.
    """

    expression: str
    nearer_than: int = 0
    priority: int = 5
    is_bold: bool = False
    distance_mm: float = 2.0
    always: str = ""


@dataclass(frozen=True)
class Style:
    """How one layer is drawn. With `nearer_than`, it is hidden at smaller scales."""

    rules: list[Rule]
    label: Label | None = None
    nearer_than: int = 0


KEEP_CLEAR = Label("")  # no text; other labels keep off the layer
_LABELS = {
    "digs": Label(
        'CASE WHEN "basis" = \'immediate\' OR ("committed" AND @map_scale < 25000) '
        "OR @map_scale < 2500 THEN 'Dig ' || \"dig_id\" END",
        priority=10,
        is_bold=True,
        distance_mm=5.5,
        always='"dig_id" = 1',
    ),
    "centreline": Label('"name"', priority=6, distance_mm=12),
    "station_ticks": Label(f'CASE WHEN {TICK_IS_SHOWN} THEN "station" END', 0, 4, distance_mm=3),
    "defects": Label("round(\"depth_pct\") || '%'", nearer_than=500, priority=3),
    "joints": Label('"joint_name"', nearer_than=1000, priority=3),
    "features": Label("CASE WHEN \"kind\" IN ('valve', 'marker') THEN \"label\" END", 25_000),
    "hca_ranges": Label('"name"', priority=2, distance_mm=3),
    "soil_ranges": Label('"soil"', priority=1, distance_mm=3),
    "factor_ranges": Label('"class_name"', priority=1, distance_mm=3),
    "class_locations": Label("'Class ' || \"location_class\"", priority=1),
}
_NEARER_THAN = {"defects": 25_000, "joints": 10_000, "buildings": 50_000}


def usual_style(name: str, look: Look) -> Style:
    """Return the style that a layer has by itself. The dots of defects wait for a close view."""
    label = Label('"rank"', nearer_than=25_000) if name.startswith(SEGMENTS) else _LABELS.get(name)
    return Style(rules_for(name, look), label, _NEARER_THAN.get(name, 0))


def qml(name: str, columns: Iterable[str], look: Look) -> str:
    """Return a layer's usual style as a QML document."""
    root = Element(
        "qgis", version=QGIS_VERSION, styleCategories="Symbology|Labeling|Fields|Rendering"
    )
    add_style(root, name, columns, usual_style(name, look))
    return tostring(root, encoding="unicode")


def add_style(parent: Element, name: str, columns: Iterable[str], style: Style | None) -> None:
    """Add a style to a QML document or a project's layer. A plain table has only aliases."""
    aliases = SubElement(parent, "aliases")
    for column in columns:
        SubElement(aliases, "alias", field=xml_text(column), name=xml_text(alias(column)))
    if style is None:
        return
    shape = str(shape_of(name))
    parent.set("hasScaleBasedVisibilityFlag", str(int(bool(style.nearer_than))))
    parent.set("minScale", str(style.nearer_than))
    parent.set("maxScale", "0")
    parent.set("simplifyDrawingHints", "0")  # it would drop a dig that is shorter than a pixel
    parent.set("labelsEnabled", str(int(style.label is not None)))
    parent.append(_renderer(_SYMBOL_TYPES[shape], style.rules))
    if style.label:
        parent.append(_labelling(style.label))


def _renderer(kind: str, rules: list[Rule]) -> Element:
    renderer = Element("renderer-v2", type="RuleRenderer", symbollevels="1")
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
        symbol_list.append(_symbol(kind, str(position), rule.paints, position))
    return renderer


def _symbol(kind: str, name: str, paints: tuple[Paint, ...], level: int) -> Element:
    symbol = Element("symbol", name=name, type=kind, alpha="1", clip_to_extent="0")
    for number, paint in enumerate(paints):
        layer = SubElement(
            symbol, "layer", {"class": paint.painter, "enabled": "1", "pass": str(level)}
        )
        layer.append(_options(paint.options))
        if paint.marker:
            layer.append(_symbol("marker", f"@{name}@{number}", (paint.marker,), level))
        if paint.turned_by:
            SubElement(layer, "data_defined_properties").append(_computed("angle", paint.turned_by))
    return symbol


def _computed(setting: str, expression: str) -> Element:
    by_expression = {"active": "true", "type": "3", "expression": expression}
    return _options({"type": "collection", "properties": {setting: by_expression}})


def _options(values: Mapping[str, object], name: str = "") -> Element:
    options = Element("Option", {"type": "Map"} | ({"name": name} if name else {}))
    for key, value in values.items():
        if isinstance(value, dict):
            options.append(_options(value, key))
        else:
            SubElement(options, "Option", name=key, value=str(value), type="QString")
    return options


def _labelling(label: Label) -> Element:
    labelling = Element("labeling", type="simple")
    settings = SubElement(labelling, "settings")
    if label == KEEP_CLEAR:
        SubElement(settings, "text-style", fieldName="")
        SubElement(settings, "rendering", drawLabels="0", obstacle="1", obstacleFactor="1")
        return labelling
    text = {
        "fieldName": label.expression,
        "isExpression": "1",
        "allowHtml": "0",
        "fontSize": "9",
        "fontSizeUnit": "Point",
        "fontWeight": "75" if label.is_bold else "50",
        "namedStyle": "Bold" if label.is_bold else "Regular",
        "textColor": INK,
        "textOpacity": "1",
    }
    halo = {
        "bufferDraw": "1",
        "bufferSize": "0.8",
        "bufferSizeUnits": "MM",
        "bufferColor": "#ffffff",
        "bufferOpacity": "0.9",
    }
    SubElement(SubElement(settings, "text-style", text), "text-buffer", halo)
    # A label goes by a point, since a line that is shorter than its label would get none.
    placement = {
        "placement": _AROUND_POINT,
        "priority": str(label.priority),
        "dist": str(label.distance_mm),
        "distUnits": "MM",
        "geometryGeneratorEnabled": "1",
        "geometryGeneratorType": "PointGeometry",
        "geometryGenerator": "closest_point($geometry, centroid($geometry))",
    }
    SubElement(settings, "placement", placement)
    limits = {
        "scaleVisibility": str(int(bool(label.nearer_than))),
        "scaleMin": "0",
        "scaleMax": str(label.nearer_than),
    }
    SubElement(settings, "rendering", {"drawLabels": "1", "obstacle": "0"} | limits)
    if label.always:
        SubElement(settings, "dd_properties").append(_computed("AlwaysShow", label.always))
    return labelling


def xml_text(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)
