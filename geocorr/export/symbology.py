"""How each layer is drawn in QGIS: rules that pick rows, in the colours of the map."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from geocorr.report.palette import COLOURS, HCA, INK, RANK_COLOURS, RANK_LABELS, UNKNOWN, Scale
from geocorr.schema.layers import SCREENING, SEGMENTS, shape_of

_WHITE = "#ffffff"
_FEATURE_SHAPES = {"valve": "diamond", "marker": "triangle", "sleeve": "square", "dent": "pentagon"}


class Rule(NamedTuple):
    """A legend entry, the QGIS expression that picks its rows, and its symbol's options."""

    label: str
    condition: str
    symbol: dict[str, str]


def rules_for(name: str, scale: Scale, soils: dict[str, str], n_screened: int) -> Iterator[Rule]:
    """Return a layer's rules. Later ones are drawn over earlier ones."""
    if name == SCREENING:
        return _rank_rules(n_screened)
    if name.startswith(SEGMENTS) or name == "kilometres":
        return _segment_rules(scale)
    if name == "defects":
        return _defect_rules(scale)
    if name in ("soil_ranges", "soil_areas"):
        return _soil_rules(soils, as_lines=name == "soil_ranges")
    if name == "features":
        return _feature_rules()
    return iter([_single_rule(name)])


def _rank_rules(n_screened: int) -> Iterator[Rule]:
    quarter_of_row = f'floor(("rank" - 1) * {len(RANK_COLOURS)} / {n_screened})'
    for quarter, (label, colour) in enumerate(zip(RANK_LABELS, RANK_COLOURS, strict=True)):
        condition = f"{quarter_of_row} = {quarter}"
        yield Rule(f"Screening rank: {label}", condition, _line(colour, 1.8, "dash"))


def _segment_rules(scale: Scale) -> Iterator[Rule]:
    yield Rule("Not inspected", '"pf_per_km" IS NULL', _line(UNKNOWN, 0.8, "dot"))
    for label, condition, colour in _classes("pf_per_km", scale):
        yield Rule(f"Pf per km {label}", condition, _line(colour, 1.8))


def _defect_rules(scale: Scale) -> Iterator[Rule]:
    yield Rule("Repaired", '"repaired"', _dot(_WHITE, 1.4, outline="solid"))
    for level, (label, condition, colour) in enumerate(_classes("pf", scale)):
        size = 0.8 + 0.35 * level
        yield Rule(f"Pf {label}", f'NOT "repaired" AND {condition}', _dot(colour, size))


def _classes(column: str, scale: Scale) -> Iterator[tuple[str, str, str]]:
    """Return each class's label, condition and colour. The outer ends lie beyond any Pf."""
    ranges = pairwise([-1.0, *scale.breaks, 2.0])
    conditions = [f'"{column}" > {low} AND "{column}" <= {high}' for low, high in ranges]
    return zip(scale.labels, conditions, COLOURS, strict=True)


def _soil_rules(soils: dict[str, str], as_lines: bool) -> Iterator[Rule]:
    for soil, colour in soils.items():
        quoted = soil.replace("\\", "\\\\").replace("'", "''")
        fill = {"color": _translucent(colour, "70"), "outline_color": _WHITE}
        yield Rule(soil, f"\"soil\" = '{quoted}'", _line(colour, 5) if as_lines else fill)


def _feature_rules() -> Iterator[Rule]:
    for kind, shape in _FEATURE_SHAPES.items():
        yield Rule(kind.title(), f"\"kind\" = '{kind}'", _dot(_WHITE, 2.6, shape, "solid"))


def _single_rule(name: str) -> Rule:
    if name == "hca_ranges":
        return Rule("HCA", "", _line(_translucent(HCA, "66"), 4.5))
    if name == "pir_corridor":
        dashes = {"style": "no", "outline_color": UNKNOWN, "outline_style": "dash"}
        return Rule("Impact corridor", "", dashes)
    if shape_of(name) == "point":
        return Rule(name, "", _dot(_WHITE, 2, outline="solid"))
    if shape_of(name) == "area":
        return Rule(name, "", {"color": _translucent(HCA, "22"), "outline_color": HCA})
    width = 0.3 if name in ("centreline", "inspected") else 1.2
    return Rule(name, "", _line(INK, width))


def _translucent(colour: str, opacity: str) -> str:
    """Add an opacity in hex, which QGIS takes first."""
    return f"#{opacity}{colour[1:]}"


def _line(colour: str, width: float, style: str = "solid") -> dict[str, str]:
    return {
        "line_color": colour,
        "line_width": str(width),
        "line_style": style,
        "capstyle": "flat",
        "joinstyle": "round",
    }


def _dot(colour: str, size: float, shape: str = "circle", outline: str = "no") -> dict[str, str]:
    return {
        "color": colour,
        "size": str(size),
        "name": shape,
        "outline_style": outline,
        "outline_color": INK,
    }
