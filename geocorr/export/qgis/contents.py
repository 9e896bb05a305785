"""What a result's QGIS project holds: its groups of layers, top first, and its themes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from geocorr.export.qgis.styles import KEEP_CLEAR, Label, Style, usual_style
from geocorr.export.qgis.symbology import Look, outline_rules, segment_rules, worst_segment_rules
from geocorr.report.display import title_of
from geocorr.schema.aliases import alias
from geocorr.schema.layers import SCREENING, SEGMENTS, Layers, methods_in, shape_of
from geocorr.segmentation.registry import for_worst_spots

ANSWER = "The answer"
COMPARISON = "Soil against condition"
_WORST = 10
_ASIDE_MM = 1.0
_FINDINGS = ("watch_list", "defects", "features", "sleeves", "joints")
_SURROUNDINGS = (
    "crossings", "buildings", "hca_ranges", "hca_differences", "class_locations", "pipe_ranges",
    "soil_ranges", "pir_corridor", "hca_areas", "soil_areas",
)  # fmt: skip


@dataclass(frozen=True)
class View:
    """One entry of the layer tree: a layer of the result, or the rows that meet an SQL `subset`."""

    layer: str
    title: str
    style: Style | None
    subset: str = ""
    themes: tuple[str, ...] = ()


def groups_of(layers: Layers) -> dict[str, list[View]]:
    """Sort every layer into groups. Only those of the theme `ANSWER` are switched on."""
    look = Look.of(layers)

    def usual(name: str) -> View:
        title = title_of(name.removeprefix(SEGMENTS)) if name.startswith(SEGMENTS) else alias(name)
        return View(name, title, usual_style(name, look) if shape_of(name) else None)

    groups = {
        "Defects and joints": [usual(name) for name in _FINDINGS if name in layers],
        ANSWER: list(_answer(layers, look)),
        COMPARISON: list(_comparison(layers, look)),
        "Segments": [usual(SEGMENTS + method) for method in methods_in(layers)],
        "Surroundings": [usual(name) for name in _SURROUNDINGS if name in layers],
    }
    shown = {view.layer for views in groups.values() for view in views}
    rest = [usual(name) for name in layers if name not in shown]
    groups["Other layers"] = [view for view in rest if view.style]
    groups["Tables"] = sorted(
        (view for view in rest if not view.style), key=lambda view: view.title
    )
    return {title: views for title, views in groups.items() if views}


def _answer(layers: Layers, look: Look) -> Iterator[View]:
    in_answer = (ANSWER,)
    in_both = (ANSWER, COMPARISON)
    if "digs" in layers:
        style = usual_style("digs", look)
        if "basis" not in layers["digs"]:  # a result of version 0.1.0
            style = Style(outline_rules("Digs"), Label("'Dig ' || \"dig_id\""))
        yield View("digs", "Digs", style, themes=in_answer)

    method = for_worst_spots(methods_in(layers))[0]
    name = SEGMENTS + method
    if name != SCREENING:
        label = Label("'Rank ' || \"rank\"", priority=8, distance_mm=6, always='"rank" = 1')
        worst = Style(worst_segment_rules(look), label)
        yield View(name, "Worst segments", worst, f'"rank" <= {_WORST} AND "pf" > 0', in_answer)
    if "station_ticks" in layers:
        yield View("station_ticks", "Stations", usual_style("station_ticks", look), themes=in_both)
    if "not_inspected" in layers:
        yield View(
            "not_inspected", "Not inspected", usual_style("not_inspected", look), themes=in_both
        )
    by_pf = f"Pf {look.units.per_length}, by {title_of(method).lower()}"
    title = "Screening rank" if name == SCREENING else by_pf
    yield View(name, title, replace(usual_style(name, look), label=KEEP_CLEAR), themes=in_answer)
    yield View("inspected", "Inspected", Style(outline_rules("Inspected")), themes=in_answer)
    yield View("centreline", "Centreline", usual_style("centreline", look), themes=in_answer)


def _comparison(layers: Layers, look: Look) -> Iterator[View]:
    if "overlay" not in layers or layers["overlay"].empty:
        return
    pair = layers["overlay"].iloc[0]
    for column, side, offset in (
        ("a_method", "left", -_ASIDE_MM),
        ("b_method", "right", _ASIDE_MM),
    ):
        title = f"{title_of(pair[column])}, on the {side} of the line"
        style = Style(segment_rules(look, offset), KEEP_CLEAR)
        yield View(SEGMENTS + pair[column], title, style, themes=(COMPARISON,))
    for name, title in (("overlay", "Where they disagree"), ("soil_areas", "Soils")):
        if name in layers:
            yield View(name, title, usual_style(name, look), themes=(COMPARISON,))
