"""How each layer is drawn in QGIS: rules that pick rows, in the colours of the map."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from geocorr._core.shown_units import Units
from geocorr.report.display import Display
from geocorr.report.palette import (
    COLOURS,
    DISAGREE,
    HCA,
    IMMEDIATE,
    INK,
    RANK_COLOURS,
    RANK_LABELS,
    UNKNOWN,
    Scale,
    soil_colours,
)
from geocorr.schema.aliases import alias
from geocorr.schema.layers import SCREENING, SEGMENTS, Layers, shape_of

_WHITE = "#ffffff"
_FEATURE_SHAPES = {"valve": "diamond", "marker": "triangle", "sleeve": "square", "dent": "pentagon"}
_TICKS_APART_MM = 25  # on the screen or on paper, at least


class Paint(NamedTuple):
    """One layer of a symbol. A line may carry a `marker`, which may be turned `by` a column."""

    painter: str
    options: dict[str, str]
    marker: "Paint | None" = None
    turned_by: str | None = None


class Rule(NamedTuple):
    """A legend entry, the QGIS expression that picks its rows, and its symbol, bottom first."""

    label: str
    condition: str
    paints: tuple[Paint, ...]


@dataclass(frozen=True)
class Look:
    """What the styles need to know of a result."""

    scale: Scale
    soils: dict[str, str] = field(default_factory=dict)
    n_screened: int = 0
    units: Units = field(default_factory=Units)

    @classmethod
    def of(cls, layers: Layers) -> "Look":
        """Follow a result's target, soils and units."""
        show = Display.of(layers)
        return cls(show.scale, soil_colours(layers), len(layers.get(SCREENING, ())), Units(show.us))


# A tick shows where its neighbours are far enough apart. The last part keeps some at any scale.
TICK_IS_SHOWN = f'"every_m" * 1000 / @map_scale >= {_TICKS_APART_MM} OR "is_major"'


def rules_for(name: str, look: Look) -> list[Rule]:
    """Return a layer's rules. Later ones are drawn over earlier ones."""
    if name == SCREENING:
        return list(_rank_rules(look.n_screened))
    if name.startswith(SEGMENTS) or name == "kilometres":
        return segment_rules(look)
    if name == "defects":
        return list(_defect_rules(look.scale))
    if name in ("soil_ranges", "soil_areas") and look.soils:
        return list(_soil_rules(look.soils, as_lines=name == "soil_ranges"))
    if name == "features":
        return list(_feature_rules())
    if name == "digs":
        return _dig_rules()
    return [_single_rule(name)]


def _rank_rules(n_screened: int) -> Iterator[Rule]:
    quarter_of_row = f'floor(("rank" - 1) * {len(RANK_COLOURS)} / {n_screened})'
    for quarter, (label, colour) in enumerate(zip(RANK_LABELS, RANK_COLOURS, strict=True)):
        condition = f"{quarter_of_row} = {quarter}"
        yield Rule(f"Screening rank: {label}", condition, (_line(colour, 1.8, "dash"),))


def segment_rules(look: Look, offset_mm: float = 0.0) -> list[Rule]:
    """Colour segments by Pf per km. With an offset, two layers can lie side by side."""
    aside = {"offset": str(offset_mm)}
    rules = [Rule("Not inspected", '"pf_per_km" IS NULL', (_line(UNKNOWN, 0.8, "dot", **aside),))]
    for label, condition, colour in _segment_classes(look):
        rules.append(Rule(label, condition, (_line(colour, 1.8, **aside),)))
    return rules


def worst_segment_rules(look: Look) -> list[Rule]:
    """Mark segments with a disc, since the worst are often too short to see."""
    return [
        Rule(label, condition, (_at_middle(_dot(colour, 3.4, outline="solid")),))
        for label, condition, colour in _segment_classes(look)
    ]


def _segment_classes(look: Look) -> Iterator[tuple[str, str, str]]:
    """Pick rows by the stored Pf per km, and name the same limits in the project's units."""
    labels = Display(look.units.us, scale=look.scale).pf_labels
    classes = _classes("pf_per_km", look.scale)
    for label, (_, condition, colour) in zip(labels, classes, strict=True):
        yield f"Pf {look.units.per_length} {label}", condition, colour


def _defect_rules(scale: Scale) -> Iterator[Rule]:
    yield Rule("Repaired", '"repaired"', (_dot(_WHITE, 1.4, outline="solid"),))
    for level, (label, condition, colour) in enumerate(_classes("pf", scale)):
        size = 0.8 + 0.35 * level
        yield Rule(f"Pf {label}", f'NOT "repaired" AND {condition}', (_dot(colour, size),))


