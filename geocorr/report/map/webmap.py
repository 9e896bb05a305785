"""The interactive map: one HTML file that needs no network."""

import re
from importlib.resources import files

from markupsafe import Markup

from geocorr.report.answer import answer_of, committed_digs
from geocorr.report.display import Display, title_of
from geocorr.report.map.map_data import map_data
from geocorr.report.meaning import pf_in_words, rates_in_words
from geocorr.report.pages import as_json, render
from geocorr.report.palette import COLOURS
from geocorr.report.risk_view import matrix
from geocorr.report.trust import trust_of
from geocorr.schema.layers import Layers, methods_in
from geocorr.schema.record import conclusions_of, name_of, settings_of
from geocorr.segmentation.registry import (
    by_soil,
    for_overview,
    for_worst_spots,
    method_of,
)


def leaflet() -> dict[str, Markup]:
    """Return Leaflet's script and styles, without their links to other files."""
    folder = files("xstatic.pkg.leaflet") / "data"
    script = (folder / "leaflet.js").read_text(encoding="utf-8")
    style = (folder / "leaflet.css").read_text(encoding="utf-8")
    script = re.sub(r"//# sourceMappingURL=.*", "", script)
    style = re.sub(r"url\([^)]*\)", "none", style)
    return {"leaflet_js": Markup(script), "leaflet_css": Markup(style)}


def _shown_methods(layers: Layers) -> tuple[str, str]:
    """Choose what the two maps open on: soil or another layout, beside the condition."""
    methods = methods_in(layers)
    has_soil = layers["soil_ranges"]["soil"].notna().any()
    usable = [name for name in methods if has_soil or name not in by_soil(methods)] or methods
    by_layout = [name for name in for_overview(usable) if not method_of(name).by_condition]
    first = [*by_soil(usable), *by_layout, *usable][0]
    sharpest = for_worst_spots(usable)
    by_condition = [name for name in sharpest if method_of(name).by_condition]
    others = [name for name in (*by_condition, *sharpest, *usable) if name != first]
    return first, others[0] if others else first


def _first_year(layers: Layers, years: list[int]) -> int:
    """Return the place among the years at which the map opens: that of any ``as_of``."""
    as_of = settings_of(layers, "forecast").get("as_of")
    return min(int(as_of[:4]) - years[0], len(years) - 1) if as_of else 0


def map_page(layers: Layers) -> str:
    """Return the page."""
    show = Display.of(layers)
    methods = methods_in(layers)
    first, second = _shown_methods(layers)
    years = layers["forecast"]["year"].unique().tolist()
    data = map_data(layers, show)
    return render(
        "map.html.j2",
        name=name_of(layers),
        line=layers["centreline"].iloc[0],
        n_defects=len(layers["defects"]),
        show=show,
        titles={method: title_of(method) for method in methods},
        shown={"a": first, "b": second},
        legend=list(zip(show.scale.labels, COLOURS, strict=True)),
        years=years,
        first_year=_first_year(layers, years),
        answer=answer_of(layers),
        n_digs=len(layers["digs"]),
        n_committed=len(committed_digs(layers)),
        has_joints=bool(data["joints"]),
        disagreements=data["disagreements"],
        matrix=matrix(layers),
        own_tiles="tiles" in settings_of(layers, "output"),
        trust=trust_of(layers),
        findings=[f"{pf_in_words(layers)} {rates_in_words(layers)}", *conclusions_of(layers)],
        data=as_json(data),
        **leaflet(),
    )