def _classes(column: str, scale: Scale) -> Iterator[tuple[str, str, str]]:
    """Return each class's label, condition and colour. The outer ends lie beyond any Pf."""
    ranges = pairwise([-1.0, *scale.breaks, 2.0])
    conditions = [f'"{column}" > {low} AND "{column}" <= {high}' for low, high in ranges]
    return zip(scale.labels, conditions, COLOURS, strict=True)


def _soil_rules(soils: dict[str, str], as_lines: bool) -> Iterator[Rule]:
    for soil, colour in soils.items():
        paint = _line(colour, 5) if as_lines else _fill(_translucent(colour, "70"), _WHITE)
        yield Rule(soil, f'"soil" = {text_literal(soil)}', (paint,))


def text_literal(text: str) -> str:
    """Quote a user's text for a QGIS expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def _feature_rules() -> Iterator[Rule]:
    for kind, shape in _FEATURE_SHAPES.items():
        yield Rule(kind.title(), f"\"kind\" = '{kind}'", (_dot(_WHITE, 2.6, shape, "solid"),))


def _dig_rules() -> list[Rule]:
    def flag(colour: str, size: float) -> tuple[Paint, ...]:
        pointing_down = {"angle": "180", "offset": f"0,{1.2 + size / 2}"}
        marker = _dot(colour, size, "triangle", "solid", **pointing_down)
        return _line(INK if colour == _WHITE else colour, 0.7), _at_middle(marker)

    return [
        Rule(
            "Indicative, in a close view", 'NOT "committed" AND @map_scale < 25000', flag(_WHITE, 2)
        ),
        Rule("Committed", '"committed" AND "basis" <> \'immediate\'', flag(INK, 2.2)),
        Rule("Immediate", "\"basis\" = 'immediate'", flag(IMMEDIATE, 4)),
    ]


def _single_rule(name: str) -> Rule:
    title = alias(name)
    if name == "station_ticks":
        tick = _dot(INK, 4.5, "line", "solid", angle="90")._replace(turned_by='"bearing_deg" + 90')
        return Rule(title, TICK_IS_SHOWN, (tick,))
    if name == "overlay":
        hatch = _line(DISAGREE, 6.5, customdash="0.3;0.5", use_custom_dash="1")
        return Rule("The two disagree", '"worse_under" IS NOT NULL', (hatch,))
    if name == "not_inspected":  # it covers the colour of any segment that reaches over it
        return Rule(title, "", (_line(_WHITE, 4), _line(UNKNOWN, 0.8, "dot")))
    if name == "hca_ranges":
        return Rule("HCA", "", (_line(_translucent(HCA, "66"), 4.5),))
    if name == "pir_corridor":
        return Rule(
            "Impact corridor", "", (_fill(_WHITE, UNKNOWN, style="no", outline_style="dash"),)
        )
    if shape_of(name) == "point":
        return Rule(title, "", (_dot(_WHITE, 2, outline="solid"),))
    if shape_of(name) == "area":
        return Rule(title, "", (_fill(_translucent(HCA, "22"), HCA),))
    return Rule(title, "", (_line(INK, 0.3 if name in ("centreline", "inspected") else 1.2),))


def outline_rules(title: str) -> list[Rule]:
    """Draw a line that shows as a dark edge under the segments."""
    return [Rule(title, "", (_line(_translucent(INK, "99"), 2.3),))]


def _translucent(colour: str, opacity: str) -> str:
    """Add an opacity in hex, which QGIS takes first."""
    return f"#{opacity}{colour[1:]}"


def _line(colour: str, width: float, style: str = "solid", **more: str) -> Paint:
    options = {"line_color": colour, "line_width": str(width), "line_style": style}
    return Paint("SimpleLine", options | {"capstyle": "flat", "joinstyle": "round"} | more)


def _fill(colour: str, outline: str, **more: str) -> Paint:
    return Paint("SimpleFill", {"color": colour, "outline_color": outline} | more)


def _dot(
    colour: str, size: float, shape: str = "circle", outline: str = "no", **more: str
) -> Paint:
    options = {"color": colour, "size": str(size), "name": shape}
    return Paint("SimpleMarker", options | {"outline_style": outline, "outline_color": INK} | more)


def _at_middle(marker: Paint) -> Paint:
    return Paint("MarkerLine", {"placement": "centralpoint", "rotate": "0"}, marker)
